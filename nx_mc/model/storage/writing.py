"""Storing a fit on a graph, and removing one."""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import asdict
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.state import State
from nx_mc.model.storage import draws, terms
from nx_mc.model.storage.format import (
    FORMAT,
    GRAPH_KEYS,
    PAIR_LISTS,
    PREFIX,
    arcs_digest,
    checksum_of,
    digest_of,
    fingerprint_of,
    label_pattern,
    matching_keys,
    node_keys,
    parameter_keys,
    signature_of,
    stored_prefixes,
    trait_keys,
)
from nx_mc.network.arcs import GraphReader
from nx_mc.network.variant import pinned_kind
from nx_mc.network.weights import read_weights
from nx_mc.support.arguments import Array, node_data
from nx_mc.support.batches import cuts
from nx_mc.support.errors import InputError, warn

_CHUNK_ROWS = 2**17


def _has_remains(G: nx.Graph, prefix: str) -> bool:
    index = f"{prefix}_fit_index"
    return f"{prefix}_checksum" in G.graph or any(index in data for data in node_data(G))


def check_prefix(G: nx.Graph, prefix: str, kind: str) -> None:
    """Refuse a prefix that GML cannot save, or under which other attributes lie."""
    if not isinstance(prefix, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", prefix):
        raise InputError(f"prefix must be a letter and then letters, digits or _, not {prefix!r}.")
    for other in stored_prefixes(G):
        kinds = {other: G.graph.get(f"{other}_kind"), prefix: kind}
        short, long = sorted([other, prefix], key=len)
        if long in (f"{short}_out", f"{short}_in") and kinds[short] == "directed" != kinds[long]:
            raise InputError(
                f"The fits under the prefixes {other!r} and {prefix!r} would both store "
                f"'{long}_centrality'. Pass another prefix=."
            )
    if not _has_remains(G, prefix) and not nx.is_frozen(G):
        taken = node_keys(G, prefix) + matching_keys(G.graph, prefix, GRAPH_KEYS)
        if taken:
            raise InputError(
                f"Storing the fit would overwrite your attribute {min(taken)!r}. Pass another "
                "prefix=, or store=False."
            )


def _erase(G: nx.Graph, prefix: str, rewritten: Collection[str] = ()) -> None:
    """Remove a fit. If its node attributes are just those to be `rewritten`, they may stay."""
    keys = node_keys(G, prefix)
    for data in node_data(G) if set(keys) != set(rewritten) else ():
        for key in keys:
            data.pop(key, None)
    for key in matching_keys(G.graph, prefix, GRAPH_KEYS):
        del G.graph[key]


def erase_all(G: nx.Graph) -> None:
    """Remove every stored fit, whatever its prefix."""
    keys = set().union(G.graph, *node_data(G))
    marks = (re.fullmatch(r"(.+)_fit_index", key) for key in keys if isinstance(key, str))
    for prefix in {PREFIX, *(mark[1] for mark in marks if mark)}:
        if _has_remains(G, prefix):
            _erase(G, prefix)


def _extras(G: nx.Graph, state: State) -> dict[str, Any]:
    """The details that only fits with weights, terms or covariates have."""
    network = state.network
    found = dict[str, Any]()
    if network.pairs.weights is not None:
        if not isinstance(network.weight, str | int):
            raise InputError(
                "A fit is stored only if weight= is text or a number. Pass store=False."
            )
        found |= {"weight": network.weight, "weights": signature_of(network.pairs.weights)}
        found["weight_type"] = network.weight_type
        found["blank_edges"] = not np.all(read_weights(G, network.weight) > 0)
    if state.effects is not None:
        found["effects"] = {name: values.tolist() for name, values in vars(state.effects).items()}
    if network.sightings is not None:
        found["sightings"] = network.sightings.stored()
    if network.marks:
        found["inputs"] = {name: signature_of(marks) for name, marks in network.marks}
    return found


def _serialise(G: nx.Graph, state: State, prefix: str) -> tuple[dict[str, Any], list[str], Array]:
    """The graph attributes, the node keys, and a row of their values for each node."""
    network = state.network
    form = state.form
    as_built = GraphReader(G).into(network) if network.digraph is None else network
    dim = len(form.lambdas)
    uncertain = state.estimation.method != "ml"
    labels = {
        "index": np.arange(len(network.nodes)),
        "side": network.sides,
        "group": network.groups,
    }
    columns = {name: column for name, column in labels.items() if column is not None}
    roles = range(1 + (network.kind != "undirected"))
    blocks = [
        np.hstack([state.traits[r], state.sds[r]]) if uncertain else state.traits[r] for r in roles
    ]
    family_details, of_nodes = state.family.stored()
    for parameter in of_nodes:
        blocks = [np.column_stack([blocks[r], parameter[r]]) for r in roles]
    if network.kind != "bipartite":
        traits = np.hstack(blocks)
    else:
        traits = np.empty((len(network.nodes), blocks[0].shape[1]))
        traits[network.members[1]] = blocks[1]
        traits[network.members[0]] = blocks[0]
    del blocks
    values = np.column_stack([*columns.values(), traits])
    parameters = [form.intercept, *form.deltas, *form.lambdas.tolist()]
    details = {
        "digraph": as_built.digraph,
        "pinned": pinned_kind(G),
        "arcs": arcs_digest(as_built),
        "numbering": digest_of("", np.column_stack(list(columns.values())).astype(np.int64)),
        "signatures": [signature_of(np.array(parameters)), signature_of(traits)],
        "nodes": len(network.nodes),
        "labels": list(columns),
        "bipartite": digest_of("", label_pattern(G, network)),
        "self_loops": network.self_loops,
        "grouped_by": network.grouped_by if isinstance(network.grouped_by, str | int) else None,
        "family": state.family.name,
        **family_details,
        "estimation": asdict(state.estimation),
        "origins": [origin.tolist() for origin in form.origins],
        "axes": [axes.tolist() for axes in form.axes],
        **{name: getattr(network, name).tolist() for name in PAIR_LISTS},
    }
    entries, tables = terms.serialise(network)
    details |= _extras(G, state) | ({"terms": entries} if entries else {})
    texts = {"tables": tables} if tables else {}
    if state.draws is not None:
        details["draws"], texts["draws"] = draws.serialise(state.draws)
    header = {"format": FORMAT, "kind": network.kind, "dim": dim, "details": json.dumps(details)}
    header |= dict(zip(parameter_keys(dim), parameters, strict=True))
    header |= texts
    header["fingerprint"] = fingerprint_of(network)
    header["checksum"] = checksum_of(header)
    keys = [f"{prefix}_fit_{name}" for name in columns]
    keys += trait_keys(network.kind, dim, prefix, uncertain, state.family.node_parameters)
    return {f"{prefix}_{key}": value for key, value in header.items()}, keys, values


def _rows(values: Array) -> Iterator[list[float]]:
    """Yield the rows as lists.

    On a large graph, memory is freed as they go, and equal short numbers share one object.
    """
    if len(values) <= _CHUNK_ROWS:
        yield from map(np.ndarray.tolist, values)  # all at once, they would start a collection
        return
    chunks = [values[part].copy() for part in reversed(cuts(len(values), _CHUNK_ROWS))]
    del values
    shared = np.arange(2**16, dtype=np.uint16).view(np.float16).astype(object)
    while chunks:
        chunk = chunks.pop()
        half = np.clip(chunk, -6e4, 6e4).astype(np.float16)
        rows = shared[half.view(np.uint16)]
        long = half != chunk
        rows[long] = chunk[long]
        yield from map(np.ndarray.tolist, rows)


def write(G: nx.Graph, state: State, prefix: str) -> None:
    """Replace the fit stored under `prefix`: wholly, or on any error not at all."""
    if nx.is_frozen(G):
        warn(
            "The traits were not stored: the graph is frozen, or a view that shares its parent's "
            "attributes. Use G.copy() to keep them, or pass store=False."
        )
        return
    header, keys, values = _serialise(G, state, prefix)
    rows = _rows(values)
    holders = [G.graph, *node_data(G)]
    before = [data.copy() if data else () for data in holders]
    del values
    try:
        _erase(G, prefix, keys if len(state.network.nodes) == len(G) else ())
        for node, row in zip(state.network.nodes, rows, strict=True):
            G.nodes[node].update(zip(keys, row, strict=True))
        G.graph.update(header)
    except BaseException:
        for data, old in zip(holders, before, strict=True):
            data.clear()
            data.update(old)
        raise
    finally:  # or NetworkX's backends would go on using their copies without the traits
        getattr(G, "__networkx_cache__", {}).clear()
