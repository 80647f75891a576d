"""Cutting, thinning and searching arrays."""

from itertools import pairwise

import numpy as np

from nx_mc.support.arguments import Array


def cuts(length: int, most: int) -> list[slice]:
    """Split `range(length)` evenly into slices of at most `most`."""
    if 0 < length <= most:
        return [slice(0, length)]
    edges = np.linspace(0, length, -(-length // most) + 1).astype(int).tolist()
    return [slice(a, b) for a, b in pairwise(edges)]


def by_cost(costs: Array, budget: int = 2**20) -> list[slice]:
    """Runs of consecutive items that each cost about so much."""
    starts = np.flatnonzero(np.diff(np.cumsum(costs, dtype=np.int64) // budget, prepend=-1))
    return [slice(a, b) for a, b in pairwise([*starts.tolist(), len(costs)])]


def thinned(rows: Array, most: int, rng: np.random.Generator) -> Array:
    """Give all the rows, or a random sample of `most` of them."""
    return rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))


def contains(ordered: Array, values: Array) -> Array:
    """Mark the `values` that occur in the sorted array `ordered`."""
    if not len(ordered):
        return np.zeros(np.shape(values), dtype=bool)
    return ordered[np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)] == values
