"""From a variational fit to posterior draws: how many, from which starts, and until when."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_mc.density.exact import ExactLikelihood
from nx_mc.density.likelihood import point_count
from nx_mc.density.posterior import Posterior
from nx_mc.inference.ascent import START_SD, Ascent
from nx_mc.inference.diagnostics import r_hat_and_ess
from nx_mc.inference.hamiltonian import Chain
from nx_mc.model.posterior import linear_predictor
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.runtime import Map

SHORT_PAIRS = 150_000  # up to this many, the default fit ends with a short run
_SHORT_POINTS = 10_000  # unless there are more points: too few of their draws could be stored
MOST_PAIRS = 2_000_000  # for a run until convergence, which then takes many minutes
R_HAT, ESS = 1.02, 400  # convergence
_LEAST_DIMENSIONS = 6
_SPARE_DIMENSIONS = 2
_FEATURES = 64  # of a role's attributes, the strongest directions
_STARTS = 12  # variational draws, for a chain's first masses
_SHORT_WORK, _SHORT_DRAWS = 3.6e6, (70, 300)  # pairs over a chain's draws; and those draws' range
_POINT_COST = 25  # in pairs
_SHORT_STEPS, _LONG_STEPS = 16, 24  # a trajectory, on average
_SHORT_WARM_UP = 45
_LONG_WARM_UP = 300
_LONG_DRAWS = 300
# The work, in pairs over all steps of a chain, after which a run is not lengthened again.
_MOST_WORK = 3e10  # a minute or two
_MOST_SHORT_WORK = 1.4e9  # about ten seconds
_SHORT_R_HAT = 1.08  # a little below what counts as settled, as a run stops at its luckiest


class Plan(NamedTuple):
    """How to sample.

    Without a number of `draws` a chain, a run goes on until it has converged, or gives up.
    """

    chains: int
    draws: int | None
    short: bool  # its warm-up and its trajectories
    settles: bool = False  # whether a short run goes on beyond its `draws`, until it has settled


@dataclass(frozen=True, eq=False)
class Run:
    """`traits` are (draws, points, 1 + dim) and `shared` (draws, parameters), chain after chain."""

    traits: Array
    signs: Array
    shared: Array
    chains: int
    divergences: Array  # since the draw before
    diagnostics: dict[str, float]

    @property
    def converged(self) -> bool:
        return self.diagnostics["r_hat"] < R_HAT and self.diagnostics["ess"] >= ESS


def _cost(pairs: Pairs) -> int:
    """Estimate the cost of a gradient, in pairs."""
    return pairs.size + _POINT_COST * (point_count(pairs) + 100)


def short_draws(pairs: Pairs) -> int:
    """A chain's draws in the default fit."""
    if pairs.size > SHORT_PAIRS or point_count(pairs) > _SHORT_POINTS:
        return 0
    return int(np.clip(_SHORT_WORK / _cost(pairs), *_SHORT_DRAWS))


def _signs(found: Array, choose_dim: bool, opposites: bool, room: int) -> Array:
    """List the signs of the variational fit's dimensions, and then those of spare ones."""
    count = max(_SPARE_DIMENSIONS, _LEAST_DIMENSIONS - len(found)) if choose_dim else 0
    spare = np.resize([-1, 1] if opposites else [1], count)
    return np.append(found, spare)[: max(room, len(found))]


def features_of(ascent: Ascent) -> dict[int, Array]:
    """Give, by role, columns whose products are the kernel that the variational fit has learnt."""
    found = {}
    for role, prior in ascent.prior.correlated.items():
        values = prior.eigenvalues[::-1][:_FEATURES]
        columns = prior.basis.axes @ prior.turn[:, ::-1][:, :_FEATURES] * np.sqrt(values)
        found[role] = columns * np.sqrt(len(columns) / values.sum())
    return found


def _diagnosed(posterior: Posterior, traits: Array, shared: Array, divergences: Array) -> Run:
    """Judge the chains by what no rotation changes: predictors, and the shared parameters."""
    likelihood = posterior.likelihood
    i, j = likelihood.pairs.watched()
    targets = traits[:, :, -likelihood.pairs.shape[1] :][:, :, j] * np.append(1, posterior.signs)
    terms = len(likelihood.pairs.terms)
    predictors = linear_predictor(traits[:, :, i], targets) + shared[
        ..., :terms
    ] @ likelihood.design(i, j)
    learnt = np.append(likelihood.design.fixed == 0, np.ones(shared.shape[2] - terms, dtype=bool))
    r_hat, ess = r_hat_and_ess(np.concatenate([predictors, shared[..., learnt]], axis=2))
    return Run(
        traits=np.concatenate(traits),
        signs=posterior.signs,
        shared=np.concatenate(shared),
        chains=len(traits),
        divergences=divergences.ravel(),
        diagnostics={
            "r_hat": float(r_hat.max()),
            "ess": float(ess.min()),
            "divergences": int(divergences.sum()),
        },
    )


def _without_slow_start(posterior: Posterior, found: list[Array], whole: Run) -> Run:
    """Take a run's first half for warm-up, if the chains agree better without it.

    A chain may linger in a poor mode before it joins the others. Those draws would otherwise
    spoil the run long after it has left.
    """
    if whole.diagnostics["r_hat"] <= R_HAT:
        return whole
    later = _diagnosed(posterior, *(values[:, values.shape[1] // 2 :] for values in found))
    return later if later.diagnostics["r_hat"] < whole.diagnostics["r_hat"] else whole


def _is_done(run: Run, plan: Plan, work: float) -> bool:
    if plan.short:
        has_settled = run.diagnostics["r_hat"] <= _SHORT_R_HAT
        return has_settled or not plan.settles or work > _MOST_SHORT_WORK
    return bool(plan.draws) or run.converged or work > _MOST_WORK


def _until_done(posterior: Posterior, chains: list[Chain], plan: Plan, parallel_map: Map) -> Run:
    """The run grows by halves. Past a size, it keeps every other draw."""

    def more(count: int, moves: int) -> list[Array]:
        def of_chain(chain: Chain) -> tuple[Array, Array, Array]:
            positions, divergences = chain.draw(count, moves)
            return *posterior.traits(positions), divergences

        return [np.stack(part) for part in zip(*parallel_map(of_chain, chains), strict=True)]

    moves = 1
    first_count = plan.draws or _LONG_DRAWS
    found = more(first_count, moves)
    while True:
        run = _diagnosed(posterior, *found)
        if plan.draws is None:
            run = _without_slow_start(posterior, found, run)
        count = found[0].shape[1]
        steps = _SHORT_STEPS if plan.short else _LONG_STEPS
        if _is_done(run, plan, count * moves * steps * _cost(posterior.pairs)):
            return run
        if count > max(first_count, _LONG_DRAWS // 2) * (1 if plan.short else 2):
            traits, shared, divergences = (values[:, count % 2 :] for values in found)
            found = [traits[:, 1::2], shared[:, 1::2], divergences[:, ::2] + divergences[:, 1::2]]
            moves *= 2
        further = more(found[0].shape[1] // 2, moves)
        found = [np.concatenate(both, axis=1) for both in zip(found, further, strict=True)]


def sample(
    ascent: Ascent,
    features: dict[int, Array],
    choose_dim: bool,
    opposites: bool,
    plan: Plan,
    parallel_map: Map,
    tick: Callable[[], object],
) -> Run:
    chain_count, draws, short, _ = plan
    likelihood = ascent.likelihood
    if not isinstance(likelihood, ExactLikelihood):
        likelihood = ExactLikelihood(likelihood.pairs, likelihood.family, map)
    order = np.argsort(-ascent.turn(), kind="stable")
    signs = _signs(ascent.signs[order], choose_dim, opposites, min(likelihood.pairs.shape) - 1)
    posterior = Posterior(likelihood, signs, features)
    points = ascent.gaussians()
    mean, sd = np.zeros((2, len(points.mean), 1 + len(signs)))
    columns = np.append(0, 1 + order)
    mean[:, : len(columns)] = points.mean[:, columns]
    sd[:] = START_SD
    sd[:, : len(columns)] = np.sqrt(points.variance[:, columns])
    mean[:, 0] += START_SD**2 * (len(signs) - len(order))
    rngs = ascent.rng.spawn(chain_count)
    stopped = threading.Event()

    def step() -> None:
        if stopped.is_set():
            raise KeyboardInterrupt
        tick()

    def begun(rng: np.random.Generator) -> Chain:
        starts = posterior.positions(rng.normal(mean, sd, (_STARTS, *mean.shape)), ascent.shared)
        chain = Chain(posterior, starts, _SHORT_STEPS if short else _LONG_STEPS, rng, step)
        chain.warm_up(_SHORT_WARM_UP + (draws or 0) // 8 if short else _LONG_WARM_UP)
        return chain

    try:
        return _until_done(posterior, list(parallel_map(begun, rngs)), plan, parallel_map)
    finally:
        stopped.set()  # so that an interrupt ends the chains on other threads too
