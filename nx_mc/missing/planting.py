"""Each link's chance of being false, learnt by planting false links and finding them again."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import expit

from nx_mc.attributes.bases import Bases
from nx_mc.inference.estimator import Estimator
from nx_mc.network.hiding import hideable
from nx_mc.prediction.calibration import Calibrator
from nx_mc.prediction.stacking.examples import NON_LINK_WEIGHT, Examples
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.view import START, View
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, child_seed, generator
from nx_mc.support.batches import cuts, thinned
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import Logistic
from nx_mc.support.runtime import run_jobs, serial_libraries, threads

SIGHTINGS = "log_sightings"
_PLANTED_SHARE = 0.05  # of the links. More would change the graph that the learner is to know.
_LEAST_PLANTED = 5  # in a round
_ENOUGH_PLANTED = 2000  # in all
_MOST_ROUNDS = {"quick": 4, "normal": 16, "thorough": 48}
_SEEN_ONCE = 0.75  # the share of false links that is taken to rest on a single sighting
_LINKS_PER_TASK = 2**15
_SETTINGS = Settings(non_link_emphasis=1.0, ridge=100.0, leaves=6, even_share_links=50)


@dataclass(frozen=True, eq=False)
class _Round:
    """Some planted links and some of the graph's own. `link` numbers those, and is -1 if planted.

    Each of the graph's own stands for `weight` of them.
    """

    features: Columns
    link: Array
    weight: float


def _described(view: View, i: Array, j: Array, counts: Array | None) -> Columns:
    of_counts = [] if counts is None else [Columns.of({SIGHTINGS: np.log(counts)})]
    return Columns.side_by_side([view(i, j), *of_counts])


def _one_round(
    whole: View, estimator: Estimator, bases: Bases, counts: Array | None, size: int, seed: int
) -> _Round:
    rng = generator(seed)
    network = whole.state.network
    pairs = network.pairs
    absent = np.stack(pairs.non_links(2 * size, rng, loops=False)[:2])
    planted = absent[:, thinned(np.arange(absent.shape[1]), size, rng)]
    size = planted.shape[1]

    def made_up(values: Array, are_counts: bool) -> Array:
        is_single = are_counts & (rng.random(size) < _SEEN_ONCE)
        return np.where(is_single, 1, rng.choice(values, size))

    present = np.stack(pairs.cells(pairs.present))
    weights = None
    if pairs.weights is not None:
        weights = pairs.weight_of(pairs.code(*present))
        weights = np.append(weights, made_up(weights, pairs.has_counts))
    i, j = np.hstack([present, planted])
    noisier = network.with_links(i, j, weights)
    view = replace(whole, state=replace(estimator, seed=rng).fit(noisier, bases))

    own = np.stack(hideable(pairs))
    chosen = thinned(np.arange(own.shape[1]), int(NON_LINK_WEIGHT * size), rng)
    if counts is not None:
        is_fitted = weights is not None
        of_planted = weights[-size:] if is_fitted else made_up(counts, True)  # type: ignore[index]
        counts = np.append(of_planted, counts[chosen])
    i, j = np.hstack([planted, own[:, chosen]])
    return _Round(
        features=_described(view, i, j, counts),
        link=np.append(np.full(size, -1), chosen),
        weight=own.shape[1] / len(chosen),
    )


def _with_start(features: Columns, first_guess: Logistic) -> Columns:
    """Make the log odds that a learner corrects those of being planted."""
    others = features.select(name for name in features.names if name != START)
    return Columns.side_by_side([Columns.of({START: first_guess(features)}), others])


def chances_of_being_false(study: Study, view: View, counts: Array | None, share: float) -> Array:
    """Give each link between two nodes its chance, if that `share` of them is false.

    The graph's own false links are among the examples, as true ones. So each half of the links is
    scored by a learner that saw only the other half, and cannot have learnt them by heart.
    """
    estimator = study.estimator
    rng = generator(estimator.seed)
    i, j = hideable(study.network.pairs)
    size = min(max(round(_PLANTED_SHARE * len(i)), _LEAST_PLANTED), _ENOUGH_PLANTED)
    count = min(-(-_ENOUGH_PLANTED // size), _MOST_ROUNDS[estimator.effort])
    refitter = replace(estimator, n_jobs=None, progress=False, for_findings=False)
    work = partial(_one_round, view, refitter, study.bases, counts, size)
    jobs = [(child_seed(rng),) for _ in range(count)]
    rounds = run_jobs(work, jobs, "Planting", estimator.n_jobs, estimator.progress, compiled=True)

    features = Columns.stacked([part.features for part in rounds])
    link = np.concatenate([part.link for part in rounds])
    is_planted = link < 0
    half_of_link = rng.permutation(len(i)) % 2
    half = np.where(is_planted, np.arange(len(link)) % 2, half_of_link[link])
    ones = np.ones(len(link))
    with serial_libraries():
        telling = [name for name in (START, SIGHTINGS) if name in features.names]
        first_guess = Logistic.fit(features.select(telling), is_planted, ones, ridge=1.0)
    examples = Examples(_with_start(features, first_guess), is_planted, ones, ones)

    seeds = child_seed(rng), child_seed(rng)

    def fit_without(number: int) -> Learner:
        others = examples.where(half != number)
        return Learner.fit(others, _SETTINGS, informed=False, future=False, seed=seeds[number])

    def by_other_half(features: Columns, halves: Array) -> Array:
        return np.where(halves == 0, *(learner(features) for learner in learners))

    def score_part(part: slice) -> Array:
        described = _described(view, i[part], j[part], None if counts is None else counts[part])
        return by_other_half(_with_start(described, first_guess), half_of_link[part])

    with threads(estimator.n_jobs) as parallel_map:
        learners = list(parallel_map(fit_without, range(2)))
        view.prepare(for_learner=True)
        scores = np.concatenate(list(parallel_map(score_part, cuts(len(i), _LINKS_PER_TASK))))
        planted = is_planted.sum() / count
        calibrator = Calibrator.straight().bent_to(
            by_other_half(examples.features, half),
            is_planted,
            np.where(is_planted, 1, rounds[0].weight),
            rarity=rounds[0].weight,
            hidden_share=planted / (planted + share * len(i)),
        )
        return expit(calibrator.adding_up_to(share * len(i), scores, np.ones(len(i)))(scores))
