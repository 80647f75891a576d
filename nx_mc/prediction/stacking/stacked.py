"""`Stacked`: what `fit_stacked` returns."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from nx_mc.model.model import Model
from nx_mc.model.ranker import Ranker
from nx_mc.model.search import best_pairs, best_partners
from nx_mc.network.network import Network
from nx_mc.network.pairs import SOURCES, oriented
from nx_mc.prediction.stacking.candidates import by_paths
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array
from nx_mc.support.batches import best_by_group, cuts
from nx_mc.support.runtime import progress_bar, threads
from nx_mc.support.tables import Table, Tabular

SCORED_PAIRS = 500_000  # up to this many, every candidate is scored
_CANDIDATES = (5, 50)  # of a node, from each source: so many times k, and at least so many
_LIST_CANDIDATES = (20, 20_000)  # likewise, for the best links overall
_PAIRS_PER_TASK = 2**13
_NODES_PER_ROUND = 4096


@dataclass(frozen=True, eq=False, repr=False)
class Stacked(Tabular, Ranker):
    """A fitted stacked predictor, from `fit_stacked`. It holds all it needs of the graph.

    Its scores lie between 0 and 1 and *rank* non-links. They are not probabilities, cannot be
    compared between graphs, and mean nothing for a pair that is already linked. Where more than
    500,000 pairs are in question, `top_links` and `recommend` rescore just the model's best and
    those with the most short paths.
    """

    missing: str
    _view: View
    _learner: Learner | None
    _examples: int
    _n_jobs: int | None

    @property
    def model(self) -> Model:
        """The fit of the whole graph that the stack builds on."""
        return Model(self._view.state)

    @property
    def _network(self) -> Network:
        return self._view.state.network

    def _score(self, i: Array, j: Array) -> Array:
        pairs = self._network.pairs
        i, j = np.sort([i, j], axis=0) if pairs.symmetric else (i, j)

        def work(part: slice) -> Array:
            X = self._view(i[part], j[part])
            return X[:, 0] if self._learner is None else self._learner(X)

        with threads(self._n_jobs) as spread:
            logits = np.concatenate([np.empty(0), *spread(work, cuts(len(i), _PAIRS_PER_TASK))])
        return expit(logits) * pairs.possible(i, j)

    def _best_pairs(self, k: int) -> tuple[Array, Array]:
        pairs = self._network.pairs
        if pairs.size <= SCORED_PAIRS:
            i, j = np.hstack(
                [np.stack(cells)[:, pairs.candidate(*cells)] for cells in pairs.blocks()]
            )
        else:
            count = max(_LIST_CANDIDATES[0] * k, _LIST_CANDIDATES[1])
            u, v, strength = by_paths(
                self._view.features, SOURCES, np.arange(pairs.shape[0]), _CANDIDATES[0]
            )
            near = np.stack([u, v])[:, np.argsort(-strength, kind="stable")[: 2 * count]]
            ends = np.hstack([near, best_pairs(self._view.state, pairs, count, self._n_jobs, None)])
            i, j = np.unique(np.sort(ends, axis=0) if pairs.symmetric else ends, axis=1)
        best = np.argsort(-self._score(i, j), kind="stable")[:k]
        return i[best], j[best]

    def _candidates(self, role: int, nodes: Array, count: int) -> tuple[Array, Array]:
        pairs = self._network.pairs
        width = pairs.shape[1 - role]
        if count >= width:
            own, other = np.repeat(nodes, width), np.tile(np.arange(width), len(nodes))
            wanted = pairs.candidate(*oriented(role, own, other))
            return own[wanted], other[wanted]
        likely = best_partners(self._view.state, pairs, role, nodes, count, self._n_jobs)
        near = by_paths(self._view.features, role, nodes, count)
        return np.divmod(
            np.union1d(likely[0] * width + likely[1], near[0] * width + near[1]), width
        )

    def _best_partners(self, role: int, nodes: Array, k: int) -> tuple[Array, Array, Array]:
        count = max(_CANDIDATES[0] * k, _CANDIDATES[1])
        if len(nodes) * (width := self._network.pairs.shape[1 - role]) <= 2 * SCORED_PAIRS:
            count = width
        found, rounds = [(nodes[:0], nodes[:0], np.empty(0))], cuts(len(nodes), _NODES_PER_ROUND)
        with progress_bar("Rescoring", len(rounds), None) as bar:
            for part in rounds:
                own, other = self._candidates(role, nodes[part], count)
                scores = self._score(*oriented(role, own, other))
                best = best_by_group(own, scores, k)
                found.append((own[best], other[best], scores[best]))
                bar.update()
        own, other, scores = (np.concatenate(each) for each in zip(*found, strict=True))
        return own, other, scores

    def _table(self) -> Table:
        network, own = self._network, f", and {self._examples:,} links hidden from this graph"
        facts = {
            "nodes": f"{len(network.nodes):,}",
            "links": f"{len(network.pairs.links[0]):,}",
            "matching dimensions": str(self.model.dim),
            "learnt from": "other networks" + own * (self._learner is not None),
        }
        return Table(
            f"Stacked predictor of {self.missing} links: {network.kind}",
            [{"quantity": name, "value": value} for name, value in facts.items()],
            ["Scores rank pairs; they are not probabilities."],
        )
