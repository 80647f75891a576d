"""The Bernoulli likelihood and its gradient, in tiles.

Traits are one array `(draws, slots, 1 + dim)`: a centrality, then a position. The first slots are
the sources and the last ones the targets; in an undirected graph those are the same slots.

    logit(i, j) = centrality_i + centrality_j - |position_i - position_j|^2

The intercept is part of the centralities here.
"""

from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.runtime import Map, by_rows

_TILE = 384  # a float32 tile and its scratch copy fit a core's own cache
_HALVED = 256  # from this many nodes, skipping a mirrored quarter pays for two more tiles
_THREADED_PAIRS = 100_000  # with fewer, handing tiles to threads costs more than it saves
_BLOCK = 128  # side of a sampled block
_LINKS_PER_TASK = 2**13  # their gathered rows stay in cache
_LINK_COST = 10  # of a link taken singly, in pairs of a tile
_EXACT_PAIRS = 1_000_000  # past this, sampling is several times quicker and as accurate
NEVER = -1e4  # the logit of a pair that does not count

# Past these logits exp() overflows, or leaves denormal numbers that slow every later product.
_LOGIT_LIMIT = {np.dtype(np.float32): 40.0, np.dtype(np.float64): 300.0}


def roles(pairs: Pairs) -> list[slice]:
    """The slots of each set of traits: one set if undirected, else sources and targets."""
    rows = pairs.shape[0]
    return [slice(0, rows)] if pairs.symmetric else [slice(0, rows), slice(rows, sum(pairs.shape))]


def slot_count(pairs: Pairs) -> int:
    return int(roles(pairs)[-1].stop)


def factors(sources: Array, targets: Array, spread: Map = map) -> tuple[Array, Array]:
    """Two thin matrices whose product is the logits."""

    def expand(scale: int, own: int, traits: Array, factor: Array) -> None:
        position = traits[..., 1:]
        factor[..., own] = traits[..., 0] - np.einsum("...k,...k->...", position, position)
        factor[..., 1 - own] = 1
        np.multiply(position, scale, out=factor[..., 2:])

    left, right = (np.empty((*x.shape[:-1], x.shape[-1] + 1), x.dtype) for x in (sources, targets))
    by_rows(spread, partial(expand, 2, 0), sources, left)
    by_rows(spread, partial(expand, 1, 1), targets, right)
    return left, right


def _add_source_slope(slope: Array, sources: Array, d_left: Array) -> None:
    """The chain rule through the left factor."""
    own = d_left[..., 1:] - d_left[..., :1] * sources
    own *= 2
    own[..., 0] = d_left[..., 0]
    slope += own


def _add_target_slope(slope: Array, targets: Array, d_right: Array) -> None:
    """The chain rule through the right factor."""
    own = d_right[..., 1:] - 2 * d_right[..., 1:2] * targets
    own[..., 0] = d_right[..., 1]
    slope += own


def bernoulli(logits: Array, links: Array | slice, excluded: Array, value: bool) -> Array:
    """Overwrite `logits` (draws, pairs) with p - y; return minus each pair's log-likelihood.

    `links` and `excluded` index the pairs. Without `value`, no pair's loss is returned.
    """
    limit = _LOGIT_LIMIT[logits.dtype]
    logits[:, links] *= -1
    logits[:, excluded] = NEVER
    odds = np.exp(np.clip(logits, -limit, limit, out=logits), out=logits)
    total = odds + 1
    odds /= total
    odds[:, links] *= -1
    # log1p is five times slower without AVX-512, and the digits it keeps vanish in the sum.
    return np.log(total, out=total) if value else total[:, :0]


class Likelihood(ABC):
    """Minus the log-likelihood of each draw of the traits, with its gradient."""

    def __init__(self, pairs: Pairs, spread: Map) -> None:
        self.pairs = pairs
        self.spread = spread

    @abstractmethod
    def _sum(self, left: Array, right: Array, value: bool) -> tuple[Array, Array, Array]:
        """The loss, and its gradients with respect to the two factors."""

    def __call__(self, traits: Array, value: bool = True) -> tuple[Array, Array]:
        rows, cols = self.pairs.shape
        sources, targets = traits[:, :rows], traits[:, -cols:]
        loss, d_left, d_right = self._sum(*factors(sources, targets, self.spread), value)
        slope = np.zeros_like(traits)
        by_rows(self.spread, _add_source_slope, slope[:, :rows], sources, d_left)
        by_rows(self.spread, _add_target_slope, slope[:, -cols:], targets, d_right)
        return loss, slope


@dataclass(frozen=True)
class _Tile:
    rows: slice
    cols: slice
    links: Array
    excluded: Array
    mirrored: bool  # on the diagonal of a symmetric matrix, so it holds each pair twice


class ExactLikelihood(Likelihood):
    """Every pair."""

    def __init__(self, pairs: Pairs, spread: Map) -> None:
        super().__init__(pairs, spread if pairs.size > _THREADED_PAIRS else map)
        rows, cols = pairs.shape
        side = _HALVED if pairs.symmetric and rows <= _TILE else _TILE
        self._tiles = [
            self._tile(a, b)
            for a in cuts(rows, max(side, side**2 // cols))
            for b in cuts(cols, max(side, side**2 // rows))
            if not (pairs.symmetric and b.start < a.start)
        ]

    def _tile(self, rows: slice, cols: slice) -> _Tile:
        pairs = self.pairs
        links = np.flatnonzero(pairs.adjacency[rows, cols].toarray())
        excluded = np.flatnonzero(~pairs.counted(*np.ogrid[rows, cols]))
        return _Tile(rows, cols, links, excluded.astype(np.int32), pairs.symmetric and rows == cols)

    def _sum(self, left: Array, right: Array, value: bool) -> tuple[Array, Array, Array]:
        def work(tile: _Tile) -> tuple[Array, Array, Array | float]:
            a, b = left[:, tile.rows], right[:, tile.cols]
            cells = a @ np.ascontiguousarray(b.swapaxes(1, 2))
            loss = bernoulli(cells.reshape(len(a), -1), tile.links, tile.excluded, value)
            if tile.mirrored:  # its rows alone give each node's whole slope
                return loss.sum(axis=1) / 2, cells @ b, 0.0
            return loss.sum(axis=1), cells @ b, cells.swapaxes(1, 2) @ a

        loss, d_left, d_right = np.zeros(len(left)), np.zeros_like(left), np.zeros_like(right)
        for tile, (part, d_a, d_b) in zip(self._tiles, self.spread(work, self._tiles), strict=True):
            loss += part
            d_left[:, tile.rows] += d_a
            d_right[:, tile.cols] += d_b
        return loss, d_left, d_right


@dataclass(frozen=True)
class _Deal:
    """Nodes shuffled into hands. Spare seats repeat the last node, and are not `filled`."""

    seated: Array
    filled: Array
    seat: Array

    @classmethod
    def draw(cls, count: int, hands: int, rng: np.random.Generator) -> "_Deal":
        seated = rng.permutation(-(-count // hands) * hands).astype(np.int64)
        seat = np.empty_like(seated)
        seat[seated] = np.arange(len(seated))
        seated = seated.reshape(hands, -1)
        return cls(np.minimum(seated, count - 1), seated < count, seat[:count])


def _add_rows(table: Array, rows: Array, total: Array) -> None:
    total += table.take(rows[:, 0], axis=0)


class SampledLikelihood(Likelihood):
    """Every link, and an unbiased estimate of the non-links from fresh random blocks.

    Sources and targets are each dealt into the same number of hands, and only pairs within a
    hand are visited: a pair's chance is one over that number. Takes one draw at a time.
    """

    def __init__(self, pairs: Pairs, spread: Map, rng: np.random.Generator) -> None:
        super().__init__(pairs, spread)
        self._rng = rng
        rows, cols = pairs.shape
        side = _BLOCK if pairs.symmetric else 2 * _BLOCK  # a node is source and target there
        self._hands = max(1, min(rows, cols, int((rows * cols) ** 0.5) // side))
        diagonal = np.arange(
            rows if pairs.square and not pairs.self_loops else 0, dtype=np.int64
        ) * (cols + 1)
        skipped = np.concatenate([pairs.observed, pairs.forbidden, pairs.unknown, diagonal])
        self._skipped = np.divmod(skipped, cols)
        i, j = pairs.links
        starts = np.searchsorted(i, np.arange(rows + 1)).astype(np.int32)
        entries = np.zeros(len(i), dtype=np.float32), j.astype(np.int32), starts
        self._residuals = sparse.csr_array(entries, shape=pairs.shape)

    def _non_links(self, left: Array, right: Array, value: bool, *gradients: Array) -> float:
        """The loss. Its gradients with respect to the two factors are added to `gradients`."""
        rows, cols = (_Deal.draw(count, self._hands, self._rng) for count in self.pairs.shape)
        height, width = rows.seated.shape[1], cols.seated.shape[1]
        i, j = self._skipped
        small = np.min_scalar_type(self._hands)  # so that the look-ups stay in cache
        row_hand, col_hand = (rows.seat // height).astype(small), (cols.seat // width).astype(small)
        met = np.flatnonzero(row_hand.take(i) == col_hand.take(j))
        skipped = np.sort(rows.seat[i[met]] * width + cols.seat[j[met]] % width)
        weight = self._hands / 2 if self.pairs.symmetric else self._hands
        depth = left.shape[1]
        d_left, d_right = (np.empty((*x.seated.shape, depth), left.dtype) for x in (rows, cols))

        def work(hands: slice) -> float:
            u, v, real_u, real_v = (
                x[hands] for x in (rows.seated, cols.seated, rows.filled, cols.filled)
            )
            a, b = left.take(u, axis=0), right.take(v, axis=0)
            a[~real_u, 0] = b[~real_v, 1] = NEVER
            cells = a @ np.ascontiguousarray(b.swapaxes(1, 2))
            first = hands.start * height * width
            low, high = np.searchsorted(skipped, [first, first + cells.size])
            if self.pairs.partitions:
                np.putmask(cells, ~self.pairs.groups_allow(u[:, :, None], v[:, None]), NEVER)
            loss = bernoulli(cells.reshape(1, -1), skipped[:0], skipped[low:high] - first, value)
            np.matmul(cells, weight * b, out=d_left[hands])
            np.matmul(cells.swapaxes(1, 2), weight * a, out=d_right[hands])
            return float(np.sum(loss))

        loss = sum(self.spread(work, cuts(self._hands, max(1, _TILE**2 // (height * width)))))
        for gradient, deal, by_seat in zip(gradients, (rows, cols), (d_left, d_right), strict=True):
            collect = partial(_add_rows, by_seat.reshape(-1, depth))
            by_rows(self.spread, collect, deal.seat[:, None], gradient)
        return weight * loss

    def _links(self, left: Array, right: Array, value: bool) -> tuple[float, Array, Array]:
        i, j = self.pairs.links
        cells = self._residuals.data = self._residuals.data.astype(left.dtype, copy=False)

        def work(part: slice) -> None:
            a, b = left.take(i[part], axis=0), right.take(j[part], axis=0)
            np.einsum("pk,pk->p", a, b, out=cells[part])

        deque(self.spread(work, cuts(len(i), _LINKS_PER_TASK)), 0)
        loss = float(bernoulli(cells[None], slice(None), i[:0], value).sum())
        products = [partial(self._residuals.dot, right), partial(self._residuals.T.dot, left)]
        d_left, d_right = self.spread(lambda product: product(), products)
        return loss, d_left, d_right

    def _sum(self, left: Array, right: Array, value: bool) -> tuple[Array, Array, Array]:
        loss, d_left, d_right = self._links(left[0], right[0], value)
        loss += self._non_links(left[0], right[0], value, d_left, d_right)
        return np.array([loss]), d_left[None], d_right[None]


def should_sample(pairs: Pairs) -> bool:
    """Whether the graph is large, and sparse enough for sampling to save time."""
    sampled_cost = _BLOCK * sum(pairs.shape) + _LINK_COST * len(pairs.links[0])
    return pairs.size > max(_EXACT_PAIRS, sampled_cost)
