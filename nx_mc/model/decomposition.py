"""Shares of the explained deviance: Shapley values over logistic regressions on the components."""

from functools import cache
from itertools import permutations

import numpy as np

from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.logistic import solve_logistic

_PAIRS = 20_000  # links, and non-links; more are sampled
_EXACT_COMPONENTS = 6  # with more, a sample of the orders is taken
_ORDERS = 30
_RIDGE = 1e-3  # keeps a perfect fit finite


def shares(state: State) -> Array:
    """Give the mean gain of centrality, of matching and of each term, over all orders of entry."""
    pairs = state.network.pairs
    rng = np.random.default_rng(0)
    some = thinned(np.arange(len(pairs.links[0])), _PAIRS, rng)
    *others, stands_for = pairs.non_links(_PAIRS, rng)
    X = state.components(*np.hstack([np.stack(pairs.links)[:, some], others]))
    if not len(others[0]):
        return np.full(len(X), np.nan)
    X = (X - X.mean(axis=1, keepdims=True)) / (X.std(axis=1, keepdims=True) + 1e-12)
    linked = np.arange(X.shape[1]) < len(some)
    weight = np.where(linked, len(pairs.links[0]) / len(some), stands_for)

    base_rate = np.log(weight[linked].sum() / weight[~linked].sum())

    @cache
    def deviance(used: frozenset[int]) -> float:
        return 2 * solve_logistic(X[sorted(used)].T, linked, weight, _RIDGE, base_rate).loss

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
