"""What families of counts share: the linear predictor is the log of the mean count."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from nx_mc.families.family import Family, Fit, LinkWeights
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.support.values import LARGEST_COUNT

_LOG_MEANS = (-30.0, 30.0)
_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Counts(Family):
    outcome = "the counts"
    counts = True

    @abstractmethod
    def log_chance(self, count: Array, log_mean: Array) -> Array: ...

    @abstractmethod
    def chance_above(self, count: Array, log_mean: Array) -> Array: ...

    def check(self, weights: Array | None, attribute: Hashable) -> None:
        super().check(weights, attribute)
        if weights is not None and (odd := weights[weights % 1 > 0]).size:
            raise InputError(
                f"family={self.name!r} is for whole counts, but {attribute!r} has {odd[0]:g}. "
                "Round the weights, or use family='lognormal'."
            )
        if weights is not None and weights.max(initial=0) > LARGEST_COUNT:
            raise InputError(
                f"family={self.name!r} is for counts up to {LARGEST_COUNT:g}, but {attribute!r} "
                f"has {weights.max():g}. Correct it, or use family='lognormal'."
            )

    def mean_weight(self, fit: Fit, i: Array, j: Array) -> Array:
        chance = np.maximum(fit.probabilities(i, j), np.finfo(float).tiny)
        return np.maximum(np.exp(fit.log_mean_rate(i, j)) / chance, 1)

    def link_weights(self, fit: Fit, i: Array, j: Array) -> LinkWeights:
        """The family's counts without 0, at the mean that gives them `mean_weight`."""
        wanted = np.log(self.mean_weight(fit, i, j))
        low, high = (np.full(len(i), bound) for bound in _LOG_MEANS)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = middle - np.log(self.link_chance(middle)) < wanted
            low = np.where(short, middle, low)
            high = np.where(short, high, middle)
        return _PositiveCounts(self, low)


@dataclass(frozen=True, eq=False)
class _PositiveCounts(LinkWeights):
    family: Counts
    log_mean: Array

    def _above(self, count: Array) -> Array:
        above = self.family.chance_above(count, self.log_mean)
        return np.minimum(above / self.family.link_chance(self.log_mean), 1)

    def log_density(self, weights: Array) -> Array:
        linked = self.family.link_chance(self.log_mean)
        return self.family.log_chance(weights, self.log_mean) - np.log(linked)

    def quantile_range(self, weights: Array) -> tuple[Array, Array]:
        return 1 - self._above(weights - 1), 1 - self._above(weights)

    def draw(self, rng: np.random.Generator) -> Array:
        """Draw by inversion: double up to a count that is too high, and then bisect."""
        tail = 1 - rng.random(len(self.log_mean))
        low, high = np.zeros(len(tail)), np.ones(len(tail))
        while (short := self._above(high) >= tail).any():
            low[short] = high[short]
            high[short] *= 2
        while (high - low > np.maximum(1, high * 1e-15)).any():
            middle = np.ceil((low + high) / 2)
            short = self._above(middle) >= tail
            low = np.where(short, middle, low)
            high = np.where(short, high, middle)
        return high.astype(np.int64)
