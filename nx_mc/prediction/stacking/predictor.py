"""Fitting the stack: the model, and a learner taught with links hidden as the sought ones are."""

from collections.abc import Hashable, Iterator
from typing import Unpack

import networkx as nx

from nx_mc.model.ranker import Scored
from nx_mc.network.hiding import Missing
from nx_mc.network.pair_lists import PairList
from nx_mc.network.spectrum import opposites_attract
from nx_mc.prediction.driver import read_ebunch, requested, scored
from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.attribute_features import Described
from nx_mc.prediction.stacking.completion import worth_completing
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.prediction.stacking.teaching import teach
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.prediction.stacking.view import View
from nx_mc.prediction.unseen import checked_fraction, count_unseen
from nx_mc.study.options import FitOptions
from nx_mc.study.reading import read_study
from nx_mc.study.study import Study
from nx_mc.support.runtime import serial_libraries


def stack(study: Study, fraction: float | None) -> Stacked:
    network, missing, events = study.network, study.missing, study.events
    fraction = checked_fraction(missing, fraction)
    study = study.variational()
    opposites = study.estimator.opposites
    if study.stored is None and study.estimator.method != "ml" and opposites_attract(network.pairs):
        opposites = True
    study = study.with_estimator(opposites=opposites)
    state = study.fitted(for_ranking=True)
    if state.family.name == "lognormal":  # which the refits might not choose by themselves
        study = study.with_estimator(family="lognormal")
    with serial_libraries():
        described = Described.of(study.attributes, study.bases) if study.attributes else None
        times = TimeFeatures.of(network.pairs, events) if events else None
    completed = opposites and missing == "random" and worth_completing(network.pairs)
    extras = described, times, opposites, completed
    view = View(state, pretrained.installed(), missing != "random", *extras)
    learners, examples, curve = teach(study, view, fraction)
    unseen = count_unseen(study.counted or network, events, missing, fraction)
    n_jobs = study.estimator.n_jobs
    return Stacked(missing, fraction, view, learners, examples, curve, unseen, n_jobs)


def fit_stacked(
    G: nx.Graph,
    *,
    missing: Missing = "random",
    fraction: float | None = None,
    time: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> Stacked:
    """Fit the stack once, to ask it many times. `G` is not changed.

    The *stack* is a learner on top of the model. It ranks pairs from the model's outputs, the local
    structure, and any attributes, terms, weights and times. It starts from what it learnt on other
    networks. Given enough links, it also hides some of those of `G`, in the way that `missing`
    names, and learns to find them again.

    Parameters
    ----------
    G : any NetworkX graph
    missing : "random", "rare" or "future"
        The links sought: any, those that more fieldwork would find, or those that appear next.
        "rare" does best with counts as `weight`, and "future" needs `time`.
    fraction : float, optional
        As in `split_edges`. For "random", the share of all links that was lost (default 0.1, an
        assumption). For "rare", the share of the fieldwork that is still to do (default 0.5: the
        same effort again). For "future", the share of the links still to appear (default 0.2).
    time : edge attribute name, optional
        A number or a date, or a list of them.
    **fit_options
        As for `fit`. With `effort="quick"` there is one fit, and only what was learnt elsewhere is
        used. The refits run on `n_jobs` threads, or on the joblib backend that you chose. A current
        stored fit lends its kind and exclusions, not its traits.

    Returns
    -------
    Stacked

    Raises
    ------
    InputError
        If `fraction` is not between 0 and 1, "future" has no times, or `fit` would refuse.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.les_miserables_graph()
    >>> G.remove_edge("Valjean", "Javert")
    >>> nx_mc.fit_stacked(G).recommend(1, nodes="Javert")["Javert"][0][0]
    'Valjean'
    """
    return stack(read_study(G, fit_options, use="structure", missing=missing, time=time), fraction)


def stacked_matching_centrality(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    missing: Missing = "random",
    fraction: float | None = None,
    time: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> Iterator[Scored]:
    """Yield the scores of `fit_stacked`, as NetworkX's predictors do.

    The score lies between 0 and 1 and *ranks* non-links. It is no chance: for those, use
    `missing_links`. It means nothing for a pair that is already linked.

    Parameters
    ----------
    G : any NetworkX graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    missing, fraction, time, **fit_options
        As for `fit_stacked`.

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NodeNotFound
        If a node is not in the graph.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> near, far = nx_mc.stacked_matching_centrality(nx.karate_club_graph(), [(2, 33), (16, 26)])
    >>> near[2] > far[2]
    True
    """
    ends = read_ebunch(G, ebunch)
    stacked = fit_stacked(G, missing=missing, fraction=fraction, time=time, **fit_options)
    return scored(stacked._network, requested(stacked._network, ends), stacked._score)
