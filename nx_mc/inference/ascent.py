"""Stochastic gradient ascent on the evidence bound, for a Gaussian posterior per trait."""

from collections.abc import Callable

import numpy as np

from nx_mc.density.design import COEFFICIENT_SD
from nx_mc.density.likelihood import Likelihood, in_lanes, roles, sign_lanes
from nx_mc.density.prior import CENTRE, PRECISION, PRODUCTS, SLOPE, WEIGHT, Prior
from nx_mc.inference import updates
from nx_mc.inference.adam import Adam, corrected
from nx_mc.inference.schedule import Schedule
from nx_mc.inference.updates import COUPLING, LOG_SD, MEAN, NOISE_PLACES, Buffers
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.errors import InputError
from nx_mc.support.lanes import LANES, aligned, padded

START_SD = 0.2  # below the scatter of the start, so that noise does not wash it out
_STEPS_PER_CORRELATION = 20
_WIDE_SD = 0.3  # a mean with a smaller one takes steps in proportion to it
_TASK_POINTS = 5000
_NONE = np.empty((0, 0), np.float32)


def require_finite(*values: Array | float) -> None:
    """Stop a fit whose numbers have overflowed, before anything is made of them."""
    if not all(np.isfinite(array).all() for array in values):
        raise InputError(
            "The fit overflowed, as some weights, terms or offsets are extreme. Rescale them, "
            "give a term log=True, or pass family='lognormal' for the weights."
        )


class Ascent:
    """The posterior, the shared parameters and the optimiser's memory."""

    def __init__(
        self,
        likelihood: Likelihood,
        prior: Prior,
        traits: Array,
        signs: Array,
        schedule: Schedule,
        rng: np.random.Generator,
        tick: Callable[[], object],
    ) -> None:
        self.likelihood = likelihood
        self.pairs = pairs = likelihood.pairs
        self.prior = prior
        self.schedule = schedule
        self.rng = rng
        self.tick = tick
        self.steps = 0
        # A shift of all centralities at once, and then the likelihood's shared parameters.
        common = np.append(0.0, likelihood.shared_start)
        self._common = Adam(common, schedule.momentum, schedule.memory)
        self._node_parts = likelihood.design.node_parts() if pairs.terms else None
        self._noise = rng.standard_normal(NOISE_PLACES + LANES, np.float32)
        self._coupled = pairs.kind == "directed"
        self._tasks = [
            (role, points.start + part.start, points.start + part.stop)
            for role, points in enumerate(roles(pairs))
            for part in cuts(points.stop - points.start, _TASK_POINTS)
        ]
        self._state = aligned(3, 2 + self._coupled, len(traits), padded(traits.shape[1]))
        self._set_signs(signs)
        self.posterior[MEAN] = traits
        self.posterior[LOG_SD] = np.log(START_SD)

    def _set_signs(self, signs: Array) -> None:
        """`_state` has the posterior and Adam's two sums, for as many dimensions."""
        self.signs = signs
        self._sign_lanes = sign_lanes(signs)
        points, width = self._state.shape[2:]
        traits, gradient = aligned(2, self.schedule.draws, points, width)
        used = in_lanes(np.ones(1 + len(signs)))
        posterior, first, second = self._state
        self._buffers = Buffers(
            posterior, first, second, _NONE, _NONE, used, self._noise, traits, gradient
        )
        self._moments = aligned(len(self._tasks), PRODUCTS + 1, width)
        self._priors = aligned(2, SLOPE + 1, width)
        self._of_role = np.equal.outer([0, 1], [task[0] for task in self._tasks]).astype(float)

    @property
    def dim(self) -> int:
        return len(self.signs)

    @property
    def posterior(self) -> Array:
        return self._state[0, :, :, : 1 + self.dim]

    @property
    def shared(self) -> Array:
        return self._common.values[1:]

    @property
    def precisions(self) -> Array:
        """The prior's precisions at the last step, by role and trait."""
        return (self._priors[:, PRECISION] / self._priors[0, WEIGHT].clip(1e-9))[:, : 1 + self.dim]

    def _step_common(self, in_shared: Array, rate: float) -> None:
        """A coefficient takes the centralities with it, as they can offset its part by nodes."""
        values = self._common.values
        in_centrality = self._buffers.gradient[:, :, 0]
        gradient = np.empty(len(values))
        gradient[0] = in_centrality.sum() / len(in_centrality)
        if len(values) == 1:
            self._common.step(gradient, rate)
            return
        gradient[1:] = in_shared.sum(axis=0) / len(in_shared)
        terms = slice(1, 1 + len(self.pairs.terms))
        before = values[terms].copy()
        if self._node_parts is not None:
            pulls = in_centrality.mean(axis=0) + self._prior_pulls()
            gradient[terms] += before / COEFFICIENT_SD**2 - pulls @ self._node_parts
            gradient[terms] *= 1 - self.likelihood.design.fixed
        self._common.step(gradient, rate)
        if self._node_parts is not None:
            self._shifts = self._node_parts @ (values[terms] - before).astype(np.float32)
        shape = values[terms.stop :]
        np.clip(shape, *self.likelihood.family.shape_bounds, out=shape)

    def _prior_pulls(self) -> Array:
        """The prior's gradient in the centralities."""
        pulls = self.posterior[MEAN, :, 0].copy()
        if self.prior.correlated:
            pulls -= self._buffers.explained[:, 0]
        sets = roles(self.pairs)
        for points, prior in zip(sets, self._priors[..., 0], strict=False):
            pulls[points] -= prior[CENTRE]
        slope = self._priors[1, SLOPE, 0]
        if self._coupled:
            pulls[sets[1]] -= slope * pulls[sets[0]]
        for points, prior in zip(sets, self._priors[..., 0], strict=False):
            pulls[points] *= prior[PRECISION]
        if self._coupled:
            pulls[sets[0]] -= slope * pulls[sets[1]]
        return pulls

    def step(self, key: int, rate: float, floors: Array, with_loss: bool) -> tuple[float, float]:
        """`key` picks the noise. Gives the loss, if asked for, and the divergence."""
        if self.prior.correlated:
            explained = in_lanes(self.prior.explained(self.posterior[MEAN]))
            diagonal = in_lanes(self.prior.diagonal)
            self._buffers = self._buffers._replace(explained=explained, diagonal=diagonal)
        buffers = self._buffers
        parallel_map = self.likelihood.parallel_map
        partner = self.pairs.shape[0] if self._coupled else 0
        shift = float(self._common.values[0])
        self.steps += 1
        momentum = self.schedule.momentum
        memory = self.schedule.memory
        wide = _WIDE_SD * max(self.dim / LANES, 1)  # the jitters of many dimensions add up
        adam = corrected(rate, momentum, memory, self.steps), momentum, memory, wide

        def draw(task: int) -> None:
            role, first, last = self._tasks[task]
            updates.draw(buffers, first, last, -partner * role, key, shift, self._moments[task])

        def descend(task: tuple[int, int, int]) -> None:
            role, first, last = task
            updates.descend(buffers, first, last, partner, key, self._priors[role:], adam)

        if len(buffers.posterior[0]) <= _TASK_POINTS:
            parallel_map = map
        list(parallel_map(draw, range(len(self._tasks))))
        loss, in_shared = self.likelihood(
            buffers.traits, self._sign_lanes, self.shared, with_loss, buffers.gradient
        )
        moments = self._of_role @ self._moments.reshape(len(self._tasks), -1)
        divergence = self.prior.best(moments.reshape(2, PRODUCTS + 1, -1), floors, self._priors)
        self._step_common(in_shared, rate)
        list(parallel_map(descend, [task for task in self._tasks if not (task[0] and partner)]))
        if self._node_parts is not None:
            self.posterior[MEAN, :, 0] -= self._shifts
        return float(loss.sum()) / len(loss), divergence

    def run(self, rates: Array, floor: float | Array = 0.0) -> tuple[float, float]:
        """Step at these rates, in pairs with opposite noise; give the mean loss and divergence.

        No prior variance falls below `floor` meanwhile.
        """
        floors = np.zeros(1 + self.dim) + floor
        keys = self.rng.integers(1, 2**60, len(rates) // 2).tolist()
        values = []
        for number, (key, rate) in enumerate(zip(keys, rates[::2].tolist(), strict=True)):
            with_loss = number % 2 == 1
            both = [self.step(signed, rate, floors, with_loss) for signed in (key, -key)]
            require_finite(np.array(both))
            if with_loss:
                values += both
            if self.prior.correlated and self.steps % _STEPS_PER_CORRELATION == 0:
                variances = np.exp(2 * self.posterior[LOG_SD])
                self.prior = self.prior.learnt(self.posterior[MEAN], variances)
            self.tick()
        loss, divergence = np.mean(values, axis=0)
        return loss, divergence

    def _variances(self) -> Array:
        variances = np.exp(2 * self.posterior[LOG_SD])
        return variances + np.square(self.posterior[COUPLING]) if self._coupled else variances

    def gaussians(self) -> Gaussians:
        mean = self.posterior[MEAN].astype(float)
        mean[:, 0] += self._common.values[0]
        return Gaussians(mean, self._variances().astype(float))

    def signals(self) -> Array:
        """Give each dimension's variance between nodes, over its variance within them."""
        means = self.posterior[MEAN]
        variances = self._variances()
        ratios = []
        for points in roles(self.pairs):
            weights = np.full(points.stop - points.start, 1 / (points.stop - points.start), "f")
            between = weights @ np.square(means[points] - weights @ means[points])
            ratios.append(between / (weights @ variances[points]))
        return np.prod(ratios, axis=0)[1:] ** (1 / len(ratios))

    def drop(self, idle: Array) -> None:
        """Remove these dimensions, and take the distance they added out of the centralities."""
        columns = 1 + np.flatnonzero(idle)
        positions = self.posterior[MEAN][:, columns]
        centre = positions.mean(axis=0)
        mirrored = centre * self.signs[idle]
        lost = np.square(positions - mirrored) + self._variances()[:, columns]
        self.posterior[MEAN, :, 0] -= lost.sum(axis=1) - np.square(centre - mirrored).sum() / 2
        kept = np.flatnonzero(np.append(True, ~idle))
        self._state = in_lanes(self._state[..., kept])
        self._set_signs(self.signs[~idle])
        self.prior = self.prior.take(kept)

    def turn(self) -> Array:
        """Turn the dimensions of each sign to their principal axes; give their variances."""
        variances = np.empty(self.dim)
        for sign in np.unique(self.signs):
            dimensions = np.flatnonzero(self.signs == sign)
            positions = self.posterior[MEAN][:, 1 + dimensions]
            covariance = sum(np.cov(positions[points].T) for points in roles(self.pairs))
            variances[dimensions], axes = np.linalg.eigh(np.atleast_2d(covariance))
            axes = axes.astype(np.float32)
            for order, part in np.ndindex(self._state.shape[:2]):
                values = self._state[order, part]
                is_vector = part == MEAN and order < 2  # all else mixes as variances do
                values[:, 1 + dimensions] = values[:, 1 + dimensions] @ (
                    axes if is_vector else axes**2
                )
        return variances
