"""A dense graph's links, predicted from a matrix in which the likely missing ones are filled in.

Where many links are missing, taking them for non-links misleads a predictor about every pair. So
the item model of `ease` is fitted again with its own best guesses in their place.
"""

import numpy as np
from scipy.linalg import inv

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

PROBABLE = 0.5  # an unlinked pair that scores more is rather a missing link than a non-link
_FILLED = 0.3  # lower scores stay 0: there are so many that they would outweigh the links
_ROUNDS = 2  # with more, the guesses confirm each other
_LEAST_DENSITY = 0.03
_MOST_NODES = 6000


def worth_completing(pairs: Pairs) -> bool:
    nodes = pairs.shape[0]
    return nodes <= _MOST_NODES and len(pairs.observed) >= _LEAST_DENSITY * nodes**2


def _predicted(A: Array, penalty: float) -> Array:
    """Each row by ridge regression on the others, and likewise each column: the mean of the two."""
    gram = A @ A.T
    gram[np.diag_indices_from(gram)] += penalty
    inverse = inv(gram, overwrite_a=True, check_finite=False)
    by_rows = A - inverse @ A / np.diag(inverse)[:, None]
    np.fill_diagonal(by_rows, 0)
    return (by_rows + by_rows.T) / 2


class Completion:
    """Of an undirected graph. Scores lie about between 0 and 1."""

    def __init__(self, pairs: Pairs) -> None:
        links = pairs.adjacency.astype(np.float32).toarray()
        penalty = max(len(pairs.observed) / len(links), 1)
        self.scores = _predicted(links, penalty)
        for _ in range(_ROUNDS):
            guesses = np.minimum(self.scores, 1) * (self.scores > _FILLED)
            self.scores = _predicted(np.maximum(links, guesses), penalty)

    def __call__(self, i: Array, j: Array) -> Array:
        return self.scores[i, j]
