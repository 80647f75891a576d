"""Graphs with the links that were seen, and a draw of the missing ones.

Independent draws of each pair would make all such graphs too alike. What is unknown is shared by
many pairs: how many links are missing, how undersampled each node is, and how closely the missing
links follow the list. Each graph therefore draws those first.
"""

from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
from scipy.special import expit, gammaln

from nx_mc.model.posterior import log_odds
from nx_mc.network.network import Network
from nx_mc.prediction.calibration import Calibrator
from nx_mc.prediction.unseen import Unseen
from nx_mc.support.arguments import Array

MOST_PAIRS = 5_000_000
MISSING = "missing"  # the edge attribute that marks a drawn link
_NODE_SD = 0.35  # of what a node adds to the log odds of all its pairs
_SHARPNESS_SD = 0.12  # of the log of a factor on all log odds
_ACTIVITY_SD = 0.15  # of what a standard deviation of the ends' degrees adds
_SHAPES = np.geomspace(0.03, 30, 16).tolist()  # of the gamma prior on the links' rates


@dataclass(frozen=True, eq=False)
class Completer:
    """`network` has the links and any weights. The unlinked `cells` have these `chances`.

    `effort` is the further fieldwork, over that so far; it is 0 if links were lost otherwise.
    """

    network: Network
    cells: Array
    chances: Array
    unseen: Unseen
    effort: float

    @cached_property
    def _seen(self) -> Array:
        return np.stack(self.network.pairs.cells(self.network.pairs.present))

    @cached_property
    def _weights(self) -> Array:
        pairs = self.network.pairs
        return pairs.weight_of(pairs.code(*self._seen))

    @cached_property
    def _activity(self) -> Array:
        network = self.network
        degree = np.bincount(network.numbers(*self._seen).ravel(), minlength=len(network.nodes))
        activity = np.log1p(degree)[network.numbers(*self.cells)].sum(axis=0)
        return (activity - activity.mean()) / (activity.std() + 1e-12)

    def _missing(self, rng: np.random.Generator) -> Array:
        if not len(self.chances):
            return self.cells
        by_node = rng.normal(0, _NODE_SD, len(self.network.nodes))
        logits = log_odds(self.chances) * rng.lognormal(0, _SHARPNESS_SD)
        logits += by_node[self.network.numbers(*self.cells)].sum(axis=0)
        logits += rng.normal(0, _ACTIVITY_SD) * self._activity
        count = max(self.unseen.draw(rng), 1e-6)
        calibrator = Calibrator.straight().adding_up_to(count, logits, np.ones(len(logits)))
        return self.cells[:, rng.random(len(logits)) < expit(calibrator(logits))]

    @cached_property
    def _commonness(self) -> float:
        """Estimate the parameter of Fisher's log series from the links seen once and twice."""
        once, twice = (np.sum(self._weights == k) + 1 for k in (1, 2))
        return float(np.clip(2 * twice / once, 0.05, 0.95))

    def _new_weights(self, count: int, rng: np.random.Generator) -> Array:
        """Rare links get small counts. Any other is like a link that was seen."""
        if not self.effort:
            return rng.choice(self._weights, count)
        if not self.network.pairs.has_counts:
            return rng.choice(np.sort(self._weights)[: len(self._weights) // 3 + 1], count)
        odds = self._commonness * self.effort
        return rng.logseries(odds / (1 + odds), count)

    @cached_property
    def _rates(self) -> tuple[Array, Array]:
        """Give the shape and the scale of a gamma posterior for each seen link's rate.

        A count is partly luck, so it is drawn towards what the totals of its two ends suggest. How
        far is learnt from all pairs, as the dispersion of a negative binomial.
        """
        network = self.network
        counts = self._weights
        i, j = np.hstack([self._seen, self.cells])
        rows, cols = (
            np.bincount(ends, counts, size)
            for ends, size in zip(self._seen, network.pairs.shape, strict=True)
        )
        if network.pairs.symmetric:
            rows = cols = rows + cols
        means = rows[i] * cols[j] + 1e-12
        means *= counts.sum() / means.sum()
        of_seen = means[: len(counts)]

        def likelihood(shape: float) -> float:
            of_counts = (
                gammaln(counts + shape) - gammaln(shape) - counts * np.log1p(shape / of_seen)
            )
            return float(of_counts.sum() - shape * np.log1p(means / shape).sum())

        shape = max(_SHAPES, key=likelihood)
        return counts + shape, of_seen / (of_seen + shape)

    def observed(self) -> nx.Graph:
        """Give the graph without any missing link, in the same form as `graph` gives it."""
        return self._with(self.cells[:, :0], self._weights)

    def _with(self, missing: Array, weights: Array) -> nx.Graph:
        network = self.network
        weights = weights if np.any(weights % 1) else weights.astype(np.int64)
        i, j = np.hstack([self._seen, missing])
        G = network.graph(i, j, None if network.weights is None else weights)
        for u, v in zip(*network.ends(*missing), strict=True):
            G.edges[u, v][MISSING] = True
        return G

    def graph(self, rng: np.random.Generator, more_sightings: bool = False) -> nx.Graph:
        """With `more_sightings`, the links seen are also seen again in the further fieldwork."""
        missing = self._missing(rng)
        seen = self._weights
        if more_sightings and self.network.pairs.has_counts:
            seen = seen + rng.poisson(self.effort * rng.gamma(*self._rates))
        return self._with(missing, np.append(seen, self._new_weights(missing.shape[1], rng)))
