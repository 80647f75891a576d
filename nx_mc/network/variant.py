"""The one place that decides whether a graph is undirected, directed or bipartite."""

from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any, Literal, TypeAlias

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from nx_mc.network.pairs import encode
from nx_mc.support.arguments import Array, Node, node_data, node_list
from nx_mc.support.errors import InputError, warn
from nx_mc.support.values import side_label

Kind: TypeAlias = Literal["undirected", "directed", "bipartite"]
KINDS = ("undirected", "directed", "bipartite")
KIND_ATTRIBUTE = "model_kind"  # a graph attribute that stands in for `kind=`
_TWO_SIDED = "directed between sides"  # its value for a labelled DiGraph with links both ways
_PINNED_FOR = "model_kind_set_for"  # that value, and the class of the graph that `pin` set it on

# Each independent cycle is even by chance half the time: seven give under 1%.
_CONVINCING_CYCLES = 7
_SUSPICIOUS_CYCLES = 2  # one even cycle is just a ring


def own_labels(G: nx.Graph, nodes: Sequence[Node], sides: Array | None) -> tuple[Hashable, ...]:
    """Tell what the `bipartite` attribute calls side 0 and side 1, if it names them."""
    if sides is None:
        return ()
    labels = tuple(
        side_label(G.nodes[nodes[(sides == k).argmax()]].get("bipartite")) for k in (0, 1)
    )
    return labels if len(set(labels) - {None}) == 2 else ()


def _labelled_sides(G: nx.Graph) -> Array | None:
    values = [data.get("bipartite") for data in node_data(G)]
    if all(value is None for value in values):
        return None
    labels = list(map(side_label, values))
    first: dict[Any, Node] = {}
    for node, label in zip(G, labels, strict=True):
        first.setdefault(label, node)
    if list(first) == [None]:
        return None
    fix = "Give every node one of two values, or pass top_nodes= or kind=."
    if None in first:
        raise InputError(f"Node {first[None]!r} has no 'bipartite' value, but others do. {fix}")
    if len(first) == 1:
        return np.zeros(len(G), dtype=np.int64)
    if len(first) > 2:
        seen = ", ".join(f"{G.nodes[n]['bipartite']!r} (node {n!r})" for n in [*first.values()][:3])
        raise InputError(
            f"'bipartite' has more than two values: {seen}. {fix} "
            "For three or more sets, pass groups='bipartite'."
        )
    top = min(first) if all(isinstance(label, Real) for label in first) else labels[0]
    return np.array([label != top for label in labels], dtype=np.int64)


def _two_colouring(n: int, u: Array, v: Array) -> tuple[Array | None, int, int]:
    """Sides (None if there is an odd cycle), components, and independent cycles.

    A graph is two-colourable exactly if no node meets its twin in the double cover.
    """
    u, v = u[u != v], v[u != v]
    if len(u):  # most graphs show a triangle at their busiest node, which settles it quickly
        near = np.zeros(n, dtype=bool)
        near[v[u == np.bincount(u).argmax()]] = True
        if np.any(near[u] & near[v]):
            return None, 0, 0
    ends = np.concatenate([u, u + n]), np.concatenate([v + n, v])
    cover = sparse.coo_array((np.ones(2 * len(u), dtype=bool), ends), shape=(2 * n, 2 * n))
    count, label = connected_components(cover, directed=False)
    if np.any(label[:n] == label[n:]):
        return None, 0, 0
    links = len(encode(u, v, n, symmetric=True)) // 2
    return (label[:n] != label[0]).astype(np.int64), count // 2, links - n + count // 2


def _guess(n: int, u: Array, v: Array) -> Array | None:
    sides, components, cycles = _two_colouring(n, u, v)
    if components == 1 and cycles >= _CONVINCING_CYCLES:
        return sides
    if cycles >= _SUSPICIOUS_CYCLES:
        why = "is disconnected" if components > 1 else "has too few cycles to be sure"
        warn(
            f"The graph looks bipartite but {why}, so it is treated as undirected. Pass "
            "top_nodes= (or set the 'bipartite' attribute) to name its sides, or kind='undirected'."
        )
    return None


def _demanded_sides(G: nx.Graph, u: Array, v: Array) -> Array:
    sides, components, _ = _two_colouring(len(G), u, v)
    if sides is None:
        raise InputError("kind='bipartite' cannot hold: the graph has an odd cycle. Drop kind=.")
    if components > 1:
        raise InputError("The sides of a disconnected graph are ambiguous. Pass top_nodes=.")
    return sides


def _stamp(pinned: Any, digraph: bool) -> str:
    return f"{pinned}, on a {'DiGraph' if digraph else 'Graph'}"


def pinned_kind(G: nx.Graph) -> str | None:
    """The kind in the graph's attribute, unless the graph has gained or lost directions since."""
    pinned = G.graph.get(KIND_ATTRIBUTE)
    if pinned not in (*KINDS, _TWO_SIDED):
        return None
    return None if G.graph.get(_PINNED_FOR) == _stamp(pinned, not G.is_directed()) else pinned


def names_its_sides(G: nx.Graph) -> bool:
    """Tell whether the graph says that it has sides, so that they need not be inferred."""
    labels = (side_label(data.get("bipartite")) for data in G.nodes.values())
    return pinned_kind(G) is not None or any(label is not None for label in labels)


def decide(
    G: nx.Graph, u: Array, v: Array, kind: str | None, top_nodes: Any, grouped_by: Any
) -> tuple[str, Array | None]:
    """The kind, and each node's side (0 is top) if it has sides. Links run from `u` to `v`."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"kind must be one of {KINDS} or None, not {kind!r}.")
    if top_nodes is not None and kind == "undirected":
        raise InputError("top_nodes makes a graph bipartite, so drop it or kind='undirected'.")
    pinned = pinned_kind(G) if kind is None and top_nodes is None else None
    if pinned in KINDS:
        kind = pinned
    plain = "directed" if G.is_directed() else "undirected"

    sides: Array | None
    if top_nodes is not None:
        top = set(node_list(G, top_nodes, "top_nodes"))
        sides = np.array([node not in top for node in G], dtype=np.int64)
    elif kind in ("undirected", "directed"):
        return kind, None
    elif isinstance(grouped_by, str) and grouped_by == "bipartite" and kind is None:
        return plain, None
    else:
        sides = _labelled_sides(G)
        if sides is not None and not sides.any():  # one side alone, as a projection leaves it
            if kind is None:
                return plain, None
            sides = None
        if sides is None and kind == "bipartite":
            sides = _demanded_sides(G, u, v)
        elif sides is None and plain == "undirected" and grouped_by is None:
            sides = _guess(len(G), u, v)
    if sides is None:
        return plain, None

    inside = np.flatnonzero(sides[u] == sides[v])
    if len(inside):
        nodes = list(G)
        raise InputError(
            f"The link {(nodes[u[inside[0]]], nodes[v[inside[0]]])!r} lies inside one side of the "
            f"bipartite graph. Correct the sides, remove the link, or pass kind={plain!r}."
        )
    if sides.min() == sides.max():
        raise InputError("All nodes are on one side. Correct top_nodes or 'bipartite'.")
    origins = np.unique(sides[u]) if G.is_directed() else np.array([0])
    if kind == "directed" or pinned == _TWO_SIDED or (len(origins) == 2 and kind is None):
        return "directed", sides
    return "bipartite", 1 - sides if top_nodes is None and list(origins) == [1] else sides


def pin(G: nx.Graph, kind: str, sides: Array | None, u: Array, v: Array) -> None:
    """Label `G`, whose links run from `u` to `v`, wherever `decide` might read it otherwise."""
    if sides is not None:
        try:
            labelled = _labelled_sides(G)
        except InputError:
            labelled = None
        if labelled is not None and G.is_directed() and kind == "bipartite":
            labelled = (
                labelled if labelled[0] == sides[0] else 1 - labelled
            )  # the direction says which is top
        if labelled is None or np.any(labelled != sides):
            nx.set_node_attributes(G, dict(zip(G, sides.tolist(), strict=True)), "bipartite")
        doubtful = G.is_directed() or kind == "directed"
    else:
        doubtful = (
            G.is_directed() != (kind == "directed")
            or any("bipartite" in data for data in node_data(G))
            or (kind == "undirected" and _two_colouring(len(G), u, v)[2] >= _SUSPICIOUS_CYCLES)
        )
    if doubtful or G.graph.get(KIND_ATTRIBUTE) in (*KINDS, _TWO_SIDED):
        G.graph[KIND_ATTRIBUTE] = _TWO_SIDED if kind == "directed" and sides is not None else kind
        G.graph[_PINNED_FOR] = _stamp(G.graph[KIND_ATTRIBUTE], G.is_directed())
