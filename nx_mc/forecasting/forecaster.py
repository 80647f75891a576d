"""`Forecaster`: fitted once, it forecasts new nodes as they come."""

from collections import ChainMap
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlation
from nx_mc.attributes.kernels import Attributes
from nx_mc.attributes.sides import chosen_roles
from nx_mc.forecasting.engine import Engine, Predicted
from nx_mc.forecasting.new_nodes import Joining, NewNodes, new_records
from nx_mc.forecasting.result import Forecast
from nx_mc.forecasting.uncertainty import Uncertainty
from nx_mc.model.model import MATRIX_CELLS, Model, traits_of
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList
from nx_mc.study.arrivals import Arrivals
from nx_mc.support.arguments import Node, Records
from nx_mc.support.errors import InputError, refuse_above, warn
from nx_mc.support.runtime import serial_libraries
from nx_mc.support.tables import Table, Tabular

_LEARNERS = {"population": "any node", "neighbours": "similar nodes", "process": "a regression"}


def check_size(new: int, everyone: int) -> None:
    instead = "Forecast the new nodes in batches."
    refuse_above(MATRIX_CELLS, new * everyone, "pairs", "A forecast", instead)


@dataclass(frozen=True, eq=False, repr=False)
class Forecaster(Tabular):
    """A fitted forecaster, from `fit_forecaster`. It holds all it needs of the graph, and pickles.

    Attributes
    ----------
    model : Model
        The fit of the graph, on whose scale the new nodes' traits are given.
    """

    model: Model
    _engine: Engine
    _graph: nx.Graph  # a copy of the user's, without stored fits
    _joining: Joining
    _inputs: dict[int, Attributes]  # of the fitted nodes, by role
    _correlations: dict[int, list[Correlation]]  # those behind the layouts of `_inputs`

    @cached_property
    def _attribute_names(self) -> set[Any]:
        return set().union(*self._graph.nodes.values())

    def forecast(
        self,
        new_nodes: NewNodes,
        *,
        links: PairList = (),
        complete: bool = False,
        side: Hashable = None,
    ) -> Forecast:
        """Predict the traits and links of new nodes. Nothing is fitted again.

        Parameters
        ----------
        new_nodes : dict from new nodes to dicts of attributes, a DataFrame, or just nodes
            A DataFrame has a row a node. In a graph with two sides, they may be of either or both.
        links : iterable of pairs
            Known links of the new nodes. If the graph is directed, each runs from its first node.
        complete : bool
            If False, `links` are some of a node's links. They say where it lies, and little of how
            many it has. If True they are all of them, and its other pairs count as zeros. The
            probabilities are then those that the model would give a fitted node.
        side : optional
            As for `forecast`.

        Returns
        -------
        Forecast

        Raises
        ------
        InputError
            If a node is already fitted, or its side cannot be told.
        NodeNotFound
            If `links` names a node that is neither fitted nor new.
        TooLargeError
            Above 100 million pairs.
        """
        new = new_records(self._graph, new_nodes, self._attribute_names, may_be_absent=True)
        network = self._joining.network
        for node in (node for node in new if node in network.index):
            raise InputError(
                f"Node {node!r} is not new: the forecaster was fitted with it. Use .model for "
                "fitted nodes, or give the new one another name."
            )
        check_size(len(new), len(network.nodes) + len(new))
        records: Any = ChainMap(new, self._graph._node)
        arrivals = self._joining.arrivals(records, new, links)
        joined = self._joining.joined(records, arrivals, side)
        return forecast_of(self, new, arrivals, joined, side, complete)

    def _table(self) -> Table:
        network = self._joining.network
        role_names = {"undirected": ["nodes"], "directed": ["sources", "targets"]}.get(
            network.kind, ["top nodes", "bottom nodes"]
        )
        rows = []
        for role, forecaster in self._engine.roles.items():
            inputs = self._inputs[role]
            used = [*(c.name for c in inputs.covariates), *self._correlations[role]]
            blend = (f"{share:.0%} {_LEARNERS[name]}" for name, share in forecaster.shares.items())
            rows.append(
                {
                    "new": role_names[role],
                    "fitted": len(inputs.known),
                    "attributes": ", ".join(map(str, used)) or "none",
                    "traits are taken from": ", ".join(blend),
                }
            )
        links = len(network.pairs.links[0])
        title = f"Forecaster: {network.kind}, {len(network.nodes):,} nodes and {links:,} links"
        return Table(title, rows, ["Call .forecast(new_nodes, links=...) for each new arrival."])


def _described(
    forecaster: Forecaster, new: Records, joined: Network, role: int, linked: set[Node]
) -> Attributes:
    """Add a role's new nodes to its attributes, and warn of what is odd about them."""
    fitted = forecaster._inputs[role]
    records = {node: new[node] for node in joined.labels(joined.members[role][len(fitted.nodes) :])}
    inputs = fitted.with_new(records, forecaster._graph._node, forecaster._correlations[role])
    inputs.warn_of_oddities()
    is_described = [bool(x.covariates or x.layouts) for x in forecaster._inputs.values()]
    if any(is_described) and not is_described[role] and records.keys() - linked:
        warn(
            f"The side of the new node {next(iter(records.keys() - linked))!r} has none of the "
            "covariates, so it is forecast as any node of that side."
        )
    return inputs


def forecast_of(
    forecaster: Forecaster,
    new: Records,
    arrivals: Arrivals,
    joined: Network,
    side: Hashable,
    complete: bool,
) -> Forecast:
    """Forecast the nodes that the `joined` network has after the fitted ones."""
    if complete not in (True, False):
        raise InputError(f"complete must be True or False, not {complete!r}.")
    engine = forecaster._engine
    pairs = joined.pairs
    fitted = engine.plain.network.pairs.shape
    asked = chosen_roles(joined, side)
    linked = {end for link in arrivals.links for end in link}
    inputs: dict[int, Attributes] = {}
    for role in (role for role in engine.roles if pairs.shape[role] > fitted[role]):
        is_shared = pairs.square and inputs
        inputs[role] = inputs[0] if is_shared else _described(forecaster, new, joined, role, linked)

    traits = [traits_of([], values[:0]) for values in engine.plain.traits]
    blocks = [np.empty((0, 0))] * 2
    with serial_libraries():
        predicted: Mapping[int, Predicted] = {
            role: engine.predict(role, inputs[role], pairs, complete) for role in inputs
        }
        for role, found in predicted.items():
            traits[role] = traits_of(inputs[role].nodes[fitted[role] :], found.traits)
            if role in asked:
                among = engine.among_new(role, predicted, inputs[role], pairs, complete)
                blocks[role] = np.hstack([found.chances, among]) if among.size else found.chances
    if not complete:  # a link that is known is certain
        cells = np.divmod(pairs.observed, pairs.shape[1])
        for role in asked:
            rows, partners = cells[role] - fitted[role], cells[1 - role]
            is_new = (rows >= 0) & (len(blocks[role]) > 0)
            blocks[role][rows[is_new], partners[is_new]] = 1
    posteriors = {role: found.posterior for role, found in predicted.items()}
    return Forecast(
        model=forecaster.model,
        sources=traits[0],
        targets=traits[0 if pairs.symmetric else 1],
        _graph=forecaster._graph,
        _network=joined,
        _blocks=(blocks[0], blocks[1]),
        _arrivals=(dict(new), arrivals.links),
        _uncertainty=Uncertainty(engine.plain if complete else engine.informed, posteriors),
    )
