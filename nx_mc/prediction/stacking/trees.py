"""Boosted trees, kept and run as plain arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.compiled import as_input, compiled

_ROWS = 8


@compiled
def _sum_of_leaves(
    X: Array, roots: Array, columns: Array, thresholds: Array, children: Array, values: Array
) -> Array:
    """Several rows go down a tree together, without branches, so that none waits for another."""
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

    @classmethod
    def of(cls, booster: Any, edges: list[Array]) -> "Trees":
        """From an old pickle's scikit-learn booster, which saw each column's place in `edges`."""
        trees = [tree.nodes for (tree,) in booster._predictors]
        sizes = list(map(len, trees))
        roots = np.cumsum([0, *sizes[:-1]])
        nodes = np.concatenate(trees)
        columns = np.where(nodes["is_leaf"], -1, nodes["feature_idx"].astype(np.int64))
        thresholds = [
            np.inf if column < 0 else edges[column][int(place)]
            for column, place in zip(columns, nodes["num_threshold"], strict=True)
        ]
        children = np.column_stack([nodes["left"], nodes["right"]]).astype(np.int64)
        children += np.repeat(roots, sizes)[:, None]
        baseline = float(np.ravel(booster._baseline_prediction)[0])
        return cls(roots, columns, np.array(thresholds), children, nodes["value"].copy(), baseline)

    def __call__(self, X: Array) -> Array:
        own = np.arange(len(self.columns))[:, None]
        children = np.where(self.columns[:, None] < 0, own, self.children).astype(np.uintp)
        nodes = self.roots, self.columns, self.thresholds, children, self.values
        return self.baseline + _sum_of_leaves(as_input(X, float), *map(np.array, nodes))
