"""Reading the new nodes, and placing them beside the fitted network."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlation
from nx_mc.attributes.sides import described_roles, one_role, side_number
from nx_mc.attributes.terms import with_terms
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.structure import numbered
from nx_mc.study.arrivals import Arrivals
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, Node, Nodes, node_data, node_list
from nx_mc.support.errors import InputError
from nx_mc.support.values import is_missing, is_null, is_table

NewNodes: TypeAlias = Nodes | Mapping[Any, Mapping[Any, Any]]  # or a DataFrame, a row a node


def _id_column(G: nx.Graph, table: Any) -> Hashable:
    """Find the column of names.

    It is one that is called so, or else the first that has a text of its own for each row and is no
    attribute.
    """
    if named := [name for name in ("node", "id", "name") if name in table.columns]:
        return named[0]
    attributes = set().union(*node_data(G))
    for name, column in table.items():
        is_text = all(isinstance(cell, str) for cell in column)
        if name not in attributes and is_text and column.is_unique:
            return name  # type: ignore[no-any-return]
    return None


def _table_records(G: nx.Graph, table: Any) -> dict[Node, dict[Any, Any]]:
    if table.index.dtype.kind == "i" and table.index.name is None:
        is_range = type(table.index).__name__ == "RangeIndex"
        labels_are_text = all(isinstance(node, str) for node in G)
        if (is_range or labels_are_text) and (name := _id_column(G, table)) is not None:
            table = table.set_index(name)
        elif is_range and any(node in G and G.degree[node] for node in table.index):
            raise InputError(
                "The table's rows are just numbered, and the graph has nodes with those numbers. "
                "Make the new nodes' names its index, as in table.set_index('name')."
            )
    if not table.index.is_unique:
        twice = table.index[table.index.duplicated()][0]
        raise InputError(f"new_nodes has two rows for {twice!r}. Keep one.")
    return dict(table.to_dict("index"))


def _check_by_node(G: nx.Graph, new_nodes: Mapping[Any, Any]) -> None:
    known = set().union(*node_data(G))
    inner = set().union(*(data for data in new_nodes.values() if isinstance(data, Mapping)))
    if any(key in known and key not in G for key in new_nodes) and known.isdisjoint(inner):
        example = next(key for key in new_nodes if key in known)
        raise InputError(
            f"new_nodes is keyed by attributes, such as {example!r}. "
            "Pass the DataFrame itself, table.to_dict('index'), or {node: dict of its attributes}."
        )


def new_records(G: nx.Graph, new_nodes: Any) -> dict[Node, dict[Any, Any]]:
    """The new nodes and their attributes, from `G`, from a mapping, or from both."""
    if is_table(new_nodes):
        new_nodes = _table_records(G, new_nodes)
    if isinstance(new_nodes, Mapping):
        _check_by_node(G, new_nodes)
        for node, data in new_nodes.items():
            if node is None or not isinstance(data, Mapping):
                raise InputError(
                    "new_nodes must map each node to a dict of its attributes, as in "
                    f"{{'new': {{'area': 3.2}}}}, but it maps {node!r} to {data!r}."
                )
        records = {node: {**G.nodes.get(node, {}), **data} for node, data in new_nodes.items()}
    else:
        try:
            nodes = node_list(G, new_nodes, "new_nodes")
        except nx.NodeNotFound as error:
            raise nx.NodeNotFound(f"{error} Add it, or pass {{node: attributes}}.") from None
        chosen = set(nodes)
        ordered = (
            [node for node in G if node in chosen]
            if isinstance(new_nodes, set | frozenset)
            else nodes
        )
        records = {node: dict(G.nodes[node]) for node in ordered}
    if not records:
        raise InputError("new_nodes is empty. Name at least one.")
    return records


def _sides(
    study: Study,
    arrivals: Arrivals,
    side: Any,
    names: Sequence[Any],
    correlations: Sequence[Correlation],
) -> list[int]:
    """Tell each new node's side from its label, `top_nodes`, `side`, links or attributes."""
    network = study.network
    found = []
    assert network.sides is not None
    asked = None if is_null(side) or network.kind == "directed" else side_number(network, side)
    linked = {
        node: 1 - network.sides[network.index[other]]
        for link in arrivals.links
        for node, other in (link, link[::-1])
        if other in network.index
    }
    for node in arrivals.nodes:
        placed = arrivals.sides.get(node)
        label = study.records[node].get("bipartite")
        if placed is None or (placed == 1 and asked is not None):  # not being listed says little
            placed = None if is_missing(label) else side_number(network, label)
        if placed is not None and asked is not None and placed != asked:
            raise InputError(f"New node {node!r} is not on side {side!r}. Leave out side=.")
        known = next((s for s in (placed, asked, linked.get(node)) if s is not None), None)
        if known is None and network.kind == "directed":
            raise InputError(
                f"New node {node!r} needs a 'bipartite' attribute, as the others have."
            )
        if known is None:
            old = {node: study.records[node] for node in network.nodes}
            known = one_role(described_roles(old, network, None, names, correlations))
        found.append(known)
    return found


def _groups(network: Network, arrivals: Arrivals) -> Array:
    """Group numbers of all nodes. A new label is a new group."""
    assert network.groups is not None and arrivals.groups is not None
    labels = arrivals.groups
    fresh = 1 + max(network.groups.max(), network.barred_groups.max(initial=0))
    number = dict(zip(map(labels.get, network.nodes), network.groups.tolist(), strict=True))
    codes, by_label = numbered(map(labels.get, arrivals.nodes))
    numbers = np.array(
        [number.get(label, fresh + code) for label, code in by_label.items()], np.int64
    )
    return np.concatenate([network.groups, numbers[codes]])


def joined_network(
    study: Study,
    arrivals: Arrivals,
    side: Any,
    names: Sequence[Any],
    correlations: Sequence[Correlation],
) -> Network:
    """The network with the new nodes last, and with the links that they already have."""
    network = study.network
    nodes = (*network.nodes, *arrivals.nodes)
    index = dict(zip(nodes, range(len(nodes)), strict=True))
    known = look_up(arrivals.links, index, "the graph")
    if network.kind == "directed" and not network.digraph:
        known = np.hstack([known, known[::-1]])
    joined = replace(
        network,
        nodes=nodes,
        weights=None,
        terms=(),
        marks=(),
        sightings=None,
        links=np.hstack([network.links, known]),
        sides=None
        if network.sides is None
        else np.append(network.sides, _sides(study, arrivals, side, names, correlations)),
        groups=None if network.groups is None else _groups(network, arrivals),
        forbidden=np.hstack([network.forbidden, look_up(arrivals.forbidden, index, "forbidden")]),
    )
    known = known[:, known[0] != known[1]]
    allowed, i, j = joined.cells(*known)
    allowed[allowed.copy()] = joined.pairs.possible(i, j)
    if not allowed.all():
        link = tuple(joined.labels(known[:, allowed.argmin()]))
        raise InputError(f"The link {link!r} lies inside a side or is forbidden. Remove it.")
    given = study.options.terms or {}
    terms = {term.name: given.get(term.name, term.recipe) for term in network.terms}
    for name in (name for name, term in terms.items() if term is None):
        raise InputError(
            f"The fit's term {name!r} has no values for the new nodes. Pass terms= again, with "
            "a table or graph that includes them."
        )
    return with_terms(joined, study.records, terms)
