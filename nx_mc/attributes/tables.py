"""Values that the user gives pair by pair, matched to nodes by label."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from nx_mc.network.pair_lists import named_ends
from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.pickling import Plain
from nx_mc.support.values import is_missing, is_table, spelling

MOST_CELLS = 100_000_000  # 800 MB


def _floats(values: Any, what: str) -> Array:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        cells = np.array(values, dtype=object)
        try:
            numbers = np.array([np.nan if is_missing(x) else float(x) for x in cells.flat])
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{what} holds a value that is no number ({error}). If its first column has the "
                "labels, make that the index, as with pd.read_csv(path, index_col=0)."
            ) from None
        numbers = numbers.reshape(cells.shape)
    if np.isinf(numbers).any():
        raise InputError(f"{what} holds an infinite value. Correct it.")
    return numbers


def _numbering(labels: Iterable[Any], what: str) -> dict[Any, int]:
    number: dict[Any, int] = {}
    for k, label in enumerate(labels):
        if number.setdefault(label, k) != k:
            raise InputError(f"{what} has the label {label!r} twice. Keep one.")
    return number


def _places(number: Mapping[Any, int], nodes: Sequence[Node]) -> Array:
    """Find each node's row, or -1. A file's header turns 7 into "7", so that matches too."""
    spelt = (
        {} if all(node in number for node in nodes) else {spelling(k): v for k, v in number.items()}
    )
    found = (number[n] if n in number else spelt.get(spelling(n), -1) for n in nodes)
    return np.fromiter(found, np.int64, len(nodes))


@dataclass(frozen=True, eq=False)
class LabelledTable(Plain):
    """A matrix, NaN where it has no value, and the numbers of its row and column labels."""

    matrix: Array
    rows: dict[Any, int]
    cols: dict[Any, int]

    @classmethod
    def read(cls, table: Any, what: str) -> "LabelledTable":
        """Read a DataFrame (a matrix; or source, target, value), or a mapping."""
        if is_table(table) and table.index.nlevels == 2 and table.shape[1] == 1:
            table = table.iloc[:, 0]
        if is_table(table) and table.shape[1] == 3 and (ends := named_ends(table.columns)):
            u, v, value = (table.iloc[:, k].tolist() for k in (*ends, 3 - sum(ends)))
            return cls._from_items(list(zip(zip(u, v, strict=True), value, strict=True)), what)
        if is_table(table):
            labels = (_numbering(axis.tolist(), what) for axis in (table.index, table.columns))
            return cls(_floats(table.to_numpy(), what), *labels)
        if not hasattr(table, "items"):
            raise InputError(
                f"{what} must be labelled: a DataFrame with nodes as its index and columns, or a "
                f"dict from pairs to numbers, not {type(table).__name__}."
            )
        items = list(table.items())
        if all(isinstance(row, Mapping) for _, row in items):
            items = [((u, v), value) for u, row in items for v, value in row.items()]
        return cls._from_items(items, what)

    @classmethod
    def _from_items(cls, items: list[Any], what: str) -> "LabelledTable":
        for key, _ in items:
            if not isinstance(key, tuple | frozenset) or len(key) != 2:
                raise InputError(
                    f"{what} must map pairs (u, v) to numbers, but has the key {key!r}."
                )
        ends = [tuple(key) for key, _ in items]
        rows, cols = (_numbering(dict.fromkeys(end[k] for end in ends), what) for k in (0, 1))
        refuse_above(MOST_CELLS, len(rows) * len(cols), "cells", what, "Use attributes or a graph.")
        matrix = np.full((len(rows), len(cols)), np.nan)
        values = _floats([x for _, x in items], what)
        cells = [rows[u] for u, _ in ends], [cols[v] for _, v in ends]
        matrix[cells] = values
        if (clash := np.abs(matrix[cells] - values) > 0).any():
            raise InputError(f"{what} has two values for {ends[int(clash.argmax())]!r}. Keep one.")
        return cls(matrix, rows, cols)

    def all_labels(self) -> list[Any]:
        """List the labels of the rows, and then those that only columns have."""
        columns = list(self.cols)
        return [*self.rows, *compress(columns, _places(self.rows, columns) < 0)]

    def has(self, nodes: Sequence[Node]) -> Array:
        """Mark the nodes that label both a row and a column."""
        return np.minimum(_places(self.rows, nodes), _places(self.cols, nodes)) >= 0

    def among(self, sources: Sequence[Node], targets: Sequence[Node]) -> Array:
        """The values from these nodes to those, NaN where there is none."""
        i, j = _places(self.rows, sources), _places(self.cols, targets)
        found = np.full((len(i), len(j)), np.nan)
        found[np.ix_(i >= 0, j >= 0)] = self.matrix[np.ix_(i[i >= 0], j[j >= 0])]
        return found
