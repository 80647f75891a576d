"""What families of counts share: the linear predictor is the log of the mean count."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from nx_mc.families.family import Family, Fit, LinkWeights
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.errors import InputError
from nx_mc.support.values import LARGEST_COUNT

_LOG_MEANS = (-30.0, 30.0)
_HALVINGS = 30
_POWERS = np.linspace(0.5, 1, 11)
_SAMPLE = 20_000  # links, and non-links
_MOST_PAIRS = 500_000


def _chance_and_weight(fit: Fit, i: Array, j: Array) -> tuple[Array, Array]:
    """Give the chance of a link, and the model's own mean count of one."""
    chance = np.maximum(fit.probabilities(i, j), np.finfo(float).tiny)
    return chance, np.maximum(np.exp(fit.log_mean_rate(i, j)) / chance, 1)


@dataclass(frozen=True, eq=False)
class Counts(Family):
    """A family of counts.

    Such a fit weighs each pair's relative error, and so overshoots the largest counts and their
    sum. The mean count of a link, beyond its first, is therefore raised to a power and multiplied
    by a factor. Those two are the `correction`.
    """

    outcome = "the counts"
    counts = True

    correction: tuple[float, float] = field(default=(1.0, 1.0), kw_only=True)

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

    def as_drawn(self, shape: Array) -> Self:
        return replace(self.with_shape(shape), correction=(1.0, 1.0))

    def corrected(self, mean_weight: Array) -> Array:
        power, factor = self.correction
        return 1 + factor * np.maximum(mean_weight - 1, 0) ** power

    def mean_weight(self, fit: Fit, i: Array, j: Array) -> Array:
        return self.corrected(_chance_and_weight(fit, i, j)[1])

    def fitted(self, fit: Fit) -> Self:
        """Learn the power from the links, and the factor from the sum of all counts."""
        pairs = fit.network.pairs
        fit = fit.with_few_draws()
        rng = np.random.default_rng(0)
        totals, times_seen = pairs.outcomes(True)[0], pairs.outcomes(False)[0]
        some = thinned(np.arange(len(totals)), _SAMPLE, rng)
        i, j = (end[some] for end in pairs.links)
        chance, weight = _chance_and_weight(fit, i, j)
        seen = times_seen[some]
        beyond = totals[some] - seen
        if not beyond.any():
            return self
        guesses = seen * np.maximum(weight - 1, 1e-9) ** _POWERS[:, None]
        shares = guesses / guesses.sum(axis=1, keepdims=True)
        power = float(_POWERS[np.argmax(np.log(shares) @ beyond)])

        expected = (
            seen @ (weight - 1) ** power
        )  # on a large graph, a sample would miss likely pairs
        if pairs.size <= _MOST_PAIRS:
            *others, stands_for = pairs.non_links(_SAMPLE, rng)
            other_chance, other_weight = _chance_and_weight(fit, *others)
            expected = (pairs.trials(i, j) * chance) @ (weight - 1) ** power
            on_others = (pairs.trials(others[0], others[1]) * other_chance) @ (
                other_weight - 1
            ) ** power
            expected += on_others * stands_for * len(some) / len(totals)
        return replace(self, correction=(power, float(beyond.sum() / max(expected, 1e-9))))

    def stored(self) -> tuple[dict[str, Any], list[tuple[Array, Array]]]:
        return {"correction": self.correction}, []

    @classmethod
    def restored(cls, details: Mapping[str, Any], of_nodes: list[tuple[Array, Array]]) -> Self:
        return cls(correction=tuple(details.get("correction", (1.0, 1.0))))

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
