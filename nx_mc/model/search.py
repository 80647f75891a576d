"""The likeliest missing links of a fit, found exactly without scoring every pair.

Each node has a height h, a width w and a position x that bound the probability of a pair:

    log P(i, j) <= h_i + h_j - |x_i - x_j|^2 / (w_i + w_j) + terms

That is a bound on the mean odds too, and the probability is concave in the odds.
The bound is a few quick passes over a tile, and only pairs that might make the list are scored.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from nx_mc.model.posterior import Gaussians, log_mean_rate
from nx_mc.model.ranker import Ranker
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import best_by_group, best_of, cuts
from nx_mc.support.runtime import progress_bar, threads

_TILE = 512
_TILES_PER_ROUND = 64  # screened against one threshold, on threads
_STRIP_CELLS = 2**20  # of the nodes whose partners are sought at once
_FIRST_GUESSES = 4  # times k: these set a node's threshold
_SLACK = 0.05  # in log probability; covers the error of the posterior average
_ROUNDING = 1e-5  # of a float32 product, relative to the size of its terms
_CLOSER_PAIRS = 4096
_LEAST_LOG = -700.0


@dataclass(frozen=True, eq=False)
class _Bound:
    """Of one role. Products of a `left` and a `right` row are (w_i + w_j) times the bound."""

    height: Array
    width: Array
    left: Array
    right: Array

    @classmethod
    def of(cls, state: State, role: int) -> "_Bound":
        traits = state.gaussians[role]
        variance, x = traits.variance[:, 1:], traits.mean[:, 1:]
        h = traits.mean[:, 0] + traits.variance[:, 0] / 2 - np.log1p(4 * variance).sum(axis=1) / 4
        h += _SLACK / 2
        w, squares = 0.5 + 2 * variance.max(axis=1, initial=0), np.square(x).sum(axis=1)
        own, ones = h * w - squares + _ROUNDING * (squares + h**2 + w**2), np.ones(len(h))
        left, right = (
            np.column_stack([own, ones, h, w, 2 * x]),
            np.column_stack([ones, own, w, h, x]),
        )
        return cls(h, *(values.astype(np.float32) for values in (w, left, right)))


def _bounds(
    state: State, role: int, a: _Bound, b: _Bound, own: Array, other: Array | slice
) -> Array:
    cells = a.left[own] @ b.right[other].T
    cells /= a.width[own, None] + b.width[other]
    if state.effects is not None:
        cells += state.offsets(*oriented(role, own[:, None], np.arange(len(b.width))[other]))
    return cells


def _closer_bounds(
    state: State, role: int, points: list[Gaussians], own: Array, other: Array
) -> Array:
    """The log of the mean odds itself, from `points` in single precision."""
    parts = cuts(len(own), _CLOSER_PAIRS)
    found = [log_mean_rate(points[role][own[p]], points[1 - role][other[p]]) for p in parts]
    offsets = state.offsets(*oriented(role, own, other))
    logs = np.concatenate([np.empty(0), *found]) + _SLACK
    return logs if offsets is None else logs + offsets


def _log(state: State, bar: Array | float) -> Array:
    """The least bound at which a pair's probability can reach `bar`."""
    rate = -np.log1p(-np.clip(bar, np.exp(_LEAST_LOG), 0.999))
    return np.where(bar > np.exp(_LEAST_LOG), np.log(rate), -np.inf)


def best_pairs(
    state: State, pairs: Pairs, k: int, n_jobs: int | None, progress: bool | None
) -> tuple[Array, Array]:
    """The cells of the `k` likeliest candidates. The highest nodes go first, to raise the bar."""
    sources, targets = _Bound.of(state, 0), _Bound.of(state, 1)
    rows, cols = (np.argsort(-bound.height, kind="stable") for bound in (sources, targets))
    codes, scores, bar = np.empty(0, dtype=np.int64), np.empty(0), 0.0

    def work(tile: tuple[slice, slice]) -> tuple[Array, Array]:
        i, j = rows[tile[0]], cols[tile[1]]
        passed = _bounds(state, 0, sources, targets, i, j) >= float(_log(state, bar))
        a, b = np.divmod(np.flatnonzero(passed), len(j))
        i, j = i[a], j[b]
        if pairs.symmetric:
            once = tile[0].start + a < tile[1].start + b
            i, j = np.minimum(i, j)[once], np.maximum(i, j)[once]
        wanted = pairs.candidate(i, j)
        return pairs.code(i, j)[wanted], state.probabilities(i[wanted], j[wanted])

    strips, columns = cuts(len(rows), _TILE), cuts(len(cols), _TILE)
    with threads(n_jobs) as spread, progress_bar("Searching", len(strips), progress) as meter:

        def tiles() -> Iterator[tuple[slice, slice]]:
            for number, a in enumerate(strips):
                for b in columns[number if pairs.symmetric else 0 :]:
                    highest = sources.height[rows[a.start]] + targets.height[cols[b.start]]
                    if state.effects is None and highest < _log(state, bar):
                        break
                    yield a, b
                meter.update()

        stream = tiles()
        while k and (batch := list(islice(stream, _TILES_PER_ROUND if bar else 1))):
            found = [(codes, scores), *spread(work, batch)]
            codes, scores = (np.concatenate(part) for part in zip(*found, strict=True))
            codes, scores = codes[scores >= bar], scores[scores >= bar]
            best = best_of(scores, k, codes)
            codes, scores = codes[best], scores[best]
            bar = scores[-1] if len(scores) == k else 0.0
    return np.divmod(codes, pairs.shape[1])


def best_partners(
    state: State,
    pairs: Pairs,
    role: int,
    nodes: Array,
    partners: Array,
    k: int,
    n_jobs: int | None = None,
) -> tuple[Array, Array, Array]:
    """For each node in a role, its `k` likeliest among the `partners`: node, partner, chance."""
    a, b, width = _Bound.of(state, role), _Bound.of(state, 1 - role), len(partners)
    links, bins = pairs.adjacency_of(role), min(width, k * _FIRST_GUESSES)
    columns: Array | slice = slice(None)
    if width < links.shape[1]:
        links, columns = links[:, partners], partners
    points = [
        Gaussians(g.mean.astype(np.float32), g.variance.astype(np.float32)) for g in state.gaussians
    ]
    depth = width // max(bins, 1)

    def scored(own: Array, row: Array, other: Array) -> tuple[Array, Array, Array]:
        wanted = pairs.candidate(*oriented(role, own[row], other))
        row, other = row[wanted], other[wanted]
        return row, other, state.probabilities(*oriented(role, own[row], other))

    def work(part: slice) -> tuple[Array, Array, Array]:
        own = nodes[part]
        cells = _bounds(state, role, a, b, own, columns)
        near = links[own]
        cells[np.repeat(np.arange(len(own)), np.diff(near.indptr)), near.indices] = -np.inf
        # Interleaved bins, as neighbours often have consecutive numbers.
        grid = cells[:, : depth * bins].reshape(len(own), depth, bins)
        row, other = np.divmod(
            np.flatnonzero(grid >= grid.max(axis=1, keepdims=True)), depth * bins
        )
        cells[row, other] = np.nan  # never to pass again
        found = scored(own, row, partners[other])
        best = best_by_group(found[0], found[2], k)
        bar, counts = np.ones(len(own)), np.bincount(found[0][best], minlength=len(own))
        np.minimum.at(bar, found[0][best], found[2][best])
        least = _log(state, bar * (counts == k))
        row, other = np.divmod(np.flatnonzero(cells >= least.astype(np.float32)[:, None]), width)
        other = partners[other]
        hopeful = _closer_bounds(state, role, points, own[row], other) >= least[row]
        row, other, chances = scored(own, row[hopeful], other[hopeful])
        more = (x[chances >= (bar * (counts == k))[row]] for x in (row, other, chances))
        found = tuple(np.concatenate(both) for both in zip(found, more, strict=True))  # type: ignore[assignment]
        best = best_by_group(found[0], found[2], k, found[1])
        return own[found[0][best]], found[1][best], found[2][best]

    nothing = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    with threads(n_jobs) as spread:
        strips = cuts(len(nodes), max(4, _STRIP_CELLS // width)) if k and width else []
        parts = [nothing, *spread(work, strips)]
    own, other, scores = (np.concatenate(part) for part in zip(*parts, strict=True))
    return own, other, scores


class ModelRanker(Ranker):
    """Ranks by the probabilities of a fit."""

    _state: State
    _n_jobs: int | None = None
    _progress: bool | None = None

    @property
    def _network(self) -> Network:
        return self._state.network

    def _score(self, i: Array, j: Array) -> Array:
        return self._state.probabilities(i, j)

    def _best_pairs(self, k: int) -> tuple[Array, Array]:
        return best_pairs(self._state, self._network.pairs, k, self._n_jobs, self._progress)

    def _best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        pairs = self._network.pairs
        return best_partners(self._state, pairs, role, nodes, partners, k, self._n_jobs)


@dataclass(frozen=True, eq=False)
class GraphRanker(ModelRanker):
    """Over the candidates of a network that may have gained links since the fit."""

    _state: State
    _present: Network
    _n_jobs: int | None = None
    _progress: bool | None = None

    @property
    def _network(self) -> Network:
        return self._present
