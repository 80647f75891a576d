"""Signs that a graph was built from a table with blanks or inconsistent ids."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Node
from nx_mc.support.errors import InputError, warn
from nx_mc.support.values import is_missing, is_null

_BLANK_IDS = {"", "nan", "NaN", "<NA>"}  # not "NA", which is Namibia and North America


def _twins(nodes: Sequence[Node], texts: list[str]) -> tuple[Node, Node] | None:
    """Two labels that differ only in outer spaces, or as a number and its text."""
    if len(set(map(str.strip, texts))) < len(texts):
        seen: dict[str, str] = {}
        for text in texts:
            if (first := seen.setdefault(text.strip(), text)) != text:
                return first, text
    if len(texts) < len(nodes):
        numbers = {node: node for node in nodes if isinstance(node, Real)}
        for text in texts if numbers else ():
            try:
                return numbers[float(text)], text  # type: ignore[index]
            except (KeyError, ValueError):
                continue
    return None


def check_labels(nodes: Sequence[Node]) -> None:
    """Refuse nodes that are NaN or NA, and warn of blank ones and of one id spelt two ways."""
    types = set(map(type, nodes))
    if types <= {int}:
        return
    for node in () if types <= {int, str} else nodes:
        if is_null(node):
            raise InputError(
                f"The graph has the node {node!r}, which comes from a blank (missing) id. Drop "
                "those rows, as with edges.dropna(), before building the graph."
            )
    texts = [node for node in nodes if isinstance(node, str)]
    if blank := _BLANK_IDS.intersection(map(str.strip, texts)):
        warn(f"The node {min(blank)!r} looks like a blank (missing) id. Remove it if it is one.")
    if twins := _twins(nodes, texts):
        warn(
            f"The nodes {twins[0]!r} and {twins[1]!r} look like one id spelt two ways, but count "
            "as two nodes. If they are one, give all ids one type and strip their spaces."
        )


def edge_data(G: nx.Graph) -> Iterator[dict[Any, Any]]:
    """The attribute dict of every arc; several times quicker than `G.edges(data=True)`."""
    edges = chain.from_iterable(neighbours.values() for _, neighbours in G.adjacency())
    if G.is_multigraph():
        return chain.from_iterable(parallel.values() for parallel in edges)
    return edges


def _as_number(weight: Any) -> float:
    try:
        return np.nan if is_missing(weight) else float(weight)
    except (TypeError, ValueError):
        return 1.0


def check_unused_weights(edges: Iterable[dict[Any, Any]]) -> None:
    """Warn of edges whose weight says that they are no links, where weights are ignored."""
    weights = [data["weight"] for data in filter(None, edges) if "weight" in data]
    if not set(map(type, weights)) <= {int, float}:
        weights = list(map(_as_number, weights))
    if 0 in weights:
        warn("Edges of weight 0 count as links. Remove them if they stand for absent links.")
    if any(weight < 0 for weight in weights):
        warn(
            "Edges of negative weight count as links, like any others. If they stand for enmity "
            "or distrust, remove them, or fit each sign as a graph of its own."
        )
    if any(weight != weight for weight in weights):
        warn(
            "Edges whose weight is blank (NaN or NA) count as links. Remove them if they stand "
            "for absent links, as with table.fillna(0) before building the graph."
        )
