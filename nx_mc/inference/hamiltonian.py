"""Hamiltonian Monte Carlo (Duane et al. 1987; Neal 2011), with trajectories of random length.

Masses may not depend on the position. So each move draws *anchors* near the log scales and the
log dispersion, as auxiliary variables, and takes its masses and its step from those.

A trajectory that fails all the same is tried again with shorter steps. This *delayed rejection*
(Modi, Barnett and Carpenter 2024) is exact, because the retry stands only if the way back would
fail too.
"""

from collections.abc import Callable
from math import exp, log

import numpy as np

from nx_mc.density.joint import HYPER_ROWS, Joint, Scratch, hyper_rows, potential
from nx_mc.density.posterior import Posterior
from nx_mc.density.recentring import noise_shape, recentre
from nx_mc.inference.masses import ANCHOR_SD, Masses, follow
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.compiled import compiled, inlined
from nx_mc.support.lanes import LANES, aligned, load, store, total

_ACCEPTANCE = 0.8  # aimed at
_FIRST_STEP = 0.1
_DIVERGENT = 1000.0  # an error in the energy
_FAILED = 15.0  # from this error on, a trajectory is tried again
_MOST_SHAPE = 4.0  # above the usual log dispersion; counts are Poisson by then
_FINER = 4  # with steps so many times shorter
_WINDOWS = (0.2, 0.4, 0.4)  # shares of the warm-up; masses are learnt after all but the last
_BATCH_WORK = 50_000_000  # pairs over all steps, after which Python sees an interrupt


@inlined
def _anchored(joint: Joint, number: int) -> int:
    """Give the entry of a position that has this anchor: a log scale or, last, the shape."""
    first, row = hyper_rows(joint)
    return first + (1 + number if number < len(joint.signs) - 1 else HYPER_ROWS * row)


@inlined
def _tether(joint: Joint, position: Array, anchors: Array, gradient: Array) -> float:
    """The potential that holds some entries near their anchors. Its gradient is added."""
    value = 0.0
    for k in range(len(anchors)):
        entry = _anchored(joint, k)
        offset = (position[entry] - anchors[k]) / ANCHOR_SD
        value += offset * offset / 2
        gradient[entry] += offset / ANCHOR_SD
    return value


@inlined
def _leapfrog(
    joint: Joint,
    scratch: Scratch,
    state: Array,
    momentum: Array,
    scales: Array,
    anchors: Array,
    step: float,
    steps: int,
) -> float:
    """Move `state`, a position and its gradient; give the change in the energy.

    Momenta are in units of their standard deviations, whose inverses are `scales`.
    """
    position = state[0]
    gradient = state[1]
    change = 0.0
    for number in range(steps + 1):
        end = (number == steps) - (number == 0)
        value = potential(joint, position, scratch, abs(end), gradient)
        change += end * (value + _tether(joint, position, anchors, gradient))
        kick = step / (1 + abs(end))
        for at in range(0, len(momentum), LANES):
            before = load(momentum, at)
            after = before - kick * load(scales, at) * load(gradient, at)
            store(momentum, at, after)
            if end <= 0:
                store(position, at, load(position, at) + step * load(scales, at) * after)
            if end:
                counted = after if end > 0 else before
                change += end * total(counted * counted) / 2
    return change


@inlined
def _copy(source: Array, target: Array, factor: float) -> None:
    for at in range(0, source.size, LANES):
        store(target, at, factor * load(source, at))


@compiled
def _moves(
    joint: Joint,
    scratch: Scratch,
    masses: Masses,
    states: Array,
    noise: tuple[Array, Array, Array, Array],
    spare: Array,
    diverged: Array,
    steps: int,
    log_step: float,
    gains: Array,
) -> float:
    """Fill each of `states` (moves + 1, 2, size), a position and its gradient, from the one before.

    `spare` (2, 2, size) is room for a state and a momentum, and `diverged` (moves,) is filled in.
    Gives the log step, learnt by stochastic approximation with these `gains` (moves,).
    """
    momenta, of_recentring, anchors, uniforms = noise
    first_scale = hyper_rows(joint)[0] + 1
    momentum = spare[1, 0]
    for move in range(len(gains)):
        last = states[move]
        state = states[move + 1]
        recentre(joint, last[0], scratch, of_recentring[move])
        for k in range(anchors.shape[1]):
            anchors[move, k] = last[0, _anchored(joint, k)] + ANCHOR_SD * anchors[move, k]
        follow(masses, anchors[move, :-1], first_scale)
        # The nearer counts are to Poisson, the more they pin the traits down.
        stiffness = exp(min(max(anchors[move, -1] - masses.usual_shape, 0.0), _MOST_SHAPE) / 2)
        count = round(steps * (0.5 + uniforms[move, 0]) * min(stiffness, 2.0))
        step = exp(log_step) * (0.7 + 0.6 * uniforms[move, 1]) / stiffness
        is_accepted = False
        # The first attempt; the retry; and the first attempt as it would be made on the way back.
        for attempt in range(3):
            moved = spare[0] if attempt == 2 else state
            _copy(state if attempt == 2 else last, moved, 1.0)
            _copy(momentum if attempt == 2 else momenta[move], momentum, 1.0 - 2 * (attempt == 2))
            finer = _FINER if attempt == 1 else 1
            path = masses.scales, anchors[move], step / finer, count * finer
            error = _leapfrog(joint, scratch, moved, momentum, *path)
            has_failed = not abs(error) < _FAILED
            if attempt == 2:
                is_accepted = has_failed
                break
            chance = 0.0 if has_failed else exp(min(-error, 0.0))
            is_accepted = uniforms[move, 2] < chance
            if attempt == 0:
                log_step += gains[move] * (chance - _ACCEPTANCE)
                if not has_failed or gains[move]:  # while warming up, the step shortens instead
                    break
            else:
                diverged[move] = not abs(error) < _DIVERGENT
                if not is_accepted:
                    break
        if not is_accepted:
            _copy(last, state, 1.0)
    return log_step


class Chain:
    """It starts at the first of `starts`; the gradients at all of them give its first masses."""

    def __init__(
        self,
        posterior: Posterior,
        starts: Array,
        steps: int,
        rng: np.random.Generator,
        tick: Callable[[], object],
    ) -> None:
        self._posterior = posterior
        self._scratch = posterior.scratch()
        self._steps = steps
        self._rng = rng
        self._tick = tick
        self._log_step = log(_FIRST_STEP)
        gradients = aligned(*starts.shape)
        for position, gradient in zip(starts, gradients, strict=True):
            potential(posterior.joint, position, self._scratch, 1, gradient)
        self._masses = Masses.of(posterior, starts, gradients - gradients.mean(axis=0))
        self._state = np.stack([starts[0], gradients[0]])

    def _run(self, gains: Array) -> tuple[Array, Array]:
        """Give a position and its gradient for each move, and mark the moves that diverged."""
        posterior = self._posterior
        rng = self._rng
        states = aligned(len(gains) + 1, *self._state.shape)
        states[0] = self._state
        spare = aligned(2, *self._state.shape)
        diverged = np.zeros(len(gains), dtype=bool)
        work = self._steps * (posterior.pairs.size + 1000)
        for part in cuts(len(gains), max(_BATCH_WORK // work, 1)):
            count = part.stop - part.start
            momenta = aligned(count, states.shape[2])
            momenta[:, posterior.free] = rng.standard_normal((count, posterior.free.sum()), "f")
            noise = (
                momenta,
                rng.standard_normal((count, *noise_shape(posterior.joint))),
                rng.standard_normal((count, len(posterior.signs) + 1)),
                rng.random((count, 3)),
            )
            arrays = posterior.joint, self._scratch, self._masses, states[part.start :], noise
            tuning = self._steps, self._log_step, gains[part]
            self._log_step = _moves(*arrays, spare, diverged[part], *tuning)
            self._tick()
        self._state = states[-1].copy()
        return states[1:], diverged

    def warm_up(self, moves: int) -> None:
        for window, share in enumerate(_WINDOWS, 1):
            states = self._run(2 / (3 + np.arange(max(round(share * moves), 8))) ** 0.75)[0]
            if window < len(_WINDOWS):
                self._masses = Masses.of(self._posterior, states[:, 0], states[:, 1])

    def draw(self, count: int, moves: int) -> tuple[Array, Array]:
        """Give so many positions, with so many moves to each; and the divergences on the way."""
        parts = cuts(count, max(_BATCH_WORK // (4 * moves * self._state.size), 1))
        positions = aligned(count, self._state.shape[1])
        divergences = np.empty(count, np.int64)
        for part in parts:
            states, diverged = self._run(np.zeros((part.stop - part.start) * moves))
            positions[part] = states[moves - 1 :: moves, 0]
            divergences[part] = diverged.reshape(-1, moves).sum(axis=1)
        return positions, divergences
