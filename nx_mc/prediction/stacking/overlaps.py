"""How far a node's partners overlap with those of its peers.

For a pair, the *peers* of one end are the other nodes that link to the second end. The pair's own
link is left out, so that links and non-links can be compared.
"""

import numpy as np

from nx_mc.network.paths import Paths
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

# The columns. Containment is the share of the node's partners that a peer has too, and twins have
# the same partners. The last three columns compare the node with all others, and not with peers.
PATHS, DAMPED_PATHS, BEST_JACCARD, BEST_CONTAINMENT, TOUCHING, JACCARD, CONTAINMENT = range(7)
LIFT, TWINS, NODE_TWINS, NODE_JACCARD, NODE_CLUSTERING = range(7, 12)
_HUB = 1000  # a partner with more links says little, and costs their square


@compiled
def _overlaps(
    starts: Array,
    partners: Array,
    back_starts: Array,
    holders: Array,
    nodes: Array,
    ends: Array,
    linked: Array,
    chance_overlap: float,
    found: Array,
) -> None:
    """Fill `found` (pairs, columns).

    The first four arrays are the index arrays of a sparse matrix and of its transpose. `nodes`,
    `ends` and `linked` are (pairs,). `nodes` is sorted, so that a node's pairs share their work.
    """
    size = len(starts) - 1
    shared = np.zeros(size, np.int32)  # partners that each row has in common with the node
    damped = np.zeros(size)  # the same, with popular partners counting less
    touched = np.empty(size, np.int32)  # the rows that have any, of which there are `count`
    count = twins = 0
    nearest = clustering = 0.0
    for pair in range(len(nodes)):
        node = nodes[pair]
        degree = starts[node + 1] - starts[node]
        if pair == 0 or node != nodes[pair - 1]:
            for peer in touched[:count]:
                shared[peer] = 0
                damped[peer] = 0
            count = twins = 0
            nearest = paths = closed = 0.0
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
        row[NODE_TWINS] = twins
        row[NODE_JACCARD] = nearest
        row[NODE_CLUSTERING] = clustering
        peers = holders[back_starts[ends[pair]] : back_starts[ends[pair] + 1]]
        left_out = linked[pair] if len(peers) <= _HUB else 0
        degree -= linked[pair]
        for peer in peers:
            if peer == node:
                continue
            peer_degree = starts[peer + 1] - starts[peer]
            common = shared[peer] - left_out
            row[LIFT] += np.log((common + 0.5) / (chance_overlap * degree * peer_degree + 0.5))
            if common > 0:
                jaccard = common / (degree + peer_degree - common)
                containment = common / degree
                damped_common = damped[peer] - left_out / np.sqrt(len(peers))
                row[PATHS] += common
                row[DAMPED_PATHS] += damped_common / peer_degree**0.5
                row[BEST_JACCARD] = max(row[BEST_JACCARD], jaccard)
                row[BEST_CONTAINMENT] = max(row[BEST_CONTAINMENT], containment)
                row[TOUCHING] += 1
                row[JACCARD] += jaccard**3
                row[CONTAINMENT] += containment**4
                row[TWINS] += common == degree and peer_degree == degree + 1


def overlaps(paths: Paths, role: int, nodes: Array, partners: Array, linked: Array) -> Array:
    """Give the columns above for each of the `nodes` in a role, and its partner in the pair."""
    out, into = (paths.into, paths.out) if role else (paths.out, paths.into)
    partner_degree = np.diff(into.indptr).astype(float)
    # Two nodes with one link each share their partner with this chance.
    chance_overlap = float(partner_degree @ (partner_degree - 1)) / max(out.nnz, 1) ** 2
    order = np.argsort(nodes, kind="stable")
    found = np.zeros((len(nodes), NODE_CLUSTERING + 1))
    matrices = [x.astype(np.int32, copy=False) for A in (out, into) for x in (A.indptr, A.indices)]
    asked = [x[order].astype(np.int64) for x in (nodes, partners, linked)]
    _overlaps(*matrices, *asked, chance_overlap, found)  # type: ignore[call-arg, arg-type]
    return found[np.argsort(order)]
