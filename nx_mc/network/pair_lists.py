"""Lists of node pairs as users pass them: iterators, edge views, arrays and data frames."""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import islice
from operator import iadd, itemgetter
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError

_LONGEST_EDGE = 4  # (u, v, key, data)
_CHUNK = 2**13  # so many Python pairs stay in cache over the passes that check them


def _is_pair(item: Any) -> bool:
    sized = hasattr(item, "__len__") and not isinstance(item, str | bytes)
    return sized and 2 <= len(item) <= _LONGEST_EDGE


def _all_nodes(items: Iterable[Any], known: Mapping[Any, int]) -> bool:
    try:
        return all(item in known for item in items)
    except TypeError:
        return False


def pair_chunks(pairs: Any, known: Mapping[Any, int], name: str) -> Iterator[list[Any]]:
    """Read pairs a chunk at a time. Longer items, such as edges with data, are cut to two."""
    if isinstance(pairs, nx.Graph):
        pairs = pairs.edges
    if hasattr(pairs, "to_numpy") and getattr(pairs, "ndim", 0) == 2:
        pairs = pairs.to_numpy(dtype=object)
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise InputError(f"{name} must be an iterable of pairs, such as [(u, v)], not {pairs!r}.")
    stream = map(np.ndarray.tolist, pairs) if getattr(pairs, "ndim", 0) == 2 else iter(pairs)
    while items := list(islice(stream, _CHUNK)):
        two_nodes = len(items) == 2 and _all_nodes(items, known)
        if two_nodes and not all(_is_pair(item) and _all_nodes(item, known) for item in items):
            raise InputError(f"{name} is one bare pair. Put it in a list: [{tuple(items)!r}].")
        if not (set(map(type, items)) <= {tuple, list} and set(map(len, items)) == {2}):
            for item in items:
                if not _is_pair(item):
                    raise InputError(f"{name} must hold pairs, as in [(u, v)], but holds {item!r}.")
            items = [tuple(item)[:2] for item in items]
        yield items


def look_up(pairs: Sequence[Sequence[Any]], index: Mapping[Any, int], name: str) -> Array:
    """The two ends of `pairs` as a (2, n) array of node numbers."""
    try:
        ends: list[Any] = reduce(iadd, pairs, [])
        numbers = itemgetter(*ends)(index) if ends else ()  # the quickest way to look up many keys
        return np.frombuffer(struct.pack(f"{len(ends)}q", *numbers), np.int64).reshape(-1, 2).T
    except KeyError as error:
        raise nx.NodeNotFound(f"Node {error.args[0]!r} in {name} is not in the graph.") from None
    except TypeError as error:
        raise InputError(f"{name} holds something that cannot be a node: {error}.") from None


def read_pairs(pairs: Any, index: Mapping[Any, int], name: str) -> Array:
    """Check any iterable of pairs and give it as a (2, n) array of node numbers."""
    chunks = [look_up(chunk, index, name) for chunk in pair_chunks(pairs, index, name)]
    return np.concatenate([look_up([], index, name), *chunks], axis=1)
