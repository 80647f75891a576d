"""Pair values that say how far two nodes' seasons, ranges or sets overlap."""

from dataclasses import dataclass

import numpy as np

from nx_mc.network.terms import PairValues
from nx_mc.support.arguments import Array


@dataclass(frozen=True, eq=False)
class OverlapValues(PairValues):
    """Each end has a row. A pair with an end whose row is NaN gets `usual`.

    If they `are_intervals`, a row is a start and an end, and the value is the length in common.
    Otherwise it is the sum of the smaller entries.
    """

    are_intervals: bool
    source: Array
    target: Array
    usual: float | None = None

    def __call__(self, u: Array, v: Array) -> Array:
        if self.are_intervals:
            start = np.maximum(self.source[u, 0], self.target[v, 0])
            values = np.maximum(np.minimum(self.source[u, 1], self.target[v, 1]) - start, 0)
        else:
            values = np.zeros(np.broadcast(u, v).shape)
            for of_sources, of_targets in zip(self.source.T, self.target.T, strict=True):
                values += np.minimum(of_sources[u], of_targets[v])
        return values if self.usual is None else np.where(np.isnan(values), self.usual, values)

    def numbers(self) -> Array:
        return np.nan_to_num(np.concatenate([self.source, self.target]), nan=np.pi)
