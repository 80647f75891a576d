"""The Bayesian estimator: the course of the search, and the choice of the dimension."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.density.likelihood import Likelihood, point_count
from nx_mc.density.prior import FIRM, OPTIONAL, Prior, requested
from nx_mc.inference.ascent import START_SD, Ascent
from nx_mc.inference.schedule import Schedule
from nx_mc.inference.starts import start
from nx_mc.support.arguments import Array

_SEARCH_SEED = 0
_SEEDED_STEPS = 8
_WARM_VARIANCE = 0.25  # least prior variance in the first window, while nodes find their places
_WARM_UP_FLOORS = (0.1, 1.5)  # least prior variance of the last and the first dimension
_WARM_UP_DEGREE = 5  # with fewer links a point, dimensions held open learn noise and keep it
_SPARE_DIMENSIONS = 3  # beyond those asked for, in which nodes first get past each other
_FAINT_DIMENSIONS = 2  # with attributes, patterns too faint for the links alone become usable
_LEAST_SIGNAL = 0.2  # variance between nodes over variance within, below which a dimension goes
_FAINT_SIGNAL = 0.5  # and below which it is in doubt
_CLOSE_CALL = 2.0  # in the evidence bound: no clear preference between two dimensions
_THIN = 0.6  # a direction with less than this of the variance of the next is put on trial
_BEND_PRICE = 0.5  # it goes if the fit loses less than this share of the divergence saved
_DOUBTFUL_PRICE = 0.3  # and from this share on, it might as well have stayed
_RECOVERY = 0.2  # of a fixed cooling, left after pruning to restore the expected number of links
_LINGERING = 4  # windows; dimensions of pure noise fade sooner


@dataclass(frozen=True, eq=False)
class Outcome:
    ascent: Ascent
    converged: bool
    objective: float = 0.0  # minus the evidence bound
    other_dims: tuple[int, ...] = ()


def _variance_floors(dim: int) -> Array:
    """Floors on the prior variances, under which a real dimension can form before it shrinks away.

    They fall steeply, so that the structure gathers in the first dimensions.
    """
    last, first = _WARM_UP_FLOORS
    floors = np.maximum(first / np.arange(1, dim + 1) ** 1.5, last)
    return np.array([_WARM_VARIANCE, *floors], dtype=np.float32)


def _is_dense(ascent: Ascent) -> bool:
    return 2 * len(ascent.pairs.links[0]) >= _WARM_UP_DEGREE * point_count(ascent.pairs)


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


def _falling_rates(schedule: Schedule) -> Array:
    return np.linspace(schedule.rate, 0, schedule.cooling, endpoint=False)


def _cool(ascent: Ascent, schedule: Schedule, rng: np.random.Generator) -> None:
    """`rng` takes over for the last steps."""
    ascent.likelihood.set_partners(schedule.partners[1])
    rates = _falling_rates(schedule)
    if schedule.repeatable:
        ascent.run(rates[:-_SEEDED_STEPS])
        ascent.rng, rates = rng, rates[-_SEEDED_STEPS:]
    ascent.run(rates)


def _by_fixed_steps(ascent: Ascent, schedule: Schedule, dim: int | None, bases: Bases) -> Outcome:
    ascent.run(
        np.full(schedule.warm_up, schedule.rate), FIRM[1] if _is_dense(ascent) else _WARM_VARIANCE
    )
    if dim is not None:
        ascent = ascent.flattened(dim) if ascent.dim > dim else ascent
        ascent.prior = Prior.build(ascent.likelihood, requested(dim), bases)
    ascent.likelihood.set_partners(schedule.partners[1])
    rates, last = _falling_rates(schedule), max(4, 2 * round(_RECOVERY * schedule.cooling / 2))
    ascent.run(rates[:-last])
    if dim is None:
        _prune(ascent)
    ascent.run(rates[-last:])
    return Outcome(ascent, True)


def _converge(ascent: Ascent, schedule: Schedule, choose_dim: bool) -> Outcome:
    steady = np.full(schedule.window, schedule.rate)
    ascent.run(steady, _WARM_VARIANCE)
    previous, converged, one_more = np.inf, False, False
    for window in range(schedule.most_windows):
        terms, before = ascent.run(steady), ascent.dim
        objective, pruned = terms.sum(), choose_dim and _prune(ascent)
        converged = not pruned and bool(previous - objective < schedule.tolerance * abs(objective))
        if converged:
            break
        if pruned:  # a dimension that long outlasted the idle ones was nearly of use
            one_more = window >= _LINGERING and before == ascent.dim + 1
        previous = objective
    one_fewer = False
    # A line of nodes can settle as an arc, which no small step straightens.
    while choose_dim and _has_thin_direction(ascent):
        flat = ascent.flattened(ascent.dim - 1)
        flat.run(steady)
        trial = flat.run(steady)
        lost, saved = trial[0] - terms[0], terms[1] - trial[1]
        if lost >= _BEND_PRICE * saved:
            one_fewer = lost - saved < _CLOSE_CALL
            break
        ascent, terms, one_more = flat, trial, lost > _DOUBTFUL_PRICE * saved
    if choose_dim and ascent.dim:
        one_fewer |= ascent.signals().min() < _FAINT_SIGNAL
    others = [ascent.dim - 1] * bool(one_fewer) + [ascent.dim + 1] * bool(one_more)
    return Outcome(ascent, converged, float(terms.sum()), tuple(others))


def _search(ascent: Ascent, schedule: Schedule, dim: int | None, bases: Bases) -> Outcome:
    """From one start, up to the cooling."""
    warm_up = np.full(schedule.warm_up, schedule.rate)
    if dim is not None:
        if ascent.dim > dim:
            ascent.run(warm_up, FIRM[1])
            ascent = ascent.flattened(dim)
        ascent.prior = Prior.build(ascent.likelihood, requested(dim), bases)
    elif _is_dense(ascent):
        ascent.run(warm_up, _variance_floors(ascent.dim))
    return _converge(ascent, schedule, dim is None)


def _chosen(outcomes: list[Outcome]) -> Outcome:
    """The best of the starts that found the median dimension, with the others' dimensions."""
    dims = sorted(outcome.ascent.dim for outcome in outcomes)
    dim = dims[len(dims) // 2]
    best = min((o for o in outcomes if o.ascent.dim == dim), key=lambda o: o.objective)
    return replace(best, other_dims=tuple(sorted({*dims, *best.other_dims} - {dim})))


def fit_variational(
    likelihood: Likelihood,
    dim: int | None,
    bases: Bases,
    schedule: Schedule,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Outcome:
    """`dim=None` chooses the dimension. In a repeatable search, `rng` acts only in the last
    steps."""
    pairs = likelihood.pairs
    wanted = schedule.width if dim is None else dim + _SPARE_DIMENSIONS * (dim > 0)
    width = min(wanted, min(pairs.shape) - 1)
    likelihood.set_partners(schedule.partners[0])
    own = np.random.default_rng(_SEARCH_SEED) if schedule.repeatable else rng

    def begun(number: int) -> Ascent:
        prior = Prior.build(likelihood, [OPTIONAL] * width, bases)
        traits = start(likelihood, width, own, number > 0, schedule.stretch)
        return Ascent(likelihood, prior, traits, schedule, own, tick)

    if schedule.fixed:
        return _by_fixed_steps(begun(0), schedule, dim, bases)
    count = schedule.starts if width else 1
    outcome = _chosen([_search(begun(number), schedule, dim, bases) for number in range(count)])
    _cool(outcome.ascent, schedule, rng)
    return outcome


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
    prior = Prior.build(likelihood, [FIRM] * (traits.shape[1] - 1), bases)
    ascent = Ascent(
        likelihood, prior, traits, replace(schedule, draws=min(schedule.draws, 2)), rng, tick
    )
    ascent.shared[:] = shared
    if not schedule.fixed:  # the traits are nearly in place
        schedule = replace(
            schedule, warm_up=schedule.warm_up // 2, cooling=3 * schedule.cooling // 4
        )
    ascent.run(np.full(schedule.warm_up, schedule.rate), _WARM_VARIANCE)
    _cool(ascent, schedule, ascent.rng)
    return Outcome(ascent, True)
