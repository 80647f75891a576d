"""From a NetworkX graph and its structure options to a `Network`."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from nx_mc.network.checks import check_unused_weights, edge_data
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, listed_pairs, look_up, read_pairs
from nx_mc.network.variant import Kind, decide, own_labels
from nx_mc.network.weights import parallel_arcs, read_weights
from nx_mc.support.arguments import Array, Node, Nodes, Records, attribute_name, unknown_attribute
from nx_mc.support.errors import InputError, warn
from nx_mc.support.values import is_null

Groups: TypeAlias = Hashable | Mapping[Any, Hashable]  # an attribute's name, or each node's label


@dataclass(frozen=True)
class Structure:
    """The options of `fit` that say which pairs of a graph count. None is "not given"."""

    kind: Kind | None = None
    top_nodes: Nodes | None = None
    groups: Groups | None = None
    forbidden: PairList | None = None
    unknown: PairList | None = None
    self_loops: bool | None = None
    weight: Hashable = None


def read_links(G: nx.Graph, index: Mapping[Node, int]) -> Array:
    """Every arc of `G` by node numbers; an undirected edge gives both, parallel edges one."""
    # Not zip(*...): its object a node sets the garbage collector walking the whole graph.
    nodes, neighbours = ([item[k] for item in G.adjacency()] for k in range(2))
    if nx.is_frozen(G):  # a filtered view's length can count neighbours that it does not list
        neighbours = [list(iter(near)) for near in neighbours]
    u = np.repeat(np.fromiter(map(index.__getitem__, nodes), np.int64), list(map(len, neighbours)))
    v = np.fromiter(map(index.__getitem__, chain.from_iterable(neighbours)), np.int64, len(u))
    return np.stack([u, v])


@dataclass(frozen=True, eq=False)
class Arcs:
    """The links of a graph, as `read_links` gives them. With weights, NaN marks `unexamined`."""

    ends: Array
    digraph: bool
    weights: Array | None
    unexamined: Array

    @classmethod
    def read(cls, G: nx.Graph, index: Mapping[Node, int], weight: Hashable) -> "Arcs":
        """Those of nodes whose number is -1 are left out."""
        ends, weights = read_links(G, index), None
        if weight is not None:
            ends, weights = parallel_arcs(G, ends), read_weights(G, weight)
        arcs = cls(ends, G.is_directed(), weights, ends[:, :0])
        if ends.min(initial=0) < 0:
            arcs = arcs.where(ends.min(axis=0) >= 0)
        if arcs.weights is None:
            return arcs
        codes, blank = arcs.ends[0] * len(index) + arcs.ends[1], np.isnan(arcs.weights)
        linked = arcs.weights > 0  # a parallel edge with a weight settles a blank one
        unexamined = arcs.ends[:, blank][
            :, ~np.isin(codes[blank], codes[linked] if blank.any() else [])
        ]
        return replace(arcs.where(linked), unexamined=unexamined)

    def where(self, kept: Array) -> "Arcs":
        weights = None if self.weights is None else self.weights[kept]
        return replace(self, ends=self.ends.compress(kept, axis=1), weights=weights)

    def into(self, network: Network) -> Network:
        """The network with these links."""
        (u, v), arcs, loops = self.ends, self, self.ends[:, :0]
        if not self.digraph:  # unless the kind is directed, one arc an edge is enough
            loops = self.ends.compress(u == v, axis=1)
            arcs = self.where(u != v if network.kind == "directed" else u < v)
        return replace(
            network, links=arcs.ends, weights=arcs.weights, digraph=self.digraph, idle_loops=loops
        )


def link_counts(G: nx.Graph, name: Hashable) -> Array | None:
    """Each arc's sum of an attribute, if those are whole counts and not all 1."""
    try:
        arcs = Arcs.read(G, dict(zip(G, range(len(G)), strict=True)), name)
    except InputError:  # there is no such attribute, or it holds no weights
        return None
    arc = np.unique(arcs.ends[0] * len(G) + arcs.ends[1], return_inverse=True)[1]
    counts = np.bincount(arc, arcs.weights)
    return counts if counts.max(initial=0) > 1 and not np.any(counts % 1) else None


def with_counts(G: nx.Graph, network: Network) -> Network:
    """With the whole counts in the attribute `weight`, if `G` has such and no other is named."""
    name = "weight" if network.weight is None else network.weight
    if network.weights is not None or link_counts(G, name) is None:
        return network
    return Arcs.read(G, network.index, name).into(replace(network, weight=name))


def group_labels(records: Records, groups: Any) -> list[Hashable]:
    """The group of each node in `records`."""
    if isinstance(groups, Mapping):
        labels, where = [groups.get(node) for node in records], "groups="
    else:
        name = attribute_name(groups, "groups")
        labels, where = [data.get(name) for data in records.values()], repr(name)
        if len(records) > 1 and not any(name in data for data in records.values()):
            raise unknown_attribute(records.values(), name)
    for node, label in zip(records, labels, strict=True):
        if is_null(label) or not isinstance(label, Hashable):
            raise InputError(
                f"Node {node!r} has a missing or unusable group in {where}. Give it one."
            )
    return labels


def numbered(labels: Iterable[Hashable]) -> tuple[Array, dict[Hashable, int]]:
    """Each label's number, counting in order of first appearance; and those numbers by label."""
    seen: dict[Hashable, int] = {}
    return np.fromiter((seen.setdefault(label, len(seen)) for label in labels), np.int64), seen


def _with_exclusions(G: nx.Graph, network: Network, structure: Structure) -> Network:
    index, groups = network.index, structure.groups
    numbers, group_index = (None, {}) if groups is None else numbered(group_labels(G.nodes, groups))
    of_groups: list[Any] = []
    of_nodes: list[Any] = []
    for a, b in listed_pairs(structure.forbidden, index | group_index, "forbidden"):
        (of_groups if a in group_index and b in group_index else of_nodes).append((a, b))
    network = replace(
        network,
        groups=numbers,
        grouped_by=groups if isinstance(groups, Hashable) else getattr(groups, "name", None),
        barred_groups=look_up(of_groups, group_index, "forbidden"),
        forbidden=look_up(of_nodes, index, "forbidden"),
        unknown=read_pairs(
            () if structure.unknown is None else structure.unknown, index, "unknown"
        ),
    )
    pairs = network.pairs
    i, j = pairs.cells(pairs.present)

    def first(chosen: Array) -> tuple[Node, Node]:
        return next(zip(*network.ends(i[chosen], j[chosen]), strict=True))

    if (impossible := ~pairs.possible(i, j)).any():
        raise InputError(
            f"The link {first(impossible)!r} is in the graph, but groups= or forbidden= rules it "
            "out. Remove the link or change the option."
        )
    if (ignored := ~pairs.counted(i, j)).any():
        warn(
            f"{ignored.sum()} links, such as {first(ignored)!r}, are listed in unknown= and so are "
            "left out of the fit. Take them off that list if they were observed."
        )
    return network


def read_network(G: nx.Graph, structure: Structure = Structure()) -> Network:
    """Read `G` without changing it."""
    nodes, self_loops = tuple(G), structure.self_loops
    arcs = Arcs.read(G, dict(zip(nodes, range(len(G)), strict=True)), structure.weight)
    if arcs.weights is None:
        check_unused_weights(edge_data(G))
    u, v = arcs.ends if G.is_directed() else arcs.where(arcs.ends[0] != arcs.ends[1]).ends
    kind, sides = decide(G, u, v, structure.kind, structure.top_nodes, structure.groups)
    if self_loops not in (None, True, False):
        raise InputError(f"self_loops must be True, False or None, not {self_loops!r}.")
    if self_loops and kind != "directed":
        raise InputError(f"self_loops=True needs a directed graph, and this one is {kind}.")
    if self_loops is None:
        self_loops = kind == "directed" and bool(np.any(u == v))
    labels = own_labels(G, nodes, sides)
    network = arcs.into(
        Network(nodes, kind, arcs.ends, sides, bool(self_loops), labels, weight=structure.weight)
    )
    if not (structure.groups is None and structure.forbidden is None and structure.unknown is None):
        network = _with_exclusions(G, network, structure)
    if arcs.unexamined.size:
        network = replace(network, unknown=np.hstack([network.unknown, arcs.unexamined]))
    return network
