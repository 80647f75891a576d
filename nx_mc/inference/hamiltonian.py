"""Hamiltonian Monte Carlo (Duane et al. 1987; Neal 2011), with trajectories of random length.

Masses may not depend on the position. So each move draws *anchors* near the log scales, as
auxiliary variables, and takes its masses from those.
"""

from collections.abc import Callable
from math import exp, log

import numpy as np

from nx_mc.density.joint import Joint, Scratch, hyper_rows, potential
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
_WINDOWS = (0.2, 0.4, 0.4)  # shares of the warm-up; masses are learnt after all but the last
_BATCH_WORK = 50_000_000  # pairs over all steps, after which Python sees an interrupt


@inlined
def _tether(joint: Joint, position: Array, anchors: Array, gradient: Array) -> float:
    """The potential that holds the log scales near their anchors. Its gradient is added."""
    first = hyper_rows(joint)[0] + 1
    value = 0.0
    for k in range(len(anchors)):
        offset = (position[first + k] - anchors[k]) / ANCHOR_SD
        value += offset * offset / 2
        gradient[first + k] += offset / ANCHOR_SD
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


@compiled
def _moves(
    joint: Joint,
    scratch: Scratch,
    masses: Masses,
    states: Array,
    noise: tuple[Array, Array, Array, Array],
    steps: int,
    log_step: float,
    gains: Array,
) -> tuple[float, int]:
    """Fill each of `states` (moves + 1, 2, size), a position and its gradient, from the one before.

    Gives the log step, learnt by stochastic approximation with these `gains` (moves,), and the
    number of divergences.
    """
    momenta, of_recentring, anchors, uniforms = noise
    first_scale = hyper_rows(joint)[0] + 1
    divergences = 0
    for move in range(len(gains)):
        last = states[move]
        state = states[move + 1]
        recentre(joint, last[0], scratch, of_recentring[move])
        for at in range(0, last.size, LANES):
            store(state, at, load(last, at))
        for k in range(anchors.shape[1]):
            anchors[move, k] = state[0, first_scale + k] + ANCHOR_SD * anchors[move, k]
        follow(masses, anchors[move], first_scale)
        count = round(steps * (0.5 + uniforms[move, 0]))
        step = exp(log_step) * (0.7 + 0.6 * uniforms[move, 1])
        error = _leapfrog(
            joint, scratch, state, momenta[move], masses.scales, anchors[move], step, count
        )
        chance = exp(min(-error, 0.0)) if abs(error) < _DIVERGENT else 0.0
        divergences += not abs(error) < _DIVERGENT
        if not uniforms[move, 2] < chance:
            for at in range(0, last.size, LANES):
                store(state, at, load(last, at))
        log_step += gains[move] * (chance - _ACCEPTANCE)
    return log_step, divergences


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
        self.divergences = 0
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

    def _run(self, gains: Array) -> Array:
        """A position and its gradient for each move."""
        posterior = self._posterior
        rng = self._rng
        states = aligned(len(gains) + 1, *self._state.shape)
        states[0] = self._state
        work = self._steps * (posterior.pairs.size + 1000)
        for part in cuts(len(gains), max(_BATCH_WORK // work, 1)):
            count = part.stop - part.start
            momenta = aligned(count, states.shape[2])
            momenta[:, posterior.free] = rng.standard_normal((count, posterior.free.sum()), "f")
            noise = (
                momenta,
                rng.standard_normal((count, *noise_shape(posterior.joint))),
                rng.standard_normal((count, len(posterior.signs))),
                rng.random((count, 3)),
            )
            arrays = posterior.joint, self._scratch, self._masses, states[part.start :], noise
            self._log_step, divergences = _moves(*arrays, self._steps, self._log_step, gains[part])
            self.divergences += divergences
            self._tick()
        self._state = states[-1].copy()
        return states[1:]

    def warm_up(self, moves: int) -> None:
        for window, share in enumerate(_WINDOWS, 1):
            states = self._run(2 / (3 + np.arange(max(round(share * moves), 8))) ** 0.75)
            if window < len(_WINDOWS):
                self._masses = Masses.of(self._posterior, states[:, 0], states[:, 1])
        self.divergences = 0

    def draw(self, count: int, moves: int) -> Array:
        """So many positions, with so many moves to each."""
        parts = cuts(count, max(_BATCH_WORK // (4 * moves * self._state.size), 1))
        positions = aligned(count, self._state.shape[1])
        for part in parts:
            positions[part] = self._run(np.zeros(len(positions[part]) * moves))[
                moves - 1 :: moves, 0
            ]
        return positions
