"""`forecast`: the links of nodes that the fit has not seen."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, Unpack

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlations, correlation_list
from nx_mc.attributes.covariates import attribute_names
from nx_mc.attributes.kernels import Attributes
from nx_mc.attributes.sides import chosen_roles
from nx_mc.forecasting.forecaster import Forecaster, check_inputs, check_regressor
from nx_mc.forecasting.new_nodes import NewNodes, joined_network, new_records
from nx_mc.forecasting.result import Forecast
from nx_mc.forecasting.settings import Settings
from nx_mc.model.model import MATRIX_CELLS, Model, traits_of
from nx_mc.network.network import Network
from nx_mc.study.arrivals import read_arrivals
from nx_mc.study.options import LinkOptions
from nx_mc.support.arguments import Names, Node, Records, generator, require_graph
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.runtime import serial_libraries


def _with_new_nodes(G: nx.Graph, new: Records, joined: Network) -> nx.Graph:
    """The user's graph with the new nodes, labelled by side as the others are."""
    G = G.copy()
    G.add_nodes_from(new.items())
    if joined.sides is not None and joined.side_labels:
        firsts = (joined.nodes[(joined.sides == side).argmax()] for side in (0, 1))
        labels = [G.nodes[node]["bipartite"] for node in firsts]
        for node in new:
            G.nodes[node]["bipartite"] = labels[joined.sides[joined.index[node]]]
    return G


def build_forecast(
    G: nx.Graph,
    new_nodes: NewNodes,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    regressor: Any = None,
    side: Hashable = None,
    fit_options: Mapping[str, Any],
    settings: Settings | None = None,
) -> Forecast:
    require_graph(G)
    correlations = correlation_list(correlation)
    check_regressor(regressor)
    names = attribute_names(covariates)
    new = new_records(G, new_nodes)
    instead = "Forecast the new nodes in batches."
    refuse_above(MATRIX_CELLS, len(new) * len({*G, *new}), "pairs", "A forecast", instead)
    study, arrivals = read_arrivals(G, fit_options, new)
    asked = chosen_roles(study.network, side)
    joined = joined_network(study, arrivals, side, names, correlations)
    fitted = study.network.pairs.shape

    inputs = Attributes.by_role(joined, fitted, study.records, names, correlations)
    roles = [role for role in inputs if len(inputs[role].new)]
    for described in dict.fromkeys(inputs[role] for role in roles):
        if (names or correlations) and not (described.covariates or described.layouts):
            raise InputError(
                f"The side of the new node {described.nodes[-1]!r} has none of the covariates. "
                "Name some that it has, or none."
            )
        check_inputs(described, regressor)

    state = study.fitted()
    estimator = study.estimator
    forecaster = Forecaster(
        state,
        joined.pairs,
        inputs,
        roles,
        regressor,
        estimator,
        generator(estimator.seed),
        settings or Settings(),
    )
    traits = [traits_of([], values[:0]) for values in state.traits]
    blocks = [np.empty((0, 0))] * 2
    with serial_libraries():
        for role in roles:
            traits[role] = traits_of(inputs[role].nodes[fitted[role] :], forecaster.traits(role))
            if role in asked:
                blocks[role] = forecaster.probabilities(role)
    return Forecast(
        model=Model(state),
        sources=traits[0],
        targets=traits[0 if joined.kind == "undirected" else 1],
        _graph=_with_new_nodes(G, new, joined),
        _network=joined,
        _blocks=(blocks[0], blocks[1]),
    )


def forecast(
    G: nx.Graph,
    new_nodes: NewNodes,
    covariates: Names = (),
    *,
    correlation: Correlations = None,
    regressor: Any = None,
    side: Hashable = None,
    **fit_options: Unpack[LinkOptions],
) -> Forecast:
    """Predict the traits and links of new nodes from their attributes. `G` is not changed.

    The network is fitted without the new nodes, the traits are learnt from the attributes, and
    link probabilities are averaged over the uncertainty of the predicted traits. Links that a new
    node already has in `G` refine its traits; its other pairs count as unknown.

    Parameters
    ----------
    G : any NetworkX graph
    new_nodes : nodes of `G`, a dict from new nodes to dicts of attributes, or a DataFrame
        A DataFrame has a row a node, with the nodes as its index.
    covariates : attribute name, or several
        Numbers, booleans, categories or vectors. Missing values are imputed, with a warning.
    correlation : Spatial, Phylogenetic or Similarity, or a list of them, optional
        The new nodes need coordinates, ranks, a tip in the tree, or a row in the table.
    regressor : "gls" or a scikit-learn regressor, optional
        "gls" is the paper's method. The default blends a Gaussian process, similar nodes and no
        attributes at all, by how well each forecasts the nodes already there.
    side : optional
        Bipartite: the side of the new nodes, if neither their `bipartite` attribute nor the
        covariates tell. Directed: "out" or "in", to forecast one role only.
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
    return build_forecast(
        G,
        new_nodes,
        covariates,
        correlation=correlation,
        regressor=regressor,
        side=side,
        fit_options=fit_options,
    )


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
