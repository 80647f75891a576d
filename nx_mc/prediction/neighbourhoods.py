"""The rules for one pair, from its ends' neighbours alone."""

from collections.abc import Callable, Hashable, Iterator
from math import fsum, inf, log
from typing import Any

import networkx as nx

from nx_mc.network.checks import check_unused_weights
from nx_mc.support.arguments import Node


def _others(adjacency: Any, node: Node) -> set[Hashable]:
    near = set(iter(adjacency[node]))
    near.discard(node)
    return near


class Neighbourhood:
    """The neighbours of a pair `u`, `v`. The pair is `across` if it joins the two sides of a graph.

    Self-loops count as in NetworkX, but not in a directed graph or in the paths between sides.
    """

    def __init__(self, G: nx.Graph, u: Node, v: Node, across: bool) -> None:
        self.is_directed = G.is_directed()
        self.out = G._adj
        self.into = G._pred if self.is_directed else G._adj
        self.across = across
        self.u = u
        self.v = v
        self.of_u = _others(self.out, u)
        self.of_v = _others(self.into, v)
        edges = [*self.out[u].values(), *self.into[v].values()]
        check_unused_weights(
            [d for keys in edges for d in keys.values()] if G.is_multigraph() else edges
        )

    def _partners(self, node: Node) -> int:
        near = self.out[node]
        return len(near) - (node in near) if type(near) is dict else len(_others(self.out, node))

    def _has_loop(self, node: Node) -> bool:
        return not self.is_directed and node in self.out[node]

    def _degree(self, node: Node) -> int:
        return self._partners(node) + 2 * self._has_loop(node)

    def _three_steps(self) -> Iterator[tuple[Node, Node]]:
        last = self.of_v - {self.u}
        return ((a, b) for a in self.of_u - {self.v} for b in last.intersection(self.out[a]))

    def _sum_across(self, weight: Callable[[int], float]) -> float:
        return fsum(
            weight(self._partners(a)) * weight(self._partners(b)) for a, b in self._three_steps()
        )

    def count(self) -> int:
        return sum(1 for _ in self._three_steps()) if self.across else len(self.of_u & self.of_v)

    def jaccard(self) -> float:
        common = self.count()
        if self.across:
            onward = sum(self._partners(node) - 1 for node in (*self.of_u, *self.of_v))
            return common / max(onward - common, 1)
        looped = filter(self._has_loop, (self.u, self.v))
        return common / max(len(self.of_u.union(self.of_v, looped)), 1)

    def resource_allocation(self) -> float:
        if self.across:
            return self._sum_across(lambda partners: 1 / partners)
        return fsum(1 / max(self._degree(node), 1) for node in self.of_u & self.of_v)

    def adamic_adar(self) -> float:
        if self.across:
            return self._sum_across(lambda partners: 1 / log(max(partners, 2)))
        degrees = (
            self._degree(node) + (len(_others(self.into, node)) if self.is_directed else 0)
            for node in self.of_u & self.of_v
        )
        return fsum(1 / log(degree) if degree > 1 else inf for degree in degrees)

    def product(self) -> int:
        return self._degree(self.u) * (len(self.of_v) + 2 * self._has_loop(self.v))
