"""What the degrees of a node's peers say about whether it lacks a link.

By Robbins's (1956) formula, a node seen with k links has lost a number in proportion to
(k + 1) n(k + 1) / n(k), where n counts the nodes by degree.
"""

import numpy as np
from scipy import sparse

from nx_mc.prediction.paths import inverse
from nx_mc.support.arguments import Array

_BANDWIDTHS = (0.12, 0.35)  # over which n is smoothed, in log degree
_MOST_DEGREE = 1000  # larger ones are counted as this


def _robbins(degree: Array) -> list[Array]:
    """log n(k + 1) / n(k), smoothed and raw; and the share of the peers with fewer links."""
    degree = np.minimum(degree, _MOST_DEGREE)
    counts = np.bincount(degree, minlength=degree.max() + 3).astype(float)
    counts[0] = 0  # users' files seldom list those
    sizes = np.arange(1, len(counts) + 1)
    gaps = np.subtract.outer(np.log(sizes), np.log(sizes[1:]))
    columns = []
    for bandwidth in _BANDWIDTHS:
        kernel = np.exp(-np.square(gaps / bandwidth) / 2)
        smooth = kernel @ counts[1:] / kernel.sum(axis=1) + 0.02 / sizes
        columns.append(np.diff(np.log(smooth)))
    columns.append(np.log((counts[1:] + 0.7) / (counts[:-1] + 0.2)))
    columns.append((np.cumsum(counts) - counts / 2) / max(counts.sum(), 1))
    return [column[degree] for column in columns]


def degree_shapes(A: sparse.csr_array) -> Array:
    """A row for each row of `A`: its degree beside its peers', and its partners' degrees."""
    degree = np.diff(A.indptr)
    linked = degree[degree > 0] if A.nnz else np.ones(1)
    scales = [linked.mean(), A.shape[1] - degree + 0.5, linked.max()]
    relative = [np.log((degree + 0.5) / scale) for scale in scales]

    theirs = np.log(np.bincount(A.indices, minlength=A.shape[1]) + 0.5)
    mean = A @ theirs * inverse(degree)
    spread = np.sqrt(np.maximum(A @ theirs**2 * inverse(degree) - mean**2, 0))
    least = np.zeros(len(degree))
    least[degree > 0] = np.minimum.reduceat(theirs[A.indices], A.indptr[:-1][degree > 0])

    unevenness = np.full(len(degree), np.log(linked.std() / linked.mean() + 0.05))
    lone_share = np.full(len(degree), np.mean(linked == 1))
    columns = [*_robbins(degree), *relative, mean, spread, least, unevenness, lone_share]
    return np.column_stack(columns).astype(np.float32)
