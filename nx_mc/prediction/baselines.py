"""The classical local predictors, for all three kinds of graph.

Each takes `(G, ebunch=None)` and yields `(u, v, score)`, as NetworkX's do; `kind` and `top_nodes`
are those of `fit`. Weights and parallel edges are ignored. In an undirected graph, and for two
nodes of one side, the scores are NetworkX's.
"""

from collections.abc import Iterator

import networkx as nx

from nx_mc.network.pair_lists import PairList
from nx_mc.network.variant import Kind
from nx_mc.prediction.applying import Rule, apply_rule
from nx_mc.prediction.driver import Scored, ranks_only
from nx_mc.prediction.neighbourhoods import Neighbourhood
from nx_mc.rules import by_paths
from nx_mc.rules.formulas import Neighbours
from nx_mc.support.arguments import Nodes

_COMMON = Rule(Neighbours.common, by_paths.common, Neighbourhood.count)
_JACCARD = Rule(Neighbours.jaccard, by_paths.jaccard, Neighbourhood.jaccard)
_ALLOCATION = Rule(
    Neighbours.resource_allocation, by_paths.resource_allocation, Neighbourhood.resource_allocation
)
_ADAMIC_ADAR = Rule(Neighbours.adamic_adar, by_paths.adamic_adar, Neighbourhood.adamic_adar)
_PRODUCT = Rule(Neighbours.degree_product, by_paths.degree_product, Neighbourhood.product)


@ranks_only
def common_neighbor_count(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    r"""Count the paths u - w - v; u -> w -> v if directed; u - a - b - v between two sides.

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

    Notes
    -----
    .. math:: |\Gamma(u) \cap \Gamma(v)|

    Here :math:`\Gamma(u)` is the set of the neighbours of u.

    References
    ----------
    Liben-Nowell, D. and Kleinberg, J. (2004). The link prediction problem for social networks.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.common_neighbor_count(nx.cycle_graph(4)))
    [(0, 2, 2), (1, 3, 2)]
    """
    return apply_rule(_COMMON, G, ebunch, kind, top_nodes)


@ranks_only
def jaccard_coefficient(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    r"""Yield the share of the neighbours of either u or v that neighbour both.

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

    Notes
    -----
    .. math:: \frac{|\Gamma(u) \cap \Gamma(v)|}{|\Gamma(u) \cup \Gamma(v)|}

    Here :math:`\Gamma(u)` is the set of the neighbours of u.

    References
    ----------
    Liben-Nowell, D. and Kleinberg, J. (2004). The link prediction problem for social networks.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.jaccard_coefficient(nx.path_graph(4), [(0, 2)]))
    [(0, 2, 0.5)]
    """
    return apply_rule(_JACCARD, G, ebunch, kind, top_nodes)


@ranks_only
def resource_allocation_index(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    r"""Sum 1 / degree(w) over the paths u - w - v.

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

    Notes
    -----
    .. math:: \sum_{w \in \Gamma(u) \cap \Gamma(v)} \frac{1}{|\Gamma(w)|}

    Here :math:`\Gamma(u)` is the set of the neighbours of u.

    References
    ----------
    Zhou, T., Lü, L. and Zhang, Y.-C. (2009). Predicting missing links via local information.
    European Physical Journal B 71, 623.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.resource_allocation_index(nx.star_graph(4), [(1, 2)]))
    [(1, 2, 0.25)]
    """
    return apply_rule(_ALLOCATION, G, ebunch, kind, top_nodes)


@ranks_only
def adamic_adar_index(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    r"""Sum 1 / log degree(w) over the paths u - w - v.

    If directed, the paths are u -> w -> v, and the degree counts arcs both in and out. Between two
    sides, sum 1 / (log degree(a) log degree(b)) over u - a - b - v.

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

    Notes
    -----
    .. math:: \sum_{w \in \Gamma(u) \cap \Gamma(v)} \frac{1}{\log |\Gamma(w)|}

    Here :math:`\Gamma(u)` is the set of the neighbours of u.

    References
    ----------
    Liben-Nowell, D. and Kleinberg, J. (2004). The link prediction problem for social networks.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> [(u, v, round(s, 3)) for u, v, s in nx_mc.adamic_adar_index(nx.star_graph(4), [(1, 2)])]
    [(1, 2, 0.721)]
    """
    return apply_rule(_ADAMIC_ADAR, G, ebunch, kind, top_nodes)


@ranks_only
def degree_product(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Iterator[Scored]:
    r"""Multiply the degrees of u and v; if directed, u's out-degree and v's in-degree.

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

    Notes
    -----
    .. math:: |\Gamma(u)| \, |\Gamma(v)|

    Here :math:`\Gamma(u)` is the set of the neighbours of u. `preferential_attachment`, which is
    NetworkX's name, is the same function.

    References
    ----------
    Liben-Nowell, D. and Kleinberg, J. (2004). The link prediction problem for social networks.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.degree_product(nx.path_graph(4), [(0, 2)]))
    [(0, 2, 2)]
    """
    return apply_rule(_PRODUCT, G, ebunch, kind, top_nodes)


preferential_attachment = degree_product
