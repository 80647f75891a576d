"""`fit_surveys`: one fit of the same network at several sites or dates."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import networkx as nx

from nx_mc.model.storage import erase_all
from nx_mc.prediction.stacking.predictor import stack
from nx_mc.prediction.unseen import checked_fraction
from nx_mc.study.options import FitOptions
from nx_mc.study.question import sought
from nx_mc.support.arguments import generator
from nx_mc.support.runtime import progress_bar, serial_libraries
from nx_mc.surveys.counting import count_in_more_surveys
from nx_mc.surveys.learning import Learnt, Teacher
from nx_mc.surveys.reading import Surveyed, read_surveys
from nx_mc.surveys.result import Surveys


def fitted(surveyed: Surveyed, fraction: float | None) -> Surveys:
    study, sightings, G = surveyed.study, surveyed.sightings, surveyed.G.copy()
    erase_all(G)
    informing = {"covariates": study.options.covariates, "correlation": study.options.correlations}
    about = G, {name: value for name, value in informing.items() if value}
    if sightings.count == 1:
        stacked = stack(sought(G, "auto", None, surveyed.options)[0], fraction)
        found = study.fitted(), sightings, None, stacked, stacked._unseen
        return Surveys(surveyed.labels, stacked.fraction, *found, *about)

    fraction, rng = checked_fraction("rare", fraction), generator(study.estimator.seed)
    with serial_libraries(), progress_bar("Surveys", 4, study.estimator.progress) as bar:
        sightings = replace(sightings, clumping=Teacher(study, sightings, rng).clumping())
        teacher = Teacher(study, sightings, rng)
        state = replace(study, network=replace(study.network, sightings=sightings)).fitted()
        bar.update()
        folds = teacher.folds()
        bar.update()
        new, missed = teacher.of_sites(folds)
        bar.update()
        learnt = Learnt(teacher.fitted(sightings), folds, new, missed)
        stacked = teacher.pooled_stack()
        bar.update()
    unseen = count_in_more_surveys(sightings, study.network.pairs.symmetric, fraction)
    return Surveys(surveyed.labels, fraction, state, sightings, learnt, stacked, unseen, *about)


def fit_surveys(
    surveys: Mapping[Any, nx.Graph] | nx.Graph,
    survey: Hashable = None,
    *,
    fraction: float | None = None,
    **fit_options: Unpack[FitOptions],
) -> Surveys:
    """Fit several surveys of one network together. No graph is changed.

    The nodes' traits are shared, and a pair counts only in the surveys where both ends occur.
    Chances are then learnt by leaving surveys out, and foretelling them from the others.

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
    **fit_options
        As for `fit`. `weight` names counts or weights. `offset` may also map each survey's label
        to the log of its effort; a `Source` or `Target` offset is read from each survey's graph.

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
    return fitted(read_surveys(surveys, survey, fit_options), fraction)
