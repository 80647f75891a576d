"""Reading the new nodes, and placing them beside the fitted network."""

import re
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlation, covering
from nx_mc.attributes.sides import held_by, one_role, role_records, side_number
from nx_mc.attributes.terms import with_terms
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, listed_pairs, look_up
from nx_mc.network.pairs import ROLES
from nx_mc.network.structure import group_labels, numbered
from nx_mc.study.arrivals import Arrivals
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, Node, Nodes, Records, node_list
from nx_mc.support.errors import InputError, UnknownNodeError
from nx_mc.support.pickling import Plain
from nx_mc.support.values import is_missing, is_null, is_table

NewNodes: TypeAlias = Nodes | Mapping[Any, Mapping[Any, Any]]  # or a DataFrame, a row a node
_NAME_HEADINGS = {"node", "id", "name", "label", "species", "taxon", "vertex"}


def _id_column(G: nx.Graph, attributes: Set[Any], table: Any) -> Hashable:
    """Find the column of names, wherever it stands.

    It is no attribute, and has a name of its own for each row, of the sort that the graph has.
    """
    has_text = any(isinstance(node, str) for node in G)
    merits = {}
    for name, column in table.items():
        words = set(re.findall("[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower()))
        is_text = all(isinstance(cell, str) for cell in column)
        is_titled = bool(words & _NAME_HEADINGS) and (is_text or column.dtype.kind in "iu")
        if name in ("node", "id", "name") or (
            name not in attributes and (is_text or is_titled) and column.is_unique
        ):
            is_remark = bool(words & {"note", "notes", "comment", "comments", "description"})
            is_alike = is_text == has_text
            merits[name] = (
                name == "node",
                name not in attributes,
                is_alike,
                is_titled,
                not is_remark,
            )
    return max(merits, key=merits.__getitem__, default=None)


def _table_records(G: nx.Graph, attributes: Set[Any], table: Any) -> dict[Node, dict[Any, Any]]:
    if table.index.dtype.kind == "i" and table.index.name is None:
        is_range = type(table.index).__name__ == "RangeIndex"
        labels_are_text = all(isinstance(node, str) for node in G)
        if (is_range or labels_are_text) and (name := _id_column(G, attributes, table)) is not None:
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


def _check_by_node(G: nx.Graph, known: Set[Any], new_nodes: Mapping[Any, Any]) -> None:
    inner = set().union(*(data for data in new_nodes.values() if isinstance(data, Mapping)))
    if any(key in known and key not in G for key in new_nodes) and known.isdisjoint(inner):
        example = next(key for key in new_nodes if key in known)
        raise InputError(
            f"new_nodes is keyed by attributes, such as {example!r}. "
            "Pass the DataFrame itself, table.to_dict('index'), or {node: dict of its attributes}."
        )


def new_records(
    G: nx.Graph, new_nodes: Any, attributes: Set[Any], may_be_absent: bool = False
) -> dict[Node, dict[Any, Any]]:
    """Read the new nodes and their attributes, from `G`, from a mapping, or from both.

    `attributes` are the names that the nodes of `G` have.
    """
    if is_table(new_nodes):
        new_nodes = _table_records(G, attributes, new_nodes)
    if isinstance(new_nodes, Mapping):
        _check_by_node(G, attributes, new_nodes)
        for node, data in new_nodes.items():
            if node is None or not isinstance(data, Mapping):
                raise InputError(
                    "new_nodes must map each node to a dict of its attributes, as in "
                    f"{{'new': {{'area': 3.2}}}}, but it maps {node!r} to {data!r}."
                )
        records = {node: {**G.nodes.get(node, {}), **data} for node, data in new_nodes.items()}
    elif may_be_absent:
        is_one = isinstance(new_nodes, str | tuple) or not isinstance(new_nodes, Iterable)
        listed = sorted(new_nodes, key=repr) if isinstance(new_nodes, Set) else new_nodes
        records = {
            node: dict(G.nodes.get(node, {})) for node in ([new_nodes] if is_one else listed)
        }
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


def _group_numbers(network: Network, arrivals: Arrivals) -> Array:
    """Number the groups of all nodes. A new label is a new group."""
    assert network.groups is not None and arrivals.groups is not None
    labels = arrivals.groups
    fresh = 1 + max(network.groups.max(), network.barred_groups.max(initial=0))
    number = dict(zip(map(labels.get, network.nodes), network.groups.tolist(), strict=True))
    codes, by_label = numbered(map(labels.get, arrivals.nodes))
    numbers = np.array(
        [number.get(label, fresh + code) for label, code in by_label.items()], np.int64
    )
    return np.concatenate([network.groups, numbers[codes]])


@dataclass(frozen=True, eq=False)
class Joining(Plain):
    """What it takes to place new nodes beside a fitted `network`.

    Attributes
    ----------
    terms : dict
        As `fit` takes them, with None for one that has no values for new nodes.
    groups : attribute name or mapping, optional
    described : list of (names, correlations)
        By side, the covariates and correlations that its fitted nodes have.
    """

    network: Network
    terms: dict[Any, Any]
    groups: Any
    described: list[tuple[list[Any], list[Correlation]]]

    @classmethod
    def of(cls, study: Study, names: list[Any], correlations: list[Correlation]) -> "Joining":
        network = study.network
        given = study.options.terms or {}
        by_role = (role_records(study.records, network, role) for role in ROLES)
        return cls(
            network=network,
            terms={term.name: given.get(term.name, term.recipe) for term in network.terms},
            groups=study.options.structure.groups or network.grouped_by,
            described=[(held_by(x, names), covering(correlations, x)) for x in by_role],
        )

    def arrivals(self, records: Records, new: Records, links: PairList) -> Arrivals:
        """Read the known links, and the groups of all nodes in `records`."""
        pairs = list(map(tuple, listed_pairs(links, records, "links")))
        for pair in pairs:
            for node in (
                node for node in pair if node not in new and node not in self.network.index
            ):
                raise UnknownNodeError(
                    f"links names {node!r}, which is neither a fitted node nor a new one. Check "
                    "its spelling, or add it to new_nodes."
                )
            if new.keys().isdisjoint(pair):
                raise InputError(
                    f"The link {pair!r} has no new node. To take in links between fitted nodes, "
                    "call update(G) and fit the forecaster again."
                )
        groups = None
        if self.network.groups is not None:
            if self.groups is None:
                raise InputError("The stored fit does not name its groups. Pass groups= again.")
            everyone = {node: records[node] for node in (*self.network.nodes, *new)}
            groups = dict(zip(everyone, group_labels(everyone, self.groups), strict=True))
        return Arrivals(tuple(new), pairs, [], {}, groups)

    def _side_by_attributes(self, node: Node, data: Mapping[Any, Any]) -> int:
        """Choose the side whose covariates the node has or, failing that, the one that has any."""
        merits = []
        for names, correlations in self.described:
            held = len(held_by({node: data}, names)) + len(covering(correlations, {node: data}))
            merits.append((held, len(names) + len(correlations)))
        return one_role([role for role in ROLES if merits[role] == max(merits)])

    def _sides(self, records: Records, arrivals: Arrivals, side: Any) -> list[int]:
        """Tell each new node's side from its label, `top_nodes`, `side`, links or attributes."""
        network = self.network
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
            label = records[node].get("bipartite")
            # Not being listed in top_nodes says little.
            if placed is None or (placed == 1 and asked is not None):
                placed = None if is_missing(label) else side_number(network, label)
            if placed is not None and asked is not None and placed != asked:
                raise InputError(f"New node {node!r} is not on side {side!r}. Leave out side=.")
            known = next((s for s in (placed, asked, linked.get(node)) if s is not None), None)
            if known is None and network.kind == "directed":
                raise InputError(
                    f"New node {node!r} needs a 'bipartite' attribute, as the others have."
                )
            found.append(self._side_by_attributes(node, records[node]) if known is None else known)
        return found

    def joined(self, records: Records, arrivals: Arrivals, side: Any) -> Network:
        """Give the network with the new nodes last. Its only links are their known ones."""
        network = self.network
        count = len(network.nodes)
        nodes = (*network.nodes, *arrivals.nodes)
        index = network.index | dict(zip(arrivals.nodes, range(count, len(nodes)), strict=True))
        known = look_up(arrivals.links, index, "the graph")
        if network.kind == "directed" and not network.digraph:
            known = np.hstack([known, known[::-1]])
        sides = network.sides
        joined = replace(
            network,
            nodes=nodes,
            weights=None,
            terms=(),
            marks=(),
            sightings=None,
            links=known,
            sides=None if sides is None else np.append(sides, self._sides(records, arrivals, side)),
            groups=None if network.groups is None else _group_numbers(network, arrivals),
            forbidden=np.hstack(
                [network.forbidden, look_up(arrivals.forbidden, index, "forbidden")]
            ),
        )
        vars(joined)["index"] = index
        known = known[:, known[0] != known[1]]
        allowed, i, j = joined.cells(*known)
        allowed[allowed.copy()] = joined.pairs.possible(i, j)
        if not allowed.all():
            link = tuple(joined.labels(known[:, allowed.argmin()]))
            raise InputError(f"The link {link!r} lies inside a side or is forbidden. Remove it.")
        for name in (name for name, term in self.terms.items() if term is None):
            raise InputError(
                f"The fit's term {name!r} has no values for the new nodes. Pass terms= again, with "
                "a table or graph that includes them."
            )
        return with_terms(joined, records, self.terms)
