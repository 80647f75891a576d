"""The baselines for one pair, from its ends' neighbours alone."""

from collections.abc import Hashable, Iterator
from math import fsum
from typing import Any

import networkx as nx

from nx_mc.network.checks import check_unused_weights
from nx_mc.support.arguments import Node


def _others(adjacency: Any, node: Node) -> set[Hashable]:
    near = set(iter(adjacency[node]))
    near.discard(node)
    return near


class Neighbourhood:
    """The neighbours of a pair `u`, `v`. Self-loops are left out, as in `Paths`."""

    def __init__(self, G: nx.Graph, u: Node, v: Node, two_sided: bool) -> None:
        self.out = G._adj
        self.two_sided = two_sided
        self.u = u
        self.v = v
        into = G._pred if G.is_directed() else G._adj
        self.a = _others(self.out, u)
        self.b = _others(into, v)
        edges = [*self.out[u].values(), *into[v].values()]
        check_unused_weights(
            [d for keys in edges for d in keys.values()] if G.is_multigraph() else edges
        )

    def _degree(self, node: Node) -> int:
        near = self.out[node]
        return len(near) - (node in near) if type(near) is dict else len(_others(self.out, node))

    def _three_steps(self) -> Iterator[tuple[Node, Node]]:
        last = self.b - {self.u}
        return ((a, b) for a in self.a - {self.v} for b in last.intersection(self.out[a]))

    def count(self) -> int:
        return sum(1 for _ in self._three_steps()) if self.two_sided else len(self.a & self.b)

    def jaccard(self) -> float:
        common = self.count()
        either = len(self.a) + len(self.b)
        if self.two_sided:
            either = sum(self._degree(node) - 1 for node in (*self.a, *self.b))
        return common / max(either - common, 1)

    def resource_allocation(self) -> float:
        if self.two_sided:
            return fsum(1 / (self._degree(a) * self._degree(b)) for a, b in self._three_steps())
        return fsum(1 / max(self._degree(node), 1) for node in self.a & self.b)

    def product(self) -> int:
        return len(self.a) * len(self.b)
