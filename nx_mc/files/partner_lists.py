"""Rows of a node and its partners: adjacency lists, and Cytoscape's SIF."""

import re
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files import kinds, names
from nx_mc.files.cells import is_blank
from nx_mc.files.grid import Grid
from nx_mc.files.links import Links, build
from nx_mc.files.request import Request

_RELATION = re.compile(
    r"pp|pd|pr|rc|cr|gl|pm|mp|interacts?([ _-]with)?|activates|inhibits|controls-[\w-]+|"
    r"in-complex-with"
)


def _graph(
    rows: Sequence[Sequence[Any]], relations: list[Any] | None, request: Request
) -> nx.Graph:
    """A row with one name is a node without links."""
    nodes, (numbers,) = names.numbered([[cell for row in rows for cell in row]], request)
    sizes = np.array(list(map(len, rows)))
    starts = np.cumsum(sizes) - sizes
    u, v = np.repeat(numbers[starts], sizes - 1), np.delete(numbers, starts)
    columns: Any = {}
    if relations is not None:
        columns["interaction"] = [
            x for x, row in zip(relations, rows, strict=True) for _ in row[1:]
        ]
    links = Links(nodes, u, v, columns=columns)
    if (absent := (u == names.ABSENT) | (v == names.ABSENT)).any():
        request.warn(f"{absent.sum():,} links lack the name of one end, and were skipped.")
        links = links.where(~absent)
    names.check_spellings(nodes, request)
    apart = len(links.u) >= len(nodes) > 0 and not np.intersect1d(links.u, links.v).size
    if request.bipartite or (request.bipartite is None and apart and sizes.min() > 1):
        links = kinds.with_sides(links, True, request)
    if relations is not None and request.directed is None:
        request.notes.append(f"If links have directions, pass {request.options(directed=True)}.")
        return build(links, False, request)
    return build(links, kinds.is_directed(links, "plain", None, request), request)


def read_adjacency_list(grid: Grid, request: Request) -> nx.Graph:
    rows = [[cell for cell in row if not is_blank(cell)] for row in grid.rows]
    if not any(rows):
        raise request.error("It is empty, so there is no table to read.")
    return _graph(list(filter(None, rows)), None, request)


def _sif_rows(text: str) -> list[tuple[int, list[str]]]:
    """If there is a tab anywhere, names may hold spaces."""
    mark = "\t" if "\t" in text else None
    lines = ((k, line) for k, line in enumerate(text.split("\n"), 1) if not line.startswith("#"))
    rows = ((k, [cell for cell in line.split(mark) if not is_blank(cell)]) for k, line in lines)
    return [(k, row) for k, row in rows if row]


def looks_like_sif(head: str) -> bool:
    rows = [row for _, row in _sif_rows(head.rpartition("\n")[0] or head) if len(row) > 1]
    return bool(rows) and all(len(row) > 2 and _RELATION.fullmatch(row[1]) for row in rows)


def read_sif(text: str, request: Request) -> nx.Graph:
    rows = _sif_rows(text)
    if not rows:
        raise request.error("It is empty: there are no nodes in it.")
    for line, row in rows:
        if len(row) == 2:
            raise request.error(
                "A row of SIF is a node, a relation and then its targets, but this has two cells. "
                f"Correct it, or pass {request.options(format='edgelist')}.",
                line,
            )
    relations = [row[1].strip() if len(row) > 1 else None for _, row in rows]
    return _graph([row[:1] + row[2:] for _, row in rows], relations, request)
