"""The likelihood of every pair.

With h = c - |x|^2, a pair's predictor is h_i + h_j + 2 sum_k sign_k x_ik x_jk. A *table* has h and
then x in its rows, with a column for each point, so that lanes run along a point's partners.
"""

from typing import NamedTuple

import numpy as np

from nx_mc.density.likelihood import Likelihood, point_count
from nx_mc.families import Family
from nx_mc.families.kernel import apply_loss
from nx_mc.network.pairs import SOURCES, TARGETS, Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import by_cost
from nx_mc.support.compiled import compiled
from nx_mc.support.errors import refuse_above
from nx_mc.support.lanes import LANES, aligned, load, padded, repeated, store, total
from nx_mc.support.runtime import Map

_MOST_PAIRS = 200_000_000
_TASK_PAIRS = 150_000  # fewer are done sooner than they are handed to a thread
_MOST_TASKS = 32
_BLOCK = LANES // 2  # runs start on such a boundary, where loads and stores are quickest


class Cells(NamedTuple):
    """All pairs, by *runs*: one point, and a stretch of partners padded to whole lanes."""

    owners: Array  # the point of each run
    first_partners: Array
    starts: Array  # of each run among the cells, and the end of the last
    outcomes: Array
    trials: Array  # 0 where a cell does not count
    terms: Array  # (terms, cells)
    address: int  # of the family's loss


@compiled
def add_runs(
    cells: Cells,
    first: int,
    last: int,
    table: Array,
    signs: Array,
    shared: Array,
    with_loss: int,
    scratch: Array,
    pulls: Array,
    sums: Array,
) -> None:
    """Add r (1, x_j) to each i's `pulls`, where r is the loss's gradient in a pair's predictor.

    `table` and `pulls` are (1 + dim, stride), `signs` is (1 + dim,) or longer, and `scratch` is
    (stride,). `shared` and `sums` are as in `Likelihood._sums`. Only these runs are taken.
    """
    owners, first_partners, starts, outcomes, trials, terms, address = cells
    depth, stride = table.shape
    for run in range(first, last):
        point = owners[run]
        partners = first_partners[run]
        start = starts[run]
        size = starts[run + 1] - start
        for at in range(0, size, LANES):
            predictor = load(table, partners + at) + table[0, point]
            for term in range(len(terms)):
                predictor += load(terms, term * len(trials) + start + at) * shared[1 + term]
            products = repeated(0)
            for k in range(1, depth):
                products += load(table, k * stride + partners + at) * (signs[k] * table[k, point])
            store(scratch, at, predictor + 2 * products)
        apply_loss(address, scratch, outcomes, trials, start, size, shared, sums, with_loss)

        pull = repeated(0)
        for at in range(0, size, LANES):
            pull += load(scratch, at)
            store(pulls, partners + at, load(pulls, partners + at) + load(scratch, at))
        pulls[0, point] += total(pull)
        for k in range(1, depth):
            pull = repeated(0)
            position = repeated(table[k, point])
            row = k * stride + partners
            for at in range(0, size, LANES):
                pull += load(scratch, at) * load(table, row + at)
                store(pulls, row + at, load(pulls, row + at) + load(scratch, at) * position)
            pulls[k, point] += total(pull)
        for term in range(len(terms)):
            pull = repeated(0)
            for at in range(0, size, LANES):
                pull += load(scratch, at) * load(terms, term * len(trials) + start + at)
            sums[2 + term] += total(pull)


@compiled
def _tabulate(traits: Array, tables: Array) -> None:
    """Fill `tables` (draws, 1 + dim, stride) from `traits` (draws, points, width)."""
    for draw in range(len(traits)):
        for point in range(traits.shape[1]):
            height = traits[draw, point, 0]
            for k in range(1, tables.shape[1]):
                tables[draw, k, point] = traits[draw, point, k]
                height -= traits[draw, point, k] * traits[draw, point, k]
            tables[draw, 0, point] = height


@compiled
def _chain_rule(traits: Array, signs: Array, pulls: Array, gradient: Array) -> None:
    """Fill `gradient` (draws, points, width) from the `pulls` (draws, 1 + dim, stride)."""
    for draw in range(len(traits)):
        for point in range(traits.shape[1]):
            in_height = pulls[draw, 0, point]
            gradient[draw, point, 0] = in_height
            for k in range(1, pulls.shape[1]):
                half = signs[k] * pulls[draw, k, point] - in_height * traits[draw, point, k]
                gradient[draw, point, k] = half + half


class ExactLikelihood(Likelihood):
    def __init__(self, pairs: Pairs, family: Family, parallel_map: Map) -> None:
        refuse_above(_MOST_PAIRS, pairs.size, "pairs", "sampled=False", "Leave that option out.")
        super().__init__(pairs, family, parallel_map)
        self.stride = padded(point_count(pairs)) + LANES
        self.cells = self._cells()
        costs = np.diff(self.cells.starts)
        self._tasks = by_cost(costs, max(_TASK_PAIRS, int(costs.sum()) // _MOST_TASKS))
        self._scratch = aligned(len(self._tasks), self.stride)
        self._tables = self._pulls = np.empty((0, 0, 0))

    def _cells(self) -> Cells:
        pairs = self.pairs
        role = SOURCES if pairs.shape[SOURCES] <= pairs.shape[TARGETS] else TARGETS
        firsts = 0, point_count(pairs) - pairs.shape[TARGETS]
        owners = np.arange(pairs.shape[role])
        partners = pairs.shape[1 - role]
        first_partners = (owners + 1) // _BLOCK * _BLOCK if pairs.symmetric else 0 * owners
        sizes = padded(partners - first_partners)
        starts = np.append(0, np.cumsum(sizes))
        outcomes = aligned(starts[-1])
        trials = aligned(starts[-1])
        terms = aligned(len(pairs.terms), starts[-1])
        for runs in by_cost(sizes):
            part = slice(starts[runs.start], starts[runs.stop])
            owner = np.repeat(owners[runs], sizes[runs])
            other = np.arange(part.start, part.stop) - starts[owner] + first_partners[owner]
            i, j = oriented(role, owner, np.minimum(other, partners - 1))
            once = other > owner if pairs.symmetric else True
            trials[part] = pairs.trials(i, j) * (once & (other < partners))
            terms[:, part] = self.design(i, j)
        owner, other = oriented(role, *pairs.links)
        self._links = links = starts[owner] + other - first_partners[owner]
        outcomes[links] = self.outcomes / np.maximum(trials[links], 1e-9)
        owners = owners + firsts[role]
        first_partners = first_partners + firsts[1 - role]
        return Cells(owners, first_partners, starts, outcomes, trials, terms, self.address)

    def link_trials(self, links: Array) -> tuple[Array, Array]:
        return self.cells.trials, self._links[links]

    def _sums(
        self, traits: Array, signs: Array, shared: Array, with_loss: bool, gradient: Array
    ) -> Array:
        shape = len(traits), 1 + int(np.count_nonzero(signs)), self.stride
        if self._tables.shape != shape:
            self._tables = aligned(*shape)
            self._pulls = aligned(len(self._tasks), *shape)
        tables = self._tables
        pulls = self._pulls
        sums = np.zeros((len(self._tasks), len(traits), 1 + len(shared)))

        def work(task: int) -> None:
            runs = self._tasks[task]
            pulls[task] = 0
            for draw, table in enumerate(tables):
                outputs = self._scratch[task], pulls[task, draw], sums[task, draw]
                inputs = table, signs, shared, int(with_loss)
                add_runs(self.cells, runs.start, runs.stop, *inputs, *outputs)

        _tabulate(traits, tables)
        list(self.parallel_map(work, range(len(self._tasks))))
        for task in range(1, len(self._tasks)):
            pulls[0] += pulls[task]
            sums[0] += sums[task]
        _chain_rule(traits, signs, pulls[0], gradient)
        return sums[0]
