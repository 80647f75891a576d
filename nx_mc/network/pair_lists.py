"""Lists of node pairs as users pass them: iterators, edge views, arrays and data frames."""

import struct
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import islice, pairwise
from numbers import Integral
from operator import iadd, itemgetter
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError, warn
from nx_mc.support.values import is_table

PairList: TypeAlias = Iterable[Any]  # of (u, v) or (u, v, data); an (n, 2) array; a DataFrame

END_NAMES = (("source", "target"), ("from", "to"), ("u", "v"), ("src", "dst"), ("node1", "node2"))
_INDEX_NAMES = {"index", "level_0", "unnamed: 0", ""}
_LONGEST_EDGE = 4  # (u, v, key, data)
_CHUNK = 2**13  # so many Python pairs stay in cache over the passes that check them
_NODE_CHUNK = 2**10  # so many nodes stay in cache while they are looked up


def _is_pair(item: Any) -> bool:
    sized = hasattr(item, "__len__") and not isinstance(item, str | bytes)
    return sized and 2 <= len(item) <= _LONGEST_EDGE


def _names_a_relation(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) > 2 and isinstance(item[2], str)


def _all_nodes(items: Iterable[Any], known: Container[Any]) -> bool:
    try:
        return all(item in known for item in items)
    except TypeError:
        return False


def named_ends(columns: Iterable[Any]) -> tuple[int, int] | None:
    """The two columns whose names say that they hold the ends of links."""
    names = [str(column).strip().casefold() for column in columns]
    for a, b in END_NAMES:
        if a in names and b in names:
            return names.index(a), names.index(b)
    return None


def _ambiguous(name: str, why: str) -> InputError:
    return InputError(
        f"{name} is ambiguous: {why}. Pass just the two columns of nodes, with a row a pair, as "
        "in table[['source', 'target']] or array.T."
    )


def _check_wide_rows(rows: Sequence[Sequence[Any]], known: Container[Any], name: str) -> None:
    """Refuse rows of over two entries that need not start with their pair."""
    if len(rows) == 2 and all(_all_nodes(row, known) for row in rows):
        raise _ambiguous(name, f"its two rows of {len(rows[0])} nodes may be sources and targets")
    first = [row[0] for row in rows]
    numbered = all(isinstance(k, Integral) for k in first) and all(
        a < b for a, b in pairwise(first)
    )
    if len(rows) > 1 and numbered and _all_nodes((row[2] for row in rows), known):
        raise _ambiguous(name, "its first column may be an index")


def _table_pairs(table: Any, known: Container[Any], name: str) -> Iterable[Any]:
    names = list(table.columns)
    columns = [table.iloc[:, k].tolist() for k in range(table.shape[1])]
    index = table.index
    if named_ends(names) is None and (any(index.names) or index.nlevels > 1 or len(names) == 1):
        levels = [index.get_level_values(k).tolist() for k in range(index.nlevels)]
        if _all_nodes(levels[0], known):
            rival = len(levels) == 1 and len(names) > 1 and _all_nodes(columns[1], known)
            names = [*index.names, *names]
            columns = levels + columns
            if rival and named_ends(names) is None:
                raise _ambiguous(name, "its index may be the first end of each pair")
    if ends := named_ends(names):
        return zip(columns[ends[0]], columns[ends[1]], strict=True)
    if names and str(names[0]).casefold() in _INDEX_NAMES and len(columns) > 2:
        columns = columns[1:]
    rows = list(zip(*columns, strict=True))
    if len(columns) > 2:
        _check_wide_rows(rows, known, name)
    return [row[:2] for row in rows]


def _stream(pairs: Any, known: Container[Any], name: str) -> Iterable[Any]:
    if isinstance(pairs, nx.Graph):
        return pairs.edges  # type: ignore[no-any-return]
    if is_table(pairs):
        return _table_pairs(pairs, known, name)
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise InputError(f"{name} must be an iterable of pairs, such as [(u, v)], not {pairs!r}.")
    if getattr(pairs, "ndim", 0) == 2 or hasattr(pairs, "columns"):
        array = np.asarray(pairs)
        if array.dtype == bool:
            raise InputError(f"{name} is a boolean mask. Pass the pairs of nodes themselves.")
        if array.shape[1] > 2:
            _check_wide_rows(array.tolist(), known, name)
        return map(np.ndarray.tolist, array)
    return pairs


def _cut_to_pairs(items: list[Any], known: Container[Any], name: str) -> list[Any]:
    fields = getattr(items[0], "_fields", None) or getattr(
        getattr(items[0], "dtype", None), "names", None
    )
    if fields:  # rows of `itertuples` or `to_records`, which start with the index
        first = int(len(fields) > 2 and fields[0].casefold() in _INDEX_NAMES)
        a, b = named_ends(fields) or (first, first + 1)
        if b < len(fields):
            return [(item[a], item[b]) for item in items]
    for item in items:
        if not _is_pair(item):
            raise InputError(f"{name} must hold pairs, as in [(u, v)], but holds {item!r}.")
    if all(isinstance(item, list | np.ndarray) and len(item) > 2 for item in items):
        _check_wide_rows(items, known, name)
    elif named := [item for item in items if _names_a_relation(item)]:
        warn(
            f"{name} holds triples such as {tuple(named[0])!r}, but only their two nodes count: "
            "all relations are one to the fit. Fit a graph of each relation to tell them apart."
        )
    return [tuple(item)[:2] for item in items]


def pair_chunks(pairs: PairList, known: Container[Any], name: str) -> Iterator[list[Any]]:
    """Read pairs a chunk at a time. Longer items, such as edges with data, are cut to two."""
    stream = iter(_stream(pairs, known, name))
    while items := list(islice(stream, _CHUNK)):
        two_nodes = len(items) == 2 and _all_nodes(items, known)
        if two_nodes and not all(_is_pair(item) and _all_nodes(item, known) for item in items):
            raise InputError(f"{name} is one bare pair. Put it in a list: [{tuple(items)!r}].")
        if not (set(map(type, items)) <= {tuple, list} and set(map(len, items)) == {2}):
            items = _cut_to_pairs(items, known, name)
        yield items


def listed_pairs(pairs: PairList | None, known: Container[Any], name: str) -> list[Any]:
    chunks = () if pairs is None else pair_chunks(pairs, known, name)
    return reduce(iadd, chunks, [])


def node_numbers(nodes: Iterable[Node], index: Mapping[Node, int]) -> Array:
    """Look up many nodes. By the chunk, that is a quarter quicker than one by one."""
    stream = iter(nodes)
    packed = []
    while chunk := list(islice(stream, _NODE_CHUNK)):
        numbers = itemgetter(*chunk)(index) if len(chunk) > 1 else [index[chunk[0]]]
        packed.append(struct.pack(f"{len(chunk)}q", *numbers))
    return np.frombuffer(b"".join(packed), np.int64)


def look_up(pairs: Sequence[Sequence[Any]], index: Mapping[Any, int], name: str) -> Array:
    """The two ends of `pairs` as a (2, n) array of node numbers."""
    try:
        ends: list[Any] = reduce(iadd, pairs, [])
        return node_numbers(ends, index).reshape(-1, 2).T
    except KeyError as error:
        raise nx.NodeNotFound(f"Node {error.args[0]!r} in {name} is not in the graph.") from None
    except TypeError as error:
        raise InputError(f"{name} holds something that cannot be a node: {error}.") from None


def read_pairs(pairs: PairList, index: Mapping[Any, int], name: str) -> Array:
    """Check any iterable of pairs and give it as a (2, n) array of node numbers."""
    chunks = [look_up(chunk, index, name) for chunk in pair_chunks(pairs, index, name)]
    return np.concatenate([look_up([], index, name), *chunks], axis=1)
