"""The independent records behind a graph's counts: its sites or rounds, its dates, or its rows.

Visits come in clumps. One bee that probes five flowers makes a count of 5 and is no surer a sign of
the link than a count of 1. So rare links are counted by the records that saw them, where the edges
list those.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.network.times import as_time, event_weights, listed_times
from nx_mc.support.arguments import Array
from nx_mc.support.values import ROW_WEIGHTS, is_null

SURVEY, TIME, ROWS = "survey", "time", "rows"  # the first two are what `read_graph` fills
_LEAST_REPEATED = 0.1  # of the links; if fewer have several rows, those are duplicates
_MOST_CELLS = 20_000_000  # nodes times units; with more, each row stands alone


def listed_surveys(value: Any) -> list[Any]:
    """An edge or a node holds one label, or several. A tuple is one."""
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    return list(value) if isinstance(value, list | np.ndarray) else [value]


def _day(value: Any) -> Hashable:
    time, sort = as_time(value)
    return None if not sort else np.floor(time) if sort == "date" else time


def _units(data: Mapping[Any, Any], sort: str) -> list[Hashable]:
    """Label each of an edge's rows by its unit of fieldwork. None says that it has none."""
    if sort == SURVEY:
        labels = listed_surveys(data.get(SURVEY))
        return [None if is_null(label) else repr(label) for label in labels] or [None]
    if sort == TIME:
        return list(map(_day, listed_times(data.get(TIME)))) or [None]
    rows = data.get(ROW_WEIGHTS)
    return [(id(data), row) for row in range(len(rows) if isinstance(rows, list) else 1)]


@dataclass(frozen=True, eq=False)
class FieldRecords:
    """The rows of a graph, in the order of its edges, by node numbers.

    `sort` says what a `unit` is: a survey, a time, or a row by itself.
    """

    sort: str
    ends: Array  # (2, rows)
    unit: Array
    weights: Array

    @classmethod
    def _of(cls, G: nx.Graph, network: Network, sort: str) -> "FieldRecords | None":
        numbers: dict[Hashable, int] = {}
        rows = []
        weights = []
        for u, v, data in G.edges(data=True):
            units = _units(data, sort)
            if None in units:
                return None
            ends = network.index[u], network.index[v]
            rows += [(*ends, numbers.setdefault(unit, len(numbers))) for unit in units]
            weights += event_weights(data, network.weight or "weight", len(units))
        u, v, unit = np.array(rows, np.int64).reshape(-1, 3).T
        return cls(sort, np.stack([u, v]), unit, np.array(weights, float))

    @classmethod
    def read(cls, G: nx.Graph, network: Network) -> "FieldRecords | None":
        """Read the coarsest units that the edges name, if there are several and links recur."""
        for sort in (SURVEY, TIME, ROWS):
            records = cls._of(G, network, sort)
            if records is None or not records.unit.any():
                continue
            times_seen = np.bincount(records.by_link(network)[0])
            has_room = len(network.nodes) * records.count <= _MOST_CELLS
            is_plausible = sort == SURVEY and times_seen.max(initial=0) > 1
            if (has_room or sort == ROWS) and (is_plausible or _recur(times_seen)):
                return records
        return None

    @property
    def count(self) -> int:
        return int(self.unit.max()) + 1

    def by_link(self, network: Network) -> tuple[Array, Array]:
        """List each link's units once: the link's place in `pairs.links`, and the unit."""
        pairs = network.pairs
        has_cell, i, j = network.cells(
            *(np.sort(self.ends, axis=0) if pairs.symmetric else self.ends)
        )
        codes = pairs.code(*pairs.links)
        link = np.minimum(np.searchsorted(codes, pairs.code(i, j)), len(codes) - 1)
        is_seen = (codes[link] == pairs.code(i, j)) & (self.weights[has_cell] > 0)
        link, unit = np.divmod(
            np.unique((link * self.count + self.unit[has_cell])[is_seen]), self.count
        )
        return link, unit

    def times_seen(self, network: Network) -> Array:
        """Count the units that saw each of `pairs.links`."""
        links = len(network.pairs.links[0])
        return np.maximum(np.bincount(self.by_link(network)[0], minlength=links), 1)

    def as_sightings(self, network: Network) -> Sightings:
        link, unit = self.by_link(network)
        ends = network.numbers(*network.pairs.links)[:, link]
        effort = np.zeros((1, len(network.nodes), self.count), np.float32)
        effort[0, ends, unit] = 1
        return Sightings(effort, ends, unit, np.ones(len(unit)))

    def by_edge(self, G: nx.Graph, values: Array) -> Iterator[list[Any]]:
        """Cut a value for each row into a list for each edge of the graph, or of a copy of it."""
        rows = iter(values.tolist())
        for *_, data in G.edges(data=True):
            yield [next(rows) for _ in _units(data, self.sort)]


def _recur(times_seen: Array) -> bool:
    return bool(len(times_seen)) and float(np.mean(times_seen > 1)) >= _LEAST_REPEATED
