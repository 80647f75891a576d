"""Shortest path lengths of given pairs, without a table of all pairs."""

import numpy as np
from scipy import sparse

from nx_mc.network.paths import Rows, rows_of
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

_SEARCHES = 64  # run at once, each in one bit of a node's word


@compiled
def _search(links: Rows, sources: Array, source_of: Array, targets: Array, found: Array) -> None:
    """Run a breadth-first search from each of up to 64 `sources`, until all targets are met.

    `source_of`, `targets` and `found` are (pairs,). The first has places in `sources`.
    """
    starts, partners, _ = links
    nodes = len(starts) - 1
    reached = np.zeros(nodes, np.uint64)  # the searches that have come to each node
    arriving = np.zeros(nodes, np.uint64)  # those that come to it in this step
    front = np.empty(nodes, np.uint32)
    leaving = np.empty(nodes, np.uint64)  # for each node of the front
    touched = np.empty(nodes, np.uint32)
    for place in range(len(sources)):
        touched[place] = sources[place]
        arriving[sources[place]] = np.uint64(1) << np.uint64(place)
    count = len(sources)
    waiting = np.arange(len(targets))
    unmet = len(targets)
    distance = 0
    while count and unmet:
        for place in range(count):
            node = touched[place]
            front[place] = node
            leaving[place] = arriving[node]
            reached[node] |= arriving[node]
            arriving[node] = 0
        kept = 0
        for place in range(unmet):
            pair = waiting[place]
            if reached[targets[pair]] >> np.uint64(source_of[pair]) & np.uint64(1):
                found[pair] = distance
            else:
                waiting[kept] = pair
                kept += 1
        unmet = kept
        front_size = count
        count = 0
        for place in range(front_size):
            for link in range(starts[front[place]], starts[front[place] + 1]):
                partner = partners[link]
                new = leaving[place] & ~reached[partner]
                if new:
                    if not arriving[partner]:
                        touched[count] = partner
                        count += 1
                    arriving[partner] |= new
        distance += 1


def distances(links: sparse.csr_array, i: Array, j: Array) -> Array:
    """Give the number of links between the ends of each pair, or infinity if no path joins them."""
    if len(np.unique(j)) < len(np.unique(i)):
        i, j = j, i
    order = np.argsort(i, kind="stable")
    sources, source_of = np.unique(i[order].astype(np.int64), return_inverse=True)
    targets = j[order].astype(np.int64)
    found = np.full(len(i), np.inf)
    for first in range(0, len(sources), _SEARCHES):
        part = slice(*np.searchsorted(source_of, [first, first + _SEARCHES]))
        batch = sources[first : first + _SEARCHES]
        _search(rows_of(links), batch, source_of[part] - first, targets[part], found[part])
    return found[np.argsort(order)]
