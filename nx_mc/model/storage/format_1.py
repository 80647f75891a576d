"""Checks of fits stored in format 1, which has an exact checksum and no record of directions."""

import json
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.storage.format import digest_of, parameter_keys
from nx_mc.network.network import Network
from nx_mc.network.pairs import encode
from nx_mc.network.variant import pinned_kind
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains
from nx_mc.support.errors import warn

_CONSTRAINT_ERROR = 1e-11


def _is_constrained(traits: Array) -> bool:
    """Whether every trait has mean 0 and variance 1, and matching traits are uncorrelated."""
    moments = traits.T @ traits / len(traits) - np.eye(traits.shape[1])
    errors = np.concatenate([traits.mean(axis=0), moments[1:, 1:].ravel(), moments[0, :1]])
    return len(traits) == 1 or bool(np.abs(errors).max() < _CONSTRAINT_ERROR)


def is_intact(
    header: dict[str, Any],
    details: dict[str, Any],
    network: Network,
    values: Array,
    traits: tuple[Array, Array],
) -> bool:
    """Judge by the checksum or, if a tool has rounded every number, by the traits' constraints."""
    labels: dict[str, Any] = {
        "index": np.arange(len(values)),
        "side": network.sides,
        "group": network.groups,
    }
    table = np.column_stack([*(labels[name] for name in details["labels"]), values])
    numbers = [float(header[key]) + 0.0 for key in parameter_keys(int(header["dim"]))]
    text = json.dumps([header["kind"], header["details"], numbers])
    if digest_of(text, table) == header["checksum"]:
        return True
    rounded = all(float(f"{x:.15g}") == x for x in (*numbers, *values.flat))
    if rounded and all(map(_is_constrained, traits)):
        warn(
            "The stored fit is of format 1 and was rounded to 15 digits, so its traits could be "
            "checked for edits, but not its other numbers. Model.annotate(G) stores it anew."
        )
        return True
    return False


def directions_hold(G: nx.Graph, network: Network) -> bool:
    """False if the graph looks as `to_directed`, `to_undirected` or a new self-loop leave one."""
    u, v = network.links
    if network.kind == "directed" and not network.self_loops and np.any(u == v):
        return False
    if G.is_directed() == (network.kind == "directed") or pinned_kind(G) == network.kind:
        return True
    if not G.is_directed():
        return False
    n = len(network.nodes)
    return bool(contains(encode(u, v, n, symmetric=False), v * n + u).mean() < 0.5)
