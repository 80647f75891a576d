"""Counts whose variance is their mean.

loss = exp(e) - y e + log(y!)
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammainc, gammaln

from nx_mc.families.counts import Counts
from nx_mc.support.arguments import Array
from nx_mc.support.lanes import exp, if_above, repeated

_LIMIT = 25.0  # of the log of a mean; past it, the loss goes on straight


@dataclass(frozen=True, eq=False)
class Poisson(Counts):
    name = "poisson"

    @staticmethod
    def loss(predictor: Any, outcome: Any, shape: Any) -> tuple[Any, Any, Any]:
        held = if_above(predictor, _LIMIT, _LIMIT, predictor)
        mean = exp(held)
        return mean * (1 + predictor - held) - outcome * predictor, mean - outcome, repeated(0)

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
