"""Links drawn at random from a fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nx_mc.model.state import State
from nx_mc.model.what_if import at_value
from nx_mc.network.terms import ReverseArcs
from nx_mc.support.arguments import Array
from nx_mc.support.imports import filters_kept

_TILT_PAIRS = 200_000  # non-links; more are sampled
_MOST_TILT = 30.0


def _given_reverse(state: State, exists: int) -> State:
    terms = tuple(
        at_value(term, exists) if isinstance(term.values, ReverseArcs) else term
        for term in state.network.terms
    )
    return replace(state, network=replace(state.network, terms=terms))


def _dyad_chances(given: list[State], i: Array, j: Array) -> Array:
    """(4, dyads): the chances of no arc, of i -> j alone, of j -> i alone, and of both.

    `given` has the fit without the reverse arc and with it. The first arc's margin is the one that
    those conditional chances leave unchanged.
    """
    forth, back = ([fit.probabilities(*ends) for fit in given] for ends in ((i, j), (j, i)))
    back = [chances * (i < j) for chances in back]  # a self-loop is one arc
    lift = (forth[1] - forth[0]) * (i < j)
    first = (forth[0] + lift * back[0]) / np.maximum(1 - lift * (back[1] - back[0]), 1e-12)
    first = np.clip(first, 0, 1)
    margins = [1 - first, first, 1 - first, first]
    return np.multiply(margins, [1 - back[0], 1 - back[1], back[0], back[1]])


def _tilted(chances: Array, tilt: float) -> Array:
    """Multiply the odds that each dyad has any arc by exp(tilt)."""
    tilted = chances * np.exp([0, tilt, tilt, tilt])[:, None]
    return tilted / tilted.sum(axis=0)


def _matching_tilt(state: State, given: list[State]) -> float:
    """Find the tilt at which the dyads expect as many arcs as the graph has.

    The fit knows only each arc's chance given its reverse. Where nearly all arcs are returned,
    those chances say next to nothing of how many dyads are linked at all.
    """
    pairs = state.network.pairs
    *non_links, stands_for = pairs.non_links(_TILT_PAIRS, np.random.default_rng(0))
    i, j = np.hstack([pairs.links, non_links])
    weights = np.where(pairs.linked(i, j), 1, stands_for)
    chances = _dyad_chances(given, np.minimum(i, j), np.maximum(i, j))
    alone = np.where(i <= j, 1, 2)

    def surplus(tilt: float) -> float:
        tilted = _tilted(chances, tilt)
        return float(weights @ (tilted[alone, np.arange(len(i))] + tilted[3]) - len(pairs.links[0]))

    if surplus(-_MOST_TILT) * surplus(_MOST_TILT) > 0:  # as in a complete graph
        return 0.0
    with filters_kept():
        from scipy.optimize import brentq

    return float(brentq(surplus, -_MOST_TILT, _MOST_TILT, xtol=1e-3))


def _by_dyads(state: State, rng: np.random.Generator) -> Iterator[Array]:
    """Draw the two arcs between each two nodes together."""
    given = [_given_reverse(state, exists) for exists in (0, 1)]
    tilt = _matching_tilt(state, given)
    for i, j in state.network.pairs.blocks():
        i, j = i[i <= j], j[i <= j]
        bounds = _tilted(_dyad_chances(given, i, j), tilt).cumsum(axis=0)[:3]
        outcome = (rng.random(len(i)) >= bounds).sum(axis=0)
        first, second = outcome % 2 == 1, outcome >= 2
        yield np.hstack([[i[first], j[first]], [j[second], i[second]]])


def has_reciprocity(state: State) -> bool:
    return any(isinstance(term.values, ReverseArcs) for term in state.network.terms)


def with_every_node(ends: Array, chances: Array, linked: Array, rng: np.random.Generator) -> Array:
    """Mark the linked pairs, once each node without a link has taken one that others can spare.

    A file lists only nodes with links, and a fit expects as many links as the file has.
    """
    size = ends.max() + 1
    linked = linked.copy()
    degree = np.bincount(ends[:, linked].ravel(), minlength=size)
    near = np.flatnonzero((degree[ends] == 0).any(axis=0) & (chances > 0))
    near = near[np.argsort(rng.exponential(size=len(near)) / chances[near])]
    firsts = np.unique(ends[:, near].T.ravel(), return_index=True)[1] // 2
    links = np.flatnonzero(linked)
    moved = 0
    for pair in near[np.unique(firsts)]:
        if not degree[ends[:, pair]].all():
            linked[pair] = True
            degree[ends[:, pair]] += 1
            moved += 1
    for pair in links[np.argsort(rng.exponential(size=len(links)) / (1.001 - chances[links]))]:
        if not moved:
            break
        if degree[ends[:, pair]].min() > 1:
            linked[pair] = False
            degree[ends[:, pair]] -= 1
            moved -= 1
    return linked


def draw_links(state: State, rng: np.random.Generator) -> tuple[Array, Array]:
    """The cells of a new graph's links."""
    if has_reciprocity(state):
        found = list(_by_dyads(state, rng))
    else:
        blocks = map(np.stack, state.network.pairs.blocks())
        found = [
            block[:, rng.random(block.shape[1]) < state.probabilities(*block)] for block in blocks
        ]
    i, j = np.hstack(found)
    return i, j
