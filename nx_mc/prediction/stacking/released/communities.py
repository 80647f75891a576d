"""Overlapping communities of links (Ball, Karrer and Newman 2011), averaged over several fits.

Each link belongs to a community, and each community has its own preferences among the nodes. The
fit is collapsed variational Bayes of order zero (Asuncion et al. 2009): a link's shares are set
from those of all other links.
"""

import numpy as np

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.compiled import compiled
from nx_mc.support.lanes import LANES, aligned, load, repeated, store

_COUNTS = (2, 4, 8, 20)  # of communities, and even: a feature each
_STARTS = LANES // 2
_SWEEPS = 20
_PRIOR_LINKS = 0.5  # that each node is thought to have, spread over the communities
_MOST_LINKS = 30_000  # a larger graph has more communities than these, and goes without


@compiled
def _settle(
    u: Array, v: Array, shares: Array, held: Array, scale: Array, sizes: Array, scratch: Array
) -> None:
    """Update `shares` (links, communities, starts), and fill `held`, their sums by node.

    `scale` gets each community's. `sizes` are the prior counts of a node, of all sources and of all
    targets. The lanes hold the starts of two communities.
    """
    width = len(scale)
    prior = sizes[0]
    for link in range(len(u)):
        for k in range(0, width, LANES):
            for at in (u[link] * width + k, v[link] * width + k):
                store(held, at, load(held, at) + load(shares, link * width + k))
    for sweep in range(_SWEEPS + 1):
        for k in range(0, width, LANES):
            links = repeated(0)
            for link in range(len(u)):
                links += load(shares, link * width + k)
            store(scale, k, (links + 1) / (links + sizes[1]) / (links + sizes[2]))
        for link in range(len(u) if sweep < _SWEEPS else 0):
            first_share = link * width
            a = u[link] * width
            b = v[link] * width
            norm = repeated(0)
            for k in range(0, width, LANES):
                rest = prior - load(shares, first_share + k)
                fresh = (load(held, a + k) + rest) * (load(held, b + k) + rest) * load(scale, k)
                store(scratch, k, fresh)
                norm += fresh
            store(scratch, width, norm)
            store(scratch, width + LANES, norm)
            inverse = 1 / (norm + load(scratch, width + _STARTS))  # which swaps the two halves
            for k in range(0, width, LANES):
                change = load(scratch, k) * inverse - load(shares, first_share + k)
                store(shares, first_share + k, load(shares, first_share + k) + change)
                store(held, a + k, load(held, a + k) + change)
                store(held, b + k, load(held, b + k) + change)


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
            width = count * _STARTS
            held = aligned(size, width)
            scale = aligned(width)
            sizes = np.array([1, *np.divide(pairs.shape, 1 + pairs.symmetric)], np.float32)
            sizes *= _PRIOR_LINKS / count
            _settle(u, v, shares, held, scale, sizes, aligned(width + 2 * LANES))
            factor = (held + sizes[0]) * np.sqrt(scale * len(u) / _STARTS)
            factor = factor / (degree[:, None] + _PRIOR_LINKS)
            self.factors.append(factor.astype(np.float32))

    def __call__(self, i: Array, j: Array) -> Columns:
        """Give the log of each pair's rate of linking, over what its degrees would give."""
        found = np.zeros((len(i), len(_COUNTS)))
        for column, factor in enumerate(self.factors):
            rate = np.einsum("pk,pk->p", factor[i], factor[j + self.first_target])
            found[:, column] = np.log(rate + 1e-3)
        return Columns(tuple(f"communities_{count}" for count in _COUNTS), found)
