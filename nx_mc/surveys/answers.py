"""The chances of a site's pairs under one question, with their reasons."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from nx_mc.model.ranker import Ranker
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.pairs import oriented
from nx_mc.prediction.calibration import Calibrator
from nx_mc.prediction.finder import Finder, Reason
from nx_mc.prediction.stacking.reasons import BASE_RATE, in_words, reason
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.prediction.unseen import Unseen
from nx_mc.study.question import Question
from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError
from nx_mc.support.selection import best_by_group, best_of
from nx_mc.support.tables import counted
from nx_mc.surveys import features
from nx_mc.surveys.site import Site

_WORDS = {
    features.TRAITS: "their hidden traits {} a link",
    features.CHOICE: "their other possible partners here {} a link",
    features.SHARED: "the links of like nodes in this survey {} a link",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer(Ranker):
    """Tables are those of the `site`.

    Attributes
    ----------
    open : table
        Marks the pairs that have a chance.
    log_odds : table
    parts : dict of tables
        By reason. They add up to the log odds, but for a constant.
    degrees : pair of arrays, optional
        The sources' and the targets' degrees in the survey asked about.
    """

    site: Site
    open: Array
    log_odds: Array
    parts: dict[str, Array]
    degrees: tuple[Array, Array] | None = None

    def adding_up_to(self, count: float) -> Self:
        log_odds = self.log_odds[self.once]
        calibrator = Calibrator.straight().adding_up_to(count, log_odds, np.ones(len(log_odds)))
        return replace(self, log_odds=calibrator(self.log_odds))

    @property
    def sentence(self) -> str:
        if self.degrees is None:
            return "A pair's chance is that of being seen in a new survey with these nodes."
        return "A pair's chance is that of having been missed in this survey."

    @cached_property
    def once(self) -> Array:
        """The open pairs, an unordered one once."""
        return np.triu(self.open) if self.network.pairs.symmetric else self.open

    @property
    def total(self) -> float:
        return float(expit(self.log_odds[self.once]).sum())

    @property
    def network(self) -> Network:
        return self.site.network

    @cached_property
    def _chances(self) -> Array:
        """The chances of all cells of the network, with NaN where they are not open."""
        found = np.full(self.network.pairs.shape, np.nan)
        found[self.site.cells] = np.where(self.open, expit(self.log_odds), np.nan)
        return np.fmax(found, found.T) if self.network.pairs.symmetric else found

    def score(self, i: Array, j: Array) -> Array:
        return np.nan_to_num(self._chances[i, j])

    def best_pairs(self, k: int) -> tuple[Array, Array]:
        i, j = np.nonzero(self.once)
        best = best_of(self.log_odds[i, j], k)
        return self.site.places[0][i[best]], self.site.places[1][j[best]]

    def best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        node, partner = np.repeat(nodes, len(partners)), np.tile(partners, len(nodes))
        chances = self._chances[oriented(role, node, partner)]
        best = best_by_group(node, chances, k)
        return node[best], partner[best], chances[best]

    def _meetings_in_words(self, name: str, u: int, v: int) -> str:
        history = self.site.history
        sources, targets, survey = history.unexamined
        skipped = survey[(sources == u) & (targets == v)]
        met = len(np.setdiff1d(np.flatnonzero(history.present[u] & history.present[v]), skipped))
        surveys = "survey" if self.degrees is None else "other survey"
        if not met:
            return f"found together in no {surveys}"
        if name == features.MEETINGS:
            return f"found together in {met:,} of the {counted(history.count, 'survey')}"
        seen = np.sum((history.ends[0] == u) & (history.ends[1] == v))
        return f"seen in {seen:,} of the {counted(met, surveys)} where both occur"

    def _evidence(self, name: str, step: float, row: int, col: int) -> str:
        """Put one reason of a cell of the site's tables in words."""
        history = self.site.history
        u, v = self.site.nodes[0][row], self.site.nodes[1][col]
        if name in (features.FREQUENCY, features.MEETINGS):
            return self._meetings_in_words(name, u, v)
        if name != features.PARTNERS:
            return _WORDS[name].format("favour" if step > 0 else "speak against")
        if self.degrees is not None:
            first, second = self.network.labels(np.array([u, v]))
            of_first = counted(int(self.degrees[0][row]), "partner")
            return (
                f"in this survey {first} has {of_first}, and {second} has {self.degrees[1][col]:,}"
            )
        usual = (
            np.sum(ends == node) / history.present[node].sum()
            for ends, node in zip(history.ends, (u, v), strict=True)
        )
        return "they have {:.1f} and {:.1f} partners in an average survey".format(*usual)

    def _open_cell(self, pair: tuple[Node, Node]) -> tuple[int, int]:
        _, i, j = self.network.cells(*look_up([pair], self.network.index, "the pair"))
        if np.isnan(self._chances[i, j]).all():
            raise InputError(
                f"The pair {pair!r} is linked already, cannot link, or has an end that is not "
                "present. Ask about another."
            )
        rows, cols = self.site.places
        return int(np.searchsorted(rows, i[0])), int(np.searchsorted(cols, j[0]))

    def reasons(self, pairs: list[tuple[Node, Node]]) -> list[list[Reason]]:
        """Take each part from its mean over the open pairs. The base rate is what is left."""
        tables = {name: np.broadcast_to(part, self.open.shape) for name, part in self.parts.items()}
        means = {name: table[self.open].mean() for name, table in tables.items()} if pairs else {}
        by_pair = []
        for cell in map(self._open_cell, pairs):
            steps = {name: float(table[cell] - means[name]) for name, table in tables.items()}
            base = float(self.log_odds[cell] - sum(steps.values()))
            reasons = [reason(BASE_RATE, base, f"{expit(base):.2%} for an average pair")]
            for name, step in steps.items():
                reasons.append(reason(name, step, self._evidence(name, step, *cell)))
            by_pair.append(reasons)
        return by_pair


@dataclass(frozen=True, eq=False, kw_only=True)
class MoreSurveys(Answer, Finder):
    """The answer about the pairs never seen. With just one survey, it is that of the `stack`."""

    question: Question
    unseen: Unseen
    stack: Stack  # on the pooled links

    @property
    def count(self) -> float:
        return self.total

    def expected_by_cell(self) -> tuple[Array, Array]:
        return np.stack(np.nonzero(self.once)), expit(self.log_odds[self.once])

    @property
    def unlinked(self) -> int:
        return int(self.once.sum())

    @property
    def sentence(self) -> str:
        surveys = self.site.history.count
        if surveys == 1:
            return self.stack.sentence
        effort = self.question.fraction / (1 - self.question.fraction)
        more = "as many surveys again" if effort == 1 else f"{effort:.3g} times as many more"
        return (
            f"A pair's chance is that of being found by {more}, beyond these {surveys:,}. "
            "The number comes from the links seen in just one or two."
        )

    def _evidence(self, name: str, step: float, row: int, col: int) -> str:
        if name != features.POOLED:
            return super()._evidence(name, step, row, col)
        u, v = self.network.labels(np.array([self.site.nodes[0][row], self.site.nodes[1][col]]))
        for_it, against = in_words(self.stack.reasons([(u, v)])[0])
        return f"over all surveys, {(against if step < 0 else for_it) or 'little speaks for it'}"

    def reasons(self, pairs: list[tuple[Node, Node]]) -> list[list[Reason]]:
        if self.site.history.count == 1 and self.question == self.stack.question:
            return self.stack.reasons(pairs)
        return super().reasons(pairs)
