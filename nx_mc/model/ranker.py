"""The questions that a fitted predictor answers without reading the graph again."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, read_pairs
from nx_mc.network.pairs import ROLES, SOURCES, oriented
from nx_mc.support.arguments import Array, Node, Nodes, node_list, whole_number
from nx_mc.support.selection import best_of

Scored: TypeAlias = tuple[Node, Node, float]
Recommendations: TypeAlias = dict[Node, list[tuple[Node, float]]]


def chosen_numbers(network: Network, nodes: Nodes | None, name: str = "nodes") -> Array:
    if nodes is None:
        return np.arange(len(network.nodes))
    chosen = node_list(network.index, nodes, name)
    return np.fromiter(map(network.index.__getitem__, chosen), np.int64)


def _searches(
    network: Network, nodes: Array, among: Nodes | None, both_ways: bool
) -> Iterator[tuple[int, Array, Array]]:
    """A role, the places of the nodes in it, and those of the partners they may have.

    `both_ways` includes the role of target in a directed graph.
    """
    partners = np.sort(chosen_numbers(network, among, "among"))
    if network.kind == "bipartite":
        assert network.sides is not None
        for role in ROLES:
            own = nodes[network.sides[nodes] == role]
            yield role, network.place[own], network.place[partners[network.sides[partners] != role]]
    else:
        for role in ROLES if both_ways and network.kind == "directed" else [SOURCES]:
            yield role, nodes, partners


class Ranker(ABC):
    @property
    @abstractmethod
    def _network(self) -> Network: ...

    @abstractmethod
    def _score(self, i: Array, j: Array) -> Array:
        """Of the cells in rows `i` and columns `j`."""

    @abstractmethod
    def _best_pairs(self, k: int) -> tuple[Array, Array]:
        """The cells of the `k` best candidates, best first."""

    @abstractmethod
    def _best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        """Node, partner and score of each node's `k` best candidates, best first."""

    def scores(self, pairs: PairList) -> Array:
        """The score of each pair.

        Parameters
        ----------
        pairs : iterable of pairs of nodes

        Returns
        -------
        array
            With 0 for a pair that cannot link.

        Raises
        ------
        NodeNotFound
            If a node is not in the graph.
        """
        has_cell, i, j = self._network.cells(*read_pairs(pairs, self._network.index, "pairs"))
        scores = np.zeros(len(has_cell))
        scores[has_cell] = self._score(i, j)
        return scores

    def top_links(
        self, k: int = 10, nodes: Nodes | None = None, *, among: Nodes | None = None
    ) -> list[Scored]:
        """The best missing links.

        Parameters
        ----------
        k : int
        nodes, among : node or iterable of nodes, optional
            Only pairs that join one of `nodes` to one of `among`. Each is by default all nodes.

        Returns
        -------
        list of (u, v, score)
            The best first.
        """
        network, k = self._network, whole_number(k, "k", 0)
        if nodes is None and among is None:
            i, j = self._best_pairs(k)
        else:
            if nodes is None:
                nodes, among = node_list(network.index, among, "among"), None
            searches = _searches(network, chosen_numbers(network, nodes), among, both_ways=True)
            found = [(role, self._best_partners(role, a, b, k)) for role, a, b in searches]
            ends = np.hstack([oriented(role, own, other) for role, (own, other, _) in found])
            i, j = np.unique(np.sort(ends, axis=0) if network.pairs.symmetric else ends, axis=1)
        scores = self._score(i, j)
        best = best_of(scores, k)
        return list(zip(*network.ends(i[best], j[best]), scores[best].tolist(), strict=True))

    def recommend(
        self, k: int = 10, nodes: Nodes | None = None, *, among: Nodes | None = None
    ) -> Recommendations:
        """For each node, its best new partners; in a directed graph, targets.

        Parameters
        ----------
        k : int
        nodes : node or iterable of nodes, optional
            By default all.
        among : node or iterable of nodes, optional
            The partners to choose from.

        Returns
        -------
        dict
            From each node to a list of (partner, score), the best first.
        """
        network, k = self._network, whole_number(k, "k", 0)
        numbers = chosen_numbers(network, nodes)
        found: Recommendations = {node: [] for node in network.labels(numbers)}
        for role, places, partners in _searches(network, numbers, among, both_ways=False):
            own, other, scores = self._best_partners(role, places, partners, k)
            labels = (
                network.labels(network.members[role][own]),
                network.labels(network.members[1 - role][other]),
            )
            for node, partner, score in zip(*labels, scores.tolist(), strict=True):
                found[node].append((partner, score))
        return found
