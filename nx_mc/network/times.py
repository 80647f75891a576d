"""When links were seen."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from math import isclose
from numbers import Real
from typing import Any, TypeGuard

import networkx as nx
import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.weights import as_weight, require_edge_attribute
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains
from nx_mc.support.errors import InputError
from nx_mc.support.values import ROW_WEIGHTS, days, is_missing


def listed_times(value: Any) -> list[Any]:
    """An edge holds one time, or several."""
    several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return list(value) if several and getattr(value, "ndim", None) != 0 else [value]


def as_time(value: Any) -> tuple[float, str]:
    """A number, and its sort: "number", "date" (in days), or "" if it is no time."""
    if type(value) in (int, float):
        return value, "number" if np.isfinite(value) else ""
    if not is_missing(value) and not isinstance(value, bool):
        if (date := days(value)) is not None:
            return date, "date"
        if isinstance(value, Real | Decimal | str):
            try:
                return as_time(float(value))
            except ValueError:
                pass
    return np.nan, ""


def is_row_list(value: Any, rows: int) -> TypeGuard[Any]:
    return isinstance(value, list | tuple | np.ndarray) and len(value) == rows


def event_weights(data: Mapping[Any, Any], weight: Hashable, events: int) -> list[float]:
    """Give the weight of each of an edge's events, from a list that it has or else evenly."""
    total = as_weight(data.get(weight, 1))
    if events > 1:
        for value in (data.get(ROW_WEIGHTS), *data.values()):
            if not is_row_list(value, events) or not set(map(type, value)) <= {int, float}:
                continue
            if min(value) >= 0 and isclose(sum(value), total):
                return list(value)
    return [total / events] * events


@dataclass(frozen=True, eq=False)
class Events:
    """The cell, time and weight of every event on an observed link, in order of time."""

    i: Array
    j: Array
    times: Array
    weights: Array

    @classmethod
    def read(cls, G: nx.Graph, network: Network, name: Hashable) -> "Events":
        require_edge_attribute(G, name, "time")
        ends = []
        times = []
        weights = list[float]()
        examples = dict[str, Any]()
        for u, v, data in G.edges(data=True):
            listed = listed_times(data.get(name)) or [None]
            weights += event_weights(data, network.weight, len(listed))
            for value in listed:
                time, sort = as_time(value)
                if not sort:
                    raise InputError(
                        f"The edge {(u, v)!r} has {value!r} as its {name!r}, so its time is missing"
                        " or unreadable. Give every edge a number, a date such as 2024-03-01, or a"
                        " list."
                    )
                examples.setdefault(sort, value)
                ends.append((network.index[u], network.index[v]))
                times.append(time)
        if len(examples) > 1:
            raise InputError(
                f"The times in {name!r} are mixed: {examples['number']!r} is a number and "
                f"{examples['date']!r} a date. Use one sort."
            )
        arcs = np.array(ends, dtype=np.int64).reshape(-1, 2).T
        values = np.array([times, weights], dtype=float)
        if network.kind == "directed" and not G.is_directed():
            arcs = np.hstack([arcs, arcs[::-1]])
            values = np.tile(values, 2)
        has_cell, i, j = network.cells(
            *(np.sort(arcs, axis=0) if network.pairs.symmetric else arcs)
        )
        events = cls(i, j, *values[:, has_cell])
        events = events.where(np.lexsort((j, i, events.times)))
        return events.where(events.weights > 0).on_links_of(network)

    def where(self, kept: Array) -> "Events":
        return Events(self.i[kept], self.j[kept], self.times[kept], self.weights[kept])

    def on_links_of(self, network: Network) -> "Events":
        return self.where(contains(network.pairs.observed, network.pairs.code(self.i, self.j)))

    def firsts(self) -> "Events":
        """The event by which each link first appeared."""
        codes = self.i * (self.j.max(initial=0) + 1) + self.j
        return self.where(np.sort(np.unique(codes, return_index=True)[1]))
