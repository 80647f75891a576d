"""A fitted predictor's lists for a graph that may have gained links since the fit."""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from nx_mc.model.ranker import Ranker
from nx_mc.network.arcs import GraphReader
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains
from nx_mc.support.errors import InputError, UnknownNodeError
from nx_mc.support.selection import best_by_group


@dataclass(frozen=True, eq=False)
class _Grown(Ranker):
    """Asks the `fitted` ranker for longer lists, and drops the `added` cells, which are codes."""

    fitted: Ranker
    added: Array

    @property
    def network(self) -> Network:
        return self.fitted.network

    @property
    def sentence(self) -> str:
        return self.fitted.sentence

    @property
    def usual_nodes(self) -> Array:
        return self.fitted.usual_nodes

    def score(self, i: Array, j: Array) -> Array:
        return self.fitted.score(i, j)

    def _is_added(self, i: Array, j: Array) -> Array:
        return contains(self.added, self.network.pairs.code(i, j))

    def best_pairs(self, k: int) -> tuple[Array, Array]:
        i, j = self.fitted.best_pairs(k + len(self.added))
        kept = np.flatnonzero(~self._is_added(i, j))[:k]
        return i[kept], j[kept]

    def best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        ends = np.divmod(self.added, self.network.pairs.shape[1])
        spare = int(np.bincount(ends[role]).max())
        node, partner, scores = self.fitted.best_partners(role, nodes, partners, k + spare)
        kept = np.flatnonzero(~self._is_added(*oriented(role, node, partner)))
        best = kept[best_by_group(node[kept], scores[kept], k)]
        return node[best], partner[best], scores[best]


def _present_links(network: Network, G: nx.Graph) -> Pairs:
    reader = GraphReader(G)
    for node in reader.nodes:
        if node not in network.index:
            raise UnknownNodeError(
                f"The fitted predictor does not know the node {node!r}. Fit this graph, or use "
                "forecast for new nodes."
            )
    return reader.into(replace(network, weight=None, terms=(), sightings=None)).pairs


def in_graph(ranker: Ranker, G: nx.Graph) -> Ranker:
    """Make a fitted ranker list only the pairs that are unlinked in `G`."""
    fitted = ranker.network.pairs
    present = _present_links(ranker.network, G)
    if not contains(present.present, fitted.observed).all():
        raise InputError(
            "The predictor was fitted on links that this graph lacks, so it would pass over them. "
            "Fit this graph."
        )
    added = np.setdiff1d(present.present, fitted.present)
    return _Grown(ranker, added) if len(added) else ranker
