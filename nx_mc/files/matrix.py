"""A matrix with row and column names, as field data are kept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files import headings
from nx_mc.files.cells import decimal_mark, is_blank, is_number, label, number, typed, word
from nx_mc.files.grid import Grid, check_complete, filled
from nx_mc.files.links import UNKNOWN, Links, build, distinct, two_sides
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array, Node
from nx_mc.support.values import is_missing, spelling

_MARKS = dict.fromkeys(["x", "+", "*", "y", "yes", "true", "present", "\u2713", "\u2022"], 1.0)
_MARKS |= dict.fromkeys(["", "-", "--", ".", "no", "false", "absent", "\u2013", "\u2014"], 0.0)
_MARKS["?"] = np.nan
_LEAST_ADDENDS = 3  # before a line that equals the sum of the others is taken for a total


def _value(cell: Any, point: str) -> float | None:
    """NaN for a pair marked as not examined, and None for anything but a value."""
    if is_blank(cell):
        return 0.0
    if (found := number(cell, point)) is not None or not isinstance(cell, str):
        return found
    return np.nan if is_missing(cell) else _MARKS.get(label(cell).casefold())


def is_value(cell: Any) -> bool:
    return _value(cell, ".") is not None or is_number(cell)


def name_key(name: Any) -> str:
    """The same for a row name and for what R or a typist makes of it as a column name."""
    return re.sub(r"^x(?=\d)", "", re.sub(r"[\s._/()'-]+", "", spelling(label(name)).casefold()))


@dataclass
class _Axis:
    """The names of the rows or of the columns, and their attributes."""

    noun: str
    names: list[Any]
    attributes: dict[Any, Sequence[Any]] = field(default_factory=dict)

    def keep(self, kept: Array) -> None:
        self.names = list(compress(self.names, kept))
        self.attributes = {name: list(compress(own, kept)) for name, own in self.attributes.items()}


def _named_axis(
    noun: str, lines: list[Array], titles: Sequence[Any], size: int, request: Request
) -> _Axis:
    """From the lines of text along it. The first that tells all apart has the names."""
    if not lines:
        return _Axis(noun, [""] * size)
    texts = [list(map(label, line)) for line in lines]
    unique = [k for k, own in enumerate(texts) if len(set(own) - {""}) == size]
    worded = [k for k in unique if not all(map(is_number, texts[k]))]
    chosen = (worded or unique or [0])[0]
    joined = [" ".join(map(str, parts)).strip() for parts in zip(*texts, strict=True)]
    axis = _Axis(noun, joined if len(texts) > 1 and not unique else texts[chosen])
    for k, own in enumerate(texts):
        if axis.names is not own:
            axis.attributes[label(titles[k]) or f"{noun} label {k + 1}"] = own
    if axis.attributes:
        request.doubt(
            f"{some(list(axis.attributes))} hold text, so they describe the {noun}s and are no"
            " nodes."
        )
    return axis


def _margins(cells: Array, grid: Grid, request: Request) -> tuple[list[int], list[int]]:
    """The rows, and the columns, that hold names and not values."""

    def worded(line: Array) -> bool:
        given = [cell for cell in line[:500] if not is_blank(cell)]
        return sum(not is_value(cell) for cell in given) > len(given) / 2

    def numbering(line: Array) -> bool:
        return len(set(map(str, line))) == len(line) > 2 and not any(map(is_blank, line))

    corner = is_blank(cells[0, 0]) and filled(cells[0]) == cells.shape[1] - 1
    both = numbering(cells[0, 1:]) and numbering(cells[1:, 0])
    titled = not is_value(cells[0, 0]) and numbering(cells[0, 1:]) and cells.shape[1] > 4
    header = request.header
    if header is None:
        header = (
            grid.has_header
            or corner
            or titled
            or worded(cells[0, 1:])
            or (both and (not is_value(cells[0, 0]) or list(cells[0, 1:]) == list(cells[1:, 0])))
        )
    rows = [0] * header
    while (
        rows and len(rows) < len(cells) - 1 and worded(cells[len(rows), len(cells[0]) // 3 + 1 :])
    ):
        rows.append(len(rows))
    body = cells[len(rows) :]
    cols = [k for k in range(cells.shape[1]) if worded(body[:, k])]
    unnamed_first = header and (
        headings.is_index(cells[0, 0])
        or (numbering(body[:, 0]) and (both or not any(number(c, ".") == 0 for c in body[1:, 0])))
    )
    if 0 not in cols and (
        unnamed_first
        or (
            header
            and len(body) == cells.shape[1] - 1
            and set(map(name_key, body[:, 0])) == set(map(name_key, cells[0, 1:]))
        )
    ):
        cols.insert(0, 0)
    return rows, cols


def _cells(grid: Grid, request: Request) -> Array:
    check_complete(grid, request)
    width = len(grid.rows[0])
    request.check_cells(grid.width * len(grid.rows))
    short = [k for k, row in enumerate(grid.rows) if len(row) < width]
    blanks = any(is_blank(cell) for row in grid.rows[1:] for cell in row)
    triangle = (len(short) > len(grid.rows) / 2 and grid.delimiter != " ") or len(
        set(map(len, grid.rows[1:]))
    ) == len(grid.rows) - 1
    for k, row in enumerate(grid.rows):
        if len(row) > width or (len(row) < width and not blanks and not triangle):
            problem = f"This row has {len(row)} cells, but the first has {width}. "
            raise request.error(
                problem + "Correct it, and put names with separators in quotes.", grid.lines[k]
            )
    cells = np.full((len(grid.rows), width), "", dtype=object)
    for k, row in enumerate(grid.rows):
        cells[k, : len(row)] = np.fromiter(row, object, len(row))
    return cells


def _is_total(values: Array, k: int) -> bool:
    others = np.delete(values, k, axis=0)
    enough = (
        np.count_nonzero(others.any(axis=1)) >= _LEAST_ADDENDS
        and np.count_nonzero(values[k]) >= _LEAST_ADDENDS
    )
    return bool(
        enough
        and np.any(np.count_nonzero(others, axis=0) > 1)
        and np.allclose(values[k], others.sum(axis=0))
    )


def _summaries(axis: _Axis, other: _Axis, values: Array, request: Request) -> Array:
    """Which lines along `axis`, the rows of `values`, hold totals, abundances or the like."""
    asked, across = set(map(word, request.attributes)), set(map(str, other.names))
    one_set = len(across & set(map(str, axis.names))) > len(axis.names) / 2
    named = np.array([word(name) in asked for name in axis.names], dtype=bool)
    found = np.array([headings.is_summary(name) for name in axis.names], dtype=bool)
    theirs = np.array([not headings.is_summary(name) for name in other.names], dtype=bool)
    for k in np.flatnonzero(found).tolist():  # in one set, it may be a node's name
        if (
            one_set
            and str(axis.names[k]) in across
            and word(axis.names[k]) not in ("total", "totals")
        ):
            found[k] = _is_total(values[:, theirs], k)
    rest = np.flatnonzero(~(found | named))
    for k in (0, len(rest) - 1) if len(rest) > _LEAST_ADDENDS else ():
        if not (one_set and str(axis.names[rest[k]]) in across and axis.names[rest[k]] != ""):
            found[rest[k]] |= _is_total(values[rest][:, theirs], k)
    if guessed := [axis.names[k] or "total" for k in np.flatnonzero(found & ~named)]:
        request.doubt(
            f"The {axis.noun} {some(guessed)} is no node, so it became an attribute of the "
            f"{other.noun}s. Name any other such {axis.noun}s with attributes=."
        )
    return found | named


def _nodes(axis: _Axis, request: Request) -> list[Node]:
    blank = [k for k, name in enumerate(axis.names) if name == ""]
    if 0 < len(blank) < len(axis.names):
        request.doubt(f"The {axis.noun} at place {blank[0] + 1} has no name, so it got its number.")
    names = [f"{axis.noun} {k + 1}" if name == "" else name for k, name in enumerate(axis.names)]
    return distinct(names, f"{axis.noun} names", request)


def square_is_directed(values: Any, request: Request, half_blank: bool = False) -> bool:
    """Of a matrix over one set, dense or sparse: unless it is symmetric or a triangle."""
    if request.directed is not None:
        return request.directed
    i, j = values.nonzero()
    if np.all(i <= j) or np.all(i >= j):
        if not half_blank and np.any(i != j):
            request.doubt(
                "Only one triangle of the matrix has links, so they were read as undirected. Pass "
                "directed=True or directed=False to say which they are."
            )
        return False
    return bool(abs(values - values.T).max() > 1e-9 * abs(values).max())


def _one_set(rows: _Axis, cols: _Axis, request: Request) -> bool:
    if request.bipartite is not None:
        return not request.bipartite
    keys = [sorted(map(name_key, axis.names)) for axis in (rows, cols)]
    unnamed = not any(keys[0]) or not any(keys[1])
    if len(keys[0]) == len(keys[1]) and unnamed:
        request.doubt(
            "The matrix is square and lacks names, so it was read as one set of nodes. For two,"
            " pass bipartite=True."
        )
        return True
    return keys[0] == keys[1] or bool(
        request.directed and not unnamed and set(keys[0]) & set(keys[1])
    )


def _graph(rows: _Axis, cols: _Axis, values: Array, blank: Array, request: Request) -> nx.Graph:
    top: int | None = len(rows.names)
    if _one_set(rows, cols, request):
        for axis, other in ((rows, cols), (cols, rows)):
            if all(name == "" for name in axis.names):
                size = len(axis.names)
                axis.names = (
                    other.names
                    if any(other.names) and len(other.names) == size
                    else [str(k + 1) for k in range(size)]
                )
        first, second, top = _nodes(rows, request), _nodes(cols, request), None
        spelt, own = {name_key(name): name for name in first}, set(first)
        second = [
            name if name in own or len(spelt) < len(first) else spelt.get(name_key(name), name)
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
    links, directed = Links(nodes, a[i], b[j], known[i, j], top), bool(request.directed)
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
    if unknown := [
        (nodes[x], nodes[y])
        for x, y in zip(u, v, strict=True)
        if x != y and not G.has_edge(nodes[x], nodes[y])
    ]:
        G.graph[UNKNOWN] = unknown
        request.doubt(
            f"{len(unknown):,} cells, such as {unknown[0]!r}, are marked as missing and are no"
            f" links. To leave them out of a fit, pass unknown=G.graph[{UNKNOWN!r}], as nx-mc does."
        )
    for axis, names in ((rows, first), (cols, second)):
        for name, cells in axis.attributes.items():
            found = zip(names, typed(cells, name, request.decimal or ".", request), strict=True)
            nx.set_node_attributes(G, {node: x for node, x in found if x is not None}, name)
    return G


def read_matrix(grid: Grid, request: Request) -> nx.Graph:
    cells = _cells(grid, request)
    top, left = _margins(cells, grid, request)
    down, across = (
        np.setdiff1d(np.arange(size), margin)
        for size, margin in zip(cells.shape, (top, left), strict=True)
    )
    if not len(down) or not len(across):
        raise request.error(
            "The matrix has names but no values. Check format= and header=.", grid.lines[0]
        )
    titles = list(cells[top[-1], left]) if top else [""] * len(left)
    rows = _named_axis("row", [cells[down, k] for k in left], titles, len(down), request)
    cols = _named_axis(
        "column", [cells[k, across] for k in top], [""] * len(top), len(across), request
    )
    present = {word(name) for axis in (rows, cols) for name in (*axis.names, *axis.attributes)}
    if absent := [name for name in request.attributes if word(name) not in present]:
        raise request.error(f"attributes= names {some(absent)}, but no row or column is called so.")

    body = cells[np.ix_(down, across)]
    seen = set(body.ravel().tolist())
    point = decimal_mark(seen, grid.delimiter, request)
    meaning = {cell: np.inf if (x := _value(cell, point)) is None else x for cell in seen}
    values = np.array([list(map(meaning.__getitem__, row)) for row in body.tolist()], dtype=float)
    finite = np.where(np.isfinite(values), values, 0)
    extra = _summaries(rows, cols, finite, request), _summaries(cols, rows, finite.T, request)
    for axis, other, lines, own in ((rows, cols, body, extra[0]), (cols, rows, body.T, extra[1])):
        for k in np.flatnonzero(own):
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
