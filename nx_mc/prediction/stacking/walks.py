"""How near two nodes are beyond their neighbours: pruned random walks and landmark distances."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from nx_mc.network.paths import Rows, inverse, row_products, rows_of
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.compiled import compiled
from nx_mc.support.runtime import Map

_CONTINUE = 0.85  # PageRank's usual damping
_STEPS = 12  # from each end
_LEAST_MASS = 1e-3  # a walk drops smaller chances, so it holds at most 1,000 nodes a step
_ENTRIES = 20_000_000  # the least mass rises on large graphs to keep about this many in all
_ROWS, _ROOM = 2048, 300  # nodes of a task, and entries for each
_LANDMARKS = 16
_BITS_PER_STEP = 20  # a node first reached at step k counts 2^(-20 k), so the least k shows in sums
FAR = 1000.0  # the distance between components


@compiled
def _walk(A: Rows, first: int, last: int, least: float, sizes: Array, found: Rows) -> int:
    """Walk from these nodes, for as long as `found` has room.

    `found` gets, flat, the nodes reached, their personalised PageRank and their first arrivals, and
    `sizes` (nodes,) the number that each walk reached. Gives the first node that is not done.
    """
    starts, partners, _ = A
    reached, visits, arrivals = found
    n = len(starts) - 1
    mass, places = np.zeros(n), np.zeros(n, np.int64)  # places count from 1
    front = np.zeros(n, np.uint32)
    touched = np.zeros(n, np.uint32)
    front_mass = np.zeros(n)
    filled = 0
    for source in range(first, last):
        if filled + starts[source + 1] - starts[source] + _STEPS / least >= len(reached):
            return source
        begun = filled
        count = 1
        arrival = 1.0
        touched[0] = source
        mass[source] = 1.0
        for step in range(_STEPS + 1):
            going_on = 0
            for node in touched[:count]:
                arrived = mass[node]
                mass[node] = 0
                if step > 1 and arrived < least:
                    continue
                if not places[node]:
                    reached[filled] = node
                    visits[filled] = 0
                    arrivals[filled] = arrival
                    filled += 1
                    places[node] = filled
                visits[places[node] - 1] += arrived
                degree = np.float64(starts[node + 1] - starts[node])
                if step < _STEPS and degree and (step == 0 or arrived >= least * degree):
                    front[going_on] = node
                    front_mass[going_on] = arrived / degree * _CONTINUE
                    going_on += 1
            count = 0
            arrival = arrival * 2.0**-_BITS_PER_STEP
            for k in range(going_on):
                for link in range(starts[front[k]], starts[front[k] + 1]):
                    if mass[partners[link]] == 0:
                        touched[count] = partners[link]
                        count += 1
                    mass[partners[link]] += front_mass[k]
        for node in reached[begun:filled]:
            places[node] = 0
        sizes[source] = filled - begun
    return last


class Walks:
    """The random walks on a symmetric adjacency matrix. Memory is linear in its nodes and links."""

    def __init__(
        self, A: sparse.csr_array, rng: np.random.Generator, parallel_map: Map = map
    ) -> None:
        n = A.shape[0]
        self.degree = np.diff(A.indptr)
        self.component = connected_components(A, directed=False)[1]
        self.component_size = np.bincount(self.component)[self.component]
        largest = np.flatnonzero(self.component == self.component[self.component_size.argmax()])
        landmarks = rng.choice(largest, min(_LANDMARKS, len(largest)), replace=False)
        hops = dijkstra(A, indices=landmarks, unweighted=True)
        self.hops = np.ascontiguousarray(np.minimum(hops, FAR).T, dtype=np.float32)
        least = max(_LEAST_MASS, n / _ENTRIES)
        sizes = np.zeros(n, np.int64)
        room = 2 * int(self.degree.max() + _STEPS / least) + _ROOM * min(n, _ROWS)

        def work(rows: slice) -> list[list[Array]]:
            found = np.empty(room, np.uint32), np.empty(room), np.empty(room)
            parts = []
            first = rows.start
            while first < rows.stop:
                done = _walk(rows_of(A), first, rows.stop, least, sizes, found)
                parts.append([values[: sizes[first:done].sum()].copy() for values in found])
                first = done
            return parts

        parts = [part for task in parallel_map(work, cuts(n, _ROWS)) for part in task]
        reached, visits, arrivals = map(np.concatenate, zip(*parts, strict=True))
        visits *= np.sqrt(inverse(self.degree))[reached]
        pattern = reached.view(np.int32), np.append(0, np.cumsum(sizes)).astype(np.int32)
        self.visits = sparse.csr_array((visits, *pattern), A.shape)  # over the root of the degree
        self.arrivals = sparse.csr_array((arrivals, *pattern), A.shape)
        squares = np.add.reduceat(np.square(visits), pattern[1][:-1])
        self.norm = np.sqrt(squares)  # large where a walk stays close

    def features(self, u: Array, v: Array) -> list[Array]:
        """The overlap of the two walks, and bounds on the shortest path from above and below."""
        meeting = row_products(self.arrivals, self.arrivals, u, v)
        length = np.where(meeting > 0, np.ceil(-np.log2(meeting + 1e-300) / _BITS_PER_STEP), FAR)
        a, b = self.hops[u], self.hops[v]
        apart = FAR * (self.component[u] != self.component[v])
        upper = np.minimum(length, (a + b).min(axis=1))
        lower = np.maximum(np.abs(a - b).max(axis=1), apart)
        return [row_products(self.visits, self.visits, u, v), upper, lower]
