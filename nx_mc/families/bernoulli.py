"""Links that are there or not: the linear predictor is their log odds.

loss = softplus(e) - y e
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from nx_mc.families.family import NEVER, Family, Tilted
from nx_mc.support.arguments import Array

# Past these logits exp() overflows, or leaves denormal numbers that slow every later product.
_LOGIT_LIMIT = {np.dtype(np.float32): 40.0, np.dtype(np.float64): 300.0}
# The logistic curve as a mixture of normal ones (Monahan and Stefanski 1992), within 5e-5.
_WEIGHTS = (0.252201578098282, 0.585225059235736, 0.162573362665982)
_SLOPES = (0.907930837449693, 0.577787276140136, 0.36403772947977)


def logistic_loss(logits: Array, links: Array | slice, excluded: Array, value: bool) -> Array:
    """Overwrite `logits` (draws, pairs) with p - y; with `value`, give each pair's loss."""
    limit = _LOGIT_LIMIT[logits.dtype]
    logits[:, links] *= -1
    logits[:, excluded] = NEVER
    odds = np.exp(np.clip(logits, -limit, limit, out=logits), out=logits)
    total = odds + 1
    odds /= total
    odds[:, links] *= -1
    return np.log(total, out=total) if value else total[:, :0]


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

    def loss(
        self, cells: Array, links: Array | slice, counts: Array, excluded: Array, value: bool
    ) -> tuple[Array, Array]:
        return logistic_loss(cells, links, excluded, value).sum(axis=1), np.empty((len(cells), 0))

    def link_chance(self, predictor: Array) -> Array:
        return expit(predictor)

    def information(self, chance: Array, counts: Array) -> Array:
        return chance * (1 - chance)

    def mean_chance(self, predictor: Tilted) -> Array:
        tilt, variance = predictor.tilt, predictor.variance
        mean = predictor.mean - tilt * variance
        log_factor = predictor.cumulant - tilt * (mean + tilt * variance / 2)
        return logistic_normal(mean, variance, log_factor)
