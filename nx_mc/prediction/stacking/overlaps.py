"""How far a node's partners overlap with those of its *peers*: the nodes that have the partner in
question. A pair's own link is left out, so that links and non-links can be compared."""

import numpy as np

from nx_mc.prediction.paths import Paths
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

# The columns. Containment is the share of the node's partners that a peer has too.
PATHS, DAMPED_PATHS, BEST_JACCARD, BEST_CONTAINMENT, TOUCHING, JACCARD, CONTAINMENT = range(7)
LIFT, TWINS, OWN_TWINS, OWN_JACCARD, OWN_CLUSTERING = range(7, 12)
_HUB = 1000  # a partner with more links says little, and costs their square


@compiled
def _overlaps(
    starts: Array,
    partners: Array,
    back_starts: Array,
    holders: Array,
    own: Array,
    other: Array,
    linked: Array,
    chance_overlap: float,
    found: Array,
) -> None:
    """`own` is sorted. The first four arrays are a sparse matrix and its transpose."""
    size = len(starts) - 1
    shared = np.zeros(size, np.int32)
    damped = np.zeros(size)
    touched = np.empty(size, np.int32)
    count, twins, nearest, clustering = 0, 0, 0.0, 0.0
    for pair in range(len(own)):
        node = own[pair]
        degree = starts[node + 1] - starts[node]
        if pair == 0 or node != own[pair - 1]:
            for peer in touched[:count]:
                shared[peer] = 0
                damped[peer] = 0
            count, twins, nearest = 0, 0, 0.0
            paths, closed = 0.0, 0.0
            for partner in partners[starts[node] : starts[node + 1]]:
                peers = holders[back_starts[partner] : back_starts[partner + 1]]
                damping = 1 / np.sqrt(len(peers))
                for peer in peers if len(peers) <= _HUB else peers[:0]:
                    if peer != node:
                        if shared[peer] == 0:
                            touched[count] = peer
                            count += 1
                        shared[peer] += 1
                        damped[peer] += damping
            for peer in touched[:count]:
                common = shared[peer]
                either = degree + starts[peer + 1] - starts[peer] - common
                twins += common == either
                nearest = max(nearest, common / either)
                paths += common
                closed += common * (common - 1.0)
            clustering = closed / max(paths * max(degree - 1, 1), 1)

        row = found[pair]
        row[OWN_TWINS], row[OWN_JACCARD], row[OWN_CLUSTERING] = twins, nearest, clustering
        peers = holders[back_starts[other[pair]] : back_starts[other[pair] + 1]]
        left_out = linked[pair] if len(peers) <= _HUB else 0
        degree -= linked[pair]
        for peer in peers:
            if peer == node:
                continue
            theirs = starts[peer + 1] - starts[peer]
            common = shared[peer] - left_out
            row[LIFT] += np.log((common + 0.5) / (chance_overlap * degree * theirs + 0.5))
            if common > 0:
                jaccard = common / (degree + theirs - common)
                containment = common / degree
                row[PATHS] += common
                row[DAMPED_PATHS] += (damped[peer] - left_out / np.sqrt(len(peers))) / theirs**0.5
                row[BEST_JACCARD] = max(row[BEST_JACCARD], jaccard)
                row[BEST_CONTAINMENT] = max(row[BEST_CONTAINMENT], containment)
                row[TOUCHING] += 1
                row[JACCARD] += jaccard**3
                row[CONTAINMENT] += containment**4
                row[TWINS] += common == degree and theirs == degree + 1


def overlaps(paths: Paths, role: int, own: Array, other: Array, linked: Array) -> Array:
    """The columns above for each node `own`, in a role, and the partner `other`."""
    out, into = (paths.into, paths.out) if role else (paths.out, paths.into)
    theirs = np.diff(into.indptr).astype(float)
    chance_overlap = float(theirs @ (theirs - 1)) / max(out.nnz, 1) ** 2
    order = np.argsort(own, kind="stable")
    found = np.zeros((len(own), OWN_CLUSTERING + 1))
    matrices = [x.astype(np.int32, copy=False) for A in (out, into) for x in (A.indptr, A.indices)]
    asked = [x[order].astype(np.int64) for x in (own, other, linked)]
    _overlaps(*matrices, *asked, chance_overlap, found)  # type: ignore[call-arg, arg-type]
    return found[np.argsort(order)]
