"""Non-links that look like a given link, after the HeaRT benchmark of Li et al. (2023).

Each shares an end with the link. An end's partners are ranked by resource allocation and by
personalised PageRank, and each takes the better of its two ranks. Random partners fill up a list.
"""

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import ROLES, Pairs, oriented
from nx_mc.network.paths import Rows, rows_of
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

_RESTART = 0.15  # the chance that the walk of PageRank returns to its start
_TOLERANCE = 1e-5  # of PageRank, for each link of a node


@compiled
def _score_partners(links: Rows, start: int, scores: Array, residual: Array, queue: Array) -> Array:
    """Add resource allocation to `scores[0]` and PageRank to `scores[1]`; list the nodes met.

    `scores` (2, nodes) and `residual` (nodes,) start at 0, and `queue` (nodes,) is a ring. PageRank
    is pushed along links while a node holds enough of it, so the cost is that of a neighbourhood.
    """
    starts, partners, _ = links
    met = [start]
    residual[start] = 1.0
    queue[0] = start
    head = 0
    tail = 1
    while head < tail:
        node = queue[head % len(queue)]
        head += 1
        mass = residual[node]
        residual[node] = 0.0
        scores[1, node] += _RESTART * mass
        share = (1 - _RESTART) * mass / max(starts[node + 1] - starts[node], 1)
        for link in range(starts[node], starts[node + 1]):
            other = np.int64(partners[link])
            if residual[other] == 0 and scores[1, other] == 0:
                met.append(int(other))
            enough = _TOLERANCE * (starts[other + 1] - starts[other])
            if residual[other] < enough <= residual[other] + share:
                queue[tail % len(queue)] = other
                tail += 1
            residual[other] += share
    for node in met:
        scores[1, node] += _RESTART * residual[node]
        residual[node] = 0.0
    for link in range(starts[start], starts[start + 1]):
        middle = partners[link]
        for onward in range(starts[middle], starts[middle + 1]):
            other = np.int64(partners[onward])
            if scores[0, other] == 0 and scores[1, other] == 0:
                met.append(int(other))
            scores[0, other] += 1 / (starts[middle + 1] - starts[middle])
    return np.array(met)


class _Partners:
    """Lists the likeliest partners by the links of `train`, among the non-links of `truth`."""

    def __init__(self, train: Pairs, truth: Pairs, rng: np.random.Generator) -> None:
        links = train.adjacency
        plain = links.maximum(links.T) if train.square else train.point_adjacency()
        self.links = rows_of(sparse.csr_array(plain))
        self.first = (0, 0 if train.square else train.shape[0])  # each role's first row of `plain`
        self.truth = truth
        self.rng = rng
        self.scores = np.zeros((2, plain.shape[0]))
        self.residual = np.zeros(plain.shape[0])
        self.queue = np.empty(plain.shape[0], np.int64)

    def _are_eligible(self, role: int, node: int, partners: Array) -> Array:
        i, j = oriented(role, np.full(len(partners), node), partners)
        return self.truth.candidate(i, j) & self.truth.counted(i, j)

    def _near(self, role: int, node: int) -> Array:
        start = node + self.first[role]
        met = _score_partners(self.links, start, self.scores, self.residual, self.queue)
        met = self.rng.permutation(met)  # which breaks ties
        scores = self.scores[:, met]
        self.scores[:, met] = 0
        partners = met - self.first[1 - role]
        kept = np.flatnonzero((partners >= 0) & (partners < self.truth.shape[1 - role]))
        kept = kept[self._are_eligible(role, node, partners[kept])]
        ranks = np.argsort(np.argsort(-scores[:, kept], kind="stable"))
        best_rank = np.where(scores[:, kept] > 0, ranks, len(kept)).min(axis=0)
        return partners[kept[np.argsort(best_rank, kind="stable")]]

    def best(self, role: int, node: int, count: int) -> Array:
        """Give the codes of up to `count` non-links of a node, the hardest first."""
        partners = near = self._near(role, node)[:count]
        size = self.truth.shape[1 - role]
        drawn = 0
        while len(partners) < count and drawn < size:
            drawn = min(size, 2 * max(drawn, count))
            others = self.rng.choice(size, drawn, replace=False)
            others = others[self._are_eligible(role, node, others) & ~np.isin(others, near)]
            partners = np.append(near, others)[:count]
        ends = oriented(role, np.full(len(partners), node), partners)
        return self.truth.code(*(np.sort(ends, axis=0) if self.truth.symmetric else ends))


def hard_non_links(
    train: Pairs, truth: Pairs, links: tuple[Array, Array], count: int, rng: np.random.Generator
) -> list[Array]:
    """List, for each of the `links` of `truth`, the codes of `count` non-links: half at each end.

    An end with too few leaves its share to the other. A tiny graph gives as many as it has.
    """
    partners = _Partners(train, truth, rng)
    of_ends = [
        {node: partners.best(role, node, count) for node in np.unique(links[role]).tolist()}
        for role in ROLES
    ]
    lists = []
    for i, j in zip(*links, strict=True):
        first, second = of_ends[0][i], of_ends[1][j]
        first = first[: max(count - count // 2, count - len(second))]
        lists.append(np.append(first, second[: count - len(first)]))
    return lists
