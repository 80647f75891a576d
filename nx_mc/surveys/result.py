"""`Surveys`: what `fit_surveys` returns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.model import Model
from nx_mc.model.posterior import log_odds
from nx_mc.model.ranker import Recommendations, Scored
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList
from nx_mc.network.sightings import Sightings
from nx_mc.prediction.stacking import wording
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.prediction.unseen import Unseen, checked_fraction, count_unseen
from nx_mc.support.arguments import Array, Node, Nodes
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import serial_libraries
from nx_mc.support.tables import Table, Tabular, counted
from nx_mc.surveys import clues
from nx_mc.surveys.answers import Answer
from nx_mc.surveys.clues import Site
from nx_mc.surveys.learning import Learnt, everywhere, of_surveys, site_of, stacked_log_odds
from nx_mc.surveys.newcomers import Newcomers, read_present

Present = Nodes | Mapping[Any, Mapping[Any, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Surveys(Tabular):
    """A fit of several surveys, from `fit_surveys`. It answers three questions.

    By default a chance is that a pair never seen is found by as many surveys again. With
    `survey=label` it is that the pair was missed in that survey, and with `present=nodes` that it
    is seen in a new survey where those nodes occur.

    Attributes
    ----------
    labels : tuple
        Of the surveys.
    fraction : float
        The share of the surveys that is still to do; 0.5 is as many again.
    """

    labels: tuple[Any, ...]
    fraction: float
    _state: State
    _sightings: Sightings
    _learnt: Learnt | None  # None if there is one survey
    _stacked: Stacked  # on the pooled links
    _unseen: Unseen
    _graph: nx.Graph
    _informing: dict[str, Any]  # the options that name attributes

    @property
    def model(self) -> Model:
        """The traits that all surveys share. Its probabilities are for one where both ends
        occur."""
        return Model(self._state)

    @property
    def graph(self) -> nx.Graph:
        """A new graph of the pooled links, with `model` stored on it, for tests and figures."""
        G = self._graph.copy()
        self.model.annotate(G)
        return G

    @property
    def missing(self) -> str:
        """The links sought by default: "rare", unless there is just one survey without counts."""
        return self._stacked.missing

    @property
    def expected_missing(self) -> float:
        """The new links among the known nodes that the further surveys would find."""
        return self._again.total

    @property
    def expected_interval(self) -> tuple[int, int]:
        """A 90% interval for that number."""
        low, high = self._unseen.interval()
        return min(low, int(self.expected_missing)), min(high, int(self._again.once.sum()))

    @property
    def expected_with_new_nodes(self) -> float:
        """How many more new links would involve a node not yet seen."""
        return self._unseen.outside

    @property
    def completeness(self) -> float:
        """The links seen, over those seen and `expected_missing`."""
        seen = len(self._network.pairs.links[0])
        return seen / (seen + self.expected_missing)

    @property
    def _network(self) -> Network:
        return self._state.network

    @cached_property
    def _again(self) -> Answer:
        site = everywhere(self._network, self._sightings)
        with serial_libraries():
            found, parts = stacked_log_odds(self._stacked, site), {}
            if self._learnt is not None:
                parts = clues.in_more_surveys(site, self._learnt.whole, found)
                found = np.sum(list(parts.values()), axis=0)
        unseen = self._network.pairs.candidate(*site.cells)
        answer = Answer(site, unseen, found, parts, pooled=self._stacked)
        return answer.adding_up_to(self._unseen.count)

    def _within(self, label: Hashable, fraction: float | None) -> Answer:
        if label not in self.labels:
            shown = ", ".join(map(repr, self.labels[:8])) + ", ..." * (len(self.labels) > 8)
            raise InputError(f"There is no survey {label!r}. The surveys are {shown}.")
        if self._learnt is None and fraction is None:
            return self._again
        number, network, sightings = self.labels.index(label), self._network, self._sightings
        own = sightings.of_surveys(np.arange(sightings.count) == number)
        site, weights = site_of(network, sightings, number)
        alone = of_surveys(network, own, own.weights).subset(site.present)
        missing: Any = "rare" if alone.pairs.has_counts and own.weights.min() == 1 else "random"
        count = count_unseen(alone, None, missing, checked_fraction(missing, fraction)).count
        if self._learnt is None:
            return self._again.adding_up_to(count)
        learnt = self._learnt
        elsewhere = learnt.new(clues.from_elsewhere(site, learnt.folds[number % len(learnt.folds)]))
        within = clues.from_within(site, elsewhere, weights)
        unlinked = site.possible & (weights == 0) & (site.nodes[0][:, None] != site.nodes[1])
        degrees = np.count_nonzero(weights, axis=1), np.count_nonzero(weights, axis=0)
        answer = Answer(site, unlinked, learnt.missed(within), learnt.missed.parts(within), degrees)
        return answer.adding_up_to(count)

    def _at(self, numbers: Array) -> Answer:
        site = Site(self._network, self._sightings, numbers)
        if self._learnt is None or not site.possible.size:
            found = log_odds(site.chances(self._state))
            return Answer(site, site.possible, found, {clues.TRAITS: found})
        own = clues.from_elsewhere(site, self._learnt.whole)
        return Answer(site, site.possible, self._learnt.new(own), self._learnt.new.parts(own))

    def _answer(
        self, survey: Hashable, present: Present | None, fraction: float | None = None
    ) -> Answer | Newcomers:
        if survey is not None and present is not None:
            raise InputError("Pass survey= for a survey that was made, or present= for a new one.")
        if fraction is not None and survey is None:
            raise InputError("Here fraction= goes with survey=. Otherwise pass it to fit_surveys.")
        with serial_libraries():
            if present is None:
                return self._again if survey is None else self._within(survey, fraction)
            numbers, new = read_present(self._network, present)
            answer = self._at(numbers)
        return Newcomers.of(answer, self.graph, new, self._informing) if new else answer

    def probabilities(
        self,
        pairs: PairList,
        survey: Hashable = None,
        present: Present | None = None,
        *,
        fraction: float | None = None,
    ) -> Array:
        """The chance of each pair, under one of the three questions.

        Parameters
        ----------
        pairs : iterable of pairs of nodes
        survey : label, optional
            Ask whether they were missed in this survey.
        present : iterable of nodes, or a dict from nodes to their attributes, optional
            Ask whether a new survey with these nodes sees them. The links of a node that no survey
            had are forecast from its attributes.
        fraction : float, optional
            With `survey`, as in `missing_links`. By default the effort is doubled if the fit has
            counts, and else a tenth of the survey's links is taken to be lost.

        Returns
        -------
        array
            With 0 for a pair that cannot link, has an end that is absent, or, unless the survey is
            new, was seen already.

        Raises
        ------
        InputError
            For an unknown survey, or an unknown node without attributes in `present`.
        """
        return self._answer(survey, present, fraction).scores(pairs)

    def top_links(
        self,
        k: int = 10,
        survey: Hashable = None,
        present: Present | None = None,
        *,
        fraction: float | None = None,
        nodes: Nodes | None = None,
        among: Nodes | None = None,
    ) -> list[Scored]:
        """The likeliest links, under one of the three questions.

        Parameters
        ----------
        k : int
        survey, present, fraction
            As for `probabilities`.
        nodes, among : node or iterable of nodes, optional
            Only pairs that join one of `nodes` to one of `among`.

        Returns
        -------
        list of (u, v, chance)
        """
        return self._answer(survey, present, fraction).top_links(k, nodes, among=among)

    def recommend(
        self, k: int = 10, nodes: Nodes | None = None, *, among: Nodes | None = None
    ) -> Recommendations:
        """For each node, the new partners that more surveys would likeliest find.

        Parameters
        ----------
        k, nodes, among
            As for `Stacked.recommend`.

        Returns
        -------
        dict
            From each node to a list of (partner, chance).
        """
        return self._again.recommend(k, nodes, among=among)

    def expected_links(self, nodes: Present) -> float:
        """The number of links that a new survey would see.

        Parameters
        ----------
        nodes : iterable of nodes, or a dict from nodes to their attributes
            Those that are present.

        Returns
        -------
        float
        """
        return self._answer(None, nodes).total

    def reasons(
        self,
        u: Node,
        v: Node,
        survey: Hashable = None,
        present: Present | None = None,
        *,
        fraction: float | None = None,
    ) -> list[dict[str, Any]]:
        """Why a pair has its chance.

        Parameters
        ----------
        u, v : nodes
        survey, present, fraction
            As for `probabilities`.

        Returns
        -------
        list of dicts
            Each has a `reason`, its `log_odds` and the `evidence` in words. They add up to the log
            odds of the chance.

        Raises
        ------
        InputError
            If the pair has no chance under the question.
        """
        answer = self._answer(survey, present, fraction)
        if self._learnt is None and present is None and fraction is None:
            return self._stacked.reasons(u, v)
        return answer.reasons([(u, v)])[0]

    def _reasons_of(self, pairs: list[tuple[Node, Node]]) -> list[list[dict[str, Any]]]:
        return (self._again.reasons if self._learnt else self._stacked._reasons_of)(pairs)

    def _count_text(self) -> str:
        return wording.how_many(
            self.expected_missing, self.expected_interval, self.completeness, self._unseen.outside
        )

    def _question_text(self) -> str:
        if self._learnt is None:
            return self._stacked._question_text()
        effort = self.fraction / (1 - self.fraction)
        more = "as many surveys again" if effort == 1 else f"{effort:.3g} times as many more"
        return (
            f"A pair's chance is that of being found by {more}, beyond these {len(self.labels):,}. "
            "The number comes from the links seen in just one or two."
        )

    def _table(self) -> Table:
        network, sightings = self._network, self._sightings
        alone = ~(sightings.present & (sightings.present.sum(axis=1) > 1)[:, None]).any(axis=0)
        facts = {
            "nodes": f"{len(network.nodes):,}",
            "links": f"{len(network.pairs.links[0]):,}",
            "nodes in an average survey": f"{sightings.present.sum(axis=0).mean():,.0f}",
            "family": self.model.family,
            "matching dimensions": str(self.model.dim),
        }
        notes = [self._count_text(), self._question_text()]
        if self._learnt is not None and alone.any():
            notes.append(f"Survey {self.labels[alone.argmax()]!r} shares no node with any other.")
        return Table(
            f"A fit of {counted(len(self.labels), 'survey')}: {network.kind}",
            [{"quantity": name, "value": value} for name, value in facts.items()],
            notes,
        )
