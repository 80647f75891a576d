"""What the times of events say about a pair: who has been active lately, and with whom."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import Pairs
from nx_mc.network.times import Events
from nx_mc.prediction.paths import Paths, row_products, scaled
from nx_mc.prediction.stacking.features import safe_log
from nx_mc.support.arguments import Array

# Age is the share of all links that have appeared since, so nights and holidays do not count.
_HALF_LIVES = (0.03, 0.12, 0.5)
_LEAST = 1e-3


@dataclass(frozen=True, eq=False)
class TimeFeatures:
    """`recent` has two factors of decayed shared partners for each half-life and sort of event."""

    pairs: Pairs
    first_target: int
    recent: list[tuple[sparse.csr_array, sparse.csr_array]]
    of_nodes: Array

    @classmethod
    def of(cls, pairs: Pairs, events: Events) -> "TimeFeatures":
        first_target = 0 if pairs.square else pairs.shape[0]
        size, firsts = first_target + pairs.shape[1], events.firsts()
        recent, columns = [], []
        for own in (events, firsts):
            age = 1 - np.searchsorted(firsts.times, own.times, "right") / len(firsts.times)
            u = np.append(own.i, own.j + first_target)
            v = np.append(own.j + first_target, own.i)
            ages = np.tile(age, 2)
            for half_life in _HALF_LIVES:
                A = sparse.csr_array((0.5 ** (ages / half_life), (u, v)), (size, size))
                A.data = np.log1p(A.data)  # a hundred messages are not a hundred times one
                activity = A @ np.ones(size)
                recent.append((scaled(A, 1 / (activity + 1)), A))
                columns.append(safe_log(activity, _LEAST))
            newest, oldest = np.ones(size), np.zeros(size)
            np.minimum.at(newest, u, ages)
            np.maximum.at(oldest, u, ages)
            columns.append(safe_log(newest, _LEAST))
        return cls(pairs, first_target, recent, np.column_stack([*columns, oldest]))

    def plain(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "pairs"}

    def activity(self, i: Array, j: Array) -> Array:
        """The log of the product of the two ends' recent events."""
        return self.of_nodes[i, 1] + self.of_nodes[j + self.first_target, 1]

    def __call__(self, i: Array, j: Array) -> Array:
        v = j + self.first_target
        a, b = self.of_nodes[i], self.of_nodes[v]
        if self.pairs.symmetric:
            a, b = np.minimum(a, b), np.maximum(a, b)
        if self.pairs.square:
            shared = [row_products(left, right, i, v) for left, right in self.recent]
        else:
            shared = [self._three_step(right, i, j) for _, right in self.recent[::2]]
        return np.column_stack([a, b, *(safe_log(values) for values in shared)])

    def _three_step(self, A: sparse.csr_array, i: Array, j: Array) -> Array:
        paths = Paths(sparse.csr_array(A[: self.first_target, self.first_target :]), False)
        return paths.three_step(i, j, 1 / (paths.in_degree + 1), 1 / (paths.out_degree + 1))
