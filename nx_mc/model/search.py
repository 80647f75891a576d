"""The likeliest missing links of a fit, found exactly without scoring every pair.

Each node has a height h, a width w and a position x that bound the probability of a pair:

    log P(i, j) <= h_i + h_j - |x_i - x_j|^2 / (w_i + w_j) + terms

That is a bound on the mean odds too, and the probability is concave in the odds.
The bound is a few quick passes over a tile, and only pairs that might make the list are scored.
"""

from dataclasses import dataclass
from functools import cached_property
from math import log, log1p

import numpy as np

from nx_mc.model.ranker import Ranker
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pairs import SOURCES, Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.compiled import compiled
from nx_mc.support.runtime import progress_bar, threads
from nx_mc.support.selection import best_by_group, best_of

RECORDED = "that a link between such nodes is recorded in a survey like this one"
_STRIP_CELLS = 2**20  # of the nodes whose partners are sought at once
_STRIPS_PER_ROUND = 16  # screened against one bar, on threads; more as the bar settles
_FIRST_GUESSES = 3  # times k: these set a node's bar
_AT_ONCE = 20  # times k
_SLACK = 0.05  # in log probability; covers the error of the posterior average
_ROUNDING = 1e-5  # of a float32 product, relative to the size of its terms
_LEAST_LOG = -700.0


@dataclass(frozen=True, eq=False)
class _Bound:
    """One role's factors of a bound.

    A `left` row times a `right` row is (w_i + w_j) times the bound.
    """

    height: Array
    width: Array
    left: Array
    right: Array

    @classmethod
    def of(cls, state: State, role: int) -> "_Bound":
        traits = state.gaussians[role]
        variance = traits.variance[:, 1:]
        x = traits.mean[:, 1:]
        h = traits.mean[:, 0] + traits.variance[:, 0] / 2 - np.log1p(4 * variance).sum(axis=1) / 4
        h += _SLACK / 2
        w = 0.5 + 2 * variance.max(axis=1, initial=0)
        squares = np.square(x).sum(axis=1)
        constant = h * w - squares + _ROUNDING * (squares + h**2 + w**2)
        left = np.column_stack([constant, np.ones(len(h)), h, w, 2 * x])
        right = np.column_stack([np.ones(len(h)), constant, w, h, x])
        return cls(h, *(values.astype(np.float32) for values in (w, left, right)))


@compiled
def _passing(cells: Array, row_widths: Array, widths: Array, bars: Array, found: Array) -> int:
    """List the flat places of the products whose bound reaches their row's bar.

    `cells` is (rows, columns), `row_widths` and `bars` are (rows,), and `widths` is (columns,). The
    places go in `found`, and their number is given.
    """
    count = 0
    for row in range(len(cells)):
        bar = bars[row]
        width = row_widths[row]
        for column in range(cells.shape[1]):
            if cells[row, column] >= bar * (width + widths[column]):
                found[count] = row * cells.shape[1] + column
                count += 1
    return count


def _least_bound(bar: Array) -> Array:
    """Give the least bound at which a pair's probability can reach `bar`."""
    rate = -np.log1p(-np.clip(bar, np.exp(_LEAST_LOG), 0.999))
    return np.where(bar > np.exp(_LEAST_LOG), np.log(rate), -1e30)


class _Search:
    """A search among some `partners` of the nodes in a role.

    A fit with draws is small, and has no bound.
    """

    def __init__(self, state: State, pairs: Pairs, role: int, partners: Array) -> None:
        self.state = state
        self.pairs = pairs
        self.role = role
        self.partners = partners
        if state.draws is None:
            self.bound = _Bound.of(state, role)
            other = _Bound.of(state, 1 - role)
            self.heights = other.height[partners]
            self.widths = other.width[partners]
            self.links = pairs.adjacency_of(role)[:, partners]
            self.right = np.ascontiguousarray(other.right[partners].T)

    def _drop_links(self, nodes: Array, cells: Array) -> None:
        starts, ends = self.links.indptr, self.links.indices
        for row, node in enumerate(nodes.tolist()):
            cells[row, ends[starts[node] : starts[node + 1]]] = -np.inf

    def products(self, nodes: Array, columns: slice) -> Array:
        cells = self.bound.left[nodes] @ self.right[:, columns]
        offsets = self.state.offsets(*oriented(self.role, nodes[:, None], self.partners[columns]))
        if offsets is not None:
            cells += offsets * (self.bound.width[nodes, None] + self.widths[columns])
        return cells

    def scored(self, nodes: Array, rows: Array, columns: Array, bars: Array) -> list[Array]:
        """The cells that are candidates and reach their row's bar, with their chances."""
        i, j = oriented(self.role, nodes[rows], self.partners[columns])
        kept = np.arange(len(i))
        if self.state.draws is None:  # the mean rate is a closer bound
            kept = np.flatnonzero(
                self.state.log_mean_rate(i, j) + _SLACK >= _least_bound(bars)[rows]
            )
        kept = kept[self.pairs.candidate(i[kept], j[kept])]
        chances = self.state.probabilities(i[kept], j[kept])
        reached = chances >= bars[rows[kept]]
        return [rows[kept[reached]], columns[kept[reached]], chances[reached]]

    def reaching(self, nodes: Array, bars: Array, columns: slice, cells: Array) -> list[Array]:
        """Row, column and chance of all candidates that reach their row's bar."""
        places = np.empty(cells.size, np.int64)
        least = _least_bound(bars).astype(np.float32)
        count = _passing(cells, self.bound.width[nodes], self.widths[columns], least, places)
        rows, within = np.divmod(places[:count], cells.shape[1])
        return self.scored(nodes, rows, within + columns.start, bars)

    def best_of_one(self, nodes: Array, k: int) -> tuple[Array, Array, Array] | None:
        """Score a single node's highest bounds in one go, which nearly always settles its list."""
        count = _AT_ONCE * k
        if self.state.draws is not None or len(self.partners) <= count:
            return None
        cells = self.products(nodes, slice(None))
        self._drop_links(nodes, cells)
        bounds = cells[0] / (self.bound.width[nodes] + self.widths)
        order = np.argpartition(bounds, -count - 1)
        partners = self.partners[np.sort(order[-count:])]
        cells_of_node = oriented(self.role, nodes.repeat(count), partners)
        chances = self.state.probabilities(*cells_of_node) * self.pairs.candidate(*cells_of_node)
        best = np.argsort(-chances, kind="stable")[:k]
        bar = min(float(chances[best[-1]]), 0.999)
        if bar < 1e-300 or bounds[order[-count - 1]] >= log(-log1p(-bar)):
            return None
        return nodes.repeat(k), partners[best], chances[best]

    def best(self, nodes: Array, k: int) -> tuple[Array, Array, Array]:
        """Node, partner and chance of each node's `k` likeliest."""
        width = len(self.partners)
        bars = np.zeros(len(nodes))
        if self.state.draws is not None or width < 4 * _FIRST_GUESSES * k:
            every = np.indices((len(nodes), width)).reshape(2, -1)
            rows, columns, chances = self.scored(nodes, every[0], every[1], bars)
        else:
            cells = self.products(nodes, slice(0, width))
            self._drop_links(nodes, cells)
            # The best of each bin. They are interleaved, as neighbours often have close numbers.
            bins = _FIRST_GUESSES * k
            grid = cells[:, : width // bins * bins].reshape(len(nodes), -1, bins)
            places = np.flatnonzero(grid == grid.max(axis=1, keepdims=True))
            rows, columns = np.divmod(places, grid[0].size)
            rows, _, chances = self.scored(nodes, rows, columns, bars)
            best = best_by_group(rows, chances, k)
            bars[rows[best]] = chances[best]  # the last is the least
            bars *= np.bincount(rows[best], minlength=len(nodes)) == k
            rows, columns, chances = self.reaching(nodes, bars, slice(0, width), cells)
        best = best_by_group(rows, chances, k)
        return nodes[rows[best]], self.partners[columns[best]], chances[best]


def best_pairs(
    state: State, pairs: Pairs, k: int, n_jobs: int | None, progress: bool | None
) -> tuple[Array, Array]:
    """The cells of the `k` likeliest candidates. The highest nodes go first, to raise the bar."""
    if state.draws is not None or not k:
        i, j = pairs.all_where(pairs.candidate) if k else pairs.cells(np.empty(0, np.int64))
        best = best_of(state.probabilities(i, j), k)
        return i[best], j[best]
    sources, targets = (np.argsort(-_Bound.of(state, r).height, kind="stable") for r in (0, 1))
    search = _Search(state, pairs, SOURCES, targets)
    codes = np.empty(0, dtype=np.int64)
    scores = np.empty(0)
    bar = 0.0

    def hopeful(row: int) -> slice:
        """The columns high enough to reach the bar with this row, or a later one."""
        last = len(targets)
        if state.effects is None:
            least = _least_bound(np.array(bar)) - search.bound.height[sources[row]]
            last -= int(np.searchsorted(search.heights[::-1], least))
        return slice(min(row if pairs.symmetric else 0, last), last)

    def work(strip: slice) -> tuple[Array, Array]:
        nodes = sources[strip]
        columns = hopeful(strip.start)
        cells = search.products(nodes, columns)
        rows, found, chances = search.reaching(nodes, np.full(len(nodes), bar), columns, cells)
        i, j = nodes[rows], targets[found]
        if pairs.symmetric:
            once = strip.start + rows < found
            return pairs.code(np.minimum(i, j), np.maximum(i, j))[once], chances[once]
        return pairs.code(i, j), chances

    with (
        threads(n_jobs) as parallel_map,
        progress_bar("Searching", len(sources), progress) as meter,
    ):
        done = 0
        while done < len(sources) and (width := len(targets[hopeful(done)])):
            height = max(8, _STRIP_CELLS // width)
            count = max(_STRIPS_PER_ROUND, done // height // 4) if bar else 1
            end = min(done + count * height, len(sources))
            strips = [slice(first, first + height) for first in range(done, end, height)]
            found = [(codes, scores), *parallel_map(work, strips)]
            codes, scores = (np.concatenate(part) for part in zip(*found, strict=True))
            best = best_of(scores, k, codes)
            codes = codes[best]
            scores = scores[best]
            bar = scores[-1] if len(scores) == k else 0.0
            meter.update(end - done)
            done = end
        meter.update(len(sources) - done)
    return np.divmod(codes, pairs.shape[1])


def _best_of_each(
    search: _Search, nodes: Array, k: int, n_jobs: int | None
) -> tuple[Array, Array, Array]:
    width = len(search.partners)
    strips = cuts(len(nodes), max(8, _STRIP_CELLS // width)) if k and width else []
    if len(nodes) == len(strips) == 1:  # starting threads would take longer than the search
        return search.best_of_one(nodes, k) or search.best(nodes, k)
    nothing = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    with threads(n_jobs) as parallel_map:
        parts = [nothing, *parallel_map(lambda strip: search.best(nodes[strip], k), strips)]
    node, other, scores = (np.concatenate(part) for part in zip(*parts, strict=True))
    return node, other, scores


def best_partners(
    state: State,
    pairs: Pairs,
    role: int,
    nodes: Array,
    partners: Array,
    k: int,
    n_jobs: int | None = None,
) -> tuple[Array, Array, Array]:
    """List node, partner and chance of the `k` likeliest `partners` of each node in a role."""
    return _best_of_each(_Search(state, pairs, role, partners), nodes, k, n_jobs)


@dataclass(frozen=True, eq=False)
class ModelRanker(Ranker):
    """Ranks by the probabilities of a fit, among the candidates of the `present` network.

    That network may have gained links since the fit.
    """

    state: State
    present: Network
    n_jobs: int | None = None
    progress: bool | None = None

    @cached_property
    def _searches(self) -> dict[int, _Search]:
        """By role, the search among all partners, which is kept for the next question."""
        return {}

    @property
    def network(self) -> Network:
        return self.present

    @property
    def sentence(self) -> str:
        return f"A pair's probability is {RECORDED}, not that a link is missing."

    def score(self, i: Array, j: Array) -> Array:
        return self.state.probabilities(i, j)

    def best_pairs(self, k: int) -> tuple[Array, Array]:
        return best_pairs(self.state, self.present.pairs, k, self.n_jobs, self.progress)

    def best_partners(
        self, role: int, nodes: Array, partners: Array, k: int
    ) -> tuple[Array, Array, Array]:
        pairs = self.present.pairs
        if len(partners) < pairs.shape[1 - role]:
            return best_partners(self.state, pairs, role, nodes, partners, k, self.n_jobs)
        if role not in self._searches:
            self._searches[role] = _Search(self.state, pairs, role, partners)
        return _best_of_each(self._searches[role], nodes, k, self.n_jobs)
