"""`Stacked`: what `fit_stacked` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.model.model import Model
from nx_mc.model.ranker import Ranker
from nx_mc.model.search import best_pairs
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, look_up, read_pairs
from nx_mc.network.pairs import SOURCES, oriented
from nx_mc.prediction.stacking import saving, wording
from nx_mc.prediction.stacking.candidates import Candidates
from nx_mc.prediction.stacking.chances import Calibration, Curve
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.reasons import Reasons
from nx_mc.prediction.stacking.sample import unlinked_pairs
from nx_mc.prediction.stacking.view import View
from nx_mc.prediction.unseen import Unseen
from nx_mc.support.arguments import Array, Node
from nx_mc.support.batches import cuts
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import progress_bar, serial_libraries, threads
from nx_mc.support.selection import best_by_group, best_of
from nx_mc.support.tables import Table, Tabular

SCORED_PAIRS = 500_000  # up to this many, every candidate is scored
_SAMPLED_PAIRS = SCORED_PAIRS // 2  # beyond, so many are drawn to add up the chances
_LIST_CANDIDATES = (20, 20_000)  # from each source: so many times k, and at least so many
_PAIRS_PER_TASK = (2**12, 2**15)  # long tasks share more of their work
_NODES_PER_ROUND = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class Stacked(Tabular, Ranker):
    """A fitted stack, from `fit_stacked`. It holds all it needs of the graph.

    `probabilities` gives chances. `scores`, `top_links` and `recommend` give scores between 0 and
    1, which rank pairs in the same order but are no chances. Where more than 500,000 pairs are in
    question, the lists rescore just the model's best and those with the most short paths.

    Attributes
    ----------
    missing : "random", "rare" or "future"
    fraction : float
        Together, the question that the chances answer; see `fit_stacked`.
    """

    missing: str
    fraction: float
    _view: View
    _learners: tuple[Learner, ...]
    _examples: int
    _curve: Curve
    _unseen: Unseen
    _n_jobs: int | None

    def __getstate__(self) -> dict[str, Any]:
        return saving.to_plain(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(saving.from_plain(state))

    @property
    def model(self) -> Model:
        """The fit of the whole graph that the stack builds on."""
        return Model(self._view.state)

    @property
    def expected_missing(self) -> float:
        """The sum of `probabilities` over all unlinked pairs of the graph's nodes."""
        return self._calibration.count

    @property
    def expected_interval(self) -> tuple[int, int]:
        """A 90% interval for the number of links that are missing among the graph's nodes."""
        most = round(self._calibration.sample.weight.sum())
        low, high = self._unseen.interval()
        return min(low, int(self.expected_missing)), min(high, most)

    @property
    def expected_with_new_nodes(self) -> float:
        """How many more missing links involve a node that is not in the graph."""
        return self._unseen.outside

    @property
    def completeness(self) -> float:
        """The links seen, over those seen and `expected_missing`."""
        seen = len(self._network.pairs.links[0])
        return seen / (seen + self.expected_missing)

    def probabilities(self, pairs: PairList) -> Array:
        """The chance of each pair that it is a missing link.

        Parameters
        ----------
        pairs : iterable of pairs of nodes

        Returns
        -------
        array
            With 0 for a pair that is linked already, or cannot link.

        Raises
        ------
        NodeNotFound
            If a node is not in the graph.
        """
        network = self._network
        asked, i, j = network.cells(*read_pairs(pairs, network.index, "pairs"))
        unlinked = network.pairs.candidate(i, j)
        chances = np.zeros(len(asked))
        chances[np.flatnonzero(asked)[unlinked]] = expit(self._log_odds(i[unlinked], j[unlinked]))
        return chances

    def reasons(self, u: Node, v: Node) -> list[dict[str, Any]]:
        """Why a pair has its chance.

        Parameters
        ----------
        u, v : nodes

        Returns
        -------
        list of dicts
            Each has a `reason`, its `log_odds` and the `evidence` in words. The first is the base
            rate, each later one is what a fact adds to those before it, and together they add up
            to the log odds of the pair's chance.

        Raises
        ------
        InputError
            If the pair is linked already, or cannot link.
        """
        return self._reasons_of([(u, v)])[0]

    def _reasons_of(self, pairs: list[tuple[Node, Node]]) -> list[list[dict[str, Any]]]:
        network = self._network
        asked, i, j = network.cells(*look_up(pairs, network.index, "the pair"))
        asked[asked.copy()] = network.pairs.candidate(i, j)
        if not asked.all():
            raise InputError(
                f"The pair {pairs[asked.argmin()]!r} is linked already, or cannot link, so it is "
                "no missing link. Ask about an unlinked pair."
            )
        with serial_libraries():
            return self._reasons(i, j, self._log_odds(i, j)) if pairs else []

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._view, self._calibration)

    @cached_property
    def _calibration(self) -> Calibration:
        with serial_libraries():
            sample = unlinked_pairs(self._view.features, _SAMPLED_PAIRS, np.random.default_rng(0))
            unshifted = self._curve(self._logits(sample.i, sample.j))
            return Calibration.of(sample, unshifted, self._unseen.count)

    @property
    def _network(self) -> Network:
        return self._view.state.network

    def _logits(self, i: Array, j: Array) -> Array:
        pairs = self._network.pairs
        codes = pairs.code(*(np.sort([i, j], axis=0) if pairs.symmetric else (i, j)))
        codes, back = np.unique(codes, return_inverse=True)  # a node's pairs share their work

        def work(part: slice) -> Array:
            ends = np.divmod(codes[part], pairs.shape[1])
            if not self._learners:
                return self._view.learnt(*ends)
            X = self._view(*ends)
            return np.mean([learner(X) for learner in self._learners], axis=0)

        tasks = cuts(len(codes), int(np.clip(len(codes) // 16, *_PAIRS_PER_TASK)))
        with threads(self._n_jobs) as spread:
            self._view.prepare(all_columns=bool(self._learners))
            return np.concatenate([[], *spread(work, tasks)])[back]

    def _log_odds(self, i: Array, j: Array) -> Array:
        return self._curve(self._logits(i, j)) + self._calibration.shift

    def _score(self, i: Array, j: Array) -> Array:
        return expit(self._logits(i, j)) * self._network.pairs.possible(i, j)

    def _best_pairs(self, k: int) -> tuple[Array, Array]:
        pairs = self._network.pairs
        if pairs.size <= SCORED_PAIRS:
            i, j = pairs.all_where(pairs.candidate)
        else:
            count = max(_LIST_CANDIDATES[0] * k, _LIST_CANDIDATES[1])
            rows, cols = map(np.arange, pairs.shape)
            candidates = Candidates(self._view.features, SOURCES, cols)
            with threads(self._n_jobs) as spread:
                near = candidates.strongest(rows, count, spread)
            ends = np.hstack([near, best_pairs(self._view.state, pairs, count, self._n_jobs, None)])
            i, j = np.unique(np.sort(ends, axis=0) if pairs.symmetric else ends, axis=1)
        best = best_of(self._score(i, j), k)
        return i[best], j[best]

    def _best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        found = [(nodes[:0], nodes[:0], np.empty(0))]
        if len(nodes) * len(partners) <= 2 * SCORED_PAIRS:
            own, other = np.repeat(nodes, len(partners)), np.tile(partners, len(nodes))
            wanted = self._network.pairs.candidate(*oriented(role, own, other))
            own, other = own[wanted], other[wanted]
            found.append((own, other, self._logits(*oriented(role, own, other))))
        elif k:
            candidates = Candidates(self._view.features, role, partners)
            rounds = np.array_split(nodes, -(-len(nodes) // _NODES_PER_ROUND))
            with progress_bar("Rescoring", len(rounds), None) as bar:
                for some in rounds:
                    found.append(candidates.best(some, k, self._logits, self._n_jobs))
                    bar.update()
        own, other, logits = (np.concatenate(each) for each in zip(*found, strict=True))
        best = best_by_group(own, logits, k)
        return own[best], other[best], expit(logits[best])

    def _count_text(self) -> str:
        return wording.how_many(
            self.expected_missing, self.expected_interval, self.completeness, self._unseen.outside
        )

    def _question_text(self) -> str:
        return wording.question(self.missing, self.fraction, self._unseen.basis)

    def _table(self) -> Table:
        network = self._network
        own = f", and {self._examples:,} links hidden from this graph" if self._learners else ""
        facts = {
            "nodes": f"{len(network.nodes):,}",
            "links": f"{len(network.pairs.links[0]):,}",
            "matching dimensions": str(self.model.dim),
            "learnt from": f"other networks{own}",
        }
        scores = "Scores only rank pairs. For chances, use .probabilities(pairs)."
        return Table(
            f"Stacked predictor of {self.missing} links: {network.kind}",
            [{"quantity": name, "value": value} for name, value in facts.items()],
            [self._count_text(), self._question_text(), scores],
        )
