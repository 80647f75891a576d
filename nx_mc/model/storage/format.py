"""The attribute names and digests of format 1."""

import hashlib
import json
import re
from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.variant import side_label
from nx_mc.support.arguments import Array, node_data

FORMAT = 1
PREFIX = "mc"

_NODE_KEYS = r"((out|in)_)?(centrality|matching_\d+)|fit_(index|side|group|((out|in)_)?sd_\d+)"
GRAPH_KEYS = r"format|kind|dim|intercept|delta_[12]|lambda_\d+|details|fingerprint|checksum"
PAIR_LISTS = ("barred_groups", "forbidden", "unknown")


def trait_names(dim: int) -> list[str]:
    return ["centrality", *(f"matching_{k + 1}" for k in range(dim))]


def trait_keys(kind: str, dim: int, prefix: str, uncertain: bool) -> list[str]:
    keys = []
    for role in ("out_", "in_") if kind == "directed" else ("",):
        keys += [f"{prefix}_{role}{name}" for name in trait_names(dim)]
        keys += [f"{prefix}_fit_{role}sd_{k}" for k in range(dim + 1) if uncertain]
    return keys


def digest_of(text: str, numbers: Array) -> str:
    digest = hashlib.sha256(text.encode())
    digest.update(np.ascontiguousarray(numbers + 0, numbers.dtype.newbyteorder("<")).data)
    return f"sha256:{digest.hexdigest()}"


def fingerprint_of(network: Network) -> str:
    """Of the links by stored node number, so neither labels nor order matter."""
    return digest_of(network.kind, network.pairs.present)


def label_pattern(G: nx.Graph, network: Network) -> Array:
    """Which nodes share a value of `bipartite`, whatever its spelling."""
    values = dict(G.nodes(data="bipartite"))
    seen: dict[Any, int] = {}
    labels = (None if values[node] is None else side_label(values[node]) for node in network.nodes)
    return np.fromiter((seen.setdefault(label, len(seen)) for label in labels), np.int64)


def parameter_keys(dim: int) -> list[str]:
    return ["intercept", "delta_1", "delta_2", *(f"lambda_{k + 1}" for k in range(dim))]


def checksum_of(header: dict[str, Any], values: Array) -> str:
    numbers = [float(header[key]) + 0.0 for key in parameter_keys(int(header["dim"]))]
    return digest_of(json.dumps([header["kind"], header["details"], numbers]), values)


def matching_keys(keys: Iterable[Any], prefix: str, pattern: str) -> list[str]:
    ours = re.compile(f"{re.escape(prefix)}_({pattern})").fullmatch
    return [key for key in keys if isinstance(key, str) and ours(key)]


def node_keys(G: nx.Graph, prefix: str) -> list[str]:
    return matching_keys(set().union(*node_data(G)), prefix, _NODE_KEYS)
