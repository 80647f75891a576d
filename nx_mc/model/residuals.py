"""Randomised quantile residuals (Dunn and Smyth 1996): standard normal if the model is right.

They are taken at one posterior draw, as averaged chances fit the links too well.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.errors import refuse_above

MOST_PAIRS = 2_000_000
_TAIL = 1e-9
_QUANTILES = 200
_BINS = 12


@dataclass(frozen=True, eq=False)
class Residuals:
    """The residuals of every pair in the likelihood."""

    i: Array
    j: Array
    observed: Array
    expected: Array
    residual: Array

    @classmethod
    def of(cls, state: State, rng: np.random.Generator) -> "Residuals":
        pairs = state.network.pairs
        family = state.family
        refuse_above(MOST_PAIRS, pairs.size, "pairs", "Listing residuals", "Fit a subgraph.")
        i, j = pairs.all_where(pairs.counted)
        expected = state.recorded(i, j)
        linked = pairs.linked(i, j)
        drawn = state.one_draw(rng)
        observed = linked.astype(float)
        chance = drawn.recorded(i, j)
        low, high = np.zeros(linked.sum()), np.ones(linked.sum())
        if given_link := drawn.recorded_weights(i[linked], j[linked]):
            observed[linked] = pairs.weight_of(pairs.code(i[linked], j[linked]))
            expected = expected * family.mean_weight(state, i, j)
            low, high = given_link.quantile_range(observed[linked])
        uniform = rng.random(len(i))
        below = uniform * (1 - chance)
        below[linked] = 1 - chance[linked] * (1 - low - uniform[linked] * (high - low))
        return cls(i, j, observed, expected, ndtri(np.clip(below, _TAIL, 1 - _TAIL)))

    def quantiles(self) -> tuple[Array, Array, Array, Array]:
        """Give evenly spaced normal quantiles, the residuals at those, and a pointwise 95% band."""
        size = len(self.residual)
        reach = ndtri(1 - 0.5 / size)
        ranks = np.unique(np.ceil(size * ndtr(np.linspace(-reach, reach, _QUANTILES))))
        low, high = (ndtri(betaincinv(ranks, size + 1 - ranks, p)) for p in (0.025, 0.975))
        return ndtri((ranks - 0.5) / size), np.sort(self.residual)[ranks.astype(int) - 1], low, high

    def trend(self) -> tuple[Array, Array]:
        """The median expected value and the mean residual, in bins of equally many pairs."""
        bins = np.array_split(np.argsort(self.expected), min(_BINS, len(self.expected)))
        middles = [np.median(self.expected[rows]) for rows in bins]
        return np.array(middles), np.array([self.residual[rows].mean() for rows in bins])
