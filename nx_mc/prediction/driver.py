"""What all predictors share: reading `ebunch`, and scoring lazily in chunks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, TypeAlias, TypeVar

import networkx as nx
import numpy as np

from nx_mc.model.ranker import Ranker, Scored
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, read_pairs
from nx_mc.network.pairs import BLOCK_PAIRS
from nx_mc.support.arguments import Array, Node, require_graph

Predictor: TypeAlias = Callable[..., Iterable[Scored]]
Scorer: TypeAlias = Callable[[Array, Array], Array]  # from rows and columns to scores
P = TypeVar("P", bound=Predictor)


@dataclass(frozen=True)
class Fitting:
    """What a predictor declares if it fits something, which then need not score every pair.

    Attributes
    ----------
    fit : function
        Takes the graph and the predictor's keywords, which include the options of `fit`.
    takes_question : bool
        Whether it also takes `missing`, `fraction` and `time`.
    """

    fit: Callable[..., Ranker]
    takes_question: bool = False


def fitted_by(fitting: Fitting) -> Callable[[P], P]:
    """Declare a predictor's `Fitting`."""

    def declare(predictor: P) -> P:
        vars(predictor)["fitting"] = fitting
        return predictor

    return declare


def fitting_of(predictor: Predictor) -> Fitting | None:
    """Give what a predictor declares. A user's wrapper that copied its attributes declares none."""
    function, _ = unwrap(predictor)
    fitting = getattr(function, "fitting", None)
    return (
        fitting if isinstance(fitting, Fitting) and not hasattr(function, "__wrapped__") else None
    )


def ranks_only(predictor: P) -> P:
    """Declare that a predictor's scores are no chances, even where they lie between 0 and 1."""
    vars(predictor)["ranks_only"] = True
    return predictor


def may_give_chances(predictor: Predictor) -> bool:
    return not getattr(unwrap(predictor)[0], "ranks_only", False)


def unwrap(predictor: Predictor) -> tuple[Predictor, dict[str, Any]]:
    """Give the function inside a `functools.partial`, and its keywords."""
    if isinstance(predictor, partial) and not predictor.args:
        return predictor.func, dict(predictor.keywords)
    return predictor, {}


def read_ebunch(G: nx.Graph, ebunch: PairList | None) -> Array | None:
    """Check `ebunch` before any slow work, and number its nodes in the order of `G`."""
    require_graph(G)
    if ebunch is None:
        return None
    return read_pairs(ebunch, dict(zip(G, range(len(G)), strict=True)), "ebunch")


def requested(network: Network, ends: Array | None) -> Iterator[Array]:
    """Yield the pairs of `read_ebunch`, or else all candidates, in (2, n) chunks of numbers."""
    if ends is None:
        pairs = network.pairs
        return (network.numbers(i, j)[:, pairs.candidate(i, j)] for i, j in pairs.blocks())
    return (ends[:, start : start + BLOCK_PAIRS] for start in range(0, ends.shape[1], BLOCK_PAIRS))


@dataclass(frozen=True)
class PairStream:
    """An `ebunch` made on demand. NetworkX reads its `ebunch` twice, so an iterator will not do."""

    network: Network
    chunks: Callable[[], Iterable[Array]]

    def __iter__(self) -> Iterator[tuple[Node, Node]]:
        for u, v in self.chunks():
            yield from zip(self.network.labels(u), self.network.labels(v), strict=True)


def scored(network: Network, chunks: Iterable[Array], scorer: Scorer) -> Iterator[Scored]:
    """Yield `(u, v, score)`. Two nodes of one side score 0."""

    def triples(ends: Array) -> Iterator[Scored]:
        has_cell, i, j = network.cells(*ends)
        values = scorer(i, j)
        scores = np.zeros(len(has_cell), dtype=values.dtype)
        scores[has_cell] = values
        return zip(network.labels(ends[0]), network.labels(ends[1]), scores.tolist(), strict=True)

    return chain.from_iterable(map(triples, chunks))
