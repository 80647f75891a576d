"""The questions that a fitted predictor answers without reading the graph again."""

from abc import ABC, abstractmethod
from typing import TypeAlias

import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, read_pairs
from nx_mc.network.pairs import ROLES, SOURCES, oriented
from nx_mc.support.arguments import Array, Node, Nodes, node_list, whole_number

Scored: TypeAlias = tuple[Node, Node, float]
Recommendations: TypeAlias = dict[Node, list[tuple[Node, float]]]


def chosen_numbers(network: Network, nodes: Nodes | None) -> Array:
    if nodes is None:
        return np.arange(len(network.nodes))
    return np.fromiter(
        map(network.index.__getitem__, node_list(network.index, nodes, "nodes")), np.int64
    )


def places_by_role(network: Network, numbers: Array, both_ways: bool) -> list[tuple[int, Array]]:
    """The rows and the columns of these nodes. `both_ways` includes a directed graph's columns."""
    if network.kind == "bipartite":
        assert network.sides is not None
        return [(role, network.place[numbers[network.sides[numbers] == role]]) for role in ROLES]
    return [
        (role, numbers)
        for role in (ROLES if both_ways and network.kind == "directed" else [SOURCES])
    ]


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
    def _best_partners(self, role: int, nodes: Array, k: int) -> tuple[Array, Array, Array]:
        """Node, partner and score of each node's `k` best candidates, best first."""

    def scores(self, pairs: PairList) -> Array:
        """The score of each pair, as an array; 0 for a pair that cannot link."""
        has_cell, i, j = self._network.cells(*read_pairs(pairs, self._network.index, "pairs"))
        scores = np.zeros(len(has_cell))
        scores[has_cell] = self._score(i, j)
        return scores

    def top_links(self, k: int = 10, nodes: Nodes | None = None) -> list[Scored]:
        """The `k` best missing links as `(u, v, score)`; with `nodes`, those with an end there."""
        network, k = self._network, whole_number(k, "k", 0)
        if nodes is None:
            i, j = self._best_pairs(k)
        else:
            places = places_by_role(network, chosen_numbers(network, nodes), both_ways=True)
            ends = np.hstack(
                [oriented(r, *self._best_partners(r, own, k)[:2]) for r, own in places]
            )
            i, j = np.unique(np.sort(ends, axis=0) if network.pairs.symmetric else ends, axis=1)
        scores = self._score(i, j)
        best = np.argsort(-scores, kind="stable")[:k]
        return list(zip(*network.ends(i[best], j[best]), scores[best].tolist(), strict=True))

    def recommend(self, k: int = 10, nodes: Nodes | None = None) -> Recommendations:
        """For each node, its `k` best new partners as `(partner, score)`; if directed, targets."""
        network, k = self._network, whole_number(k, "k", 0)
        numbers = chosen_numbers(network, nodes)
        found: Recommendations = {node: [] for node in network.labels(numbers)}
        for role, places in places_by_role(network, numbers, both_ways=False):
            own, other, scores = self._best_partners(role, places, k)
            labels = (
                network.labels(network.members[role][own]),
                network.labels(network.members[1 - role][other]),
            )
            for node, partner, score in zip(*labels, scores.tolist(), strict=True):
                found[node].append((partner, score))
        return found
