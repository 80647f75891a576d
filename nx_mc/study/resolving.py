"""The one way from a graph and options to a `Study`.

Only this module decides which stored fit, kind and exclusions apply to a call:

- A stored fit is *current* while the graph has the nodes, links, direction, self-loops, sides,
  groups, weights and node attributes that it was fitted on.
- A call inherits the kind and exclusions of a current fit, wherever it does not give its own.
- It uses that fit's traits, or its weights, terms and covariates, if it needs them and gives no
  option that shapes a fit. An option at its default value shapes none.
- If it does give one, it fits anew, and says which of the stored fit's inputs that drops.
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
from nx_mc.network.field_records import FieldRecords
from nx_mc.network.hiding import Missing, first_times
from nx_mc.network.network import Network
from nx_mc.network.structure import Structure, read_network
from nx_mc.network.times import Events
from nx_mc.study.inherited import completed, inputs_of
from nx_mc.study.options import Options
from nx_mc.study.question import Question, ask
from nx_mc.study.study import Study
from nx_mc.support.arguments import Records
from nx_mc.support.batches import contains
from nx_mc.support.errors import InputError, StoredFitError, warn

# What a call takes from a current stored fit. "inputs" are its weights, terms and covariates.
Use = Literal["traits", "inputs", "structure", "nothing"]


def current_fit(
    reader: GraphReader, prefix: str, needed: bool = False, spare_nodes: bool = False
) -> storage.Stored | None:
    """Damage is an error only if the traits are `needed`. `spare_nodes` allows unlinked ones."""
    try:
        stored = storage.find(reader, prefix)
    except StoredFitError as error:
        if needed and not error.allows_new_fit:
            raise
        return None
    G = reader.G
    if len(G) > len(stored.network.nodes):
        added = (node for node in G if node not in stored.network.index)
        if not spare_nodes or any(G.degree[node] for node in added):
            return None
    return stored if stored.describes(G) else None


def warn_if_stale(G: nx.Graph, prefix: str) -> None:
    """Say that a graph is fitted anew, if it holds a fit that is no longer current."""
    if f"{prefix}_checksum" in G.graph:
        warn(
            "The graph has changed since its stored fit, so it is fitted anew, with default "
            "options. To keep the fit's options and axes, and save time, call nx_mc.update(G)."
        )


def has_current_fit(G: nx.Graph) -> bool:
    return current_fit(GraphReader(G), storage.PREFIX) is not None


def _with_model(reader: GraphReader, model: Model, options: Options) -> Study:
    if options.shaping:
        raise InputError(
            f"Pass either model= or options for a new fit, not {sorted(options.shaping)} too."
        )
    G = reader.G
    state = require_model(model)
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
    """Add the terms and attributes that the options name, and note what those read of the nodes."""
    if network.sightings is not None:  # a new fit is of the graph as it stands
        network = replace(network, sightings=None)
    if options.structure.weight is None:  # which edges are links is inherited, not their weights
        network = network.bare()
    elif options.weight_type != "auto":
        network = replace(network, weight_type=options.weight_type)
    watched = Watched(records)
    network = with_terms(network, watched, options.terms)
    attributes = {}
    if options.covariates or options.correlations:
        attributes = Attributes.by_role(
            network, network.pairs.shape, watched, options.covariates, options.correlations
        )
    for described in dict.fromkeys(attributes.values()):
        described.warn_of_oddities()
    if marks := watched.marks(network.nodes):
        network = replace(network, marks=tuple(marks.items()))
    return Study(network, records, options, attributes=attributes)


def suits(stored: storage.Stored, options: Options) -> bool:
    """Tell whether the options ask for nothing but what the stored fit already is."""
    network = stored.network
    weight = None if network.weights is None else network.weight
    agreeing = {
        "weight": options.structure.weight == weight,
        "weight_type": weight is None or options.weight_type == network.weight_type,
    }
    return all(agreeing.get(name, False) for name in options.shaping)


def warn_of_dropped_inputs(
    stored: storage.Stored, options: Options, with_weights: bool = False
) -> None:
    """Say which inputs of a stored fit a new one lacks, unless the options speak of them."""
    dropped = [
        f"the {'offset' if is_offset else f'term {name!r}'}"
        for name, is_offset in stored.terms.items()
        if options.given.isdisjoint({"terms", "offset"} if is_offset else {"terms"})
    ]
    if options.given.isdisjoint({"covariates", "correlation"}):
        dropped += [f"the attribute {name}" for name in stored.informed_by]
    if stored.network.weights is not None and not (with_weights or "weight" in options.given):
        dropped.append(f"the weights in {stored.network.weight!r}")
    if dropped:
        warn(
            f"Because of {', '.join(f'{name}=' for name in sorted(options.shaping))}, the graph is "
            f"fitted anew, without {' or '.join(dropped)} of the stored fit. Pass those again, or "
            "leave the options out to use that fit."
        )


def assemble(
    reader: GraphReader,
    records: Records,
    options: Options,
    structure: Structure,
    stored: storage.Stored | None,
    reuse: bool,
) -> Study:
    """Build the study from the stored fit as far as that goes, and else from the graph."""
    if stored is not None and reuse:
        state = stored.state(reader.G).in_order_of(reader.nodes)
        return Study(state.network, records, options, state)
    if stored is not None and options.structure.is_blank:
        return _to_be_fitted(stored.network.in_order_of(reader.nodes), records, options)
    return _to_be_fitted(read_network(reader, structure), records, options)


def with_question(options: Options, question: Question, takes_counts: bool = False) -> Options:
    """Put the type of the weights in the options, and the graph's counts if the fit takes them."""
    is_fitted = takes_counts or options.structure.weight is not None
    if question.weight_type is None or not is_fitted or options.estimator.method == "ml":
        return options
    return options.with_weight(question.weight, question.weight_type)


def _inherited(state: State, G: nx.Graph, options: Options) -> Options:
    """Give the options of a new fit with the weights, terms and covariates of a stored one."""
    running = {"n_jobs": options.estimator.n_jobs, "progress": options.estimator.progress}
    return Options.read(inputs_of(state, G) | running | {"prefix": options.prefix})


def read_study(
    G: nx.Graph | GraphReader,
    fit_options: Mapping[str, Any] | Options,
    use: Use = "traits",
    *,
    model: Model | None = None,
    missing: Missing | Literal["auto"] = "random",
    fraction: float | None = None,
    time: Hashable = None,
    takes_counts: bool = False,
) -> Study:
    """Resolve a call once, into its options, its question and its network. `G` is not changed.

    A call that `takes_counts` fits the graph's counts without being told to, unless a stored fit
    stands. One that uses a stored fit's "inputs" does so wherever rare links are sought.
    """
    reader = G if isinstance(G, GraphReader) else GraphReader(G)
    records = reader.records
    options = Options.read(fit_options)
    if model is not None:
        return _with_model(reader, model, options)

    borrows = use in ("traits", "inputs")
    stored = None
    if use != "nothing":
        stored = current_fit(reader, options.prefix, needed=borrows and not options.shaping)
    if use == "traits" and stored is None and not options.shaping:
        warn_if_stale(reader.G, options.prefix)
    reuse = borrows and stored is not None and suits(stored, options)
    takes_counts = takes_counts and not reuse
    question = ask(
        reader,
        options,
        stored.network if stored and reuse else None,
        missing=missing,
        fraction=fraction,
        time=time,
        takes_counts=takes_counts,
    )
    takes_counts |= use == "inputs" and question.weight is not None
    if stored is not None and borrows and not reuse:
        warn_of_dropped_inputs(stored, options, with_weights=takes_counts and bool(question.weight))
    elif stored is not None and use == "inputs":
        state = stored.state(reader.G)
        is_plain = state.estimation.method != "ml" and not state.estimation.informed_by
        reuse = is_plain and (question.weight is None) == (state.network.weights is None)
        options = options if reuse else _inherited(state, reader.G, options)
    if not reuse:
        options = with_question(options, question, takes_counts)

    structure = options.structure
    if stored is not None and not structure.is_blank:
        structure = completed(structure, stored.network, records)
    study = assemble(reader, records, options, structure, stored, reuse)
    network = study.network
    events = None if time is None else Events.read(reader.G, network, time)
    if events is not None and question.missing == "future":
        first_times(network, events)  # which refuses times without a past
    counted = None
    if question.weight is not None and network.weights is None:
        counted = reader.into(replace(network, weight=question.weight, weight_type="sightings"))
    field_records = None
    if question.missing == "rare" and not options.turns_weights_off:
        field_records = FieldRecords.read(reader.G, counted or network)
    return replace(
        study, question=question, events=events, counted=counted, field_records=field_records
    )


def state_of(source: nx.Graph | Model, fit_options: Mapping[str, Any]) -> State:
    """Give the fit behind a model, or behind a graph: its current stored one, or else a new one."""
    if not isinstance(source, Model):
        return read_study(source, fit_options).fitted()
    if shaping := Options.read(fit_options).shaping:
        raise InputError(f"A fitted model takes no fit options, but got {sorted(shaping)}.")
    return require_model(source)
