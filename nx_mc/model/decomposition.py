"""Shares of the explained deviance: Shapley values over logistic regressions on the components."""

from functools import cache
from itertools import permutations

import numpy as np
from scipy.special import expit

from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned

_PAIRS = 20_000  # links, and non-links; more are sampled
_EXACT_COMPONENTS = 6  # with more, a sample of the orders is taken
_ORDERS = 30
_RIDGE = 1e-3  # keeps a perfect fit finite
_NEWTON_STEPS = 30


def _least_deviance(X: Array, linked: Array, weight: Array) -> float:
    """Of a logistic regression on the rows of `X`, by Newton's method with step halving."""

    def loss(beta: Array) -> float:
        logits = beta @ X
        return float(
            weight @ (np.logaddexp(0, logits) - linked * logits) + _RIDGE * beta[1:] @ beta[1:] / 2
        )

    beta, ridge = np.zeros(len(X)), _RIDGE * np.append(0, np.ones(len(X) - 1))
    beta[0] = np.log(weight[linked].sum() / weight[~linked].sum())
    least = loss(beta)
    for _ in range(_NEWTON_STEPS):
        p = expit(beta @ X)
        curvature = (X * (weight * p * (1 - p))) @ X.T + np.diag(ridge + 1e-9)
        step = np.linalg.solve(curvature, X @ (weight * (p - linked)) + ridge * beta)
        while (found := loss(beta - step)) > least and np.abs(step).max() > 1e-9:
            step /= 2
        beta, gain, least = beta - step, least - found, found
        if gain < 1e-7 * least:
            break
    return 2 * least


def shares(state: State) -> Array:
    """For centrality, matching and each term: its mean gain over the orders of entry."""
    pairs, rng = state.network.pairs, np.random.default_rng(0)
    some = thinned(np.arange(len(pairs.links[0])), _PAIRS, rng)
    *others, stands_for = pairs.non_links(_PAIRS, rng)
    X = state.components(*np.hstack([np.stack(pairs.links)[:, some], others]))
    if not len(others[0]):
        return np.full(len(X), np.nan)
    X = (X - X.mean(axis=1, keepdims=True)) / (X.std(axis=1, keepdims=True) + 1e-12)
    linked = np.arange(X.shape[1]) < len(some)
    weight = np.where(linked, len(pairs.links[0]) / len(some), stands_for)

    @cache
    def deviance(used: frozenset[int]) -> float:
        return _least_deviance(np.vstack([np.ones(len(linked)), X[sorted(used)]]), linked, weight)

    live = np.flatnonzero(X.any(axis=1)).tolist()
    orders = (
        list(permutations(live))
        if len(live) <= _EXACT_COMPONENTS
        else [tuple(rng.permutation(live).tolist()) for _ in range(_ORDERS)]
    )
    gains = np.zeros(len(X))
    for order in orders:
        for k, part in enumerate(order):
            gains[part] += deviance(frozenset(order[:k])) - deviance(frozenset(order[: k + 1]))
    gains = np.maximum(gains, 0)
    return gains / gains.sum() if gains.any() else np.full(len(X), np.nan)
