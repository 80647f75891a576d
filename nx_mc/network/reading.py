"""From a NetworkX graph and the user's options to a `Network`."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up, pair_chunks, read_pairs
from nx_mc.network.variant import decide, own_labels
from nx_mc.support.arguments import Array, Node, node_data, require_graph, unknown_attribute
from nx_mc.support.errors import InputError, warn

STRUCTURE_OPTIONS = ("kind", "top_nodes", "groups", "forbidden", "unknown", "self_loops")


def read_links(G: nx.Graph, index: Mapping[Node, int]) -> Array:
    """Every arc of `G` by node numbers; an undirected edge gives both, parallel edges one."""
    # Not zip(*...): its object a node sets the garbage collector walking the whole graph.
    nodes, neighbours = ([item[k] for item in G.adjacency()] for k in range(2))
    u = np.repeat(np.fromiter(map(index.__getitem__, nodes), np.int64), list(map(len, neighbours)))
    v = np.fromiter(map(index.__getitem__, chain.from_iterable(neighbours)), np.int64, len(u))
    return np.stack([u, v])


def _warn_of_zero_weights(G: nx.Graph) -> None:
    edges = chain.from_iterable(neighbours.values() for _, neighbours in G.adjacency())
    if G.is_multigraph():
        edges = chain.from_iterable(parallel.values() for parallel in edges)
    weights = (data.get("weight") for data in filter(None, edges))
    if any(isinstance(weight, Real | np.bool_) and weight == 0 for weight in weights):
        warn("Edges of weight 0 count as links. Remove them if they stand for absent links.")


def read_groups(G: nx.Graph, name: Any) -> tuple[Array, dict[Hashable, int]]:
    """Each node's group number, and the numbers of the group labels."""
    if not isinstance(name, Hashable):
        raise InputError("groups must be the name of a node attribute, such as groups='guild'.")
    labels = [data.get(name) for data in node_data(G)]
    if all(label is None for label in labels):
        raise unknown_attribute(node_data(G), name)
    for node, label in zip(G, labels, strict=True):
        if label is None or not isinstance(label, Hashable) or label != label:
            raise InputError(f"Node {node!r} has no usable group in {name!r}. Give it one.")
    number = {label: k for k, label in enumerate(dict.fromkeys(labels))}
    return np.array([number[label] for label in labels]), number


def _with_exclusions(
    G: nx.Graph, network: Network, groups: Any, forbidden: Any, unknown: Any
) -> Network:
    index = network.index
    numbers, group_index = (None, {}) if groups is None else read_groups(G, groups)
    of_groups: list[Any] = []
    of_nodes: list[Any] = []
    listed = pair_chunks(() if forbidden is None else forbidden, index | group_index, "forbidden")
    for a, b in chain.from_iterable(listed):
        (of_groups if a in group_index and b in group_index else of_nodes).append((a, b))
    network = replace(
        network,
        groups=numbers,
        grouped_by=groups,
        barred_groups=look_up(of_groups, group_index, "forbidden"),
        forbidden=look_up(of_nodes, index, "forbidden"),
        unknown=read_pairs(() if unknown is None else unknown, index, "unknown"),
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


def read_network(
    G: nx.Graph,
    *,
    kind: str | None = None,
    top_nodes: Any = None,
    groups: Any = None,
    forbidden: Any = None,
    unknown: Any = None,
    self_loops: bool | None = None,
) -> Network:
    """Read `G` without changing it. The options are those of `fit`."""
    require_graph(G)
    links = read_links(G, dict(zip(G, range(len(G)), strict=True)))
    _warn_of_zero_weights(G)
    if not G.is_directed():
        links = links.compress(links[0] != links[1], axis=1)
    kind, sides = decide(G, links[0], links[1], kind, top_nodes, groups)
    if self_loops not in (None, True, False):
        raise InputError(f"self_loops must be True, False or None, not {self_loops!r}.")
    if self_loops and kind != "directed":
        raise InputError(f"self_loops=True needs a directed graph, and this one is {kind}.")
    if self_loops is None:
        self_loops = kind == "directed" and bool(np.any(links[0] == links[1]))
    if kind != "directed" and not G.is_directed():  # one arc an edge is enough from here on
        links = links.compress(links[0] < links[1], axis=1)
    network = Network(
        tuple(G), kind, links, sides, bool(self_loops), own_labels(G, tuple(G), sides)
    )
    if groups is None and forbidden is None and unknown is None:
        return network
    return _with_exclusions(G, network, groups, forbidden, unknown)
