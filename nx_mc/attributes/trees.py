"""Rooted trees as arrays, and from NetworkX graphs."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError, warn
from nx_mc.support.pickling import Plain

_LENGTH_ATTRIBUTES = ("length", "branch_length", "weight")


@dataclass(frozen=True, eq=False)
class Tree(Plain):
    """Vertices in preorder, with their distance from the root and that of their parents."""

    vertices: dict[Hashable, int]
    depth: Array
    parent_depth: Array

    @classmethod
    def build(cls, vertices: dict[Hashable, int], parents: list[int], lengths: list[Any]) -> "Tree":
        """`parents` and `lengths` are those of every vertex after the root."""
        try:
            length = np.array(
                [np.nan if value is None else value for value in lengths], dtype=float
            )
        except (TypeError, ValueError) as error:
            raise InputError(f"The tree has a branch length that is no number: {error}.") from None
        if np.isinf(length).any():
            raise InputError("The tree has an infinite branch length. Correct it.")
        if not np.any(length > 0):
            length[:] = 1
        if np.any(length < 0):
            warn("The tree's negative branch lengths are read as 0.")
            length[length < 0] = 0
        if (absent := np.isnan(length)).any():
            warn(f"{absent.sum()} branches of the tree have no length, and are given the mean.")
            length[absent] = np.nanmean(length)
        depth = np.zeros(len(parents) + 1)
        for vertex, (parent, step) in enumerate(zip(parents, length, strict=True), 1):
            depth[vertex] = depth[parent] + step
        return cls(vertices, depth, depth[[0, *parents]])


def _root(T: nx.Graph) -> Any:
    if T.is_directed():
        for degrees in (T.in_degree, T.out_degree):  # arcs may run from the root, or towards it
            if len(found := [node for node, degree in degrees if degree == 0]) == 1:
                return found[0]
    elif T.graph.get("root") in T or "root" in T:
        return T.graph.get("root", "root")
    else:
        inner = [node for node, degree in T.degree if degree > 1]
        found = inner if len(inner) == 1 else [node for node in inner if T.degree[node] == 2]
        if len(found) == 1:
            return found[0]
    raise InputError("The root of the tree is ambiguous. Pass Phylogenetic(tree, root=...).")


def read_graph(T: nx.Graph, root: Any) -> Tree:
    if not len(T) or not nx.is_tree(T):
        raise InputError(
            "The graph given as a tree is not one: it must be connected, without cycles."
        )
    root = _root(T) if root is None else root
    if root not in T:
        raise nx.NodeNotFound(f"The root {root!r} is not in the tree.")
    plain = nx.Graph(T)
    branches = list(nx.dfs_edges(plain, root))
    number = {vertex: k for k, vertex in enumerate([root, *(child for _, child in branches)])}
    data = [plain.edges[branch] for branch in branches]
    key = next((key for key in _LENGTH_ATTRIBUTES if any(key in d for d in data)), None)
    return Tree.build(
        number, [number[parent] for parent, _ in branches], [d.get(key) for d in data]
    )
