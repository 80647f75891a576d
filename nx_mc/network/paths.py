"""Weighted counts of short paths between given pairs, in bounded memory."""

from functools import cached_property

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import as_input, compiled

Rows = tuple[Array, Array, Array]  # of a sparse matrix: starts, columns and values


def rows_of(matrix: sparse.csr_array) -> Rows:
    """Give a matrix as kernels take it. It keeps those types, so that it is converted only once."""
    matrix.indptr = as_input(matrix.indptr, np.int32)
    matrix.indices = as_input(matrix.indices, np.int32)
    matrix.data = as_input(matrix.data, float)
    return matrix.indptr.view(np.uint32), matrix.indices.view(np.uint32), matrix.data


def inverse(values: Array) -> Array:
    return 1 / np.maximum(values, 1)


def scaled(matrix: sparse.csr_array, columns: Array) -> sparse.csr_array:
    """The matrix with each column multiplied by its weight."""
    data = matrix.data * columns[matrix.indices]
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


@compiled
def _row_products(left: Rows, right: Rows, i: Array, j: Array, dense: Array, found: Array) -> None:
    """Fill `found`, which is (pairs,) as `i` and `j` are.

    `dense` (columns,) starts at 0. A run of pairs with the same `i` copies that row there just
    once.
    """
    starts, columns, values = left
    their_starts, their_columns, their_values = right
    for pair in range(len(i)):
        entries = range(starts[i[pair]], starts[i[pair] + 1])
        if pair == 0 or i[pair] != i[pair - 1]:
            for entry in entries:
                dense[columns[entry]] += values[entry]
        total = 0.0
        for entry in range(their_starts[j[pair]], their_starts[j[pair] + 1]):
            total += dense[their_columns[entry]] * their_values[entry]
        found[pair] = total
        if pair + 1 < len(i) and i[pair] != i[pair + 1]:
            for entry in entries:
                dense[columns[entry]] = 0


def row_products(left: sparse.csr_array, right: sparse.csr_array, i: Array, j: Array) -> Array:
    """The dot product of row `i` of `left` and row `j` of `right`, pair by pair."""
    found = np.empty(len(i))
    ends = as_input(i, np.int64), as_input(j, np.int64)
    _row_products(rows_of(left), rows_of(right), *ends, np.zeros(left.shape[1]), found)
    return found


@compiled
def _three_steps(
    out: Rows, into: Rows, weights: tuple[Array, Array], i: Array, j: Array, found: Array
) -> None:
    """Fill `found`, which is (pairs,) as `i` and `j` are. `weights` are by column and by row.

    `i` is sorted. `walks` has the two-step paths from the present one, and `direct_links` its
    links.
    """
    starts, partners, values = out
    back_starts, holders, back_values = into
    col_weights, row_weights = weights
    walks = np.zeros(len(row_weights))
    direct_links = np.zeros(len(col_weights))
    for pair in range(len(i)):
        node = i[pair]
        end = j[pair]
        if pair == 0 or node != i[pair - 1]:
            for link in range(starts[node], starts[node + 1]):
                a = partners[link]
                direct_links[a] = values[link]
                weight = values[link] * col_weights[a]
                for back in range(back_starts[a], back_starts[a + 1]):
                    walks[holders[back]] += weight * back_values[back]
        total = 0.0
        direct = direct_links[end] * col_weights[end]
        for back in range(back_starts[end], back_starts[end + 1]):
            b = holders[back]
            if b != node:
                total += (walks[b] - direct) * row_weights[b]
        found[pair] = max(total, 0.0)
        if pair + 1 < len(i) and node != i[pair + 1]:
            for link in range(starts[node], starts[node + 1]):
                a = partners[link]
                direct_links[a] = 0
                for back in range(back_starts[a], back_starts[a + 1]):
                    walks[holders[back]] = 0


class Paths:
    """The links out of each row and into each column. Self-loops are left out."""

    def __init__(self, out: sparse.csr_array, symmetric: bool) -> None:
        self.out = out
        self.symmetric = symmetric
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
        """For each row, and each column, the number of other links that its neighbours have."""
        return self.out @ (self.in_degree - 1), self.into @ (self.out_degree - 1)

    def without_hubs(self, most: int) -> "Paths":
        """Drop the links of nodes that have over `most`: paths through those cost their square."""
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
        order = np.argsort(i, kind="stable")
        weights = as_input(col_weights, float), as_input(row_weights, float)
        ends = as_input(i[order], np.int64), as_input(j[order], np.int64)
        found, result = np.empty((2, len(i)))
        _three_steps(rows_of(self.out), rows_of(self.into), weights, *ends, found)
        result[order] = found
        return result
