"""The Bayesian estimator: the course of the search, and the choice of the dimension."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.fitting.ascent import START_SD, Ascent
from nx_mc.fitting.likelihood import Likelihood, point_count
from nx_mc.fitting.prior import FIRM, OPTIONAL, Prior, requested
from nx_mc.fitting.schedule import Schedule
from nx_mc.fitting.starts import start
from nx_mc.support.arguments import Array

MOST_AUTO_DIMENSIONS = 16  # only large, dense graphs use them all
_MOST_WINDOWS = 60  # several times what real networks take
_WARM_VARIANCE = 0.25  # least prior variance in the first window, while nodes find their places
_WARM_UP_FLOORS = (0.1, 1.5)  # least prior variance of the last and the first dimension
_WARM_UP_DEGREE = 5  # with fewer links a point, dimensions held open learn noise and keep it
_SPARE_DIMENSIONS = 3  # beyond those asked for, in which nodes first get past each other
_FAINT_DIMENSIONS = 2  # with attributes, patterns too faint for the links alone become usable
_LEAST_SIGNAL = 0.2  # variance between nodes over variance within, below which a dimension goes
_THIN = 0.6  # a direction with less than this of the variance of the next is put on trial
_BEND_PRICE = 0.5  # it goes if the fit loses less than this share of the divergence saved


@dataclass(frozen=True, eq=False)
class Outcome:
    ascent: Ascent
    converged: bool
    other_dims: tuple[int, ...] = ()


def _variance_floors(dim: int) -> Array:
    """Floors on the prior variances, under which a real dimension can form before it shrinks away.

    They fall steeply, so that the structure gathers in the first dimensions.
    """
    last, first = _WARM_UP_FLOORS
    floors = np.maximum(first / np.arange(1, dim + 1) ** 1.5, last)
    return np.array([_WARM_VARIANCE, *floors], dtype=np.float32)


def _prune(ascent: Ascent) -> bool:
    """Drop the dimensions in which nodes cannot be told apart; say whether there were any."""
    idle = ascent.signals() < _LEAST_SIGNAL
    if idle.any():
        ascent.drop(idle)
    return bool(idle.any())


def _has_thin_direction(ascent: Ascent) -> bool:
    if ascent.dim < 2:
        return False
    thinnest, next_thinnest = ascent.principal_axes()[0][:2]
    return bool(thinnest < _THIN * next_thinnest)


def _optimise(ascent: Ascent, schedule: Schedule, choose_dim: bool) -> Outcome:
    steady = np.full(schedule.window, schedule.rate)
    ascent.run(steady, _WARM_VARIANCE)
    previous, converged = np.inf, False
    for _ in range(_MOST_WINDOWS):
        terms = ascent.run(steady)
        objective, pruned = terms.sum(), choose_dim and _prune(ascent)
        converged = not pruned and bool(previous - objective < schedule.tolerance * abs(objective))
        if converged:
            break
        previous = objective
    # A line of nodes can settle as an arc, which no small step straightens.
    while choose_dim and _has_thin_direction(ascent):
        flat = ascent.flattened(ascent.dim - 1)
        flat.run(steady)
        trial = flat.run(steady)
        if trial[0] - terms[0] >= _BEND_PRICE * (terms[1] - trial[1]):
            break
        ascent, terms = flat, trial
    ascent.run(np.linspace(schedule.rate, 0, schedule.cooling, endpoint=False))
    return Outcome(ascent, converged)


def fit_variational(
    likelihood: Likelihood,
    dim: int | None,
    bases: Bases,
    schedule: Schedule,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Outcome:
    """`dim=None` chooses the dimension."""
    pairs, warm_up = likelihood.pairs, np.full(schedule.warm_up, schedule.rate)
    wanted = MOST_AUTO_DIMENSIONS if dim is None else dim + _SPARE_DIMENSIONS * (dim > 0)
    width = min(wanted, min(pairs.shape) - 1)
    prior = Prior.build(pairs, [OPTIONAL] * width, bases)
    ascent = Ascent(likelihood, prior, start(pairs, width, rng), schedule.draws, rng, tick)
    if dim is not None:
        if width > dim:
            ascent.run(warm_up, FIRM[1])
            ascent = ascent.flattened(dim)
        ascent.prior = Prior.build(pairs, requested(dim), bases)
    elif 2 * len(pairs.links[0]) >= _WARM_UP_DEGREE * point_count(pairs):
        ascent.run(warm_up, _variance_floors(width))
    return _optimise(ascent, schedule, dim is None)


def continue_variational(
    likelihood: Likelihood,
    means: Array,
    shared: Array,
    bases: Bases,
    schedule: Schedule,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Outcome:
    """Carry a fit on from these values, now that attributes inform the prior."""
    room = min(likelihood.pairs.shape) - means.shape[1]
    extra = START_SD * rng.standard_normal((len(means), min(_FAINT_DIMENSIONS, room)))
    traits = np.hstack([means, extra]).astype(np.float32)
    prior = Prior.build(likelihood.pairs, [FIRM] * (traits.shape[1] - 1), bases)
    ascent = Ascent(likelihood, prior, traits, min(schedule.draws, 2), rng, tick)
    ascent.shared[:] = shared
    ascent.run(np.full(schedule.warm_up, schedule.rate), _WARM_VARIANCE)
    ascent.run(np.linspace(schedule.rate, 0, schedule.cooling, endpoint=False))
    return Outcome(ascent, True)
