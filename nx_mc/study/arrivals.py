"""The study of a graph without the nodes that are to be forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx

from nx_mc.network.arcs import GraphReader
from nx_mc.network.checks import check_labels
from nx_mc.network.pair_lists import listed_pairs
from nx_mc.network.structure import Structure, group_labels
from nx_mc.network.weights import edge_weights
from nx_mc.study.inherited import completed
from nx_mc.study.options import Options
from nx_mc.study.question import ask
from nx_mc.study.resolving import (
    assemble,
    current_fit,
    suits,
    warn_if_stale,
    warn_of_dropped_inputs,
    with_question,
)
from nx_mc.study.study import Study
from nx_mc.support.arguments import Node, Records, node_list
from nx_mc.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Nodes to be forecast, and what the graph and the options say about them."""

    nodes: tuple[Node, ...]
    links: list[Any]
    forbidden: list[Any]
    sides: Mapping[Node, int]  # as far as `top_nodes` tells
    groups: Mapping[Node, Any] | None  # of all nodes


def _set_apart(
    G: nx.Graph, structure: Structure, records: Records, new: Records, known: Mapping[Node, Any]
) -> tuple[Structure, Arrivals]:
    """Sort the options into those about the `known` nodes and those about the `new` ones."""
    forbidden, unknown = (
        listed_pairs(getattr(structure, name), records, name) for name in ("forbidden", "unknown")
    )
    present = [node for node in new if node in G]
    sides = {}
    groups = None
    if structure.top_nodes is not None:
        top = node_list(records, structure.top_nodes, "top_nodes")
        sides = dict.fromkeys(present, 1) | {node: 0 for node in top if node in new}
        structure = replace(structure, top_nodes=[node for node in top if node in known])
    if structure.groups is not None:
        everyone = {node: records[node] for node in (*known, *new)}
        groups = dict(zip(everyone, group_labels(everyone, structure.groups), strict=True))
    edges = [
        *G.edges(present, data=True),
        *(G.in_edges(present, data=True) if G.is_directed() else ()),
    ]
    weights = edge_weights(edges, structure.weight)
    links = [edge[:2] for edge, weight in zip(edges, weights, strict=True) if weight > 0]
    arrivals = Arrivals(
        nodes=tuple(new),
        links=[link for link in links if all(end in new or end in known for end in link)],
        forbidden=[(u, v) for u, v in forbidden if u in new or v in new],
        sides=sides,
        groups=groups,
    )
    forbidden, unknown = (
        [(u, v) for u, v in pairs if u not in new and v not in new]
        for pairs in (forbidden, unknown)
    )
    return replace(structure, forbidden=forbidden, unknown=unknown), arrivals


def _without(reader: GraphReader, nodes: Any) -> GraphReader:
    if not any(node in reader.G for node in nodes):
        return reader
    G = reader.G.copy()
    G.remove_nodes_from(nodes)
    if not len(G):
        raise InputError("Every node is new, so none is left to learn from.")
    return GraphReader(G)


def read_arrivals(
    G: nx.Graph, fit_options: Mapping[str, Any], new: Records
) -> tuple[Study, Arrivals]:
    """The study's network lacks the `new` nodes, and its records have them last."""
    whole = GraphReader(G)
    options = Options.read(fit_options)
    check_labels([*G, *(node for node in new if node not in G)])
    old = _without(whole, new)
    stored = current_fit(old, options.prefix, needed=not options.shaping, spare_nodes=True)
    reuse = stored is not None and suits(stored, options)
    if stored is None and old is whole and not options.shaping:
        warn_if_stale(G, options.prefix)
    if stored is not None and not reuse:
        warn_of_dropped_inputs(stored, options)
    if not reuse:
        options = with_question(options, ask(old, options))
    parent = stored
    if stored is not None:
        old = _without(old, [node for node in old.nodes if node not in stored.network.index])
    elif old is not whole:
        parent = current_fit(whole, options.prefix)
    records = {node: G.nodes[node] for node in old.nodes} | dict(new)
    structure = options.structure
    if parent is not None:
        structure = completed(structure, parent.network, records)
    structure, arrivals = _set_apart(G, structure, records, new, old.G.nodes)
    if stored is not None and options.structure.top_nodes is None:
        arrivals = replace(arrivals, sides={})  # the fit knows nothing of their sides
    return assemble(old, records, options, structure, stored, reuse), arrivals
