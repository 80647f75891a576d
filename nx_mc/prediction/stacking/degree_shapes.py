"""What the degrees of a node's peers say about whether it lacks a link.

By Robbins's (1956) formula, a node seen with k links has lost a number in proportion to
(k + 1) n(k + 1) / n(k), where n counts the nodes by degree.
"""

import numpy as np
from scipy import sparse

from nx_mc.network.paths import inverse
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns

_BANDWIDTHS = {"robbins_narrow": 0.12, "robbins_wide": 0.35}  # over which n is smoothed, in logs
_MOST_DEGREE = 1000  # larger ones are counted as this


def _robbins(degree: Array) -> dict[str, Array]:
    """Give log n(k + 1) / n(k), smoothed and raw, and the share of the peers with fewer links."""
    degree = np.minimum(degree, _MOST_DEGREE)
    counts = np.bincount(degree, minlength=degree.max() + 3).astype(float)
    counts[0] = 0  # users' files seldom list those
    sizes = np.arange(1, len(counts) + 1)
    gaps = np.subtract.outer(np.log(sizes), np.log(sizes[1:]))
    by_degree = {}
    for name, bandwidth in _BANDWIDTHS.items():
        kernel = np.exp(-np.square(gaps / bandwidth) / 2)
        smooth = kernel @ counts[1:] / kernel.sum(axis=1) + 0.02 / sizes
        by_degree[name] = np.diff(np.log(smooth))
    by_degree["robbins_raw"] = np.log((counts[1:] + 0.7) / (counts[:-1] + 0.2))
    by_degree["degree_rank"] = (np.cumsum(counts) - counts / 2) / max(counts.sum(), 1)
    return {name: values[degree] for name, values in by_degree.items()}


def degree_shapes(A: sparse.csr_array) -> Columns:
    """Describe each row of `A` by its degree beside its peers', and by its partners' degrees."""
    degree = np.diff(A.indptr)
    is_linked = degree > 0
    peers = degree[is_linked] if A.nnz else np.ones(1)

    log_degree = np.log(np.bincount(A.indices, minlength=A.shape[1]) + 0.5)  # of the columns
    mean = A @ log_degree * inverse(degree)
    variance = np.maximum(A @ log_degree**2 * inverse(degree) - mean**2, 0)
    least = np.zeros(len(degree))
    least[is_linked] = np.minimum.reduceat(log_degree[A.indices], A.indptr[:-1][is_linked])

    shapes = _robbins(degree) | {
        "degree_over_mean": np.log((degree + 0.5) / peers.mean()),
        "degree_over_unlinked": np.log((degree + 0.5) / (A.shape[1] - degree + 0.5)),
        "degree_over_largest": np.log((degree + 0.5) / peers.max()),
        "partners_log_degree_mean": mean,
        "partners_log_degree_sd": np.sqrt(variance),
        "partners_log_degree_least": least,
        "side_unevenness": np.full(len(degree), np.log(peers.std() / peers.mean() + 0.05)),
        "side_leaf_share": np.full(len(degree), np.mean(peers == 1)),
    }
    return Columns.side_by_side([Columns.of(shapes)], np.float32)
