"""The links as their leading eigenvectors, of either sign, reconstruct them."""

import numpy as np

from nx_mc.network.pairs import Pairs
from nx_mc.network.spectrum import leading
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns

_RANKS = (16, 40, 80, 136, 200)


class Spectral:
    """Reconstructs an undirected graph, with a column for each rank."""

    def __init__(self, pairs: Pairs) -> None:
        values, vectors = leading(pairs.adjacency, min(_RANKS[-1], pairs.shape[0]))
        self.values = values.astype(np.float32)
        self.vectors = vectors.astype(np.float32)

    def __call__(self, i: Array, j: Array) -> Columns:
        sums = np.cumsum(self.vectors[i] * self.vectors[j] * self.values, axis=1)
        names = tuple(f"spectral_{rank}" for rank in _RANKS)
        return Columns(names, sums[:, np.minimum(_RANKS, len(self.values)) - 1])
