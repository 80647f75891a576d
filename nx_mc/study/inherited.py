"""The options that other calls inherit from a current stored fit."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.terms import Fitted
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.structure import Structure, group_labels
from nx_mc.support.arguments import Array, Node, Records, node_data
from nx_mc.support.errors import InputError, warn


@dataclass(frozen=True)
class _Group:
    """A group's label, which no node can share."""

    number: int


class _Membership(dict[Node, Hashable]):
    """Each node's group, and the `name` of the attribute that those came from."""

    name: Hashable


def _pairs(network: Network, ends: Array) -> list[Any]:
    return list(zip(*map(network.labels, ends), strict=True))


def _membership(network: Network, records: Records) -> _Membership:
    """Give the groups of the network's nodes and, by their attribute, of the other nodes."""
    assert network.groups is not None
    groups = _Membership(zip(network.nodes, map(_Group, network.groups.tolist()), strict=True))
    groups.name = name = network.grouped_by
    if others := {node: data for node, data in records.items() if node not in groups}:
        if name is None:
            raise InputError(
                "The stored fit does not name its group attribute. Pass groups= again."
            )
        known = {records[node].get(name): group for node, group in groups.items()}
        given = {node: data.get(name) for node, data in others.items()}
        labels = group_labels(others, given)
        groups.update((node, known.get(g, g)) for node, g in zip(others, labels, strict=True))
    return groups


def structure_of(network: Network, records: Records) -> Structure:
    """The options under which a graph is read as `network`."""
    barred = [tuple(map(_Group, pair)) for pair in network.barred_groups.T.tolist()]
    return Structure(
        kind=network.kind,  # type: ignore[arg-type]
        top_nodes=None
        if network.sides is None
        else network.labels(np.flatnonzero(network.sides == 0)),
        groups=None if network.groups is None else _membership(network, records),
        forbidden=_pairs(network, network.forbidden) + barred or None,
        unknown=_pairs(network, network.unknown) or None,
        self_loops=network.self_loops,
        weight=network.weight,
    )


def _without_direction(network: Network) -> Network:
    """Drop the one-way exclusions that a link the other way would contradict."""
    plain = replace(network, kind="undirected", sides=None, self_loops=False, groups=None).pairs
    barred = network.barred_groups
    if network.groups is not None:
        met = set(map(frozenset, network.groups[network.links].T.tolist()))
        barred = barred[:, [frozenset(pair) not in met for pair in barred.T.tolist()]]
    forbidden, unknown = (x[:, ~plain.linked(*x)] for x in (network.forbidden, network.unknown))
    return replace(network, barred_groups=barred, forbidden=forbidden, unknown=unknown)


def completed(given: Structure, parent: Network, records: Records) -> Structure:
    """The options given, and the parent's in place of those that were not."""
    if given.groups is not None:  # its groups go, and with them the pairs of groups
        parent = replace(parent, groups=None, barred_groups=parent.barred_groups[:, :0])
    own_kind = given.top_nodes is not None or given.kind not in (None, parent.kind)
    if own_kind and parent.kind == "directed" and given.kind != "directed":
        parent = _without_direction(parent)
    inherited = structure_of(parent, records)
    if own_kind:
        inherited = replace(inherited, kind=None, top_nodes=None, self_loops=None)
    if given.forbidden is not None and parent.grouped_by is not None and given.groups is None:
        named = all(parent.grouped_by in data for data in records.values())
        inherited = (
            replace(inherited, groups=parent.grouped_by) if named else inherited
        )  # so labels can be used
    return replace(inherited, **{k: v for k, v in vars(given).items() if v is not None})


def inputs_of(state: State, G: nx.Graph) -> dict[str, Any]:
    """The weights, terms and covariates of a fit, as options for other fits of the graph."""
    network = state.network
    informed_by = state.estimation.informed_by
    known = {str(name): name for data in node_data(G) for name in data} if informed_by else {}
    if lost := [name for name in informed_by if name not in known]:
        warn(
            f"The stored fit does not hold {', '.join(lost)}, which is therefore left out. Pass "
            "correlation= again."
        )
    options = {
        "weight": None if network.weights is None else network.weight,
        "weight_type": None if network.weights is None else network.weight_type,
        "family": None if network.weights is None else state.family.name,
        "opposites": bool(np.any(state.signs < 0)) or None,
        "terms": {term.name: term.recipe or Fitted(term, network.index) for term in network.terms},
        "covariates": [known[name] for name in informed_by if name in known],
    }
    return {name: value for name, value in options.items() if value not in (None, {}, [])}


def exclusion_options(network: Network, records: Records) -> dict[str, Any]:
    """Fit options that give a copy of the graph, without stored fits, the same exclusions."""
    structure = vars(structure_of(network, records))
    names = "groups", "forbidden", "unknown", "self_loops"
    return {name: structure[name] for name in names if structure[name] is not None}
