"""Hiding links of a graph as the sought ones are hidden, and learning to find them again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.inference.estimator import Estimator
from nx_mc.network import hiding
from nx_mc.network.hiding import Split
from nx_mc.prediction.calibration import Calibrator
from nx_mc.prediction.stacking.ease import PROBABLE
from nx_mc.prediction.stacking.examples import Examples, examples_of
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.prediction.stacking.view import COMPLETION, START, View
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, child_seed, generator
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import run_jobs, serial_libraries, threads


@dataclass(frozen=True, eq=False)
class Trained:
    """A graph's own learners, the number of hidden `links` behind them, and its calibrator."""

    learners: tuple[Learner, ...]
    links: int
    calibrator: Calibrator


def _random_folds(study: Study, settings: Settings, rng: np.random.Generator) -> Iterator[Split]:
    network = study.network
    i, j = hiding.hideable(network.pairs)
    lists_unlinked_nodes = len(np.unique(network.links)) < len(network.nodes)
    for fold in np.array_split(rng.permutation(len(i)), settings.folds):
        split = hiding.hide_cells(network, study.events, i[fold], j[fold])
        yield split if lists_unlinked_nodes else hiding.among_seen(split)


def _thinnings(study: Study, settings: Settings, rng: np.random.Generator) -> Iterator[Split]:
    """Thin the counts, if there are any. If not, what was learnt elsewhere has to do."""
    for _ in range(settings.thinnings if study.network.pairs.has_counts else 0):
        try:
            yield hiding.for_ranking(
                study.network, study.events, "rare", settings.thinned_share, rng
            )
        except InputError:  # the counts are so large that no link is lost
            return


def _cuts(study: Study, settings: Settings) -> Iterator[Split]:
    """Cut the history ever earlier, and hide all that follows.

    What holds over long spans is likelier to last than the quirks of the last hour.
    """
    assert study.events is not None
    horizon = min(study.question.fraction, settings.longest_horizon)
    for further in settings.earlier_cuts:
        try:
            yield hiding.by_time(study.network, study.events, horizon + further * (1 - horizon))
        except InputError:  # too few distinct times, or only new nodes after the cut
            continue


def _splits(study: Study, settings: Settings, rng: np.random.Generator) -> list[Split]:
    if study.question.missing == "future":
        return list(_cuts(study, settings))
    make_splits = _thinnings if study.question.missing == "rare" else _random_folds
    is_thorough = study.estimator.effort == "thorough"
    enough = settings.enough_links_if_thorough if is_thorough else settings.enough_links
    splits = []
    hidden = 0
    for split in make_splits(study, settings, rng):
        if len(split.hidden[0]):
            splits.append(split)
            hidden += len(split.hidden[0])
        if hidden >= enough:
            break
    return splits


def _refitted_examples(
    whole: View, estimator: Estimator, bases: Bases, most_links: int, split: Split, seed: int
) -> Examples:
    """Fit the model without a split's hidden links, and describe those as that fit sees them."""
    rng = generator(seed)
    train = split.train
    network = whole.state.network
    described = whole.described
    if len(train.nodes) < len(network.nodes):
        numbers = np.array([network.index[node] for node in train.nodes])
        places = [network.place[numbers[members]] for members in train.members]
        bases = {role: basis.among(places[role]) for role, basis in bases.items()}
        described = described and described.take(places)
    view = replace(
        whole,
        state=replace(estimator, seed=rng).fit(train, bases),
        described=described,
        times=TimeFeatures.of(train.pairs, split.events) if split.events else None,
    )
    return examples_of(split, view.features, view, most_links, rng)


def _examples(
    study: Study, view: View, settings: Settings, rng: np.random.Generator
) -> Examples | None:
    estimator = study.estimator
    least = settings.least_informed_links if view.is_informed else settings.least_links
    if estimator.effort == "quick" or len(hiding.hideable(study.network.pairs)[0]) < least:
        return None
    refitter = replace(
        estimator,
        effort="normal" if estimator.effort == "thorough" else "quick",
        n_jobs=None,
        progress=False,
        for_findings=False,
    )
    work = partial(_refitted_examples, view, refitter, study.bases, settings.most_links_of_a_split)
    jobs = [(split, child_seed(rng)) for split in _splits(study, settings, rng)]
    parts = run_jobs(work, jobs, "Stacking", estimator.n_jobs, estimator.progress, compiled=True)
    return Examples.joined(parts) if parts else None


def probably_missing(examples: Examples) -> Array:
    """Mark the non-links that the completion takes for links, if it is the best judge at hand.

    Links are often missing in whole patterns. Given as non-links, they teach a learner to pass
    over just those patterns.
    """
    features = examples.features
    if COMPLETION in features.names:
        completion = features.column(COMPLETION)
        if examples.precision_of(completion) > examples.precision_of(features.column(START)):
            return ~examples.linked & (completion > PROBABLE)
    return np.zeros_like(examples.linked)


def cross_fit(
    examples: Examples,
    is_usable: Array,
    fit_learner: partial[Learner],
    rng: np.random.Generator,
    n_jobs: int | None,
) -> tuple[tuple[Learner, ...], Array]:
    """Fit a learner to each half of the examples, and score each example by the other half's."""
    # Each half gets every second link and every second non-link, in a random order.
    half = np.ones(len(examples), dtype=int)
    half[np.lexsort((rng.random(len(examples)), examples.linked))[::2]] = 0
    seeds = child_seed(rng), child_seed(rng)
    out_of_fold_scores = np.empty(len(examples))

    def fit_half(number: int) -> Learner:
        held_out = half != number
        training = examples.where(~held_out & is_usable)
        # The two learners are averaged, so each is regularised as if it had seen all examples.
        learner = fit_learner(replace(training, weight=2 * training.weight), seed=seeds[number])
        out_of_fold_scores[held_out] = learner(examples.features.rows(held_out))
        return learner

    with threads(n_jobs) as parallel_map:
        return tuple(parallel_map(fit_half, range(2))), out_of_fold_scores


def train(study: Study, view: View, settings: Settings) -> Trained:
    """Train the graph's own learners and its calibrator, if it has enough links for that."""
    question = study.question
    estimator = study.estimator
    future = question.missing == "future"
    calibrator = Calibrator.straight(settings.future_slope if future else settings.slope)
    untrained = Trained((), 0, calibrator)
    rng = generator(estimator.seed)
    examples = _examples(study, view, settings, rng)
    if examples is None:
        return untrained
    is_usable = ~probably_missing(examples)
    links = int(examples.linked.sum())
    if min(links, is_usable.sum() - links) < settings.least_examples:
        return untrained

    fit_learner = partial(Learner.fit, settings=settings, informed=view.is_informed, future=future)
    learners, scores = cross_fit(examples, is_usable, fit_learner, rng, estimator.n_jobs)
    if settings.bends:
        in_one_fold = (1 - question.fraction) / settings.folds
        is_random = question.missing == "random"
        with serial_libraries():
            calibrator = calibrator.bent_to(
                scores,
                examples.linked,
                examples.true_weight,
                examples.rarity,
                hidden_share=in_one_fold / (in_one_fold + question.fraction) if is_random else 1.0,
            )
    return Trained(learners, links, calibrator)
