"""The fits, comparisons and checks behind a report."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeVar

import networkx as nx

from nx_mc.attributes.correlation import Correlations, correlation_list
from nx_mc.attributes.covariates import attribute_names
from nx_mc.attributes.sides import check_present
from nx_mc.evaluation import goodness
from nx_mc.evaluation.comparison import compare_predictors
from nx_mc.evaluation.comparison_result import Comparison
from nx_mc.model.model import Model
from nx_mc.model.state import State
from nx_mc.network.hiding import Missing
from nx_mc.prediction import baselines
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.missing import MissingLinks, missing_links
from nx_mc.prediction.stacking.predictor import stacked_matching_centrality
from nx_mc.study.inherited import inputs_of, structure_of
from nx_mc.study.reading import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import Names
from nx_mc.support.errors import InputError, warn
from nx_mc.support.runtime import progress_bar
from nx_mc.traits.regression import TraitRegressions, explain

T = TypeVar("T")
MODEL, STACKED = "the model", "the stacked predictor"
LISTED_LINKS = 100
HIDDEN = {"random": 0.15, "rare": 0.5, "future": 0.2}
_BASELINES = {
    "resource allocation": baselines.resource_allocation_index,
    "common neighbours": baselines.common_neighbor_count,
    "Jaccard": baselines.jaccard_coefficient,
    "degree product": baselines.degree_product,
}
_SPLITS = ((1000, 8), (20_000, 3))  # up to so many links, so many splits; beyond, one
_CHECKED_NODES = ((500, 200), (2000, 40))  # likewise, graphs drawn; beyond, none
_LEARNING_LINKS = 20_000  # up to this many, the tested stack learns from attributes and times
_LEARNING_SPLITS = 4  # which is slow
_ESTIMATION: tuple[str, ...] = (
    "dim",
    "method",
    "penalty",
    "sampled",
    "effort",
    "terms",
    "seed",
    "family",
)
_ESTIMATION += ("offset", "opposites")


@dataclass(frozen=True, eq=False)
class Analysis:
    """A part that could not be made is the text that says why."""

    study: Study
    state: State
    model: Model
    missing: MissingLinks
    comparison: Comparison | str
    explained: TraitRegressions | str | None
    check: goodness.GoodnessOfFit | str
    covariates: list[Any]


def _attempt(what: str, work: Callable[[], T]) -> T | str:
    try:
        return work()
    except InputError as error:
        warn(f"The report leaves out {what}. {error}")
        return str(error)


def _by_size(size: int, steps: tuple[tuple[int, int], ...], otherwise: int) -> int:
    return next((value for most, value in steps if size <= most), otherwise)


def _refit_options(G: nx.Graph, state: State, given: Mapping[str, Any]) -> dict[str, Any]:
    """For fits of the same model, even where that was stored on the graph."""
    options = {name: given[name] for name in _ESTIMATION if name in given}
    terms = {
        name: value
        for name, value in inputs_of(state, G).items()
        if name in ("terms", "family", "opposites")
    }
    method = "ml" if state.estimation.method == "ml" else "bayes"
    if "offset" in given:
        terms["terms"].pop("offset")
    return terms | options | {"method": method}


def analyse(
    G: nx.Graph,
    covariates: Names,
    correlation: Correlations,
    missing: Missing | Literal["auto"],
    fraction: float | None,
    time: Hashable,
    fit_options: Mapping[str, Any],
) -> Analysis:
    names, correlations = attribute_names(covariates), correlation_list(correlation)
    study = read_study(G, fit_options, time=time)
    check_present(study.records, names, correlations)
    with progress_bar("Reporting", 5, study.estimator.progress) as bar:
        state = study.uninformed()
        model, network = Model(state), state.network
        links, structure = len(network.pairs.links[0]), vars(structure_of(network, study.records))
        structure |= {"weight": None if network.weights is None else network.weight}
        options = _refit_options(G, state, fit_options)
        informing = (
            {"covariates": names, "correlation": correlations} if model.method != "ml" else {}
        )
        learns = (any(informing.values()) or time is not None) and links <= _LEARNING_LINKS
        stack: dict[str, Any] = ({} if learns else {"effort": "quick"}) | options | informing
        bar.update()
        explained = None
        if names or correlations:
            explained = _attempt(
                "what attributes explain", partial(explain, study, state, names, correlations, None)
            )
        bar.update()
        running: dict[str, Any] = {
            "n_jobs": study.estimator.n_jobs,
            "progress": study.estimator.progress,
        }
        informed: dict[str, Any] = {name: value for name, value in informing.items() if value}
        asked: dict[str, Any] = {"missing": missing, "fraction": fraction, "time": time}
        if informed and study.stored is not None:
            informed = inputs_of(state, G) | informed
        found = missing_links(G, LISTED_LINKS, **asked, **informed, **fit_options)
        counted = found.stacked._network
        structure["weight"] = None if counted.weights is None else counted.weight
        bar.update()
        del structure["self_loops"]
        ours: dict[str, Any] = {MODEL: partial(matching_centrality, **options)}
        ours[STACKED] = partial(stacked_matching_centrality, **stack)
        compare = partial(
            compare_predictors,
            G,
            ours | _BASELINES,
            fractions=HIDDEN[found.missing],
            repeats=min(_by_size(links, _SPLITS, 1), _LEARNING_SPLITS if learns else 8),
            missing=found.missing,  # type: ignore[arg-type]
            time=time,
            chances=links <= _LEARNING_LINKS,
            seed=study.estimator.seed,
            **structure,
            **running,
        )
        comparison = _attempt("the test on hidden links", compare)
        bar.update()
        check: goodness.GoodnessOfFit | str = (
            f"Graphs are drawn for up to {_CHECKED_NODES[-1][0]:,} nodes."
        )
        if samples := _by_size(len(G), _CHECKED_NODES, 0):
            check = goodness.goodness_of_fit(G, model, samples=samples, seed=study.estimator.seed)
        bar.update()
    return Analysis(study, state, model, found, comparison, explained, check, names)
