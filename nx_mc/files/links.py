"""Numbered links, as every reader gives them, to a NetworkX graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files.cells import plain
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array, Node
from nx_mc.support.batches import contains

UNKNOWN = "unknown_pairs"  # the graph attribute that lists the pairs marked as not examined


@dataclass(frozen=True, eq=False)
class Links:
    """With `top`, so many first nodes are one side. A weight of NaN was left blank."""

    nodes: list[Node]
    u: Array
    v: Array
    weights: Array | None = None
    top: int | None = None
    columns: dict[Hashable, list[Any]] = field(default_factory=dict)  # a value a link, or None
    times: Sequence[Hashable] = ()  # the columns whose values are listed, where links repeat
    counts: Sequence[Hashable] = ()  # other names for the weight

    def where(self, kept: Array) -> "Links":
        return replace(
            self,
            u=self.u[kept],
            v=self.v[kept],
            weights=None if self.weights is None else self.weights[kept],
            columns={name: list(compress(own, kept)) for name, own in self.columns.items()},
        )

    def mirrored(self) -> tuple[float, bool]:
        """The share of the arcs whose reverse is listed, and whether all have its weight."""
        apart = self.u != self.v
        codes, back = (
            (a * len(self.nodes) + b)[apart] for a, b in ((self.u, self.v), (self.v, self.u))
        )
        own, theirs = np.sort(codes), np.sort(back)
        if not len(own) or not np.array_equal(own, theirs):
            return float(contains(own, theirs).mean()) if len(own) else 0.0, False
        if self.weights is None:
            return 1.0, True
        weights = np.nan_to_num(self.weights[apart], nan=1)
        forth, reverse = (weights[np.lexsort((weights, c))] for c in (codes, back))
        return 1.0, np.allclose(forth, reverse, rtol=1e-9, atol=0)


def distinct(names: Sequence[Node], what: str, request: Request) -> list[Node]:
    """Repeats are numbered, with a warning."""
    taken, counts, found = set(names), dict[Node, int](), []
    for name in names:
        new = name
        while name in counts and new in taken:
            counts[name] += 1
            new = f"{name} ({counts[name]})"
        counts.setdefault(name, 1)
        taken.add(new)
        found.append(new)
    if repeated := [name for name, count in counts.items() if count > 1]:
        request.doubt(
            f"Repeated {what} were kept apart by numbering them: {some(repeated)}. If they are one "
            "node, add them up in the file."
        )
    return found


def two_sides(
    top: list[Node], bottom: list[Node], request: Request, expected: bool = False
) -> list[Node]:
    """All the nodes. A name on both sides is marked on the second; unless `expected`, with a
    warning."""
    taken = set(top)
    if not (shared := [name for name in bottom if name in taken]):
        return top + bottom
    renamed = [f"{name} (column)" if expected or name in taken else name for name in bottom]
    message = f"Names on both sides were kept apart by adding ' (column)': {some(shared)}."
    if expected:
        request.notes.append(message)
    else:
        request.doubt(f"{message} If they are the same nodes, pass bipartite=False.")
    return distinct(top + renamed, "names", request)


def _merged(links: Links, directed: bool) -> tuple[Array, Array, dict[Hashable, list[Any]]]:
    """Each pair once, with its attributes: weights add up, and times are listed."""
    u, v, columns = links.u, links.v, dict(links.columns)
    codes = (
        u * len(links.nodes) + v
        if directed
        else np.minimum(u, v) * len(links.nodes) + np.maximum(u, v)
    )
    weights = links.weights
    if not np.diff(np.sort(codes)).all():
        _, first, pair = np.unique(codes, return_index=True, return_inverse=True)
        pair, first = np.argsort(np.argsort(first))[pair], np.sort(first)
        weights = np.bincount(pair, None if weights is None else np.nan_to_num(weights, nan=1))
        u, v, pairs = u[first], v[first], pair.tolist()
        for name, values in columns.items():
            lists: list[list[Any]] = [[] for _ in first]
            for k, value in zip(pairs, values, strict=True):
                lists[k].append(value)
            columns[name] = [
                own
                if len(own) > 1 and (name in links.times or own.count(own[0]) < len(own))
                else own[0]
                for own in lists
            ]
    if weights is not None:
        whole = not np.any(weights % 1) and np.abs(weights).max(initial=0) < 2**53
        listed = (
            weights.astype(np.int64).tolist()
            if whole
            else [None if w != w else float(w) for w in weights.tolist()]
        )
        columns |= dict.fromkeys(["weight", *links.counts], listed)
    return u, v, columns


def build(links: Links, directed: bool, request: Request) -> nx.Graph:
    """Links of weight 0 are left out. Without directions, a list that runs both ways is halved."""
    if links.weights is not None:
        if not links.weights.all():
            request.notes.append(f"{np.sum(links.weights == 0):,} pairs of weight 0 are not links.")
            links = links.where(links.weights != 0)
        assert links.weights is not None
        if (negative := links.weights[links.weights < 0]).size:
            request.doubt(
                f"{len(negative):,} weights are negative, such as {plain(negative[0])}. They count "
                "as links, but cannot be fitted with weight=."
            )
    if (
        not directed
        and links.top is None
        and not links.times
        and np.sum(links.u < links.v) == np.sum(links.u > links.v)
        and links.mirrored()[1]
    ):
        links = links.where(links.u <= links.v)
    G = nx.DiGraph() if directed else nx.Graph()
    G.add_nodes_from(links.nodes)
    if links.top is not None:
        for k, data in enumerate(G._node.values()):
            data["bipartite"] = int(k >= links.top)
    u, v, columns = _merged(links, directed)
    request.weights = set(columns.get("weight", ()))
    records: list[dict[Hashable, Any]] = [{} for _ in range(len(u))]
    for name, values in columns.items():
        for data, value in zip(records, values, strict=True):
            if value is not None:
                data[name] = value
    # Twice as quick as add_edges_from, which checks every edge again.
    nodes, out, into = (
        links.nodes,
        list(G._adj.values()),
        list((G._pred if directed else G._adj).values()),
    )
    for a, b, data in zip(u.tolist(), v.tolist(), records, strict=True):
        out[a][nodes[b]] = into[b][nodes[a]] = data
    return G
