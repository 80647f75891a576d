"""Cutting, thinning and searching arrays."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from nx_mc.support.arguments import Array


def cuts(length: int, most: int) -> list[slice]:
    """Split `range(length)` evenly into slices of at most `most`."""
    edges = np.linspace(0, length, -(-length // most) + 1).astype(int).tolist()
    return [slice(a, b) for a, b in pairwise(edges)]


def thinned(rows: Array, most: int, rng: np.random.Generator) -> Array:
    """All the rows, or a random sample of `most` of them."""
    return rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))


def contains(ordered: Array, values: Array) -> Array:
    """Which of `values` occur in the sorted array `ordered`."""
    if not len(ordered):
        return np.zeros(np.shape(values), dtype=bool)
    return ordered[np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)] == values


def best_of(scores: Array, k: int, ties: Array | None = None) -> Array:
    """The places of the `k` highest scores, the best first."""
    return best_by_group(np.zeros(len(scores), np.int64), scores, k, ties)


def nearest(similarity: Array, k: int) -> sparse.csr_array:
    """Each row's `k` largest similarities, and 0 for the others."""
    k = min(k, similarity.shape[1])
    columns = np.argpartition(-similarity, k - 1, axis=1)[:, :k]
    values = np.take_along_axis(similarity, columns, axis=1)
    starts = k * np.arange(len(similarity) + 1)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), similarity.shape)


def best_by_group(groups: Array, scores: Array, k: int, ties: Array | None = None) -> Array:
    """The places of each group's `k` highest scores, group by group, the best first."""
    order = np.lexsort((-scores, groups) if ties is None else (ties, -scores, groups))
    ordered = groups[order]
    return order[np.arange(len(order)) - np.searchsorted(ordered, ordered) < k]
