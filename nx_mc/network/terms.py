"""Pair covariates as functions of node numbers, in memory linear in the nodes where possible."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains
from nx_mc.support.errors import InputError
from nx_mc.support.pickling import Plain

_WIDEST_OFFSET = 40.0  # so one pair would get 2e17 times the effort of another
_OF_ENDS: dict[str, Callable[[Array, Array], Array]] = {  # each keeps a NaN
    "sum": np.add,
    "product": np.multiply,
    "difference": lambda a, b: np.abs(a - b),
    "same": lambda a, b: 1 - np.sign(np.abs(a - b)),
    "exceeds": lambda a, b: np.heaviside(a - b, 0),
}


def check_offset_range(width: float) -> None:
    """Refuse an offset whose values differ by so much that they cannot be logarithms."""
    if width > _WIDEST_OFFSET:
        raise InputError(
            f"The values of offset= differ by {width:,.0f}, but an offset is the logarithm of an "
            "effort. Take the log, as in Source('hours', log=True)."
        )


class PairValues(Plain, ABC):
    @abstractmethod
    def __call__(self, u: Array, v: Array) -> Array:
        """The value of each pair; `u` and `v` are broadcast."""

    @abstractmethod
    def numbers(self) -> Array:
        """Give all that the values rest on, to tell whether they have changed."""


@dataclass(frozen=True, eq=False)
class EndValues(PairValues):
    """A function of a value at each end.

    That is their "sum", "product" or absolute "difference", or whether they are the "same", or the
    source's "exceeds" the target's. A pair with an end whose value is NaN gets `usual`.
    """

    how: str
    source: Array
    target: Array
    usual: float | None = None

    def __call__(self, u: Array, v: Array) -> Array:
        a, b = self.source.take(u), self.target.take(v)
        values = _OF_ENDS[self.how](a, b)
        return values if self.usual is None else np.where(np.isnan(values), self.usual, values)

    def numbers(self) -> Array:
        return np.nan_to_num(np.concatenate([self.source, self.target]), nan=np.pi)


@dataclass(frozen=True, eq=False)
class ReverseArcs(PairValues):
    """Stands for 1 where the reverse arc exists. Each network fills in its own links."""

    def __call__(self, u: Array, v: Array) -> Array:
        raise NotImplementedError

    def numbers(self) -> Array:
        return np.empty(0)


@dataclass(frozen=True, eq=False)
class TableValues(PairValues):
    """A source-by-target matrix, and each node's row or column in it."""

    matrix: Array
    place: Array

    def __call__(self, u: Array, v: Array) -> Array:
        return self.matrix[self.place[u], self.place[v]]

    def numbers(self) -> Array:
        return self.matrix


@dataclass(frozen=True, eq=False)
class LinkValues(PairValues):
    """1 for the pairs whose code `u * size + v` is among the sorted `codes`."""

    codes: Array
    size: int

    def __call__(self, u: Array, v: Array) -> Array:
        return contains(self.codes, u.astype(np.int64) * self.size + v).astype(float)

    def numbers(self) -> Array:
        return np.stack(np.divmod(self.codes, self.size)).astype(float)


@dataclass(frozen=True, eq=False)
class Term(Plain):
    """A named pair covariate. `rows` and `cols` lead from cells to the numbers `values` takes."""

    name: Any
    recipe: Any  # what the user gave, if it can be applied to other nodes; else None
    values: PairValues
    rows: Array
    cols: Array
    is_offset: bool = False  # its coefficient is 1

    def __call__(self, i: Array, j: Array) -> Array:
        return self.values(self.rows.take(i), self.cols.take(j))

    def take(self, rows: Array, cols: Array) -> "Term":
        return replace(self, rows=self.rows[rows], cols=self.cols[cols])
