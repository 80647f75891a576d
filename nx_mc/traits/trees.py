"""Rooted trees from Newick text, files and NetworkX graphs."""

import codecs
import os
import re
import sys
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError, MissingExtraError, warn

MOST_NESTING = 5000  # DendroPy's parser recurses once a level
_QUOTED_OR_COMMENT = re.compile(r"(?<![^\s(),\]])'(?:[^']|'')*'|\[[^\]]*\]")
_LENGTH_ATTRIBUTES = ("length", "branch_length", "weight")


@dataclass(frozen=True, eq=False)
class Tree:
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


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"The tree is not valid {encoding} ({error}). Save it as UTF-8.") from None


def _text(source: Any) -> str:
    if isinstance(source, os.PathLike) or (isinstance(source, str) and os.path.isfile(source)):
        try:
            source = Path(source).read_bytes()
        except OSError as error:
            raise InputError(f"The tree file cannot be read: {error}.") from None
    if not isinstance(source, str | bytes):
        raise InputError(
            f"tree must be Newick text, a Path or a NetworkX tree, not {type(source).__name__}."
        )
    text = _decode(source) if isinstance(source, bytes) else source
    return text.lstrip("\ufeff").rstrip("\x1a").strip()


def _nesting(text: str) -> int:
    """Check the outline of the text, where DendroPy would be slow or obscure; give its depth."""
    bare = _QUOTED_OR_COMMENT.sub("", text).strip()
    if not bare.startswith("("):
        raise InputError(
            f"{text[:60]!r} is neither a Newick tree, which starts with '(', nor the name of a "
            "file. Convert other formats, such as NEXUS, to Newick."
        )
    levels = list(accumulate(1 if c == "(" else -1 for c in bare if c in "()"))
    if max(levels) > MOST_NESTING:
        raise InputError(
            f"The tree's nesting is {max(levels):,} levels deep, past the limit of "
            f"{MOST_NESTING:,}. Prune it, or pass it as a NetworkX tree."
        )
    if levels[-1] or min(levels) < 0:
        raise InputError(
            "The Newick tree is truncated or unbalanced: its parentheses do not match."
        )
    if levels.count(0) > 1:
        raise InputError(f"The Newick text holds {levels.count(0)} trees. Keep just one.")
    return max(levels)


def read_newick(source: Any) -> Tree:
    try:
        import dendropy
    except ImportError:
        raise MissingExtraError.naming("DendroPy", "phylo") from None
    text = _text(source)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + _nesting(text))
    try:
        tree = dendropy.Tree.get(
            data=text + ";",
            schema="newick",
            preserve_underscores=True,
            suppress_leaf_node_taxa=True,
            extract_comment_metadata=False,
        )
    except dendropy.utility.error.DataParseError as error:
        raise InputError(f"The Newick tree cannot be read: {error}") from None
    finally:
        sys.setrecursionlimit(limit)
    number = {vertex: k for k, vertex in enumerate(tree.preorder_node_iter())}
    tips = [(v.label.strip(), k) for v, k in number.items() if v.is_leaf() and v.label]
    for label, count in Counter(label for label, _ in tips).items():
        if count > 1:
            raise InputError(f"The tree has the duplicate tip {label!r}. Keep one, or rename them.")
    below = list(number)[1:]
    parents = [number[vertex.parent_node] for vertex in below]
    return Tree.build(dict(tips), parents, [vertex.edge.length for vertex in below])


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
