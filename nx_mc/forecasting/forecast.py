"""`fit_forecaster` and `forecast`: the links of nodes that the fit has not seen."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Unpack

import networkx as nx

from nx_mc.attributes.correlation import Correlation, Correlations, correlation_list
from nx_mc.attributes.covariates import attribute_names
from nx_mc.attributes.kernels import Attributes
from nx_mc.attributes.sides import check_present, chosen_roles
from nx_mc.forecasting.engine import Engine
from nx_mc.forecasting.forecaster import Forecaster, check_size, forecast_of
from nx_mc.forecasting.new_nodes import Joining, NewNodes, new_records
from nx_mc.forecasting.regressors import check_inputs, check_regressor
from nx_mc.forecasting.result import Forecast
from nx_mc.forecasting.settings import ForecastSettings
from nx_mc.model.model import Model
from nx_mc.model.storage import erase_all
from nx_mc.network.pair_lists import PairList
from nx_mc.study.arrivals import read_arrivals
from nx_mc.study.options import LinkOptions
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import Names, Node, node_data, require_graph
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import serial_libraries

DEFAULT_SETTINGS = ForecastSettings()


def _learnt(
    G: nx.Graph,
    study: Study,
    joining: Joining,
    described: tuple[list[Any], list[Correlation]],
    regressor: Any,
    roles: list[int],
    settings: ForecastSettings,
    expects_links: bool,
) -> Forecaster:
    """Fit the graph, and learn to forecast the new nodes of these roles."""
    network = study.network
    inputs = Attributes.by_role(network, network.pairs.shape, study.records, *described)
    has_attributes = any(inputs[role].covariates or inputs[role].layouts for role in roles)
    for attributes in dict.fromkeys(inputs[role] for role in roles):
        if attributes.covariates or attributes.layouts or not has_attributes:
            check_inputs(attributes, regressor)
    state = study.fitted()
    with serial_libraries():
        engine = Engine.learn(
            state, inputs, roles, regressor, study.estimator, settings, expects_links=expects_links
        )
    graph = G.copy()
    erase_all(graph)
    is_bipartite = network.kind == "bipartite"
    return Forecaster(
        model=Model(state),
        _engine=engine,
        _graph=graph,
        _joining=joining,
        _inputs=inputs,
        _correlations={
            role: joining.described[role][1] if is_bipartite else described[1] for role in inputs
        },
    )


def build_forecaster(
    G: nx.Graph,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    regressor: Any = None,
    fit_options: Mapping[str, Any],
    settings: ForecastSettings = DEFAULT_SETTINGS,
) -> Forecaster:
    require_graph(G)
    described = attribute_names(covariates), correlation_list(correlation)
    check_regressor(regressor)
    study = read_study(G, fit_options)
    joining = Joining.of(study, *described)
    roles = chosen_roles(study.network, None)
    return _learnt(G, study, joining, described, regressor, roles, settings, expects_links=True)


def fit_forecaster(
    G: nx.Graph,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    regressor: Any = None,
    **fit_options: Unpack[LinkOptions],
) -> Forecaster:
    """Learn once to forecast new nodes, so that each then takes milliseconds. `G` is not changed.

    Parameters
    ----------
    G : any NetworkX graph
    covariates, correlation, regressor, **fit_options
        As for `forecast`. Without covariates, a new node is forecast from its known links alone.

    Returns
    -------
    Forecaster

    Raises
    ------
    InputError
        If a covariate is unusable, or `fit` would refuse.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> forecaster = nx_mc.fit_forecaster(nx.karate_club_graph(), "club")
    >>> ann = forecaster.forecast({"Ann": {"club": "Officer"}}, links=[("Ann", 32)])
    >>> ann.recommend(1)["Ann"][0][0]
    33
    """
    return build_forecaster(
        G, covariates, correlation=correlation, regressor=regressor, fit_options=fit_options
    )


def forecast(
    G: nx.Graph,
    new_nodes: NewNodes,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    regressor: Any = None,
    side: Hashable = None,
    links: PairList = (),
    complete: bool = False,
    **fit_options: Unpack[LinkOptions],
) -> Forecast:
    """Predict the traits and links of new nodes from their attributes. `G` is not changed.

    The network is fitted without the new nodes, the traits are learnt from the attributes, and
    link probabilities are averaged over the uncertainty of the predicted traits. Links that a new
    node already has in `G` are known links. To forecast again and again, use `fit_forecaster`.

    Parameters
    ----------
    G : any NetworkX graph
    new_nodes : nodes of `G`, a dict from new nodes to dicts of attributes, or a DataFrame
        A DataFrame has a row a node, with the nodes as its index.
    covariates : attribute name, or several
        Numbers, booleans, categories, vectors, sets of words or sentences. Missing values are
        imputed, with a warning.
    correlation : Spatial, Phylogenetic or Similarity, or a list of them, optional
        The new nodes need coordinates, ranks, a tip in the tree, or a row in the table.
    regressor : "gls" or a scikit-learn regressor, optional
        "gls" is the paper's method. The default blends a Gaussian process, similar nodes and no
        attributes at all, by how well each forecasts the nodes already there.
    side : optional
        Bipartite: the side of the new nodes, if neither their `bipartite` attribute nor the
        covariates tell. Directed: "out" or "in", to forecast one role only.
    links, complete
        More known links, and whether a node's are all of them; see `Forecaster.forecast`.
    **fit_options
        As for `fit`. Without them, a current stored fit is reused.

    Returns
    -------
    Forecast

    Raises
    ------
    InputError
        If the new nodes' side cannot be told, or a covariate is unusable.
    TooLargeError
        Above 100 million pairs.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> result = nx_mc.forecast(nx.karate_club_graph(), {"Ann": {"club": "Officer"}}, "club")
    >>> result.probability("Ann", 33) > result.probability("Ann", 0)
    True
    """
    require_graph(G)
    described = attribute_names(covariates), correlation_list(correlation)
    check_regressor(regressor)
    new = new_records(G, new_nodes, set().union(*node_data(G)))
    check_size(len(new), len({*G, *new}))
    study, arrivals = read_arrivals(G, fit_options, new)
    chosen_roles(study.network, side)
    check_present(study.records, *described)
    joining = Joining.of(study, *described)
    further = replace(joining, network=replace(study.network, groups=None))
    more_links = further.arrivals(study.records, new, links).links
    arrivals = replace(arrivals, links=arrivals.links + more_links)
    joined = joining.joined(study.records, arrivals, side)

    # Only what these nodes need is learnt.
    shapes = joined.pairs.shape, study.network.pairs.shape
    roles = [role for role in chosen_roles(joined, None) if shapes[0][role] > shapes[1][role]]
    if any(described) and not arrivals.links and not any(any(joining.described[r]) for r in roles):
        raise InputError(
            f"The side of the new node {arrivals.nodes[-1]!r} has none of the covariates. Name "
            "some that it has, or none."
        )
    expects_links = bool(arrivals.links) and not complete
    forecaster = _learnt(
        G, study, joining, described, regressor, roles, DEFAULT_SETTINGS, expects_links
    )
    return forecast_of(forecaster, new, arrivals, joined, side, complete)


def forecast_links(
    G: nx.Graph,
    new_nodes: NewNodes,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    regressor: Any = None,
    side: Hashable = None,
    **fit_options: Unpack[LinkOptions],
) -> Iterator[tuple[Node, Node, float]]:
    """Yield the pairs of a `forecast`, with their probabilities.

    Parameters
    ----------
    G, new_nodes, covariates, correlation, regressor, side, **fit_options
        As for `forecast`.

    Returns
    -------
    iterator of (u, v, probability)
    """
    return iter(
        forecast(
            G,
            new_nodes,
            covariates,
            correlation=correlation,
            regressor=regressor,
            side=side,
            **fit_options,
        )
    )
