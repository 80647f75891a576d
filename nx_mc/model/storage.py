"""A fit as node and graph attributes, in format 1. `docs/storage.md` describes the format."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import asdict, replace
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.form import Form
from nx_mc.model.state import Estimation, State
from nx_mc.network.network import Network
from nx_mc.network.reading import read_links
from nx_mc.network.variant import own_labels
from nx_mc.support.arguments import Array, Node, node_data, require_graph
from nx_mc.support.errors import InputError, StoredFitError, warn

FORMAT = 1
PREFIX = "mc"

_NODE_KEYS = r"((out|in)_)?(centrality|matching_\d+)|fit_(index|side|group|((out|in)_)?sd_\d+)"
_GRAPH_KEYS = r"format|kind|dim|intercept|delta_[12]|lambda_\d+|details|fingerprint|checksum"
_PAIR_LISTS = ("barred_groups", "forbidden", "unknown")
_REFIT = "Call nx_mc.fit(G) again."


class NoCurrentFit(StoredFitError):
    """There is no stored fit, or it is of other nodes or links. A new fit may take its place."""


def trait_names(dim: int) -> list[str]:
    return ["centrality", *(f"matching_{k + 1}" for k in range(dim))]


def _trait_keys(kind: str, dim: int, prefix: str, uncertain: bool) -> list[str]:
    keys = []
    for role in ("out_", "in_") if kind == "directed" else ("",):
        keys += [f"{prefix}_{role}{name}" for name in trait_names(dim)]
        keys += [f"{prefix}_fit_{role}sd_{k}" for k in range(dim + 1) if uncertain]
    return keys


def _digest(text: str, numbers: Array) -> str:
    digest = hashlib.sha256(text.encode())
    digest.update(np.ascontiguousarray(numbers + 0, numbers.dtype.newbyteorder("<")).data)
    return f"sha256:{digest.hexdigest()}"


def _fingerprint(network: Network) -> str:
    """Of the links by stored node number, so neither labels nor order matter."""
    return _digest(network.kind, network.pairs.present)


def _parameter_keys(dim: int) -> list[str]:
    return ["intercept", "delta_1", "delta_2", *(f"lambda_{k + 1}" for k in range(dim))]


def _checksum(header: dict[str, Any], values: Array) -> str:
    numbers = [float(header[key]) + 0.0 for key in _parameter_keys(int(header["dim"]))]
    return _digest(json.dumps([header["kind"], header["details"], numbers]), values)


def _matching_keys(keys: Iterable[Any], prefix: str, pattern: str) -> list[str]:
    ours = re.compile(f"{re.escape(prefix)}_({pattern})").fullmatch
    return [key for key in keys if isinstance(key, str) and ours(key)]


def _node_keys(G: nx.Graph, prefix: str) -> list[str]:
    return _matching_keys(set().union(*node_data(G)), prefix, _NODE_KEYS)


def _has_remains(G: nx.Graph, prefix: str) -> bool:
    index = f"{prefix}_fit_index"
    return f"{prefix}_checksum" in G.graph or any(index in data for data in node_data(G))


def check_prefix(G: nx.Graph, prefix: str) -> None:
    """Refuse a prefix that GML cannot save, or under which the user's own attributes lie."""
    if not isinstance(prefix, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", prefix):
        raise InputError(f"prefix must be a letter and then letters, digits or _, not {prefix!r}.")
    if not _has_remains(G, prefix) and not nx.is_frozen(G):
        taken = _node_keys(G, prefix) + _matching_keys(G.graph, prefix, _GRAPH_KEYS)
        if taken:
            raise InputError(
                f"Storing the fit would overwrite your attribute {min(taken)!r}. Pass another "
                "prefix=, or store=False."
            )


def _erase(G: nx.Graph, prefix: str) -> None:
    keys = _node_keys(G, prefix)
    for data in node_data(G):
        for key in keys:
            data.pop(key, None)
    for key in _matching_keys(G.graph, prefix, _GRAPH_KEYS):
        del G.graph[key]


def erase_all(G: nx.Graph) -> None:
    """Remove every stored fit, whatever its prefix."""
    keys = set().union(G.graph, *node_data(G))
    marks = (re.fullmatch(r"(.+)_fit_index", key) for key in keys if isinstance(key, str))
    for prefix in {PREFIX, *(mark[1] for mark in marks if mark)}:
        if _has_remains(G, prefix):
            _erase(G, prefix)


def _serialise(state: State, prefix: str) -> tuple[dict[str, Any], list[str], Array]:
    """The graph attributes, the node keys, and a row of their values for each node."""
    network, form = state.network, state.form
    dim, uncertain = len(form.lambdas), state.estimation.method == "bayes"
    labels = {
        "index": np.arange(len(network.nodes)),
        "side": network.sides,
        "group": network.groups,
    }
    columns = {name: column for name, column in labels.items() if column is not None}
    blocks = [np.hstack([state.traits[r], state.sds[r]][: 1 + uncertain]) for r in (0, 1)]
    if network.kind == "directed":
        traits = np.hstack(blocks)
    else:
        traits = np.empty((len(network.nodes), blocks[0].shape[1]))
        traits[network.members[1]], traits[network.members[0]] = blocks[1], blocks[0]
    values = np.column_stack([*columns.values(), traits])
    details = {
        "nodes": len(network.nodes),
        "labels": list(columns),
        "self_loops": network.self_loops,
        "grouped_by": network.grouped_by if isinstance(network.grouped_by, str | int) else None,
        "estimation": asdict(state.estimation),
        "origins": [origin.tolist() for origin in form.origins],
        "axes": [axes.tolist() for axes in form.axes],
        **{name: getattr(network, name).tolist() for name in _PAIR_LISTS},
    }
    parameters = [form.intercept, *form.deltas, *form.lambdas.tolist()]
    header = {"format": FORMAT, "kind": network.kind, "dim": dim, "details": json.dumps(details)}
    header |= dict(zip(_parameter_keys(dim), parameters, strict=True))
    header |= {"fingerprint": _fingerprint(network), "checksum": _checksum(header, values)}
    keys = [f"{prefix}_fit_{name}" for name in columns]
    keys += _trait_keys(network.kind, dim, prefix, uncertain)
    return {f"{prefix}_{key}": value for key, value in header.items()}, keys, values


def write(G: nx.Graph, state: State, prefix: str) -> None:
    """Replace the fit stored under `prefix`: wholly, or on any error not at all."""
    if nx.is_frozen(G):
        warn(
            "The traits were not stored: the graph is frozen, or a view that shares its parent's "
            "attributes. Use G.copy() to keep them, or pass store=False."
        )
        return
    header, keys, values = _serialise(state, prefix)
    before = [(data, data.copy()) for data in (G.graph, *node_data(G))]
    try:
        _erase(G, prefix)
        for node, row in zip(state.network.nodes, values, strict=True):
            G.nodes[node].update(zip(keys, row.tolist(), strict=True))
        G.graph.update(header)
    except BaseException:
        for data, old in before:
            data.clear()
            data.update(old)
        raise


def _damaged(cause: str) -> StoredFitError:
    return StoredFitError(f"The stored fit was edited or partly deleted: {cause}. {_REFIT}")


def _header(G: nx.Graph, prefix: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The graph attributes without their prefix, and the parsed details."""
    keys = _matching_keys(G.graph, prefix, _GRAPH_KEYS)
    header = {key.removeprefix(f"{prefix}_"): G.graph[key] for key in keys}
    if not header.keys() & {"format", "checksum"}:
        raise NoCurrentFit(
            f"The graph holds no fit under the prefix {prefix!r}, or its graph attributes were "
            "deleted (GEXF drops them). Call nx_mc.fit(G)."
        )
    try:
        if float(header["format"]) > FORMAT:
            raise NotImplementedError
        if float(header["format"]) != FORMAT:
            raise ValueError(f"{prefix}_format is {header['format']!r}")
        for key in ["kind", "fingerprint", "checksum", *_parameter_keys(int(header["dim"]))]:
            header[key]
        return header, json.loads(header["details"])
    except NotImplementedError:
        raise StoredFitError(
            f"The stored fit has {prefix}_format {header['format']}, newer than format {FORMAT}, "
            f"which this release reads. Upgrade nx_mc. Or: {_REFIT}"
        ) from None
    except KeyError as error:
        raise _damaged(f"the graph attribute '{prefix}_{error.args[0]}' is missing") from None
    except (TypeError, ValueError) as error:
        raise _damaged(f"a graph attribute cannot be read ({error})") from None


def _columns(G: nx.Graph, nodes: list[Node], keys: list[str]) -> Array:
    values, fetch = np.empty((len(nodes), len(keys))), itemgetter(*keys)
    for row, node in zip(values, nodes, strict=True):
        try:
            row[:] = fetch(G.nodes[node])
        except KeyError as error:
            raise _damaged(f"node {node!r} lacks {error.args[0]!r}") from None
        except (TypeError, ValueError):
            raise _damaged(f"node {node!r} has a value that is not a number") from None
    return values


def links_among(G: nx.Graph, network: Network) -> Array:
    """The links of `G` between nodes of `network`, by its node numbers."""
    index = network.index if len(G) == len(network.nodes) else dict.fromkeys(G, -1) | network.index
    links = read_links(G, index)
    return links[:, (links >= 0).all(axis=0) & (G.is_directed() | (links[0] != links[1]))]


def _network(G: nx.Graph, prefix: str, header: dict[str, Any], details: Any) -> Network:
    ours = set(_node_keys(G, prefix))
    nodes = [n for n, data in G.nodes(data=True) if not ours.isdisjoint(data)]
    if len(nodes) != details["nodes"]:
        raise NoCurrentFit(
            f"The stored fit is of {details['nodes']} nodes, but {len(nodes)} carry traits: nodes "
            f"were removed or copied, or their attributes deleted. {_REFIT}"
        )
    columns = _columns(G, nodes, [f"{prefix}_fit_{name}" for name in details["labels"]])
    order = np.argsort(columns[:, 0])
    if not np.isfinite(columns).all() or np.any(columns[order, 0] != np.arange(len(nodes))):
        raise _damaged(f"the values of '{prefix}_fit_index' no longer number the nodes")
    labels = dict(zip(details["labels"], columns[order].T.astype(np.int64), strict=True))
    if header["kind"] == "bipartite" and set(labels["side"].tolist()) != {0, 1}:
        raise _damaged(f"'{prefix}_fit_side' is not 0 or 1")
    ordered = tuple(nodes[k] for k in order)
    lists = {name: np.array(details[name], dtype=np.int64) for name in _PAIR_LISTS}
    return Network(
        nodes=ordered,
        kind=header["kind"],
        links=np.empty((2, 0), dtype=np.int64),
        sides=labels.get("side"),
        self_loops=details["self_loops"],
        side_labels=own_labels(G, ordered, labels.get("side")),
        groups=labels.get("group"),
        grouped_by=details["grouped_by"],
        **lists,
    )


def _with_current_links(G: nx.Graph, network: Network, fingerprint: str) -> Network:
    network = replace(network, links=links_among(G, network))
    if _fingerprint(network) != fingerprint or not network.cells(*network.links)[0].all():
        raise NoCurrentFit(f"The links have changed since the stored fit, so it is stale. {_REFIT}")
    return network


def read(G: nx.Graph, prefix: str = PREFIX) -> State:
    """The stored fit, if the links among its nodes are unchanged."""
    require_graph(G)
    header, details = _header(G, prefix)
    try:
        network = _network(G, prefix, header, details)
        dim, estimation = int(header["dim"]), Estimation(**details["estimation"])
        uncertain = estimation.method == "bayes"
        keys = [f"{prefix}_fit_{name}" for name in details["labels"]]
        keys += _trait_keys(network.kind, dim, prefix, uncertain)
        values = _columns(G, list(network.nodes), keys)
        intact = _checksum(header, values) == header["checksum"]
    except StoredFitError:
        raise
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise _damaged(f"a graph attribute cannot be read ({error})") from None
    if not intact:
        raise _damaged(f"its values do not match '{prefix}_checksum'")
    network = _with_current_links(G, network, header["fingerprint"])

    stored = values[:, len(details["labels"]) :]
    a, b = (
        np.hsplit(stored, 2) if network.kind == "directed" else (stored[m] for m in network.members)
    )
    traits = a[:, : dim + 1].copy(), b[:, : dim + 1].copy()
    sds = (a[:, dim + 1 :], b[:, dim + 1 :]) if uncertain else (0 * np.abs(a), 0 * np.abs(b))
    intercept, delta1, delta2, *lambdas = (float(header[key]) for key in _parameter_keys(dim))
    origins = np.array(details["origins"], dtype=float).reshape(2, dim)
    axes = np.array(details["axes"], dtype=float).reshape(2, dim, dim)
    form = Form(
        np.array(lambdas), (delta1, delta2), intercept, (origins[0], origins[1]), (axes[0], axes[1])
    )
    return State(network, form, traits, sds, estimation)


def read_current(G: nx.Graph, prefix: str = PREFIX) -> State | None:
    """The stored fit if it is of exactly the nodes and links of `G`; else None."""
    try:
        state = read(G, prefix)
    except NoCurrentFit:
        return None
    return state if len(state.network.nodes) == len(G) else None
