"""The likelihood of all pairs and its gradient, in tiles.

Traits are one array `(draws, points, 1 + dim)`: a centrality, then a position. A *point* is a node
in one role. The first points are the sources and the last ones the targets; in an undirected graph
those are the same points.

    logit(i, j) = centrality_i + centrality_j - |position_i - position_j|^2 + sum_t beta_t x_t(i, j)

The intercept is part of the centralities here. For counts, that sum is the log of the mean.
*Shared* parameters are one vector: the betas of the standardised terms, then the family's shape.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np

from nx_mc.density.design import Design
from nx_mc.families import Family
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.runtime import Map, by_rows

TILE = 384  # a float32 tile and its scratch copy fit a core's own cache
_HALVED = 256  # from this many nodes, skipping a mirrored quarter pays for two more tiles
_THREADED_PAIRS = 100_000  # with fewer, handing tiles to threads costs more than it saves
_KEPT_TERM_CELLS = 20_000_000  # with more, term values are worked out anew at each step
_NOTHING_SHARED = np.empty(0)


def roles(pairs: Pairs) -> list[slice]:
    """The points of each set of traits: one set if undirected, else sources and targets."""
    rows = pairs.shape[0]
    return [slice(0, rows)] if pairs.symmetric else [slice(0, rows), slice(rows, sum(pairs.shape))]


def point_count(pairs: Pairs) -> int:
    return int(roles(pairs)[-1].stop)


def factors(sources: Array, targets: Array, spread: Map = map) -> tuple[Array, Array]:
    """Rows (c - |x|^2, 1, 2 x) and (1, c - |x|^2, x), whose products are the logits."""

    def expand(scale: int, own: int, traits: Array, factor: Array) -> None:
        position = traits[..., 1:]
        factor[..., 2:] = position
        if scale != 1:
            factor *= scale
        factor[..., own] = traits[..., 0] - np.einsum("...k,...k->...", position, position)
        factor[..., 1 - own] = 1

    left, right = (np.zeros((*x.shape[:-1], x.shape[-1] + 1), x.dtype) for x in (sources, targets))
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


class Likelihood(ABC):
    """Minus the log-likelihood of each draw of the traits, with its gradient."""

    def __init__(self, pairs: Pairs, family: Family, spread: Map) -> None:
        self.pairs = pairs
        self.family = family
        self.spread = spread
        self.design = Design.of(pairs)
        self.outcomes = pairs.link_weights if family.counts else np.ones(len(pairs.links[0]))
        self._tally = np.unique(self.outcomes, return_counts=True)

    def family_at(self, shared: Array) -> Family:
        return self.family.with_shape(shared[len(self.pairs.terms) :])

    def set_partners(self, partners: int) -> None:  # noqa: B027
        """How many non-links of a node are to be sampled, if any are."""

    @abstractmethod
    def _sum(
        self, left: Array, right: Array, shared: Array, value: bool
    ) -> tuple[Array, Array, Array | None]:
        """The totals of `_cells`, and the gradients in the two factors (None for no gradient)."""

    def _cells(
        self,
        logits: Array,
        x: Array | None,
        shared: Array,
        links: Array | slice,
        counts: Array,
        excluded: Array,
        value: bool,
    ) -> Array:
        """Overwrite `logits` (draws, pairs) with the slopes, given the terms `x` (terms, pairs).

        A row of the result has a draw's loss, and then its slope in each shared parameter.
        """
        totals = np.zeros((len(logits), 1 + len(shared)))
        if x is not None:
            logits += shared[: len(x)].astype(x.dtype) @ x
        loss = self.family_at(shared).loss(logits, links, counts, excluded, value)
        totals[:, 0], totals[:, 1 + len(self.pairs.terms) :] = loss
        if x is not None:
            totals[:, 1 : 1 + len(x)] = logits @ x.T
        return totals

    def __call__(
        self, traits: Array, value: bool = True, shared: Array = _NOTHING_SHARED
    ) -> tuple[Array, Array, Array]:
        """Each draw's loss, its slope in the traits, and its slope in the shared parameters."""
        rows, cols = self.pairs.shape
        sources, targets = traits[:, :rows], traits[:, -cols:]
        totals, d_left, d_right = self._sum(*factors(sources, targets, self.spread), shared, value)
        constant, in_shape = self.family_at(shared).constant(*self._tally)
        totals[:, 0] += constant
        totals[:, 1 + len(self.pairs.terms) :] += in_shape
        slope = np.zeros_like(traits)
        by_rows(self.spread, _add_source_slope, slope[:, :rows], sources, d_left)
        if d_right is not None:
            by_rows(self.spread, _add_target_slope, slope[:, -cols:], targets, d_right)
        return totals[:, 0], slope, totals[:, 1:]


@dataclass(frozen=True)
class _Tile:
    rows: slice
    cols: slice
    links: Array
    counts: Array
    excluded: Array
    terms: Array | None
    mirrored: bool  # on the diagonal of a symmetric matrix, so it holds each pair twice


class ExactLikelihood(Likelihood):
    """Every pair."""

    def __init__(self, pairs: Pairs, family: Family, spread: Map) -> None:
        super().__init__(pairs, family, spread if pairs.size > _THREADED_PAIRS else map)
        rows, cols = pairs.shape
        side = _HALVED if pairs.symmetric and rows <= TILE else TILE
        self._tiles = [
            self._tile(a, b)
            for a in cuts(rows, max(side, side**2 // cols))
            for b in cuts(cols, max(side, side**2 // rows))
            if not (pairs.symmetric and b.start < a.start)
        ]

    def _tile(self, rows: slice, cols: slice) -> _Tile:
        pairs, (i, j) = self.pairs, np.ogrid[rows, cols]
        links = np.flatnonzero(pairs.adjacency[rows, cols].toarray())
        counts = pairs.weight_of(pairs.code(i, j).ravel()[links]).astype(np.float32)
        excluded = np.flatnonzero(~pairs.counted(i, j)).astype(np.int32)
        terms = self.design(i, j) if pairs.size * len(pairs.terms) <= _KEPT_TERM_CELLS else None
        return _Tile(rows, cols, links, counts, excluded, terms, pairs.symmetric and rows == cols)

    def _sum(
        self, left: Array, right: Array, shared: Array, value: bool
    ) -> tuple[Array, Array, Array | None]:
        def work(tile: _Tile) -> tuple[Array, Array, Array | None]:
            a, b = left[:, tile.rows], right[:, tile.cols]
            cells = a @ np.ascontiguousarray(b.swapaxes(1, 2))
            x = tile.terms
            if x is None and self.pairs.terms:
                x = self.design(*np.ogrid[tile.rows, tile.cols])
            flat = cells.reshape(len(a), -1)
            totals = self._cells(flat, x, shared, tile.links, tile.counts, tile.excluded, value)
            if tile.mirrored:  # its rows alone give each node's whole slope
                return totals / 2, cells @ b, None
            return totals, cells @ b, cells.swapaxes(1, 2) @ a

        if len(self._tiles) == 1:
            return work(self._tiles[0])
        totals = np.zeros((len(left), 1 + len(shared)))
        d_left, d_right = np.zeros_like(left), np.zeros_like(right)
        for tile, (part, d_a, d_b) in zip(self._tiles, self.spread(work, self._tiles), strict=True):
            totals += part
            d_left[:, tile.rows] += d_a
            if d_b is not None:
                d_right[:, tile.cols] += d_b
        return totals, d_left, d_right
