"""Edge weights as numbers."""

import difflib
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.network.checks import edge_data
from nx_mc.support.arguments import Array, Node, attribute_name
from nx_mc.support.errors import InputError
from nx_mc.support.values import is_missing

_LARGEST_WEIGHT = 1e150  # a larger one counts as infinite, since its square is


def require_edge_attribute(G: nx.Graph, name: Any, option: str) -> None:
    if isinstance(name, bool):
        raise InputError(
            f"{option} takes the name of an edge attribute, as in {option}={option!r}."
        )
    attribute_name(name, option)
    if not any(name in data for data in edge_data(G)) and G.number_of_edges():
        known = sorted({str(key) for *_, data in islice(G.edges(data=True), 1000) for key in data})
        near = difflib.get_close_matches(str(name), known, 1)
        hint = f"Did you mean {near[0]!r}?" if near else f"Edges have {known[:20]}."
        raise InputError(f"No edge has the attribute {name!r}, which {option}= names. {hint}")


def as_weight(value: Any) -> float:
    """Infinity, which is refused, for anything that is not a number."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return np.inf
    try:
        return np.nan if is_missing(value) else float(value)
    except (TypeError, ValueError):
        return np.inf


def _checked(values: list[Any], name: Hashable, ends: Callable[[int], Any]) -> Array:
    """`ends` gives the edge at a place, for an error to name."""
    plain = set(map(type, values)) <= {int, float}
    weights = np.array(values if plain else list(map(as_weight, values)), dtype=float)
    if (wrong := (weights < 0) | (weights > _LARGEST_WEIGHT)).any():
        place = int(wrong.argmax())
        raise InputError(
            f"The edge {ends(place)!r} has {values[place]!r} as its {name!r}, but a weight cannot "
            "be missing, negative or infinite. Use 0 for no link, and NaN for a pair not examined."
        )
    return weights


def edge_weights(edges: Sequence[Any], name: Hashable) -> Array:
    """Read the weights of `(u, v, data)` edges. One without the attribute counts 1."""
    return _checked([data.get(name, 1) for *_, data in edges], name, lambda place: edges[place][:2])


def parallel_arcs(G: nx.Graph, arcs: Array) -> Array:
    """The arcs, repeated to match `edge_data`: once for each parallel edge."""
    if not G.is_multigraph():
        return arcs
    counts = [len(list(iter(keys))) for _, near in G.adjacency() for keys in near.values()]
    return np.repeat(arcs, counts, axis=1)


def read_weights(G: nx.Graph, name: Hashable) -> Array:
    """Read the weights of a graph, in the order of `edge_data`."""
    if not (
        G.is_multigraph() and isinstance(name, str) and name == "weight"
    ):  # each edge is a count
        require_edge_attribute(G, name, "weight")
    return _checked([data.get(name, 1) for data in edge_data(G)], name, partial(edge_at, G))


def edge_at(G: nx.Graph, place: int) -> tuple[Node, Node]:
    """The ends of an item of `edge_data`."""
    edges = (
        (u, v)
        for u, near in G.adjacency()
        for v, keys in near.items()
        for _ in (keys if G.is_multigraph() else [0])
    )
    return next(islice(edges, place, None))
