"""Variational Bayes: the course of the search, and the choice of the dimension."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.density.likelihood import Likelihood, point_count
from nx_mc.density.prior import FIRM, OPTIONAL, Prior, requested
from nx_mc.inference.ascent import Ascent
from nx_mc.inference.schedule import Schedule
from nx_mc.inference.starts import like_positions, signed_positions, start
from nx_mc.inference.updates import MEAN
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.selection import best_of

_MOST_DIMENSIONS = 15  # with the centrality, they fill the lanes
WARM_VARIANCE = 0.25  # least prior variance in the first window, while nodes find their places
_WARM_UP_DEGREE = 5  # with fewer links a point, dimensions held open learn noise and keep it
_SPARE_DIMENSIONS = 3  # beyond those asked for, in which nodes first get past each other
_LEAST_SIGNAL = 0.2  # variance between nodes over variance within, below which a dimension goes
_HELD_OUT = (100, 1000)  # a twentieth of the links if that is so many; beyond, a fiftieth
_LEAST_AGREEMENT = 3.0  # standard errors


@dataclass(frozen=True, eq=False)
class Outcome:
    ascent: Ascent
    converged: bool
    objective: float = 0.0  # minus the evidence bound


def cool(ascent: Ascent) -> None:
    schedule = ascent.schedule
    ascent.likelihood.partners = schedule.partners[1]
    ascent.run(np.linspace(schedule.rate, 0, schedule.cooling, endpoint=False))


def _converge(ascent: Ascent, choose_dim: bool) -> Outcome:
    schedule = ascent.schedule
    steady = np.full(schedule.window, schedule.rate)
    previous = sum(ascent.run(steady, WARM_VARIANCE))
    for _ in range(schedule.most_windows):
        objective = sum(ascent.run(steady))
        idle = ascent.signals() < (_LEAST_SIGNAL if choose_dim else 0)
        if idle.any():
            ascent.drop(idle)
        elif previous - objective < schedule.tolerance * abs(objective):
            return Outcome(ascent, True, objective)
        previous = objective
    return Outcome(ascent, False, previous)


def _agreement(ascent: Ascent, links: Array) -> Array:
    """Measure how far the ends of these links agree along each dimension, in standard errors."""
    i, j = (end[links] for end in ascent.pairs.links)
    positions = ascent.posterior[MEAN, :, 1:]
    a, b = positions[i], positions[-ascent.pairs.shape[1] :][j]
    products = (a - a.mean(axis=0)) * (b - b.mean(axis=0)) * ascent.signs
    return products.sum(axis=0) / np.sqrt(np.square(products).sum(axis=0) + 1e-12)


def _warm_up(ascent: Ascent, floor: float) -> None:
    ascent.run(np.full(ascent.schedule.warm_up, ascent.schedule.rate), floor)


def _choosing(
    likelihood: Likelihood, begin: Callable[..., Ascent], rng: np.random.Generator
) -> Outcome:
    """Some links are held out at first. Dimensions in which their ends do not agree are noise."""
    pairs = likelihood.pairs
    count = np.median([len(pairs.links[0]) // 20, _HELD_OUT[1], len(pairs.links[0]) // 50]).astype(
        int
    )
    held_out = rng.choice(len(pairs.links[0]), count if count >= _HELD_OUT[0] else 0, False)
    ascent = begin(pairs.without(*(end[held_out] for end in pairs.links)), _MOST_DIMENSIONS)
    dense = 2 * len(pairs.links[0]) >= _WARM_UP_DEGREE * point_count(pairs)
    with likelihood.without(held_out):
        _warm_up(ascent, FIRM[1] if dense else WARM_VARIANCE)
    ascent.turn()
    if len(held_out) and (idle := _agreement(ascent, held_out) < _LEAST_AGREEMENT).any():
        ascent.drop(idle)
    return _converge(ascent, choose_dim=True)


def _with_dim(
    likelihood: Likelihood, begin: Callable[..., Ascent], dim: int, bases: Bases
) -> Outcome:
    ascent = begin(likelihood.pairs, dim + _SPARE_DIMENSIONS if dim else 0)
    if ascent.dim > dim:
        _warm_up(ascent, FIRM[1])
        widest = best_of(ascent.turn(), dim)
        ascent.drop(~np.isin(np.arange(ascent.dim), widest))
    ascent.prior = Prior.build(likelihood, requested(dim), bases)
    return _converge(ascent, choose_dim=False)


def fit_variational(
    likelihood: Likelihood,
    dim: int | None,
    opposites: bool,
    bases: Bases,
    schedule: Schedule,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Outcome:
    """`dim=None` chooses the dimension. Of several starts, the best with the median one is kept."""
    likelihood.partners = schedule.partners[0]

    def begin(seen: Pairs, wanted: int) -> Ascent:
        """Begin a search whose start knows only the links that are `seen`."""
        width = min(wanted, min(seen.shape) - 1)
        if opposites and width:
            positions, signs = signed_positions(seen, width, likelihood.parallel_map)
        else:
            positions = like_positions(seen, width, rng, likelihood.parallel_map)
            signs = np.ones(width)
        prior = Prior.build(likelihood, [OPTIONAL] * len(signs), bases)
        traits = start(likelihood, positions, signs, rng)
        return Ascent(likelihood, prior, traits, signs, schedule, rng, tick)

    outcomes = [
        _choosing(likelihood, begin, rng)
        if dim is None
        else _with_dim(likelihood, begin, dim, bases)
        for _ in range(schedule.starts)
    ]
    median = sorted(outcome.ascent.dim for outcome in outcomes)[len(outcomes) // 2]
    best = min(
        (outcome for outcome in outcomes if outcome.ascent.dim == median), key=lambda o: o.objective
    )
    cool(best.ascent)
    return best
