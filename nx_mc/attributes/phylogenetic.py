"""Correlation by shared descent, with Pagel's lambda."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlation, Layout
from nx_mc.attributes.covariates import attribute_names, category
from nx_mc.attributes.newick import read_trees
from nx_mc.attributes.trees import Tree, read_graph
from nx_mc.support.arguments import Array, Node, Records, unknown_attribute
from nx_mc.support.errors import InputError, warn
from nx_mc.support.values import is_missing, spelling

_MEAN_CELLS = 2**24  # up to this size, the mean over several trees is worked out once
_MOST_ABSENT = 0.25  # of the nodes, that a tree may lack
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
        self.forks = forks - root
        self.depth = tree.depth[vertices] - root

    @cached_property
    def _least_forks(self) -> Array:
        """Row k has the least of each run of 2^k forks, so any range takes two look-ups."""
        rows = [np.append(self.forks, 0)]
        span = 1
        while 2 * span <= len(self.forks):
            rows.append(np.minimum(rows[-1], np.roll(rows[-1], -span)))
            span *= 2
        return np.stack(rows)

    def _shared(self, u: Array, v: Array) -> Array:
        """The length of the path from the root that two different nodes have in common."""
        a, b = self.place[u], self.place[v]
        low = np.minimum(a, b)
        length = np.maximum(np.abs(a - b), 1)
        level = np.frexp(length)[1] - 1
        table = self._least_forks
        return np.minimum(table[level, low], table[level, low + length - (1 << level)])

    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        shared = self._shared(rows[:, None], cols)
        depths = np.sqrt(np.outer(self.depth[rows], self.depth[cols]))
        np.divide(shared, depths, out=shared, where=depths > 0)
        shared[rows[:, None] == cols] = 1
        return shared

    def pair_distance(self, u: Array, v: Array) -> Array:
        """The length of the path between the nodes."""
        return np.where(u == v, 0, self.depth[u] + self.depth[v] - 2 * self._shared(u, v))

    def anchored(self, fitted: Any) -> "_Tips":
        """A new node outside the fitted nodes' clade moves the root, which is moved back."""
        shift = self.depth[0] - fitted.depth[0]
        if shift > 0:
            self.forks = np.maximum(self.forks - shift, 0)
            self.depth = np.maximum(self.depth - shift, 0)
        return self

    def features(self, known: Array) -> Array:
        ordered = known[np.argsort(self.place[known])]
        landmarks = ordered[:: -(-len(known) // _LANDMARKS)]
        return self.similarity(landmarks, np.arange(len(self.place)), 1).T


class _Forest(_Tips):
    """The mean over several trees of the same nodes."""

    def __init__(self, trees: Sequence[_Tips]) -> None:
        self.trees = trees
        self.place = trees[0].place
        self.mean = None
        if len(self.place) ** 2 <= _MEAN_CELLS:
            everyone = np.arange(len(self.place))
            self.mean = self.similarity(everyone, everyone, 1)

    def anchored(self, fitted: Any) -> "_Forest":
        return _Forest(
            [new.anchored(old) for new, old in zip(self.trees, fitted.trees, strict=True)]
        )

    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        if self.mean is not None:
            return self.mean[np.ix_(rows, cols)]
        return reduce(np.add, (t.similarity(rows, cols, scale) for t in self.trees)) / len(
            self.trees
        )

    def pair_distance(self, u: Array, v: Array) -> Array:
        return reduce(np.add, (tree.pair_distance(u, v) for tree in self.trees)) / len(self.trees)


class _Partial(Layout):
    """A tree that has just the nodes marked `in_tree`. The others are related to none."""

    parameter = "lambda"
    free_share = True

    def __init__(self, tips: _Tips, in_tree: Array) -> None:
        self.tips = tips
        self.in_tree = in_tree
        self.tip = np.maximum(np.cumsum(in_tree) - 1, 0)
        some = np.arange(min(in_tree.sum(), _LANDMARKS**2))
        self.widest = float(tips.distance(some, some).max())

    def pair_distance(self, u: Array, v: Array) -> Array:
        distance = self.tips.pair_distance(self.tip[u], self.tip[v])
        return np.where(self.in_tree[u] & self.in_tree[v], distance, self.widest * (u != v))

    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        similarity = self.tips.similarity(self.tip[rows], self.tip[cols], scale)
        return np.where(
            np.outer(self.in_tree[rows], self.in_tree[cols]), similarity, rows[:, None] == cols
        )

    def anchored(self, fitted: Any) -> "_Partial":
        return _Partial(self.tips.anchored(getattr(fitted, "tips", fitted)), self.in_tree)

    def features(self, known: Array) -> Array:
        known_tips = self.tip[known[self.in_tree[known]]]
        return self.tips.features(known_tips)[self.tip] * self.in_tree[:, None]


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
    tree : Newick or Nexus text, the path of such a file, or a NetworkX tree
        Tips are matched to nodes by label, underscores standing for spaces. Extra tips are pruned,
        and up to a quarter of the nodes may be absent, with a warning.
        Without branch lengths all are 1; in a NetworkX tree they are the edge attribute `length`,
        `branch_length` or `weight`. With unequal depths, the shared path is divided by the
        geometric mean of the two depths. Of several Nexus trees, the correlations are averaged.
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
        self._trees = [read_graph(tree, root)] if isinstance(tree, nx.Graph) else read_trees(tree)
        self._tree = self._trees[0]
        if len(self._trees) > 1:
            warn(f"Correlations and distances are the means over {len(self._trees)} trees.")
        self._spellings: dict[str, list[Any]] = {}
        for label in self._tree.vertices:
            self._spellings.setdefault(spelling(label), []).append(label)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_tree" in state:  # a pickle may have just that one
            self._trees = state.get("_trees", [self._tree])

    @staticmethod
    def from_taxonomy(ranks: Iterable[Any]) -> "Phylogenetic":
        """Build the tree from node attributes that hold ranks.

        Parameters
        ----------
        ranks : node attribute name, or several
            The highest rank first.

        Returns
        -------
        Phylogenetic
        """
        return _Taxonomic(attribute_names(ranks))

    def __repr__(self) -> str:
        trees = f"the mean of {len(self._trees)} trees" if len(self._trees) > 1 else "a tree"
        return f"Phylogenetic({trees} with {len(self._tree.vertices)} labels)"

    def _tip(self, node: Node) -> Any:
        labels = [node] if node in self._tree.vertices else self._spellings.get(spelling(node), [])
        if len(labels) > 1:
            raise InputError(f"The duplicate tips {labels} all match node {node!r}. Keep one.")
        return labels[0] if labels else None

    def _missing(self, records: Records) -> Array:
        return np.zeros(len(records), dtype=bool)

    def _covers(self, records: Records) -> bool:
        return any(self._tip(node) is not None for node in records)

    def _layout(self, records: Records) -> Layout:
        vertices = {node: self._tip(node) for node in records}
        absent = [node for node, vertex in vertices.items() if vertex is None]
        if 0 < len(absent) <= _MOST_ABSENT * len(records):
            warn(
                f"The tree lacks {len(absent)} of the nodes, which are taken as unrelated to all "
                f"others: {', '.join(map(repr, absent[:5]))}. Check their spelling."
            )
            in_tree = np.array([vertex is not None for vertex in vertices.values()])
            tips: Any = self._layout(dict(compress(records.items(), in_tree)))
            return _Partial(tips, in_tree)
        if absent:
            example = ""
            if len(absent) == len(records):
                tip = list(self._tree.vertices)[-1]
                example = f"Its tips look like {tip!r}, and the nodes like {absent[0]!r}. "
            raise InputError(
                f"The tree lacks {len(absent)} of the nodes: {', '.join(map(repr, absent[:5]))}. "
                f"{example}Add them as tips, correct their spelling, or choose other nodes."
            )
        ((vertex, count),) = Counter(vertices.values()).most_common(1)
        if count > 1:
            twins = [node for node in vertices if vertices[node] == vertex]
            raise InputError(f"The nodes {twins} match one tip of the tree. Give each its own.")
        each = [
            _Tips(tree, np.array([tree.vertices[tip] for tip in vertices.values()]))
            for tree in self._trees
        ]
        return each[0] if len(each) == 1 else _Forest(each)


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
