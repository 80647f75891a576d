"""The stochastic block model's Gibbs sampler (Guimerà and Sales-Pardo 2009)."""

import numpy as np
from scipy.special import gammaln

from nx_mc.support.arguments import Array


class Blocks:
    """A partition of the nodes, all partitions being equally likely beforehand.

    With uniform priors on the link probabilities, two blocks that have l links among r pairs
    weigh it by l! (r - l)! / (r + 1)!. The first `count` blocks are in use; the rest are empty.
    """

    def __init__(self, adjacency: Array, rng: np.random.Generator) -> None:
        n = len(adjacency)
        self.rng = rng
        self.neighbours = [np.flatnonzero(row) for row in adjacency]
        self.log_factorial = gammaln(np.arange(n * n + 2) + 1)
        self.block = np.arange(n)
        self.count = n
        self.sizes = np.append(np.ones(n, dtype=np.int64), 0)
        self.links = np.pad(adjacency.astype(np.int64), (0, 1))

    @property
    def sweep(self) -> int:
        """Moves between samples."""
        return max(len(self.block), 10)

    def _pairs(self, count: int) -> Array:
        sizes = self.sizes[:count]
        pairs = np.outer(sizes, sizes)
        np.fill_diagonal(pairs, sizes * (sizes - 1) // 2)
        return pairs

    def _log_weight(self, links: Array, pairs: Array) -> Array:
        table = self.log_factorial
        return table[links] + table[pairs - links] - table[pairs + 1]

    def _add(self, block: int, ties: Array, sign: int) -> None:
        self.sizes[block] += sign
        self.links[block] += sign * ties
        self.links[:, block] = self.links[block]

    def _close(self, block: int, ties: Array) -> None:
        """Let the last block in use take the number of one that has emptied."""
        self.count -= 1
        swap = [block, self.count]
        self.block[self.block == self.count] = block
        for table in (self.sizes, ties, self.links, self.links.T):
            table[swap] = table[swap[::-1]]

    def advance(self, moves: int) -> None:
        """Redraw a random node's block, among the others' and a new one, `moves` times."""
        for node in self.rng.integers(len(self.block), size=moves).tolist():
            ties = np.bincount(self.block[self.neighbours[node]], minlength=len(self.sizes))
            old = int(self.block[node])
            self._add(old, ties, -1)
            if not self.sizes[old]:
                self._close(old, ties)
            k = self.count + 1
            links = self.links[:k, :k]
            pairs = self._pairs(k)
            joined = self._log_weight(links + ties[:k], pairs + self.sizes[:k])
            gain = (joined - self._log_weight(links, pairs)).sum(axis=1)
            new = int(np.argmax(gain + self.rng.gumbel(size=k)))
            self.block[node] = new
            self.count = max(self.count, new + 1)
            self._add(new, ties, 1)

    def probabilities(self) -> Array:
        """Give, for each pair, the posterior mean link probability of its two blocks."""
        k = self.count
        return ((self.links[:k, :k] + 1) / (self._pairs(k) + 2))[np.ix_(self.block, self.block)]
