"""The one way from a graph and options to a `Study`.

Only this module decides which stored fit, kind and exclusions apply to a call:

- A stored fit is *current* while the graph has the nodes, links, direction, self-loops, sides,
  groups, weights and node attributes that it was fitted on.
- A call inherits the kind and exclusions of a current fit, wherever it does not give its own.
- It uses that fit's traits if it needs traits and gives no option that shapes a fit.
- `fit` itself starts afresh.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, Literal

import networkx as nx

from nx_mc.attributes.kernels import Attributes
from nx_mc.attributes.terms import with_terms
from nx_mc.attributes.watching import Watched
from nx_mc.model import storage
from nx_mc.model.model import Model, require_model
from nx_mc.model.state import State
from nx_mc.network.arcs import GraphReader
from nx_mc.network.hiding import Missing, check_missing, first_times
from nx_mc.network.network import Network
from nx_mc.network.reading import Structure, read_network
from nx_mc.network.times import Events
from nx_mc.study.inherited import completed
from nx_mc.study.options import Options
from nx_mc.study.study import Study
from nx_mc.support.arguments import Records
from nx_mc.support.batches import contains
from nx_mc.support.errors import InputError, StoredFitError

Use = Literal["traits", "structure", "nothing"]  # what a call takes from a current stored fit


def current_fit(
    reader: GraphReader, prefix: str, needed: bool = False, spare_nodes: bool = False
) -> storage.Stored | None:
    """Damage is an error only if the traits are `needed`. `spare_nodes` allows unlinked ones."""
    try:
        stored = storage.find(reader, prefix)
    except storage.NoCurrentFit:
        return None
    except StoredFitError:
        if needed:
            raise
        return None
    G = reader.G
    if len(G) > len(stored.network.nodes):
        added = (node for node in G if node not in stored.network.index)
        if not spare_nodes or any(G.degree[node] for node in added):
            return None
    return stored if stored.describes(G) else None


def has_current_fit(G: nx.Graph) -> bool:
    return current_fit(GraphReader(G), storage.PREFIX) is not None


def _with_model(reader: GraphReader, model: Model, options: Options) -> Study:
    G, state = reader.G, require_model(model)
    for node in (*G, *state.network.nodes):
        if node not in G or node not in state.network.index:
            raise nx.NodeNotFound(
                f"Node {node!r} is not in both the graph and the model. Fit this graph, or use "
                "forecast for new nodes."
            )
    state = state.in_order_of(G)
    network = reader.into(state.network)
    if not contains(network.pairs.present, state.network.pairs.observed).all():
        raise InputError(
            "The model was fitted on links that this graph lacks, so it would score links it has "
            "already seen. Leave out model= to fit this graph."
        )
    return Study(network, reader.records, options, state)


def _to_be_fitted(network: Network, records: Records, options: Options) -> Study:
    """With all that the options read from the nodes, which is noted."""
    if network.sightings is not None:  # a new fit is of the graph as it stands
        network = replace(network, sightings=None)
    if options.structure.weight is None:  # which edges are links is inherited, not their weights
        network = network.bare()
    watched = Watched(records)
    network = with_terms(network, watched, options.terms)
    attributes = {}
    if options.covariates or options.correlations:
        attributes = Attributes.by_role(
            network, network.pairs.shape, watched, options.covariates, options.correlations
        )
    for own in dict.fromkeys(attributes.values()):
        own.warn_of_oddities()
    if marks := watched.marks(network.nodes):
        network = replace(network, marks=tuple(marks.items()))
    return Study(network, records, options, None, attributes)


def assemble(
    reader: GraphReader,
    records: Records,
    options: Options,
    structure: Structure,
    stored: storage.Stored | None,
    reuse: bool,
) -> Study:
    """From the stored fit as far as that goes, and else from the graph under `structure`."""
    if stored is not None and reuse:
        state = stored.state(reader.G).in_order_of(reader.nodes)
        return Study(state.network, records, options, state)
    if stored is not None and options.structure.is_blank:
        return _to_be_fitted(stored.network.in_order_of(reader.nodes), records, options)
    return _to_be_fitted(read_network(reader, structure), records, options)


def read_study(
    G: nx.Graph | GraphReader,
    fit_options: Mapping[str, Any],
    use: Use = "traits",
    *,
    model: Model | None = None,
    missing: Missing = "random",
    time: Hashable = None,
) -> Study:
    """The graph is never changed."""
    reader = G if isinstance(G, GraphReader) else GraphReader(G)
    records = reader.records
    options = Options.read(fit_options)
    check_missing(missing, time is not None)
    if model is not None:
        if fit_options:
            raise InputError(
                f"Pass either model= or options for a new fit, not {list(fit_options)} too."
            )
        return _with_model(reader, model, options)

    reuse = use == "traits" and not options.ask_for_new_fit
    stored = None if use == "nothing" else current_fit(reader, options.prefix, reuse)
    structure = options.structure
    if stored is not None and not structure.is_blank:
        structure = completed(structure, stored.network, records)
    study = assemble(reader, records, options, structure, stored, reuse)
    network = study.network
    events = None if time is None else Events.read(reader.G, network, time)
    if events is not None and missing == "future":
        first_times(network, events)  # which refuses times without a past
    counted = None
    weight = "weight" if network.weight is None else network.weight
    if missing == "rare" and network.weights is None and reader.counts(weight) is not None:
        counted = reader.into(replace(network, weight=weight))
    return replace(study, missing=missing, events=events, counted=counted)


def state_of(source: nx.Graph | Model, fit_options: Mapping[str, Any]) -> State:
    """The fit behind a model, or behind a graph: its current stored one, or else a new one."""
    if not isinstance(source, Model):
        return read_study(source, fit_options).fitted()
    if fit_options:
        raise InputError(f"A fitted model takes no fit options, but got {list(fit_options)}.")
    return source._state
