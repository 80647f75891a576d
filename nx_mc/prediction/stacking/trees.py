"""Boosted trees, kept and run as plain arrays."""

from dataclasses import dataclass

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.compiled import as_input, compiled

_ROWS = 8


@compiled
def _sum_of_leaves(
    X: Array, roots: Array, columns: Array, thresholds: Array, children: Array, values: Array
) -> Array:
    """Add up the leaves that each row of `X` (rows, features) reaches.

    `roots` is (trees,), `children` is (nodes, 2), and the others are (nodes,). Several rows go down
    a tree together, without branches, so that none waits for another.
    """
    total = np.zeros(len(X))
    nodes = np.zeros(_ROWS, np.uintp)
    for first in range(0, len(X), _ROWS):
        rows = X[first : first + _ROWS]
        for root in roots:
            for row in range(len(rows)):
                nodes[row] = root
            moving = columns[root] >= 0
            while moving:
                moving = False
                for row in range(len(rows)):
                    node = nodes[row]
                    above = rows[row, np.uintp(max(columns[node], 0))] > thresholds[node]
                    nodes[row] = children[node, np.uintp(above)]
                    moving |= columns[nodes[row]] >= 0
            for row in range(len(rows)):
                total[first + row] += values[nodes[row]]
    return total


@dataclass(frozen=True, eq=False)
class Trees:
    """The nodes of all trees in a row. A leaf has the column -1."""

    roots: Array
    columns: Array
    thresholds: Array
    children: Array
    values: Array
    baseline: float

    def __call__(self, X: Array) -> Array:
        itself = np.arange(len(self.columns))[:, None]  # a leaf leads to itself
        children = np.where(self.columns[:, None] < 0, itself, self.children).astype(np.uintp)
        nodes = self.roots, self.columns, self.thresholds, children, self.values
        return self.baseline + _sum_of_leaves(as_input(X, float), *map(np.array, nodes))
