"""When links were seen."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.weights import require_edge_attribute
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains
from nx_mc.support.errors import InputError
from nx_mc.support.values import days, is_missing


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


@dataclass(frozen=True, eq=False)
class Events:
    """The cell and the time of every event on an observed link, in order of time."""

    i: Array
    j: Array
    times: Array

    @classmethod
    def read(cls, G: nx.Graph, network: Network, name: Hashable) -> "Events":
        require_edge_attribute(G, name, "time")
        ends, times, examples = [], [], dict[str, Any]()
        for u, v, data in G.edges(data=True):
            for value in listed_times(data.get(name)) or [None]:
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
        arcs, when = np.array(ends, dtype=np.int64).reshape(-1, 2).T, np.array(times, dtype=float)
        if network.kind == "directed" and not G.is_directed():
            arcs, when = np.hstack([arcs, arcs[::-1]]), np.tile(when, 2)
        has_cell, i, j = network.cells(
            *(np.sort(arcs, axis=0) if network.pairs.symmetric else arcs)
        )
        order = np.lexsort((j, i, when[has_cell]))
        return cls(i[order], j[order], when[has_cell][order]).on_links_of(network)

    def where(self, kept: Array) -> "Events":
        return Events(self.i[kept], self.j[kept], self.times[kept])

    def on_links_of(self, network: Network) -> "Events":
        return self.where(contains(network.pairs.observed, network.pairs.code(self.i, self.j)))

    def firsts(self) -> "Events":
        """The event by which each link first appeared."""
        codes = self.i * (self.j.max(initial=0) + 1) + self.j
        return self.where(np.sort(np.unique(codes, return_index=True)[1]))
