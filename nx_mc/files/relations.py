"""Files that hold links of several relations, such as "likes" and "avoids"."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files.cells import label
from nx_mc.files.headings import heading
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array
from nx_mc.support.values import spelling

OTHER_RELATION = "have another relation"  # why a row is dropped


def _key(name: Any) -> str:
    return spelling(label(name)).casefold()


def chosen(relations: Sequence[Any], request: Request, numbers: Mapping[str, Any] = {}) -> Array:
    """Mark the `relations` that were asked for, by name or by one of their `numbers`."""
    by_key = {_key(name): name for name in relations if name is not None}
    asked = []
    for name in request.relation:
        if _key(name) not in by_key and numbers.get(_key(name)) not in by_key.values():
            has = f"it has {some(list(by_key.values()), 12)}" if by_key else "it names none"
            raise request.error(f"{request.option('relation')} names {name!r}, but {has}.")
        asked.append(_key(name) if _key(name) in by_key else _key(numbers[_key(name)]))
    is_asked = {name: name is not None and _key(name) in asked for name in set(relations)}
    return np.fromiter(map(is_asked.__getitem__, relations), bool, len(relations))


def pooling(relations: Sequence[Any], request: Request) -> str | None:
    """Say that several relations were read as one network, if they were."""
    names = [name for name in dict.fromkeys(relations) if name is not None]
    if len(names) < 2:
        return None
    first = request.options(relation=names[0])
    return f"The relations {some(names)} were pooled. For one alone, pass such as {first}."


def holder_of_relations(columns: Mapping[Any, Sequence[Any]], request: Request) -> Any:
    """Name the column, or the edge attribute, that holds the relations that were asked for."""
    asked = set(map(_key, request.relation))
    merits = {
        name: (
            len(asked & {_key(cell) for cell in set(map(str, cells))}),
            heading(name).is_relation,
        )
        for name, cells in columns.items()
    }
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or not any(merits[best]):
        raise request.error(
            f"{request.option('relation')} names {some(request.relation)}, but no link has that. "
            "Name a value of the column of relations, or leave it out."
        )
    return best


def keep_chosen_edges(G: nx.Graph, request: Request) -> None:
    """Remove the edges of the relations that were not asked for."""
    if request.relation is None:
        return
    edges = list(G.edges.items())
    names = dict.fromkeys(name for _, data in edges for name in data)
    columns = {name: [data.get(name) for _, data in edges] for name in names}
    cells = columns[holder_of_relations(columns, request)]
    listed = [cell if isinstance(cell, list) else [cell] for cell in cells]
    marks = iter(chosen([name for relations in listed for name in relations], request).tolist())
    is_kept = [any([next(marks) for _ in relations]) for relations in listed]
    G.remove_edges_from(edge for (edge, _), kept in zip(edges, is_kept, strict=True) if not kept)
    request.dropped[OTHER_RELATION] += is_kept.count(False)
