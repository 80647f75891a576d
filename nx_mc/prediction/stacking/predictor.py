"""Fitting the stack: the model, and a learner trained on links hidden as the sought ones are."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, Unpack

import networkx as nx

from nx_mc.model.ranker import Ranker, Scored
from nx_mc.network.hiding import Missing
from nx_mc.network.pair_lists import PairList
from nx_mc.network.spectrum import opposites_attract
from nx_mc.prediction.by_surveys import count_of
from nx_mc.prediction.driver import Fitting, fitted_by, read_ebunch, requested, scored
from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.attribute_features import Described
from nx_mc.prediction.stacking.ease import worth_completing
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.prediction.stacking.stacked import Stacked, stack_of
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.prediction.stacking.training import train
from nx_mc.prediction.stacking.view import View
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.errors import warn
from nx_mc.support.runtime import serial_libraries

DEFAULT_SETTINGS = Settings()


def _warn_without_singletons(study: Study) -> None:
    question = study.question
    pairs = (study.counted or study.network).pairs
    counts_sightings = question.missing == "rare" and question.survey is None and pairs.has_counts
    if counts_sightings and study.field_records is None and pairs.link_weights.min() > 1:
        warn(
            f"No link has a {question.weight!r} of 1, so almost none is thought to be missing. If "
            "the links seen once were filtered out, put them back, or pass missing='random'."
        )


def fitted_view(
    study: Study, rare: bool, may_complete: bool, uses_pretrained: bool = True
) -> tuple[Study, View]:
    """Fit the model. Give the study by which refits follow that fit, and the view of its pairs."""
    pairs = study.network.pairs
    study = study.variational()
    if study.stored is None and study.estimator.method != "ml" and opposites_attract(pairs):
        study = study.with_estimator(opposites=True)
    state = study.fitted(for_ranking=True)
    if state.family.name == "lognormal":  # which the refits might not choose by themselves
        study = study.with_estimator(family="lognormal")
    with serial_libraries():
        return study, View(
            state=state,
            pretrained=pretrained.installed() if uses_pretrained else None,
            rare=rare,
            described=Described.of(study.attributes, study.bases) if study.attributes else None,
            times=TimeFeatures.of(pairs, study.events) if study.events else None,
            completed=may_complete and study.estimator.opposites and worth_completing(pairs),
        )


def build_stack(study: Study, settings: Settings = DEFAULT_SETTINGS) -> Stack:
    _warn_without_singletons(study)
    question = study.question
    given_options = study.options.keywords()
    is_random = question.missing == "random"
    # Filling in likely links costs accuracy for the other questions.
    may_complete = settings.completes and is_random
    study, view = fitted_view(study, not is_random, may_complete, settings.uses_pretrained)
    trained = train(study, view, settings)
    calibrator = trained.calibrator
    if study.field_records is not None:  # the learners knew thinned visits, which have no turnover
        calibrator = replace(calibrator, slopes=calibrator.slopes * settings.field_slope)
    counted = study.counted or study.network
    return Stack(
        question=question,
        view=view,
        learners=trained.learners,
        hidden_links=trained.links,
        unshifted=calibrator,
        unseen=count_of(
            counted, study.field_records, study.events, question.missing, question.fraction
        ),
        n_jobs=study.estimator.n_jobs,
        options=given_options,
        settings=settings,
        counted=study.counted,
    )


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
    study = read_study(G, fit_options, "structure", missing=missing, fraction=fraction, time=time)
    return Stacked(build_stack(study))


def _stack_ranker(G: nx.Graph, **options: Any) -> Ranker:
    return stack_of(fit_stacked(G, **options))


@fitted_by(Fitting(_stack_ranker, takes_question=True))
def stacked_matching_centrality(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    missing: Missing = "random",
    fraction: float | None = None,
    time: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> Iterator[Scored]:
    r"""Yield the scores of `fit_stacked`, as NetworkX's predictors do.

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

    Notes
    -----
    .. math:: \operatorname{logit} s(u, v) = g(x_{uv}) + h(x_{uv})

    Here :math:`x_{uv}` holds the model's log odds and the local structure around the pair. g was
    learnt on other networks, and the correction h on links hidden from this one.

    References
    ----------
    Wolpert, D. H. (1992). Stacked generalization. Neural Networks 5, 241-259.
    doi:10.1016/S0893-6080(05)80023-1

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> near, far = nx_mc.stacked_matching_centrality(nx.karate_club_graph(), [(2, 33), (16, 26)])
    >>> near[2] > far[2]
    True
    """
    ends = read_ebunch(G, ebunch)
    stack = _stack_ranker(G, missing=missing, fraction=fraction, time=time, **fit_options)
    return scored(stack.network, requested(stack.network, ends), stack.score)
