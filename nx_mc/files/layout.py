"""Whether a table is a list of links or a matrix."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from nx_mc.files import headings
from nx_mc.files.cells import is_blank, is_number, label, number
from nx_mc.files.edge_columns import are_times
from nx_mc.files.grid import SAMPLE, Grid
from nx_mc.files.margins import is_value, name_key
from nx_mc.files.request import Request

_NARROW = 4  # two ends, a weight and a time
_HEADER_DEPTH = 12
_SPARSE = 0.15  # of its cells, at least, are zeros in a matrix


def _is_zero(cell: Any) -> bool:
    return is_blank(cell) or number(cell, ".") == 0


def _share(test: Any, cells: Sequence[Any]) -> float:
    return sum(map(test, cells)) / max(len(cells), 1)


def _repeats(cells: Sequence[Any]) -> bool:
    return len(set(map(str, cells))) < 0.8 * len(cells)


def _from_named_header(grid: Grid, request: Request) -> Grid:
    """Whatever stands above a header of known words is a title."""
    for k, row in enumerate(grid.rows[1 : _HEADER_DEPTH * (not grid.has_header)], 1):
        pair = headings.named_pair(row)
        if pair and not headings.named_pair(grid.rows[0]):
            ends = {str(row[end]) for end in pair[0]}
            others = (*grid.rows[:k], *grid.rows[k + 1 : SAMPLE])
            if min(map(len, ends)) > 1 and not any(ends & set(map(str, other)) for other in others):
                request.notes.append(f"Skipped as a title: all above line {grid.lines[k]}.")
                return grid[k:]
    return grid


def _with_corner(grid: Grid) -> Grid:
    """R leaves out the heading of the row names."""
    first, rest = grid.rows[0], grid[1:SAMPLE]
    if len(rest.rows) > 1 and set(map(len, rest.rows)) == {len(first) + 1} and len(first) > 1:
        names = list(map(str, rest.column(0)))
        words = not any(map(is_number, first)) and str(first[0]) not in names[1:]
        if len(set(names)) == len(names) and (words or list(map(str, first)) == names):
            return replace(grid, rows=[["", *first], *grid.rows[1:]])
    return grid


def _of_numbers(header: Sequence[Any], columns: list[list[Any]]) -> str | None:
    """For a table whose cells are all values, the first row and column aside."""
    first, width, height = columns[0], len(columns), len(columns[0]) + 1
    zeros = _share(_is_zero, [cell for column in columns[1:] for cell in column])
    named_rows = _share(is_value, first) < 0.5
    named_columns = _share(is_value, header[1:]) < 0.5
    binary = all(_is_zero(cell) or number(cell, ".") == 1 for column in columns for cell in column)
    if is_blank(header[0]) or (binary and height > _NARROW):
        return "matrix"
    told = named_columns and any(
        headings.is_weight(name) or headings.is_time(name) for name in header[::2]
    )
    if width <= _NARROW and (told or are_times(list(map(partial(number, point="."), columns[-1])))):
        return "edges"
    if named_rows:
        if _repeats(first) and width <= _NARROW:
            return "edges"
        return "matrix" if zeros or width > _NARROW - named_columns else None
    if width > _NARROW:
        listlike = _repeats(first) and max(_share(_is_zero, c) for c in columns[:2]) < _SPARSE
        return None if listlike and height > 2 * width else "matrix"
    if height == width and not named_columns:
        return None
    if min(_share(_is_zero, column) for column in columns[1:]) >= _SPARSE:
        return "matrix" if named_columns and not _repeats(first) else None
    return "edges"


def _layout(grid: Grid) -> str | None:
    header, body = grid.rows[0], grid[1:SAMPLE]
    columns = [body.column(k) for k in range(min(grid[:SAMPLE].width, SAMPLE))]
    header = [*header, *[""] * (len(columns) - len(header))]
    if len(columns) == 2 or len(grid.rows) == 1:
        narrow = len(columns) <= _NARROW or headings.named_pair(header)
        return (
            "edges"
            if narrow and not (is_blank(header[0]) and _share(is_value, columns[1]) == 1)
            else "matrix"
        )
    valued = [_share(is_value, column) > 0.5 for column in columns]
    same_names = sorted(map(name_key, header[1:])) == sorted(map(name_key, columns[0]))
    if all(valued[1:]) and same_names and (not is_number(header[0]) or _is_zero(header[0])):
        return "matrix"
    pair = headings.named_pair(header)
    row_names = all(valued[1:]) and not valued[0] and not _repeats(columns[0])
    if pair and not (row_names and any(_is_zero(cell) for k in pair[0] for cell in columns[k])):
        labels = [k for k, own in enumerate(valued) if not own]
        wide = len(columns) - len(labels) > _NARROW and not _repeats(columns[0])
        return (
            "matrix"
            if wide
            and _share(_is_zero, [c for own in columns[-_NARROW:] for c in own]) > 2 * _SPARSE
            else "edges"
        )
    if all(valued[1:]):
        return _of_numbers(header, columns)
    values = [cell for column, own in zip(columns, valued, strict=True) if own for cell in column]
    if sum(valued) >= _NARROW - 1 and _share(_is_zero, values) >= 2 * _SPARSE:
        named = any(not own and not _repeats(c) for c, own in zip(columns, valued, strict=True))
        return "matrix" if sum(valued) > _NARROW or named else None
    return "edges"


def decide(grid: Grid, request: Request) -> tuple[str, Grid]:
    """The layout, "edges" or "matrix", and the grid from its header on."""
    grid = _with_corner(_from_named_header(grid, request))
    if grid[:SAMPLE].width < 2:
        raise request.error(
            f"{str(label(grid.rows[0][0]))[:40]!r} is one cell, and a link needs two. Separate"
            " cells with commas, semicolons, tabs or spaces.",
            grid.lines[0],
        )
    konect = any(comment.split()[:1] in (["sym"], ["asym"], ["bip"]) for comment in grid.comments)
    listed = konect or request.columns is not None
    layout = request.layout or (
        "edges" if listed else "matrix" if request.attributes else _layout(grid)
    )
    if layout is None:
        raise request.error(
            "The table is ambiguous: it could be an edge list or a matrix. Pass format='edgelist' "
            "or format='matrix'.",
            grid.lines[0],
        )
    return layout, grid
