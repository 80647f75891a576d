"""The questions that a fitted predictor answers without reading the graph again."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, read_pairs
from nx_mc.network.pairs import ROLES, SOURCES, oriented
from nx_mc.support.arguments import Array, Node, Nodes, node_list, whole_number
from nx_mc.support.errors import warn
from nx_mc.support.selection import best_of

Scored: TypeAlias = tuple[Node, Node, float]
Recommendations: TypeAlias = dict[Node, list[tuple[Node, float]]]


def chosen_numbers(network: Network, nodes: Nodes | None, name: str = "nodes") -> Array:
    if nodes is None:
        return np.arange(len(network.nodes))
    chosen = node_list(network.index, nodes, name)
    return np.fromiter(map(network.index.__getitem__, chosen), np.int64)


def are_on_one_side(network: Network, nodes: Array, among: Array) -> bool:
    """Tell whether no pair of these nodes and partners lies across the sides of the graph."""
    if network.sides is None or not len(nodes) or not len(among):
        return False
    return not np.ptp(network.sides[np.append(nodes, among)])


def _searches(
    network: Network, nodes: Array, among: Nodes | None, both_ways: bool
) -> Iterator[tuple[int, Array, Array]]:
    """Yield a role, the places of the nodes in it, and those of the partners they may have.

    `both_ways` includes the role of target in a directed graph.
    """
    partners = None if among is None else np.sort(chosen_numbers(network, among, "among"))
    if partners is not None and are_on_one_side(network, nodes, partners):
        warn(
            "nodes= and among= are all on one side of the graph, where the model allows no link. "
            "For nodes that are alike, use trait_distance, or predictor=jaccard_coefficient."
        )
    if network.kind != "bipartite":
        for role in ROLES if both_ways and network.kind == "directed" else [SOURCES]:
            yield role, nodes, network.members[role] if partners is None else partners
        return
    assert network.sides is not None
    for role in ROLES:
        in_role = nodes[network.sides[nodes] == role]
        if partners is None:
            across = np.arange(len(network.members[1 - role]))
        else:
            across = network.place[partners[network.sides[partners] != role]]
        if len(in_role) or not len(nodes):
            yield role, network.place[in_role], across


class Ranker(ABC):
    """Scores the cells of a network, and lists the best of them by their nodes' labels."""

    @property
    @abstractmethod
    def network(self) -> Network: ...

    @property
    @abstractmethod
    def sentence(self) -> str:
        """The sentence that says what `chances` are the chances of."""

    @abstractmethod
    def score(self, i: Array, j: Array) -> Array:
        """Score the cells in rows `i` and columns `j`."""

    @abstractmethod
    def best_pairs(self, k: int) -> tuple[Array, Array]:
        """Find the cells of the `k` best candidates, best first."""

    @abstractmethod
    def best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        """Find node, partner and score of each node's `k` best candidates, best first."""

    @property
    def usual_nodes(self) -> Array:
        """The numbers of the nodes that get recommendations if none are named."""
        return np.arange(len(self.network.nodes))

    def chances(self, i: Array, j: Array) -> Array:
        """Give the chances of these cells. Unless a subclass differs, the scores are chances."""
        return self.score(i, j)

    def _of_pairs(self, of_cells: Callable[[Array, Array], Array], pairs: PairList) -> Array:
        has_cell, i, j = self.network.cells(*read_pairs(pairs, self.network.index, "pairs"))
        values = np.zeros(len(has_cell))
        values[has_cell] = of_cells(i, j)
        return values

    def scores(self, pairs: PairList) -> Array:
        return self._of_pairs(self.score, pairs)

    def probabilities(self, pairs: PairList) -> Array:
        return self._of_pairs(self.chances, pairs)

    def every_link(self) -> Iterator[Scored]:
        """Yield every candidate with its score, in the order of the rows."""
        pairs = self.network.pairs
        for i, j in pairs.blocks():
            is_candidate = pairs.candidate(i, j)
            i, j = i[is_candidate], j[is_candidate]
            yield from zip(*self.network.ends(i, j), self.score(i, j).tolist(), strict=True)

    def top_links(
        self, k: int = 10, nodes: Nodes | None = None, *, among: Nodes | None = None
    ) -> list[Scored]:
        network = self.network
        k = whole_number(k, "k", 0)
        if nodes is None and among is None:
            i, j = self.best_pairs(k)
        else:
            if nodes is None:
                nodes = node_list(network.index, among, "among")
                among = None
            searches = _searches(network, chosen_numbers(network, nodes), among, both_ways=True)
            ends = np.hstack(
                [
                    oriented(role, *self.best_partners(role, places, partners, k)[:2])
                    for role, places, partners in searches
                ]
            )
            i, j = np.unique(np.sort(ends, axis=0) if network.pairs.symmetric else ends, axis=1)
        scores = self.score(i, j)
        best = best_of(scores, k)
        return list(zip(*network.ends(i[best], j[best]), scores[best].tolist(), strict=True))

    def recommend(
        self, k: int = 10, nodes: Nodes | None = None, *, among: Nodes | None = None
    ) -> Recommendations:
        network = self.network
        k = whole_number(k, "k", 0)
        numbers = self.usual_nodes if nodes is None else chosen_numbers(network, nodes)
        found: Recommendations = {node: [] for node in network.labels(numbers)}
        for role, places, partners in _searches(network, numbers, among, both_ways=False):
            node_places, partner_places, scores = self.best_partners(role, places, partners, k)
            labels = (
                network.labels(network.members[role][node_places]),
                network.labels(network.members[1 - role][partner_places]),
            )
            for node, partner, score in zip(*labels, scores.tolist(), strict=True):
                found[node].append((partner, score))
        return found
