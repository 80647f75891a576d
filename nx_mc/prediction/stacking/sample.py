"""The unlinked pairs of a graph: all of them or, if they are many, a weighted sample.

Nearly all of a large graph's chances lie in very few pairs, which a uniform draw would miss. So
pairs are also drawn by their degrees and by short paths, and weigh the inverse of their chance of
being drawn in any of those ways.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import ROLES, SOURCES, oriented
from nx_mc.network.paths import row_products
from nx_mc.prediction.stacking.candidates import short_paths
from nx_mc.prediction.stacking.features import Features
from nx_mc.support.arguments import Array


@dataclass(frozen=True, eq=False)
class Sample:
    """Some cells, of which each stands for `weight` pairs."""

    i: Array
    j: Array
    weight: Array

    def where(self, kept: Array) -> "Sample":
        return Sample(self.i[kept], self.j[kept], self.weight[kept])

    def thinned(self, size: int, merits: list[Array], rng: np.random.Generator) -> "Sample":
        """About `size` pairs: equal parts of them drawn in proportion to each of the `merits`."""
        shares = [self.weight * merit / (self.weight @ merit + 1e-300) for merit in merits]
        chance = np.minimum(size * np.mean(shares, axis=0), 1)
        kept = rng.random(len(chance)) < chance
        return Sample(self.i[kept], self.j[kept], self.weight[kept] / chance[kept])


def _entry_in(matrix: sparse.csr_array, rows: Array, rng: np.random.Generator) -> Array:
    """Draw a column for each of these rows, in proportion to its entry."""
    sums = np.append(0, np.cumsum(matrix.data, dtype=float))
    first, last = matrix.indptr[rows], matrix.indptr[rows + 1]
    places = np.searchsorted(sums, rng.uniform(sums[first], sums[last]), "right") - 1
    return matrix.indices[np.clip(places, first, last - 1)].astype(np.int64)


class _Product:
    """Draws cells in proportion to the product of two matrices, which is never formed."""

    def __init__(self, role: int, first: sparse.csr_array, second: sparse.csr_array) -> None:
        self.role = role
        self.first = first
        self.second = second
        self.turned = sparse.csr_array(second.T)
        self.masses = np.asarray(first.sum(axis=0) * second.sum(axis=1), dtype=float)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        middle = rng.choice(len(self.masses), count, p=self.masses / self.masses.sum())
        nodes = _entry_in(sparse.csr_array(self.first.T), middle, rng)
        return oriented(self.role, nodes, _entry_in(self.second, middle, rng))

    def chance(self, i: Array, j: Array) -> Array:
        nodes, other = oriented(self.role, i, j)
        return row_products(self.first, self.turned, nodes, other) / self.masses.sum()


def _ways(features: Features) -> list[_Product]:
    pairs = features.pairs
    paths = features.paths
    ways = []
    for power in (0, 1):
        rows, cols = ((degree + 1.0) ** power for degree in (paths.out_degree, paths.in_degree))
        ways.append(
            _Product(SOURCES, sparse.csr_array(rows[:, None]), sparse.csr_array(cols[None]))
        )
    for role in ROLES[: 1 if pairs.symmetric else 2]:
        ways.append(_Product(role, features.lookalikes[role].weights, pairs.adjacency_of(role)))
    if pairs.square:
        ways.append(_Product(SOURCES, *short_paths(features, SOURCES)))
    return [way for way in ways if way.masses.any()]


def unlinked_pairs(features: Features, size: int, rng: np.random.Generator) -> Sample:
    """A sample of up to `size`, if there are over twice as many."""
    pairs = features.pairs
    if pairs.size <= 2 * size:
        i, j = pairs.all_where(pairs.candidate)
        return Sample(i, j, np.ones(len(i)))
    ways = _ways(features)
    count = size // len(ways)
    ends = np.hstack([way.draw(count, rng) for way in ways])
    codes = np.unique(pairs.code(*(np.sort(ends, axis=0) if pairs.symmetric else ends)))
    i, j = np.divmod(codes, pairs.shape[1])
    wanted = pairs.candidate(i, j)
    i, j = i[wanted], j[wanted]
    chance = np.sum([way.chance(i, j) for way in ways], axis=0)
    if pairs.symmetric:
        chance = chance + sum(way.chance(j, i) for way in ways)
    return Sample(i, j, -1 / np.expm1(-count * chance))
