"""The chances of a site's pairs under one question, with their reasons."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.model.ranker import Ranker
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.pairs import oriented
from nx_mc.prediction.stacking.chances import Calibration
from nx_mc.prediction.stacking.reasons import BASE_RATE, in_words
from nx_mc.prediction.stacking.sample import Sample
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError
from nx_mc.support.selection import best_by_group, best_of
from nx_mc.support.tables import counted
from nx_mc.surveys import clues
from nx_mc.surveys.clues import Site

_WORDS = {
    clues.TRAITS: "their latent traits and centralities {} a link",
    clues.CHOICE: "their other possible partners here {} a link",
    clues.SHARED: "the links of like nodes in this survey {} a link",
}


@dataclass(frozen=True, eq=False)
class Answer(Ranker):
    """Tables are those of the `site`. The `parts` add up to the log odds, but for a constant.

    Only pairs that are `open` have a chance. `degrees` are in the survey asked about, if any.
    `pooled` is the stack behind the part of that name.
    """

    site: Site
    open: Array
    log_odds: Array
    parts: dict[str, Array]
    degrees: tuple[Array, Array] | None = None
    pooled: Stacked | None = None

    def adding_up_to(self, count: float) -> "Answer":
        i, j = np.nonzero(self.once)
        shift = Calibration.of(Sample(i, j, np.ones(len(i))), self.log_odds[i, j], count).shift
        return replace(self, log_odds=self.log_odds + shift)

    @cached_property
    def once(self) -> Array:
        """The open pairs, an unordered one once."""
        return np.triu(self.open) if self._network.pairs.symmetric else self.open

    @property
    def total(self) -> float:
        return float(expit(self.log_odds[self.once]).sum())

    @property
    def _network(self) -> Network:
        return self.site.network

    @cached_property
    def _chances(self) -> Array:
        """Of all cells of the network; NaN where they are not open."""
        found = np.full(self._network.pairs.shape, np.nan)
        found[self.site.cells] = np.where(self.open, expit(self.log_odds), np.nan)
        return np.fmax(found, found.T) if self._network.pairs.symmetric else found

    def _score(self, i: Array, j: Array) -> Array:
        return np.nan_to_num(self._chances[i, j])

    def _best_pairs(self, k: int) -> tuple[Array, Array]:
        i, j = np.nonzero(self.once)
        best = best_of(self.log_odds[i, j], k)
        return self.site.places[0][i[best]], self.site.places[1][j[best]]

    def _best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        own, other = np.repeat(nodes, len(partners)), np.tile(partners, len(nodes))
        chances = self._chances[oriented(role, own, other)]
        best = best_by_group(own, chances, k)
        return own[best], other[best], chances[best]

    def _evidence(self, reason: str, step: float, u: int, v: int, a: int, b: int) -> str:
        history = self.site.history
        sources, targets, survey = history.unexamined
        skipped = survey[(sources == u) & (targets == v)]
        met = np.setdiff1d(np.flatnonzero(history.present[u] & history.present[v]), skipped)
        surveys = "survey" if self.degrees is None else "other survey"
        if reason in (clues.FREQUENCY, clues.MEETINGS):
            if not len(met):
                return f"found together in no {surveys}"
            seen = np.sum((history.ends[0] == u) & (history.ends[1] == v))
            if reason == clues.MEETINGS:
                return f"found together in {len(met):,} of the {counted(history.count, 'survey')}"
            return f"seen in {seen:,} of the {counted(len(met), surveys)} where both occur"
        if reason == clues.PATTERNS and self.pooled is not None:
            words = in_words(self.pooled.reasons(*self._network.labels(np.array([u, v]))))
            return f"over all surveys, {words[step < 0] or 'little speaks for it'}"
        if reason != clues.PARTNERS:
            return _WORDS[reason].format("favour" if step > 0 else "speak against")
        if self.degrees is not None:
            return f"{self.degrees[0][a]:,} and {self.degrees[1][b]:,} partners in this survey"
        usual = (
            np.sum(ends == n) / history.present[n].sum()
            for ends, n in zip(history.ends, (u, v), strict=True)
        )
        return "{:.1f} and {:.1f} partners in an average survey".format(*usual)

    def reasons(self, pairs: list[tuple[Node, Node]]) -> list[list[dict[str, Any]]]:
        """Each part is taken from its mean over the open pairs. The base rate is what is left."""
        network, found = self._network, []
        tables = {name: np.broadcast_to(own, self.open.shape) for name, own in self.parts.items()}
        means = {name: own[self.open].mean() for name, own in tables.items()} if pairs else {}
        for pair in pairs:
            _, i, j = network.cells(*look_up([pair], network.index, "the pair"))
            if np.isnan(self._chances[i, j]).all():
                raise InputError(
                    f"The pair {pair!r} is linked already, cannot link, or has an end that is not "
                    "present. Ask about another."
                )
            a, b = (
                np.searchsorted(own, end[0])
                for own, end in zip(self.site.places, (i, j), strict=True)
            )
            u, v = network.numbers(i, j)[:, 0]
            steps = {name: float(own[a, b] - means[name]) for name, own in tables.items()}
            base = float(self.log_odds[a, b] - sum(steps.values()))
            records = [(BASE_RATE, base, f"{expit(base):.2%} for an average pair")]
            records += [(name, x, self._evidence(name, x, u, v, a, b)) for name, x in steps.items()]
            found.append([{"reason": r, "log_odds": x, "evidence": e} for r, x, e in records])
        return found
