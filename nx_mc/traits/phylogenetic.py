"""Correlation by shared descent, with Pagel's lambda."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Array, Node, unknown_attribute
from nx_mc.support.errors import InputError
from nx_mc.traits.correlation import Correlation, Layout
from nx_mc.traits.covariates import Records, attribute_names, category, is_missing
from nx_mc.traits.trees import Tree, read_graph, read_newick

_LANDMARKS = 32  # relatives whose kinship places a node


class _Tips(Layout):
    """Nodes in a tree, which is rooted anew at their last common ancestor."""

    parameter = "lambda"
    free_share = True

    def __init__(self, tree: Tree, vertices: Array) -> None:
        order = np.argsort(vertices)
        self.place = np.argsort(order)
        # In preorder, two vertices part at the shallowest parent of any vertex between them.
        last = vertices.max() + 1
        forks = np.minimum.reduceat(tree.parent_depth[:last], vertices[order][:-1] + 1)
        root = forks.min() if len(forks) else 0.0
        self.forks, self.depth = forks - root, tree.depth[vertices] - root

    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        shared = np.empty((len(rows), len(cols)))
        for row, place in zip(shared, self.place[rows], strict=True):
            before = np.minimum.accumulate(self.forks[:place][::-1])[::-1]
            after = np.minimum.accumulate(self.forks[place:])
            row[:] = np.concatenate([before, [0], after])[self.place[cols]]
        depths = np.sqrt(np.outer(self.depth[rows], self.depth[cols]))
        np.divide(shared, depths, out=shared, where=depths > 0)
        shared[rows[:, None] == cols] = 1
        return shared

    def distance(self, rows: Array, cols: Array) -> Array:
        return 1 - self.similarity(rows, cols, 1)

    def features(self, known: Array) -> Array:
        ordered = known[np.argsort(self.place[known])]
        landmarks = ordered[:: -(-len(known) // _LANDMARKS)]
        return self.similarity(landmarks, np.arange(len(self.place)), 1).T


def _spelling(label: Any) -> str:
    return " ".join(str(label).replace("_", " ").split())


def _taxonomy(records: Records, ranks: list[Any]) -> Tree:
    """A tree with one step a rank and one to the node. Blank ranks add no shared descent."""
    for rank in ranks:
        if not any(rank in data for data in records.values()):
            raise unknown_attribute(records.values(), rank)
    T = nx.DiGraph()
    for row, data in enumerate(records.values()):
        names = [None if is_missing(data.get(r)) else category(data[r]) for r in ranks]
        parent: tuple[str | None, ...] = ()
        for taxon in (tuple(names[: k + 1]) for k, name in enumerate(names) if name):
            T.add_edge(parent, taxon, length=len(taxon) - len(parent))
            parent = taxon
        T.add_edge(parent, row, length=len(ranks) + 1 - len(parent))
    return read_graph(T, ())


class Phylogenetic(Correlation):
    """Correlation lambda times the share of the root-to-tip path that two nodes have in common.

    Parameters
    ----------
    tree : Newick text, the path of a Newick file, or a NetworkX tree
        Tips are matched to nodes by label, underscores standing for spaces. Extra tips are pruned.
        Without branch lengths all are 1; in a NetworkX tree they are the edge attribute `length`,
        `branch_length` or `weight`. With unequal depths, the shared path is divided by the
        geometric mean of the two depths.
    root : node, optional
        Of an undirected NetworkX tree.

    Examples
    --------
    >>> import nx_mc
    >>> nx_mc.Phylogenetic("((Homo_sapiens:1,Pan_paniscus:1):2,Mus_musculus:3);")
    Phylogenetic(a tree with 3 labels)
    """

    def __init__(self, tree: Any, *, root: Any = None) -> None:
        if root is not None and not isinstance(tree, nx.Graph):
            raise InputError("root= is for NetworkX trees; Newick text gives its own root.")
        self._tree = read_graph(tree, root) if isinstance(tree, nx.Graph) else read_newick(tree)
        self._spellings: dict[str, list[Any]] = {}
        for label in self._tree.vertices:
            self._spellings.setdefault(_spelling(label), []).append(label)

    @staticmethod
    def from_taxonomy(ranks: Iterable[Any]) -> "Phylogenetic":
        """Build the tree from node attributes that hold ranks, the highest rank first."""
        return _Taxonomic(attribute_names(ranks))

    def __repr__(self) -> str:
        return f"Phylogenetic(a tree with {len(self._tree.vertices)} labels)"

    def _vertex(self, node: Node) -> int | None:
        labels = [node] if node in self._tree.vertices else self._spellings.get(_spelling(node), [])
        if len(labels) > 1:
            raise InputError(f"The duplicate tips {labels} all match node {node!r}. Keep one.")
        return self._tree.vertices[labels[0]] if labels else None

    def _missing(self, records: Records) -> Array:
        return np.zeros(len(records), dtype=bool)

    def _covers(self, records: Records) -> bool:
        return any(self._vertex(node) is not None for node in records)

    def _layout(self, records: Records) -> Layout:
        vertices = {node: self._vertex(node) for node in records}
        if absent := [node for node, vertex in vertices.items() if vertex is None]:
            raise InputError(
                f"The tree lacks {len(absent)} of the nodes: {', '.join(map(repr, absent[:5]))}. "
                "Add them as tips, correct their spelling, or choose other nodes."
            )
        ((vertex, count),) = Counter(vertices.values()).most_common(1)
        if count > 1:
            twins = [node for node in vertices if vertices[node] == vertex]
            raise InputError(f"The nodes {twins} match one tip of the tree. Give each its own.")
        return _Tips(self._tree, np.array(list(vertices.values())))


class _Taxonomic(Phylogenetic):
    def __init__(self, ranks: list[Any]) -> None:
        if not ranks:
            raise InputError("Name at least one rank, as in from_taxonomy(['family', 'genus']).")
        self._ranks = ranks

    def __repr__(self) -> str:
        return f"Phylogenetic.from_taxonomy({self._ranks!r})"

    def _covers(self, records: Records) -> bool:
        return not all(is_missing(data.get(r)) for data in records.values() for r in self._ranks)

    def _layout(self, records: Records) -> Layout:
        tree = _taxonomy(records, self._ranks)
        return _Tips(tree, np.array([tree.vertices[row] for row in range(len(records))]))
