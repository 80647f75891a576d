"""Ways to hide links that use nothing of nx_mc, so that every release gets the same splits."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np
from networks import Pair
from sklearn.metrics import average_precision_score, roc_auc_score

ALL_PAIRS = 125_000  # of 500 nodes


@dataclass
class Split:
    train: nx.Graph
    pairs: list[Pair]
    labels: np.ndarray
    weights: np.ndarray | None = None  # how many pairs each stands for

    def scores(self, predictor: Any, **options: Any) -> np.ndarray:
        return np.array([score for *_, score in predictor(self.train, self.pairs, **options)])

    def measures(self, scores: Any) -> list[float]:
        """AUC and average precision."""
        measures = roc_auc_score, average_precision_score
        return [measure(self.labels, scores, sample_weight=self.weights) for measure in measures]

    def skill(self, chances: np.ndarray) -> float:
        """Give the share of the log loss of one chance for all pairs that these chances remove."""
        rate = np.average(self.labels, weights=self.weights)
        likelihoods = np.where(self.labels, chances, 1 - chances).clip(1e-12)
        score = np.average(np.log(likelihoods), weights=self.weights)
        return float(1 - score / (rate * np.log(rate) + (1 - rate) * np.log1p(-rate)))

    def compared(self, predictors: Any, **options: Any) -> list[dict[str, Any]]:
        """Give the records of `compare_predictors` for this split's links and non-links."""
        from nx_mc import compare_predictors

        test = list(compress(self.pairs, self.labels))
        negatives = list(compress(self.pairs, ~self.labels))
        given: dict[str, Any] = {"test": test, "negatives": negatives} | options
        return compare_predictors(self.train, predictors, **given).records


def sides(G: nx.Graph) -> tuple[list[Any], list[Any]]:
    """The nodes that can be sources, and those that can be targets."""
    sources = [node for node, side in G.nodes(data="bipartite") if side != "1"]
    return sources, [node for node, side in G.nodes(data="bipartite") if side != "0"]


def non_links(G: nx.Graph, most: int, rng: np.random.Generator) -> list[Pair]:
    """All of them, or a uniform sample of `most`."""
    sources, targets = sides(G)
    cells, once = len(sources) * len(targets), sources == targets and not G.is_directed()
    drawn = rng.choice(cells, min(cells, 3 * (most + G.number_of_edges())), replace=False)
    i, j = np.divmod(drawn, len(targets))
    pairs = ((sources[a], targets[b]) for a, b in zip(i, j, strict=True) if a < b or not once)
    return [(u, v) for u, v in pairs if u != v and not G.has_edge(u, v)][:most]


def against_non_links(
    G: nx.Graph, train: nx.Graph, hidden: Iterable[Pair], most: int, rng: np.random.Generator
) -> Split:
    pairs = [*hidden, *non_links(G, most, rng)]
    pairs = [pairs[k] for k in rng.permutation(len(pairs))]
    return Split(train, pairs, np.array([G.has_edge(*pair) for pair in pairs]))


def at_random(
    G: nx.Graph, fraction: float, seed: int, most: int | None = 20_000, unused: float = 0
) -> Split:
    """`most=None` takes as many non-links as hidden links. `unused` links are in neither part."""
    rng = np.random.default_rng([7, seed])
    links = [(u, v) for u, v in G.edges if u != v]
    links = [links[k] for k in rng.permutation(len(links))]
    train, hidden = G.copy(), links[: round(fraction * len(links))]
    train.remove_edges_from(links[: round((fraction + unused) * len(links))])
    return against_non_links(G, train, hidden, most or len(hidden), rng)


def among_linked(G: nx.Graph, train: nx.Graph, rng: np.random.Generator) -> Split:
    """As users meet the problem: without the nodes left with no link, and against all pairs.

    Of very many, a sample stands for all.
    """
    train.remove_nodes_from(list(nx.isolates(train)))
    seen = nx.create_empty_copy(train)
    seen.add_edges_from((u, v) for u, v in G.edges if u in train and v in train and u != v)
    hidden = [edge for edge in seen.edges if not train.has_edge(*edge)]
    split = against_non_links(seen, train, hidden, ALL_PAIRS, rng)
    sources, targets = sides(seen)
    pairs = len(sources) * (len(targets) - (sources == targets))
    pairs //= 1 + (sources == targets and not G.is_directed())
    stands_for = (pairs - seen.number_of_edges()) / max(np.sum(~split.labels), 1)
    return replace(split, weights=np.where(split.labels, 1, stands_for))


def lost(G: nx.Graph, fraction: float, seed: int) -> Split:
    """Hide that share of the links at random."""
    return among_linked(G, at_random(G, fraction, seed, most=1).train, np.random.default_rng(seed))


def thinned(G: nx.Graph, fraction: float, seed: int) -> Split:
    """Drop each visit with chance `fraction`."""
    rng, train = np.random.default_rng([8, seed]), G.copy()
    for u, v, count in G.edges(data="weight"):
        train.edges[u, v]["weight"] = int(rng.binomial(int(count), 1 - fraction))
        if not train.edges[u, v]["weight"]:
            train.remove_edge(u, v)
    return among_linked(G, train, rng)


def in_time(G: nx.Graph, fraction: float, seed: int) -> Split:
    """Hide the last links to appear."""
    first = np.sort([min(times) for *_, times in G.edges(data="time")])
    cut, train = first[round((1 - fraction) * len(first))], nx.Graph()
    for u, v, times in G.edges(data="time"):
        if min(times) < cut:
            train.add_edge(u, v, time=[time for time in times if time < cut])
    return among_linked(G, train, np.random.default_rng([9, seed]))
