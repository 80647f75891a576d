"""The best-scoring missing links by any predictor, overall or node by node."""

import heapq
from collections.abc import Iterator
from functools import partial
from itertools import count
from math import prod
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.ranker import Ranker, Recommendations, Scored, chosen_numbers
from nx_mc.model.search import GraphRanker
from nx_mc.network.network import Network
from nx_mc.network.reading import Structure
from nx_mc.prediction.driver import PairStream, Predictor, requested, unwrap
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.stacking.predictor import fit_stacked, stacked_matching_centrality
from nx_mc.study.reading import read_study
from nx_mc.support.arguments import Array, Node, Nodes, node_list, require_graph, whole_number
from nx_mc.support.batches import by_cost
from nx_mc.support.errors import InputError, refuse_above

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


def ranker_of(
    G: nx.Graph, predictor: Predictor, n_jobs: int | None, progress: bool | None
) -> Ranker | None:
    """The fitted form of the model or the stack, which need not score every pair."""
    if not callable(predictor):
        raise InputError(f"predictor must be a function of (G, ebunch), not {predictor!r}.")
    function, options = unwrap(predictor)
    running: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}
    if function is stacked_matching_centrality:
        return fit_stacked(G, **(running | options))
    if function is not matching_centrality:
        return None
    model = options.pop("model", None)
    study = read_study(G, (running if model is None else {}) | options, model=model)
    return GraphRanker(study.fitted(), study.network, n_jobs, progress)


def _joining(network: Network, nodes: Array, among: Array, both_ways: bool) -> Iterator[Array]:
    """The candidates from `nodes` to `among`, in the default order, as chunks of pairs."""
    pairs, (rows, cols) = network.pairs, network.members
    forth, back = np.isin(rows, nodes), np.isin(rows, among) & both_ways
    wanted = np.isin(cols, among), np.isin(cols, nodes)
    choices = [np.empty(0, np.int64), *map(np.flatnonzero, (*wanted, wanted[0] | wanted[1]))]
    sorts = forth + 2 * back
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
        size = min(size, prod(min(len(own), max(network.pairs.shape)) for own in ends))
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
    """The `k` best-scoring missing links, as `(u, v, score)`, best first.

    The default score is the model's probability that such a pair is recorded as a link. For the
    better list, with the chance that each is missing, use `missing_links`.

    Parameters
    ----------
    G : any NetworkX graph
    k : int
    nodes, among : node or iterable of nodes, optional
        Only pairs that join one of `nodes` to one of `among`. Each is by default all nodes.
    predictor : callable
        Any function of NetworkX's shape. Give it options with `functools.partial`.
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
    chosen, partners = chosen_nodes(G, k, nodes, among)
    if ranker := ranker_of(G, predictor, n_jobs, progress):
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
    """For each node, its `k` best-scoring new partners.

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
    chosen, partners = chosen_nodes(G, k, nodes, among)
    if ranker := ranker_of(G, predictor, n_jobs, progress):
        return ranker.recommend(k, chosen, among=partners)
    network, triples = _scan(G, predictor, chosen, partners, False)
    allowed = G if partners is None else set(partners)
    heaps: dict[Node, list[Any]] = {node: [] for node in (G if chosen is None else chosen)}
    for order, (u, v, score) in zip(count(0, -1), triples):
        for node, partner in ((u, v), (v, u))[: 1 + (network.kind != "directed")]:
            if (heap := heaps.get(node)) is not None and partner in allowed:
                (heapq.heappush if len(heap) < k else heapq.heappushpop)(
                    heap, (score, order, partner)
                )
    return {
        node: [(v, s) for s, _, v in sorted(heap, reverse=True)] for node, heap in heaps.items()
    }
