"""Draws from the posterior, kept to a byte a number so that they can be stored on a graph."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nx_mc.families import Family
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array
from nx_mc.support.pickling import Plain

_LEVELS = 255
SETTLED_R_HAT = 1.1  # up to which the chains of a short run agree
MOST_DIVERGENCES = 10  # from so many on, a run has not settled


@dataclass(frozen=True, eq=False)
class Draws(Plain):
    """Trait k of a point is `low + step * codes`: a centrality, then a position, as in `Gaussians`.

    The points are the sources and then, unless the graph is undirected, the targets. The draws come
    chain after chain. They are turned to agree, and the dimensions that the fit reports come first.
    """

    codes: Array  # (points, 1 + dim, draws)
    low: Array
    step: Array
    signs: Array
    coefficients: Array  # (terms, draws), in the user's units
    shape: Array  # (0 or 1, draws), of the family
    chains: int
    diagnostics: dict[str, float]
    dim_probabilities: dict[int, float]
    twins: Array  # points that are alike in all that the fit saw share a number
    diverging: tuple[int, ...] = ()  # the draws that followed a divergence

    @staticmethod
    def coded(traits: Array) -> tuple[Array, Array, Array]:
        """The first three fields, for traits (draws, points, 1 + dim)."""
        low = traits.min(axis=0).astype(np.float32)
        step = ((traits.max(axis=0) - low) / _LEVELS + 1e-12).astype(np.float32)
        codes = np.clip(np.rint((traits - low) / step), 0, _LEVELS).astype(np.uint8)
        return np.ascontiguousarray(codes.transpose(1, 2, 0)), low, step

    @property
    def count(self) -> int:
        return int(self.codes.shape[2])

    @property
    def have_settled(self) -> bool:
        is_smooth = self.diagnostics["divergences"] < MOST_DIVERGENCES
        return is_smooth and self.diagnostics["r_hat"] <= SETTLED_R_HAT

    @property
    def caution(self) -> str:
        """A sentence for whatever rests on these draws, if they have not settled."""
        if self.have_settled:
            return ""
        return (
            "The sampler has not settled (R-hat {r_hat:.2f}, {divergences} divergences), so "
            "another seed may give other traits, tests and intervals. For a longer run, pass "
            "method='mcmc'."
        ).format(**self.diagnostics)

    @cached_property
    def traits(self) -> Array:
        return self.low[..., None] + self.step[..., None] * self.codes

    def take(self, points: Array) -> "Draws":
        by_point = "codes", "low", "step", "twins"
        return replace(self, **{name: getattr(self, name)[points] for name in by_point})

    def some(self, numbers: slice) -> "Draws":
        by_draw = "codes", "coefficients", "shape"
        return replace(self, **{name: getattr(self, name)[..., numbers] for name in by_draw})

    def only(self, number: int) -> "Draws":
        return replace(self.some(slice(number, number + 1)), twins=np.arange(len(self.codes)))

    @cached_property
    def stand_ins(self) -> Array:
        """For each point, the one twin that speaks for all, whatever the order of the points."""
        order = np.lexsort((self.low[:, 0], self.twins))
        return order[np.searchsorted(self.twins[order], self.twins)]

    def family(self, family: Family) -> Family:
        """Give the family with each draw's shape parameter."""
        return family.with_shape(self.shape.astype(np.float32))

    def gaussians(self) -> Gaussians:
        """Each trait's own mean and variance."""
        return Gaussians(
            self.traits.mean(axis=2, dtype=float), self.traits.var(axis=2, dtype=float)
        )

    def predictors(self, sources: Array, targets: Array) -> Array:
        """(pairs, draws): `linear_predictor` of these points, a dimension at a time."""
        traits = self.traits
        found = traits[sources, 0] + traits[targets, 0]
        for k, sign in enumerate(self.signs.tolist(), 1):
            gap = traits[sources, k]
            (np.subtract if sign > 0 else np.add)(gap, traits[targets, k], out=gap)
            found -= np.square(gap, out=gap)
        return found
