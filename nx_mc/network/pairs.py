"""Which cells of the source-by-target matrix are links, impossible or unexamined."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np
from scipy import sparse

from nx_mc.network.sightings import Sightings
from nx_mc.network.terms import Term
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains
from nx_mc.support.values import are_counts

# A *role* is a set of traits: that of the rows, or of the columns. `1 - role` is the other one.
SOURCES, TARGETS = ROLES = 0, 1

BLOCK_PAIRS = 2**16  # pairs handled at a time: amortises NumPy's overhead, stays in cache
_WATCHED = 50
_SAMPLING_ROUNDS = 100  # ends rejection sampling where hardly any pair is eligible


def _no_codes() -> Array:
    return np.empty(0, dtype=np.int64)


def oriented(role: int, nodes: Array, other: Array) -> tuple[Array, Array]:
    """The rows and columns of the pairs between nodes in a role and their partners."""
    return (nodes, other) if role == SOURCES else (other, nodes)


def encode(rows: Array, cols: Array, width: int, symmetric: bool) -> Array:
    """A set of cells as sorted codes `row * width + col`, mirrored if symmetric."""
    rows, cols = np.asarray(rows, dtype=np.int64), np.asarray(cols, dtype=np.int64)
    codes = rows * width + cols
    codes = np.sort(np.concatenate([codes, cols * width + rows]) if symmetric else codes)
    return codes[np.diff(codes, prepend=-1) > 0]


@dataclass(frozen=True, eq=False)
class Partition:
    """Groups of nodes: no link inside a group, nor between the `barred` pairs of groups."""

    rows: Array
    cols: Array
    count: int
    barred: Array = field(default_factory=_no_codes)

    def allows(self, i: Array, j: Array) -> Array:
        a, b = self.rows[i], self.cols[j]
        if not len(self.barred):
            return a != b
        return (a != b) & ~contains(self.barred, a.astype(np.int64) * self.count + b)


@dataclass(frozen=True, eq=False)
class Pairs:
    """The pairs of a network. Sets of cells are sorted codes, as `encode` makes them.

    Rows are sources and columns targets. They are the same nodes unless the kind is bipartite.
    Methods that take `i` and `j` broadcast them.
    """

    kind: str
    shape: tuple[int, int]
    present: Array
    self_loops: bool = False
    partitions: tuple[Partition, ...] = ()
    forbidden: Array = field(default_factory=_no_codes)
    unknown: Array = field(default_factory=_no_codes)
    weights: Array | None = None  # of the cells in `present`
    terms: tuple[Term, ...] = ()
    meetings: Term | None = None  # of `Sightings`, if there were several surveys
    weight_type: str | None = None

    @property
    def symmetric(self) -> bool:
        return self.kind == "undirected"

    @property
    def square(self) -> bool:
        return self.kind != "bipartite"

    @property
    def size(self) -> int:
        """The number of pairs before exclusions, an unordered pair counting once."""
        rows, cols = self.shape
        return rows * (cols - 1) // 2 if self.symmetric else rows * cols

    def code(self, i: Array, j: Array) -> Array:
        return np.asarray(i, dtype=np.int64) * self.shape[1] + j

    def cells(self, codes: Array) -> tuple[Array, Array]:
        """Rows and columns of `codes`, an unordered pair once."""
        i, j = np.divmod(codes, self.shape[1])
        return (i[i < j], j[i < j]) if self.symmetric else (i, j)

    @cached_property
    def observed(self) -> Array:
        """Codes of the links that enter the likelihood."""
        if not len(self.unknown):
            return self.present
        return self.present[~contains(self.unknown, self.present)]

    @cached_property
    def links(self) -> tuple[Array, Array]:
        return self.cells(self.observed)

    def weight_of(self, codes: Array) -> Array:
        """Give the weights of the links with these codes, or 1 each if there are no weights."""
        if self.weights is None:
            return np.ones(len(codes))
        return self.weights[np.searchsorted(self.present, codes)]

    @cached_property
    def link_weights(self) -> Array:
        return self.weight_of(self.code(*self.links))

    @cached_property
    def has_counts(self) -> bool:
        """Whether the weights count sightings, and are not all 1."""
        may_count = self.weights is not None and self.weight_type in (None, "sightings")
        return may_count and are_counts(self.weights)

    def term_values(self, i: Array, j: Array) -> Array:
        """An array with a row for each term."""
        return np.stack([term(i, j) for term in self.terms])

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        i, j = np.divmod(self.observed, self.shape[1])
        starts = np.searchsorted(i, np.arange(self.shape[0] + 1))
        return sparse.csr_array(
            (np.ones(len(j)), j.astype(np.int32), starts.astype(np.int32)), shape=self.shape
        )

    def adjacency_of(self, role: int) -> sparse.csr_array:
        """The links with a row for each node in that role."""
        return sparse.csr_array(self.adjacency.T) if role == TARGETS else self.adjacency

    def without(self, i: Array, j: Array) -> "Pairs":
        """The bare links, but for these."""
        kept = np.ones(len(self.present), dtype=bool)
        kept[np.searchsorted(self.present, encode(i, j, self.shape[1], self.symmetric))] = False
        return replace(self, present=self.present[kept], weights=None)

    def point_adjacency(self) -> sparse.csr_array:
        """The links as a symmetric matrix over the sources and then, unless undirected, targets."""
        A = self.adjacency
        return A if self.symmetric else sparse.csr_array(sparse.bmat([[None, A], [A.T, None]]))

    def reordered(self, rows: Array, cols: Array) -> "Pairs":
        """The same pairs, with row `rows[0]` and column `cols[0]` first, and so on."""
        new_row = np.argsort(rows)
        new_col = np.argsort(cols)

        def moved(codes: Array) -> Array:
            i, j = np.divmod(codes, self.shape[1])
            return self.code(new_row[i], new_col[j])

        groups = (replace(p, rows=p.rows[rows], cols=p.cols[cols]) for p in self.partitions)
        return replace(
            self,
            present=np.sort(moved(self.present)),
            weights=None if self.weights is None else self.weights[np.argsort(moved(self.present))],
            terms=tuple(term.take(rows, cols) for term in self.terms),
            meetings=self.meetings and self.meetings.take(rows, cols),
            partitions=tuple(groups),
            forbidden=np.sort(moved(self.forbidden)),
            unknown=np.sort(moved(self.unknown)),
        )

    def groups_allow(self, i: Array, j: Array) -> Array:
        allowed = np.ones(np.broadcast_shapes(np.shape(i), np.shape(j)), dtype=bool)
        for partition in self.partitions:
            allowed &= partition.allows(i, j)
        return allowed

    def allowed(self, i: Array, j: Array) -> Array:
        """Whether no group or forbidden pair rules a link out."""
        allowed = self.groups_allow(i, j)
        if len(self.forbidden):
            allowed &= ~contains(self.forbidden, self.code(i, j))
        return allowed

    def possible(self, i: Array, j: Array) -> Array:
        """Whether a link could exist."""
        allowed = self.allowed(i, j)
        return allowed & (i != j) if self.square and not self.self_loops else allowed

    def counted(self, i: Array, j: Array) -> Array:
        """Whether the pair enters the likelihood."""
        return self.possible(i, j) & ~contains(self.unknown, self.code(i, j))

    @property
    def is_uniform(self) -> bool:
        """Whether every pair was examined once, but for those that are listed."""
        return not self.partitions and self.meetings is None

    def trials(self, i: Array, j: Array, known: bool = False) -> Array:
        """Count how often each pair was examined. `known` says that all of them count."""
        counted = np.ones(len(i), dtype=bool) if known else self.counted(i, j)
        return counted if self.meetings is None else counted * self.meetings(i, j)

    def outcomes(self, counts: bool) -> tuple[Array, tuple[Array, Array]]:
        """Give each link's sum over its trials, of counts or of ones, and a tally of the counts."""
        if self.meetings is None:
            totals = self.link_weights if counts else np.ones(len(self.links[0]))
            return totals, np.unique(totals if counts else totals[:1], return_counts=True)
        sightings = cast(Sightings, self.meetings.values)
        i, j = self.links
        return sightings.outcomes(self.meetings.rows[i], self.meetings.cols[j], counts)

    def linked(self, i: Array, j: Array) -> Array:
        return contains(self.present, self.code(i, j))

    def candidate(self, i: Array, j: Array) -> Array:
        """Whether the pair could be a missing link between two different nodes."""
        eligible = self.possible(i, j) & ~self.linked(i, j)
        return eligible & (i != j) if self.square else eligible

    def blocks(self) -> Iterator[tuple[Array, Array]]:
        """Every pair once, in row order, a block at a time."""
        total = self.shape[0] * self.shape[1]
        for start in range(0, total, BLOCK_PAIRS):
            yield self.cells(np.arange(start, min(start + BLOCK_PAIRS, total), dtype=np.int64))

    def all_where(self, holds: Callable[[Array, Array], Array]) -> tuple[Array, Array]:
        """Every pair for which a test such as `candidate` holds, in row order."""
        i, j = np.hstack([np.stack(cells)[:, holds(*cells)] for cells in self.blocks()])
        return i, j

    def watched(self) -> tuple[Array, Array]:
        """Some links and as many other pairs, by which a sampler's chains are judged."""
        rng = np.random.default_rng(0)
        links = np.stack(self.links)[:, rng.permutation(len(self.links[0]))[:_WATCHED]]
        i, j = np.hstack([links, self.non_links(_WATCHED, rng)[:2]])
        return i, j

    def non_links(
        self, limit: int, rng: np.random.Generator, loops: bool = True
    ) -> tuple[Array, Array, float]:
        """List the observed non-links or a sample of `limit`, and how many each stands for."""

        def absent(i: Array, j: Array) -> Array:
            eligible = ~self.linked(i, j) if loops else self.candidate(i, j)
            return self.code(i, j)[eligible & self.counted(i, j)]

        if self.size <= 2 * limit:
            codes = np.concatenate([absent(i, j) for i, j in self.blocks()])
            total = float(len(codes))
            if total > limit:
                codes = rng.choice(codes, limit, replace=False)
        else:
            found: list[Array] = []
            while sum(map(len, found)) < limit and len(found) < _SAMPLING_ROUNDS:
                i, j = self.cells(rng.integers(self.shape[0] * self.shape[1], size=limit))
                found.append(absent(i, j))
            codes = np.concatenate(found)
            total = self.shape[0] * self.shape[1] * len(codes) / (limit * len(found))
            codes = codes[:limit]
        codes = np.unique(codes)
        return *np.divmod(codes, self.shape[1]), total / max(len(codes), 1)
