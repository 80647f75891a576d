"""Weights that are no counts: given a link, its log weight is normal.

    log weight = a_i + b_j + coefficients . (1, centralities, squared distance, terms) + noise

The effects a and b of the two ends are random, with variances learnt by EM.
"""

from dataclasses import dataclass

import numpy as np

from nx_mc.support.arguments import Array

_ROUNDS = 60
_RIDGE = 1.0  # on standardised features, in links
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Sizes:
    coefficients: Array
    effects: tuple[Array, Array]
    variance: float  # of the log weight of a link not yet seen

    def log_mean(self, features: Array, i: Array, j: Array) -> Array:
        return (
            self.coefficients[0]
            + self.coefficients[1:] @ features
            + self.effects[0][i]
            + self.effects[1][j]
        )

    @classmethod
    def fit(
        cls,
        features: Array,
        i: Array,
        j: Array,
        weights: Array,
        shape: tuple[int, int],
        symmetric: bool,
    ) -> "Sizes":
        """From the (features, links) and the weights of the links at these cells."""
        y, centre, scale = np.log(weights), features.mean(axis=1), features.std(axis=1) + 1e-9
        X = (features - centre[:, None]) / scale[:, None]
        solve = np.linalg.solve(X @ X.T + _RIDGE * np.eye(len(X)), X)
        ends, count = (
            np.stack([i, j if symmetric else j + shape[0]]),
            shape[0] + shape[1] * (not symmetric),
        )
        degree = np.bincount(ends.ravel(), minlength=count)
        role = (np.arange(count) >= shape[0]).astype(int)
        noise = max(float(y.var()) / 2, _LEAST_VARIANCE)
        effects, spread = np.zeros(count), np.full(count, noise / 2)
        for _ in range(_ROUNDS):
            left = y - effects[ends].sum(axis=0)
            mean, slopes = left.mean(), solve @ (left - left.mean())
            left -= mean + slopes @ X
            unsure = 1 / (degree / noise + 1 / spread)
            totals = np.bincount(ends.ravel(), np.tile(left, 2), count) + degree * effects
            effects = (effects + unsure * totals / noise) / 2  # damped: both ends move at once
            noise = max(float(np.mean(left**2 + unsure[ends].sum(axis=0))), _LEAST_VARIANCE)
            by_role = np.bincount(role, effects**2 + unsure) / np.bincount(role)
            spread = by_role[role] + _LEAST_VARIANCE
        coefficients = np.append(mean - slopes @ (centre / scale), slopes / scale)
        return cls(coefficients, (effects[: shape[0]], effects[-shape[1] :]), noise)
