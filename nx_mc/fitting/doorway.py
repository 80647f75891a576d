"""The one way in: from a graph and options to a `Study`.

Only this module decides which stored fit, kind and exclusions apply to a call:

- A stored fit is *current* while the graph has the nodes, links, direction, self-loops, sides,
  groups, weights and node attributes that it was fitted on.
- A current fit lends its kind and exclusions, wherever the call does not give its own.
- Its traits are used if the call needs traits and gives no option that shapes a fit.
- `fit` itself starts afresh.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import networkx as nx

from nx_mc.attributes.bases import Bases, bases_of
from nx_mc.attributes.kernels import Attributes
from nx_mc.attributes.terms import with_terms
from nx_mc.attributes.watching import Watched
from nx_mc.fitting.estimator import Estimator
from nx_mc.fitting.lending import completed
from nx_mc.fitting.options import Options
from nx_mc.model import storage
from nx_mc.model.model import Model, require_model
from nx_mc.model.state import State
from nx_mc.network.checks import check_counts, check_labels
from nx_mc.network.hiding import Missing, check_missing
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import listed_pairs
from nx_mc.network.reading import Structure, group_labels, read_network
from nx_mc.network.times import Events
from nx_mc.network.weights import edge_weights
from nx_mc.support.arguments import Node, Records, node_list, require_graph
from nx_mc.support.batches import contains
from nx_mc.support.errors import InputError, StoredFitError, warn
from nx_mc.support.runtime import serial_libraries

Use = Literal["traits", "structure", "nothing"]  # what a call takes from a current stored fit


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Nodes to be forecast, and what the graph and the options say about them."""

    nodes: tuple[Node, ...] = ()
    links: list[Any] = field(default_factory=list)
    forbidden: list[Any] = field(default_factory=list)
    sides: Mapping[Node, int] = field(default_factory=dict)  # as far as `top_nodes` tells
    groups: Mapping[Node, Any] | None = None  # of all nodes


@dataclass(frozen=True, eq=False)
class Study:
    """All that a call is about. Nodes are numbered in the order of the graph."""

    network: Network
    records: Records
    options: Options
    stored: State | None = None
    arrivals: Arrivals = field(default_factory=Arrivals)
    missing: Missing = "random"
    events: Events | None = None
    attributes: Mapping[int, Attributes] = field(default_factory=dict)  # by role

    @property
    def estimator(self) -> Estimator:
        return self.options.estimator

    @cached_property
    def bases(self) -> Bases:
        with serial_libraries():
            return bases_of(self.attributes)

    def fitted(self) -> State:
        """The fit that was stored or passed in, if that applies; else a new one."""
        if self.stored is not None:
            return self.stored
        if self.network.weights is not None:
            check_counts(self.network.pairs.link_weights, self.network.weight)
        state = self.estimator.fit(self.network, self.bases)
        names = *map(str, self.options.covariates), *map(repr, self.options.correlations)
        return (
            replace(state, estimation=replace(state.estimation, informed_by=names))
            if names
            else state
        )

    def uninformed(self) -> State:
        """As `fitted`, but with traits that no attribute has shaped, so they can be explained."""
        state = self.fitted()
        if not state.estimation.informed_by:
            return state
        warn(
            f"The stored traits were informed by {', '.join(state.estimation.informed_by)}, so"
            " explaining them by attributes would be circular. The graph is fitted anew without"
            " those."
        )
        return self.estimator.fit(state.network)


def _current(G: nx.Graph, prefix: str, needed: bool, spare_nodes: bool) -> storage.Stored | None:
    """Damage is an error only if the traits are `needed`. `spare_nodes` allows unlinked ones."""
    try:
        stored = storage.find(G, prefix)
    except storage.NoCurrentFit:
        return None
    except StoredFitError:
        if needed:
            raise
        return None
    if len(G) > len(stored.network.nodes):
        added = (node for node in G if node not in stored.network.index)
        if not spare_nodes or any(G.degree[node] for node in added):
            return None
    return stored if stored.describes(G) else None


def _with_model(G: nx.Graph, model: Model, records: Records, options: Options) -> Study:
    state = require_model(model)
    for node in (*G, *state.network.nodes):
        if node not in G or node not in state.network.index:
            raise nx.NodeNotFound(
                f"Node {node!r} is not in both the graph and the model. Fit this graph, or use "
                "forecast for new nodes."
            )
    state = state.in_order_of(G)
    network = storage.with_links_of(G, state.network)
    if not contains(network.pairs.present, state.network.pairs.observed).all():
        raise InputError(
            "The model was fitted on links that this graph lacks, so it would score links it has "
            "already seen. Leave out model= to fit this graph."
        )
    return Study(network, records, options, state)


def _set_apart(
    G: nx.Graph, structure: Structure, records: Records, new: Records, known: Mapping[Node, Any]
) -> tuple[Structure, Arrivals]:
    """Sort the options into those about the `known` nodes and those about the `new` ones."""
    forbidden, unknown = (
        listed_pairs(getattr(structure, name), records, name) for name in ("forbidden", "unknown")
    )
    present, sides, groups = [node for node in new if node in G], {}, None
    if structure.top_nodes is not None:
        top = node_list(records, structure.top_nodes, "top_nodes")
        sides = dict.fromkeys(present, 1) | {node: 0 for node in top if node in new}
        structure = replace(structure, top_nodes=[node for node in top if node in known])
    if structure.groups is not None:
        everyone = {node: records[node] for node in (*known, *new)}
        groups = dict(zip(everyone, group_labels(everyone, structure.groups), strict=True))
    edges = [
        *G.edges(present, data=True),
        *(G.in_edges(present, data=True) if G.is_directed() else ()),
    ]
    weights = edge_weights(edges, structure.weight)
    links = [edge[:2] for edge, weight in zip(edges, weights, strict=True) if weight > 0]
    arrivals = Arrivals(
        nodes=tuple(new),
        links=[link for link in links if all(end in new or end in known for end in link)],
        forbidden=[(u, v) for u, v in forbidden if u in new or v in new],
        sides=sides,
        groups=groups,
    )
    return (
        replace(
            structure,
            forbidden=[(u, v) for u, v in forbidden if u not in new and v not in new],
            unknown=[(u, v) for u, v in unknown if u not in new and v not in new],
        ),
        arrivals,
    )


def _without(G: nx.Graph, nodes: Any) -> nx.Graph:
    if any(node in G for node in nodes):
        G = G.copy()
        G.remove_nodes_from(nodes)
    if not len(G):
        raise InputError("Every node is new, so none is left to learn from.")
    return G


def _with_node_inputs(
    network: Network, records: Records, options: Options
) -> tuple[Network, dict[int, Attributes]]:
    """With its terms; and by role, the covariates and correlations that are to inform the fit."""
    watched = Watched(records)
    network = with_terms(network, watched, options.terms)
    attributes = {}
    if options.covariates or options.correlations:
        shape = network.pairs.shape
        attributes = Attributes.by_role(
            network, shape, watched, options.covariates, options.correlations
        )
    for own in dict.fromkeys(attributes.values()):
        own.warn_of_oddities()
    if marks := watched.marks(network.nodes):
        network = replace(network, marks=tuple(marks.items()))
    return network, attributes


def node_records(G: nx.Graph) -> Records:
    """The checked nodes of `G` with their attributes: all that a call without links needs."""
    require_graph(G)
    check_labels(list(G))
    return dict(G.nodes(data=True))


def enter(
    G: nx.Graph,
    fit_options: Mapping[str, Any],
    use: Use = "traits",
    *,
    model: Model | None = None,
    new: Records | None = None,
    missing: Missing = "random",
    time: Hashable = None,
) -> Study:
    """Read `G`, which is never changed. The `new` nodes are kept out of the network."""
    records, options = node_records(G), Options.read(fit_options)
    check_missing(missing, time is not None)
    if model is not None:
        if fit_options:
            raise InputError(
                f"Pass either model= or options for a new fit, not {list(fit_options)} too."
            )
        return _with_model(G, model, records, options)

    old = G if new is None else _without(G, new)
    reuse = use == "traits" and not options.ask_for_new_fit
    stored = None if use == "nothing" else _current(old, options.prefix, reuse, new is not None)
    lender = stored or (None if old is G else _current(G, options.prefix, False, False))
    structure, arrivals = options.structure, Arrivals()
    as_stored = stored is not None and all(value is None for value in vars(structure).values())
    if new is not None:
        check_labels([*G, *(node for node in new if node not in G)])
        if stored is not None:
            old = _without(old, [node for node in old if node not in stored.network.index])
        records = {node: records[node] for node in old} | dict(new)
    if lender is not None and not (as_stored and new is None):
        structure = completed(structure, lender.network, records)
    if new is not None:
        structure, arrivals = _set_apart(G, structure, records, new, old.nodes)
        if stored is not None and options.structure.top_nodes is None:
            arrivals = replace(arrivals, sides={})  # the fit knows nothing of their sides

    state = stored.state(old).in_order_of(old) if stored is not None and reuse else None
    attributes: dict[int, Attributes] = {}
    if state is not None:
        network = state.network
    else:
        unread = stored is not None and as_stored
        network = (
            stored.network.in_order_of(old) if stored and unread else read_network(old, structure)
        )
        if options.structure.weight is None:  # a fit lends which edges are links, not their weights
            network = network.bare()
        network, attributes = _with_node_inputs(network, records, options)
    events = None if time is None else Events.read(G, network, time)
    return Study(network, records, options, state, arrivals, missing, events, attributes)


def stored_fit(G: nx.Graph, fit_options: Mapping[str, Any]) -> State | None:
    """The current stored fit, unless the options ask for a new one."""
    require_graph(G)
    options = Options.read(fit_options)
    stored = None if options.ask_for_new_fit else _current(G, options.prefix, True, False)
    return stored.state(G) if stored else None


def has_current_fit(G: nx.Graph) -> bool:
    return _current(G, storage.PREFIX, False, False) is not None


def state_of(source: nx.Graph | Model, fit_options: Mapping[str, Any]) -> State:
    """The fit behind a model, or behind a graph: its current stored one, or else a new one."""
    if not isinstance(source, Model):
        return enter(source, fit_options).fitted()
    if fit_options:
        raise InputError(f"A fitted model takes no fit options, but got {list(fit_options)}.")
    return source._state
