"""The attributes that nodes had in one survey, which may differ from those in another."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import networkx as nx

from nx_mc.network.field_records import listed_surveys
from nx_mc.network.network import Network
from nx_mc.network.times import is_row_list
from nx_mc.support.arguments import Node
from nx_mc.support.pickling import Plain
from nx_mc.support.values import is_null


@dataclass(frozen=True, eq=False)
class OwnAttributes(Plain):
    """What one survey says of its `nodes`, and of itself: such as its temperature."""

    nodes: Mapping[Node, Mapping[Any, Any]]
    of_survey: Mapping[Any, Any]

    def copied(self) -> "OwnAttributes":
        nodes = {node: dict(data) for node, data in self.nodes.items()}
        return OwnAttributes(nodes, dict(self.of_survey))


def typical(values: list[Any]) -> Any:
    """Give one value for several, whatever their order: the mean of numbers, else the commonest."""
    by_text = {repr(value): value for value in values}
    if len(by_text) > 1 and all(isinstance(x, Real) and not isinstance(x, bool) for x in values):
        return sum(sorted(values)) / len(values)
    counts = Counter(map(repr, values))
    return by_text[max(sorted(counts), key=counts.__getitem__)]


def _from_edges(
    G: nx.Graph, survey: Hashable, network: Network, name: Hashable
) -> dict[Any, dict[Any, Any]]:
    """Read a column of a long table, if it is constant for each survey, or for an end in each."""
    seen: list[dict[Any, list[Any]]] = [defaultdict(list) for _ in range(3)]
    for u, v, data in G.edges(data=True):
        if (
            network.sides is not None
            and network.sides[network.index[u]]
            and not network.pairs.square
        ):
            u, v = v, u
        labels = listed_surveys(data[survey])
        values = (
            data.get(name)
            if is_row_list(data.get(name), len(labels))
            else [data.get(name)] * len(labels)
        )
        for label, value in zip(labels, values, strict=True):
            for by_owner, owner in zip(seen, (None, u, v), strict=True):
                by_owner[label, owner] += [] if is_null(value) else [value]
    found: dict[Any, dict[Any, Any]] = defaultdict(dict)
    constant = (each for each in seen if all(len(set(map(repr, x))) < 2 for x in each.values()))
    for (label, owner), values in next(constant, {}).items():
        found[label] |= {owner: values[0]} if values else {}
    return found


def own_attributes(
    surveys: Any, survey: Hashable, network: Network, labels: list[Any], names: set[Hashable]
) -> list[OwnAttributes]:
    """List them by survey. Of one graph's edge attributes, just those in `names` are read."""
    if not isinstance(surveys, nx.Graph):
        return [OwnAttributes(surveys[label].nodes, surveys[label].graph) for label in labels]
    of_nodes = set().union(*surveys.nodes.values())
    columns = {name: _from_edges(surveys, survey, network, name) for name in names - of_nodes}
    found = []
    for label in labels:
        by_owner: dict[Any, dict[Any, Any]] = defaultdict(dict)
        for name, by_label in columns.items():
            for owner, value in by_label.get(label, {}).items():
                by_owner[owner][name] = value
        of_survey = by_owner.pop(None, {})
        found.append(OwnAttributes(by_owner, of_survey))
    return found
