"""A graph's own learner, and its blend with what was learnt elsewhere."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.imports import filters_kept
from nx_mc.support.runtime import serial_libraries

_LINKS_PER_LEAF = 200
_LEAVES = (6, 24)
_EVEN_TREE_LINKS = 400  # with fewer examples the linear learner is the more accurate
_EVEN_SHARE_LINKS = 600  # with fewer, what was learnt elsewhere is the more accurate
_RIDGE = 30.0  # of the linear learner, which is not tuned: a small graph has too few links
_NEWTON_STEPS = 8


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


@dataclass(frozen=True, eq=False)
class Learner:
    """Takes the columns of a `View`, and gives log odds."""

    centre: Array
    spread: Array
    linear: Array
    trees: Any
    tree_share: float
    share: float

    @classmethod
    def fit(cls, X: Array, linked: Array, weight: Array, informed: bool, seed: int) -> "Learner":
        """`informed` says that there are features of which nothing was learnt elsewhere."""
        links, centre, spread = int(linked.sum()), X.mean(axis=0), X.std(axis=0) + 1e-6
        linear = _logistic((X - centre) / spread, X[:, 0], linked, weight)
        with filters_kept():
            from sklearn.ensemble import HistGradientBoostingClassifier
        with filters_kept(), serial_libraries():  # which now knows of scikit-learn's threads
            trees = HistGradientBoostingClassifier(
                max_iter=150,
                learning_rate=0.06,
                max_leaf_nodes=int(np.clip(links // _LINKS_PER_LEAF, *_LEAVES)),
                min_samples_leaf=30,
                l2_regularization=5,
                max_features=0.3,
                max_bins=127,
                early_stopping=False,
                random_state=seed,
            ).fit(X, linked, sample_weight=weight)
        share = links / (links + _EVEN_SHARE_LINKS / (1 + 3 * informed))
        return cls(centre, spread, linear, trees, links / (links + _EVEN_TREE_LINKS), share)

    def parts(self, X: Array) -> tuple[Array, Array]:
        linear = (
            X[:, 0]
            + self.linear[0]
            + ((X - self.centre) / self.spread * self.linear[1:]).sum(axis=1)
        )
        with filters_kept(), serial_libraries():
            return linear, self.trees.decision_function(X)

    def __call__(self, X: Array) -> Array:
        linear, trees = self.parts(X)
        return (
            self.share * (self.tree_share * trees + (1 - self.tree_share) * linear)
            + (1 - self.share) * X[:, 0]
        )
