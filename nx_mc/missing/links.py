"""`missing_links`: which links are missing, how sure, how many, and why."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import networkx as nx

from nx_mc.model.ranker import Scored
from nx_mc.network.hiding import Missing
from nx_mc.prediction.finder import finder_of
from nx_mc.prediction.stacking.predictor import build_stack
from nx_mc.prediction.stacking.reasons import listed_with_reasons
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.prediction.top import chosen_nodes
from nx_mc.study.options import FitOptions
from nx_mc.study.question import check_survey_question
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Node, Nodes
from nx_mc.support.errors import InputError
from nx_mc.support.tables import HasRecords, Table, Tabular
from nx_mc.surveys.fit import build_surveys
from nx_mc.surveys.pooling import read_surveys
from nx_mc.surveys.result import Surveys


@dataclass(frozen=True, eq=False, repr=False)
class MissingLinks(HasRecords, Tabular):
    """The result of `missing_links`. Iterating gives `(u, v, chance)`, the likeliest first.

    Attributes
    ----------
    records : list of dicts
        The likeliest first, each with `source`, `target`, `probability`, and the `reasons` that
        `Stacked.reasons` gives.
    stacked : Stacked, or Surveys if there were several
        To ask about other pairs.
    assumed : str
        The question that the chances answer, why it was chosen, and how to change it.
    """

    records: list[dict[str, Any]]
    stacked: Stacked | Surveys
    assumed: str

    @property
    def missing(self) -> str:
        """The links sought: "random", "rare" or "future"."""
        return self.stacked.missing

    @property
    def fraction(self) -> float:
        """The share that is missing; see `fit_stacked`."""
        return self.stacked.fraction

    @property
    def expected_missing(self) -> float:
        """The sum of the chances of all unlinked pairs of the graph's nodes, listed or not."""
        return self.stacked.expected_missing

    @property
    def expected_interval(self) -> tuple[int, int]:
        """A 90% interval for the number of links that are missing among the graph's nodes."""
        return self.stacked.expected_interval

    @property
    def expected_with_new_nodes(self) -> float:
        """How many more missing links involve a node that is not in the graph."""
        return self.stacked.expected_with_new_nodes

    @property
    def completeness(self) -> float:
        """The links seen, over those seen and `expected_missing`.

        For rare links, that is the share of what twice the effort would show, and not of all.
        """
        return self.stacked.completeness

    @property
    def chao_completeness(self) -> float | None:
        """The links seen, over Chao's estimate of all that exist; None without sightings."""
        return self.stacked.chao_completeness

    @property
    def coverage(self) -> float | None:
        """The chance that one more sighting is of a link already seen; None without sightings."""
        return self.stacked.coverage

    @property
    def by_node(self) -> dict[Node, float]:
        """Each node's expected number of missing links, the largest first: where to look next."""
        return self.stacked.by_node

    def __iter__(self) -> Iterator[Scored]:
        for record in self.records:
            yield record["source"], record["target"], record["probability"]

    def _table(self) -> Table:
        notes = [count_in_words(self), self.assumed]
        return listed_with_reasons("The likeliest missing links", self.records, notes)


def count_in_words(found: MissingLinks) -> str:
    finder = finder_of(found.stacked)
    text = finder.count_in_words
    if found.records:
        promised = sum(chance for *_, chance in found)
        text += f" Of the {len(found.records):,} listed, expect {promised:.1f} to be links."
        if found.missing == "random" and type(finder) is Stack:
            if_rare = finder.expected_if_rare([link[:2] for link in found])
            text += f" If the missing links are the rare ones, expect {if_rare:.1f}."
    return text


def fitted_for(
    G: nx.Graph,
    missing: Missing | Literal["auto"],
    fraction: float | None,
    time: Hashable,
    survey: Hashable,
    fit_options: Mapping[str, Any],
    focal: Hashable = None,
) -> Stacked | Surveys:
    """Fit what answers the question."""
    if survey is None and focal is not None:
        raise InputError("focal= is about several surveys. Name them with survey=.")
    if survey is None:
        study = read_study(G, fit_options, "inputs", missing=missing, fraction=fraction, time=time)
        return Stacked(build_stack(study))
    check_survey_question(missing, time)
    return build_surveys(read_surveys(G, survey, fit_options, fraction, True, focal))


def assumed_by(fitted: Stacked | Surveys) -> str:
    """Say which question a fit answers, why it was chosen, and how to change it."""
    question = finder_of(fitted).question
    options = "fraction=" if isinstance(fitted, Surveys) else "missing= and fraction="
    return f"{question.why} {fitted.question} Change the question with {options}.".lstrip()


def listed(
    fitted: Stacked | Surveys, k: int, nodes: list[Node] | None, among: list[Node] | None
) -> MissingLinks:
    pairs = [link[:2] for link in fitted.top_links(k, nodes=nodes, among=among)]
    chances = fitted.probabilities(pairs).tolist()
    reasons = finder_of(fitted).reasons(pairs)
    records = [
        {"source": u, "target": v, "probability": chance, "reasons": why}
        for (u, v), chance, why in zip(pairs, chances, reasons, strict=True)
    ]
    return MissingLinks(records, fitted, assumed_by(fitted))


def missing_links(
    G: nx.Graph,
    k: int = 20,
    *,
    missing: Missing | Literal["auto"] = "auto",
    fraction: float | None = None,
    nodes: Nodes | None = None,
    among: Nodes | None = None,
    time: Hashable = None,
    survey: Hashable = None,
    focal: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> MissingLinks:
    """List the likeliest missing links, with their chances and reasons, and count them all.

    Parameters
    ----------
    G : any NetworkX graph
        It is not changed.
    k : int
        How many to list.
    missing : "auto", "random", "rare" or "future"
        The links sought: any that were lost, those that more fieldwork would find, or those that
        appear next. "auto" is "rare" where the weights count sightings, and some link was seen
        just once; otherwise it is "random". See `weight` and `weight_type` in `fit`.
    fraction : float, optional
        The share that is missing, as for `fit_stacked`. By default a tenth of the links was lost,
        the fieldwork is doubled, or a fifth of the links is still to appear.
    nodes, among : node or iterable of nodes, optional
        List only pairs that join one of `nodes` to one of `among`. Each is by default all nodes.
        The count stays that of the whole graph.
    time : edge attribute name, optional
        A number or a date, or a list of them. "future" needs it.
    survey : edge attribute name, optional
        Of each edge's site or round. The links sought are then those that more surveys would find,
        as by `fit_surveys`.
    focal : optional
        With `survey`, as for `fit_surveys`.
    **fit_options
        As for `fit_stacked`. Without them, a current stored fit lends its terms and covariates.

    Returns
    -------
    MissingLinks

    Raises
    ------
    InputError
        If `fraction` is not between 0 and 1, "future" has no times, or `fit` would refuse.
    NodeNotFound
        If `nodes` or `among` names a node that is not in `G`.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.les_miserables_graph()
    >>> G.remove_edge("Valjean", "Javert")
    >>> found = nx_mc.missing_links(G, 3, nodes="Javert")
    >>> found.missing, found.records[0]["source"]
    ('rare', 'Valjean')
    """
    chosen, partners = chosen_nodes(G, k, nodes, among)
    fitted = fitted_for(G, missing, fraction, time, survey, fit_options, focal)
    return listed(fitted, k, chosen, partners)
