"""The links as their leading eigenvectors, of either sign, reconstruct them."""

import numpy as np

from nx_mc.network.pairs import SOURCES, Pairs
from nx_mc.network.spectrum import leading
from nx_mc.prediction.stacking.ease import Ease, unsquashed
from nx_mc.support.arguments import Array

_RANKS = (16, 40, 80, 136, 200)
_EASE_NODES, _EASE_LINKS = 6000, 400_000  # so many links are worth the time of a large inverse


class Spectral:
    """Of an undirected graph. A column for each rank; and EASE, which shrinks them softly."""

    def __init__(self, pairs: Pairs) -> None:
        values, vectors = leading(pairs.adjacency, min(_RANKS[-1], pairs.shape[0]))
        dense = pairs.shape[0] <= _EASE_NODES and len(pairs.observed) >= _EASE_LINKS
        self.ease = Ease(pairs.adjacency, anyway=True) if dense else None
        self.values = values.astype(np.float32)
        self.vectors = vectors.astype(np.float32)

    def __call__(self, i: Array, j: Array) -> Array:
        sums = np.cumsum(self.vectors[i] * self.vectors[j] * self.values, axis=1)
        found = sums[:, np.minimum(_RANKS, len(self.values)) - 1]
        if self.ease is None:
            return found
        both = unsquashed(self.ease.scores(SOURCES, i, j)) + unsquashed(
            self.ease.scores(SOURCES, j, i)
        )
        return np.column_stack([found, both])
