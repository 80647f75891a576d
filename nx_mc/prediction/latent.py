"""The model as a link predictor."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import networkx as nx

from nx_mc.fitting.fit import current_or_new
from nx_mc.model.model import Model, require_model
from nx_mc.model.state import State
from nx_mc.model.storage import links_among
from nx_mc.network.network import Network
from nx_mc.network.pairs import contains
from nx_mc.prediction.driver import Scored, read_ebunch, requested, scored
from nx_mc.support.arguments import require_graph
from nx_mc.support.errors import InputError


def resolve(G: nx.Graph, model: Model | None, options: dict[str, Any]) -> tuple[State, Network]:
    """The fit that is to score `G`, and the links of `G`, both numbered in its order."""
    require_graph(G)
    if model is None:
        state = current_or_new(G, options).in_order_of(G)
        return state, state.network
    state = require_model(model)
    if options:
        raise InputError(f"Pass either model= or options for a new fit, not {list(options)} too.")
    for node in (*G, *state.network.nodes):
        if node not in G or node not in state.network.index:
            raise nx.NodeNotFound(
                f"Node {node!r} is not in both the graph and the model. Fit this graph, or use "
                "forecast for new nodes."
            )
    state = state.in_order_of(G)
    network = replace(state.network, links=links_among(G, state.network))
    if not contains(network.pairs.present, state.network.pairs.observed).all():
        raise InputError(
            "The model was fitted on links that this graph lacks, so it would score links it has "
            "already seen. Leave out model= to fit this graph."
        )
    return state, network


def matching_centrality(
    G: nx.Graph, ebunch: Any = None, *, model: Model | None = None, **fit_options: Any
) -> Iterator[Scored]:
    """Yield `(u, v, probability)` under the matching-centrality model. `G` is not changed.

    Parameters
    ----------
    G : any NetworkX graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    model : Model, optional
        By default the fit stored on `G` is used if it is of the present nodes and links and no
        `fit_options` are given; otherwise `G` is fitted afresh.
    **fit_options
        As for `fit`.

    Raises
    ------
    NodeNotFound
        If `ebunch` names a node that is not in `G`.
    InputError
        If `model` has seen links that `G` lacks, or the stored fit is damaged.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> near, far = nx_mc.matching_centrality(nx.karate_club_graph(), [(0, 16), (16, 26)])
    >>> near[2] > far[2]
    True
    """
    ends = read_ebunch(G, ebunch)
    state, network = resolve(G, model, fit_options)
    return scored(network, requested(network, ends), state.probabilities)
