"""The forecast probabilities as a `Ranker`, whose lists hold the pairs with a new node."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nx_mc.model.ranker import Ranker, Scored
from nx_mc.model.search import RECORDED
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pairs import ROLES, SOURCES, TARGETS, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.errors import InputError
from nx_mc.support.selection import best_by_group, best_of

_CELLS = 2**20  # looked at in one step of a search


@dataclass(frozen=True, eq=False)
class ForecastRanker(Ranker):
    """Ranks the cells of the `joined` network, in which the new nodes follow those of `state`.

    For each role, `blocks` has the probabilities between its new nodes and all their partners. A
    block is empty if that role was not forecast.
    """

    state: State
    joined: Network
    blocks: tuple[Array, Array]

    @property
    def network(self) -> Network:
        return self.joined

    @property
    def sentence(self) -> str:
        return f"The probability is {RECORDED}."

    @property
    def usual_nodes(self) -> Array:
        return np.arange(len(self.state.network.nodes), len(self.joined.nodes))

    def forecast(self, i: Array, j: Array) -> Array:
        """Look up cells in the blocks, with NaN for those that are in neither."""
        if self.joined.pairs.symmetric:
            i, j = np.maximum(i, j), np.minimum(i, j)
        values = np.full(len(i), np.nan)
        for role in (TARGETS, SOURCES):  # where both have a cell, that of the sources stands
            nodes, partners = oriented(role, i, j)
            rows = nodes - self.state.network.pairs.shape[role]
            inside = (rows >= 0) & (rows < len(self.blocks[role]))
            values[inside] = self.blocks[role][rows[inside], partners[inside]]
        return values

    def score(self, i: Array, j: Array) -> Array:
        """Give the forecast or, between two fitted nodes, the model's probability."""
        values = np.where(self.joined.pairs.possible(i, j), self.forecast(i, j), 0)
        rows, cols = self.state.network.pairs.shape
        is_fitted = (i < rows) & (j < cols)
        if is_fitted.any():
            values[is_fitted] = self.state.probabilities(i[is_fitted], j[is_fitted])
        if (left := np.flatnonzero(np.isnan(values))[:1]).size:
            (u,), (v,) = self.joined.ends(i[left], j[left])
            raise InputError(
                f"The pair {(u, v)!r} was not forecast, as side= rules out its new node's role. "
                "Forecast again without side=."
            )
        return values

    def _candidates(self) -> Iterator[tuple[Array, Array, Array]]:
        """Yield rows, columns and probabilities of the unlinked pairs, each pair once."""
        pairs = self.joined.pairs
        fitted = self.state.network.pairs.shape
        for role in ROLES:
            block = self.blocks[role]
            if role == TARGETS and len(self.blocks[SOURCES]):
                block = block[:, : fitted[SOURCES]]  # the rest came with the new sources
            for part in cuts(len(block), max(_CELLS // max(block.shape[1], 1), 1)):
                rows, partners = np.indices(block[part].shape).reshape(2, -1)
                i, j = oriented(role, rows + part.start + fitted[role], partners)
                wanted = pairs.candidate(i, j) & ((j < i) | (not pairs.symmetric))
                yield i[wanted], j[wanted], block[part].ravel()[wanted]

    def every_link(self) -> Iterator[Scored]:
        for i, j, chances in self._candidates():
            yield from zip(*self.joined.ends(i, j), chances.tolist(), strict=True)

    def best_pairs(self, k: int) -> tuple[Array, Array]:
        found = [np.empty((2, 0), np.int64)]
        for i, j, chances in self._candidates():
            found.append(np.stack([i, j])[:, best_of(chances, k)])
        i, j = np.hstack(found)
        best = best_of(self.forecast(i, j), k)
        return i[best], j[best]

    def best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        found = [(nodes[:0], nodes[:0], np.empty(0))]
        for part in cuts(len(nodes), max(_CELLS // max(len(partners), 1), 1)):
            node = np.repeat(nodes[part], len(partners))
            partner = np.tile(partners, len(nodes[part]))
            cells = oriented(role, node, partner)
            chances = np.where(self.joined.pairs.candidate(*cells), self.forecast(*cells), np.nan)
            best = best_by_group(node, chances, k)
            found.append((node[best], partner[best], chances[best]))
        node, partner, chances = map(np.concatenate, zip(*found, strict=True))
        return node, partner, chances
