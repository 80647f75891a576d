"""The rules as NetworkX defines them, for many pairs of an undirected graph at once.

A self-loop adds two to a degree, and puts a node among its own neighbours. But neither end of a
pair is ever one of its common neighbours.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from nx_mc.network.paths import inverse, row_products, scaled
from nx_mc.rules.distances import distances
from nx_mc.support.arguments import Array


class Neighbours:
    """An undirected graph by node numbers. Each rule takes the two ends of some pairs.

    Attributes
    ----------
    links : sparse array
        Symmetric, with a 1 for each link between two different nodes.
    has_loop : array of booleans
    """

    def __init__(self, links: sparse.csr_array, has_loop: Array) -> None:
        self.links = links
        self.has_loop = has_loop
        self.others = np.diff(links.indptr).astype(np.int64)
        self.degree = self.others + 2 * has_loop

    @classmethod
    def of_arcs(cls, u: Array, v: Array, size: int) -> "Neighbours":
        """Read arcs that list each link just once in each direction."""
        is_loop = u == v
        has_loop = np.bincount(u[is_loop], minlength=size) > 0
        if has_loop.any():
            u, v = u[~is_loop], v[~is_loop]
        starts = np.append(0, np.cumsum(np.bincount(u, minlength=size)))
        partners = v[np.argsort(u, kind="stable")]
        return cls(sparse.csr_array((np.ones(len(v)), partners, starts), (size, size)), has_loop)

    @cached_property
    def _by_degree(self) -> sparse.csr_array:
        return scaled(self.links, inverse(self.degree))

    @cached_property
    def _by_log_degree(self) -> sparse.csr_array:
        """A leaf weighs infinity. It is a common neighbour only of a node and itself."""
        with np.errstate(divide="ignore"):
            return scaled(self.links, 1 / np.log(self.degree))

    def common(self, i: Array, j: Array) -> Array:
        return row_products(self.links, self.links, i, j).astype(np.int64)

    def union(self, i: Array, j: Array, common: Array) -> Array:
        """Count the nodes that neighbour either end."""
        union = self.others[i] + self.others[j] - common
        if self.has_loop.any():
            identity = sparse.csr_array(sparse.identity(len(self.degree)))
            is_unlinked = row_products(self.links, identity, i, j) == 0
            union += is_unlinked & self.has_loop[i]
            union += is_unlinked & self.has_loop[j] & (i != j)
        return union

    def jaccard(self, i: Array, j: Array) -> Array:
        common = self.common(i, j)
        return common / np.maximum(self.union(i, j, common), 1)

    def resource_allocation(self, i: Array, j: Array) -> Array:
        return row_products(self._by_degree, self.links, i, j)

    def adamic_adar(self, i: Array, j: Array) -> Array:
        return row_products(self._by_log_degree, self.links, i, j)

    def degree_product(self, i: Array, j: Array) -> Array:
        return self.degree[i] * self.degree[j]

    def centrality(self, alpha: float, i: Array, j: Array) -> Array:
        """Mix common neighbours and closeness. That of a node and itself is not finite."""
        if alpha == 1:
            return self.common(i, j)
        closeness = (1 - alpha) * len(self.degree)
        with np.errstate(divide="ignore"):
            return alpha * self.common(i, j) + closeness / distances(self.links, i, j)


class Communities:
    """The rules that favour common neighbours in the community of both ends.

    Those are just the common neighbours that remain once all links between communities are cut.
    """

    def __init__(self, neighbours: Neighbours, community: Array) -> None:
        links = neighbours.links
        is_inside = np.repeat(community, neighbours.others) == community[links.indices]
        starts = np.append(0, np.cumsum(is_inside))[links.indptr]
        self.inside = sparse.csr_array(
            (np.ones(starts[-1]), links.indices[is_inside], starts), links.shape
        )
        self.inside_by_degree = scaled(self.inside, inverse(neighbours.degree))
        self.neighbours = neighbours
        self.community = community

    def _sum_inside(self, weighted: sparse.csr_array, i: Array, j: Array) -> Array:
        together = np.flatnonzero(self.community[i] == self.community[j])
        sums = np.zeros(len(i))
        sums[together] = row_products(weighted, self.inside, i[together], j[together])
        return sums

    def common(self, i: Array, j: Array) -> Array:
        return self.neighbours.common(i, j) + self._sum_inside(self.inside, i, j).astype(np.int64)

    def resource_allocation(self, i: Array, j: Array) -> Array:
        return self._sum_inside(self.inside_by_degree, i, j)

    def within_inter(self, delta: float, i: Array, j: Array) -> Array:
        ratio = self._sum_inside(self.inside, i, j)
        some = np.flatnonzero(ratio)
        ratio[some] /= self.neighbours.common(i[some], j[some]) - ratio[some] + delta
        return ratio
