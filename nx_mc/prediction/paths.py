"""Weighted counts of short paths between given pairs, in bounded memory."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains

_ENTRIES = 2**20  # stored entries of a temporary matrix
_DENSE_CELLS = 2**22  # a temporary matrix this small is quicker to look up when dense


def by_cost(costs: Array) -> Iterator[slice]:
    """Runs of consecutive items that each cost about `_ENTRIES`."""
    starts = np.flatnonzero(np.diff(np.cumsum(costs, dtype=np.int64) // _ENTRIES, prepend=-1))
    return (slice(a, b) for a, b in pairwise([*starts.tolist(), len(costs)]))


def inverse(values: Array) -> Array:
    return 1 / np.maximum(values, 1)


def scaled(matrix: sparse.csr_array, columns: Array) -> sparse.csr_array:
    """The matrix with each column multiplied by its weight."""
    data = matrix.data * columns[matrix.indices]
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def row_products(left: sparse.csr_array, right: sparse.csr_array, i: Array, j: Array) -> Array:
    """The dot product of row `i` of `left` and row `j` of `right`, pair by pair."""
    result = np.empty(len(i))
    ones = np.ones(left.shape[1], dtype=np.result_type(left.dtype, right.dtype))
    sizes = left.indptr[i + 1] - left.indptr[i] + right.indptr[j + 1] - right.indptr[j]
    for part in by_cost(sizes):
        result[part] = left[i[part]].multiply(right[j[part]]) @ ones
    return result


def entries(matrix: sparse.csr_array, i: Array, j: Array) -> Array:
    """The values at the given cells."""
    height, width = matrix.shape
    if height * width <= _DENSE_CELLS:
        return matrix.toarray()[i, j]
    matrix.sort_indices()
    codes = (
        np.repeat(np.arange(height, dtype=np.int64) * width, np.diff(matrix.indptr))
        + matrix.indices
    )
    wanted = i.astype(np.int64) * width + j
    found, result = contains(codes, wanted), np.zeros(len(i), dtype=matrix.dtype)
    result[found] = matrix.data[np.searchsorted(codes, wanted[found])]
    return result


class Paths:
    """The links out of each row and into each column. Self-loops are left out."""

    def __init__(self, out: sparse.csr_array, symmetric: bool) -> None:
        self.out, self.symmetric = out, symmetric
        self.out_degree = np.diff(out.indptr).astype(np.int64)
        self.in_degree = np.bincount(out.indices, minlength=out.shape[1]).astype(np.int64)

    @classmethod
    def of(cls, pairs: Pairs) -> "Paths":
        out = pairs.adjacency
        if pairs.self_loops:
            out = sparse.csr_array(out - sparse.diags(out.diagonal()))
            out.eliminate_zeros()
        return cls(out, pairs.symmetric)

    @cached_property
    def into(self) -> sparse.csr_array:
        return self.out if self.symmetric else sparse.csr_array(self.out.T)

    @cached_property
    def onward(self) -> tuple[Array, Array]:
        """For each row, and each column, how many other links its neighbours have."""
        return self.out @ (self.in_degree - 1), self.into @ (self.out_degree - 1)

    def without_hubs(self, most: int) -> "Paths":
        """Without the links of nodes that have over `most`: paths through those cost their
        square."""
        rows = sparse.diags(1.0 * (self.out_degree <= most))
        out = sparse.csr_array(rows @ scaled(self.out, self.in_degree <= most))
        out.eliminate_zeros()
        out.sort_indices()
        return Paths(out, self.symmetric)

    def two_step(self, i: Array, j: Array, weights: Array) -> Array:
        """The sum of `weights[w]` over i -> w -> j."""
        return row_products(scaled(self.out, weights), self.into, i, j)

    def three_step(self, i: Array, j: Array, col_weights: Array, row_weights: Array) -> Array:
        """The sum of `col_weights[a] * row_weights[b]` over i -> a <- b -> j, b != i, a != j."""
        first, second = scaled(self.out, col_weights), scaled(self.into, row_weights)
        result = np.zeros(len(i))
        order = np.argsort(i, kind="stable")
        fresh = np.diff(i[order], prepend=-1) > 0
        costs = fresh * (self.out @ self.in_degree)[i[order]] + self.in_degree[j[order]]
        for part in by_cost(costs):
            chosen = order[part]
            rows, row = np.unique(i[chosen], return_inverse=True)
            last = self.into[j[chosen]]
            pair = np.repeat(np.arange(len(chosen)), np.diff(last.indptr))
            b, start, end = last.indices, i[chosen][pair], j[chosen][pair]
            walks = entries(first[rows] @ second, row[pair], b)
            linked = entries(self.out[rows], row, j[chosen])
            walks -= linked[pair] * col_weights[end] * row_weights[b]
            result[chosen] = np.bincount(pair, walks * (b != start), len(chosen))
        return np.maximum(result, 0)
