"""Counts whose variance is their mean.

loss = exp(e) - y e + log(y!)
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaln

from nx_mc.families.counts import Counts
from nx_mc.families.family import NEVER
from nx_mc.support.arguments import Array

_LIMIT = 30.0  # of the log of a mean


@dataclass(frozen=True, eq=False)
class Poisson(Counts):
    name = "poisson"

    def loss(
        self, cells: Array, links: Array | slice, counts: Array, excluded: Array, value: bool
    ) -> tuple[Array, Array]:
        gain = cells[:, links] @ counts
        cells[:, excluded] = NEVER
        np.exp(np.clip(cells, -_LIMIT, _LIMIT, out=cells), out=cells)
        total = cells.sum(axis=1, dtype=float)
        cells[:, links] -= counts
        return total - gain, np.empty((len(cells), 0))

    def constant(self, counts: Array, frequencies: Array) -> tuple[float, Array]:
        return float(frequencies @ gammaln(counts + 1)), np.empty(0)

    def link_chance(self, predictor: Array) -> Array:
        return -np.expm1(-np.exp(np.minimum(predictor, _LIMIT)))

    def information(self, chance: Array, counts: Array) -> Array:
        return np.where(chance < 0.99, -np.log1p(-np.minimum(chance, 0.99)), np.maximum(counts, 4))

    def log_chance(self, count: Array, log_mean: Array) -> Array:
        return count * log_mean - np.exp(log_mean) - gammaln(count + 1)

    def chance_above(self, count: Array, log_mean: Array) -> Array:
        return gammainc(count + 1, np.exp(log_mean))
