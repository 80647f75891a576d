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


def draw_links(state: State, rng: np.random.Generator) -> tuple[Array, Array]:
    """The cells of a new graph's links."""
    if any(isinstance(term.values, ReverseArcs) for term in state.network.terms):
        found = list(_by_dyads(state, rng))
    else:
        blocks = map(np.stack, state.network.pairs.blocks())
        found = [own[:, rng.random(own.shape[1]) < state.probabilities(*own)] for own in blocks]
    i, j = np.hstack(found)
    return i, j
