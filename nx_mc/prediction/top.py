"""The best-scoring missing links by any predictor, overall or node by node."""

import heapq
from collections.abc import Iterator
from functools import partial
from itertools import count
from math import prod
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.fitted import Fitted, ranker_of
from nx_mc.model.ranker import Ranker, Recommendations, Scored, are_on_one_side, chosen_numbers
from nx_mc.network.network import Network
from nx_mc.network.structure import Structure
from nx_mc.prediction.driver import PairStream, Predictor, fitting_of, requested, unwrap
from nx_mc.prediction.grown import in_graph
from nx_mc.prediction.latent import matching_centrality
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Array, Node, Nodes, node_list, require_graph, whole_number
from nx_mc.support.batches import by_cost
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.tables import shortened

SCANNED_PAIRS = 50_000_000  # about a minute for the quickest predictors
_LISTED_PAIRS = 1_000_000  # a predictor gets a plain list up to this size, and a stream beyond


def chosen_nodes(
    G: nx.Graph, k: int, nodes: Nodes | None, among: Nodes | None
) -> tuple[list[Node] | None, list[Node] | None]:
    """Check what a list is asked for, before any slow work."""
    require_graph(G)
    whole_number(k, "k", 0)
    return (
        None if nodes is None else node_list(G, nodes, "nodes"),
        None if among is None else node_list(G, among, "among"),
    )


def fitted_ranker(
    G: nx.Graph, predictor: Predictor, n_jobs: int | None = None, progress: bool | None = None
) -> Ranker | None:
    """Fit a predictor, if it is of the sort that then need not score every pair."""
    if not callable(predictor):
        raise InputError(
            "predictor must be a function of (G, ebunch) or a fitted predictor, not "
            f"{shortened(repr(predictor).splitlines()[0], 60)}."
        )
    if (fitting := fitting_of(predictor)) is None:
        return None
    return fitting.fit(G, **{"n_jobs": n_jobs, "progress": progress} | unwrap(predictor)[1])


def _joining(network: Network, nodes: Array, among: Array, both_ways: bool) -> Iterator[Array]:
    """Yield the candidates from `nodes` to `among`, in the default order, as chunks of pairs."""
    pairs = network.pairs
    rows, cols = network.members
    in_among = np.isin(cols, among)
    in_nodes = np.isin(cols, nodes)
    # A row takes no column, those in `among`, those in `nodes`, or both.
    choices = [np.flatnonzero(wanted) for wanted in (0, in_among, in_nodes, in_among | in_nodes)]
    sorts = np.isin(rows, nodes) + 2 * (np.isin(rows, among) & both_ways)
    sizes = np.array(list(map(len, choices)))[sorts]
    for part in by_cost(sizes):
        i = np.repeat(np.arange(part.start, part.stop), sizes[part])
        j = np.concatenate([choices[sort] for sort in sorts[part]])
        kept = pairs.candidate(i, j) & ((i < j) | (not pairs.symmetric))
        yield network.numbers(i[kept], j[kept])


def _scan(
    G: nx.Graph,
    predictor: Predictor,
    nodes: list[Node] | None,
    among: list[Node] | None,
    incoming: bool,
) -> tuple[Network, Iterator[Scored]]:
    """Score every candidate of the chosen nodes; if directed, their `incoming` ones too."""
    function, options = unwrap(predictor)
    options = {k: list(v) if isinstance(v, Iterator) else v for k, v in options.items()}
    shared = options.keys() & {*vars(Structure()), "prefix"} - {"weight"}
    network = read_study(G, {key: options[key] for key in shared}, use="structure").network
    size = network.pairs.size
    chunks = partial(requested, network, None)
    if nodes is not None or among is not None:
        ends = chosen_numbers(network, nodes), chosen_numbers(network, among)
        if are_on_one_side(network, *ends):  # asked for by name, and a rule can score them
            network = network.without_sides()
            size = network.pairs.size
        size = min(size, prod(min(len(end), max(network.pairs.shape)) for end in ends))
        chunks = partial(_joining, network, *ends, incoming or network.kind != "directed")
    instead = "Pass nodes=, or use the model or the stack, which need no full scan."
    refuse_above(SCANNED_PAIRS, size, "pairs", "Ranking links with this predictor", instead)
    ebunch = PairStream(network, chunks)
    return network, iter(function(G, list(ebunch) if size <= _LISTED_PAIRS else ebunch, **options))


def top_links(
    G: nx.Graph,
    k: int = 10,
    *,
    nodes: Nodes | None = None,
    among: Nodes | None = None,
    predictor: Predictor = matching_centrality,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> list[Scored]:
    """List the `k` best-scoring missing links, as `(u, v, score)`, best first.

    The default score is the model's probability that such a pair is recorded as a link. For the
    better list, with the chance that each is missing, use `missing_links`.

    Parameters
    ----------
    G : any NetworkX graph
    k : int
    nodes, among : node or iterable of nodes, optional
        Only pairs that join one of `nodes` to one of `among`. Each is by default all nodes.
    predictor : callable
        Any function of NetworkX's shape. Give it options with `functools.partial`. A `Model`,
        `Stacked`, `Surveys` or `Forecast` is used as it is, without a new fit.
    n_jobs : int, optional
        Threads; by default all cores.
    progress : bool, optional

    Returns
    -------
    list of (u, v, score)

    Raises
    ------
    TooLargeError
        If a predictor other than the model or the stack would have to score over 50 million pairs.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> nx_mc.top_links(nx.karate_club_graph(), 1, predictor=nx_mc.common_neighbor_count)
    [(2, 33, 6)]
    """
    if isinstance(predictor, Fitted):
        return in_graph(ranker_of(predictor), G).top_links(k, nodes, among=among)
    chosen, partners = chosen_nodes(G, k, nodes, among)
    if ranker := fitted_ranker(G, predictor, n_jobs, progress):
        return ranker.top_links(k, chosen, among=partners)
    triples = _scan(G, predictor, chosen, partners, True)[1]
    return heapq.nlargest(k, triples, key=lambda triple: triple[2])


def recommend(
    G: nx.Graph,
    k: int = 10,
    *,
    nodes: Nodes | None = None,
    among: Nodes | None = None,
    predictor: Predictor = matching_centrality,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Recommendations:
    """List, for each node, its `k` best-scoring new partners.

    To ask many times, fit once and use the methods of `Model` or `Stacked`.

    Parameters
    ----------
    G : any NetworkX graph
    k : int
    nodes : node or iterable of nodes, optional
        By default all.
    among : node or iterable of nodes, optional
        The partners to choose from. In a directed graph those are targets.
    predictor : callable
        As for `top_links`, whose limits apply.
    n_jobs : int, optional
        Threads; by default all cores.
    progress : bool, optional

    Returns
    -------
    dict
        From each node to a list of (partner, score), the best first.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> nx_mc.recommend(nx.karate_club_graph(), 1, nodes=2, predictor=nx_mc.common_neighbor_count)
    {2: [(33, 6)]}
    """
    if isinstance(predictor, Fitted):
        return in_graph(ranker_of(predictor), G).recommend(k, nodes, among=among)
    chosen, partners = chosen_nodes(G, k, nodes, among)
    if ranker := fitted_ranker(G, predictor, n_jobs, progress):
        return ranker.recommend(k, chosen, among=partners)
    network, triples = _scan(G, predictor, chosen, partners, False)
    allowed = G if partners is None else set(partners)
    heaps: dict[Node, list[Any]] = {node: [] for node in (G if chosen is None else chosen)}
    for order, (u, v, score) in zip(count(0, -1), triples):
        for node, partner in [(u, v)] if network.kind == "directed" else [(u, v), (v, u)]:
            if (heap := heaps.get(node)) is not None and partner in allowed:
                push = heapq.heappush if len(heap) < k else heapq.heappushpop
                push(heap, (score, order, partner))
    return {
        node: [(v, s) for s, _, v in sorted(heap, reverse=True)] for node, heap in heaps.items()
    }
