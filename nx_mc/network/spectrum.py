"""The patterns that stand out of a network's links: leading eigenvectors, of either sign."""

from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import by_cost
from nx_mc.support.compiled import compiled
from nx_mc.support.lanes import LANES, aligned, load, padded, prefetch, repeated, store
from nx_mc.support.runtime import Map

_TASK_LINKS = 200_000
_AHEAD = 16  # links whose rows are on their way to the cache
_DENSE_NODES = 200  # up to this many, all eigenvectors are found at once
_ROUNDS = 6
_SPARE = 8  # vectors beyond those wanted, which hasten the last of those
_PROBED = 24  # eigenvalues, to see if opposites attract
_UNLIKE_SHARE = 0.14
_LEAST_DEGREE = 4
_FLAT = 1e-6  # variance, relative to the largest, below which a direction is rounding error


@compiled
def _products(
    starts: Array, partners: Array, values: Array, first: int, last: int, X: Array, found: Array
) -> None:
    """Fill some rows of `found` with a sparse matrix times `X`. Both are (nodes, whole lanes)."""
    width = X.shape[1]
    for row in range(first, last):
        for k in range(0, width, LANES):
            total = repeated(0)
            for link in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
                ahead: Any = min(np.intp(link) + _AHEAD, len(partners) - 1)
                prefetch(X, partners[ahead] * width + k)
                total += load(X, partners[link] * width + k) * values[link]
            store(found, row * width + k, total)


class Operator:
    """A sparse matrix that multiplies rows of whole lanes."""

    def __init__(self, A: sparse.csr_array, parallel_map: Map = map) -> None:
        self._arrays = A.indptr.astype(np.int64), A.indices.astype(np.int32), A.data.astype("f")
        self._tasks = by_cost(np.diff(A.indptr) + 1, _TASK_LINKS)
        self._parallel_map = parallel_map

    def __call__(self, X: Array, found: Array) -> Array:
        def work(rows: slice) -> None:
            _products(*self._arrays, rows.start, rows.stop, X, found)

        list(self._parallel_map(work, self._tasks))
        return found


def whitening(X: Array) -> Array | None:
    """The matrix that makes the columns orthonormal, widest first; None if they have vanished."""
    squares, axes = np.linalg.eigh((X.T @ X).astype(float))
    if squares[-1] < len(X) * _FLAT**3:
        return None
    return (axes / np.sqrt(np.maximum(squares, _FLAT * squares[-1])))[:, ::-1].astype(np.float32)


def leading(A: sparse.csr_array, count: int, parallel_map: Map = map) -> tuple[Array, Array]:
    """Approximate a symmetric matrix's eigenvalues of the largest size, and their vectors.

    By subspace iteration, which unlike an eigensolver cannot fail.
    """
    if A.shape[0] <= max(_DENSE_NODES, 2 * count):
        values, vectors = np.linalg.eigh(A.toarray())
    else:
        times = Operator(A, parallel_map)
        X, Y = aligned(2, A.shape[0], padded(count + _SPARE))
        np.random.default_rng(0).standard_normal(dtype=np.float32, out=X)
        for _ in range(_ROUNDS):
            turn = whitening(times(times(X, Y), X))
            X[:] = 0 if turn is None else X @ turn
        values, turn = np.linalg.eigh((X.T @ times(X, Y)).astype(float))
        vectors = X @ turn.astype(np.float32)
    order = np.argsort(-np.abs(values), kind="stable")[:count]
    return values[order], vectors[:, order]


def beyond_noise(A: sparse.csr_array, count: int, parallel_map: Map = map) -> tuple[Array, Array]:
    """Give `leading` on a scale where a graph that is random but for its degrees stays within ±1.

    That is where the Bethe Hessian turns negative (Saade, Krzakala and Zdeborová 2014). Only the
    eigenvalue of the degrees themselves exceeds it.
    """
    degree = np.diff(A.indptr).astype(float)
    excess = max(degree @ degree / max(degree.sum(), 1) - 1, 1.01)
    scale = sparse.diags(excess**0.25 / np.sqrt(excess - 1 + degree))
    values, vectors = leading(sparse.csr_array(scale @ A @ scale), count, parallel_map)
    return values, scale @ vectors


def opposites_attract(pairs: Pairs) -> bool:
    """Whether patterns in which unlike nodes link are a good part of those that stand out.

    Where only like links to like, a few faint ones still arise around the hubs.
    """
    if not pairs.symmetric or len(pairs.observed) < _LEAST_DEGREE * pairs.shape[0]:
        return False
    values = beyond_noise(pairs.adjacency, _PROBED)[0]
    excess = np.maximum(np.abs(np.delete(values, values.argmax())) - 1, 0)
    unlike = excess @ (np.delete(values, values.argmax()) < 0)
    return bool(unlike > _UNLIKE_SHARE * excess.sum() + 1e-2)
