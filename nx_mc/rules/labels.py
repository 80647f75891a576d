"""The communities of a graph's nodes, as numbers."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Array, Node
from nx_mc.support.values import is_null

UNLABELLED = -1


def _key(label: Any) -> Hashable:
    """Give a key that is equal for equal labels. Searches for communities give them as sets."""
    if isinstance(label, set):
        return frozenset(label)
    if isinstance(label, list):
        return list, *map(_key, label)
    return label


def community_numbers(G: nx.Graph, attribute: Hashable) -> tuple[Array, list[Node]]:
    """Number each node's community, and list the nodes whose label is absent, blank or unusable."""
    numbers: dict[Hashable, int] = {}
    by_identity: dict[int, int] = {}  # a large set is read once, and not for each of its members

    def number_of(label: Any) -> int:
        try:
            return UNLABELLED if is_null(label) else numbers.setdefault(_key(label), len(numbers))
        except TypeError:
            return UNLABELLED

    labels = [data.get(attribute) for _, data in G.nodes(data=True)]
    for identity, label in dict(zip(map(id, labels), labels, strict=True)).items():
        by_identity[identity] = number_of(label)
    found = np.fromiter(map(by_identity.__getitem__, map(id, labels)), np.int64, len(labels))
    nodes = list(G)
    return found, [nodes[place] for place in np.flatnonzero(found == UNLABELLED)]
