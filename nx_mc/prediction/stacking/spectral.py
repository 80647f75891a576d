"""The links as their leading eigenvectors, of either sign, reconstruct them."""

import numpy as np

from nx_mc.network.pairs import Pairs
from nx_mc.network.spectrum import leading
from nx_mc.support.arguments import Array

_RANKS = (16, 40, 80, 136, 200)


class Spectral:
    """Of an undirected graph. A column for each rank."""

    def __init__(self, pairs: Pairs) -> None:
        values, vectors = leading(pairs.adjacency, min(_RANKS[-1], pairs.shape[0]))
        self.values = values.astype(np.float32)
        self.vectors = vectors.astype(np.float32)

    def __call__(self, i: Array, j: Array) -> Array:
        sums = np.cumsum(self.vectors[i] * self.vectors[j] * self.values, axis=1)
        return sums[:, np.minimum(_RANKS, len(self.values)) - 1]
