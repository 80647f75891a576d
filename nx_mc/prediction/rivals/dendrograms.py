"""The hierarchical random graph's Metropolis sampler (Clauset, Moore and Newman 2008)."""

from math import log

import numpy as np

from nx_mc.support.arguments import Array

# A subtree's links to each node are packed into one Python integer, a lane per node, so that the
# links between two subtrees cost one `&` and one `%`: the lanes' sum is the remainder.
_LANE = 20
_FULL_LANE = 2**_LANE - 1


def _log_likelihood(links: int, pairs: int) -> float:
    if links == 0 or links == pairs:
        return 0.0
    return links * log(links / pairs) + (pairs - links) * log(1 - links / pairs)


class Dendrogram:
    """A binary tree over the nodes, weighted by its likelihood at the best link probabilities.

    Leaves are 0 to n - 1, and the root is last.
    """

    def __init__(self, adjacency: Array, rng: np.random.Generator) -> None:
        self.rng = rng
        self.n = len(adjacency)
        self.size = [1] * self.n
        self.members = [_FULL_LANE << _LANE * leaf for leaf in range(self.n)]
        self.reach = [sum(1 << _LANE * k for k in np.flatnonzero(a).tolist()) for a in adjacency]
        self.children = [[0, 0] for _ in range(self.n)]
        self.links = [0] * self.n
        self.parent = [0] * (2 * self.n - 1)
        loose = list(range(self.n))
        while len(loose) > 1:
            a, b = (loose.pop(rng.integers(len(loose))) for _ in range(2))
            self.parent[a] = self.parent[b] = len(self.size)
            loose.append(len(self.size))
            self.children.append([a, b])
            self.links.append((self.reach[a] & self.members[b]) % _FULL_LANE)
            for totals in (self.size, self.members, self.reach):
                totals.append(totals[a] + totals[b])

    @property
    def sweep(self) -> int:
        """Moves between samples. Mixing takes of the order of n squared."""
        return max(self.n**2 // 8, 50)

    def advance(self, moves: int) -> None:
        """Propose to swap a subtree with its parent's sibling, `moves` times."""
        if self.n < 3:
            return
        size = self.size
        members = self.members
        reach = self.reach
        children = self.children
        parent = self.parent
        links = self.links
        picks = self.rng.integers(self.n, 2 * self.n - 2, moves).tolist()
        flips = self.rng.integers(2, size=moves).tolist()
        allowances = self.rng.exponential(size=moves).tolist()
        for low, flip, allowance in zip(picks, flips, allowances, strict=True):
            high = parent[low]
            stays = children[low][flip]
            leaves = children[low][1 - flip]
            joins = sum(children[high]) - low
            below = (reach[stays] & members[joins]) % _FULL_LANE
            above = links[low] + links[high] - below
            gain = (
                _log_likelihood(below, size[stays] * size[joins])
                + _log_likelihood(above, (size[stays] + size[joins]) * size[leaves])
                - _log_likelihood(links[low], size[stays] * size[leaves])
                - _log_likelihood(links[high], size[low] * size[joins])
            )
            if gain > -allowance:
                children[low] = [stays, joins]
                children[high] = [low, leaves]
                parent[joins] = low
                parent[leaves] = high
                links[low] = below
                links[high] = above
                for totals in (size, members, reach):
                    totals[low] = totals[stays] + totals[joins]

    def probabilities(self) -> Array:
        """Give, for each pair, the density of links across its lowest common ancestor."""
        matrix = np.zeros((self.n, self.n))
        place = np.empty(self.n, dtype=np.int64)
        pending = [(2 * self.n - 2, 0)]
        while pending:
            node, first = pending.pop()
            if node < self.n:
                place[node] = first
                continue
            a, b = self.children[node]
            middle = first + self.size[a]
            last = first + self.size[node]
            matrix[first:middle, middle:last] = self.links[node] / (self.size[a] * self.size[b])
            pending += [(a, first), (b, middle)]
        return (matrix + matrix.T)[np.ix_(place, place)]
