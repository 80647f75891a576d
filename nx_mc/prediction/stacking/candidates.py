"""The pairs worth rescoring on a large graph: the model's best, and those with many short paths."""

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import oriented
from nx_mc.prediction.paths import by_cost, inverse, scaled
from nx_mc.prediction.stacking.features import Features
from nx_mc.support.arguments import Array
from nx_mc.support.batches import best_by_group


def by_paths(features: Features, role: int, nodes: Array, k: int) -> tuple[Array, Array, Array]:
    """Node, partner and strength of each node's `k` candidates with the most short paths to it.

    Those are resource allocation or, between two sides, the votes of its look-alikes.
    """
    pairs = features.pairs
    if pairs.square:
        plain, degree = features.plain, features.walks.degree
        first, second = scaled(plain, inverse(degree) * (degree <= features.hub)).copy(), plain
        first.eliminate_zeros()
    else:
        first, second = features.lookalikes[role].weights, pairs.adjacency_of(role)
    found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
    for part in by_cost((first.sign() @ np.diff(second.indptr))[nodes]):
        sums = sparse.coo_array(first[nodes[part]] @ second)
        own, other = nodes[part][sums.row], sums.col.astype(np.int64)
        wanted = np.flatnonzero(pairs.candidate(*oriented(role, own, other)))
        best = wanted[best_by_group(own[wanted], sums.data[wanted], k)]
        found.append((own[best], other[best], sums.data[best]))
    own, other, strength = (np.concatenate(each) for each in zip(*found, strict=True))
    return own, other, strength
