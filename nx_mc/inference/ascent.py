"""Stochastic gradient ascent on the evidence bound, for a Gaussian posterior per trait."""

from collections.abc import Callable
from copy import copy, deepcopy
from functools import partial

import numpy as np

from nx_mc.density.likelihood import Likelihood, roles
from nx_mc.density.prior import COUPLING, LOG_SD, MEAN, Prior, column_means
from nx_mc.inference.adam import Adam
from nx_mc.inference.schedule import Schedule
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array

START_SD = 0.2  # below the spread of the start, so that noise does not wash it out
COEFFICIENT_SD = 10.0  # of the prior on a standardised term; it only keeps separation finite
_NOISE_OFFSETS = 100_003  # noise is read at a random offset of one table: drawing it is slow
_STEPS_PER_CORRELATION = 20


class Ascent:
    """The posterior, the shared parameters and the optimiser's memory."""

    def __init__(
        self,
        likelihood: Likelihood,
        prior: Prior,
        traits: Array,
        schedule: Schedule,
        rng: np.random.Generator,
        tick: Callable[[], object],
    ) -> None:
        self.likelihood, self.pairs, self.prior = likelihood, prior.pairs, prior
        self.draws, self.rng, self.tick, self.steps = schedule.draws, rng, tick, 0
        self._adam = partial(Adam, momentum=schedule.momentum, memory=schedule.memory)
        posterior = np.zeros((2 + (self.pairs.kind == "directed"), *traits.shape), np.float32)
        posterior[MEAN], posterior[LOG_SD] = traits, np.log(START_SD)
        self.posterior = self._adam(posterior)
        # A shift of all centralities at once, and then the likelihood's shared parameters.
        self.common = self._adam(
            np.zeros((1, 1 + len(self.pairs.terms) + len(likelihood.family.shape)))
        )
        self.node_parts = likelihood.design.node_parts() if self.pairs.terms else None
        size = self.draws * traits.size
        self._offsets = min(_NOISE_OFFSETS, 10 * size + 1)
        self.table = rng.standard_normal(size + self._offsets, np.float32)

    @property
    def dim(self) -> int:
        return int(self.posterior.values.shape[2] - 1)

    @property
    def shared(self) -> Array:
        return self.common.values[0, 1:]

    def noise(self) -> Array:
        means = self.posterior.values[MEAN]
        first = self.rng.integers(self._offsets)
        return self.table[first : first + self.draws * means.size].reshape(-1, *means.shape)

    def _step_common(self, slopes: Array, centralities: Array, rate: float) -> None:
        """A coefficient takes the centralities with it, as they can offset its part by nodes."""
        terms = slice(1, 1 + len(self.pairs.terms))
        before = self.common.values[0, terms].copy()
        if self.node_parts is not None:
            slopes[terms] += before / COEFFICIENT_SD**2 - centralities @ self.node_parts
        self.common.step(slopes[None], rate)
        if self.node_parts is not None:
            change = (self.common.values[0, terms] - before).astype(np.float32)
            self.posterior.values[MEAN, :, 0] -= self.node_parts @ change
        shape = self.common.values[0, terms.stop :]
        np.clip(shape, *self.likelihood.family.shape_bounds, out=shape)

    def step(self, noise: Array, rate: float, floor: float | Array, value: bool) -> Array:
        posterior, n = self.posterior.values, self.pairs.shape[0]
        coupled = len(posterior) > COUPLING
        sd = np.exp(posterior[LOG_SD])
        traits = sd * noise
        traits += posterior[MEAN]
        traits[..., 0] += float(self.common.values[0, 0])
        if coupled:
            traits[:, n:] += posterior[COUPLING, n:] * noise[:, :n]
        loss, slope, shared_slope = self.likelihood(traits, value, self.shared)

        gradient = np.empty_like(posterior)
        slope.sum(axis=0, out=gradient[MEAN])
        np.einsum("dpk,dpk->pk", slope, noise, out=gradient[LOG_SD])
        gradient[LOG_SD] *= sd
        if coupled:
            gradient[COUPLING, :n] = 0
            np.einsum("dpk,dpk->pk", slope[:, n:], noise[:, :n], out=gradient[COUPLING, n:])
        if self.draws > 1:
            gradient /= self.draws
        slopes = np.append(gradient[MEAN, :, 0].sum(), shared_slope.sum(axis=0) / self.draws)
        divergence = self.prior.divergence(posterior, sd, gradient, floor)
        self._step_common(slopes, gradient[MEAN, :, 0], rate)
        self.posterior.step(gradient, rate, self.likelihood.spread)
        return np.array([loss.sum() / self.draws, divergence])

    def run(self, rates: Array, floor: float | Array = 0.0) -> Array:
        """Step at these rates, in pairs with opposite noise; give the mean loss and divergence.

        No prior variance falls below `floor` meanwhile.
        """
        values = []
        for number, rate in enumerate(rates[::2].tolist()):
            noise, value = self.noise(), number % 2 == 1
            both = self.step(noise, rate, floor, value) + self.step(-noise, rate, floor, value)
            values += [both / 2] * value
            self.steps += 2
            if self.steps % _STEPS_PER_CORRELATION == 0:
                self.prior = self.prior.learnt(self.posterior.values)
            self.tick()
        return np.mean(values, axis=0)

    def gaussians(self) -> Gaussians:
        posterior = self.posterior.values
        mean, variance = posterior[MEAN].astype(float), np.exp(2 * posterior[LOG_SD]).astype(float)
        mean[:, 0] += self.common.values[0, 0]
        if len(posterior) > COUPLING:
            variance += np.square(posterior[COUPLING])
        return Gaussians(mean, variance)

    def signals(self) -> Array:
        """For each dimension, the variance between nodes over the variance within."""
        traits = self.gaussians()
        ratios = [
            traits.mean[r].var(axis=0) / column_means(traits.variance[r]) for r in roles(self.pairs)
        ]
        return np.prod(ratios, axis=0)[1:] ** (1 / len(ratios))

    def drop(self, idle: Array) -> None:
        """Remove these dimensions, and take the distance they added out of the centralities."""
        traits, idle = self.gaussians(), np.append(False, idle)
        offset = traits.mean[:, idle] - traits.mean[:, idle].mean(axis=0)
        lost = (np.square(offset) + traits.variance[:, idle]).sum(axis=1)
        self.posterior.values[MEAN, :, 0] -= lost
        self.posterior.take(np.flatnonzero(~idle), axis=2)
        self.prior = self.prior.take(np.flatnonzero(~idle))

    def principal_axes(self) -> tuple[Array, Array]:
        """The variances and directions of the positions, thinnest first."""
        positions = self.posterior.values[MEAN, :, 1:]
        return np.linalg.eigh(np.atleast_2d(sum(np.cov(positions[r].T) for r in roles(self.pairs))))

    def flattened(self, dim: int) -> "Ascent":
        """A copy that keeps the `dim` widest directions, thinnest first."""
        axes = self.principal_axes()[1]
        other = copy(self)
        other.posterior, other.common = (
            self._adam(self.posterior.values.copy()),
            deepcopy(self.common),
        )
        posterior = other.posterior.values
        posterior[MEAN, :, 1:] = posterior[MEAN, :, 1:] @ axes
        posterior[LOG_SD:, :, 1:] = posterior[LOG_SD:, :, 1:] @ np.square(axes)
        other.drop(np.arange(self.dim) < self.dim - dim)
        return other
