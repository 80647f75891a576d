"""`missing_links`: which links are missing, how sure, how many, and why."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import networkx as nx

from nx_mc.network.hiding import Missing
from nx_mc.prediction.stacking.predictor import stack
from nx_mc.prediction.stacking.reasons import in_words
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.prediction.top import chosen_nodes
from nx_mc.study.options import FitOptions
from nx_mc.study.question import sought
from nx_mc.support.arguments import Nodes
from nx_mc.support.tables import Table, Tabular, shortened
from nx_mc.surveys.fit import fit_surveys
from nx_mc.surveys.reading import check_question, with_counts
from nx_mc.surveys.result import Surveys

_REASON_WIDTH = 52


@dataclass(frozen=True, eq=False, repr=False)
class MissingLinks(Tabular):
    """The result of `missing_links`.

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
        """The links seen, over those seen and `expected_missing`."""
        return self.stacked.completeness

    def _count_text(self) -> str:
        promised = sum(record["probability"] for record in self.records)
        listed = f" Of the {len(self.records):,} listed, expect {promised:.1f} to be links."
        return self.stacked._count_text() + (listed if self.records else "")

    def _table(self) -> Table:
        rows = [
            {
                "source": str(record["source"]),
                "target": str(record["target"]),
                "chance": f"{record['probability']:.2f}",
                "reasons": shortened(in_words(record["reasons"])[0], _REASON_WIDTH),
            }
            for record in self.records
        ]
        return Table("The likeliest missing links", rows, [self._count_text(), self.assumed])


def fitted_for(
    G: nx.Graph,
    missing: Missing | Literal["auto"],
    fraction: float | None,
    time: Hashable,
    survey: Hashable,
    fit_options: Mapping[str, Any],
) -> tuple[Stacked | Surveys, str]:
    """What answers the question; and the question in words."""
    found: Stacked | Surveys
    if survey is None:
        study, why = sought(G, missing, time, fit_options)
        found, options = stack(study, fraction), "missing= and fraction="
    else:
        check_question(missing, time)
        found = fit_surveys(G, survey, fraction=fraction, **with_counts(G, fit_options))
        why, options = "", "fraction="
    words = why, found._question_text(), f"Change the question with {options}."
    return found, " ".join(filter(None, words))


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
        appear next. "auto" is "rare" where the edges have whole counts with singletons among them
        (in `weight`, unless that option names another attribute), and otherwise "random".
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
    stacked, assumed = fitted_for(G, missing, fraction, time, survey, fit_options)
    pairs = [link[:2] for link in stacked.top_links(k, nodes=chosen, among=partners)]
    found = zip(pairs, stacked.probabilities(pairs), stacked._reasons_of(pairs), strict=True)
    records = [
        {"source": u, "target": v, "probability": float(chance), "reasons": reasons}
        for (u, v), chance, reasons in found
    ]
    return MissingLinks(records, stacked, assumed)
