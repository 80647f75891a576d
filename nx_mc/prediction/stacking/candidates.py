"""The pairs worth rescoring on a large graph: the model's best, and those with many short paths."""

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import oriented
from nx_mc.prediction.paths import inverse, scaled
from nx_mc.prediction.stacking.features import Features
from nx_mc.support.arguments import Array
from nx_mc.support.batches import by_cost
from nx_mc.support.selection import best_by_group


def short_paths(features: Features, role: int) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Factors of resource allocation or, between two sides, of the votes of look-alikes."""
    if not features.pairs.square:
        return features.lookalikes[role].weights, features.pairs.adjacency_of(role)
    degree = features.walks.degree
    first = scaled(features.plain, inverse(degree) * (degree <= features.hub)).copy()
    first.eliminate_zeros()
    return first, features.plain


def by_paths(
    features: Features, role: int, nodes: Array, partners: Array, k: int
) -> tuple[Array, Array, Array]:
    """Node, partner and strength of each node's `k` candidates with the most short paths to it."""
    first, second = short_paths(features, role)
    if len(partners) < second.shape[1]:
        second = second[:, partners]
    found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
    for part in by_cost((first.sign() @ np.diff(second.indptr))[nodes]):
        sums = sparse.coo_array(first[nodes[part]] @ second)
        own, other = nodes[part][sums.row], partners[sums.col]
        wanted = np.flatnonzero(features.pairs.candidate(*oriented(role, own, other)))
        best = wanted[best_by_group(own[wanted], sums.data[wanted], k)]
        found.append((own[best], other[best], sums.data[best]))
    own, other, strength = (np.concatenate(each) for each in zip(*found, strict=True))
    return own, other, strength
