"""Numbered links, as every reader gives them, to a NetworkX graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files.cells import is_number, plain
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array, Node
from nx_mc.support.batches import contains
from nx_mc.support.values import ROW_WEIGHTS

UNKNOWN = "unknown_pairs"  # the graph attribute that lists the pairs marked as not examined
SECOND_SIDE = " (column)"  # added to a name that the first side has too
_LEAST_ECHOES = 4  # different weights


@dataclass(frozen=True, eq=False)
class Links:
    """The links of a file.

    With `top`, so many first nodes are one side. A weight of NaN was left blank.
    """

    nodes: list[Node]
    u: Array
    v: Array
    weights: Array | None = None
    top: int | None = None
    columns: dict[Hashable, list[Any]] = field(default_factory=dict)  # a value a link, or None
    times: Sequence[Hashable] = ()  # the columns whose values are listed, where links repeat
    counts: Sequence[Hashable] = ()  # other names for the weight
    absent: Array | None = None  # the rows that name a pair, but say that it is no link

    def where(self, kept: Array) -> "Links":
        return replace(
            self,
            u=self.u[kept],
            v=self.v[kept],
            weights=None if self.weights is None else self.weights[kept],
            columns={name: list(compress(values, kept)) for name, values in self.columns.items()},
            absent=None if self.absent is None else self.absent[kept],
        )

    def with_reverse(self, chosen: Array) -> "Links":
        back = self.where(chosen)
        return replace(
            self,
            u=np.append(self.u, back.v),
            v=np.append(self.v, back.u),
            weights=None if self.weights is None else np.append(self.weights, self.weights[chosen]),
            columns={name: values + back.columns[name] for name, values in self.columns.items()},
            absent=None,
        )

    @cached_property
    def mirrored(self) -> tuple[float, bool]:
        """Give the share of the arcs whose reverse is listed, and whether all have its weight."""
        apart = self.u != self.v
        codes, back = (
            (a * len(self.nodes) + b)[apart] for a, b in ((self.u, self.v), (self.v, self.u))
        )
        ours = np.sort(codes)
        theirs = np.sort(back)
        if not len(ours) or not np.array_equal(ours, theirs):
            return float(contains(ours, theirs).mean()) if len(ours) else 0.0, False
        if self.weights is None:
            return 1.0, True
        weights = np.nan_to_num(self.weights[apart], nan=1)
        forth, reverse = (weights[np.lexsort((weights, c))] for c in (codes, back))
        return 1.0, np.allclose(forth, reverse, rtol=1e-9, atol=0)

    def echoes(self) -> Array:
        """Mark the rows that repeat another in reverse, if all such have the other's weight.

        None is marked where that could be chance, or where a row is an event of its own.
        """
        none = np.zeros(len(self.u), dtype=bool)
        if self.weights is None or self.times or not self.mirrored[0]:
            return none
        codes = self.u * len(self.nodes) + self.v
        order = np.argsort(codes)
        if not np.diff(codes[order]).all():
            return none
        back = self.v * len(self.nodes) + self.u
        reverse = order[np.minimum(np.searchsorted(codes[order], back), len(codes) - 1)]
        is_echo = (codes[reverse] == back) & (self.u > self.v)
        weights = self.weights[is_echo]
        agree = np.array_equal(weights, self.weights[reverse[is_echo]])
        return is_echo if agree and len(np.unique(weights)) >= _LEAST_ECHOES else none


def distinct(names: Sequence[Node], what: str, request: Request) -> list[Node]:
    """Repeats are numbered, with a warning."""
    taken = set(names)
    counts = dict[Node, int]()
    found = []
    for name in names:
        new = name
        while name in counts and new in taken:
            counts[name] += 1
            new = f"{name} ({counts[name]})"
        counts.setdefault(name, 1)
        taken.add(new)
        found.append(new)
    if repeated := [name for name, count in counts.items() if count > 1]:
        request.renamed["got a number for being repeated"] += sum(counts.values()) - len(counts)
        request.warn(
            f"Repeated {what} were kept apart by numbering them: {some(repeated)}. If they are one "
            "node, add them up in the file."
        )
    return found


def two_sides(top: list[Node], bottom: list[Node], request: Request) -> list[Node]:
    """List the nodes of both sides. A name that is on both is marked on the second.

    Where the second side is just numbered, all of it is marked, so that its names stay alike.
    """
    taken = set(top)
    if taken.isdisjoint(bottom):
        return top + bottom
    is_numbered = all(map(is_number, bottom[:100]))
    renamed = [f"{name}{SECOND_SIDE}" if is_numbered or name in taken else name for name in bottom]
    count = sum(old is not new for old, new in zip(bottom, renamed, strict=True))
    which = ", which is all of the second side" if count == len(bottom) else ""
    request.renamed[f"got {SECOND_SIDE!r} to keep the sides apart{which}"] += count
    return distinct(top + renamed, "names", request)


def _numbers(weights: Array) -> list[Any]:
    """List the weights as ints if all are whole, and with None for NaN."""
    if not np.any(weights % 1) and np.abs(weights).max(initial=0) < 2**53:
        return list(weights.astype(np.int64).tolist())
    return [None if weight != weight else weight for weight in weights.tolist()]


def _merged(links: Links, directed: bool) -> tuple[Array, Array, dict[Hashable, list[Any]]]:
    """Give each pair once, with its attributes: weights add up, and times are listed."""
    u = links.u
    v = links.v
    columns = dict(links.columns)
    codes = (
        u * len(links.nodes) + v
        if directed
        else np.minimum(u, v) * len(links.nodes) + np.maximum(u, v)
    )
    weights = links.weights
    if not np.diff(np.sort(codes)).all():
        _, first, pair = np.unique(codes, return_index=True, return_inverse=True)
        pair = np.argsort(np.argsort(first))[pair]
        first = np.sort(first)
        if weights is not None:
            # These let rare links be counted by rows, and a split undo the sum.
            columns[ROW_WEIGHTS] = _numbers(np.nan_to_num(weights, nan=1))
        weights = np.bincount(pair, None if weights is None else np.nan_to_num(weights, nan=1))
        u = u[first]
        v = v[first]
        # Only the pairs with several rows need lists.
        rows = np.flatnonzero(np.bincount(pair)[pair] > 1)
        rows_by_pair: dict[int, list[int]] = {}
        for row, number in zip(rows.tolist(), pair[rows].tolist(), strict=True):
            rows_by_pair.setdefault(number, []).append(row)
        always = {*links.times, ROW_WEIGHTS}
        firsts = first.tolist()
        for name, values in columns.items():
            merged: list[Any] = [None] * len(firsts)
            if name != ROW_WEIGHTS:
                merged = [values[k] for k in firsts]
            for number, its_rows in rows_by_pair.items():
                listed = [values[k] for k in its_rows]
                if name in always or listed.count(listed[0]) < len(listed):
                    merged[number] = listed
            columns[name] = merged
    if weights is not None:
        columns |= dict.fromkeys(["weight", *links.counts], _numbers(weights))
    return u, v, columns


def build(links: Links, directed: bool, request: Request) -> nx.Graph:
    """Links of weight 0 are left out. Without directions, a list that runs both ways is halved."""
    if links.absent is not None and links.absent.any():
        links = links.where(~links.absent)
    if links.weights is not None:
        if np.isinf(links.weights).any():
            raise request.error("A weight is infinite, or too large for a number. Correct it.")
        if not links.weights.all():
            request.dropped["have weight 0"] += int(np.sum(links.weights == 0))
            links = links.where(links.weights != 0)
        assert links.weights is not None
        if (negative := links.weights[links.weights < 0]).size:
            request.warn(
                f"{len(negative):,} weights are negative, such as {plain(negative[0])}. They count "
                "as links, but cannot be fitted with weight=."
            )
    if (
        not directed
        and links.top is None
        and not links.times
        and np.sum(links.u < links.v) == np.sum(links.u > links.v)
        and links.mirrored[1]
    ):
        links = links.where(links.u <= links.v)
    elif not directed and links.top is None and (echoes := links.echoes()).any():
        request.dropped["repeat another in reverse"] += int(echoes.sum())
        links = links.where(~echoes)
    G = nx.DiGraph() if directed else nx.Graph()
    G.add_nodes_from(links.nodes)
    if links.top is not None:
        for k, data in enumerate(G._node.values()):
            data["bipartite"] = int(k >= links.top)
    u, v, columns = _merged(links, directed)
    request.weights = [x for x in columns.get("weight", ()) if isinstance(x, int | float)]
    request.links = len(u)
    request.weights_are_rows = links.weights is None
    records: list[dict[Hashable, Any]] = [{} for _ in range(len(u))]
    for name, values in columns.items():
        for data, value in zip(records, values, strict=True):
            if value is not None:
                data[name] = value
    # Twice as quick as add_edges_from, which checks every edge again.
    nodes = links.nodes
    out = list(G._adj.values())
    into = list((G._pred if directed else G._adj).values())
    for a, b, data in zip(u.tolist(), v.tolist(), records, strict=True):
        out[a][nodes[b]] = into[b][nodes[a]] = data
    return G


def mark_unknown(
    G: nx.Graph, nodes: list[Node], u: Array, v: Array, request: Request, column: Any = None
) -> None:
    """List the pairs whose cell says that they were not examined."""
    pairs = dict.fromkeys((nodes[a], nodes[b]) for a, b in zip(u, v, strict=True) if a != b)
    if unknown := [pair for pair in pairs if not G.has_edge(*pair)]:
        G.graph[UNKNOWN] = unknown
        where = "" if column is None else f" of {column!r}"
        advice = f"To leave them out of a fit, pass unknown=G.graph[{UNKNOWN!r}]."
        request.warn(
            f"{len(unknown):,} cells{where}, such as that of {unknown[0]!r}, are marked as missing "
            f"and are no links. {'Fits leave them out.' if request.command else advice}"
        )


def own_names(G: nx.Graph) -> dict[Node, str]:
    """The file's own name for each node that `two_sides` had to mark."""
    marked = (node for node in G if isinstance(node, str) and node.endswith(SECOND_SIDE))
    return {
        node: node.removesuffix(SECOND_SIDE) for node in marked if G.nodes[node].get("bipartite")
    }
