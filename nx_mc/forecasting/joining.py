"""Separating new nodes from a graph, and placing them beside the fitted network."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.fitting.fit import may_reuse, split_options
from nx_mc.model import storage
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up, pair_chunks
from nx_mc.network.reading import read_groups, read_network
from nx_mc.support.arguments import Array, Node, node_list
from nx_mc.support.errors import InputError
from nx_mc.traits.correlation import Correlation
from nx_mc.traits.covariates import is_missing
from nx_mc.traits.sides import described_roles, one_role, side_number


def new_records(G: nx.Graph, new_nodes: Any) -> dict[Node, dict[Any, Any]]:
    """The new nodes and their attributes, from `G`, from a mapping, or from both."""
    if isinstance(new_nodes, Mapping):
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


class Joining:
    """The graph without its new nodes, and the fit options sorted into those for each part."""

    def __init__(
        self, G: nx.Graph, new: dict[Node, dict[Any, Any]], options: dict[str, Any]
    ) -> None:
        self.G, self.new, self.old = G, new, G
        if any(node in G for node in new):
            self.old = G.copy()
            self.old.remove_nodes_from(new)
        if not len(self.old):
            raise InputError("Every node is new, so none is left to learn from.")
        structure, self._estimator = split_options(options)
        self._forbidden: list[Any] = []
        self._top: set[Node] | None = None
        for name in ("forbidden", "unknown"):
            if structure.get(name) is not None:
                pairs = [pair for chunk in pair_chunks(structure[name], G, name) for pair in chunk]
                structure[name] = [(u, v) for u, v in pairs if u not in new and v not in new]
                if name == "forbidden":
                    self._forbidden = [(u, v) for u, v in pairs if u in new or v in new]
        if structure.get("top_nodes") is not None:
            everyone = nx.empty_graph([*G, *new])
            self._top = set(node_list(everyone, structure["top_nodes"], "top_nodes"))
            structure["top_nodes"] = self._top - new.keys()
        self._stored = self._reusable(options)
        self.network = self._stored.network if self._stored else read_network(self.old, **structure)

    def _reusable(self, options: dict[str, Any]) -> State | None:
        """The stored fit, if all that was added since is nodes without links."""
        if not may_reuse(options):
            return None
        prefix = options.get("prefix", storage.PREFIX)
        try:
            state = storage.read(self.old, prefix)
        except storage.NoCurrentFit:
            return None
        added = [node for node in self.old if node not in state.network.index]
        linked = any(self.old.degree[node] for node in added)
        return state if not linked and storage.sides_hold(self.old, state, prefix) else None

    def fit(self) -> State:
        return self._stored or self._estimator.fit(self.network)

    def _known_links(self) -> list[tuple[Node, Node]]:
        present = [node for node in self.new if node in self.G]
        links = [
            *self.G.edges(present),
            *(self.G.in_edges(present) if self.G.is_directed() else ()),
        ]
        return [
            link for link in links if all(n in self.new or n in self.network.index for n in link)
        ]

    def _sides(self, side: Any, names: Sequence[Any], correlation: Correlation | None) -> list[int]:
        """From the node's label, `top_nodes`, `side`, its links, or else the attributes named."""
        network, found = self.network, []
        assert network.sides is not None
        asked = None if side is None or network.kind == "directed" else side_number(network, side)
        linked = {
            node: 1 - network.sides[network.index[other]]
            for link in self._known_links()
            for node, other in (link, link[::-1])
            if other in network.index
        }
        for node, data in self.new.items():
            own = None
            if self._top is not None and (node in self._top or (node in self.G and asked is None)):
                own = int(node not in self._top)
            elif not is_missing(data.get("bipartite")):
                own = side_number(network, data["bipartite"])
            if own is not None and asked is not None and own != asked:
                raise InputError(f"New node {node!r} is not on side {side!r}. Leave out side=.")
            known = next((s for s in (own, asked, linked.get(node)) if s is not None), None)
            if known is None and network.kind == "directed":
                raise InputError(
                    f"New node {node!r} needs a 'bipartite' attribute, as the others have."
                )
            if known is None:
                known = one_role(described_roles(self.old, network, None, names, correlation))
            found.append(known)
        return found

    def _groups(self) -> Array:
        """Group numbers of all nodes. A new label is a new group."""
        network, name = self.network, self.network.grouped_by
        assert network.groups is not None
        fresh = int(max(network.groups.max(), network.barred_groups.max(initial=0))) + 1
        if name is None:
            raise InputError(
                "The stored fit does not name its group attribute. Pass groups= again."
            )
        labels = (self.old.nodes[node].get(name) for node in network.nodes)
        number = dict(zip(labels, network.groups.tolist(), strict=True))
        holder = nx.Graph()
        holder.add_nodes_from((node, {name: data.get(name)}) for node, data in self.new.items())
        codes, own = read_groups(holder, name)
        numbers = np.array([number.get(label, fresh + code) for label, code in own.items()])
        return np.concatenate([network.groups, numbers[codes]])

    def joined(self, side: Any, names: Sequence[Any], correlation: Correlation | None) -> Network:
        """The network with the new nodes last, and with the links that they already have."""
        network = self.network
        nodes = (*network.nodes, *self.new)
        index = dict(zip(nodes, range(len(nodes)), strict=True))
        known = look_up(self._known_links(), index, "the graph")
        if network.kind == "directed" and not self.G.is_directed():
            known = np.hstack([known, known[::-1]])
        joined = replace(
            network,
            nodes=nodes,
            links=np.hstack([network.links, known]),
            sides=None
            if network.sides is None
            else np.append(network.sides, self._sides(side, names, correlation)),
            groups=None if network.groups is None else self._groups(),
            forbidden=np.hstack([network.forbidden, look_up(self._forbidden, index, "forbidden")]),
        )
        known = known[:, known[0] != known[1]]
        allowed, i, j = joined.cells(*known)
        allowed[allowed.copy()] = joined.pairs.possible(i, j)
        if not allowed.all():
            link = tuple(joined.labels(known[:, allowed.argmin()]))
            raise InputError(f"The link {link!r} lies inside a side or is forbidden. Remove it.")
        return joined
