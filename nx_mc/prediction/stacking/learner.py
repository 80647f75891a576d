"""A graph's own learner, and its blend with what was learnt elsewhere."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.prediction.stacking.view import PLAIN_EASE
from nx_mc.support.arguments import Array
from nx_mc.support.imports import filters_kept
from nx_mc.support.runtime import serial_libraries

_LINKS_PER_LEAF = 200
_BINS = 127
_LEAVES = (6, 24)
_EVEN_TREE_LINKS = 400  # with fewer examples the linear learner is the more accurate
_EVEN_SHARE_LINKS = 450  # with fewer, what was learnt elsewhere is the more accurate
_RIDGE = 30.0  # of the linear learner, which is not tuned: a small graph has too few links
_NEWTON_STEPS = 8
_TREE_SHARE = 0.75  # at most
_EASE_UNIT = 0.04  # small, so that the ridge holds these scores back little
_REACH = 1.0  # how far past the examples a slope is trusted, in their standard deviations
_HEAD_MARGIN = 0.5  # in log odds
_HEAD_ODDS = 8.0  # there, non-links weigh this much more, as they do in the whole graph


def _logistic(X: Array, offset: Array, y: Array, weight: Array) -> Array:
    """Ridge logistic regression, shrunk towards the `offset` alone. The intercept is first."""
    X = np.column_stack([np.ones(len(X)), X])
    ridge, beta = np.append(1e-6, np.full(X.shape[1] - 1, _RIDGE)), np.zeros(X.shape[1])

    def loss(beta: Array) -> float:
        logits = offset + X @ beta
        return float(weight @ (np.logaddexp(0, logits) - y * logits) + ridge @ beta**2 / 2)

    for _ in range(_NEWTON_STEPS):
        p, least = (1 + np.tanh((offset + X @ beta) / 2)) / 2, loss(beta)
        curvature = (X.T * (weight * p * (1 - p))) @ X + np.diag(ridge)
        step = np.linalg.solve(curvature, X.T @ (weight * (p - y)) + ridge * beta)
        while loss(beta - step) > least and np.abs(step).max() > 1e-9:
            step /= 2
        beta = beta - step
    return beta


def _dot(X: Array, beta: Array) -> Array:
    """Not by BLAS, whose last digits depend on the other rows."""
    return beta[0] + (X * beta[1:]).sum(axis=1)


def _binned(X: Array, edges: list[Array]) -> Array:
    """scikit-learn would bin by weight: slowly, and coarsely where the links are."""
    return np.column_stack([np.searchsorted(own, x) for own, x in zip(edges, X.T, strict=True)])


def _trees(X: Array, linked: Array, weight: Array, seed: int) -> Any:
    with filters_kept():
        from sklearn.ensemble import HistGradientBoostingClassifier
    with filters_kept(), serial_libraries():  # which now knows of scikit-learn's threads
        return HistGradientBoostingClassifier(
            max_iter=150,
            learning_rate=0.06,
            max_leaf_nodes=int(np.clip(linked.sum() // _LINKS_PER_LEAF, *_LEAVES)),
            min_samples_leaf=30,
            l2_regularization=5,
            max_features=0.3,
            max_bins=_BINS,
            early_stopping=False,
            random_state=seed,
        ).fit(X, linked, sample_weight=weight)


@dataclass(frozen=True, eq=False)
class _Head:
    """A second linear learner for the top of the list: the pairs above the median link.

    The first is ruled by the many middling pairs, and trees cannot order the few best.
    """

    threshold: float
    centre: Array
    beta: Array

    @classmethod
    def fit(cls, Z: Array, logits: Array, linked: Array, weight: Array) -> "_Head":
        threshold = float(np.median(logits[linked]))
        top = logits > threshold - _HEAD_MARGIN
        centre, weight = Z[top].mean(axis=0), np.where(linked, weight, _HEAD_ODDS * weight)[top]
        if linked[top].all():
            return cls(threshold, centre, np.zeros(1 + len(centre)))
        beta = _logistic(Z[top] - centre, logits[top] - np.log(_HEAD_ODDS), linked[top], weight)
        return cls(threshold, centre, beta)

    def blended(self, Z: Array, logits: Array, scores: Array, share: float) -> Array:
        gate = share * expit((logits - self.threshold) / _HEAD_MARGIN)
        return scores + gate * (logits + _dot(Z - self.centre, self.beta) - scores)


@dataclass(frozen=True, eq=False)
class Learner:
    """Takes the columns of a `View`, and gives log odds."""

    centre: Array
    spread: Array
    bounds: Array
    linear: Array
    edges: list[Array]
    trees: Any
    head: _Head | None
    tree_share: float
    share: float

    @classmethod
    def fit(
        cls, X: Array, linked: Array, weight: Array, informed: bool, drifts: bool, seed: int
    ) -> "Learner":
        """`informed` says that there are features of which nothing was learnt elsewhere. `drifts`
        says that the examples are of an earlier time, whose few best pairs are a fickle guide."""
        links, centre, spread = int(linked.sum()), X.mean(axis=0), X.std(axis=0) + 1e-6
        spread[PLAIN_EASE] = _EASE_UNIT
        Z = (X - centre) / spread
        linear = _logistic(Z, X[:, 0], linked, weight)
        head = None if drifts else _Head.fit(Z, X[:, 0] + _dot(Z, linear), linked, weight)
        share = links / (links + _EVEN_SHARE_LINKS / (1 + 3 * informed))
        tree_share = _TREE_SHARE * links / (links + _EVEN_TREE_LINKS)
        edges = list(map(np.unique, np.quantile(X, np.arange(1, _BINS) / _BINS, axis=0).T))
        trees = _trees(_binned(X, edges), linked, weight, seed)
        bounds = np.stack([Z.min(axis=0), Z.max(axis=0)]) + np.outer(
            [-1, 1], _REACH * Z.std(axis=0)
        )
        return cls(
            centre, spread, bounds.astype(Z.dtype), linear, edges, trees, head, tree_share, share
        )

    def __call__(self, X: Array) -> Array:
        # The whole graph's fit may keep a dimension that no refit did. Features that hardly
        # varied among the examples then vary widely, and a slope learnt on them means nothing.
        Z = np.clip((X - self.centre) / self.spread, *self.bounds)
        linear = X[:, 0] + _dot(Z, self.linear)
        codes = _binned(X, self.edges)
        with filters_kept(), serial_libraries():
            own = linear + self.tree_share * (self.trees.decision_function(codes) - linear)
        scores = X[:, 0] + self.share * (own - X[:, 0])
        return scores if self.head is None else self.head.blended(Z, linear, scores, self.share)
