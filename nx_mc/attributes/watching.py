"""Which node attributes a fit reads, and what they held.

Options reach the nodes' attributes only through `Watched`. So whatever an option reads is noted,
and a stored fit is stale once any of that has changed.
"""

import zlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.covariates import category
from nx_mc.support.arguments import Array, Node, Records
from nx_mc.support.values import days, is_missing

_ABSENT = -0.7071067811865476
_STRIDE = 0.6180339887498949  # irrational, so no two places of a vector weigh alike
_TRUTH = {"true": 1.0, "false": 0.0}


class _WatchedNode(Mapping[Any, Any]):
    def __init__(self, data: Mapping[Any, Any], names: dict[Hashable, None]) -> None:
        self._data = data
        self._names = names

    def __getitem__(self, name: Hashable) -> Any:
        self._names[name] = None
        return self._data[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)


class Watched(Mapping[Node, Mapping[Any, Any]]):
    """Nodes and their attributes, which note the name of each attribute that is asked for."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._names: dict[Hashable, None] = {}

    def __getitem__(self, node: Node) -> Mapping[Any, Any]:
        return _WatchedNode(self._records[node], self._names)

    def __iter__(self) -> Iterator[Node]:
        return iter(self._records)

    def __len__(self) -> int:
        return len(self._records)

    def marks(self, nodes: Iterable[Node]) -> dict[str, Array]:
        """Give, by name, the `marks_of` every attribute that was asked for."""
        records = [self._records[node] for node in nodes] if self._names else []
        return {str(name): marks_of(records, name) for name in self._names}


def _mark(value: Any) -> float:
    if isinstance(value, Real | np.bool_):
        return float(value) if np.isfinite(float(value)) else _ABSENT
    if is_missing(value):
        return _ABSENT
    if isinstance(value, Set):
        value = dict.fromkeys(value, 1)
    if isinstance(value, Mapping):
        return sum(sorted(_word_mark(key) * _mark(entry) for key, entry in value.items()))
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        entries = np.ravel(value.toarray() if sparse.issparse(value) else value)
        marks = entries if entries.dtype.kind in "biuf" else list(map(_mark, entries))
        weights = 1 + np.arange(len(entries)) * _STRIDE % 1
        return float(np.sum(weights * np.nan_to_num(marks, nan=_ABSENT)))
    if (date := days(value)) is not None:
        return date
    try:
        return _mark(float(_TRUTH.get(category(value), value)))
    except (TypeError, ValueError):
        return _word_mark(value)


def _word_mark(value: Any) -> float:
    return 1 + zlib.crc32(category(value).encode(errors="replace")) / 2**32


def marks_of(records: Iterable[Mapping[Any, Any]], name: Hashable) -> Array:
    """A number for each node's value, which a file keeps even if it turns numbers into text."""
    return np.array([_mark(data.get(name)) for data in records])
