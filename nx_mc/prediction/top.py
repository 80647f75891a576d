"""The best-scoring missing links, without holding all scores."""

import heapq
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.fitting.doorway import enter
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.network.reading import Structure
from nx_mc.prediction.driver import (
    PairStream,
    Predictor,
    Scored,
    requested,
    scored,
    unwrap,
)
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.paths import by_cost
from nx_mc.support.arguments import (
    Array,
    Nodes,
    node_list,
    require_graph,
    whole_number,
)
from nx_mc.support.batches import cuts
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.runtime import progress_bar, threads

SCANNED_PAIRS = 50_000_000  # about a minute for the quickest predictors
_LISTED_PAIRS = 1_000_000  # a predictor gets a plain list up to this size, and a stream beyond
_TILE = 512
_TILES_PER_ROUND = 64  # screened against one threshold, on threads
_SLACK = 1e-3  # in log probability; covers the error of the posterior average
_ROUNDING = 1e-5  # of a float32 product, relative to the size of its terms


def _screen(traits: Gaussians) -> tuple[Array, Array, Array]:
    """Per node, a height h, a width w and a position x that bound the probability of a pair:

    log P(i, j) <= h_i + h_j - |x_i - x_j|^2 / (w_i + w_j)
    """
    variance = traits.variance[:, 1:]
    height = traits.mean[:, 0] + traits.variance[:, 0] / 2 - np.log1p(4 * variance).sum(axis=1) / 4
    return height, 0.5 + 2 * variance.max(axis=1, initial=0), traits.mean[:, 1:]


def _search(
    state: State, pairs: Pairs, k: int, n_jobs: int | None, progress: bool | None
) -> tuple[Array, Array]:
    """The cells of the `k` likeliest candidates, exactly.

    Multiplied out, the bound is one matrix product a tile, so only the few pairs that might
    beat the k-th best so far are scored. The highest nodes come first, to raise that bar early.
    """
    (h1, w1, x1), (h2, w2, x2) = map(_screen, state.gaussians)
    rows, cols = np.argsort(-h1, kind="stable"), np.argsort(-h2, kind="stable")
    codes, scores, bar = np.empty(0, dtype=np.int64), np.empty(0), 0.0

    def factor(h: Array, w: Array, x: Array) -> tuple[Array, Array]:
        squares = np.square(x).sum(axis=1)
        own = h * w - squares + _ROUNDING * (squares + np.square(h) + np.square(w))
        return own, np.ones(len(h))

    def work(tile: tuple[slice, slice]) -> tuple[Array, Array]:
        i, j = rows[tile[0]], cols[tile[1]]
        drop = (np.log(max(bar, np.finfo(float).tiny)) - _SLACK) / 2
        a, b = h1[i] - drop, h2[j] - drop
        left = np.column_stack([*factor(a, w1[i], x1[i]), a, w1[i], 2 * x1[i]])
        right = np.column_stack([*factor(b, w2[j], x2[j])[::-1], w2[j], b, x2[j]])
        margin = left.astype(np.float32) @ right.T.astype(np.float32)
        a, b = np.divmod(np.flatnonzero(margin >= (0 if bar else -np.inf)), len(j))
        i, j = i[a], j[b]
        if pairs.symmetric:
            once = tile[0].start + a < tile[1].start + b
            i, j = np.minimum(i, j)[once], np.maximum(i, j)[once]
        wanted = pairs.candidate(i, j)
        return pairs.code(i, j)[wanted], state.probabilities(i[wanted], j[wanted])

    strips, columns = cuts(len(rows), _TILE), cuts(len(cols), _TILE)
    with threads(n_jobs) as spread, progress_bar("Searching", len(strips), progress) as meter:

        def tiles() -> Iterator[tuple[slice, slice]]:
            for number, a in enumerate(strips):
                for b in columns[number if pairs.symmetric else 0 :]:
                    if bar and h1[rows[a.start]] + h2[cols[b.start]] + _SLACK < np.log(bar):
                        break
                    yield a, b
                meter.update()

        stream = tiles()
        while batch := list(islice(stream, _TILES_PER_ROUND if bar else 1)):
            found = [(codes, scores), *spread(work, batch)]
            codes, scores = (np.concatenate(part) for part in zip(*found, strict=True))
            codes, scores = codes[scores >= bar], scores[scores >= bar]
            best = np.lexsort((codes, -scores))[:k]
            codes, scores = codes[best], scores[best]
            bar = scores[-1] if len(scores) == k else 0.0
    return np.divmod(codes, pairs.shape[1])


def _touching(network: Network, nodes: list[Any]) -> Iterator[Array]:
    """The candidates with an end among `nodes`, in the default order, as chunks of node pairs."""
    pairs, chosen = network.pairs, np.zeros(len(network.nodes), dtype=bool)
    chosen[[network.index[node] for node in nodes]] = True
    in_rows, in_cols = (chosen[members] for members in network.members)
    every, some = np.arange(pairs.shape[1]), np.flatnonzero(in_cols)
    sizes = np.where(in_rows, len(every), len(some))
    for part in by_cost(sizes):
        i = np.repeat(np.arange(part.start, part.stop), sizes[part])
        j = np.concatenate([every if whole else some for whole in in_rows[part]])
        wanted = pairs.candidate(i, j) & ((i < j) | (not pairs.symmetric))
        yield network.numbers(i[wanted], j[wanted])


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
        If a predictor other than the model would have to score over 50 million pairs.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> nx_mc.top_links(nx.karate_club_graph(), 1, predictor=nx_mc.common_neighbor_count)
    [(2, 33, 6)]
    """
    require_graph(G)
    k = whole_number(k, "k", 0)
    if not callable(predictor):
        raise InputError(f"predictor must be a function of (G, ebunch), not {predictor!r}.")
    chosen = None if nodes is None else node_list(G, nodes, "nodes")
    function, options = unwrap(predictor)
    if function is matching_centrality:
        model = options.pop("model", None)
        effort = {"n_jobs": n_jobs, "progress": progress} if model is None else {}
        study = enter(G, effort | options, model=model)
        state, network = study.fitted(), study.network
        if chosen is None and k:
            best = network.numbers(*_search(state, network.pairs, k, n_jobs, progress))
            return list(scored(network, [best], state.probabilities))
        triples = scored(network, _touching(network, chosen or []), state.probabilities)
    else:
        options = {k: list(v) if isinstance(v, Iterator) else v for k, v in options.items()}
        shared = options.keys() & {*vars(Structure()), "prefix"}
        network = enter(G, {key: options[key] for key in shared}, use="structure").network
        predictor = partial(function, **options)
        size = network.pairs.size if chosen is None else len(chosen) * max(network.pairs.shape)
        instead = "Pass nodes=, or use the default predictor, which needs no full scan."
        refuse_above(SCANNED_PAIRS, size, "pairs", "top_links with this predictor", instead)
        every = partial(requested, network, None)
        chunks = every if chosen is None else partial(_touching, network, chosen)
        ebunch = PairStream(network, chunks)
        triples = iter(predictor(G, list(ebunch) if size <= _LISTED_PAIRS else ebunch))
    return heapq.nlargest(k, triples, key=lambda triple: triple[2])
