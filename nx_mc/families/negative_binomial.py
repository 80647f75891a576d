"""Counts whose variance is mean + mean^2 / r.

loss = (y + r) softplus(e) - y e + log(y! Γ(r) / Γ(y + r)),   with e = log(mean / r)
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import betainc, digamma, expit, gammaln

from nx_mc.families.bernoulli import logistic_loss
from nx_mc.families.counts import Counts
from nx_mc.support.arguments import Array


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
        return replace(self, dispersion=float(np.exp(shape[0])))

    def loss(
        self, cells: Array, links: Array | slice, counts: Array, excluded: Array, value: bool
    ) -> tuple[Array, Array]:
        r = self.dispersion
        cells -= float(np.log(r))
        own = cells[:, links].copy()
        zeros = r * logistic_loss(cells, slice(0), excluded, True).sum(axis=1, dtype=float)
        cells *= r
        cells[:, links] -= counts * expit(-own)
        gradient = zeros - cells.sum(axis=1, dtype=float)
        return zeros + np.logaddexp(0, -own) @ counts, gradient[:, None]

    def constant(self, counts: Array, frequencies: Array) -> tuple[float, Array]:
        r = self.dispersion
        value = gammaln(counts + 1) + gammaln(r) - gammaln(counts + r)
        gradient = r * frequencies @ (digamma(r) - digamma(counts + r))
        return float(frequencies @ value), np.array([gradient])

    def link_chance(self, predictor: Array) -> Array:
        return -np.expm1(-self.dispersion * np.logaddexp(0, predictor - self.shape[0]))

    def information(self, chance: Array, counts: Array) -> Array:
        share = 1 - (1 - chance) ** (1 / self.dispersion)  # mean / (mean + r)
        return (counts + self.dispersion) * share * (1 - share)

    @property
    def bend(self) -> float:
        return min(float(self.shape[0]), 0.0)

    def log_chance(self, count: Array, log_mean: Array) -> Array:
        r, e = self.dispersion, log_mean - self.shape[0]
        ways = gammaln(count + r) - gammaln(count + 1) - gammaln(r)
        return ways - count * np.logaddexp(0, -e) - r * np.logaddexp(0, e)

    def chance_above(self, count: Array, log_mean: Array) -> Array:
        return betainc(count + 1, self.dispersion, expit(log_mean - self.shape[0]))

    def stored(self) -> tuple[dict[str, Any], list[tuple[Array, Array]]]:
        return {"dispersion": self.dispersion}, []

    @classmethod
    def restored(cls, details: Mapping[str, Any], of_nodes: list[tuple[Array, Array]]) -> Self:
        return cls(details["dispersion"])
