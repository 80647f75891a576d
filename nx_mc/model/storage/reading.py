"""Opening a stored fit, unless it is stale or damaged."""

import json
from dataclasses import replace
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.form import Form
from nx_mc.model.state import Estimation, State
from nx_mc.model.storage.format import (
    FORMAT,
    GRAPH_KEYS,
    PAIR_LISTS,
    PREFIX,
    checksum_of,
    digest_of,
    fingerprint_of,
    label_pattern,
    matching_keys,
    node_keys,
    parameter_keys,
    trait_keys,
)
from nx_mc.network.network import Network
from nx_mc.network.reading import read_links
from nx_mc.network.variant import own_labels
from nx_mc.support.arguments import Array, Node, require_graph
from nx_mc.support.errors import StoredFitError

_REFIT = "Call nx_mc.fit(G) again."


class NoCurrentFit(StoredFitError):
    """There is no stored fit, or it is of other nodes or links. A new fit may take its place."""


def _damaged(cause: str) -> StoredFitError:
    return StoredFitError(f"The stored fit was edited or partly deleted: {cause}. {_REFIT}")


def _header(G: nx.Graph, prefix: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The graph attributes without their prefix, and the parsed details."""
    keys = matching_keys(G.graph, prefix, GRAPH_KEYS)
    header = {key.removeprefix(f"{prefix}_"): G.graph[key] for key in keys}
    if not header.keys() & {"format", "checksum"}:
        raise NoCurrentFit(
            f"The graph holds no fit under the prefix {prefix!r}, or its graph attributes were "
            "deleted (GEXF drops them). Call nx_mc.fit(G)."
        )
    try:
        version = float(header["format"])
        if version == FORMAT:
            needed = ["kind", "details", "fingerprint", "checksum", "dim"]
            needed += parameter_keys(int(header["dim"]))
            return {key: header[key] for key in needed}, json.loads(header["details"])
    except KeyError as error:
        raise _damaged(f"the graph attribute '{prefix}_{error.args[0]}' is missing") from None
    except (TypeError, ValueError) as error:
        raise _damaged(f"a graph attribute cannot be read ({error})") from None
    if version > FORMAT:
        raise StoredFitError(
            f"The stored fit has {prefix}_format {version:g}, newer than format {FORMAT}, which "
            "this release reads. Upgrade nx_mc, or fit the graph again."
        )
    raise _damaged(f"{prefix}_format is {header['format']!r}")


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
    ours = set(node_keys(G, prefix))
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
    lists = {name: np.array(details[name], dtype=np.int64) for name in PAIR_LISTS}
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
    if fingerprint_of(network) != fingerprint or not network.cells(*network.links)[0].all():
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
        keys += trait_keys(network.kind, dim, prefix, uncertain)
        values = _columns(G, list(network.nodes), keys)
        intact = checksum_of(header, values) == header["checksum"]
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
    intercept, delta1, delta2, *lambdas = (float(header[key]) for key in parameter_keys(dim))
    origins = np.array(details["origins"], dtype=float).reshape(2, dim)
    axes = np.array(details["axes"], dtype=float).reshape(2, dim, dim)
    form = Form(
        np.array(lambdas), (delta1, delta2), intercept, (origins[0], origins[1]), (axes[0], axes[1])
    )
    return State(network, form, traits, sds, estimation)


def sides_hold(G: nx.Graph, state: State, prefix: str) -> bool:
    """False if `bipartite` was set or changed after the fit, and now gives other sides."""
    pattern, sides = label_pattern(G, state.network), state.network.sides
    if not pattern.any() or digest_of("", pattern) == _header(G, prefix)[1]["bipartite"]:
        return True
    return sides is not None and np.array_equal(pattern, sides ^ sides[0])


def read_current(G: nx.Graph, prefix: str = PREFIX) -> State | None:
    """The stored fit if it is of exactly the nodes and links of `G`; else None."""
    try:
        state = read(G, prefix)
    except NoCurrentFit:
        return None
    return state if len(state.network.nodes) == len(G) and sides_hold(G, state, prefix) else None
