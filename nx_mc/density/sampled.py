"""The likelihood of large sparse graphs: every link, and a sample of the non-links.

A *sweep* takes the points in order, a *tile* at a time. The points of a tile share their sample of
partners, and each gets its own gradient only. So every pair is met from both ends, nothing is
written twice, and tasks can go to any threads.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_mc.density.likelihood import Likelihood, point_count, roles
from nx_mc.families import Family
from nx_mc.families.kernel import apply_loss
from nx_mc.network.pairs import Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import by_cost
from nx_mc.support.compiled import compiled, inlined
from nx_mc.support.lanes import LANES, aligned, load, padded, prefetch, repeated, store, total
from nx_mc.support.runtime import Map

TILE = 32
_EXACT_PAIRS = 1_000_000  # past this, sampling is several times quicker and as accurate
_LINK_COST = 4  # of a link, in pairs of the exact likelihood
_DEGREE_POWER = 0.75  # a point is drawn in proportion to this power of its degree
_ENTRIES = 4  # that a point has in the table from which partners are drawn, on average
_TASK_CELLS = 400_000


class _Arcs(NamedTuple):
    """Each point's links and, with no trials, its other pairs that must not be drawn."""

    starts: Array
    partners: Array
    outcomes: Array
    trials: Array
    terms: Array


class _Sample(NamedTuple):
    partners: Array  # (tiles, partners)
    stands_for: Array  # likewise
    trials: Array  # of each point and partner, or empty if all are 1
    terms: Array  # likewise, a row a term


@inlined
def _gather(traits: Array, signs: Array, partners: Array, rows: Array, table: Array) -> None:
    """Copy the partners' traits to `rows` (partners, width), and h and 2 sign x to `table`."""
    width = traits.shape[1]
    for slot in range(len(partners)):
        squares = repeated(0)
        for k in range(0, width, LANES):
            partner = load(traits, partners[slot] * width + k)
            store(rows, slot * width + k, partner)
            squares += partner * partner * load(signs, k) * load(signs, k)
        table[0, slot] = rows[slot, 0] - total(squares)
        for k in range(1, len(table)):
            table[k, slot] = (signs[k] + signs[k]) * rows[slot, k]


@inlined
def _predict_sample(traits: Array, signs: Array, point: int, table: Array, cells: Array) -> None:
    width = traits.shape[1]
    count = table.shape[1]
    squares = repeated(0)
    for k in range(0, width, LANES):
        position = load(traits, point * width + k) * load(signs, k)
        squares += position * position
    coordinates = traits[point]
    height = coordinates[0] - total(squares)
    for at in range(0, count, 2 * LANES):  # two sums, as each step of one waits for the last
        a, b = load(table, at) + height, load(table, at + LANES) + height
        for k in range(1, len(table)):
            a += load(table, k * count + at) * coordinates[k]
            b += load(table, k * count + at + LANES) * coordinates[k]
        store(cells, at, a)
        store(cells, at + LANES, b)


@inlined
def _predict_arcs(traits: Array, signs: Array, point: int, partners: Array, cells: Array) -> None:
    width = traits.shape[1]
    for arc in range(len(partners)):
        cells[arc] = traits[point, 0] + traits[partners[arc], 0]
    for k in range(0, width, LANES):
        sign = load(signs, k)
        position = load(traits, point * width + k) * sign
        used = sign * sign
        for arc in range(len(partners)):
            gap = position - used * load(traits, partners[arc] * width + k)
            cells[arc] -= total(gap * gap)


@inlined
def _pull(
    traits: Array,
    signs: Array,
    point: int,
    rows: Array,
    of_sample: Array,
    partners: Array,
    of_arcs: Array,
    gradient: Array,
) -> None:
    """Fill the point's gradient, from those in the predictors of its sample and its arcs."""
    width = traits.shape[1]
    a = repeated(0)
    for at in range(0, len(rows), LANES):
        a += load(of_sample, at)
    in_centrality = total(a)
    for k in range(0, width, LANES):
        a = repeated(0)
        b = repeated(0)
        c = repeated(0)
        d = repeated(0)
        of_links = np.float32(0)
        for arc in range(len(partners)):
            of_links += of_arcs[arc]
            a += load(traits, partners[arc] * width + k) * of_arcs[arc]
        for quarter in range(len(rows) // 4):
            slot = 4 * quarter
            a += load(rows, slot * width + k) * of_sample[slot]
            b += load(rows, (slot + 1) * width + k) * of_sample[slot + 1]
            c += load(rows, (slot + 2) * width + k) * of_sample[slot + 2]
            d += load(rows, (slot + 3) * width + k) * of_sample[slot + 3]
        if k == 0:
            in_centrality += of_links
        sign = load(signs, k)
        half = a + b + c + d - load(traits, point * width + k) * sign * in_centrality
        store(gradient, point * width + k, 2 * sign * half)
    gradient[point, 0] = in_centrality


@compiled
def _sweep(
    first: int,
    last: int,
    arcs: _Arcs,
    sample: _Sample,
    traits: Array,
    signs: Array,
    shared: Array,
    address: int,
    with_loss: int,
    scratch: tuple[Array, Array, Array, Array, Array, Array, Array],
    gradient: Array,
    sums: Array,
) -> None:
    """Fill `gradient` for the points from `first` to `last`, and add to `sums`.

    `traits` and `gradient` are (points, width), `signs` is (width,), and `sums` is as in
    `Likelihood._sums`. A tile's cells are those of its sample, point by point, and then those of
    its arcs.
    """
    starts, partners, arc_outcomes, arc_trials, arc_terms = arcs
    drawn, stands_for, drawn_trials, drawn_terms = sample
    cells, outcomes, trials, terms, rows, table, slots = scratch
    count = drawn.shape[1]
    for tile in range(len(drawn)):
        low = first + tile * TILE
        high = min(low + TILE, last)
        for arc in range(starts[high], starts[min(high + TILE, last)]):
            prefetch(traits, partners[arc] * traits.shape[1])
        _gather(traits, signs, drawn[tile], rows, table)
        for slot in range(count):  # `slots` counts from 1; a partner drawn twice keeps its first
            earlier = slots[drawn[tile, slot]]
            if earlier:
                stands_for[tile, earlier - 1] += stands_for[tile, slot]
                stands_for[tile, slot] = 0
            else:
                slots[drawn[tile, slot]] = slot + 1

        sampled = (high - low) * count
        asked = (low - first) * count
        shift = sampled - starts[low]  # from an arc to its cell
        size = shift + starts[high]
        for at in range(0, sampled, LANES):
            weight = load(stands_for, tile * count + (at & (count - 1)))
            store(
                trials, at, weight * load(drawn_trials, asked + at) if len(drawn_trials) else weight
            )
            store(outcomes, at, repeated(0))
        for at in range(sampled, size, LANES):
            store(trials, at, load(arc_trials, at - shift))
            store(outcomes, at, load(arc_outcomes, at - shift))
        store(trials, size, repeated(0))
        for point in range(low, high):
            first_cell = (point - low) * count
            near = partners[starts[point] : starts[point + 1]]
            _predict_sample(traits, signs, point, table, cells[first_cell:])
            _predict_arcs(traits, signs, point, near, cells[shift + starts[point] :])
            if slots[point]:
                trials[first_cell + slots[point] - 1] = 0
            for arc in range(len(near)):
                if slots[near[arc]]:
                    trials[first_cell + slots[near[arc]] - 1] = 0
        for term in range(len(terms)):
            for at in range(0, size, LANES):
                if at < sampled:
                    value = load(drawn_terms[term], asked + at)
                else:
                    value = load(arc_terms[term], at - shift)
                store(terms[term], at, value)
                store(cells, at, load(cells, at) + value * shared[1 + term])

        apply_loss(address, cells, outcomes, trials, 0, size, shared, sums, with_loss)

        for term in range(len(terms)):
            products = repeated(0)
            for at in range(0, size, LANES):
                products += load(cells, at) * load(terms[term], at)
            sums[2 + term] += total(products)
        for point in range(low, high):
            near = partners[starts[point] : starts[point + 1]]
            of_sample = cells[(point - low) * count :]
            of_arcs = cells[shift + starts[point] :]
            _pull(traits, signs, point, rows, of_sample, near, of_arcs, gradient)
        for slot in range(count):
            slots[drawn[tile, slot]] = 0


@dataclass(frozen=True, eq=False)
class _PartnerSampler:
    """The points of a role, each among the `entries` as often as it is to be drawn."""

    entries: Array
    worth: Array  # by point: the points that an entry stands for

    @classmethod
    def of(cls, points: slice, degree: Array) -> "_PartnerSampler":
        merit = (degree[points] + 1) ** _DEGREE_POWER
        held = np.ceil(_ENTRIES * merit / merit.mean()).astype(np.int64)
        worth = np.zeros(len(degree), np.float32)
        worth[points] = held.sum() / held
        return cls(np.repeat(np.arange(points.start, points.stop, dtype=np.uint32), held), worth)

    def draw(self, tiles: int, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw for each tile a point from each of `count` equal stretches, with its weight."""
        places = (np.arange(count) + rng.random((tiles, count))) * (len(self.entries) / count)
        partners = self.entries.take(places.astype(np.intp), mode="clip")
        return partners, self.worth.take(partners) / np.float32(count)


def _arcs(likelihood: Likelihood) -> tuple[_Arcs, Array]:
    """List every point's arcs, and the number of each one's link."""
    pairs = likelihood.pairs
    size = point_count(pairs)
    loops = np.arange(pairs.shape[0] if pairs.kind == "directed" and not pairs.self_loops else 0)
    excluded = np.union1d(np.append(pairs.forbidden, pairs.unknown), pairs.code(loops, loops))
    i, j = np.hstack([pairs.links, pairs.cells(excluded)])
    trials = np.zeros(len(i), np.float32)
    links = slice(len(likelihood.outcomes))
    trials[links] = pairs.trials(i[links], j[links], known=True)
    outcomes = np.zeros(len(i), np.float32)
    outcomes[links] = likelihood.outcomes / trials[links]
    terms = likelihood.design(i, j)
    ends = np.array([i, j + size - pairs.shape[1]], np.uint32)
    order = np.argsort(ends.ravel(), kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(ends.ravel(), minlength=size)))
    partners = ends[::-1].ravel()[order]
    order = np.append(order % len(i), np.zeros(LANES, int)).astype(np.uint32)  # lanes read on
    return _Arcs(starts, partners, *(x.take(order, -1) for x in (outcomes, trials, terms))), order


class SampledLikelihood(Likelihood):
    """Unbiased, and from a fresh sample of so many `partners` a point at every call."""

    def __init__(
        self, pairs: Pairs, family: Family, parallel_map: Map, rng: np.random.Generator
    ) -> None:
        super().__init__(pairs, family, parallel_map)
        self._arcs, self._links = _arcs(self)
        degree = np.diff(self._arcs.starts)
        self._samplers = [_PartnerSampler.of(points, degree) for points in reversed(roles(pairs))]
        self._tasks = [
            (role, points.start + part.start, points.start + part.stop)
            for role, points in enumerate(roles(pairs))
            for part in by_cost(self.partners + 2 * degree[points], _TASK_CELLS)
        ]
        self._rngs = rng.spawn(len(self._tasks))

    def link_trials(self, links: Array) -> tuple[Array, Array]:
        return self._arcs.trials, np.flatnonzero(np.isin(self._links, links, kind="table"))

    def _sample(self, task: int) -> _Sample:
        pairs = self.pairs
        role, first, last = self._tasks[task]
        tiles = -(-(last - first) // TILE)
        partners, stands_for = self._samplers[role].draw(tiles, self.partners, self._rngs[task])
        trials = np.empty(0, np.float32)
        terms = np.empty((0, 0), np.float32)
        if pairs.terms or not pairs.is_uniform:
            points = np.arange(first, last)[:, None]
            i, j = oriented(
                role, points, partners.repeat(TILE, axis=0)[: last - first].astype(np.intp)
            )
            j = j - (point_count(pairs) - pairs.shape[1])
            terms = self.design(i, j)
            if not pairs.is_uniform:
                trials = pairs.trials(i, j).astype(np.float32).ravel()
        return _Sample(partners, stands_for, trials, terms)

    def _sums(
        self, traits: Array, signs: Array, shared: Array, with_loss: bool, gradient: Array
    ) -> Array:
        starts = self._arcs.starts
        count = self.partners

        def work(task: int) -> Array:
            _, first, last = self._tasks[task]
            most_arcs = np.diff(starts[first:last:TILE], append=starts[last]).max()
            cells = aligned(2 + len(shared), TILE * count + padded(most_arcs) + LANES)
            rows = aligned(count, traits.shape[2])
            table = aligned(1 + np.count_nonzero(signs), count)
            slots = np.zeros(traits.shape[1], np.uint16)
            scratch = cells[0], cells[1], cells[2], cells[3:], rows, table, slots
            sums = np.zeros((len(traits), 1 + len(shared)))
            for draw, drawn in enumerate(traits):
                inputs = self._arcs, self._sample(task), drawn, signs, shared, self.address
                _sweep(first, last, *inputs, int(with_loss), scratch, gradient[draw], sums[draw])
            return sums

        return np.sum(list(self.parallel_map(work, range(len(self._tasks)))), axis=0) / 2


def should_sample(pairs: Pairs) -> bool:
    """Whether the graph is large, and sparse enough for sampling to save time."""
    sampled_cost = 2 * Likelihood.partners * sum(pairs.shape) + _LINK_COST * len(pairs.links[0])
    return pairs.size > max(_EXACT_PAIRS, sampled_cost)
