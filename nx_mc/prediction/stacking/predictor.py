"""Fitting the stack: the model, and a learner taught with links hidden as the sought ones are."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Unpack

import networkx as nx
import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.fitting.doorway import Study, enter
from nx_mc.fitting.estimator import Estimator
from nx_mc.fitting.options import FitOptions
from nx_mc.model.ranker import Scored
from nx_mc.network import hiding
from nx_mc.network.hiding import Missing, Split
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList
from nx_mc.prediction.driver import read_ebunch, requested, scored
from nx_mc.prediction.stacking.attribute_features import Described
from nx_mc.prediction.stacking.examples import choose
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array, child_seed, generator
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import run_jobs, serial_libraries

_LEAST_LINKS = 300  # with fewer, a graph's own learner adds nothing to what was learnt elsewhere
_LEAST_INFORMED_LINKS = 50  # unless it has attributes or times to learn from
_LEAST_EXAMPLES = 20  # links, and non-links
_FOLDS = 10  # each hides a tenth of the links
_ENOUGH_LINKS = {"normal": 4000, "thorough": 20_000}  # no further fold is fitted beyond these
_MOST_LINKS = 10_000  # examples taken from one fold
_THINNINGS, _THINNED = 4, 0.4
_EARLIER_CUTS = (1.0, 0.2), (0.9, 0.2), (0.75, 0.2), (0.6, 0.25)  # links known, then hidden


def _earlier_cuts(study: Study) -> Iterator[Split]:
    assert study.events is not None
    firsts = np.append(study.events.firsts().times, np.inf)
    for known, fraction in _EARLIER_CUTS:
        network, events = hiding.until(
            study.network, study.events, firsts[int(known * (len(firsts) - 1))]
        )
        try:
            yield hiding.by_time(network, events, fraction)
        except InputError:  # too few distinct times, or only new nodes after the cut
            continue


def _splits(study: Study, rng: np.random.Generator) -> list[Split]:
    network, enough = study.network, _ENOUGH_LINKS[study.estimator.effort]
    if study.missing == "future":
        splits = _earlier_cuts(study)
    elif study.missing == "rare":
        splits = (
            hiding.for_ranking(network, study.events, "rare", _THINNED, rng)
            for _ in range(_THINNINGS)
        )
    else:
        i, j = hiding.hideable(network.pairs)
        folds = np.array_split(rng.permutation(len(i)), _FOLDS)
        splits = (hiding.hide_cells(network, study.events, i[fold], j[fold]) for fold in folds)
    found: list[Split] = []
    try:
        for split in splits:
            found.append(split)
            if study.missing != "future" and sum(len(s.hidden[0]) for s in found) >= enough:
                break
    except InputError:  # no counts to thin, so what was learnt elsewhere has to do
        pass
    return found


@dataclass(frozen=True, eq=False)
class _Teacher:
    whole: Network
    estimator: Estimator
    bases: Bases
    described: Described | None
    rare: bool

    def examples(self, split: Split, seed: int) -> tuple[Array, Array, Array]:
        """The features, labels and weights of a split's examples."""
        rng, train, bases, described = generator(seed), split.train, self.bases, self.described
        if len(train.nodes) < len(self.whole.nodes):
            numbers = np.array([self.whole.index[node] for node in train.nodes])
            members = [self.whole.place[numbers[own]] for own in train.members]
            bases = {role: basis.among(members[role]) for role, basis in bases.items()}
            described = described and described.take(members)
        state = replace(self.estimator, seed=rng).fit(train, bases)
        chosen = choose(split, state, _MOST_LINKS, rng)
        return (
            View(state, self.rare, described, split.events)(chosen.i, chosen.j),
            chosen.linked,
            chosen.weight,
        )


def _stack(study: Study) -> Stacked:
    estimator, network, rare = study.estimator, study.network, study.missing == "rare"
    state, rng = study.fitted(), generator(estimator.seed)
    with serial_libraries():
        described = Described.of(study.attributes, study.bases) if study.attributes else None
        view = View(state, rare, described, study.events)
    informed = bool(view.extras or network.terms)
    learner, count, least = None, 0, _LEAST_INFORMED_LINKS if informed else _LEAST_LINKS
    if estimator.effort != "quick" and len(hiding.hideable(network.pairs)[0]) >= least:
        inner = replace(estimator, n_jobs=None, progress=False)
        teacher = _Teacher(network, inner, study.bases, described, rare)
        jobs = [(split, child_seed(rng)) for split in _splits(study, rng)]
        if parts := run_jobs(
            teacher.examples, jobs, "Stacking", estimator.n_jobs, estimator.progress
        ):
            X, linked, weight = (np.concatenate(each) for each in zip(*parts, strict=True))
            count = int(linked.sum())
            if min(count, len(linked) - count) >= _LEAST_EXAMPLES:
                drifts = study.missing == "future"
                with serial_libraries():
                    learner = Learner.fit(X, linked, weight, informed, drifts, child_seed(rng))
    return Stacked(study.missing, view, learner, count, estimator.n_jobs)


def fit_stacked(
    G: nx.Graph,
    *,
    missing: Missing = "random",
    time: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> Stacked:
    """Fit the stacked predictor once, to ask it many times. `G` is not changed.

    A learner ranks pairs from the model's outputs, the local structure, and any attributes, terms,
    weights and times. It starts from what it learnt on other networks. Given enough links, it also
    hides some of those of `G`, in the way that `missing` names, and learns to find them again.

    Parameters
    ----------
    G : any NetworkX graph
    missing : "random", "rare" or "future"
        The links sought: any, those that more fieldwork would find, or those that appear next.
        "rare" does best with counts as `weight`, and "future" needs `time`.
    time : edge attribute name, optional
        A number or a date, or a list of them.
    **fit_options
        As for `fit`. With `effort="quick"` there is one fit, and only what was learnt elsewhere is
        used. `n_jobs` is also the number of joblib workers for the refits. A current stored fit
        lends its kind and exclusions, not its traits.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.les_miserables_graph()
    >>> G.remove_edge("Valjean", "Javert")
    >>> nx_mc.fit_stacked(G).recommend(1, nodes="Javert")["Javert"][0][0]
    'Valjean'
    """
    return _stack(enter(G, fit_options, use="structure", missing=missing, time=time))


def stacked_matching_centrality(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    missing: Missing = "random",
    time: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> Iterator[Scored]:
    """Yield `(u, v, score)` from `fit_stacked`, which takes the same options.

    The score lies between 0 and 1 and *ranks* non-links. It is not the probability of a link,
    cannot be compared between graphs, and means nothing for a pair that is already linked.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> near, far = nx_mc.stacked_matching_centrality(nx.karate_club_graph(), [(2, 33), (16, 26)])
    >>> near[2] > far[2]
    True
    """
    ends = read_ebunch(G, ebunch)
    stacked = fit_stacked(G, missing=missing, time=time, **fit_options)
    return scored(stacked._network, requested(stacked._network, ends), stacked._score)
