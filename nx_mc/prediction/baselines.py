"""The classical local predictors, for all three kinds of graph.

Each takes `(G, ebunch=None)` and yields `(u, v, score)`, as NetworkX's do; `kind` and `top_nodes`
are those of `fit`. Weights, parallel edges and self-loops are ignored. In a graph with two sides,
no node neighbours both ends of a pair, so paths u - a - b - v take the place of u - w - v, and two
nodes of one side score 0.
"""

from collections.abc import Callable, Iterator, Sized
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.network.pair_lists import PairList, listed_pairs
from nx_mc.network.paths import Paths, inverse
from nx_mc.network.variant import Kind
from nx_mc.prediction.driver import Scored, ranks_only, read_ebunch, requested, scored
from nx_mc.prediction.neighbourhoods import Neighbourhood
from nx_mc.study.neighbourhood import local_kind
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Array, Node, Nodes, require_graph
from nx_mc.support.values import side_label

_SMALL_GRAPH = 200  # nodes; it is read whole, with every check, in a millisecond or two
_NODES_PER_PAIR = 20  # with more pairs, reading the whole graph pays


def common_count(paths: Paths, two_sided: bool, i: Array, j: Array) -> Array:
    rows, cols = np.ones(len(paths.out_degree)), np.ones(len(paths.in_degree))
    count = paths.three_step(i, j, cols, rows) if two_sided else paths.two_step(i, j, cols)
    return count.astype(np.int64)


def jaccard(paths: Paths, two_sided: bool, i: Array, j: Array) -> Array:
    a, b = paths.onward if two_sided else (paths.out_degree, paths.in_degree)
    common = common_count(paths, two_sided, i, j)
    return common / np.maximum(a[i] + b[j] - common, 1)


def resource_allocation(paths: Paths, two_sided: bool, i: Array, j: Array) -> Array:
    if two_sided:
        return paths.three_step(i, j, inverse(paths.in_degree), inverse(paths.out_degree))
    return paths.two_step(i, j, inverse(paths.out_degree))


def _product(paths: Paths, two_sided: bool, i: Array, j: Array) -> Array:
    return paths.out_degree[i] * paths.in_degree[j]


def _nearby(
    local: Callable[[Neighbourhood], float], G: nx.Graph, u: Node, v: Node, two_sided: bool
) -> float:
    score = local(Neighbourhood(G, u, v, two_sided))
    same_side = two_sided and side_label(G.nodes[u]["bipartite"]) == side_label(
        G.nodes[v]["bipartite"]
    )
    return score * (not same_side)


def _predict(
    score: Callable[[Paths, bool, Array, Array], Array],
    local: Callable[[Neighbourhood], float],
    G: nx.Graph,
    ebunch: PairList | None,
    **structure: Any,
) -> Iterator[Scored]:
    require_graph(G)
    if ebunch is not None and len(G) > _SMALL_GRAPH and structure["top_nodes"] is None:
        most = len(G) // _NODES_PER_PAIR
        if isinstance(ebunch, Iterator):
            head = list(islice(ebunch, most + 1))
            ebunch = head if len(head) <= most else chain(head, ebunch)
        pairs = (
            listed_pairs(ebunch, G, "ebunch")
            if isinstance(ebunch, Sized) and len(ebunch) <= most
            else []
        )
        if (
            0 < len(pairs) <= most
            and all(u in G and v in G for u, v in pairs)
            and (kind := local_kind(G, pairs, structure["kind"]))
        ):
            return iter([(u, v, _nearby(local, G, u, v, kind == "bipartite")) for u, v in pairs])
    ends = read_ebunch(G, ebunch)
    network = read_study(G, structure, use="structure").network
    paths = Paths.of(network.pairs)
    two_sided = network.sides is not None

    def scorer(i: Array, j: Array) -> Array:
        return score(paths, two_sided, i, j) * network.pairs.allowed(i, j)

    return scored(network, requested(network, ends), scorer)


@ranks_only
def common_neighbor_count(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    """Count the paths u - w - v; u -> w -> v if directed; u - a - b - v between two sides.

    Parameters
    ----------
    G : any NetworkX graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    kind, top_nodes
        As for `fit`.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NodeNotFound
        If a node is not in the graph.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.common_neighbor_count(nx.cycle_graph(4)))
    [(0, 2, 2), (1, 3, 2)]
    """
    return _predict(common_count, Neighbourhood.count, G, ebunch, kind=kind, top_nodes=top_nodes)


@ranks_only
def jaccard_coefficient(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    """Yield the share of the neighbours of either u or v that neighbour both.

    If directed, those are u's successors and v's predecessors. Between two sides, links take the
    place of neighbours: of the other links of u's neighbours and of v's, the share that are both.

    Parameters
    ----------
    G : any NetworkX graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    kind, top_nodes
        As for `fit`.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NodeNotFound
        If a node is not in the graph.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.jaccard_coefficient(nx.path_graph(4), [(0, 2)]))
    [(0, 2, 0.5)]
    """
    return _predict(jaccard, Neighbourhood.jaccard, G, ebunch, kind=kind, top_nodes=top_nodes)


@ranks_only
def resource_allocation_index(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    """Sum 1 / degree(w) over the paths u - w - v.

    If directed, sum 1 / out-degree(w) over u -> w -> v. Between two sides, sum
    1 / (degree(a) degree(b)) over u - a - b - v.

    Parameters
    ----------
    G : any NetworkX graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    kind, top_nodes
        As for `fit`.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NodeNotFound
        If a node is not in the graph.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.resource_allocation_index(nx.star_graph(4), [(1, 2)]))
    [(1, 2, 0.25)]
    """
    return _predict(
        resource_allocation,
        Neighbourhood.resource_allocation,
        G,
        ebunch,
        kind=kind,
        top_nodes=top_nodes,
    )


@ranks_only
def degree_product(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    """Multiply the degrees of u and v; if directed, u's out-degree and v's in-degree.

    Parameters
    ----------
    G : any NetworkX graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    kind, top_nodes
        As for `fit`.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NodeNotFound
        If a node is not in the graph.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.degree_product(nx.path_graph(4), [(0, 2)]))
    [(0, 2, 2)]
    """
    return _predict(_product, Neighbourhood.product, G, ebunch, kind=kind, top_nodes=top_nodes)


preferential_attachment = degree_product
