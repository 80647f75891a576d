"""The non-links that test links are ranked against: the user's own, or drawn ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, overload

import networkx as nx
import numpy as np

from nx_mc.evaluation.hard_non_links import hard_non_links
from nx_mc.network.hiding import Split
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, listed_pairs, look_up, read_pairs
from nx_mc.network.variant import Kind
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Array, Node, Nodes, Seed, generator, require_graph, whole_number
from nx_mc.support.errors import InputError, refuse_above, warn

Pair: TypeAlias = tuple[Node, Node]
Negatives: TypeAlias = PairList | Mapping[Any, PairList] | Literal["hard"]

HARD_NEGATIVES = 500  # for each test link, as in HeaRT
_MOST_DRAWN = 20_000_000


@dataclass(frozen=True, eq=False)
class NonLinks:
    """Codes of non-links. `link_of` numbers the hidden link of each; without it, all share them."""

    codes: Array
    link_of: Array | None = None

    @classmethod
    def of_each(cls, lists: list[Array]) -> "NonLinks":
        return cls(np.concatenate(lists), np.repeat(np.arange(len(lists)), list(map(len, lists))))


def _refuse_any(network: Network, ends: Array, is_bad: Array, message: str) -> None:
    if is_bad.any():
        raise InputError(message.format(repr(tuple(network.labels(ends[:, is_bad.argmax()])))))


def unlinked_codes(network: Network, ends: Array, name: str, linked_advice: str) -> Array:
    """Give the codes of pairs of node numbers, which must be unlinked and able to link."""
    pairs = network.pairs
    has_cell, i, j = network.cells(*(np.sort(ends, axis=0) if pairs.symmetric else ends))
    one_side = "lies on one side of the graph. Leave it out, or pass kind='undirected'."
    _refuse_any(network, ends, ~has_cell, f"The pair {{}} in {name} {one_side}")
    _refuse_any(network, ends, pairs.linked(i, j), f"The pair {{}} in {name} {linked_advice}")
    ruled_out = "is a self-loop, or groups= or forbidden= rules it out. Leave it out."
    _refuse_any(network, ends, ~pairs.possible(i, j), f"The pair {{}} in {name} {ruled_out}")
    return pairs.code(i, j)


def _given(network: Network, lists: list[PairList]) -> NonLinks:
    parts = [read_pairs(pairs, network.index, "negatives") for pairs in lists]
    ends = np.hstack(parts)
    link_of = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
    is_pair = (ends[0] != ends[1]) | network.self_loops
    if not is_pair.all():
        warn(f"{np.sum(~is_pair):,} of the negatives join a node to itself, and are left out.")
    if not np.bincount(link_of[is_pair], minlength=len(parts)).all():
        raise InputError("A list of negatives is empty. Give each test link at least one.")
    advice = "is a link, of the graph or of the test. Take such pairs off the list."
    return NonLinks(
        unlinked_codes(network, ends[:, is_pair], "negatives", advice), link_of[is_pair]
    )


def _lists_of_links(split: Split, negatives: Mapping[Any, PairList]) -> list[PairList]:
    lists = []
    for u, v in zip(*split.truth.ends(*split.hidden), strict=True):
        keys = [(u, v)] if split.truth.kind == "directed" else [(u, v), (v, u), frozenset((u, v))]
        key = next((key for key in keys if key in negatives), None)
        if key is None:
            raise InputError(f"negatives has no list for the test link {(u, v)!r}. Give it one.")
        lists.append(negatives[key])
    return lists


def _hard(split: Split, count: int, rng: np.random.Generator) -> list[Array]:
    size = count * len(split.hidden[0])
    refuse_above(_MOST_DRAWN, size, "pairs", "Drawing hard negatives", "Test fewer links.")
    return hard_non_links(split.train.pairs, split.truth.pairs, split.hidden, count, rng)


def non_links_of(split: Split, negatives: Negatives, rng: np.random.Generator) -> NonLinks:
    """Read the `negatives` of `compare_predictors`."""
    if isinstance(negatives, str):
        if negatives != "hard":
            raise InputError(f"negatives must be pairs, a dict or 'hard', not {negatives!r}.")
        return NonLinks.of_each(_hard(split, HARD_NEGATIVES, rng))
    if isinstance(negatives, Mapping) and not isinstance(negatives, nx.reportviews.OutEdgeView):
        return _given(split.truth, _lists_of_links(split, negatives))
    return NonLinks(_given(split.truth, [negatives]).codes)


def with_cells(network: Network, i: Array, j: Array) -> Network:
    """Give the bare network with links at these cells too."""
    old_i, old_j = network.pairs.cells(network.pairs.present)
    return network.with_links(np.append(old_i, i), np.append(old_j, j), None)


def _uniform(network: Network, count: int, rng: np.random.Generator) -> Array:
    pairs = network.pairs
    refuse_above(_MOST_DRAWN, count, "pairs", "Drawing non-links", "Ask for fewer.")
    asked = 2 * count + 100  # a sample loses its repeats
    while True:
        i, j, stands_for = pairs.non_links(asked, rng, loops=False)
        if len(i) >= count:
            return rng.choice(pairs.code(i, j), count, replace=False)
        if stands_for <= 1 and pairs.size <= 2 * asked:
            raise InputError(f"The graph has just {len(i):,} non-links, so ask for at most those.")
        asked *= 4


def _labelled(network: Network, codes: Array) -> list[Pair]:
    return list(zip(*network.ends(*np.divmod(codes, network.pairs.shape[1])), strict=True))


def _is_one_pair(G: nx.Graph, near: Any) -> bool:
    return isinstance(near, tuple) and len(near) == 2 and all(end in G for end in near)


@overload
def sample_non_links(
    G: nx.Graph,
    k: int,
    *,
    near: None = None,
    seed: Seed = 0,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> list[Pair]: ...
@overload
def sample_non_links(
    G: nx.Graph,
    k: int,
    *,
    near: Iterable[Any],
    seed: Seed = 0,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> Any: ...
def sample_non_links(
    G: nx.Graph,
    k: int,
    *,
    near: PairList | None = None,
    seed: Seed = 0,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> list[Pair] | dict[Pair, list[Pair]]:
    """Draw different pairs that could link but do not: at random, or ones that look like links.

    Parameters
    ----------
    G : any NetworkX graph
        For a benchmark, draw at random from the whole graph, so that no test link is drawn. Draw
        `near` the test links from the training graph.
    k : int
        How many, in all or for each link that they are near.
    near : iterable of pairs, or one pair, optional
        Links, which are never drawn. Each gets pairs that share an end with it, and score high by
        resource allocation or personalised PageRank. A tiny graph may have fewer than `k`.
    seed : int, None, Generator or RandomState
    kind, top_nodes
        As for `fit`.

    Returns
    -------
    list of pairs, or dict
        For several links in `near`, a dict from each to its list. `compare_predictors` takes
        either as `negatives`.

    Raises
    ------
    InputError
        If the graph has fewer than `k` non-links.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.karate_club_graph()
    >>> any(G.has_edge(u, v) for u, v in nx_mc.sample_non_links(G, 100))
    False
    >>> nx_mc.sample_non_links(G, 2, near=[(0, 1)])
    {(0, 1): [(0, 33), (1, 33)]}
    """
    require_graph(G)
    count = whole_number(k, "k", 0)
    rng = generator(seed)
    network = read_study(G, {"kind": kind, "top_nodes": top_nodes}, "structure").network
    if near is None:
        return _labelled(network, _uniform(network, count, rng))
    links: list[Any] = [near] if _is_one_pair(G, near) else listed_pairs(near, G, "near")
    ends = look_up(links, network.index, "near")
    has_cell, i, j = network.cells(*ends)
    _refuse_any(network, ends, ~has_cell, "The pair {} in near lies on one side. Leave it out.")
    split = Split(with_cells(network, i, j), network, (i, j), None)
    lists = [_labelled(network, codes) for codes in _hard(split, count, rng)]
    return lists[0] if _is_one_pair(G, near) else dict(zip(map(tuple, links), lists, strict=True))
