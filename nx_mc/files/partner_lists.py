"""Rows of a node and its partners: adjacency lists, and Cytoscape's SIF."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files import kinds, names, relations
from nx_mc.files.cells import decimal_mark, is_absent, is_blank, label, plain, typed
from nx_mc.files.checks import NO_END
from nx_mc.files.grid import Grid
from nx_mc.files.links import Links, build
from nx_mc.files.request import Request, some
from nx_mc.files.rosters import Roster, roster_of
from nx_mc.support.arguments import Array
from nx_mc.support.values import spelling

_RELATION = re.compile(
    r"pp|pd|pr|rc|cr|gl|pm|mp|interacts?([ _-]with)?|activates|inhibits|controls-[\w-]+|"
    r"in-complex-with"
)


def _links(rows: Sequence[Sequence[Any]], request: Request) -> tuple[Links, Array]:
    """Link each row's first name to its others, and number the first ones.

    A row with one name is a node without links.
    """
    nodes, (numbers,) = names.numbered([[cell for row in rows for cell in row]], request)
    sizes = np.array(list(map(len, rows)))
    starts = np.cumsum(sizes) - sizes
    owners = numbers[starts]
    return Links(nodes, np.repeat(owners, sizes - 1), np.delete(numbers, starts)), owners


def _graph(links: Links, owners: Array, directed: bool | None, request: Request) -> nx.Graph:
    """Build the graph. `directed` is what the format suggests, if anything."""
    if (absent := (links.u == names.ABSENT) | (links.v == names.ABSENT)).any():
        request.dropped[NO_END] += int(absent.sum())
        if request.na_values is None and not request.warnings:
            keep = request.options(na_values=[])
            request.warn(
                f"{absent.sum():,} links lack the name of one end, and were skipped. If cells such "
                f"as NA are names, pass {keep}."
            )
        links = links.where(~absent)
    is_dense = len(links.u) >= len(links.nodes) > 0
    are_apart = not np.intersect1d(owners, links.v).size and np.isin(owners, links.u).all()
    if request.bipartite or (request.bipartite is None and is_dense and are_apart):
        links = kinds.with_sides(links, request)
    if directed is None or request.directed is not None or links.top is not None:
        directed = kinds.is_directed(links, None, None, request)
    return build(links, directed, request)


def _without_empty_picks(rows: list[list[Any]], request: Request) -> list[list[Any]]:
    """Remove the NA, or the 0 that is nobody's id, with which a short list fills its row."""
    owners = {str(label(row[0])) for row in rows}

    def is_filler(cell: Any) -> bool:
        if request.na_values is not None or str(label(cell)) in owners:
            return False
        return is_absent(cell) or spelling(label(cell)) == "0"

    return [[owner, *(cell for cell in picks if not is_filler(cell))] for owner, *picks in rows]


def _read_roster(body: Grid, roster: Roster, request: Request) -> nx.Graph:
    width = body.width
    padded = (body.padded(k, max(width, *roster.partners, 0) + 1) for k in range(len(body.rows)))
    rows = [
        [row[roster.owner], *(row[k] for k in roster.partners if not is_blank(row[k]))]
        for row in padded
    ]
    rows = _without_empty_picks(rows, request)
    if not body.is_text:  # a column with gaps has turned its ids into floats
        rows = [[plain(x) if isinstance(x, float) else x for x in row] for row in rows]
    links, owners = _links(rows, request)
    G = _graph(links, owners, None if links.mirrored[1] else True, request)
    for place, name in roster.others.items():
        cells = body.column(place)
        values = typed(cells, name, decimal_mark(cells, body.delimiter, request), request)
        for owner, value in zip(owners.tolist(), values, strict=True):
            if owner != names.ABSENT and value is not None and links.nodes[owner] in G:
                G.nodes[links.nodes[owner]][name] = value
    if roster.others:
        request.notes.append(f"Node attributes: {some(list(roster.others.values()), 4)}.")
    return G


def read_adjacency_list(grid: Grid, request: Request) -> nx.Graph:
    grid = grid.keeping([k for k, row in enumerate(grid.rows) if not all(map(is_blank, row))])
    if not grid.rows:
        raise request.error("It is empty, so there is no table to read.")
    if roster := roster_of(grid, request):
        return _read_roster(grid[1:], roster, request)
    if request.attributes or request.row_labels not in (None, True, 0):
        options = f"{request.option('attributes')} and {request.option('row_labels')}"
        raise request.error(f"It has no header, so leave out {options}.")
    rows = [[cell for cell in row if not is_blank(cell)] for row in grid.rows]
    return _graph(*_links(rows, request), None, request)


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
    links, owners = _links([row[:1] + row[2:] for _, row in rows], request)
    sorts = [row[1].strip() for _, row in rows for _ in row[2:]]
    links = replace(links, columns={"interaction": sorts})
    is_kept = _are_first(links, sorts, bool(request.directed))
    request.dropped["are duplicates"] += int(np.sum(~is_kept))
    if request.relation is not None:
        is_chosen = relations.chosen(sorts, request)
        request.dropped[relations.OTHER_RELATION] += int(np.sum(is_kept & ~is_chosen))
        is_kept &= is_chosen
    elif pooled := relations.pooling(sorts, request):
        request.notes.append(pooled)
    if request.directed is None:
        request.notes.append(f"If links have directions, pass {request.options(directed=True)}.")
    return _graph(links.where(is_kept), owners, False, request)


def _are_first(links: Links, sorts: list[str], directed: bool) -> Array:
    """Mark the first entry of each link in each relation, as Cytoscape ignores the others."""
    ends = np.stack([links.u, links.v])
    entries = zip(*(ends if directed else np.sort(ends, axis=0)).tolist(), sorts, strict=True)
    places: dict[Any, int] = {}
    return np.array([places.setdefault(entry, k) == k for k, entry in enumerate(entries)], bool)
