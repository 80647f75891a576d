"""What a search or a sampler found, before it is put in the paper's form."""

from dataclasses import dataclass, replace

import numpy as np

from nx_mc.families import Family
from nx_mc.model.draws import Draws
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import Effects, Estimation
from nx_mc.support.arguments import Array


@dataclass(frozen=True, eq=False)
class Found:
    """The points are in the order that the engine had them."""

    points: Gaussians
    signs: Array
    estimation: Estimation
    family: Family
    effects: Effects | None = None
    draws: Draws | None = None

    def moved(self, by_point: Array, amounts: Array, of_draws: Array | None = None) -> "Found":
        """Add `by_point` (points, terms), times the `amounts`, to the centralities.

        `of_draws` (terms, draws) has each draw's amounts, if those differ.
        """
        mean = self.points.mean.copy()
        mean[:, 0] += by_point @ amounts
        draws = self.draws
        if draws is not None:
            traits = draws.traits.copy()
            traits[:, 0] += by_point @ (amounts[:, None] if of_draws is None else of_draws)
            codes, low, step = Draws.coded(np.moveaxis(traits, 2, 0))
            draws = replace(draws, codes=codes, low=low, step=step)
        return replace(self, points=Gaussians(mean, self.points.variance), draws=draws)
