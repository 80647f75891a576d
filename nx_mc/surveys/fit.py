"""`fit_surveys`: one fit of the same network at several sites or dates."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import networkx as nx

from nx_mc.model.storage import erase_all
from nx_mc.prediction.by_surveys import count_in_more_surveys
from nx_mc.prediction.stacking.predictor import build_stack
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import generator
from nx_mc.support.runtime import progress_bar, serial_libraries
from nx_mc.surveys.learning import Trainer
from nx_mc.surveys.pooling import Surveyed, read_surveys
from nx_mc.surveys.result import Surveys
from nx_mc.surveys.settings import Settings
from nx_mc.surveys.shared_fit import NO_SLOPES, estimated_slopes
from nx_mc.surveys.varying import shift_at, terms_of


def _without_fits(G: nx.Graph) -> nx.Graph:
    G = G.copy()
    erase_all(G)
    return G


def _of_one_survey(surveyed: Surveyed) -> Surveys:
    """Fit a single survey.

    With no others to learn from, the question is that of `missing_links`.
    """
    G = _without_fits(surveyed.G)
    alone = read_study(G, surveyed.options, "inputs", missing="auto", fraction=surveyed.fraction)
    stack = build_stack(alone)
    return Surveys(
        labels=surveyed.labels,
        _question=stack.question,
        _options=surveyed.study.options.keywords(),
        _graph=G,
        _sightings=surveyed.sightings,
        _state=surveyed.study.fitted(),
        _site_models=None,
        _stacked=Stacked(stack),
        _unseen=stack.unseen,
    )


def build_surveys(surveyed: Surveyed, settings: Settings | None = None) -> Surveys:
    if surveyed.sightings.count == 1:
        return _of_one_survey(surveyed)
    study = surveyed.study
    slopes = NO_SLOPES
    with serial_libraries(), progress_bar("Surveys", 3, study.estimator.progress) as bar:
        if surveyed.varying:
            names = list(surveyed.varying)
            slopes = estimated_slopes(study, surveyed.sightings, names, surveyed.meetings)
            study = slopes.in_study(study)
        rng = generator(study.estimator.seed)
        trainer = Trainer(study, surveyed.sightings, rng, settings or Settings())
        sightings = replace(surveyed.sightings, clumping=trainer.clumping())
        trainer = replace(trainer, sightings=sightings)
        state = replace(study, network=replace(study.network, sightings=sightings)).fitted()
        state = slopes.restored(state)
        bar.update()
        if terms := {
            k: x for k, x in terms_of(state, surveyed.varying).items() if k in surveyed.varying
        }:
            own = surveyed.own
            trainer = replace(
                trainer, shift_at=lambda site, k: shift_at(site, terms, own[k], study.records)
            )
        site_models = trainer.site_models()
        bar.update()
        stack = trainer.pooled_stack()
        bar.update()
    symmetric = study.network.pairs.symmetric
    return Surveys(
        labels=surveyed.labels,
        _question=study.question,
        _options=study.options.keywords(),
        _graph=_without_fits(surveyed.G),
        _sightings=sightings,
        _state=state,
        _site_models=site_models,
        _stacked=Stacked(stack),
        _unseen=count_in_more_surveys(sightings, symmetric, study.question.fraction),
        _varying=surveyed.varying,
        _own=[own.copied() for own in surveyed.own] if surveyed.varying else None,
    )


def fit_surveys(
    surveys: Mapping[Any, nx.Graph] | nx.Graph,
    survey: Hashable = None,
    *,
    fraction: float | None = None,
    focal: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> Surveys:
    """Fit several surveys of one network together. No graph is changed.

    The nodes' traits are shared, and a pair counts only in the surveys where both ends occur.
    Chances are then learnt by leaving surveys out, and predicting them from the others.

    Parameters
    ----------
    surveys : dict from labels to graphs, or one graph
        A survey's graph has the nodes that were present, with links or without. One graph names
        each edge's survey, or lists several, in an attribute; a node attribute of the same name may
        list the surveys in which the node was present.
    survey : edge attribute name, optional
        By default "survey", which `read_graph` fills.
    fraction : float, optional
        The share of the surveys that is still to do. By default 0.5: as many again.
    focal : side, optional
        The side whose nodes the observer chose to watch: 0, 1 or your own label. A survey then
        lists only their partners, so the other side's nodes are taken to be present in every one.
        False says that no survey is of that sort.
    **fit_options
        As for `fit`. A term reads each survey's own values: its nodes' attributes or, for a
        `Source` or a `Target`, an attribute of its graph. In one graph, those may be edge
        attributes. `weight` names counts or weights. `offset` may also map each survey's label to
        the log of its effort; a `Source` or `Target` offset is read from each survey's graph.

    Returns
    -------
    Surveys

    Raises
    ------
    InputError
        If a survey is empty, the surveys share no node, a node changes sides, or `fit` would
        refuse.
    TooLargeError
        Above 5,000 nodes.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.davis_southern_women_graph()
    >>> rounds = {k: nx_mc.split_edges(G, 0.5, seed=k)[0] for k in range(3)}
    >>> fitted = nx_mc.fit_surveys(rounds)
    >>> G.has_edge(*fitted.top_links(1, survey=0)[0][:2])
    True
    """
    return build_surveys(read_surveys(surveys, survey, fit_options, fraction, focal=focal))
