"""What the times of events say about a pair: who has been active lately, and with whom."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import Pairs
from nx_mc.network.paths import Paths, row_products, scaled
from nx_mc.network.times import Events
from nx_mc.prediction.stacking.features import safe_log
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns

# Age is the share of all links that have appeared since, so nights and holidays do not count.
_HALF_LIVES = {"short": 0.03, "medium": 0.12, "long": 0.5}
_LEAST = 1e-3
# Pickles hold these two tables without their names, so new entries go at the end.
_RECENT = (
    "events_short", "events_medium", "events_long",
    "new_links_short", "new_links_medium", "new_links_long",
)  # fmt: skip
_OF_NODES = (
    "events_short", "events_medium", "events_long", "events_newest",
    "new_links_short", "new_links_medium", "new_links_long", "new_links_newest", "age",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class TimeFeatures:
    """Features from events whose weights decay with their age.

    Attributes
    ----------
    first_target : int
        The nodes are the sources and then, if the graph is bipartite, the targets from here on.
    recent : list of pairs of sparse arrays
        For each of `_RECENT`: the decayed links over their ends' activity, and as they are.
    of_nodes : array (nodes, columns)
        Its columns are `_OF_NODES`.
    """

    pairs: Pairs
    first_target: int
    recent: list[tuple[sparse.csr_array, sparse.csr_array]]
    of_nodes: Array

    @classmethod
    def of(cls, pairs: Pairs, events: Events) -> "TimeFeatures":
        first_target = 0 if pairs.square else pairs.shape[0]
        size = first_target + pairs.shape[1]
        firsts = events.firsts()
        recent = {}
        columns = {}
        for sort, chosen in {"events": events, "new_links": firsts}.items():
            age = 1 - np.searchsorted(firsts.times, chosen.times, "right") / len(firsts.times)
            u = np.append(chosen.i, chosen.j + first_target)
            v = np.append(chosen.j + first_target, chosen.i)
            ages = np.tile(age, 2)
            for name, half_life in _HALF_LIVES.items():
                A = sparse.csr_array((0.5 ** (ages / half_life), (u, v)), (size, size))
                A.data = np.log1p(A.data)  # a hundred messages are not a hundred times one
                activity = A @ np.ones(size)
                recent[f"{sort}_{name}"] = scaled(A, 1 / (activity + 1)), A
                columns[f"{sort}_{name}"] = safe_log(activity, _LEAST)
            newest = np.ones(size)
            np.minimum.at(newest, u, ages)
            columns[f"{sort}_newest"] = safe_log(newest, _LEAST)
        columns["age"] = np.zeros(size)
        np.maximum.at(columns["age"], u, ages)
        of_nodes = Columns.of(columns).select(_OF_NODES).values
        return cls(pairs, first_target, [recent[name] for name in _RECENT], of_nodes)

    def plain(self) -> dict[str, Any]:
        """Give the fields that a pickle needs."""
        return {name: value for name, value in vars(self).items() if name != "pairs"}

    def activity(self, i: Array, j: Array) -> Array:
        """Give the log of the product of the two ends' recent events."""
        of_nodes = self.of_nodes[:, _OF_NODES.index("events_medium")]
        return of_nodes[i] + of_nodes[j + self.first_target]

    def _three_step(self, A: sparse.csr_array, i: Array, j: Array) -> Array:
        paths = Paths(sparse.csr_array(A[: self.first_target, self.first_target :]), False)
        return paths.three_step(i, j, 1 / (paths.in_degree + 1), 1 / (paths.out_degree + 1))

    def _shared_partners(self, i: Array, j: Array) -> Columns:
        recent = list(zip(_RECENT, self.recent, strict=False))
        if self.pairs.square:
            shared = {name: row_products(*factors, i, j) for name, factors in recent}
        else:  # three steps cost more, so every second table has to do
            shared = {name: self._three_step(A, i, j) for name, (_, A) in recent[::2]}
        return Columns.of({f"shared_{name}": safe_log(values) for name, values in shared.items()})

    def __call__(self, i: Array, j: Array) -> Columns:
        first, second = self.of_nodes[i], self.of_nodes[j + self.first_target]
        if self.pairs.symmetric:
            first, second = np.minimum(first, second), np.maximum(first, second)
        names = _OF_NODES[: first.shape[1]]
        ends = Columns(names, first).prefixed("first_"), Columns(names, second).prefixed("second_")
        return Columns.side_by_side([*ends, self._shared_partners(i, j)])
