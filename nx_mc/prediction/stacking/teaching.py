"""Hiding links of a graph as the sought ones are hidden, and learning to find them again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.inference.estimator import Estimator
from nx_mc.inference.schedule import Effort
from nx_mc.network import hiding
from nx_mc.network.hiding import Split
from nx_mc.prediction.stacking.chances import Curve
from nx_mc.prediction.stacking.completion import PROBABLE
from nx_mc.prediction.stacking.examples import Examples, choose
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.prediction.stacking.view import View
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, child_seed, generator
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import Map, run_jobs, threads

_LEAST_LINKS = 300  # with fewer, a graph's own learner adds nothing to what was learnt elsewhere
_LEAST_INFORMED_LINKS = 50  # unless it has attributes or times to learn from
_LEAST_EXAMPLES = 20  # links, and non-links
_FOLDS = 10  # each hides a tenth of the links
_ENOUGH_LINKS = {"normal": 4000, "thorough": 20_000}  # no further fold is fitted beyond these
_REFIT_EFFORTS: dict[str, Effort] = {"normal": "quick", "thorough": "normal"}
_MOST_LINKS = 10_000  # examples taken from one fold
_THINNINGS, _THINNED = 4, 0.4
_EARLIER = (1.0, 0.9, 0.75, 0.6)  # shares of the links, at which the past is cut
_LONGEST_HORIZON = 0.5
_SLOPES = {"random": 1.0, "rare": 1.0, "future": 0.75}


def _folds(study: Study, rng: np.random.Generator) -> Iterator[Split]:
    network = study.network
    if study.missing == "rare":
        for _ in range(_THINNINGS):
            yield hiding.for_ranking(network, study.events, "rare", _THINNED, rng)
        return
    i, j = hiding.hideable(network.pairs)
    lists_unlinked = len(np.unique(network.links)) < len(network.nodes)
    for fold in np.array_split(rng.permutation(len(i)), _FOLDS):
        split = hiding.hide_cells(network, study.events, i[fold], j[fold])
        yield split if lists_unlinked else hiding.among_seen(split)


def _splits(study: Study, fraction: float, rng: np.random.Generator) -> list[Split]:
    if study.missing == "future":
        assert study.events is not None
        horizon = min(fraction, _LONGEST_HORIZON)
        return [
            cut for cut, _ in hiding.earlier_cuts(study.network, study.events, horizon, _EARLIER)
        ]
    found: list[Split] = []
    try:
        for split in _folds(study, rng):
            if len(split.hidden[0]):
                found.append(split)
            if sum(len(own.hidden[0]) for own in found) >= _ENOUGH_LINKS[study.estimator.effort]:
                break
    except InputError:  # no counts to thin, so what was learnt elsewhere has to do
        pass
    return found


@dataclass(frozen=True, eq=False)
class _Teacher:
    whole: View
    estimator: Estimator
    bases: Bases

    def examples(self, split: Split, seed: int) -> Examples:
        rng, train, whole = generator(seed), split.train, self.whole.state.network
        bases, described = self.bases, self.whole.described
        if len(train.nodes) < len(whole.nodes):
            numbers = np.array([whole.index[node] for node in train.nodes])
            members = [whole.place[numbers[own]] for own in train.members]
            bases = {role: basis.among(members[role]) for role, basis in bases.items()}
            described = described and described.take(members)
        state = replace(self.estimator, seed=rng).fit(train, bases)
        times = TimeFeatures.of(train.pairs, split.events) if split.events else None
        extras = described, times, self.whole.opposites, self.whole.completed
        view = View(state, self.whole.numbers, self.whole.rare, *extras)
        chosen = choose(split, view.features, _MOST_LINKS, rng)
        return replace(chosen, X=view(*chosen.X.T))


def _probably_missing(examples: Examples) -> Array:
    """The non-links that the completion takes for links, if it is the best judge at hand.

    Links are often missing in whole patterns. Taught as non-links, they teach a learner to pass
    over just those patterns.
    """
    learnt, completed = examples.X[:, 0], examples.X[:, -1]
    if examples.precision_of(completed) <= examples.precision_of(learnt):
        return np.zeros_like(examples.linked)
    return ~examples.linked & (completed > PROBABLE)


def _cross_fitted(
    examples: Examples,
    taught: Array,
    informed: bool,
    drifts: bool,
    rng: np.random.Generator,
    spread: Map,
) -> tuple[tuple[Learner, ...], Array]:
    """A learner for each half of the examples; and each example's score by the other half's."""
    first = np.zeros(len(examples.X), dtype=bool)
    first[np.lexsort((rng.random(len(first)), examples.linked))[::2]] = True
    scores, seeds = np.empty(len(first)), [child_seed(rng), child_seed(rng)]

    def learn(number: int) -> Learner:
        own = ~first if number else first
        half = examples.where(own & taught)
        learner = Learner.fit(
            replace(half, weight=2 * half.weight), informed, drifts, seeds[number]
        )
        scores[~own] = learner(examples.X[~own])
        return learner

    return tuple(spread(learn, range(2))), scores


def teach(study: Study, view: View, fraction: float) -> tuple[tuple[Learner, ...], int, Curve]:
    """The graph's own learners, if it has enough links; their examples; and the curve."""
    estimator, network = study.estimator, study.network
    rng, curve = generator(estimator.seed), Curve.straight(_SLOPES[study.missing])
    informed = bool(view.described or view.times or network.terms)
    least = _LEAST_INFORMED_LINKS if informed else _LEAST_LINKS
    if estimator.effort == "quick" or len(hiding.hideable(network.pairs)[0]) < least:
        return (), 0, curve
    effort = _REFIT_EFFORTS[estimator.effort]
    teacher = _Teacher(
        view, replace(estimator, effort=effort, n_jobs=None, progress=False), study.bases
    )
    jobs = [(split, child_seed(rng)) for split in _splits(study, fraction, rng)]
    parts = run_jobs(teacher.examples, jobs, "Stacking", estimator.n_jobs, estimator.progress, True)
    if not parts:
        return (), 0, curve
    examples = Examples.joined(parts)
    taught = ~_probably_missing(examples) if view.completed else np.ones_like(examples.linked)
    links = int(examples.linked.sum())
    if min(links, taught.sum() - links) < _LEAST_EXAMPLES:
        return (), 0, curve
    hidden = (1 - fraction) / _FOLDS
    drifts = study.missing == "future"
    found_share = hidden / (hidden + fraction) if study.missing == "random" else 1.0
    with threads(estimator.n_jobs) as spread:
        learners, scores = _cross_fitted(examples, taught, informed, drifts, rng, spread)
        return learners, links, curve.refined(scores, examples, found_share)
