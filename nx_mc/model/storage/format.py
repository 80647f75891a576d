"""The attribute names and digests of the stored formats."""

import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.covariates import Numbers, Vectors, read_covariate
from nx_mc.network.network import Network
from nx_mc.network.pairs import encode
from nx_mc.network.structure import numbered
from nx_mc.support.arguments import Array, node_data
from nx_mc.support.errors import InputError, StoredFitError
from nx_mc.support.values import side_label

FORMAT = 3
PREFIX = "mc"

_TRAIT_KEYS = r"centrality|matching_\d+"
_NODE_KEYS = rf"((out|in)_)?({_TRAIT_KEYS})|fit_(index|side|group|((out|in)_)?(sd_\d+|size))"
GRAPH_KEYS = (
    r"format|kind|dim|intercept|delta_[12]|lambda_\d+|details|tables|draws|fingerprint|checksum"
)
_ROUNDING = 1e-14  # twice the most that keeping 15 digits changes a number, relatively
_STRIDES = (0.6180339887498949, 0.41421356237309515)  # irrational, so no two places weigh alike
_CHUNK = 2**16
PAIR_LISTS = ("barred_groups", "forbidden", "unknown")


def no_current_fit(message: str) -> StoredFitError:
    """Make the error for a fit that is absent or stale, so that a new fit may take its place."""
    error = StoredFitError(message)
    error.allows_new_fit = True
    return error


def trait_names(dim: int) -> list[str]:
    return ["centrality", *(f"matching_{k + 1}" for k in range(dim))]


def trait_keys(kind: str, dim: int, prefix: str, uncertain: bool, more: Iterable[str]) -> list[str]:
    keys = []
    for role in ("out_", "in_") if kind == "directed" else ("",):
        keys += [f"{prefix}_{role}{name}" for name in trait_names(dim)]
        keys += [f"{prefix}_fit_{role}sd_{k}" for k in range(dim + 1) if uncertain]
        keys += [f"{prefix}_fit_{role}{name}" for name in more]
    return keys


def digest_of(text: str, numbers: Array) -> str:
    digest = hashlib.sha256(text.encode())
    digest.update(np.ascontiguousarray(numbers + 0, numbers.dtype.newbyteorder("<")).data)
    return f"sha256:{digest.hexdigest()}"


def fingerprint_of(network: Network) -> str:
    """Digest the links by stored node number, so that neither labels nor order matter."""
    return digest_of(network.kind, network.pairs.present)


def arcs_digest(network: Network) -> str:
    """Digest what the fingerprint leaves out: directions and self-loops that the kind ignores."""
    ends = network.links if network.digraph else network.idle_loops
    assert ends is not None
    return digest_of(
        str(network.digraph), encode(ends[0], ends[1], len(network.nodes), symmetric=False)
    )


def signature_of(values: Array) -> list[float]:
    """Two weighted sums, and one of absolute values. Unlike a digest, it survives rounding."""
    flat = np.ravel(values)
    total = np.zeros(3)
    for start in range(0, len(flat), _CHUNK):
        part = flat[start : start + _CHUNK]
        places = np.arange(start + 1, start + 1 + len(part), dtype=float)
        for k, stride in enumerate(_STRIDES):
            turns = places * stride
            total[k] += np.sum(part * (1 + turns - np.floor(turns)))
        total[2] += 2 * np.abs(part).sum()
    return total.tolist()  # type: ignore[no-any-return]


def signature_holds(values: Array, signature: list[float]) -> bool:
    if not np.isfinite(values).all():
        return False
    return bool(
        np.abs(np.subtract(signature_of(values), signature)).max() <= _ROUNDING * signature[2]
    )


def covariate_values(G: nx.Graph, network: Network, names: Iterable[str]) -> dict[str, Array]:
    """Collect the attributes that are numbers or categories. Vectors seldom survive a file."""
    records = {node: G.nodes[node] for node in network.nodes}
    found = {}
    for name in names:
        with suppress(InputError):
            covariate = read_covariate(records, name)
            if not isinstance(covariate, Vectors):
                values = covariate.values if isinstance(covariate, Numbers) else covariate.codes
                found[name] = np.nan_to_num(values.astype(float))
    return found


def label_pattern(G: nx.Graph, network: Network) -> Array:
    """Tell which nodes share a value of `bipartite`, whatever its spelling."""
    values = {node: data["bipartite"] for node, data in G.nodes(data=True) if "bipartite" in data}
    if not values:
        return np.zeros(len(network.nodes), np.int64)
    return numbered(side_label(values.get(node)) for node in network.nodes)[0]


def parameter_keys(dim: int) -> list[str]:
    return ["intercept", "delta_1", "delta_2", *(f"lambda_{k + 1}" for k in range(dim))]


def checksum_of(header: dict[str, Any]) -> str:
    """Digest the text attributes. The details hold the signature of the numbers."""
    text = json.dumps(
        [header["kind"], int(header["dim"]), header["fingerprint"], header["details"]]
    )
    return digest_of(text, np.empty(0))


def matching_keys(keys: Iterable[Any], prefix: str, pattern: str) -> list[str]:
    ours = re.compile(f"{re.escape(prefix)}_({pattern})").fullmatch
    return [key for key in keys if isinstance(key, str) and ours(key)]


def stored_prefixes(G: nx.Graph) -> list[str]:
    names = (key for key in G.graph if isinstance(key, str) and key.endswith("_checksum"))
    return [name.removesuffix("_checksum") for name in names]


def node_keys(G: nx.Graph, prefix: str) -> list[str]:
    """List the node attributes of the fit under `prefix`.

    `run_out_centrality` may be of `run` or of `run_out`.
    """
    keys = matching_keys(set().union(*node_data(G)), prefix, _NODE_KEYS)
    for other in stored_prefixes(G):
        directed = G.graph.get(f"{other}_kind") == "directed"
        if other != prefix:
            theirs = matching_keys(keys, other, f"{'(out|in)_' * directed}({_TRAIT_KEYS})")
            keys = [key for key in keys if key not in theirs]
    return keys
