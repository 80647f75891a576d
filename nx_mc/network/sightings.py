"""Several surveys of one network: which nodes each had, and which links it saw."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.network.terms import PairValues
from nx_mc.support.arguments import Array


def _no_rows() -> Array:
    return np.empty((3, 0), np.int64)


@dataclass(frozen=True, eq=False)
class Sightings(PairValues):
    """The records of several surveys, by node numbers.

    As values, it gives the independent trials that a pair's meetings are worth.

    A *record* is a link in one survey; a symmetric one is listed both ways round. A node's `effort`
    is 0 where it was absent, and a meeting counts for the product of its two ends'. `clumping` is
    the correlation of a pair's outcomes, beyond the model: the pair's own effect.
    """

    effort: Array  # (as source and as target, nodes, surveys)
    ends: Array  # (2, records)
    survey: Array
    weights: Array
    clumping: float = 0.0
    # Rows of two nodes and a survey that had both, but did not examine their pair.
    unexamined: Array = field(default_factory=_no_rows)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"unexamined": _no_rows()} | state)  # release 0.3 lacks that field

    @property
    def count(self) -> int:
        return int(self.effort.shape[2])

    @cached_property
    def present(self) -> Array:
        return self.effort[0] > 0

    def of_surveys(self, kept: Array) -> "Sightings":
        """`kept` has a truth value for each survey."""
        is_kept = kept[self.survey]
        number = np.cumsum(kept) - 1
        u, v, survey = self.unexamined[:, kept[self.unexamined[2]]]
        return replace(
            self,
            effort=self.effort[..., kept],
            ends=self.ends[:, is_kept],
            survey=number[self.survey[is_kept]],
            weights=self.weights[is_kept],
            unexamined=np.stack([u, v, number[survey]]),
        )

    def sums(self, values: Array | float, u: Array, v: Array) -> Array:
        """Add up a value for each record, over the records of each pair."""
        size = len(self.present)
        values = np.broadcast_to(values, len(self.survey))
        return sparse.coo_array((values, tuple(self.ends)), (size, size)).toarray()[u, v]

    @cached_property
    def _exposure(self) -> Array:
        everyone = np.arange(len(self.present))
        seen = self.sums(np.ones(1, np.float32), everyone[:, None], everyone)
        exposure = self.effort[0] @ self.effort[1].T
        u, v, survey = self.unexamined
        np.subtract.at(exposure, (u, v), self.effort[0, u, survey] * self.effort[1, v, survey])
        return np.maximum(exposure, seen)

    def _worth(self, u: Array, v: Array) -> Array:
        """Give the worth of each meeting: one over the design effect (Kish 1965)."""
        return 1 / (1 + self.clumping * np.maximum(self._exposure[u, v] - 1, 0))

    def __call__(self, u: Array, v: Array) -> Array:
        return self._exposure[u, v] * self._worth(u, v)

    def outcomes(self, u: Array, v: Array, counts: bool) -> tuple[Array, tuple[Array, Array]]:
        """Give these links' sums over their trials, and each count with its frequency."""
        worth = np.zeros(self._exposure.shape)
        worth[u, v] = self._worth(u, v)
        values, places = np.unique(self.weights, return_inverse=True)
        tally = values, np.bincount(places, worth[tuple(self.ends)])
        return self.sums(self.weights if counts else 1.0, u, v) * worth[u, v], tally

    def numbers(self) -> Array:
        return self.effort

    def among(self, kept: Array) -> "Sightings":
        """The nodes with these numbers, in that order."""
        number = np.full(len(self.present), -1)
        number[kept] = np.arange(len(kept))
        is_kept = (number[self.ends] >= 0).all(axis=0)
        u, v, survey = self.unexamined[:, (number[self.unexamined[:2]] >= 0).all(axis=0)]
        return replace(
            self,
            effort=self.effort[:, kept],
            ends=number[self.ends[:, is_kept]],
            survey=self.survey[is_kept],
            weights=self.weights[is_kept],
            unexamined=np.stack([number[u], number[v], survey]),
        )

    def stored(self) -> dict[str, Any]:
        """Give the sightings as JSON."""
        where = np.nonzero(self.present)
        lists = (
            np.stack(where),
            self.effort[:, where[0], where[1]],
            self.ends,
            self.survey,
            self.weights,
        )
        return {
            "shape": self.effort.shape,
            "lists": [x.tolist() for x in lists],
            "clumping": self.clumping,
            "unexamined": self.unexamined.tolist(),
        }

    @classmethod
    def restored(cls, details: dict[str, Any]) -> "Sightings":
        where, values, ends, survey, weights = map(np.array, details["lists"])
        effort = np.zeros(details["shape"], np.float32)
        effort[:, where[0], where[1]] = values
        unexamined = np.array(details.get("unexamined", _no_rows()), np.int64)
        return cls(effort, ends, survey, weights, details["clumping"], unexamined)
