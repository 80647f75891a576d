"""Links that are there or not: the linear predictor is their log odds.

loss = softplus(e) - y e
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from nx_mc.families.family import Family, Tilted
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import inlined
from nx_mc.support.lanes import exp, if_above, log1p, repeated

# The logistic curve as a mixture of normal ones (Monahan and Stefanski 1992), within 5e-5.
_WEIGHTS = (0.252201578098282, 0.585225059235736, 0.162573362665982)
_SLOPES = (0.907930837449693, 0.577787276140136, 0.36403772947977)


@inlined
def logistic(e: Any) -> tuple[Any, Any]:
    """Give softplus(e) of lanes, and its derivative, the logistic curve."""
    small = exp(if_above(e, 0, 0 - e, e))
    return if_above(e, 0, e, 0) + log1p(small), if_above(e, 0, 1, small) / (1 + small)


def logistic_normal(mean: Array, variance: Array, log_factor: Array | float = 0) -> Array:
    """exp(log_factor) E[expit(x)] for normal x, with a small relative error however rare.

    Below the midpoint it uses E[expit(x)] = E[exp(x)] E[expit(-x - variance)].
    """
    log_rate = mean + variance / 2
    reflected = np.abs(log_rate) - variance / 2
    total = np.zeros_like(mean)
    for weight, slope in zip(_WEIGHTS, _SLOPES, strict=True):
        total += weight * ndtr(reflected / np.sqrt(slope**-2 + variance))
    return np.minimum(total * np.exp(np.minimum(log_rate, 0) + log_factor), 1)


@dataclass(frozen=True, eq=False)
class Bernoulli(Family):
    name = "bernoulli"

    def check(self, weights: Array | None, attribute: Hashable) -> None:
        pass

    @staticmethod
    def loss(predictor: Any, outcome: Any, shape: Any) -> tuple[Any, Any, Any]:
        softplus, chance = logistic(predictor)
        return softplus - outcome * predictor, chance - outcome, repeated(0)

    def link_chance(self, predictor: Array) -> Array:
        with np.errstate(over="ignore"):
            return 1 / (1 + np.exp(-predictor))  # several times quicker than SciPy's

    def information(self, chance: Array, counts: Array) -> Array:
        return chance * (1 - chance)

    def mean_chance(self, predictor: Tilted) -> Array:
        tilt = predictor.tilt
        variance = predictor.variance
        mean = predictor.mean - tilt * variance
        log_factor = predictor.cumulant - tilt * (mean + tilt * variance / 2)
        return logistic_normal(mean, variance, log_factor)
