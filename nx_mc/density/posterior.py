"""The joint posterior of a network: its priors, and the map between positions and traits."""

from collections.abc import Mapping

import numpy as np

from nx_mc.density import joint
from nx_mc.density.design import COEFFICIENT_SD
from nx_mc.density.exact import ExactLikelihood
from nx_mc.density.joint import (
    GAIN,
    GAMMA,
    HEIGHT_SD,
    HYPER_ROWS,
    INTERCEPT,
    RHO,
    SCALE,
    Joint,
    Scratch,
)
from nx_mc.density.likelihood import point_count, roles
from nx_mc.support.arguments import Array
from nx_mc.support.lanes import aligned, padded

FIRST_SCALE = 0.5  # prior mean; that of dimension k is this over sqrt(k)
_HEIGHT_SD, _GAIN = 1.0, 1.0  # prior means
_GAMMA = (0.0, 0.5)  # prior mean and standard deviation
_INTERCEPT_SD = 3.0
_RHO_SD = 1.2
_SHAPE_SD = 2.0
_SHAPES = np.linspace(-12, 12, 385)


class Posterior:
    """`features` has, by role, columns whose sum of squares is about 1 for each point."""

    def __init__(
        self, likelihood: ExactLikelihood, signs: Array, features: Mapping[int, Array]
    ) -> None:
        self.likelihood = likelihood
        self.pairs = pairs = likelihood.pairs
        self.signs = signs
        self.points = point_count(pairs)
        self._roles = roles(pairs)
        self._depth = 1 + len(signs)
        self._row = max(self._depth, 2)
        stride = likelihood.stride
        members = aligned(len(self._roles), stride)
        for role, points in enumerate(self._roles):
            members[role, points] = 1
        of_roles = np.repeat(list(features), [F.shape[1] for F in features.values()]).astype(
            np.intp
        )
        columns = aligned(len(of_roles), stride)
        for role, F in features.items():
            columns[of_roles == role, self._roles[role]] = F.T
        self._first_hyper = self._depth * (stride + len(columns))
        self.log_scales = slice(self._first_hyper + 1, self._first_hyper + self._depth)
        self.shape = self._first_hyper + HYPER_ROWS * self._row  # the entry of the family's
        centres, widths, free = self._priors(set(features))
        self.joint = Joint(
            likelihood.cells,
            np.append(0, signs).astype(np.float32),
            members,
            pairs.shape[0] if pairs.kind == "directed" else 0,
            columns,
            of_roles,
            centres,
            widths,
            self._shape_grid(),
        )
        self.free = np.zeros(padded(self._first_hyper + len(free)), dtype=bool)
        self.traits_of(self.free)[:] = True
        self.free[self._depth * stride : self._first_hyper] = True
        self.free[self._first_hyper :][: len(free)] = free

    def _priors(self, described: set[int]) -> tuple[Array, Array, Array]:
        """Give the priors' centres and widths, as in `Joint`, and mark the entries in use."""
        pairs = self.pairs
        count = len(self._roles)
        centres, widths = np.zeros((2, HYPER_ROWS, self._row))
        ranks = np.where(self.signs > 0, np.cumsum(self.signs > 0), np.cumsum(self.signs < 0))
        widths[SCALE, 1 : self._depth] = -FIRST_SCALE / np.sqrt(ranks)
        if pairs.kind == "directed":
            widths[RHO, : self._depth] = _RHO_SD
        for role in described:
            widths[GAIN + role, : self._depth] = -_GAIN
        widths[HEIGHT_SD, :count] = -_HEIGHT_SD
        centres[GAMMA, :count], widths[GAMMA, :count] = _GAMMA
        trials = max(self.likelihood.cells.trials.sum(), 1)
        centres[INTERCEPT, 0] = np.log(self.likelihood.outcomes.sum() / trials) / 2
        widths[INTERCEPT, 0] = _INTERCEPT_SD
        fixed = self.likelihood.design.fixed
        shape_sd = _SHAPE_SD * len(self.likelihood.family.shape)
        centres = np.concatenate([centres.ravel(), [0], fixed])
        widths = np.concatenate([widths.ravel(), [shape_sd], COEFFICIENT_SD * (1 - fixed)])
        return centres, np.where(widths == 0, 1, widths), widths != 0

    def _shape_grid(self) -> Array:
        family = self.likelihood.family
        tally = self.likelihood.tally
        grid = np.stack([_SHAPES, 0 * _SHAPES, 0 * _SHAPES])
        if tally is None or not len(family.shape):
            return grid
        for k in range(len(_SHAPES)):
            grid[1:, k] = np.append(*family.with_shape(_SHAPES[[k]]).constant(*tally))
        return grid

    def traits_of(self, position: Array) -> Array:
        stride = self.likelihood.stride
        return position[: self._depth * stride].reshape(-1, stride)[:, : self.points]

    def scratch(self) -> Scratch:
        stride = self.likelihood.stride
        shared = 1 + len(self.pairs.terms)
        unmixed, mixed, table, pulls = aligned(4, self._depth, stride)
        cells = aligned(2 * stride)
        return Scratch(unmixed, mixed, table, pulls, cells, np.zeros(1 + shared), np.zeros(shared))

    def positions(self, traits: Array, shared: Array) -> Array:
        """Convert draws (draws, points, 1 + dim) to positions, with scales that suit them all."""
        x = traits[..., 1:].astype(float)
        height = traits[..., 0] - np.square(x).sum(axis=2)
        first, last = self._roles[0], self._roles[-1]
        centres = [x[:, points].mean(axis=(0, 1)) for points in (first, last)]
        for points, values, other in zip(self._roles, centres, centres[::-1], strict=False):
            x[:, points] -= values
            height[:, points] += (2 * x[:, points] + values) @ (self.signs * other)
        sds = [x[:, points].std(axis=(0, 1)) + 1e-3 for points in (first, last)]
        scales = np.sqrt(sds[0] * sds[1])

        hyper = np.zeros((HYPER_ROWS, self._row))
        hyper[SCALE, 1 : self._depth] = np.log(scales)
        hyper[GAIN : GAIN + 2] = np.log(_GAIN / 2)
        y = np.empty(traits.shape)
        for role, points in enumerate(self._roles):
            y[:, points, 1:] = x[:, points] / sds[role]
            far = (np.square(y[:, points, 1:]) - 1) @ scales**2
            values = height[:, points] - height[:, points].mean()
            ridge = len(values) * values.var() / _GAMMA[1] ** 2 + 1e-9
            slope = (np.sum(far * values) + ridge * (_GAMMA[0] - 1)) / (np.sum(far * far) + ridge)
            height_sd = np.std(values - slope * far) + 0.05
            y[:, points, 0] = (values - slope * far) / height_sd
            hyper[[HEIGHT_SD, GAMMA], role] = np.log(height_sd), 1 + slope
            hyper[INTERCEPT, 0] += height[:, points].mean() / len(self._roles)
        if self.pairs.kind == "directed":
            rho = np.clip(np.mean(y[:, first] * y[:, last], axis=(0, 1)), -0.95, 0.95)
            y[:, last] = (y[:, last] - rho * y[:, first]) / np.sqrt(1 - rho**2)
            hyper[RHO, : self._depth] = np.arctanh(rho)

        terms = len(self.pairs.terms)
        rest = np.concatenate([hyper.ravel(), [shared[terms:].sum()], shared[:terms]])
        positions = aligned(len(traits), len(self.free))
        positions[:, self._first_hyper :][:, : len(rest)] = rest
        for position, values in zip(positions, y, strict=True):
            self.traits_of(position)[:] = values.T
        return positions

    def traits(self, positions: Array) -> tuple[Array, Array]:
        """The inverse of `positions`: traits and shared parameters, a row a draw."""
        scratch = self.scratch()
        terms = len(self.pairs.terms)
        traits = np.empty((len(positions), self.points, self._depth), np.float32)
        shared = np.empty((len(positions), 1 + terms))
        for k, position in enumerate(positions):
            joint.place(self.joint, position, scratch)
            traits[k] = scratch.table[:, : self.points].T
            shared[k] = scratch.shared
        traits[..., 0] += np.square(traits[..., 1:]).sum(axis=2)
        return traits, np.roll(shared, -1, axis=1)[:, : terms + len(self.likelihood.family.shape)]
