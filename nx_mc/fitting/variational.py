"""The Bayesian estimator: a Gaussian posterior per trait, by stochastic gradients."""

from collections.abc import Callable, Mapping
from copy import copy, deepcopy
from math import prod

import numpy as np

from nx_mc.fitting.adam import Adam
from nx_mc.fitting.likelihood import Likelihood, SampledLikelihood, roles, slot_count
from nx_mc.fitting.prior import (
    COUPLING,
    FIRM,
    LOG_SD,
    MEAN,
    OPTIONAL,
    Prior,
    column_means,
    requested,
)
from nx_mc.fitting.starts import start
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array

MOST_AUTO_DIMENSIONS = 16  # only large, dense graphs use them all
_RATE = 0.1  # at twice this, fits of sparse graphs grew unstable
_START_SD = 0.2  # below the spread of the start, so that noise does not wash it out
_WINDOW = 40  # steps between checks of convergence
_MOST_WINDOWS = 60  # several times what real networks take
_TOLERANCE = 0.003  # gain over a window, relative to the objective, that counts as none
_HUGE_SLOTS, _HUGE_TOLERANCE = 50_000, 0.01  # with more, smaller gains added time but no AUC
_COOLING_STEPS = 80  # the rate then falls to nothing, which averages the noise away
_WARM_VARIANCE = 0.25  # least prior variance in the first window, while nodes find their places
_SHELTER_VARIANCE = (0.1, 1.5)  # least prior variance of the last and first sheltered dimension
_SHELTER_DEGREE = 5  # with fewer links a slot, sheltered dimensions learn noise and keep it
_ELBOW_ROOM = 3  # dimensions beyond those asked for, in which nodes first get past each other
_LEAST_SIGNAL = 0.2  # variance between nodes over variance within, below which a dimension goes
_THIN = 0.6  # a direction with less than this of the variance of the next is put on trial
_BEND_PRICE = 0.5  # it goes if the fit loses less than this share of the divergence saved
_SMALL_GRAPH_PAIRS = 20_000  # below this, more draws a step cost next to nothing
_MOST_DRAWS = 4
_NOISE_OFFSETS = 100_003  # noise is read at a random offset of one table: drawing it is slow


class _Ascent:
    """The state of the optimisation of the evidence bound."""

    def __init__(
        self, likelihood: Likelihood, prior: Prior, traits: Array, rng: np.random.Generator
    ) -> None:
        self.likelihood, self.pairs, self.prior, self.rng = likelihood, prior.pairs, prior, rng
        posterior = np.zeros((2 + (self.pairs.kind == "directed"), *traits.shape), np.float32)
        posterior[MEAN], posterior[LOG_SD] = traits, np.log(_START_SD)
        self.posterior = Adam(posterior)
        self.shift = Adam(np.zeros((1, 1), dtype=np.float32))  # moves all centralities at once
        self.draws = int(np.clip(_SMALL_GRAPH_PAIRS // prod(self.pairs.shape), 1, _MOST_DRAWS))
        if isinstance(likelihood, SampledLikelihood):
            self.draws = 1
        self.table = rng.standard_normal(self.draws * traits.size + _NOISE_OFFSETS, np.float32)

    @property
    def dim(self) -> int:
        return int(self.posterior.values.shape[2] - 1)

    def noise(self) -> Array:
        means = self.posterior.values[MEAN]
        first = self.rng.integers(_NOISE_OFFSETS)
        return self.table[first : first + self.draws * means.size].reshape(-1, *means.shape)

    def step(self, noise: Array, rate: float, floor: float | Array, value: bool) -> Array:
        posterior, n = self.posterior.values, self.pairs.shape[0]
        coupled = len(posterior) > COUPLING
        sd = np.exp(posterior[LOG_SD])
        traits = sd * noise
        traits += posterior[MEAN]
        traits[..., :1] += self.shift.values
        if coupled:
            traits[:, n:] += posterior[COUPLING, n:] * noise[:, :n]
        loss, slope = self.likelihood(traits, value)

        gradient = np.zeros_like(posterior)
        for one_slope, one_noise in zip(slope, noise, strict=True):
            gradient[MEAN] += one_slope
            if coupled:
                gradient[COUPLING, n:] += one_slope[n:] * one_noise[:n]
            one_slope *= one_noise
            gradient[LOG_SD] += one_slope
        gradient[LOG_SD] *= sd
        if self.draws > 1:
            gradient /= self.draws
        self.shift.step(gradient[MEAN, :, :1].sum(axis=0, keepdims=True), rate)
        divergence = self.prior.divergence(posterior, sd, gradient, floor)
        self.posterior.step(gradient, rate, self.likelihood.spread)
        return np.array([loss.mean(), divergence])

    def run(self, rates: Array, floor: float | Array, tick: Callable[[], object]) -> Array:
        """Step at these rates, in pairs with opposite noise; give the mean loss and divergence."""
        values = []
        for number, rate in enumerate(rates[::2].tolist()):
            noise, value = self.noise(), number % 2 == 1
            both = self.step(noise, rate, floor, value) + self.step(-noise, rate, floor, value)
            values += [both / 2] * value
            tick()
        return np.mean(values, axis=0)

    def gaussians(self) -> Gaussians:
        posterior = self.posterior.values.astype(float)
        posterior[MEAN, :, :1] += self.shift.values
        variance = np.exp(2 * posterior[LOG_SD]) + np.square(posterior[COUPLING:]).sum(axis=0)
        return Gaussians(posterior[MEAN], variance)

    def prune(self) -> bool:
        """Drop the dimensions in which nodes cannot be told apart; say whether there were any."""
        traits = self.gaussians()
        signals = [
            traits.mean[role].var(axis=0) / column_means(traits.variance[role])
            for role in roles(self.pairs)
        ]
        idle = np.prod(signals, axis=0) ** (1 / len(signals)) < _LEAST_SIGNAL
        idle[0] = False
        if idle.any():
            self._drop(idle)
        return bool(idle.any())

    def _drop(self, idle: Array) -> None:
        """Remove dimensions, and take the distance they added out of the centralities."""
        traits = self.gaussians()
        offset = traits.mean[:, idle] - traits.mean[:, idle].mean(axis=0)
        lost = (np.square(offset) + traits.variance[:, idle]).sum(axis=1)
        self.posterior.values[MEAN, :, 0] -= lost
        self.posterior.take(np.flatnonzero(~idle), axis=2)
        self.prior = self.prior.take(np.flatnonzero(~idle))

    def _principal_axes(self) -> tuple[Array, Array]:
        """The variances and directions of the positions, thinnest first."""
        positions = self.posterior.values[MEAN, :, 1:]
        return np.linalg.eigh(sum(np.cov(positions[role].T) for role in roles(self.pairs)))

    def has_thin_direction(self) -> bool:
        if self.dim < 2:
            return False
        thinnest, next_thinnest = self._principal_axes()[0][:2]
        return bool(thinnest < _THIN * next_thinnest)

    def flattened(self, dim: int) -> "_Ascent":
        """A copy that keeps the `dim` widest directions, thinnest first."""
        axes = self._principal_axes()[1]
        other = copy(self)
        other.posterior, other.shift = Adam(self.posterior.values.copy()), deepcopy(self.shift)
        posterior = other.posterior.values
        posterior[MEAN, :, 1:] = posterior[MEAN, :, 1:] @ axes
        posterior[LOG_SD:, :, 1:] = posterior[LOG_SD:, :, 1:] @ np.square(axes)
        other._drop(np.array([False] + [True] * (self.dim - dim) + [False] * dim))
        return other


def _shelter(dim: int) -> Array:
    """Floors on the prior variances, under which a real dimension can form before it shrinks away.

    They fall steeply, so that the structure gathers in the first dimensions.
    """
    last, first = _SHELTER_VARIANCE
    floors = np.maximum(first / np.arange(1, dim + 1) ** 1.5, last)
    return np.array([_WARM_VARIANCE, *floors], dtype=np.float32)


def _optimise(
    ascent: _Ascent, choose_dim: bool, tick: Callable[[], object]
) -> tuple[Gaussians, bool]:
    steady = np.full(_WINDOW, _RATE)
    ascent.run(steady, _WARM_VARIANCE, tick)
    tolerance = _HUGE_TOLERANCE if slot_count(ascent.pairs) > _HUGE_SLOTS else _TOLERANCE
    previous, converged = np.inf, False
    for _ in range(_MOST_WINDOWS):
        terms = ascent.run(steady, 0.0, tick)
        objective, pruned = terms.sum(), choose_dim and ascent.prune()
        converged = not pruned and bool(previous - objective < tolerance * abs(objective))
        if converged:
            break
        previous = objective
    # A line of nodes can settle as an arc, which no small step straightens.
    while choose_dim and ascent.has_thin_direction():
        flat = ascent.flattened(ascent.dim - 1)
        flat.run(steady, 0.0, tick)
        trial = flat.run(steady, 0.0, tick)
        if trial[0] - terms[0] >= _BEND_PRICE * (terms[1] - trial[1]):
            break
        ascent, terms = flat, trial
    ascent.run(np.linspace(_RATE, 0, _COOLING_STEPS, endpoint=False), 0.0, tick)
    return ascent.gaussians(), converged


def fit_variational(
    likelihood: Likelihood, dim: int | None, rng: np.random.Generator, tick: Callable[[], object]
) -> tuple[Gaussians, bool]:
    """The posterior over all slots, and whether it converged. `dim=None` chooses the dimension."""
    pairs = likelihood.pairs
    wanted = MOST_AUTO_DIMENSIONS if dim is None else dim + _ELBOW_ROOM * (dim > 0)
    width = min(wanted, min(pairs.shape) - 1)
    ascent = _Ascent(
        likelihood, Prior.build(pairs, [OPTIONAL] * width, {}), start(pairs, width, rng), rng
    )
    if dim is not None:
        if width > dim:
            ascent.run(np.full(2 * _WINDOW, _RATE), FIRM[1], tick)
            ascent = ascent.flattened(dim)
        ascent.prior = Prior.build(pairs, requested(dim), {})
    elif 2 * len(pairs.links[0]) >= _SHELTER_DEGREE * slot_count(pairs):
        ascent.run(np.full(2 * _WINDOW, _RATE), _shelter(width), tick)
    return _optimise(ascent, dim is None, tick)


def continue_variational(
    likelihood: Likelihood,
    means: Array,
    spare: int,
    precisions: Mapping[int, Array],
    rng: np.random.Generator,
) -> Gaussians:
    """Carry a fit on from `means`, with `spare` more dimensions and correlated nodes."""
    pairs = likelihood.pairs
    extra = _START_SD * rng.standard_normal((len(means), spare))
    traits = np.hstack([means, extra]).astype(np.float32)
    prior = Prior.build(pairs, [FIRM] * (traits.shape[1] - 1), precisions)
    return _optimise(_Ascent(likelihood, prior, traits, rng), False, lambda: None)[0]
