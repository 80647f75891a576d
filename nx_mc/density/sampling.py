"""The likelihood of large sparse graphs: every link, and a sample of the non-links."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from nx_mc.density.likelihood import TILE, Likelihood
from nx_mc.families.family import NEVER, Family
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.runtime import Map, by_rows

_LINKS_PER_TASK = 2**13  # their gathered rows stay in cache
NO_PAIRS = np.empty(0, dtype=np.int64)
_LINK_COST = 10  # of a link taken singly, in pairs of a tile
_NODE_COST = 128  # likewise
_EXACT_PAIRS = 1_000_000  # past this, sampling is several times quicker and as accurate


@dataclass(frozen=True)
class _Blocks:
    """Nodes shuffled into equal blocks. Padding repeats the last node, and is not `real`."""

    members: Array  # (blocks, size)
    real: Array
    place: Array  # of each node in the flattened `members`
    block: Array  # of each node, in a type small enough for look-ups to stay in cache

    @classmethod
    def draw(cls, count: int, blocks: int, rng: np.random.Generator) -> "_Blocks":
        size = -(-count // blocks)
        members = rng.permutation(size * blocks).astype(np.int64)
        place = np.empty_like(members)
        place[members] = np.arange(len(members))
        members, place = members.reshape(blocks, size), place[:count]
        block = (place // size).astype(np.min_scalar_type(blocks))
        return cls(np.minimum(members, count - 1), members < count, place, block)


def _add_rows(table: Array, rows: Array, total: Array) -> None:
    total += table.take(rows[:, 0], axis=0)


class SampledLikelihood(Likelihood):
    """Every link, and an unbiased estimate of the non-links from fresh random blocks.

    Sources and targets are each shuffled into the same number of blocks, and only pairs within a
    block are visited, which gives a node the number set by `set_partners`. Takes one draw at a
    time.
    """

    def __init__(self, pairs: Pairs, family: Family, spread: Map, rng: np.random.Generator) -> None:
        super().__init__(pairs, family, spread)
        self._rng = rng
        rows, cols = pairs.shape
        self.set_partners(_NODE_COST)
        looped = rows if pairs.kind == "directed" and not pairs.self_loops else 0
        diagonal = np.arange(looped, dtype=np.int64) * (cols + 1)
        self._skipped = pairs.cells(
            np.concatenate([pairs.observed, pairs.forbidden, pairs.unknown, diagonal])
        )
        i, j = pairs.links
        starts = np.searchsorted(i, np.arange(rows + 1)).astype(np.int32)
        entries = np.zeros(len(i), dtype=np.float32), j.astype(np.int32), starts
        self._residuals = sparse.csr_array(entries, shape=pairs.shape)
        self._link_terms = self.design(i, j)
        self._link_counts = self.outcomes.astype(np.float32)

    def set_partners(self, partners: int) -> None:
        rows, cols = self.pairs.shape
        self._blocks = max(1, min(rows, cols, int((rows * cols) ** 0.5) // partners))

    def _skipped_cells(self, rows: _Blocks, cols: _Blocks) -> Array:
        """The sorted places, among all cells of the blocks, of the pairs that are no non-links."""
        (i, j), width = self._skipped, cols.members.shape[1]
        met = np.flatnonzero(rows.block.take(i) == cols.block.take(j))
        a, b = rows.place[i[met]], cols.place[j[met]]
        if self.pairs.symmetric:
            a, b = np.concatenate([a, b]), np.concatenate([b, a])
        return np.sort(a * width + b % width)

    def _non_links(
        self, left: Array, right: Array, shared: Array, value: bool, *gradients: Array
    ) -> Array:
        """The totals. Gradients with respect to the two factors are added to `gradients`."""
        pairs, count = self.pairs, self._blocks
        rows = _Blocks.draw(pairs.shape[0], count, self._rng)
        cols = rows if pairs.symmetric else _Blocks.draw(pairs.shape[1], count, self._rng)
        (_, height), (_, width) = rows.members.shape, cols.members.shape
        skipped, depth = self._skipped_cells(rows, cols), left.shape[1]
        # One over a pair's chance of being visited. A mirrored block's rows give whole slopes.
        weight = (rows.members.size - 1) / (height - 1) if pairs.symmetric else count
        used = (rows,) if pairs.symmetric else (rows, cols)
        slopes = [np.empty((*blocks.members.shape, depth), left.dtype) for blocks in used]
        no_counts = np.empty(0, np.float32)

        def work(part: slice) -> Array:
            u, v = rows.members[part], cols.members[part]
            a, b = left.take(u, axis=0), right.take(v, axis=0)
            a[~rows.real[part], 0] = b[~cols.real[part], 1] = NEVER
            cells = a @ np.ascontiguousarray(b.swapaxes(1, 2))
            first = part.start * height * width
            low, high = np.searchsorted(skipped, [first, first + cells.size])
            if pairs.symmetric:
                cells.reshape(len(u), -1)[:, :: width + 1] = NEVER
            if pairs.partitions:
                np.putmask(cells, ~pairs.groups_allow(u[:, :, None], v[:, None]), NEVER)
            x, excluded = self.design(u[:, :, None], v[:, None]), skipped[low:high] - first
            totals = self._cells(
                cells.reshape(1, -1), x, shared, NO_PAIRS, no_counts, excluded, value
            )
            np.matmul(cells, weight * b, out=slopes[0][part])
            if not pairs.symmetric:
                np.matmul(cells.swapaxes(1, 2), weight * a, out=slopes[1][part])
            return totals

        totals = sum(self.spread(work, cuts(count, max(1, TILE**2 // (height * width)))))
        for gradient, blocks, slope in zip(gradients, used, slopes, strict=False):
            collect = partial(_add_rows, slope.reshape(-1, depth))
            by_rows(self.spread, collect, blocks.place[:, None], gradient)
        return np.asarray(totals) * (weight / 2 if pairs.symmetric else weight)

    def _links(
        self, left: Array, right: Array, shared: Array, value: bool
    ) -> tuple[Array, Array, Array]:
        i, j = self.pairs.links
        cells = self._residuals.data = self._residuals.data.astype(left.dtype, copy=False)

        def work(part: slice) -> Array:
            a, b = left.take(i[part], axis=0), right.take(j[part], axis=0)
            np.einsum("pk,pk->p", a, b, out=cells[part])
            x = None if self._link_terms is None else self._link_terms[:, part]
            y = self._link_counts[part]
            return self._cells(cells[None, part], x, shared, slice(None), y, NO_PAIRS, value)

        totals = sum(self.spread(work, cuts(len(i), _LINKS_PER_TASK)))
        products = [partial(self._residuals.dot, right), partial(self._residuals.T.dot, left)]
        d_left, d_right = self.spread(lambda product: product(), products)
        return np.asarray(totals), d_left, d_right

    def _sum(
        self, left: Array, right: Array, shared: Array, value: bool
    ) -> tuple[Array, Array, Array]:
        totals, d_left, d_right = self._links(left[0], right[0], shared, value)
        totals += self._non_links(left[0], right[0], shared, value, d_left, d_right)
        return totals, d_left[None], d_right[None]


def should_sample(pairs: Pairs) -> bool:
    """Whether the graph is large, and sparse enough for sampling to save time."""
    sampled_cost = _NODE_COST * sum(pairs.shape) + _LINK_COST * len(pairs.links[0])
    return pairs.size > max(_EXACT_PAIRS, sampled_cost)
