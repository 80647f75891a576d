"""The backend's compiled side: from a NetworkX call to its stream of `(u, v, score)`.

Whatever is irregular, such as an unknown node or a node without a community, raises `Irregular`
before any score is given. NetworkX then takes the call, so that the error is its own.
"""

from collections.abc import Callable, Collection, Hashable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, NoReturn

import networkx as nx
import numpy as np

from nx_mc.network.arcs import GraphReader
from nx_mc.network.pair_lists import node_numbers
from nx_mc.rules.formulas import Communities, Neighbours
from nx_mc.rules.labels import community_numbers
from nx_mc.support.arguments import Array, Node

Scorer = Callable[[Array, Array], Array]
# Of some pairs: their first ends, their second ends, and a (2, pairs) array of their numbers.
Ends = tuple[list[Node], list[Node], Array]

_FIRST_BATCH = 2**10  # of the non-links, so that the first score comes soon
_LARGEST_BATCH = 2**18


class Irregular(Exception):
    """A call that is left to NetworkX."""


def _read(pairs: Collection[Any], index: dict[Node, int]) -> Ends:
    try:
        sources = [u for u, _ in pairs]
        targets = [v for _, v in pairs]
        numbers = np.stack([node_numbers(sources, index), node_numbers(targets, index)])
    except (KeyError, TypeError, ValueError):
        raise Irregular from None
    return sources, targets, numbers


def _non_links(G: nx.Graph, index: dict[Node, int]) -> Iterator[Ends]:
    pairs = nx.non_edges(G)
    size = _FIRST_BATCH
    while (ends := _read(list(islice(pairs, size)), index))[0]:
        yield ends
        size = min(2 * size, _LARGEST_BATCH)


def _whole_zeros(scores: Array, is_whole: Array) -> Array:
    """NetworkX gives the whole number 0 for an empty sum, which prints otherwise than 0.0."""
    mixed = np.zeros(len(scores), dtype=object)
    mixed[~is_whole] = scores[~is_whole]
    return mixed


def _as_sum(scorer: Scorer, i: Array, j: Array) -> Array:
    scores = scorer(i, j)
    return _whole_zeros(scores, scores == 0)


def _fail(error: Exception) -> Iterator[NoReturn]:
    raise error
    yield


class Call:
    """One call of NetworkX. Each of its methods is a predictor, and takes the other arguments."""

    def __init__(self, G: nx.Graph, ebunch: Collection[Any] | None) -> None:
        self.G = G
        index = dict(zip(G, range(len(G)), strict=True))
        self.batches = _non_links(G, index) if ebunch is None else iter([_read(ebunch, index)])
        u, v = GraphReader(G).arcs(None).ends
        self.neighbours = Neighbours.of_arcs(u, v, len(G))

    def _stream(
        self, scorer: Scorer, fails: Scorer | None = None, error: Exception | None = None
    ) -> Iterator[Any]:
        """Give the scores, up to the first pair that `fails` with the `error`."""

        def triples(ends: Ends) -> Iterator[Any]:
            sources, targets, (i, j) = ends
            failures = np.flatnonzero(fails(i, j)) if fails else np.empty(0, np.int64)
            count = failures[0] if len(failures) else len(i)
            scored = zip(sources, targets, scorer(i[:count], j[:count]).tolist(), strict=False)
            return chain(scored, _fail(error)) if error and len(failures) else scored

        return chain.from_iterable(map(triples, self.batches))

    def _communities(self, attribute: Hashable) -> Communities:
        numbers, unlabelled = community_numbers(self.G, attribute)
        if unlabelled:
            raise Irregular
        return Communities(self.neighbours, numbers)

    def resource_allocation_index(self) -> Iterator[Any]:
        return self._stream(partial(_as_sum, self.neighbours.resource_allocation))

    def jaccard_coefficient(self) -> Iterator[Any]:
        def scorer(i: Array, j: Array) -> Array:
            scores = self.neighbours.jaccard(i, j)
            are_alone = self.neighbours.degree[i] + self.neighbours.degree[j] == 0
            return _whole_zeros(scores, are_alone) if are_alone.any() else scores

        return self._stream(scorer)

    def adamic_adar_index(self) -> Iterator[Any]:
        has_leaf = self.neighbours.links @ (self.neighbours.degree == 1) > 0
        return self._stream(
            partial(_as_sum, self.neighbours.adamic_adar),
            fails=lambda i, j: (i == j) & has_leaf[i],
            error=ZeroDivisionError("float division by zero"),
        )

    def preferential_attachment(self) -> Iterator[Any]:
        return self._stream(self.neighbours.degree_product)

    def common_neighbor_centrality(self, alpha: float) -> Iterator[Any]:
        return self._stream(
            partial(self.neighbours.centrality, alpha),
            fails=np.equal,
            error=nx.NetworkXAlgorithmError("Self loops are not supported"),
        )

    def cn_soundarajan_hopcroft(self, community: Hashable) -> Iterator[Any]:
        return self._stream(self._communities(community).common)

    def ra_index_soundarajan_hopcroft(self, community: Hashable) -> Iterator[Any]:
        return self._stream(partial(_as_sum, self._communities(community).resource_allocation))

    def within_inter_cluster(self, delta: float, community: Hashable) -> Iterator[Any]:
        if delta <= 0:
            raise Irregular
        communities = self._communities(community)

        def scorer(i: Array, j: Array) -> Array:
            are_apart = communities.community[i] != communities.community[j]
            return _whole_zeros(communities.within_inter(delta, i, j), are_apart)

        return self._stream(scorer)
