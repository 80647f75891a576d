"""Links drawn at random from a fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nx_mc.model.state import State
from nx_mc.network.terms import EndValues, ReverseArcs
from nx_mc.support.arguments import Array


def _given_reverse(state: State, exists: int) -> State:
    half = np.full(len(state.network.nodes), exists / 2)
    terms = tuple(
        replace(term, values=EndValues("sum", half, half))
        if isinstance(term.values, ReverseArcs)
        else term
        for term in state.network.terms
    )
    return replace(state, network=replace(state.network, terms=terms))


def _by_dyads(state: State, rng: np.random.Generator) -> Iterator[Array]:
    """One arc from its margin in the pair's joint distribution; then the other, given that one."""
    given = [_given_reverse(state, exists) for exists in (0, 1)]
    for i, j in state.network.pairs.blocks():
        i, j = i[i <= j], j[i <= j]
        forth, back = ([own.probabilities(*ends) for own in given] for ends in ((i, j), (j, i)))
        lift = (forth[1] - forth[0]) * (i < j)
        margin = (forth[0] + lift * back[0]) / np.maximum(1 - lift * (back[1] - back[0]), 1e-12)
        first = rng.random(len(i)) < margin
        second = (rng.random(len(i)) < np.where(first, back[1], back[0])) & (i < j)
        yield np.hstack([[i[first], j[first]], [j[second], i[second]]])


def has_reciprocity(state: State) -> bool:
    return any(isinstance(term.values, ReverseArcs) for term in state.network.terms)


def with_every_node(ends: Array, chances: Array, linked: Array, rng: np.random.Generator) -> Array:
    """Which pairs are linked, once each node without a link has taken one that others can spare.

    A file lists only nodes with links, and a fit expects as many links as the file has.
    """
    size, linked = ends.max() + 1, linked.copy()
    degree = np.bincount(ends[:, linked].ravel(), minlength=size)
    near = np.flatnonzero((degree[ends] == 0).any(axis=0) & (chances > 0))
    near = near[np.argsort(rng.exponential(size=len(near)) / chances[near])]
    firsts = np.unique(ends[:, near].T.ravel(), return_index=True)[1] // 2
    links, moved = np.flatnonzero(linked), 0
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
        found = [own[:, rng.random(own.shape[1]) < state.probabilities(*own)] for own in blocks]
    i, j = np.hstack(found)
    return i, j
