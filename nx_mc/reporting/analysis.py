"""The fits, comparisons and checks behind a report."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import networkx as nx

from nx_mc.attributes.sides import check_present
from nx_mc.evaluation import goodness
from nx_mc.evaluation.comparison import compare_predictors
from nx_mc.evaluation.comparison_result import Comparison
from nx_mc.missing.links import MissingLinks, missing_links
from nx_mc.missing.metrics import MetricEstimates, metrics_of
from nx_mc.missing.spurious import SpuriousLinks, spurious_links
from nx_mc.model.model import Model, require_model
from nx_mc.model.state import State
from nx_mc.network.field_records import FieldRecords
from nx_mc.network.structure import Structure
from nx_mc.prediction import baselines
from nx_mc.prediction.finder import Finder, finder_of
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.stacking.predictor import stacked_matching_centrality
from nx_mc.reporting.inputs import Request, edge_attributes, node_attributes, usable_attributes
from nx_mc.reporting.words import Words
from nx_mc.study.inherited import inputs_of, structure_of
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.errors import InputError, warn
from nx_mc.support.runtime import progress_bar
from nx_mc.support.tables import Listing
from nx_mc.surveys.pooling import Surveyed, read_surveys
from nx_mc.surveys.result import Surveys
from nx_mc.surveys.rewiring import rewiring_of
from nx_mc.traits.regression import TraitRegressions, explain

T = TypeVar("T")
MODEL = "the model"
STACKED = "the list's predictor"
LISTED_LINKS = 100
HIDDEN = {"random": 0.15, "rare": 0.5, "future": 0.2}
_BASELINES = {
    "resource allocation": baselines.resource_allocation_index,
    "common neighbours": baselines.common_neighbor_count,
    "Jaccard": baselines.jaccard_coefficient,
    "degree product": baselines.degree_product,
}
_SPLITS = ((1000, 4), (20_000, 3))  # up to so many links, so many splits; beyond, one
_CHECKED_NODES = ((500, 100), (2000, 40))  # likewise, graphs drawn; beyond, none
_LEARNING_LINKS = 20_000  # up to this many, the tested stack learns from attributes and times
_COMPLETED = ((1000, 40), (5000, 20))  # up to so many links, so many graphs for the metrics
_COMPLETED_PAIRS = 1_000_000
_COMPARED_SURVEYS = 20
_DOUBTED_LINKS = 10
_SLOW_SPLITS = 3  # where it does, or there are surveys
# The test on hidden links takes all other options as they were given. It reads the structure and
# the attributes from the fit, and it needs no sampler.
_NOT_PASSED_ON = {
    *vars(Structure()), "weight_type", "covariates", "correlation", "method", "chains", "draws",
    "n_jobs", "progress", "prefix", "store",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Analysis:
    """A part that could not be made is the text that says why.

    `covariates` explain the traits. `left` says why each unused attribute was left.
    """

    request: Request
    study: Study
    state: State
    model: Model
    missing: MissingLinks
    comparison: Comparison | str
    explained: TraitRegressions | str | None
    check: goodness.GoodnessOfFit | str
    covariates: list[Any]
    left: dict[str, str]
    words: Words
    field_records: FieldRecords | None  # if the count goes by those
    metrics: MetricEstimates | str
    spurious: SpuriousLinks | str
    rewiring: Listing | str | None

    @property
    def finder(self) -> Finder:
        return finder_of(self.missing.stacked)

    @property
    def surveys(self) -> Surveys | None:
        found = self.missing.stacked
        return found if isinstance(found, Surveys) and len(found.labels) > 1 else None


def _attempt(what: str, work: Callable[[], T]) -> T | str:
    try:
        return work()
    except InputError as error:
        warn(f"The report leaves out {what}. {error}")
        return str(error)


def _by_size(size: int, steps: tuple[tuple[int, int], ...], otherwise: int) -> int:
    return next((value for most, value in steps if size <= most), otherwise)


def _uninformed(study: Study, found: MissingLinks) -> State:
    """Give a fit whose traits no attribute has shaped."""
    if not isinstance(found.stacked, Surveys):
        return study.uninformed()
    state = require_model(found.stacked.model)
    if not state.estimation.informed_by:
        return state
    return replace(
        study, network=replace(study.network, sightings=state.network.sightings)
    ).fitted()


def _compared(
    G: nx.Graph, request: Request, study: Study, state: State, found: MissingLinks
) -> Comparison:
    """Test the model and the list's predictor, as they were fitted, beside simple rules."""
    given = request.fit_options
    survey = request.survey_in(G)
    options = {k: v for k, v in inputs_of(state, G).items() if k in ("terms", "opposites")}
    if "offset" in given:
        options.pop("terms", None)
    options |= {name: value for name, value in given.items() if name not in _NOT_PASSED_ON}
    options |= {"method": "ml"} if state.estimation.method == "ml" else {}
    links = len(state.network.pairs.links[0])
    learns = bool(request.informing or request.time is not None) and links <= _LEARNING_LINKS
    stack: dict[str, Any] = ({} if learns else {"effort": "quick"}) | options
    stack |= {} if state.estimation.method == "ml" else request.informing
    if survey is not None:  # the model alone pools the surveys, so their efforts do not apply
        options.pop("offset", None)
    ours = {
        MODEL: partial(matching_centrality, **options),
        STACKED: partial(stacked_matching_centrality, **stack),
    }
    listed = finder_of(found.stacked).network
    structure = vars(structure_of(state.network, study.records))
    structure["weight"] = False if listed.weights is None else listed.weight
    if listed.weights is not None and listed.weight_type is not None:
        structure["weight_type"] = listed.weight_type
    del structure["self_loops"]
    splits = _by_size(links, _SPLITS, 1)
    return compare_predictors(
        G,
        ours | _BASELINES,
        fractions=HIDDEN[found.missing],
        repeats=min(splits, _SLOW_SPLITS) if learns or survey is not None else splits,
        missing=found.missing,  # type: ignore[arg-type]
        time=request.time,
        survey=survey,
        chances=links <= _LEARNING_LINKS,
        seed=study.estimator.seed,
        n_jobs=study.estimator.n_jobs,
        progress=study.estimator.progress,
        **structure,
    )


def _checked(G: nx.Graph, study: Study, state: State) -> goodness.GoodnessOfFit | str:
    if samples := _by_size(len(G), _CHECKED_NODES, 0):
        return goodness.goodness_of_fit(G, Model(state), samples=samples, seed=study.estimator.seed)
    return f"Graphs are drawn for up to {_CHECKED_NODES[-1][0]:,} nodes."


def _attributes(
    G: nx.Graph, request: Request, study: Study, state: State
) -> tuple[list[Any], dict[str, str]]:
    """Choose the node attributes that are to explain the traits, and say why others are left."""
    survey = request.survey_in(G)
    network = state.network
    names = node_attributes(G, network, survey)
    if request.covariates is None:
        chosen, left = usable_attributes(names, study.records, network)
    else:
        chosen = request.informing.get("covariates", [])
        in_model = {name for name, _ in network.marks}
        left = {n: "it was not named" for n in names if n not in chosen and str(n) not in in_model}
    used = {survey, request.time, None if network.weights is None else network.weight} - {None}
    why = {f"node attribute {name}": reason for name, reason in left.items()}
    why |= {f"edge attribute {name}": "no option names it" for name in edge_attributes(G, used)}
    return chosen, why


def _metrics(G: nx.Graph, study: Study, found: MissingLinks) -> MetricEstimates | str:
    pairs = study.network.pairs
    samples = _by_size(len(pairs.links[0]), _COMPLETED, 0)
    if not samples or pairs.size > _COMPLETED_PAIRS:
        return "The network is large. Run estimate_metrics, or nx-mc metrics."
    seed = study.estimator.seed
    return _attempt(
        "the metrics", partial(metrics_of, found.stacked, G, None, samples, seed, 1, False)
    )


def _spurious(G: nx.Graph, request: Request, study: Study) -> SpuriousLinks | str:
    if len(study.network.pairs.links[0]) > _LEARNING_LINKS:
        return "The network is large. Run spurious_links, or nx-mc spurious."
    options = {
        k: v for k, v in request.fit_options.items() if k not in ("method", "chains", "draws")
    }
    if request.survey_in(G) is not None:  # whose terms may vary by survey, while these are pooled
        options = {k: v for k, v in options.items() if k not in ("terms", "offset")}
    try:
        return spurious_links(G, _DOUBTED_LINKS, **options)
    except InputError as error:  # a tiny graph, which deserves no warning
        return str(error)


def _rewiring(surveyed: Surveyed | None) -> Listing | str | None:
    if surveyed is None or len(surveyed.labels) < 2:
        return None
    if len(surveyed.labels) > _COMPARED_SURVEYS:
        return (
            "There are too many pairs of surveys for a page. Run compare_surveys, or nx-mc surveys."
        )
    return _attempt("the comparison of surveys", partial(rewiring_of, surveyed))


def _field_records(G: nx.Graph, found: MissingLinks) -> FieldRecords | None:
    finder = finder_of(found.stacked)
    are_counted = finder.unseen.basis in ("records", "surveys")
    return FieldRecords.read(G, finder.weighted) if are_counted else None


def _listed(G: nx.Graph, request: Request, study: Study) -> MissingLinks:
    informing = {} if study.estimator.method == "ml" else request.informing
    if informing and study.stored is not None:
        informing = inputs_of(study.stored, G) | informing
    question = {name: getattr(request, name) for name in ("missing", "fraction", "time", "focal")}
    options = {**question, **informing, **request.fit_options}
    return missing_links(G, LISTED_LINKS, survey=request.survey_in(G), **options)


def analyse(G: nx.Graph, request: Request) -> Analysis:
    """Make all that a page shows. A stored fit stands as it is, and a new one takes the counts."""
    survey = request.survey_in(G)
    request = replace(request, survey=False if survey is None else survey)  # it is decided once
    correlations = request.informing.get("correlation", [])
    surveyed = None
    if survey is None:
        study = read_study(G, request.fit_options, time=request.time, takes_counts=True)
    else:
        surveyed = read_surveys(
            G, survey, request.fit_options, takes_counts=True, focal=request.focal
        )
        study = surveyed.study
    check_present(study.records, request.informing.get("covariates", []), correlations)

    with progress_bar("Reporting", 5, study.estimator.progress) as bar:
        found = _listed(G, request, study)
        bar.update()
        state = _uninformed(study, found)
        explained = None
        names, left = _attributes(G, request, study, state)
        if names or correlations:
            work = partial(explain, study, state, names, correlations, None, every_side=True)
            explained = _attempt("what attributes explain", work)
        bar.update()
        test = partial(_compared, G, request, study, state, found)
        comparison = _attempt("the test on hidden links", test)
        bar.update()
        check = _checked(G, study, state)
        metrics = _metrics(G, study, found)
        bar.update()
        spurious = _spurious(G, request, study)
        rewiring = _rewiring(surveyed)
        bar.update()
    return Analysis(
        request=request,
        study=study,
        state=state,
        model=Model(state),
        missing=found,
        comparison=comparison,
        explained=explained,
        check=check,
        covariates=names,
        left=left,
        words=Words.of(G, state.network),
        field_records=_field_records(G, found),
        metrics=metrics,
        spurious=spurious,
        rewiring=rewiring,
    )
