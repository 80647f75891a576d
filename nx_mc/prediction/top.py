"""The best-scoring missing links by any predictor, overall or node by node."""

import heapq
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.fitting.doorway import enter
from nx_mc.model.ranker import Ranker, Recommendations, Scored, chosen_numbers
from nx_mc.model.search import GraphRanker
from nx_mc.network.network import Network
from nx_mc.network.reading import Structure
from nx_mc.prediction.driver import PairStream, Predictor, requested, unwrap
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.paths import by_cost
from nx_mc.prediction.stacking.predictor import fit_stacked, stacked_matching_centrality
from nx_mc.support.arguments import Array, Node, Nodes, node_list, require_graph, whole_number
from nx_mc.support.errors import InputError, refuse_above

SCANNED_PAIRS = 50_000_000  # about a minute for the quickest predictors
_LISTED_PAIRS = 1_000_000  # a predictor gets a plain list up to this size, and a stream beyond


def _checked(G: nx.Graph, k: int, nodes: Nodes | None, predictor: Predictor) -> list[Node] | None:
    require_graph(G)
    whole_number(k, "k", 0)
    if not callable(predictor):
        raise InputError(f"predictor must be a function of (G, ebunch), not {predictor!r}.")
    return None if nodes is None else node_list(G, nodes, "nodes")


def _ranker(
    G: nx.Graph, predictor: Predictor, n_jobs: int | None, progress: bool | None
) -> Ranker | None:
    """The fitted form of the model or the stack, which need not score every pair."""
    function, options = unwrap(predictor)
    running: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}
    if function is stacked_matching_centrality:
        return fit_stacked(G, **(running | options))
    if function is not matching_centrality:
        return None
    model = options.pop("model", None)
    study = enter(G, (running if model is None else {}) | options, model=model)
    return GraphRanker(study.fitted(), study.network, n_jobs, progress)


def _touching(network: Network, numbers: Array, as_target: bool) -> Iterator[Array]:
    """The candidates with an end among some nodes, in the default order, as chunks of pairs."""
    pairs, chosen = network.pairs, np.zeros(len(network.nodes), dtype=bool)
    chosen[numbers] = True
    in_rows, in_cols = (chosen[members] for members in network.members)
    every, some = np.arange(pairs.shape[1]), np.flatnonzero(in_cols & as_target)
    sizes = np.where(in_rows, len(every), len(some))
    for part in by_cost(sizes):
        i = np.repeat(np.arange(part.start, part.stop), sizes[part])
        j = np.concatenate([every if whole else some for whole in in_rows[part]])
        wanted = pairs.candidate(i, j) & ((i < j) | (not pairs.symmetric))
        yield network.numbers(i[wanted], j[wanted])


def _scan(
    G: nx.Graph, predictor: Predictor, chosen: list[Node] | None, incoming: bool
) -> tuple[Network, Iterator[Scored]]:
    """Score every candidate of the chosen nodes; if directed, their `incoming` ones too."""
    function, options = unwrap(predictor)
    options = {k: list(v) if isinstance(v, Iterator) else v for k, v in options.items()}
    shared = options.keys() & {*vars(Structure()), "prefix"} - {"weight"}
    network = enter(G, {key: options[key] for key in shared}, use="structure").network
    size = network.pairs.size
    chunks = partial(requested, network, None)
    if chosen is not None:
        size = min(size, len(chosen) * max(network.pairs.shape))
        as_target = incoming or network.kind != "directed"
        chunks = partial(_touching, network, chosen_numbers(network, chosen), as_target)
    instead = "Pass nodes=, or use the model or the stack, which need no full scan."
    refuse_above(SCANNED_PAIRS, size, "pairs", "Ranking links with this predictor", instead)
    ebunch = PairStream(network, chunks)
    return network, iter(function(G, list(ebunch) if size <= _LISTED_PAIRS else ebunch, **options))


def top_links(
    G: nx.Graph,
    k: int = 10,
    *,
    nodes: Nodes | None = None,
    predictor: Predictor = matching_centrality,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> list[Scored]:
    """The `k` best-scoring missing links, as `(u, v, score)`, best first.

    Parameters
    ----------
    G : any NetworkX graph
    k : int
    nodes : node or iterable of nodes, optional
        Consider only pairs with an end among these.
    predictor : callable
        Any function of NetworkX's shape. Give it options with `functools.partial`.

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
    chosen = _checked(G, k, nodes, predictor)
    if ranker := _ranker(G, predictor, n_jobs, progress):
        return ranker.top_links(k, chosen)
    return heapq.nlargest(k, _scan(G, predictor, chosen, True)[1], key=lambda triple: triple[2])


def recommend(
    G: nx.Graph,
    k: int = 10,
    *,
    nodes: Nodes | None = None,
    predictor: Predictor = matching_centrality,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Recommendations:
    """For each node, its `k` best-scoring new partners, as `{node: [(partner, score), ...]}`.

    In a directed graph the partners are targets. Arguments and limits are those of `top_links`.
    To ask many times, fit once and use the methods of `Model` or `Stacked`.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> nx_mc.recommend(nx.karate_club_graph(), 1, nodes=2, predictor=nx_mc.common_neighbor_count)
    {2: [(33, 6)]}
    """
    chosen = _checked(G, k, nodes, predictor)
    if ranker := _ranker(G, predictor, n_jobs, progress):
        return ranker.recommend(k, chosen)
    network, triples = _scan(G, predictor, chosen, False)
    heaps: dict[Node, list[Any]] = {node: [] for node in (G if chosen is None else chosen)}
    for order, (u, v, score) in zip(count(0, -1), triples):
        for node, partner in ((u, v), (v, u))[: 1 + (network.kind != "directed")]:
            if (heap := heaps.get(node)) is not None:
                (heapq.heappush if len(heap) < k else heapq.heappushpop)(
                    heap, (score, order, partner)
                )
    return {
        node: [(v, s) for s, _, v in sorted(heap, reverse=True)] for node, heap in heaps.items()
    }
