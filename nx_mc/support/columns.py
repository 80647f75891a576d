"""A matrix whose columns have names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nx_mc.support.arguments import Array


@dataclass(frozen=True, eq=False)
class Columns:
    """Features by name. `values` has a row for each case, and a column for each of the `names`.

    Whatever is learnt from features keeps their names, and asks for them by name. So features can
    be added and reordered freely, but a changed formula needs a new name.
    """

    names: tuple[str, ...]
    values: Array

    def __post_init__(self) -> None:
        assert self.values.shape[1] == len(self.names) == len(set(self.names)), self.names

    @classmethod
    def of(cls, columns: Mapping[str, Any]) -> "Columns":
        return cls(tuple(columns), np.column_stack(list(columns.values())))

    @classmethod
    def side_by_side(cls, parts: Iterable["Columns"], dtype: Any = None) -> "Columns":
        """Join different features of the same cases."""
        parts = list(parts)
        names = tuple(name for part in parts for name in part.names)
        return cls(names, np.concatenate([part.values for part in parts], axis=1, dtype=dtype))

    @classmethod
    def stacked(cls, parts: Sequence["Columns"]) -> "Columns":
        """Join the same features of different cases."""
        names = parts[0].names
        return cls(names, np.concatenate([part.select(names).values for part in parts]))

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    def column(self, name: str) -> Array:
        return self.values[:, self._places[name]]

    def select(self, names: Iterable[str]) -> "Columns":
        """Give these features, in this order."""
        names = tuple(names)
        if names == self.names:
            return self
        return Columns(names, self.values.take([self._places[name] for name in names], axis=1))

    def rows(self, chosen: Array | slice) -> "Columns":
        return Columns(self.names, self.values[chosen])

    def prefixed(self, prefix: str) -> "Columns":
        return Columns(tuple(prefix + name for name in self.names), self.values)

    def repeated(self, count: int) -> "Columns":
        """Repeat a single row, without copying it."""
        return Columns(self.names, np.broadcast_to(self.values, (count, len(self.names))))
