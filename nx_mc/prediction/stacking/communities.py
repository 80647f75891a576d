"""Overlapping communities of links (Ball, Karrer and Newman 2011), averaged over several fits.

Each link belongs to a community, and each community has its own preferences among the nodes. The
fit is collapsed variational Bayes of order zero (Asuncion et al. 2009): a link's shares are set
from those of all other links.
"""

import numpy as np

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

_COUNTS = (2, 4, 8, 20)  # of communities: a feature each
_STARTS = 8
_SWEEPS = 20
_PRIOR_LINKS = 0.5  # that each node is thought to have, spread over the communities
_MOST_LINKS = 30_000  # a larger graph has more communities than these, and goes without


@compiled
def _settle(
    u: Array, v: Array, shares: Array, held: Array, prior: np.float32, sizes: Array
) -> Array:
    """Update `shares` (links, communities, starts) and `held`, their sums by node.

    Gives each community's scale. `sizes` are the prior counts of all sources and all targets.
    """
    _, count, starts = shares.shape
    total = np.zeros((count, starts), np.float32)
    scale = np.empty((count, starts), np.float32)
    fresh = np.empty((count, starts), np.float32)
    norm = np.empty(starts, np.float32)
    for sweep in range(_SWEEPS + 1):
        total[:] = 0
        for link in range(len(u)):
            for k in range(count):
                for s in range(starts):
                    total[k, s] += shares[link, k, s]
                    if sweep == 0:
                        held[u[link], k, s] += shares[link, k, s]
                        held[v[link], k, s] += shares[link, k, s]
        for k in range(count):
            for s in range(starts):
                scale[k, s] = (
                    (total[k, s] + 1) / (total[k, s] + sizes[0]) / (total[k, s] + sizes[1])
                )
        for link in range(len(u) if sweep < _SWEEPS else 0):
            own, a, b = shares[link], held[u[link]], held[v[link]]
            norm[:] = 0
            for k in range(count):
                for s in range(starts):
                    rest = prior - own[k, s]
                    fresh[k, s] = (a[k, s] + rest) * (b[k, s] + rest) * scale[k, s]
                    norm[s] += fresh[k, s]
            for k in range(count):
                for s in range(starts):
                    change = fresh[k, s] / norm[s] - own[k, s]
                    own[k, s] += change
                    a[k, s] += change
                    b[k, s] += change
    return scale


class Communities:
    def __init__(self, pairs: Pairs) -> None:
        self.first_target = 0 if pairs.symmetric else pairs.shape[0]
        self.factors: list[Array] = []
        u, v = pairs.links
        v = v + self.first_target
        size = self.first_target + pairs.shape[1]
        rng = np.random.default_rng(0)
        degree = np.bincount(np.append(u, v), minlength=size)
        for count in _COUNTS if len(u) <= _MOST_LINKS else ():
            shares = np.square(rng.standard_normal((len(u), count, _STARTS), np.float32)) + 1e-6
            shares /= shares.sum(axis=1, keepdims=True)
            held = np.zeros((size, count, _STARTS), np.float32)
            prior = np.float32(_PRIOR_LINKS / count)
            sizes = prior * np.array(pairs.shape, np.float32) / (1 + pairs.symmetric)
            scale = _settle(u, v, shares, held, prior, sizes)
            factor = (held + prior) * np.sqrt(scale * len(u) / _STARTS)
            factor = factor.reshape(size, -1) / (degree[:, None] + _PRIOR_LINKS)
            self.factors.append(factor.astype(np.float32))

    def __call__(self, i: Array, j: Array) -> Array:
        """The log of each pair's rate of linking, over that which its degrees alone would give."""
        found = np.zeros((len(i), len(_COUNTS)))
        for column, factor in enumerate(self.factors):
            rate = np.einsum("pk,pk->p", factor[i], factor[j + self.first_target])
            found[:, column] = np.log(rate + 1e-3)
        return found
