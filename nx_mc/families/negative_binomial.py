"""Counts whose variance is mean + mean^2 / r.

loss = (y + r) softplus(e) - y e + log(y! Γ(r) / Γ(y + r)),   with e = log(mean / r)
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import betainc, digamma, expit, gammaln

from nx_mc.families.bernoulli import logistic
from nx_mc.families.counts import Counts
from nx_mc.support.arguments import Array
from nx_mc.support.lanes import exp

_LIMIT = 60.0  # of the log of a mean


@dataclass(frozen=True, eq=False)
class NegativeBinomial(Counts):
    name = "negative_binomial"
    shape_bounds = (-7.0, 4.6)  # past r = 100, counts are as good as Poisson

    dispersion: float = 1.0  # r

    def __str__(self) -> str:
        return f"negative binomial, dispersion {self.dispersion:.3g}"

    @property
    def shape(self) -> Array:
        return np.log([self.dispersion])

    def with_shape(self, shape: Array) -> Self:
        return replace(self, dispersion=np.exp(shape[0]) if shape.ndim > 1 else math.exp(shape[0]))

    @staticmethod
    def loss(predictor: Any, outcome: Any, shape: Any) -> tuple[Any, Any, Any]:
        r = exp(shape)
        e = predictor - shape
        softplus, share = logistic(e)
        gradient = (outcome + r) * share - outcome
        return r * softplus + outcome * (softplus - e), gradient, r * softplus - gradient

    def constant(self, counts: Array, frequencies: Array) -> tuple[float, Array]:
        r = self.dispersion
        value = gammaln(counts + 1) + gammaln(r) - gammaln(counts + r)
        gradient = r * frequencies @ (digamma(r) - digamma(counts + r))
        return float(frequencies @ value), np.array([gradient])

    def link_chance(self, predictor: Array) -> Array:
        odds = np.exp(np.minimum(predictor, _LIMIT)) / self.dispersion
        return -np.expm1(-self.dispersion * np.log1p(odds))

    def information(self, chance: Array, counts: Array) -> Array:
        share = 1 - (1 - chance) ** (1 / self.dispersion)  # mean / (mean + r)
        return (counts + self.dispersion) * share * (1 - share)

    @property
    def bend(self) -> float:
        return min(float(self.shape[0]), 0.0)

    def log_chance(self, count: Array, log_mean: Array) -> Array:
        r = self.dispersion
        e = log_mean - np.log(r)
        ways = gammaln(count + r) - gammaln(count + 1) - gammaln(r)
        return ways - count * np.logaddexp(0, -e) - r * np.logaddexp(0, e)

    def chance_above(self, count: Array, log_mean: Array) -> Array:
        return betainc(count + 1, self.dispersion, expit(log_mean - self.shape[0]))

    def stored(self) -> tuple[dict[str, Any], list[tuple[Array, Array]]]:
        return super().stored()[0] | {"dispersion": self.dispersion}, []

    @classmethod
    def restored(cls, details: Mapping[str, Any], of_nodes: list[tuple[Array, Array]]) -> Self:
        return replace(super().restored(details, of_nodes), dispersion=details["dispersion"])
