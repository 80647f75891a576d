"""Renumbering a large graph so that linked nodes lie close in memory."""

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.fitting.likelihood import point_count
from nx_mc.fitting.starts import point_adjacency, smoothed_noise
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

CACHED_POINTS = 50_000  # the traits of fewer stay in cache in any order
_DIM, _ROUNDS = 8, 16  # a rough map is enough


def localised(
    pairs: Pairs, bases: Bases, rng: np.random.Generator
) -> tuple[Pairs, Bases, Array | slice]:
    """The renumbered pairs and bases, and the index that puts their points back in the old order."""
    if point_count(pairs) <= CACHED_POINTS:
        return pairs, bases, slice(None)
    from scipy.spatial import KDTree

    rows, A = pairs.shape[0], point_adjacency(pairs)
    if pairs.kind == "directed":  # a node's two roles keep one number
        A = pairs.adjacency + pairs.adjacency_of(1)
    order = KDTree(smoothed_noise(A, _DIM, rng, _ROUNDS)).indices
    sources = order[order < rows]
    targets = sources if pairs.square else order[order >= rows] - rows
    points = sources if pairs.symmetric else np.concatenate([sources, rows + targets])
    bases = {role: basis.take((sources, targets)[role]) for role, basis in bases.items()}
    return pairs.reordered(sources, targets), bases, np.argsort(points)
