"""Draws of a forecast pair's linear predictor, for its interval and its expected count."""

from dataclasses import dataclass

import numpy as np

from nx_mc.forecasting.engine import NewTraits
from nx_mc.model.intervals import fixed_noise
from nx_mc.model.posterior import linear_predictor
from nx_mc.model.state import State
from nx_mc.network.pairs import SOURCES, TARGETS, Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.pickling import Plain

_DRAWS = 1024
_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False)
class Uncertainty(Plain):
    """The fit that a forecast came from, and by role what is believed of the new nodes."""

    state: State
    new: dict[int, NewTraits]

    def _traits(self, role: int, place: int, noise: Array) -> Array:
        fitted = self.state.gaussians[role]
        if place < len(fitted.mean):
            return fitted.mean[place] + np.sqrt(fitted.variance[place]) * noise
        is_mirror = role == TARGETS and self.state.network.pairs.symmetric
        traits = self.new[SOURCES if is_mirror else role].mixture.draws(
            place - len(fitted.mean), noise
        )
        return traits * np.append(1, self.state.signs) if is_mirror else traits

    def predictors(self, joined: Pairs, i: Array, j: Array, chance: float | None) -> Array:
        """Draw for the one pair in `i` and `j`, and shift the draws to give its `chance`."""
        width = self.state.gaussians[SOURCES].mean.shape[1]
        noise = fixed_noise(2 * width + 1)[:_DRAWS]
        if joined.symmetric:
            i, j = np.maximum(i, j), np.minimum(i, j)
        sources = self._traits(SOURCES, int(i[0]), noise[:, :width])
        targets = self._traits(TARGETS, int(j[0]), noise[:, width:-1])
        # Components come in order, so one end's draws are shuffled to make the ends independent.
        predictors = linear_predictor(sources, targets[np.argsort(noise[::-1, -1])])
        if (offsets := self.state.offsets(i, j, joined)) is not None:
            predictors += offsets + self.state.offset_sds(i, j, joined) * noise[:, -1]
        link_chance = self.state.family.link_chance
        for _ in range(0 if chance is None else _NEWTON_STEPS):
            now, beside = (np.log(link_chance(predictors + h).mean() + 1e-300) for h in (0, 0.01))
            gap = np.log(max(chance or 0, 1e-300)) - now
            predictors += np.clip(gap * 0.01 / max(beside - now, 1e-6), -3, 3)
            if abs(gap) < 1e-3:
                break
        return predictors
