"""The paper's estimator: maximum likelihood by simulated annealing, polished by L-BFGS."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log, prod

import numpy as np

from nx_mc.density.likelihood import Likelihood, in_lanes, roles, sign_lanes
from nx_mc.inference.adam import Adam
from nx_mc.inference.starts import like_positions, start
from nx_mc.model.posterior import all_predictors
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.imports import filters_kept

MOST_PAIRS = 1_000_000  # a few minutes
LEAST_PENALTY = 5e-7  # keeps traits finite where the likelihood has no maximum

_NEVER = np.float32(-1e4)  # the log odds of a pair that does not count
_STAGES = 100
_TEMPERATURES = (1.5, 0.05)
_HOT_PENALTY = 0.015  # holds the traits together while nodes still change places
_COLD_PENALTY = 5e-5
_CHAIN_PAIRS = 200_000  # pairs over all chains, which sets the effort
_CHAINS = (2, 48)
_CULL_STAGES = 10  # so often, the worst quarter of the chains restart from the best quarter
_GRADIENT_STEPS = 20
_RATE = 0.15
_PLACES = 6  # where a node may go in one move, its present place included
_JITTERS = (0.1, 3.0)  # range of the random offset from a borrowed place
_NEWTON_STEPS = 2
_MOVE_CELLS = 2**18  # logits held at a time
_UNDIRECTED_BATCHES = 8  # nodes that move at once ignore each other, so few do
_POLISHED = 3
_POLISH_STEPS = 20_000
_TRIAL_STEPS = 1000  # given to each polished chain before the best one goes on
_POLISH_ROUND = 200
_STALL = 1e-3  # a gain in log-likelihood per round, relative to the loss, that counts as none


@dataclass(frozen=True)
class _Objective:
    """Minus the log-likelihood, plus `penalty` times the squares of the centred traits."""

    likelihood: Likelihood
    penalty: float

    def __call__(self, traits: Array, value: bool = True) -> tuple[Array, Array]:
        wide = in_lanes(traits)
        depth = traits.shape[2]
        gradient = np.zeros_like(wide)
        loss = self.likelihood(wide, sign_lanes(np.ones(depth - 1)), np.empty(0), value, gradient)[
            0
        ]
        gradient = gradient[..., :depth].astype(traits.dtype)
        for role in roles(self.likelihood.pairs):
            offset = traits[:, role] - traits[:, role].mean(axis=1, keepdims=True)
            loss += self.penalty * np.square(offset).sum(axis=(1, 2))
            gradient[:, role] += 2 * self.penalty * offset
        return loss, gradient


class _Mover:
    """Heat-bath moves that carry a whole node to another place, in every chain at once."""

    def __init__(self, likelihood: Likelihood, rng: np.random.Generator) -> None:
        self.pairs = likelihood.pairs
        self.family = likelihood.family
        self.rng = rng
        self.neighbours = self.pairs.point_adjacency()

    def sweep(self, traits: Array, temperature: float, penalty: float) -> None:
        sets = roles(self.pairs)
        for moving, other in zip(sets, reversed(sets), strict=True):
            points = self.rng.permutation(np.arange(moving.start, moving.stop))
            most = _MOVE_CELLS // (len(traits) * _PLACES * (other.stop - other.start))
            if self.pairs.symmetric:
                most = min(most, len(points) // _UNDIRECTED_BATCHES)
            centre = traits[:, None, moving].mean(axis=2, keepdims=True)
            for part in cuts(len(points), max(most, 1)):
                batch = points[part]
                places = self._places(traits, batch, moving)
                energy = self._settle(places, traits[:, other], batch, moving, other)
                energy += penalty * np.square(places - centre).sum(axis=3)
                choice = np.argmin(energy - temperature * self.rng.gumbel(size=energy.shape), 1)
                traits[:, batch] = np.take_along_axis(places, choice[:, None, :, None], 1)[:, 0]

    def _places(self, traits: Array, batch: Array, points: slice) -> Array:
        """(chains, places, batch, traits): stay, or go near a neighbour or near any node."""
        shape = len(traits), _PLACES, len(batch)
        first, last = self.neighbours.indptr[batch], self.neighbours.indptr[batch + 1]
        pick = first + (self.rng.random(shape) * (last - first)).astype(int)
        neighbour = self.neighbours.indices.take(pick, mode="clip")
        anyone = self.rng.integers(points.start, points.stop, shape)
        lender = np.where((last > first) & (self.rng.random(shape) < 0.5), neighbour, anyone)
        places = traits[np.arange(len(traits))[:, None, None], lender]
        jitter = np.exp(self.rng.uniform(log(_JITTERS[0]), log(_JITTERS[1]), (*shape, 1)))
        places += jitter * self.rng.standard_normal(places.shape)
        places[:, 0] = traits[:, batch]
        return places

    def _settle(
        self, places: Array, others: Array, batch: Array, points: slice, other: slice
    ) -> Array:
        """Give each new place the centrality that suits it; return the node's loss there."""
        linked = self.neighbours[batch][:, other].toarray().astype(np.float32)
        i, j = batch[:, None] - points.start, np.arange(linked.shape[1])
        counted = self.pairs.counted(i, j) if points.start == 0 else self.pairs.counted(j, i)
        logits = np.where(counted, all_predictors(places, others[:, None]), _NEVER)

        # First let as many logits be positive as the node has links, then take Newton steps.
        ranked = np.sort(logits, axis=3)
        rank = np.maximum(linked.sum(axis=1).astype(int), 1)
        shift = -ranked[:, :, np.arange(len(batch)), -rank]
        for _ in range(_NEWTON_STEPS):
            chances = self.family.link_chance(logits + shift[..., None])
            curvature = np.maximum((chances * (1 - chances)).sum(axis=3), 0.25)
            shift -= (chances - linked).sum(axis=3) / curvature
        shift[:, 0] = 0
        places[..., 0] += shift
        surprise = np.clip((logits + shift[..., None]) * (1 - 2 * linked), -40, 40)
        return np.log(1 + np.exp(surprise)).sum(axis=3)


def _polish(objective: _Objective, traits: Array, steps: int) -> tuple[float, Array, bool]:
    """L-BFGS until it stalls: the loss, the traits and whether it did stall within `steps`."""
    with filters_kept():
        from scipy.optimize import minimize

    losses: list[float] = []

    def flat(values: Array) -> tuple[float, Array]:
        loss, gradient = objective(values.reshape(1, *traits.shape))
        return loss[0], gradient.ravel()

    def stalled() -> bool:
        long_enough = len(losses) > _POLISH_ROUND
        return long_enough and losses[-1 - _POLISH_ROUND] - losses[-1] < _STALL * max(losses[-1], 1)

    def watch(intermediate_result: object) -> None:
        losses.append(getattr(intermediate_result, "fun"))  # noqa: B009
        if stalled():
            raise StopIteration

    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-12}
    start_at = traits.ravel().astype(float)
    result = minimize(flat, start_at, jac=True, method="L-BFGS-B", callback=watch, options=options)
    return result.fun, result.x.reshape(traits.shape), result.status != 1 or stalled()


def _start(likelihood: Likelihood, dim: int, rng: np.random.Generator) -> Array:
    return start(likelihood, like_positions(likelihood.pairs, dim, rng, map), np.ones(dim), rng)


def _anneal(
    likelihood: Likelihood,
    dim: int,
    penalty: float,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Array:
    """The chains at the end of the schedule, best first."""
    count = int(np.clip(_CHAIN_PAIRS // prod(likelihood.pairs.shape), *_CHAINS))
    chains = Adam(np.stack([_start(likelihood, dim, rng) for _ in range(count)]))
    mover = _Mover(likelihood, rng)
    penalties = np.maximum(np.geomspace(_HOT_PENALTY, _COLD_PENALTY, _STAGES), penalty).tolist()
    for stage, temperature in enumerate(np.geomspace(*_TEMPERATURES, _STAGES).tolist()):
        objective = _Objective(likelihood, penalties[stage])
        mover.sweep(chains.values, temperature, objective.penalty)
        for _ in range(_GRADIENT_STEPS):
            chains.step(objective(chains.values, value=False)[1], _RATE)
        order = np.argsort(objective(chains.values)[0], kind="stable")
        if stage % _CULL_STAGES == _CULL_STAGES - 1 and stage < _STAGES - 1:
            order[count - count // 4 :] = order[: count // 4]
        chains.take(order)
        tick()
    return chains.values


def fit_annealing(
    likelihood: Likelihood,
    dim: int,
    penalty: float,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> tuple[Array, bool]:
    """The best traits found, and whether the last polish converged."""
    objective = _Objective(likelihood, max(penalty, LEAST_PENALTY))
    if dim == 0:  # convex
        best = _start(likelihood, 0, rng)
    else:
        chains = _anneal(likelihood, dim, objective.penalty, rng, tick)[:_POLISHED]
        trials = [_polish(objective, chain, _TRIAL_STEPS) for chain in chains]
        best = min(trials, key=lambda trial: trial[0])[1]
    return _polish(objective, best, _POLISH_STEPS)[1:]
