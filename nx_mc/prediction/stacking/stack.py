"""`Stack`: the machinery behind `Stacked`, which scores cells and searches for the best."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.model.search import best_pairs
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.pairs import SOURCES, oriented
from nx_mc.prediction import wording
from nx_mc.prediction.calibration import Calibrator, attainable
from nx_mc.prediction.finder import Finder, Reason
from nx_mc.prediction.stacking.candidates import Candidates
from nx_mc.prediction.stacking.reasons import Reasons
from nx_mc.prediction.stacking.sample import Sample, unlinked_pairs
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.view import View
from nx_mc.prediction.unseen import Unseen
from nx_mc.study.question import Question
from nx_mc.support.arguments import Array, Node
from nx_mc.support.batches import cuts
from nx_mc.support.columns import Columns
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import progress_bar, serial_libraries, threads
from nx_mc.support.selection import best_by_group, best_of

SCORED_PAIRS = 500_000  # up to this many, every candidate is scored
_SAMPLED_PAIRS = SCORED_PAIRS // 2  # beyond, so many are drawn to add up the chances
_CANDIDATES_PER_PLACE = 20  # from each source, for a list of the best links overall
_LEAST_CANDIDATES = 20_000
_PAIRS_PER_TASK = (2**12, 2**15)  # long tasks share more of their work
_RARE_SAMPLE = 10_000
_NODES_PER_ROUND = 20_000


@dataclass(frozen=True, eq=False)
class Stack(Finder):
    """A fitted stack.

    Attributes
    ----------
    learners : tuple of functions from features to log odds
        The graph's own, whose mean is taken. Without any, what was learnt elsewhere stands.
    hidden_links : int
        The number of links that those learnt from.
    unshifted : Calibrator
        Its shift is found on first use, since that takes the scores of many pairs.
    options : dict
        The options that were given, as `Options.keywords` lists them.
    """

    question: Question
    view: View
    learners: tuple[Callable[[Columns], Array], ...]
    hidden_links: int
    unshifted: Calibrator
    unseen: Unseen
    n_jobs: int | None
    options: Mapping[str, Any] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    counted: Network | None = None  # with the counts, if the fit ignores those

    @property
    def network(self) -> Network:
        return self.view.state.network

    @property
    def sentence(self) -> str:
        return wording.question(self.question.missing, self.question.fraction, self.unseen.basis)

    def logits(self, i: Array, j: Array) -> Array:
        """Give the scores of cells on the scale of log odds, before they are calibrated."""
        pairs = self.network.pairs
        codes = pairs.code(*(np.sort([i, j], axis=0) if pairs.symmetric else (i, j)))
        codes, places = np.unique(codes, return_inverse=True)  # a node's pairs share their work

        def score_part(part: slice) -> Array:
            cells = np.divmod(codes[part], pairs.shape[1])
            if not self.learners:
                return self.view.starting_log_odds(self.view.structure(*cells))
            features = self.view(*cells)
            return np.mean([learner(features) for learner in self.learners], axis=0)

        tasks = cuts(len(codes), int(np.clip(len(codes) // 16, *_PAIRS_PER_TASK)))
        with threads(self.n_jobs) as parallel_map:
            self.view.prepare(for_learner=bool(self.learners))
            return np.concatenate([[], *parallel_map(score_part, tasks)])[places]

    def score(self, i: Array, j: Array) -> Array:
        return expit(self.logits(i, j)) * self.network.pairs.possible(i, j)

    @cached_property
    def _sample(self) -> Sample:
        with serial_libraries():
            return unlinked_pairs(self.view.features, _SAMPLED_PAIRS, np.random.default_rng(0))

    @cached_property
    def _sample_logits(self) -> Array:
        return self.logits(self._sample.i, self._sample.j)

    @cached_property
    def _calibrator(self) -> Calibrator:
        with serial_libraries():
            return self.unshifted.adding_up_to(self.count, self._sample_logits, self._sample.weight)

    @property
    def count(self) -> float:
        return attainable(self.unseen.count, float(self._sample.weight.sum()))

    @property
    def unlinked(self) -> int:
        return round(self._sample.weight.sum())

    @property
    def weighted(self) -> Network:
        return self.counted or self.network

    def expected_by_cell(self) -> tuple[Array, Array]:
        sample = self._sample
        chances = expit(self._calibrator(self._sample_logits))
        return np.stack([sample.i, sample.j]), sample.weight * chances

    def expected_if_rare(self, pairs: list[tuple[Node, Node]]) -> float:
        """Add up these pairs' chances, if as many links were missing but those were rare ones."""
        view = replace(self.view, rare=True)
        sample = self._sample
        chances = expit(self._calibrator(self._sample_logits))
        merits = [np.ones(len(chances)), chances]
        sample = sample.thinned(_RARE_SAMPLE, merits, np.random.default_rng(0))
        cells = self.network.cells(*look_up(pairs, self.network.index, "the list"))[1:]
        with serial_libraries():
            of_sample, of_pairs = (
                view.starting_log_odds(self.view.structure(*ends))
                for ends in ((sample.i, sample.j), cells)
            )
            calibrator = Calibrator.straight().adding_up_to(self.count, of_sample, sample.weight)
        return float(expit(calibrator(of_pairs)).sum())

    def log_odds(self, i: Array, j: Array) -> Array:
        """Give the log odds that these unlinked cells are missing links."""
        return self._calibrator(self.logits(i, j))

    def chances(self, i: Array, j: Array) -> Array:
        is_unlinked = self.network.pairs.candidate(i, j)
        chances = np.zeros(len(i))
        chances[is_unlinked] = expit(self.log_odds(i[is_unlinked], j[is_unlinked]))
        return chances

    @cached_property
    def _reasons(self) -> Reasons:
        chances = expit(self._calibrator(self._sample_logits))
        return Reasons(self.view, self._sample, chances, self.count)

    def reasons(self, pairs: list[tuple[Node, Node]]) -> list[list[Reason]]:
        network = self.network
        has_cell, i, j = network.cells(*look_up(pairs, network.index, "the pair"))
        is_unlinked = has_cell.copy()
        is_unlinked[has_cell] = network.pairs.candidate(i, j)
        if not is_unlinked.all():
            raise InputError(
                f"The pair {pairs[is_unlinked.argmin()]!r} is linked already, or cannot link, so "
                "it is no missing link. Ask about an unlinked pair."
            )
        with serial_libraries():
            return self._reasons(i, j, self.log_odds(i, j)) if pairs else []

    def _promising_pairs(self, k: int) -> Array:
        """List the model's best cells, and those with the most short paths."""
        pairs = self.network.pairs
        count = max(_CANDIDATES_PER_PLACE * k, _LEAST_CANDIDATES)
        rows, cols = map(np.arange, pairs.shape)
        candidates = Candidates(self.view.features, SOURCES, cols)
        with threads(self.n_jobs) as parallel_map:
            by_paths = candidates.strongest(rows, count, parallel_map)
        by_model = best_pairs(self.view.state, pairs, count, self.n_jobs, None)
        cells = np.hstack([by_paths, by_model])
        return np.unique(np.sort(cells, axis=0) if pairs.symmetric else cells, axis=1)

    def best_pairs(self, k: int) -> tuple[Array, Array]:
        pairs = self.network.pairs
        if pairs.size <= SCORED_PAIRS:
            i, j = pairs.all_where(pairs.candidate)
        else:
            i, j = self._promising_pairs(k)
        best = best_of(self.score(i, j), k)
        return i[best], j[best]

    def best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        scored = [(nodes[:0], nodes[:0], np.empty(0))]
        if len(nodes) * len(partners) <= 2 * SCORED_PAIRS:
            node, partner = np.repeat(nodes, len(partners)), np.tile(partners, len(nodes))
            is_candidate = self.network.pairs.candidate(*oriented(role, node, partner))
            node, partner = node[is_candidate], partner[is_candidate]
            scored.append((node, partner, self.logits(*oriented(role, node, partner))))
        elif k:
            candidates = Candidates(self.view.features, role, partners)
            examples = self.settings.guess_examples
            rounds = np.array_split(nodes, -(-len(nodes) // _NODES_PER_ROUND))
            with progress_bar("Rescoring", len(rounds), None) as bar:
                for batch in rounds:
                    scored.append(candidates.best(batch, k, self.logits, examples, self.n_jobs))
                    bar.update()
        node, partner, logits = map(np.concatenate, zip(*scored, strict=True))
        best = best_by_group(node, logits, k)
        return node[best], partner[best], expit(logits[best])
