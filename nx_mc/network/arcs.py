"""A graph's arcs and their weights as arrays, each read from the graph just once."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import networkx as nx
import numpy as np

from nx_mc.network.checks import check_labels
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import node_numbers
from nx_mc.network.weights import parallel_arcs, read_weights
from nx_mc.support.arguments import Array, Node, Records, attribute_name, require_graph
from nx_mc.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Arcs:
    """A graph's arcs by node numbers; an undirected edge gives both.

    A weight of NaN marks `unexamined` ones.
    """

    ends: Array
    digraph: bool
    weights: Array | None
    unexamined: Array

    def where(self, kept: Array) -> "Arcs":
        weights = None if self.weights is None else self.weights[kept]
        return replace(self, ends=self.ends.compress(kept, axis=1), weights=weights)

    def into(self, network: Network) -> Network:
        """The network with these links."""
        u, v = self.ends
        arcs = self
        loops = self.ends[:, :0]
        if not self.digraph:  # unless the kind is directed, one arc an edge is enough
            loops = self.ends.compress(u == v, axis=1)
            arcs = self.where(u != v if network.kind == "directed" else u < v)
        return replace(
            network, links=arcs.ends, weights=arcs.weights, digraph=self.digraph, idle_loops=loops
        )


class GraphReader:
    """It serves one call, during which the graph does not change."""

    def __init__(self, G: nx.Graph) -> None:
        require_graph(G)
        self.G = G
        self.nodes: tuple[Node, ...] = tuple(G)
        self._arcs: dict[Hashable, Arcs] = {}

    @cached_property
    def records(self) -> Records:
        """The nodes, once their labels are checked, with their attributes."""
        check_labels(self.nodes)
        return dict(self.G.nodes(data=True))

    @cached_property
    def _ends(self) -> Array:
        """Parallel edges are one."""
        # Not zip(*...): its object a node sets the garbage collector walking the whole graph.
        nodes, neighbours = ([item[k] for item in self.G.adjacency()] for k in range(2))
        if nx.is_frozen(self.G):  # a filtered view's length can count neighbours it does not list
            neighbours = [list(iter(near)) for near in neighbours]
        degrees = list(map(len, neighbours))
        labels = chain(nodes, chain.from_iterable(neighbours))
        places = range(len(self.nodes))
        if set(map(type, self.nodes)) == {int} and self.nodes == tuple(places):
            numbers = np.fromiter(labels, np.int64, len(nodes) + sum(degrees))
        else:
            numbers = node_numbers(labels, dict(zip(self.nodes, places, strict=True)))
        return np.stack([np.repeat(numbers[: len(nodes)], degrees), numbers[len(nodes) :]])

    def _weighted(self, weight: Hashable) -> Arcs:
        ends = parallel_arcs(self.G, self._ends)
        weights = read_weights(self.G, weight)
        linked = weights > 0
        unexamined = ends[:, np.isnan(weights)]
        if unexamined.size:  # a parallel edge with a weight settles a blank one
            code = np.array([len(self.nodes), 1])
            unexamined = unexamined[:, ~np.isin(code @ unexamined, code @ ends[:, linked])]
        return Arcs(ends, self.G.is_directed(), weights, unexamined).where(linked)

    def arcs(self, weight: Hashable) -> Arcs:
        if weight is None:
            return Arcs(self._ends, self.G.is_directed(), None, self._ends[:, :0])
        if isinstance(weight, bool) or attribute_name(weight, "weight") not in self._arcs:
            self._arcs[weight] = self._weighted(weight)
        return self._arcs[weight]

    def into(self, network: Network) -> Network:
        """The network with the links that its nodes have in the graph."""
        arcs = self.arcs(network.weight)
        if network.nodes != self.nodes:
            number = np.array([network.index.get(node, -1) for node in self.nodes])
            arcs = replace(arcs, ends=number[arcs.ends])
            arcs = arcs.where(arcs.ends.min(axis=0) >= 0)
        return arcs.into(network)

    def link_weights(self, name: Hashable) -> Array:
        """Give each link's weight once, with those of parallel edges added up."""
        arcs = self.arcs(name)
        if not arcs.digraph:
            arcs = arcs.where(arcs.ends[0] < arcs.ends[1])
        assert arcs.weights is not None
        if not self.G.is_multigraph():
            return arcs.weights
        link = np.unique(arcs.ends[0] * len(self.nodes) + arcs.ends[1], return_inverse=True)[1]
        return np.bincount(link, arcs.weights)

    def usable_weights(self, name: Hashable) -> Array:
        """Give the `link_weights`, or none if the attribute is absent or holds no weights."""
        try:
            return self.link_weights(name)
        except InputError:
            return np.empty(0)
