"""`spurious_links`: which of the recorded links are likeliest to be mistakes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Unpack

import networkx as nx
import numpy as np
from scipy.special import logit

from nx_mc.missing.planting import chances_of_being_false
from nx_mc.model.ranker import Scored
from nx_mc.network.hiding import hideable
from nx_mc.prediction.stacking.predictor import fitted_view
from nx_mc.prediction.stacking.reasons import Reasons, listed_with_reasons
from nx_mc.prediction.stacking.sample import Sample
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, generator, proportion, require_graph, whole_number
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import serial_libraries
from nx_mc.support.selection import best_of
from nx_mc.support.tables import HasRecords, Table, Tabular, counted

_LEAST_PAIRS = 4  # links, and non-links: two for each half of the learning
_SUREST = 1 - 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class SpuriousLinks(HasRecords, Tabular):
    """The result of `spurious_links`. Iterating gives `(u, v, chance)`, the most doubtful first.

    Attributes
    ----------
    records : list of dicts
        Each has `source`, `target`, the `probability` that the link is false, and `reasons` in the
        form that `Stacked.reasons` gives.
    fraction : float
        The share of the links that was taken to be false.
    links : int
        The number of links that were judged.
    """

    records: list[dict[str, Any]]
    fraction: float
    links: int

    @property
    def question(self) -> str:
        """The sentence that says what `probability` is the chance of."""
        return (
            f"This assumes that {100 * self.fraction:.3g}% of the {self.links:,} links are false "
            "and fell on pairs at random, which the data cannot tell. A link's chance is that of "
            "being one of those."
        )

    def __iter__(self) -> Iterator[Scored]:
        for record in self.records:
            yield record["source"], record["target"], record["probability"]

    def _table(self) -> Table:
        promised = sum(chance for *_, chance in self)
        expected = f"Of the {len(self.records):,} listed, expect {promised:.1f} to be false."
        notes = [expected, f"{self.question} Change the share with fraction=."]
        return listed_with_reasons("The likeliest false links", self.records, notes)


def _check_size(study: Study) -> None:
    pairs = study.network.pairs
    links = len(hideable(pairs)[0])
    non_links = len(pairs.non_links(10 * _LEAST_PAIRS, generator(0), loops=False)[0])
    if min(links, non_links) < _LEAST_PAIRS:
        has = counted(links, "link") if links < non_links else counted(non_links, "unlinked pair")
        raise InputError(
            f"Telling false links from true ones takes at least {_LEAST_PAIRS} links and "
            f"{_LEAST_PAIRS} unlinked pairs, and the graph has {has}. Pass a larger graph."
        )


def _sightings(study: Study, i: Array, j: Array) -> Array | None:
    pairs = (study.counted or study.network).pairs
    return pairs.weight_of(pairs.code(i, j)) if pairs.has_counts else None


def spurious_links(
    G: nx.Graph, k: int = 20, *, fraction: float = 0.05, **fit_options: Unpack[FitOptions]
) -> SpuriousLinks:
    """List the links that are likeliest to be false, with their chances and reasons.

    False links are planted in copies of the graph, and a learner is taught to tell them from the
    graph's own by all that the stack knows of a pair. If the weights count sightings, most false
    links are taken to have been seen just once.

    Parameters
    ----------
    G : any NetworkX graph
        It is not changed. Self-loops are not judged.
    k : int
        How many to list.
    fraction : float
        The share of the links that is false. The chances of all links add up to that share.
    **fit_options
        As for `fit`. `weight=False` ignores the counts.

    Returns
    -------
    SpuriousLinks

    Raises
    ------
    InputError
        If `fraction` is not between 0 and 1, the graph is tiny, or `fit` would refuse.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.les_miserables_graph()
    >>> G.add_edge("Count", "Prouvaire", weight=1)
    >>> doubtful = nx_mc.spurious_links(G, 1).records[0]
    >>> doubtful["source"], doubtful["target"]
    ('Count', 'Prouvaire')
    """
    require_graph(G)
    k = whole_number(k, "k", 0)
    share = proportion(fraction, "fraction")
    study = read_study(G, fit_options, "structure", missing="auto")
    _check_size(study)
    study, view = fitted_view(study, rare=False, may_complete=False)
    i, j = hideable(study.network.pairs)
    counts = _sightings(study, i, j)
    chances = chances_of_being_false(study, view, counts, share).clip(1 - _SUREST, _SUREST)

    best = best_of(chances, k)
    with serial_libraries():
        links = Sample(i, j, np.ones(len(i)))
        explain = Reasons(view, links, chances, chances.sum(), counted=study.counted, of_links=True)
        reasons = explain(i[best], j[best], logit(chances[best])) if k else []
    records = []
    for u, v, chance, why in zip(
        *study.network.ends(i[best], j[best]), chances[best].tolist(), reasons, strict=True
    ):
        source, target = (u, v) if G.has_edge(u, v) else (v, u)
        records.append({"source": source, "target": target, "probability": chance, "reasons": why})
    return SpuriousLinks(records, share, len(i))
