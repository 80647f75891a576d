"""NetworkX's four predictors that have no form for directions or sides. The backend serves them."""

from collections.abc import Callable, Hashable, Iterator
from itertools import chain, islice
from typing import Any

import networkx as nx

from nx_mc.network.pair_lists import PairList, pair_chunks
from nx_mc.network.variant import Kind, pinned_kind
from nx_mc.prediction.driver import Scored, ranks_only
from nx_mc.rules import backend
from nx_mc.support.arguments import attribute_name, require_graph, unknown_attribute
from nx_mc.support.errors import InputError

_BATCH = 2**20  # pairs, which are all held in memory


class _DirectedError(InputError, nx.NetworkXNotImplemented):  # type: ignore[misc]
    """What NetworkX raises for a directed graph, with the cure."""


class _NoCommunitiesError(InputError, nx.NetworkXAlgorithmError):  # type: ignore[misc]
    """What NetworkX raises for a node without a community, with the cure."""


def _simple(G: nx.Graph, kind: Kind | None) -> nx.Graph:
    if not isinstance(G, nx.Graph):
        require_graph(G)
    kind_in_force = kind or pinned_kind(G) or ("directed" if G.is_directed() else "undirected")
    if kind_in_force not in ("undirected", "bipartite"):
        raise _DirectedError(
            "This rule has no directed form. Pass kind='undirected' to drop the directions, or "
            "use adamic_adar_index or resource_allocation_index."
        )
    return nx.Graph(G) if G.is_directed() or G.is_multigraph() else G


def _check_communities(G: nx.Graph, community: Hashable) -> None:
    name = attribute_name(community, "community")
    if len(G) and not any(name in data for data in G.nodes.values()):
        raise _NoCommunitiesError(
            f"{unknown_attribute(G.nodes.values(), name)} Name the attribute with community=, or "
            "store what nx.community.louvain_communities finds."
        )


def _served(
    rule: Callable[..., Iterator[Scored]],
    G: nx.Graph,
    ebunch: PairList | None,
    kind: Kind | None,
    **options: Any,
) -> Iterator[Scored]:
    graph = backend.Converted(_simple(G, kind))
    if "community" in options:
        _check_communities(G, options["community"])
    if ebunch is None:
        return rule(graph, None, **options)
    pairs = chain.from_iterable(pair_chunks(ebunch, G, "ebunch"))
    batches = iter(lambda: list(islice(pairs, _BATCH)), [])
    first = rule(graph, next(batches, []), **options)  # at once, so that errors come at the call
    return chain(first, chain.from_iterable(rule(graph, batch, **options) for batch in batches))


@ranks_only
def common_neighbor_centrality(
    G: nx.Graph, ebunch: PairList | None = None, alpha: float = 0.8, *, kind: Kind | None = None
) -> Iterator[Scored]:
    r"""Mix the number of common neighbours with the closeness of the two nodes.

    Parameters
    ----------
    G : NetworkX graph
        Sides are ignored, as in NetworkX, and parallel edges count once.
    ebunch : iterable of pairs, optional
        By default, every non-link.
    alpha : float
        The weight of the common neighbours.
    kind : "undirected", optional
        Drops the directions of a directed graph.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NetworkXNotImplemented
        If the graph is directed.
    NodeNotFound
        If a node is not in the graph.

    Notes
    -----
    The score is :math:`\alpha |N(u) \cap N(v)| + (1 - \alpha) n / d(u, v)`. Here :math:`N(u)` is
    the set of u's neighbours, :math:`n` the number of nodes, and :math:`d` the length of a
    shortest path.

    References
    ----------
    Ahmad, I., Akhtar, M. U., Noor, S. et al. (2020). Missing link prediction using common neighbor
    and centrality based parameterized algorithm. Scientific Reports 10, 364.
    doi:10.1038/s41598-019-57304-y

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.common_neighbor_centrality(nx.path_graph(4), [(0, 2)], alpha=0.5))
    [(0, 2, 1.5)]
    """
    return _served(backend.common_neighbor_centrality, G, ebunch, kind, alpha=alpha)


@ranks_only
def cn_soundarajan_hopcroft(
    G: nx.Graph,
    ebunch: PairList | None = None,
    community: Hashable = "community",
    *,
    kind: Kind | None = None,
) -> Iterator[Scored]:
    r"""Count the common neighbours, and twice those in the community of both nodes.

    Parameters
    ----------
    G : NetworkX graph
        Sides are ignored, as in NetworkX, and parallel edges count once.
    ebunch : iterable of pairs, optional
        By default, every non-link.
    community : node attribute name
        Nodes with equal values are in one community.
    kind : "undirected", optional
        Drops the directions of a directed graph.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NetworkXNotImplemented
        If the graph is directed.
    NodeNotFound
        If a node is not in the graph.
    NetworkXAlgorithmError
        If a node that a score needs has no community.

    Notes
    -----
    The score is :math:`|C| + |W|`. Here :math:`C` is the set of common neighbours, and :math:`W`
    has those of them that share one community with both u and v.

    References
    ----------
    Soundarajan, S. and Hopcroft, J. (2012). Using community information to improve the precision
    of link prediction methods. WWW '12 Companion, 607-608. doi:10.1145/2187980.2188150

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.cn_soundarajan_hopcroft(nx.karate_club_graph(), [(4, 5)], "club"))
    [(4, 5, 6)]
    """
    return _served(backend.cn_soundarajan_hopcroft, G, ebunch, kind, community=community)


@ranks_only
def ra_index_soundarajan_hopcroft(
    G: nx.Graph,
    ebunch: PairList | None = None,
    community: Hashable = "community",
    *,
    kind: Kind | None = None,
) -> Iterator[Scored]:
    r"""Sum 1 / degree over the common neighbours in the community of both nodes.

    Parameters
    ----------
    G : NetworkX graph
        Sides are ignored, as in NetworkX, and parallel edges count once.
    ebunch : iterable of pairs, optional
        By default, every non-link.
    community : node attribute name
        Nodes with equal values are in one community.
    kind : "undirected", optional
        Drops the directions of a directed graph.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NetworkXNotImplemented
        If the graph is directed.
    NodeNotFound
        If a node is not in the graph.
    NetworkXAlgorithmError
        If a node that a score needs has no community.

    Notes
    -----
    The score is :math:`\sum_{w \in W} 1 / k_w`. Here :math:`W` has the common neighbours that
    share one community with both u and v, and :math:`k_w` is a degree.

    References
    ----------
    Soundarajan, S. and Hopcroft, J. (2012). Using community information to improve the precision
    of link prediction methods. WWW '12 Companion, 607-608. doi:10.1145/2187980.2188150

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.ra_index_soundarajan_hopcroft(nx.karate_club_graph(), [(4, 5)], "club"))
    [(4, 5, 0.6458333333333333)]
    """
    return _served(backend.ra_index_soundarajan_hopcroft, G, ebunch, kind, community=community)


@ranks_only
def within_inter_cluster(
    G: nx.Graph,
    ebunch: PairList | None = None,
    delta: float = 0.001,
    community: Hashable = "community",
    *,
    kind: Kind | None = None,
) -> Iterator[Scored]:
    r"""Divide the common neighbours inside the two nodes' community by those outside it.

    Parameters
    ----------
    G : NetworkX graph
        Sides are ignored, as in NetworkX, and parallel edges count once.
    ebunch : iterable of pairs, optional
        By default, every non-link.
    delta : float
        A positive number that keeps the ratio finite.
    community : node attribute name
        Nodes with equal values are in one community.
    kind : "undirected", optional
        Drops the directions of a directed graph.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NetworkXNotImplemented
        If the graph is directed.
    NodeNotFound
        If a node is not in the graph.
    NetworkXAlgorithmError
        If a node that a score needs has no community.

    Notes
    -----
    The score is :math:`|W| / (|C| - |W| + \delta)`. Here :math:`C` is the set of common
    neighbours, and :math:`W` has those of them that share one community with both u and v.

    References
    ----------
    Valverde-Rebaza, J. C. and de Andrade Lopes, A. (2012). Link prediction in complex networks
    based on cluster information. SBIA 2012. doi:10.1007/978-3-642-34459-6_10

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> list(nx_mc.within_inter_cluster(nx.karate_club_graph(), [(4, 5)], 1, "club"))
    [(4, 5, 3.0)]
    """
    return _served(backend.within_inter_cluster, G, ebunch, kind, delta=delta, community=community)
