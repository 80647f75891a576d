"""Steck's (2019) closed-form item model, from either side.

Regress each column of A on the others, with a ridge penalty L. With P = (A'A + L I)^-1, the score
of a non-link is -(A P)_ij / P_jj. Regressing rows instead only changes the divisor, and A P needs
just the inverse for the smaller side.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import inv

from nx_mc.network.pairs import oriented
from nx_mc.support.arguments import Array

_MOST_NODES = 2000  # on the smaller side
_MOST_CELLS = 12_000_000
_PENALTIES = (1.0, 8.0)  # times the geometric mean of the two sides' mean degrees
_DENSE = 0.03  # from this density, dense products are quicker
_SCALE = 0.01  # scores are squashed from about here on


def unsquashed(scores: Array) -> Array:
    return _SCALE * np.sinh(scores)


class Ease:
    def __init__(self, A: sparse.csr_array) -> None:
        rows, cols = A.shape
        self.available = min(rows, cols) <= _MOST_NODES and rows * cols <= _MOST_CELLS
        self.fits: list[tuple[Array, tuple[Array, Array]]] = []
        if not self.available:
            return
        tall = sparse.csr_array(A if rows >= cols else A.T, dtype=np.float32)
        if A.nnz > _DENSE * rows * cols:
            tall = tall.toarray()
        gram = sparse.csr_array(tall.T @ tall).toarray()
        for factor in _PENALTIES:
            penalty = factor * max(A.nnz / (rows * cols) ** 0.5, 1)
            P = inv(
                gram + np.float32(penalty) * np.eye(len(gram), dtype=np.float32), check_finite=False
            )
            M = tall @ P
            long = (1 - (tall * M) @ np.ones(len(P))) / penalty
            self.fits.append(
                (M, (long, np.diag(P).copy())) if rows >= cols else (M.T, (np.diag(P).copy(), long))
            )

    def scores(self, role: int, own: Array, other: Array) -> Array:
        """A column a penalty: how far the links of `own` predict one to `other`."""
        found = np.zeros((len(own), len(_PENALTIES)))
        for k, (M, divisors) in enumerate(self.fits):
            found[:, k] = -M[oriented(role, own, other)] / divisors[1 - role][other]
        return np.arcsinh(found / _SCALE)
