"""Weights drawn at random from a fit."""

import numpy as np
from scipy.special import betaincc

from nx_mc.model.state import State
from nx_mc.support.arguments import Array

_HALVINGS = 40
_LARGEST_LOG_ODDS = 30.0


def _positive_counts(log_odds: Array, r: float, rng: np.random.Generator) -> Array:
    """Negative binomial counts of at least 1, by bisection on P(Y > y) = 1 - I_q(r, y + 1)."""
    odds = np.exp(np.clip(log_odds, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS))
    q = 1 / (1 + odds)
    tail = rng.random(len(q)) * -np.expm1(-r * np.log1p(odds))
    low, high = np.zeros(len(q)), np.ceil((r + _HALVINGS) * (1 + odds) * 2)
    while (open_ := np.flatnonzero(high - low > 1)).size:
        middle = np.floor((low[open_] + high[open_]) / 2)
        beyond = betaincc(r, middle + 1, q[open_]) > tail[open_]
        low[open_[beyond]], high[open_[~beyond]] = middle[beyond], middle[~beyond]
    return high


def draw_weights(state: State, i: Array, j: Array, rng: np.random.Generator) -> Array | None:
    """The weights of links at these cells; None if the fit has no weights."""
    if state.sizes is not None:
        log_mean = state.sizes.log_mean(state.components(i, j), i, j)
        return np.exp(rng.normal(log_mean, state.sizes.variance**0.5))
    if state.dispersion is None:
        return None
    # The odds at which a count, if it is positive, has the expected weight.
    r, wanted = state.dispersion, np.log(state.expected_weights(i, j))
    low, high = np.full((2, len(i)), [[-_LARGEST_LOG_ODDS], [_LARGEST_LOG_ODDS]])
    for _ in range(_HALVINGS // 2):
        middle = (low + high) / 2
        short = np.log(r) + middle - np.log(-np.expm1(-r * np.logaddexp(0, middle))) < wanted
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return _positive_counts(low, r, rng)
