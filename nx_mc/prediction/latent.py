"""The model as a link predictor."""

from collections.abc import Iterator
from typing import Any, Unpack

import networkx as nx

from nx_mc.model.model import Model
from nx_mc.model.search import ModelRanker
from nx_mc.network.pair_lists import PairList
from nx_mc.prediction.driver import Fitting, Scored, fitted_by, read_ebunch, requested, scored
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import read_study


def _model_ranker(G: nx.Graph, model: Model | None = None, **fit_options: Any) -> ModelRanker:
    study = read_study(G, fit_options, model=model)
    if study.estimator.chains == 1:  # which a comparison asks for, as it only ranks
        study = study.with_estimator(for_findings=False)
    estimator = study.estimator
    return ModelRanker(study.fitted(), study.network, estimator.n_jobs, estimator.progress)


@fitted_by(Fitting(_model_ranker))
def matching_centrality(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    model: Model | None = None,
    **fit_options: Unpack[FitOptions],
) -> Iterator[Scored]:
    r"""Yield `(u, v, probability)` under the matching-centrality model. `G` is not changed.

    Parameters
    ----------
    G : any NetworkX graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    model : Model, optional
        By default the fit stored on `G` is used if it is of the present nodes and links and no
        `fit_options` ask for another; otherwise `G` is fitted afresh.
    **fit_options
        As for `fit`.

    Returns
    -------
    iterator of (u, v, probability)
        That is the chance of being recorded in such a survey, not of being a missing link.

    Raises
    ------
    NodeNotFound
        If `ebunch` names a node that is not in `G`.
    InputError
        If `model` has seen links that `G` lacks, or the stored fit is damaged.

    Notes
    -----
    .. math:: \operatorname{logit} P(i \to j) = -\sum_k \lambda_k (v_{ik} - f_{jk})^2
        + \delta_1 v^*_i + \delta_2 f^*_j + m

    Here v and f are the matching traits of the source and the target, and :math:`v^*` and
    :math:`f^*` their centralities. The probability is averaged over the posterior.

    References
    ----------
    Rohr, R. P., Naisbit, R. E., Mazza, C. and Bersier, L.-F. (2016). Matching-centrality
    decomposition and the forecasting of new links in networks. Proceedings of the Royal Society B
    283, 20152702. doi:10.1098/rspb.2015.2702

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> near, far = nx_mc.matching_centrality(nx.karate_club_graph(), [(0, 16), (16, 26)])
    >>> near[2] > far[2]
    True
    """
    ends = read_ebunch(G, ebunch)
    ranker = _model_ranker(G, model, **fit_options)
    return scored(ranker.network, requested(ranker.network, ends), ranker.score)
