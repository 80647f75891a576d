"""`compare_models`: which of several models foretells held-out pairs best."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.families import family_for
from nx_mc.families.counts import Counts
from nx_mc.model.posterior import average_probability, log_mean_rate
from nx_mc.network.arcs import GraphReader
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, Seed, child_seed, generator, whole_number
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.runtime import run_jobs
from nx_mc.support.tables import Listing
from nx_mc.surveys.pooling import Surveyed, read_surveys
from nx_mc.surveys.shared_fit import NO_SLOPES, estimated_slopes
from nx_mc.surveys.site import with_sightings

MOST_PAIRS = 2_000_000
_LEAST_CHANCE = 1e-12


def _log_scores(study: Study, i: Array, j: Array, of_weights: bool, seed: int) -> Array:
    """Give the log scores of these cells, under a fit that has not seen them."""
    network = study.network
    blind = replace(network, unknown=np.hstack([network.unknown, network.numbers(i, j)]))
    family = family_for(network, study.estimator.family).name
    estimator = replace(
        study.estimator, family=family, seed=seed, progress=False, for_findings=False
    )
    state = estimator.fit(blind, study.bases)
    chances = state.recorded(i, j)
    linked = network.pairs.linked(i, j)
    scores = np.log(np.where(linked, chances, 1 - chances) + _LEAST_CHANCE)
    if of_weights and (given_link := state.recorded_weights(i[linked], j[linked])):
        weights = network.pairs.weight_of(network.pairs.code(i[linked], j[linked]))
        scores[linked] += given_link.log_density(weights)
    return scores


def _survey_scores(surveyed: Surveyed, held_out: Array, of_weights: bool, seed: int) -> Array:
    """Give the log scores of the meetings in these surveys, under a fit of the other surveys."""
    sightings = surveyed.sightings.of_surveys(~held_out)
    study = surveyed.study
    network = study.network
    family = family_for(network, study.estimator.family).name
    study = study.with_estimator(
        family=family, seed=seed, progress=False, for_findings=False, draws=0
    )
    weights = None if network.weights is None else sightings.weights
    study = replace(study, network=with_sightings(network, sightings, weights))
    everything = surveyed.meetings
    tested = everything.where(held_out[everything.survey])
    slopes = NO_SLOPES
    if surveyed.varying:
        rest = everything.where(~held_out[everything.survey])
        slopes = estimated_slopes(study, sightings, list(surveyed.varying), rest)
        study = slopes.in_study(study)
    state = study.estimator.fit(replace(study.network, sightings=sightings), study.bases)
    shifts = np.log(tested.effort)
    for term, slope, values in zip(slopes.terms, slopes.slopes, tested.values, strict=True):
        shifts += slope * (values - term(*network.numbers(tested.i, tested.j)))
    offsets = state.offsets(tested.i, tested.j)
    cells = tested.i, tested.j, shifts if offsets is None else shifts + offsets
    if of_weights and isinstance(state.family, Counts):
        return state.family.log_chance(tested.weights, log_mean_rate(*state.gaussians, *cells))
    chances = average_probability(state.family, *state.gaussians, *cells)
    return np.log(np.where(tested.weights > 0, chances, 1 - chances) + _LEAST_CHANCE)


def _check_models(models: Any) -> None:
    if not (isinstance(models, Mapping) and models) or not all(
        isinstance(options, Mapping) for options in models.values()
    ):
        raise InputError(
            "models must map names to dicts of fit options, such as {'flat': {'dim': 0}, "
            f"'matching': {{}}}}, not {models!r}."
        )


def _check_studies(models: Any, studies: list[Study]) -> None:
    first = studies[0].network
    refuse_above(MOST_PAIRS, first.pairs.size, "pairs", "compare_models", "Use compare_predictors.")
    for name, study in zip(models, studies, strict=True):
        same = all(map(np.array_equal, study.network.members, first.members))
        if not same or not np.array_equal(study.network.pairs.present, first.pairs.present):
            raise InputError(
                f"The model {name!r} reads other links from the graph than the first does. Give "
                "all the same kind, sides and zero weights."
            )


def compare_models(
    G: nx.Graph | Mapping[Any, nx.Graph],
    models: Mapping[Any, Mapping[str, Any]],
    *,
    survey: Hashable = None,
    folds: int = 5,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Listing:
    """Compare models by their log score on pairs that they have not seen.

    The pairs, linked or not, are dealt into folds, and each fold is foretold from the others.
    Counts are scored where all models are of counts, log-normal weights where all are of those, and
    otherwise presence and absence.

    Parameters
    ----------
    G : any NetworkX graph, or a dict from surveys' labels to graphs
        It is not changed.
    models : dict from names to dicts of the options of `fit`
    survey : edge attribute name, optional
        As for `fit_surveys`. With several surveys, whole surveys are dealt into the folds, and
        terms read each one's own values.
    folds : int
    seed : int, None, Generator or RandomState
    n_jobs : int, optional
        joblib workers.
    progress : bool, optional

    Returns
    -------
    list of dicts
        The best first, each with the `model`, its `elpd` (the sum of the log scores), the
        `difference` from the best, and the paired `std_error` of that.

    Raises
    ------
    InputError
        If the models read different links from the graph, or `fit` would refuse one.
    TooLargeError
        Above 2 million pairs.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> models = {"degrees": {"dim": 0}, "matching": {"dim": 2}}
    >>> nx_mc.compare_models(nx.les_miserables_graph(), models, folds=2)[0]["model"]
    'matching'
    """
    _check_models(models)
    rng = generator(seed)
    count = whole_number(folds, "folds", 2)
    surveyed = []
    if survey is not None or isinstance(G, Mapping):
        surveyed = [read_surveys(G, survey, options, focal=False) for options in models.values()]
        studies = [each.study for each in surveyed]
    else:
        reader = GraphReader(G)
        studies = [read_study(reader, options, use="structure") for options in models.values()]
    _check_studies(models, studies)
    outcomes = {family_for(study.network, study.estimator.family).outcome for study in studies}
    of_weights = len(outcomes) == 1 and len({study.network.weight for study in studies}) == 1
    work: Callable[..., Array]
    if surveyed:
        surveys = surveyed[0].sightings.count
        if surveys < 2:
            raise InputError("Foretelling surveys from others takes two. Leave out survey=.")
        of_weights &= outcomes == {Counts.outcome}
        fold = rng.permutation(surveys) % count
        parts: list[tuple[Array, ...]] = [(fold == number,) for number in np.unique(fold)]
        work = _survey_scores
    else:
        every = [study.network.pairs for study in studies]
        i, j = every[0].all_where(lambda i, j: np.all([x.counted(i, j) for x in every], axis=0))
        order = np.lexsort((rng.random(len(i)), every[0].linked(i, j)))  # links are dealt evenly
        parts = [(i[order[fold::count]], j[order[fold::count]]) for fold in range(count)]
        work = _log_scores
    seeds = [child_seed(rng) for _ in parts]
    jobs = [
        (model, *part, of_weights, fold_seed)
        for model in surveyed or studies
        for part, fold_seed in zip(parts, seeds, strict=True)
    ]
    found = run_jobs(work, jobs, "Comparing", n_jobs, progress)
    scores = np.concatenate(found).reshape(len(studies), -1)
    gaps = scores - scores[scores.sum(axis=1).argmax()]
    records = [
        {
            "model": name,
            "elpd": float(score.sum()),
            "difference": float(gap.sum()),
            "std_error": float(gap.std() * len(gap) ** 0.5),
        }
        for name, score, gap in zip(models, scores, gaps, strict=True)
    ]
    records.sort(key=lambda record: -record["elpd"])
    outcome = outcomes.pop() if of_weights else "presence and absence"
    note = "A difference within two standard errors may be noise."
    return Listing(
        records,
        f"Log scores of {outcome}, on held-out {'surveys' if surveyed else 'pairs'}",
        [note],
    )
