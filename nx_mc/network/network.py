"""Node labels and their places in the source-by-target matrix."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import networkx as nx
import numpy as np

from nx_mc.network.pairs import Pairs, Partition, encode
from nx_mc.network.sightings import Sightings
from nx_mc.network.terms import LinkValues, ReverseArcs, Term
from nx_mc.network.variant import pin
from nx_mc.support.arguments import Array, Node
from nx_mc.support.batches import contains
from nx_mc.support.pickling import Plain
from nx_mc.support.weight_types import WeightType


def _no_pairs() -> Array:
    return np.empty((2, 0), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Network(Plain):
    """A graph by node numbers. Lists of pairs are (2, n) arrays of such numbers.

    Unless the kind is directed, a link may be listed either way round, or both.
    """

    nodes: tuple[Node, ...]
    kind: str
    links: Array
    sides: Array | None = None
    self_loops: bool = False
    side_labels: tuple[Hashable, ...] = ()  # what `bipartite` calls sides 0 and 1, if anything
    groups: Array | None = None
    grouped_by: Hashable = None  # the node attribute that `groups` came from
    barred_groups: Array = field(default_factory=_no_pairs)
    forbidden: Array = field(default_factory=_no_pairs)
    unknown: Array = field(default_factory=_no_pairs)
    # Later fields have plain defaults, which stand in for them in older pickles.
    digraph: bool | None = None  # whether the graph had directions, if that is known
    idle_loops: Array | None = None  # the self-loops of a graph without, which no fit uses
    weight: Hashable = None  # the edge attribute whose zeros and NaN are no links
    weights: Array | None = None  # of the columns of `links`; those of one cell add up
    weight_type: WeightType | None = None  # None leaves it to the values, as older fits did
    terms: tuple[Term, ...] = ()  # by node numbers
    sightings: Sightings | None = None  # if there were several surveys
    marks: tuple[tuple[str, Array], ...] = ()  # of each node attribute that the options read

    @cached_property
    def index(self) -> dict[Node, int]:
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    @cached_property
    def members(self) -> tuple[Array, Array]:
        """The node numbers of the rows, and of the columns."""
        if self.kind == "bipartite":
            return np.flatnonzero(self.sides == 0), np.flatnonzero(self.sides == 1)
        everyone = np.arange(len(self.nodes), dtype=np.int64)
        return everyone, everyone

    @cached_property
    def place(self) -> Array:
        """Each node's row or column."""
        place = np.empty(len(self.nodes), dtype=np.int64)
        for members in self.members:
            place[members] = np.arange(len(members))
        return place

    @cached_property
    def _objects(self) -> Array:
        return np.fromiter(self.nodes, dtype=object, count=len(self.nodes))

    def labels(self, numbers: Array) -> list[Node]:
        return self._objects.take(numbers).tolist()

    def ends(self, i: Array, j: Array) -> tuple[list[Node], list[Node]]:
        """The labels of rows `i` and of columns `j`."""
        return self.labels(self.members[0][i]), self.labels(self.members[1][j])

    def cells(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """Mark the node pairs that have a cell, and give its row and column.

        All have one but those inside a side.
        """
        if self.kind != "bipartite" or self.sides is None:
            return np.ones(len(u), dtype=bool), u, v
        across = self.sides[u] != self.sides[v]
        u, v = u[across], v[across]
        on_top = self.sides[u] == 0
        return across, self.place[np.where(on_top, u, v)], self.place[np.where(on_top, v, u)]

    def numbers(self, i: Array, j: Array) -> Array:
        """Cells as a list of node pairs: the inverse of `cells`."""
        return np.stack([self.members[0][i], self.members[1][j]])

    def _codes(self, ends: Array) -> Array:
        if self.kind != "bipartite" and not self.self_loops:
            ends = ends.compress(ends[0] != ends[1], axis=1)
        _, i, j = self.cells(*ends)
        return encode(i, j, len(self.members[1]), self.kind == "undirected")

    def _cell_weights(self, present: Array) -> Array | None:
        if self.weights is None:
            return None
        kept = (self.links[0] != self.links[1]) | self.self_loops
        across, i, j = self.cells(*self.links[:, kept])
        width = len(self.members[1])
        weights = self.weights[kept][across]
        codes = [i * width + j]
        if self.kind == "undirected":
            codes.append(j * width + i)
        places = np.searchsorted(present, np.concatenate(codes))
        return np.bincount(places, np.tile(weights, len(codes)), len(present))

    def _of_cells(self, term: Term, present: Array) -> Term:
        if not isinstance(term.values, ReverseArcs):
            return term.take(*self.members)
        size = len(self.nodes)
        i, j = np.divmod(present, size)
        values = LinkValues(encode(j[i != j], i[i != j], size, symmetric=False), size)
        return replace(term, values=values, rows=np.arange(size), cols=np.arange(size))

    @cached_property
    def pairs(self) -> Pairs:
        rows, cols = self.members
        partitions = []
        if self.sides is not None and self.kind == "directed":
            partitions.append(Partition(self.sides, self.sides, 2))
        if self.groups is not None:
            count = int(max(self.groups.max(), self.barred_groups.max(initial=0))) + 1
            a, b = self.barred_groups
            barred = encode(a, b, count, self.kind != "directed")
            partitions.append(Partition(self.groups[rows], self.groups[cols], count, barred))
        present = self._codes(self.links)
        return Pairs(
            self.kind,
            (len(rows), len(cols)),
            present,
            self.self_loops,
            tuple(partitions),
            self._codes(self.forbidden),
            self._codes(self.unknown),
            self._cell_weights(present),
            tuple(self._of_cells(term, present) for term in self.terms),
            None if self.sightings is None else Term(None, None, self.sightings, rows, cols),
            self.weight_type,
        )

    def without_links(self, i: Array, j: Array) -> "Network":
        """The network in which the links at these cells are ordinary zeros."""
        pairs = self.pairs
        kept = ~contains(encode(i, j, pairs.shape[1], pairs.symmetric), pairs.present)
        i, j = pairs.cells(pairs.present[kept])
        return self.with_links(
            i, j, None if self.weights is None else pairs.weight_of(pairs.code(i, j))
        )

    def with_links(self, i: Array, j: Array, weights: Array | None) -> "Network":
        """The network whose only links are those at these cells."""
        return replace(self, links=self.numbers(i, j), weights=weights, sightings=None)

    def bare(self) -> "Network":
        """The same links, without weights or terms."""
        return (
            self
            if self.weights is None and not self.terms
            else replace(self, weights=None, terms=())
        )

    def without_sides(self) -> "Network":
        """The same bare links, in a network where any two nodes may link."""
        kind = "directed" if self.kind == "directed" else "undirected"
        return Network(self.nodes, kind, self.links, self_loops=self.self_loops)

    def subset(self, kept: Array) -> "Network":
        """The network among the nodes numbered `kept`, in that order."""
        number = np.full(len(self.nodes), -1, dtype=np.int64)
        number[kept] = np.arange(len(kept))

        def among(ends: Array) -> Array:
            return number[ends[:, (number[ends] >= 0).all(axis=0)]]

        return replace(
            self,
            nodes=tuple(self.labels(kept)),
            links=among(self.links),
            weights=None
            if self.weights is None
            else self.weights[(number[self.links] >= 0).all(axis=0)],
            terms=tuple(term.take(kept, kept) for term in self.terms),
            sightings=self.sightings and self.sightings.among(kept),
            marks=tuple((name, values[kept]) for name, values in self.marks),
            sides=None if self.sides is None else self.sides[kept],
            groups=None if self.groups is None else self.groups[kept],
            forbidden=among(self.forbidden),
            unknown=among(self.unknown),
            idle_loops=None if self.idle_loops is None else among(self.idle_loops),
        )

    def order_of(self, nodes: Iterable[Node]) -> Array | None:
        """The numbers of all the nodes, as listed; None if that is their present order."""
        order = np.fromiter(map(self.index.__getitem__, nodes), np.int64)
        return None if np.all(np.diff(order) == 1) else order

    def in_order_of(self, nodes: Iterable[Node]) -> "Network":
        order = self.order_of(nodes)
        return self if order is None else self.subset(order)

    def graph(self, i: Array, j: Array, weights: Array | None = None) -> nx.Graph:
        """A new graph of this kind with links at the given cells."""
        G = nx.DiGraph() if self.kind == "directed" else nx.Graph()
        G.add_nodes_from((node, {}) for node in self.nodes)
        if weights is None:
            G.add_edges_from(zip(*self.ends(i, j), strict=True))
        else:
            G.add_weighted_edges_from(
                zip(*self.ends(i, j), weights.tolist(), strict=True), self.weight
            )
        pin(G, self.kind, self.sides, *self.numbers(i, j))
        return G
