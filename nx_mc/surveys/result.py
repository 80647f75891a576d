"""`Surveys`: what `fit_surveys` returns."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.model import Model
from nx_mc.model.posterior import log_odds
from nx_mc.model.ranker import Scored
from nx_mc.model.state import State
from nx_mc.network.hiding import Missing
from nx_mc.network.pair_lists import PairList, listed_pairs, look_up
from nx_mc.network.sightings import Sightings
from nx_mc.prediction.finder import FittedFinder, Reason
from nx_mc.prediction.stacking.stacked import Stacked, stack_of
from nx_mc.prediction.unseen import Unseen, count_unseen
from nx_mc.study.question import Question, checked_fraction, has_rare_links
from nx_mc.support.arguments import Array, Node, Nodes
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import serial_libraries
from nx_mc.support.tables import Listing, Table, counted
from nx_mc.surveys import features, released
from nx_mc.surveys.answers import Answer, MoreSurveys
from nx_mc.surveys.learning import SiteModels, fit_without, pooled_log_odds
from nx_mc.surveys.newcomers import Newcomers, read_present
from nx_mc.surveys.own_attributes import OwnAttributes
from nx_mc.surveys.regression import parts_of, predicted
from nx_mc.surveys.site import Site, everywhere, site_of, with_sightings
from nx_mc.surveys.varying import shift_at, terms_of

Present = Nodes | Mapping[Any, Mapping[Any, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Surveys(FittedFinder):
    """A fit of several surveys, from `fit_surveys`. It answers three questions.

    By default a chance is that a pair never seen is found by as many surveys again. With
    `survey=label` it is that the pair was missed in that survey, and with `present=nodes` that it
    is seen in a new survey where those nodes occur.

    Attributes
    ----------
    labels : tuple
        The surveys' labels, in order.
    """

    labels: tuple[Any, ...]
    _question: Question
    _options: dict[str, Any]  # as `Options.keywords` lists them
    _graph: nx.Graph  # of the pooled links
    _sightings: Sightings
    _state: State
    _site_models: SiteModels | None  # None if there is one survey
    _stacked: Stacked  # on the pooled links
    _unseen: Unseen
    _varying: dict[Any, Any] | None = None  # the terms that vary by survey, as they were given
    _own: list[OwnAttributes] | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "_question" in state else released.migrated(state))

    @property
    def model(self) -> Model:
        """The shared traits. Its probabilities are for a survey in which both ends occur."""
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
        return self._question.missing

    @property
    def fraction(self) -> float:
        """The share of the surveys that is still to do; 0.5 is as many again."""
        return self._question.fraction

    @cached_property
    def _ranker(self) -> MoreSurveys:
        network = self._state.network
        models = self._site_models
        site = everywhere(network, self._sightings)
        stack = stack_of(self._stacked)
        parts = {}
        with serial_libraries():
            table = pooled_log_odds(stack, site)
            if models is not None:
                tables = features.in_more_surveys(site, models.whole, table)
                parts = {name: slope * tables[name] for name, slope in models.slopes.items()}
                table = np.sum(list(parts.values()), axis=0)
        answer = MoreSurveys(
            site=site,
            open=network.pairs.candidate(*site.cells),
            log_odds=table,
            parts=parts,
            question=self._question,
            unseen=self._unseen,
            stack=stack,
        )
        return answer.adding_up_to(self._unseen.count)

    @property
    def by_survey(self) -> Listing:
        """For each survey, its links, and how many more it missed among its own nodes.

        Each dict has the `survey`, its `nodes` and `links`, the links `expected_missing` with a 90%
        interval from `low` to `high`, and its `chao_completeness` and `coverage`.
        """
        sightings = self._sightings
        mirrored = 1 + self._state.network.pairs.symmetric
        rows = []
        for number, label in enumerate(self.labels):
            unseen = self._unseen_within(number, None)
            low, high = unseen.interval()
            rows.append(
                {
                    "survey": label,
                    "nodes": int(sightings.present[:, number].sum()),
                    "links": int(np.sum(sightings.survey == number)) // mirrored,
                    "expected_missing": unseen.count,
                    "low": low,
                    "high": high,
                    "chao_completeness": unseen.chao_completeness,
                    "coverage": unseen.coverage,
                }
            )
        return Listing(rows, "The links that each survey missed")

    def _with_own_attributes(self, site: Site, own: OwnAttributes) -> Site:
        terms = terms_of(self._state, self._varying or {})
        shift = shift_at(site, terms, own, self._graph.nodes)
        return replace(site, shift=shift) if shift.any() else site

    def _unseen_within(self, number: int, fraction: float | None) -> Unseen:
        """Estimate how many links one survey missed, from that survey alone."""
        sightings = self._sightings.of_surveys(np.arange(self._sightings.count) == number)
        alone = with_sightings(self._state.network, sightings, sightings.weights)
        alone = alone.subset(np.flatnonzero(sightings.present))
        is_counted = has_rare_links(alone.weight_type or "sightings", sightings.weights)
        missing: Missing = "rare" if is_counted else "random"
        return count_unseen(alone, None, missing, checked_fraction(missing, fraction))

    def _within(self, label: Hashable, fraction: float | None) -> Answer:
        if label not in self.labels:
            shown = ", ".join(map(repr, self.labels[:8]))
            more = ", ..." if len(self.labels) > 8 else ""
            raise InputError(f"There is no survey {label!r}. The surveys are {shown}{more}.")
        number = self.labels.index(label)
        models = self._site_models
        if models is None and fraction is None:
            return self._ranker
        count = self._unseen_within(number, fraction).count
        if models is None:
            question = replace(self._question, fraction=checked_fraction("rare", fraction))
            return replace(self._ranker, question=question).adding_up_to(count)
        site, weights = site_of(self._state.network, self._sightings, number)
        if self._own is not None:
            site = self._with_own_attributes(site, self._own[number])
        elsewhere = features.from_elsewhere(site, fit_without(models.folds, number))
        within = features.from_within(site, predicted(models.new, elsewhere), weights)
        answer = Answer(
            site=site,
            open=site.possible & (weights == 0) & (site.nodes[0][:, None] != site.nodes[1]),
            log_odds=predicted(models.missed, within),
            parts=parts_of(models.missed, within),
            degrees=(np.count_nonzero(weights, axis=1), np.count_nonzero(weights, axis=0)),
        )
        return answer.adding_up_to(count)

    def _new_site(self, present: Any) -> tuple[Site, dict[Node, Any]]:
        """Give the site of a new survey's known nodes, and the attributes of the others."""
        numbers, new = read_present(self._state.network, present)
        own = OwnAttributes({}, {})
        if isinstance(present, nx.Graph):
            own = OwnAttributes(present.nodes, present.graph)
        elif isinstance(present, Mapping):
            own = OwnAttributes({k: x for k, x in present.items() if isinstance(x, Mapping)}, {})
        site = Site(self._state.network, self._sightings, numbers)
        return self._with_own_attributes(site, own), new

    def _in_new_survey(self, site: Site) -> Answer:
        models = self._site_models
        if models is None or not site.possible.size:
            table = log_odds(site.chances(self._state)) + site.shift
            parts = {features.TRAITS: table}
        else:
            elsewhere = features.from_elsewhere(site, models.whole)
            table = predicted(models.new, elsewhere)
            parts = parts_of(models.new, elsewhere)
        return Answer(site=site, open=site.possible, log_odds=table, parts=parts)

    def _answer(
        self, survey: Hashable, present: Present | None, fraction: float | None = None
    ) -> Answer | Newcomers:
        if survey is not None and present is not None:
            raise InputError("Pass survey= for a survey that was made, or present= for a new one.")
        if fraction is not None and survey is None:
            raise InputError("Here fraction= goes with survey=. Otherwise pass it to fit_surveys.")
        with serial_libraries():
            if present is None:
                return self._ranker if survey is None else self._within(survey, fraction)
            site, new = self._new_site(present)
            answer = self._in_new_survey(site)
        return Newcomers.of(answer, self.graph, new, self._options) if new else answer

    def probabilities(
        self,
        pairs: PairList,
        survey: Hashable = None,
        present: Present | None = None,
        *,
        fraction: float | None = None,
    ) -> Array:
        """Give the chance of each pair, under one of the three questions.

        Parameters
        ----------
        pairs : iterable of pairs of nodes
        survey : label, optional
            Ask whether they were missed in this survey.
        present : nodes, a dict from nodes to their attributes, or a graph, optional
            Ask whether a new survey with these nodes sees them. Terms read the attributes given
            here, and a graph's own. The links of a node that no survey had are forecast.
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

    def top_links(  # type: ignore[override]  # its second place is released as the survey's
        self,
        k: int = 10,
        survey: Hashable = None,
        present: Present | None = None,
        *,
        fraction: float | None = None,
        nodes: Nodes | None = None,
        among: Nodes | None = None,
    ) -> list[Scored]:
        """List the likeliest links, under one of the three questions.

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

    def expected_links(self, nodes: Present) -> float:
        """Estimate the number of links that a new survey would see.

        Parameters
        ----------
        nodes : iterable of nodes, or a dict from nodes to their attributes
            Those that are present.

        Returns
        -------
        float
        """
        return self._answer(None, nodes).total

    def expected_counts(self, pairs: PairList, present: Present) -> Array:
        """Give each pair's expected count, or weight, in a new survey of the usual effort.

        Parameters
        ----------
        pairs : iterable of pairs of nodes
        present : nodes, a dict from nodes to their attributes, or a graph
            As for `probabilities`.

        Returns
        -------
        array
            The chance of a link, times its mean weight if there is one.

        Raises
        ------
        InputError
            If the surveys were fitted without `weight`.
        """
        state = self._state
        network = state.network
        if network.weights is None:
            raise InputError("The surveys have no weights. Fit them with weight='weight'.")
        present = list(present) if isinstance(present, Iterator) else present
        site, new = self._new_site(present)
        listed = listed_pairs(pairs, network.index | new, "pairs")
        chances = self.probabilities(listed, present=present)
        weights = np.full(len(listed), np.median(self._sightings.weights))  # for a new node's links
        known = np.flatnonzero((chances > 0) & [new.keys().isdisjoint(pair) for pair in listed])
        _, i, j = network.cells(*look_up([listed[k] for k in known], network.index, "pairs"))
        weights[known] = state.family.mean_weight(state, i, j)
        if state.family.counts:
            shifts = np.zeros(network.pairs.shape)
            shifts[site.cells] = site.shift
            weights[known] = 1 + (weights[known] - 1) * np.exp(shifts[i, j])
        else:  # a fit of other weights is of their sums over the surveys
            weights[known] *= (
                len(network.pairs.links[0])
                * (1 + network.pairs.symmetric)
                / len(self._sightings.weights)
            )
        return chances * weights

    def reasons(
        self,
        u: Node,
        v: Node,
        survey: Hashable = None,
        present: Present | None = None,
        *,
        fraction: float | None = None,
    ) -> list[Reason]:
        """Explain why a pair has its chance.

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
        return self._answer(survey, present, fraction).reasons([(u, v)])[0]

    def _table(self) -> Table:
        network = self._state.network
        sightings = self._sightings
        recurs = sightings.present.sum(axis=1) > 1
        is_apart = ~sightings.present[recurs].any(axis=0)
        facts = {
            "nodes": f"{len(network.nodes):,}",
            "links": f"{len(network.pairs.links[0]):,}",
            "nodes in an average survey": f"{sightings.present.sum(axis=0).mean():,.0f}",
            "family": self.model.family,
            "matching dimensions": str(self.model.dim),
        }
        notes = [self._ranker.count_in_words, self.question]
        if len(self.labels) > 1 and is_apart.any():
            notes.append(
                f"Survey {self.labels[is_apart.argmax()]!r} shares no node with any other."
            )
        return Table(
            f"A fit of {counted(len(self.labels), 'survey')}: {network.kind}",
            [{"quantity": name, "value": value} for name, value in facts.items()],
            notes,
        )


def pooled_stack(surveys: Surveys) -> Stacked:
    return surveys._stacked


def sightings_of(surveys: Surveys) -> Sightings:
    return surveys._sightings


def missed_in(surveys: Surveys, label: Hashable) -> Answer:
    """Give the rest of the package the answer about one survey, to ask it many things."""
    with serial_libraries():
        return surveys._within(label, None)
