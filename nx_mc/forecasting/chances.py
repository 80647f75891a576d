"""Link probabilities between every Gaussian of one set and every one of another."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit

from nx_mc.families import Family
from nx_mc.model.posterior import Gaussians, average_probability, log_odds
from nx_mc.support.arguments import Array

_RARE = 0.01  # below this, the mean odds are the probability to within a few percent
_SHIFT_STEP = 1.5
_MOST_SHIFTS = 9  # further below the likeliest pair, log odds just move with the terms
_NEWTON_STEPS = 12
_SMALL_STEP = 0.05


def exact_chances(a: Gaussians, b: Gaussians, shift: float, family: Family) -> Array:
    """Give the matrix of probabilities, with `shift` added to every linear predictor."""
    i, j = np.indices((len(a.mean), len(b.mean))).reshape(2, -1)
    offsets = np.full(len(i), shift) if shift else None
    return average_probability(family, a, b, i, j, offsets).reshape(len(a.mean), len(b.mean))


def quick_chances(a: Gaussians, b: Gaussians, shift: float, family: Family) -> Array:
    """Exact for likely pairs. For rare ones, the positions of `b` are taken as equally unsure.

    The log of the mean odds is then one matrix product.
    """
    typical = b.variance[:, 1:].mean(axis=0)
    shrink = 1 / (1 + 2 * (a.variance[:, 1:] + typical))
    x = a.mean[:, 1:]
    y = b.mean[:, 1:]
    height = a.mean[:, 0] + a.variance[:, 0] / 2 + (np.log(shrink) / 2 - shrink * x**2).sum(axis=1)
    other = b.mean[:, 0] + b.variance[:, 0] / 2 + shift
    left = np.column_stack([height, np.ones(len(x)), 2 * shrink * x, -shrink]).astype(np.float32)
    right = np.column_stack([np.ones(len(y)), other, y, y**2]).astype(np.float32)
    chances = left @ right.T
    np.exp(np.clip(chances, -60, 0, out=chances), out=chances)
    i, j = np.divmod(np.flatnonzero(chances > _RARE), len(y))
    chances[i, j] = average_probability(family, a, b, i, j, np.full(len(i), shift))
    return chances


def with_offsets(at_shift: Callable[[float], Array], offsets: Sequence[Array]) -> Array:
    """Give probabilities whose predictors have the pairs' terms added.

    `at_shift` gives them with one number added to all. Log odds are interpolated between a few such
    shifts. The result is the mean over the `offsets`, each a guess at what the terms add.
    """
    if not offsets or not offsets[0].size:
        return at_shift(0.0)
    last = int(np.ceil(np.max(offsets) / _SHIFT_STEP))
    first = max(int(np.floor(np.min(offsets) / _SHIFT_STEP)), last - _MOST_SHIFTS + 1)
    logits = np.minimum(np.subtract(offsets, first * _SHIFT_STEP), 0)
    places = np.maximum(np.divide(offsets, _SHIFT_STEP), first)
    for step in range(first, last + 1):
        logits += np.maximum(1 - np.abs(places - step), 0) * log_odds(at_shift(step * _SHIFT_STEP))
    return expit(logits).mean(axis=0)


def adding_up_to(logits: Array, totals: Array, counted: Array) -> Array:
    """Shift each row of log odds until the chances of its `counted` cells add up to its total."""
    totals = np.clip(totals, 1e-9, 0.98 * counted.sum(axis=1) + 1e-9)
    logits = logits.copy()
    for _ in range(_NEWTON_STEPS):
        chances = expit(logits) * counted
        sums = chances.sum(axis=1) + 1e-12
        slopes = 1 - np.einsum("np,np->n", chances, chances) / sums  # of the log of the sum
        steps = np.log(totals / sums) / np.maximum(slopes, 0.2)
        logits += steps[:, None]
        if np.abs(steps).max(initial=0) < _SMALL_STEP:
            break
    return logits
