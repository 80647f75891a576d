"""A matrix with row and column names, as field data are kept."""

from dataclasses import replace

import networkx as nx
import numpy as np
from scipy import sparse

from nx_mc.files.cells import decimal_mark, is_blank, mark_of_weights, typed, word
from nx_mc.files.grid import Grid, check_complete
from nx_mc.files.links import Links, build, distinct, mark_unknown, two_sides
from nx_mc.files.margins import Axis, cell_value, is_value, margins, name_key, named_axis
from nx_mc.files.matrix_kinds import is_one_set, share_names, square_is_directed
from nx_mc.files.odd_lines import odd_lines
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


def _one_set_of(rows: Axis, cols: Axis, values: Array, request: Request) -> list[list[Node]]:
    """Name the rows and the columns so that a node is spelt alike in both."""
    share_names(rows, cols, values)
    first = _nodes(rows, request)
    second = first if cols.names is rows.names else _nodes(cols, request)
    spelt = {name_key(name): name for name in first}
    if len(spelt) == len(first):
        exact = set(first)
        second = [name if name in exact else spelt.get(name_key(name), name) for name in second]
    return [first, second]


def _graph(rows: Axis, cols: Axis, values: Array, blank: Array, request: Request) -> nx.Graph:
    top = None
    if is_one_set(rows, cols, values, request):
        first, second = _one_set_of(rows, cols, values, request)
        nodes = list(dict.fromkeys(first + second))
    else:
        top = len(rows.names)
        nodes = two_sides(_nodes(rows, request), _nodes(cols, request), request)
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


def _axes(grid: Grid, cells: Array, request: Request) -> tuple[Axis, Axis, Array, Array]:
    """Name the rows and the columns, and give the places of those that hold values."""
    header = True if request.header is None and grid.has_header else request.header
    top, left, chosen = margins(cells, header, request)
    down = np.setdiff1d(np.arange(cells.shape[0]), top)
    across = np.setdiff1d(np.arange(cells.shape[1]), left)
    if not len(down) or not len(across):
        raise request.error(
            "The matrix has names but no values. Check format= and header=.", grid.lines[0]
        )
    titles = list(cells[top[-1], left]) if top else [""] * len(left)
    cols = named_axis("column", [cells[k, across] for k in top], [""] * len(top), len(across))
    lines = [cells[down, k] for k in left]
    rows = named_axis("row", lines, titles, len(down), cols.names, chosen)
    leading_text = [k for k in left if k < cells.shape[1] / 2]
    cols.among_text = int(np.sum(across < max(leading_text, default=0)))
    present = {word(name) for axis in (rows, cols) for name in (*axis.names, *axis.attributes)}
    if absent := [name for name in request.attributes if word(name) not in present]:
        raise request.error(f"attributes= names {some(absent)}, but no row or column is called so.")
    return rows, cols, down, across


def read_matrix(grid: Grid, request: Request) -> nx.Graph:
    if not any(map(is_value, grid.rows[0][1:])):
        grid = grid.without_repeated_header(request)
    cells = _cells(grid, request)
    rows, cols, down, across = _axes(grid, cells, request)
    body = cells[np.ix_(down, across)]
    seen = set(body.ravel().tolist())
    point = mark_of_weights(seen, decimal_mark(seen, grid.delimiter, request), "its cells", request)
    meaning = {cell: np.inf if (x := cell_value(cell, point)) is None else x for cell in seen}
    values = np.array([list(map(meaning.__getitem__, row)) for row in body.tolist()], dtype=float)
    finite = np.where(np.isfinite(values), values, 0)
    extra = odd_lines(rows, cols, finite, request)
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
    if described := [*rows.attributes, *cols.attributes]:
        request.notes.append(f"Node attributes: {some(described, 4)}.")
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
