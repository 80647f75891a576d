"""What `side=` means, and which nodes have the attributes asked for."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from nx_mc.attributes.correlation import Correlation, covering
from nx_mc.network.network import Network
from nx_mc.network.pairs import SOURCES, TARGETS
from nx_mc.support.arguments import Records, unknown_attribute
from nx_mc.support.errors import InputError
from nx_mc.support.values import is_missing, is_null, side_label

DIRECTED_ROLES = ("out", "in")


def side_number(network: Network, side: Any) -> int:
    """0 for the top side and 1 for the other. The user's own labels come first."""
    for labels in (network.side_labels, (0, 1), ("top", "bottom")):
        if side_label(side) in labels:
            return labels.index(side_label(side))
    named = [label for label in network.side_labels if label not in (0, 1)]
    raise InputError(f"The side must be one of {[0, 1, *named]} in this graph, not {side!r}.")


def chosen_roles(network: Network, side: Any) -> list[int]:
    """The sets of traits that `side` names."""
    if is_null(side):
        return [SOURCES] if network.kind == "undirected" else [SOURCES, TARGETS]
    if network.kind == "bipartite":
        return [side_number(network, side)]
    if network.kind == "undirected":
        raise InputError("An undirected graph has no sides. Leave out side=.")
    if not isinstance(side, str) or side not in DIRECTED_ROLES:
        raise InputError(f"side must be 'out' or 'in' on a directed graph, not {side!r}.")
    return [DIRECTED_ROLES.index(side)]


def role_records(everyone: Records, network: Network, role: int) -> Records:
    return {node: everyone[node] for node in network.labels(network.members[role])}


def check_present(
    everyone: Records, names: Sequence[Any], correlations: Sequence[Correlation]
) -> None:
    """Refuse an attribute or a correlation that applies to no node."""
    for name in names:
        if not any(name in data for data in everyone.values()):
            raise unknown_attribute(everyone.values(), name)
    for correlation in correlations:
        if not correlation._covers(everyone):
            correlation._layout(everyone)  # raises, naming the attribute or the nodes


def held_by(records: Records, names: Sequence[Any]) -> list[Any]:
    """The attributes that any of these nodes has a value for."""
    return [name for name in names if not all(is_missing(d.get(name)) for d in records.values())]


def own_attributes(
    network: Network, records: Records, names: Sequence[Any], correlations: Sequence[Correlation]
) -> tuple[list[Any], list[Correlation]]:
    """Pick the attributes that apply to one role: each side of a bipartite graph has its own."""
    held = held_by(records, names), covering(correlations, records)
    return held if network.kind == "bipartite" and any(held) else (list(names), list(correlations))


def described_roles(
    everyone: Records,
    network: Network,
    side: Any,
    names: Sequence[Any],
    correlations: Sequence[Correlation],
) -> list[int]:
    """Choose the roles asked for or, by default, the sides that have the data."""
    roles = chosen_roles(network, side)
    if network.kind != "bipartite" or not is_null(side):
        return roles
    check_present(everyone, names, correlations)

    def described(role: int) -> bool:
        records = role_records(everyone, network, role)
        return len(held_by(records, names)) == len(names) and (
            not correlations or bool(covering(correlations, records))
        )

    def partly(role: int) -> bool:
        records = role_records(everyone, network, role)
        return bool(held_by(records, names) or covering(correlations, records))

    if found := list(filter(described, roles)) or list(filter(partly, roles)):
        return found
    raise InputError("No node has a value for the covariates. Check the attributes.")


def one_role(roles: list[int]) -> int:
    if len(roles) > 1:
        raise InputError("Either side could be meant. Pass side=0 or side=1, or your own label.")
    return roles[0]


def described_count(
    everyone: Records, names: Sequence[Any], correlations: Sequence[Correlation]
) -> int:
    """Count the nodes that an analysis will at least hold, so that a limit can precede the fit."""
    nodes = [
        data
        for node, data in everyone.items()
        if not any(is_missing(data.get(name)) for name in names)
        and (not correlations or covering(correlations, {node: data}))
    ]
    return min(Counter(side_label(data.get("bipartite")) for data in nodes).values(), default=0)
