"""A matrix with row and column names, as field data are kept."""

from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from nx_mc.files.cells import decimal_mark, is_blank, mark_of_weights, typed, word
from nx_mc.files.grid import Grid, check_complete
from nx_mc.files.links import Links, build, distinct, mark_unknown, two_sides
from nx_mc.files.margins import Axis, cell_value, is_value, margins, name_key, named_axis, summaries
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array, Node


def _cells(grid: Grid, request: Request) -> Array:
    check_complete(grid, request)
    width = len(grid.rows[0])
    request.check_cells(grid.width * len(grid.rows))
    lengths = list(map(len, grid.rows[1:]))
    blanks = any(is_blank(cell) for row in grid.rows[1:] for cell in row)
    trimmed = grid.delimiter != " " and sum(size < width for size in lengths) > len(lengths) / 2
    triangle = len(set(lengths)) == len(lengths)
    for k, row in enumerate(grid.rows):
        if len(row) > width or (len(row) < width and not (blanks or trimmed or triangle)):
            problem = f"This row has {len(row)} cells, but the first has {width}. "
            raise request.error(
                problem + "Correct it, and put names with separators in quotes.", grid.lines[k]
            )
    cells = np.full((len(grid.rows), width), "", dtype=object)
    for k, row in enumerate(grid.rows):
        cells[k, : len(row)] = np.fromiter(row, object, len(row))
    return cells


def _nodes(axis: Axis, request: Request) -> list[Node]:
    blank = [k for k, name in enumerate(axis.names) if name == ""]
    if 0 < len(blank) < len(axis.names):
        request.warn(f"The {axis.noun} at place {blank[0] + 1} has no name, so it got its number.")
    names = [f"{axis.noun} {k + 1}" if name == "" else name for k, name in enumerate(axis.names)]
    return distinct(names, f"{axis.noun} names", request)


def square_is_directed(values: Any, request: Request, half_blank: bool = False) -> bool:
    """Tell whether a matrix over one set is directed.

    It is, unless it is symmetric or a triangle.
    """
    if request.directed is not None:
        return request.directed
    i, j = values.nonzero()
    if np.all(i <= j) or np.all(i >= j):
        if not half_blank and np.any(i != j):
            request.warn(
                "Only one triangle of the matrix has links, so they were read as undirected. Pass "
                "directed=True or directed=False to say which they are."
            )
        return False
    return bool(abs(values - values.T).max() > 1e-9 * abs(values).max())


def numbered_matrix(
    links: Links, shape: tuple[int, int], symmetric: bool, first: int, request: Request
) -> nx.Graph:
    """Build a graph from a matrix's entries. A file counts from 1, in text, and an array from 0."""
    rows, cols = shape
    request.check_nodes(rows + cols * (rows != cols))
    if rows != cols or request.bipartite:
        names: list[Node] = [f"row {k + first}" for k in range(rows)]
        names += [f"column {k + first}" for k in range(cols)]
        sided = replace(links, nodes=names, v=links.v + rows, top=rows)
        return build(sided, bool(request.directed), request)
    directed = bool(request.directed)
    if not symmetric:
        values = np.ones(len(links.u)) if links.weights is None else links.weights
        directed = square_is_directed(
            sparse.csr_array((values, (links.u, links.v)), shape), request
        )
    nodes: list[Node] = [str(k + 1) for k in range(rows)] if first else list(range(rows))
    return build(replace(links, nodes=nodes), directed, request)


def _one_set(rows: Axis, cols: Axis, values: Array, request: Request) -> bool:
    if request.bipartite is not None:
        return not request.bipartite
    keys = [sorted(map(name_key, axis.names)) for axis in (rows, cols)]
    unnamed = not any(keys[0]) or not any(keys[1])
    if len(keys[0]) == len(keys[1]) and unnamed:
        if not any(keys[0] + keys[1]) or not np.array_equal(values, values.T, equal_nan=True):
            request.warn(
                "The matrix is square and lacks names, so it was read as one set of nodes. For "
                f"two, pass {request.options(bipartite=True)}."
            )
        return True
    return keys[0] == keys[1] or bool(
        request.directed and not unnamed and set(keys[0]) & set(keys[1])
    )


def _graph(rows: Axis, cols: Axis, values: Array, blank: Array, request: Request) -> nx.Graph:
    top: int | None = len(rows.names)
    if _one_set(rows, cols, values, request):
        for axis, other in ((rows, cols), (cols, rows)):
            if all(name == "" for name in axis.names):
                size = len(axis.names)
                axis.names = (
                    other.names
                    if any(other.names) and len(other.names) == size
                    else [str(k + 1) for k in range(size)]
                )
        first = _nodes(rows, request)
        second = _nodes(cols, request)
        top = None
        spelt = {name_key(name): name for name in first}
        row_names = set(first)
        second = [
            name
            if name in row_names or len(spelt) < len(first)
            else spelt.get(name_key(name), name)
            for name in second
        ]
        nodes = list(dict.fromkeys(first + second))
    else:
        nodes = two_sides(
            _nodes(rows, request), _nodes(cols, request), request, bool(request.bipartite)
        )
        first, second = nodes[:top], nodes[top:]
    number_of = {node: k for k, node in enumerate(nodes)}
    a, b = (
        np.array([number_of[name] for name in names], dtype=np.int64) for names in (first, second)
    )
    i, j = np.nonzero(known := np.nan_to_num(values))
    links = Links(nodes, a[i], b[j], known[i, j], top)
    directed = bool(request.directed)
    u, v = (ends[place] for ends, place in zip((a, b), np.nonzero(np.isnan(values)), strict=True))
    if top is None:
        square = np.zeros((len(nodes), len(nodes)))
        square[np.ix_(a, b)] = known
        halves = [(blank | np.isnan(values))[np.greater.outer(s * a, s * b)].all() for s in (1, -1)]
        half_blank = sum(halves) == 1 and not blank[known == 0].all()
        directed = square_is_directed(square, request, half_blank)
        if not directed:  # one weight a pair, whichever triangle has it
            i, j = np.nonzero(
                np.triu(square := np.where(abs(square) >= abs(square.T), square, square.T))
            )
            links = Links(nodes, i, j, square[i, j])
            u, v = (u[:0], v[:0]) if half_blank else (u, v)
    G = build(links, directed, request)
    mark_unknown(G, nodes, u, v, request)
    for axis, names in ((rows, first), (cols, second)):
        for name, cells in axis.attributes.items():
            found = zip(names, typed(cells, name, request.decimal or ".", request), strict=True)
            nx.set_node_attributes(G, {node: x for node, x in found if x is not None}, name)
    return G


def read_matrix(grid: Grid, request: Request) -> nx.Graph:
    if not any(map(is_value, grid.rows[0][1:])):
        grid = grid.without_repeated_header(request)
    cells = _cells(grid, request)
    top, left = margins(
        cells, True if request.header is None and grid.has_header else request.header
    )
    down, across = (
        np.setdiff1d(np.arange(size), margin)
        for size, margin in zip(cells.shape, (top, left), strict=True)
    )
    if not len(down) or not len(across):
        raise request.error(
            "The matrix has names but no values. Check format= and header=.", grid.lines[0]
        )
    titles = list(cells[top[-1], left]) if top else [""] * len(left)
    rows = named_axis("row", [cells[down, k] for k in left], titles, len(down), request)
    cols = named_axis(
        "column", [cells[k, across] for k in top], [""] * len(top), len(across), request
    )
    present = {word(name) for axis in (rows, cols) for name in (*axis.names, *axis.attributes)}
    if absent := [name for name in request.attributes if word(name) not in present]:
        raise request.error(f"attributes= names {some(absent)}, but no row or column is called so.")

    body = cells[np.ix_(down, across)]
    seen = set(body.ravel().tolist())
    point = mark_of_weights(seen, decimal_mark(seen, grid.delimiter, request), "its cells", request)
    meaning = {cell: np.inf if (x := cell_value(cell, point)) is None else x for cell in seen}
    values = np.array([list(map(meaning.__getitem__, row)) for row in body.tolist()], dtype=float)
    finite = np.where(np.isfinite(values), values, 0)
    extra = summaries(rows, cols, finite, request), summaries(cols, rows, finite.T, request)
    for axis, other, lines, is_extra in (
        (rows, cols, body, extra[0]),
        (cols, rows, body.T, extra[1]),
    ):
        for k in np.flatnonzero(is_extra):
            other.attributes[axis.names[k] or "total"] = typed(
                lines[k].tolist(), axis.names[k], point, request
            )
    for i, j in np.argwhere(np.isinf(values) & ~extra[0][:, None] & ~extra[1])[:1]:
        raise request.error(
            f"{body[i, j]!r}, in the column {cols.names[j] or j + 1!r}, is not a number. Correct it"
            " or, if that row or column is no node, name it with attributes=.",
            grid.lines[down[i]],
        )
    if extra[0].all() or extra[1].all():
        raise request.error("No row or no column is left as a node. Check format= and attributes=.")
    rows.keep(~extra[0])
    cols.keep(~extra[1])
    kept = np.ix_(~extra[0], ~extra[1])
    if not np.isnan(values[kept]).any() or any(meaning[c] == 0 and not is_blank(c) for c in seen):
        values = values[kept]
    else:
        values = finite[kept]
        request.notes.append("No cell is 0, so those marked as missing were read as 0.")
    blanks = {cell for cell in seen if is_blank(cell)}
    blank = np.array([list(map(blanks.__contains__, row)) for row in body[kept].tolist()])
    return _graph(rows, cols, values, blank, request)
