"""How near two nodes are beyond their neighbours: pruned random walks and landmark distances."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from nx_mc.prediction.paths import inverse, row_products
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts

_CONTINUE = 0.85  # PageRank's usual damping
_STEPS = 12  # from each end
_LEAST_MASS = 1e-3  # a walk drops smaller chances, so it holds at most 1,000 nodes a step
_ENTRIES = 20_000_000  # the least mass rises on large graphs to keep about this many in all
_ROWS = 2048
_LANDMARKS = 16
_BITS_PER_STEP = 20  # a node first reached at step k counts 2^(-20 k), so the least k shows in sums
FAR = 1000.0  # the distance between components


class Walks:
    """Of a symmetric adjacency matrix. Memory is linear in its nodes and links."""

    def __init__(self, A: sparse.csr_array, rng: np.random.Generator) -> None:
        n = A.shape[0]
        self.degree = np.diff(A.indptr)
        self.component = connected_components(A, directed=False)[1]
        self.component_size = np.bincount(self.component)[self.component]
        largest = np.flatnonzero(self.component == self.component[self.component_size.argmax()])
        landmarks = rng.choice(largest, min(_LANDMARKS, len(largest)), replace=False)
        hops = dijkstra(A, indices=landmarks, unweighted=True)
        self.hops = np.ascontiguousarray(np.minimum(hops, FAR).T, dtype=np.float32)
        step = sparse.csr_array(sparse.diags(inverse(self.degree)) @ A)
        least = max(_LEAST_MASS, n / _ENTRIES)
        parts = [self._walk(step, rows, least) for rows in cuts(n, _ROWS)]
        self.visits, self.arrivals = (
            sparse.csr_array(sparse.vstack(part)) for part in zip(*parts, strict=True)
        )
        self.norm = np.sqrt(self.visits.power(2) @ np.ones(n))  # large where a walk stays close

    def _walk(
        self, step: sparse.csr_array, rows: slice, least: float
    ) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Personalised PageRank over the root of the degree, and first arrivals, from `rows`."""
        front = sparse.csr_array(sparse.eye(rows.stop - rows.start, step.shape[0], k=rows.start))
        visits, arrivals = front.copy(), front.copy()
        for number in range(1, _STEPS + 1):
            front = front @ step * _CONTINUE
            if number > 1:
                front.data *= front.data >= least
                front.eliminate_zeros()
            front.sort_indices()
            visits = visits + front
            arrivals = arrivals.maximum(front.sign() * 2.0 ** (-_BITS_PER_STEP * number))
            front.data *= front.data >= least * self.degree[front.indices]
            front.eliminate_zeros()
        visits.data *= np.sqrt(inverse(self.degree))[visits.indices]
        return visits, arrivals

    def features(self, u: Array, v: Array) -> list[Array]:
        """The overlap of the two walks, and bounds on the shortest path from above and below."""
        meeting = row_products(self.arrivals, self.arrivals, u, v)
        length = np.where(meeting > 0, np.ceil(-np.log2(meeting + 1e-300) / _BITS_PER_STEP), FAR)
        a, b = self.hops[u], self.hops[v]
        apart = FAR * (self.component[u] != self.component[v])
        upper = np.minimum(length, (a + b).min(axis=1))
        lower = np.maximum(np.abs(a - b).max(axis=1), apart)
        return [row_products(self.visits, self.visits, u, v), upper, lower]
