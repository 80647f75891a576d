"""From a NetworkX graph and its structure options to a `Network`."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from nx_mc.network.arcs import GraphReader
from nx_mc.network.checks import check_unused_weights, edge_data
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, listed_pairs, look_up, read_pairs
from nx_mc.network.variant import Kind, decide, own_labels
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

    @property
    def is_blank(self) -> bool:
        return all(value is None for value in vars(self).values())


def group_labels(records: Records, groups: Any) -> list[Hashable]:
    """The group of each node in `records`."""
    if isinstance(groups, Mapping):
        labels = [groups.get(node) for node in records]
        where = "groups="
    else:
        name = attribute_name(groups, "groups")
        labels = [data.get(name) for data in records.values()]
        where = repr(name)
        if len(records) > 1 and not any(name in data for data in records.values()):
            raise unknown_attribute(records.values(), name)
    for node, label in zip(records, labels, strict=True):
        if is_null(label) or not isinstance(label, Hashable):
            raise InputError(
                f"Node {node!r} has a missing or unusable group in {where}. Give it one."
            )
    return labels


def numbered(labels: Iterable[Hashable]) -> tuple[Array, dict[Hashable, int]]:
    """Number the labels in order of first appearance.

    Give each entry's number, and the numbers by label.
    """
    seen: dict[Hashable, int] = {}
    return np.fromiter((seen.setdefault(label, len(seen)) for label in labels), np.int64), seen


def _with_exclusions(G: nx.Graph, network: Network, structure: Structure) -> Network:
    index = network.index
    groups = structure.groups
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


def read_network(reader: GraphReader, structure: Structure = Structure()) -> Network:
    G = reader.G
    nodes = reader.nodes
    arcs = reader.arcs(structure.weight)
    self_loops = structure.self_loops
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
