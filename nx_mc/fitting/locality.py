"""Renumbering a large graph so that linked nodes lie close in memory."""

import numpy as np
from scipy.spatial import KDTree

from nx_mc.fitting.likelihood import slot_count
from nx_mc.fitting.starts import slot_adjacency, smoothed_noise
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

CACHED_SLOTS = 50_000  # the traits of fewer stay in cache in any order
_DIM, _ROUNDS = 8, 16  # a rough map is enough


def localised(pairs: Pairs, rng: np.random.Generator) -> tuple[Pairs, Array | slice]:
    """The renumbered pairs, and the index that puts their slots back in the old order."""
    if slot_count(pairs) <= CACHED_SLOTS:
        return pairs, slice(None)
    rows, A = pairs.shape[0], slot_adjacency(pairs)
    if pairs.kind == "directed":  # a node's two roles keep one number
        A = pairs.adjacency + pairs.adjacency_of(1)
    order = KDTree(smoothed_noise(A, _DIM, rng, _ROUNDS)).indices
    sources = order[order < rows]
    targets = sources if pairs.square else order[order >= rows] - rows
    slots = sources if pairs.symmetric else np.concatenate([sources, rows + targets])
    return pairs.reordered(sources, targets), np.argsort(slots)
