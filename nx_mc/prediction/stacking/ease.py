"""Steck's (2019) closed-form item model, EASE, from either side.

Regress each column of A on the others, with a ridge penalty L. With P = (A'A + L I)^-1, the score
of a non-link is -(A P)_ij / P_jj. Regressing rows instead only changes the divisor, and A P needs
just the inverse for the smaller side.

Where many links are missing, taking them for non-links misleads the model about every pair. So a
dense graph can be *completed*: the model is fitted again with its own best guesses filled in.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import inv

from nx_mc.network.pairs import Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns

# Each penalty is a multiple of the geometric mean of the two sides' mean degrees.
PENALTIES = {"ease_weak_ridge": 1.0, "ease_strong_ridge": 8.0}
_MOST_NODES = 2000  # on the smaller side
_MOST_CELLS = 12_000_000
_DENSE = 0.03  # from this density, dense products are quicker, and completing is worth its time
_SCALE = 0.01  # scores are squashed from about here on

PROBABLE = 0.5  # an unlinked pair that scores more is rather a missing link than a non-link
_FILLED = 0.3  # lower scores stay 0: there are so many that they would outweigh the links
_ROUNDS = 2  # with more, the guesses confirm each other
_MOST_COMPLETED_NODES = 6000


def unsquashed(scores: Array) -> Array:
    return _SCALE * np.sinh(scores)


def _precision(gram: Array, penalty: float) -> Array:
    """Give P, from A'A."""
    ridged = gram.copy()
    ridged[np.diag_indices_from(ridged)] += np.float32(penalty)
    return inv(ridged, overwrite_a=True, check_finite=False)


class Ease:
    """The fits of one adjacency matrix. A graph that is too large for them scores 0 throughout."""

    def __init__(self, A: sparse.csr_array) -> None:
        rows, cols = A.shape
        self.available = min(rows, cols) <= _MOST_NODES and rows * cols <= _MOST_CELLS
        # For each penalty: A P, and the divisors of the rows and of the columns.
        self.fits: list[tuple[Array, tuple[Array, Array]]] = []
        if not self.available:
            return
        tall = sparse.csr_array(A if rows >= cols else A.T, dtype=np.float32)
        if A.nnz > _DENSE * rows * cols:
            tall = tall.toarray()
        gram = sparse.csr_array(tall.T @ tall).toarray()
        for factor in PENALTIES.values():
            penalty = factor * max(A.nnz / (rows * cols) ** 0.5, 1)
            P = _precision(gram, penalty)
            product = tall @ P
            short_divisors = np.diag(P).copy()
            long_divisors = (1 - (tall * product) @ np.ones(len(P))) / penalty
            if rows >= cols:
                self.fits.append((product, (long_divisors, short_divisors)))
            else:
                self.fits.append((product.T, (short_divisors, long_divisors)))

    def scores(self, role: int, nodes: Array, partners: Array) -> Columns:
        """Score how far the links of each node predict one to its partner."""
        scores = np.zeros((len(nodes), len(PENALTIES)))
        for k, (product, divisors) in enumerate(self.fits):
            scores[:, k] = -product[oriented(role, nodes, partners)] / divisors[1 - role][partners]
        return Columns(tuple(PENALTIES), np.arcsinh(scores / _SCALE))


def worth_completing(pairs: Pairs) -> bool:
    nodes = pairs.shape[0]
    return nodes <= _MOST_COMPLETED_NODES and len(pairs.observed) >= _DENSE * nodes**2


def _every_cell(A: Array, penalty: float) -> Array:
    """Predict a symmetric matrix by its rows and by its columns, and give the mean of the two."""
    P = _precision(A @ A.T, penalty)
    by_rows = A - P @ A / np.diag(P)[:, None]
    np.fill_diagonal(by_rows, 0)
    return (by_rows + by_rows.T) / 2


def completed(pairs: Pairs) -> Array:
    """Score every cell of an undirected graph, between about 0 and 1."""
    links = pairs.adjacency.astype(np.float32).toarray()
    penalty = max(len(pairs.observed) / len(links), 1)
    scores = _every_cell(links, penalty)
    for _ in range(_ROUNDS):
        guesses = np.minimum(scores, 1) * (scores > _FILLED)
        scores = _every_cell(np.maximum(links, guesses), penalty)
    return scores
