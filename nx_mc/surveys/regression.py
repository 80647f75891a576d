"""Chances from groups of clues, by a logistic regression whose parts are the reasons."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.logistic import fit_logistic
from nx_mc.support.pickling import Plain

# By reason, tables that broadcast to (sources, targets). The first of all is a guess at the log
# odds.
Clues: TypeAlias = dict[str, list[Array]]
_NON_LINKS = 4000  # examples taken from one table


def of_ends(sources: Sequence[Array], targets: Sequence[Array], symmetric: bool) -> list[Array]:
    """Sums, and differences that are halved as the sides are expected to act alike."""
    found = []
    for a, b in zip(sources, targets, strict=True):
        gap = (a[:, None] - b) / 2
        found += [a[:, None] + b, np.abs(gap) if symmetric else gap]
    return found


def _columns(clues: Clues, i: Array, j: Array) -> Array:
    tables = np.broadcast_arrays(*(table for own in clues.values() for table in own))
    return np.column_stack([table[i, j] for table in tables])


def examples(clues: Clues, asked: Array, linked: Array, rng: np.random.Generator) -> Array:
    """Of the pairs `asked` about, rows of whether it is linked, a weight, and the clues."""
    others = np.argwhere(asked & ~linked)
    some = others[thinned(np.arange(len(others)), _NON_LINKS, rng)]
    i, j = np.vstack([np.argwhere(asked & linked), some]).T
    weight = np.where(linked[i, j], 1, len(others) / max(len(some), 1))
    return np.column_stack([linked[i, j], weight, _columns(clues, i, j)])


@dataclass(frozen=True, eq=False)
class Chances(Plain):
    """Clues count only as far as the examples reached, but for the guess."""

    intercept: float
    slopes: Array
    centre: Array
    bounds: Array

    @classmethod
    def fit(cls, rows: Array, ridge: float) -> "Chances":
        """With few `examples`, it stays near the guess."""
        linked, weight, X = rows[:, 0], rows[:, 1], rows[:, 2:]
        slopes, bounds = np.eye(X.shape[1])[0], np.zeros((2, X.shape[1]))
        if not 0 < linked.sum() < len(linked):
            return cls(0.0, slopes, 0 * slopes, bounds)
        centre, spread = np.average(X, 0, weight), X.std(axis=0) + 0.05
        found = fit_logistic((X - centre) / spread, linked, weight, ridge, X[:, 0]).coefficients
        bounds = np.stack([X.min(axis=0) - spread, X.max(axis=0) + spread])
        return cls(float(found[0] + centre[0]), slopes + found[1:] / spread, centre, bounds)

    def parts(self, clues: Clues) -> dict[str, Array]:
        """What each reason adds to the intercept."""
        found, column = {}, 0
        for reason, tables in clues.items():
            found[reason] = np.zeros(())
            for table in tables:
                held = np.clip(table, *self.bounds[:, column]) if column else table
                found[reason] = found[reason] + self.slopes[column] * (held - self.centre[column])
                column += 1
        return found

    def __call__(self, clues: Clues) -> Array:
        """The log odds."""
        return np.asarray(self.intercept + sum(self.parts(clues).values()))
