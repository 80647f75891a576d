"""What is left of a stored fit once its graph has changed: enough to carry it on."""

from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.state import State
from nx_mc.model.storage import terms
from nx_mc.model.storage.format import PAIR_LISTS, checksum_of
from nx_mc.model.storage.loading import columns_of, damaged, header_of, parsing, read_state
from nx_mc.network.network import Network
from nx_mc.network.variant import own_labels
from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Remains:
    """`state` is of the fitted nodes that are still there, and its network has no links.

    `terms` are as `fit` takes them. One that was not stored is None.
    """

    state: State
    terms: dict[Any, Any]
    has_weights: bool
    has_draws: bool
    has_spare_dims: bool
    opposites: bool


def _survivors(G: nx.Graph, prefix: str, count: int) -> tuple[list[Node], Array]:
    """List the fitted nodes and their numbers. Of copies of a node, the first stands for it."""
    key = f"{prefix}_fit_index"
    nodes = [node for node, data in G.nodes(data=True) if key in data]
    numbers = columns_of(G, nodes, [key])[:, 0]
    if not np.all((numbers >= 0) & (numbers < count) & (numbers % 1 == 0)):
        raise damaged(f"the values of {key!r} no longer number the nodes")
    numbers, firsts = np.unique(numbers.astype(np.int64), return_index=True)
    return [nodes[place] for place in firsts], numbers


def remains_of(G: nx.Graph, prefix: str) -> Remains:
    header, details = header_of(G, prefix)
    with parsing():
        if float(header["format"]) > 1 and checksum_of(header) != header["checksum"]:
            raise damaged(f"its graph attributes do not match '{prefix}_checksum'")
        if "sightings" in details:
            raise InputError("The stored fit is of several surveys. Call fit_surveys again.")
        nodes, numbers = _survivors(G, prefix, details["nodes"])
        columns = columns_of(G, nodes, [f"{prefix}_fit_{name}" for name in details["labels"]])
        labels = dict(zip(details["labels"], columns.T.astype(np.int64), strict=True))
        sides = labels.get("side")
        if len(nodes) < 2 or (sides is not None and not np.ptp(sides)):
            raise InputError("Too few of the fitted nodes are left to carry on. Call fit(G).")
        renumbered = np.full(details["nodes"], -1)
        renumbered[numbers] = np.arange(len(nodes))
        lists: dict[str, Any] = {name: np.array(details[name], np.int64) for name in PAIR_LISTS}
        for name in ("forbidden", "unknown"):
            ends = renumbered[lists[name]]
            lists[name] = ends[:, (ends >= 0).all(axis=0)]
        network = Network(
            nodes=tuple(nodes),
            kind=header["kind"],
            links=np.empty((2, 0), np.int64),
            sides=sides,
            self_loops=details["self_loops"],
            side_labels=own_labels(G, nodes, sides),
            groups=labels.get("group"),
            grouped_by=details["grouped_by"],
            weight=details.get("weight"),
            weight_type=details.get("weight_type"),
            digraph=details.get("digraph"),
            **lists,
        )
        # A stored table is by the nodes' old numbers, so it serves only while all are there.
        whole = network if len(nodes) == details["nodes"] == len(G) else None
        state = read_state(G, prefix, header, details, network)
        signs = np.array(details["draws"]["signs"]) if "draws" in details else state.signs
        return Remains(
            state=state,
            terms=terms.as_options(details.get("terms", []), header.get("tables"), whole),
            has_weights="weights" in details,
            has_draws="draws" in details,
            has_spare_dims=len(signs) > len(state.form.lambdas),
            opposites=bool(np.any(signs < 0)),
        )
