"""Weights that are no counts: given a link, its log weight is normal.

    log weight = a_i + b_j + coefficients . (1, centralities, squared distance, terms) + noise

The effects a and b of the two ends are random, with variances learnt by EM.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from nx_mc.families.bernoulli import Bernoulli
from nx_mc.families.family import Family, Fit, LinkWeights
from nx_mc.support.arguments import Array
from nx_mc.support.pickling import Plain

_ROUNDS = 60
_RIDGE = 1.0  # on standardised features, in links
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Sizes(Plain):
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

    def mean_of_new(self, features: Array, i: Array, j: Array) -> Array:
        """Give the mean weight of links, of which an end may lie beyond the fitted nodes."""
        log_mean = self.coefficients[0] + self.coefficients[1:] @ features + self.variance / 2
        for effects, ends in zip(self.effects, (i, j), strict=True):
            of_anyone = np.log(np.exp(effects).mean())
            log_mean += np.append(effects, of_anyone)[np.minimum(ends, len(effects))]
        return np.exp(log_mean)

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
        """Regress the weights of the links at these cells on their `features` (features, links)."""
        y = np.log(weights)
        centre = features.mean(axis=1)
        scale = features.std(axis=1) + 1e-9
        X = (features - centre[:, None]) / scale[:, None]
        solve = np.linalg.solve(X @ X.T + _RIDGE * np.eye(len(X)), X)
        first_target = 0 if symmetric else shape[0]
        ends = np.stack([i, j + first_target])
        count = first_target + shape[1]
        degree = np.bincount(ends.ravel(), minlength=count)
        role = (np.arange(count) >= shape[0]).astype(int)
        noise = max(float(y.var()) / 2, _LEAST_VARIANCE)
        effects = np.zeros(count)
        effect_variance = np.full(count, noise / 2)
        for _ in range(_ROUNDS):
            left = y - effects[ends].sum(axis=0)
            mean = left.mean()
            slopes = solve @ (left - left.mean())
            left -= mean + slopes @ X
            unsure = 1 / (degree / noise + 1 / effect_variance)
            totals = np.bincount(ends.ravel(), np.tile(left, 2), count) + degree * effects
            effects = (effects + unsure * totals / noise) / 2  # damped: both ends move at once
            noise = max(float(np.mean(left**2 + unsure[ends].sum(axis=0))), _LEAST_VARIANCE)
            by_role = np.bincount(role, effects**2 + unsure) / np.bincount(role)
            effect_variance = by_role[role] + _LEAST_VARIANCE
        coefficients = np.append(mean - slopes @ (centre / scale), slopes / scale)
        return cls(coefficients, (effects[: shape[0]], effects[-shape[1] :]), noise)


@dataclass(frozen=True, eq=False)
class _Normal(LinkWeights):
    """The distribution of the log weight."""

    mean: Array
    sd: float

    def log_density(self, weights: Array) -> Array:
        score = (np.log(weights) - self.mean) / self.sd
        return -np.square(score) / 2 - np.log(weights * self.sd * np.sqrt(2 * np.pi))

    def quantile_range(self, weights: Array) -> tuple[Array, Array]:
        below = ndtr((np.log(weights) - self.mean) / self.sd)
        return below, below

    def draw(self, rng: np.random.Generator) -> Array:
        return np.exp(rng.normal(self.mean, self.sd))


@dataclass(frozen=True, eq=False)
class LogNormal(Bernoulli):
    name = "lognormal"
    outcome = "the links and their weights"
    node_parameters = ("size",)

    sizes: Any = None  # `Sizes`, once fitted

    def __str__(self) -> str:
        return "log-normal, given a link"

    def check(self, weights: Array | None, attribute: Hashable) -> None:
        Family.check(self, weights, attribute)

    def fitted(self, fit: Fit) -> Self:
        pairs = fit.network.pairs
        features = fit.components(*pairs.links)
        sizes = Sizes.fit(features, *pairs.links, pairs.link_weights, pairs.shape, pairs.symmetric)
        return replace(self, sizes=sizes)

    def reordered(self, sources: Array, targets: Array) -> Self:
        effects = self.sizes.effects[0][sources], self.sizes.effects[1][targets]
        return replace(self, sizes=replace(self.sizes, effects=effects))

    def link_weights(self, fit: Fit, i: Array, j: Array) -> _Normal:
        return _Normal(self.sizes.log_mean(fit.components(i, j), i, j), self.sizes.variance**0.5)

    def mean_weight(self, fit: Fit, i: Array, j: Array) -> Array:
        return np.exp(self.link_weights(fit, i, j).mean + self.sizes.variance / 2)

    def stored(self) -> tuple[dict[str, Any], list[tuple[Array, Array]]]:
        sizes = self.sizes
        return {"sizes": [sizes.coefficients.tolist(), sizes.variance]}, [sizes.effects]

    @classmethod
    def restored(cls, details: Mapping[str, Any], of_nodes: list[tuple[Array, Array]]) -> Self:
        coefficients, variance = details["sizes"]
        return cls(Sizes(np.array(coefficients), of_nodes[0], variance))
