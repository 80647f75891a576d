"""Whether a table is a list of links, a matrix, or lists each node's partners."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import log2
from typing import Any

from nx_mc.files.cells import is_blank, is_number, label
from nx_mc.files.ends import headed, overlap
from nx_mc.files.grid import DOUBLE_COLON, SAMPLE, Grid, stated_kind
from nx_mc.files.header import named_ends
from nx_mc.files.headings import heading
from nx_mc.files.margins import is_value, name_key
from nx_mc.files.profiles import Profile, profiles_of
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import Reading, verdict

_NARROW = 4  # two ends, a weight and a time
_HEADER_DEPTH = 12
_SPARSE = 0.15  # of its cells, at least, are zeros in a matrix
_MOST_LABELS = 30  # columns that are tried as ends


def _from_named_header(grid: Grid, request: Request) -> Grid:
    """Whatever stands above a header of known words is a title."""
    if grid.has_header or named_ends(grid.rows[0]):
        return grid
    for k, row in enumerate(grid.rows[1:_HEADER_DEPTH], 1):
        ends = {str(row[end]) for end in named_ends(row) or ()}
        worded = ends and all(len(end) > 1 and not end[-1].isdigit() for end in ends)
        worded = worded or (ends and any(heading(cell).weight_rank for cell in row[2:]))
        if worded and not any(map(is_number, row)):
            others = (*grid.rows[:k], *grid.rows[k + 1 : SAMPLE])
            if not any(ends & set(map(str, other)) for other in others):
                request.notes.append(f"Skipped as a title: all above line {grid.lines[k]}.")
                return grid[k:]
    return grid


def _with_corner(grid: Grid) -> Grid:
    """R leaves out the heading of the row names."""
    first = grid.rows[0]
    rest = grid[1:SAMPLE]
    if len(rest.rows) > 1 and set(map(len, rest.rows)) == {len(first) + 1} and len(first) > 1:
        names = list(map(str, rest.column(0)))
        words = not any(map(is_number, first)) and str(first[0]) not in names[1:]
        if len(set(names)) == len(names) and (words or list(map(str, first)) == names):
            return replace(grid, rows=[["", *first], *grid.rows[1:]])
    return grid


def lists_partners(grid: Grid) -> bool:
    """Whether each row is a node and then its partners: rows differ in length, yet hold names."""
    head = grid.rows[:SAMPLE]
    rows = [[str(label(cell)) for cell in row[:200] if not is_blank(cell)] for row in head]
    rows = [row for row in rows if row]
    lengths = Counter(map(len, rows))
    if grid.has_header or len(lengths) < 2 or max(lengths) < 3:
        return False
    gaps = any(
        any(map(is_blank, row[: len(cells)])) for row, cells in zip(head, rows, strict=False)
    )
    owners = [row[0] for row in rows]
    if gaps or len(set(owners)) < len(owners) or any(len(set(r[1:])) < len(r) - 1 for r in rows):
        return False
    named = {cell for row in rows for cell in row[:2]}
    further = [cell for row in rows for cell in row[2:]]
    if all(map(is_number, further)) and (max(lengths) < 4 or len(set(map(len, rows[1:]))) < 2):
        return False  # weights, or a matrix
    return sum(cell in named for cell in further) >= len(further) / 3


def _holds_values(column: Profile) -> bool:
    probe = column.counts.most_common(50)
    return sum(count * (1 if is_value(cell) else -1) for cell, count in probe) >= 0


def _zero_share(columns: Sequence[Profile]) -> float:
    return sum(column.zero_share for column in columns) / max(len(columns), 1)


def _for_headed_ends(columns: list[Profile], values: list[Profile]) -> Iterator[float]:
    """Two columns whose headings name ends speak for a list, unless they look like values."""
    strengths = [0.0]
    for a, b in combinations(columns[:_MOST_LABELS], 2):
        if (ends := headed(a, b, columns)) and "empty" not in (a.type, b.type):
            mixed = (a in values) != (b in values) and not (a.repeats or a.heading.is_id)
            after_names = a.place > 1 or len(a.heading.text) == 1
            among_values = a in values and after_names and columns[0] not in values
            if (
                not mixed
                and not among_values
                and not (a.is_binary and b.is_binary and len(a.cells) > 2)
            ):
                sided = ends.sort == "sides"
                strengths.append(2 * ends.strength - 5 if sided else ends.strength + 4)
    yield -max(strengths)


def _for_labelled_rows(labels: list[Profile], values: list[Profile]) -> Iterator[float]:
    """Several columns of text: the ends of links, or a row's name and its attributes."""
    yield -3
    filled = [column for column in values if column.type != "empty"]
    unknown = [c for c in filled if len(c.heading.text) == 1 or not c.heading.is_known]
    if len(unknown) > 2 and _zero_share(unknown) >= 2 * _SPARSE:
        yield 2 + 2 * log2(len(unknown) / 2) + (3 if len(unknown) > _NARROW else 0)
        yield 1.5 if any(column.is_unique for column in labels) else -1
    yield -2 * max(overlap(a, b) for a, b in combinations(labels[:_MOST_LABELS], 2))


def _for_numbers(header: Sequence[Any], columns: list[Profile]) -> Iterator[float]:
    """Weigh a table whose cells are all values, but perhaps for the first row and column."""
    first = columns[0]
    rest = columns[1:]
    width, height = len(columns), len(first.cells) + 1
    named_columns = sum(map(is_value, header[1:])) < len(rest) / 2
    sparse = min(column.zero_share for column in rest) >= _SPARSE
    if is_blank(header[0]):  # R and pandas number the rows of a list too
        listlike = first.numbers_rows and width <= _NARROW + 1 and _zero_share(rest[:2]) < _SPARSE
        yield (-0.5 if width == 3 else -1) if listlike and named_columns else 6
        return
    if all(column.is_binary or column.type == "empty" for column in columns):
        yield 9
    told = named_columns and any(c.heading.weight_rank or c.heading.time_part for c in columns[::2])
    timed = columns[-1].are_years or columns[-1].are_timestamps
    if width <= _NARROW and (told or timed):
        yield -8
    if not _holds_values(first):
        if first.repeats and width <= _NARROW:
            yield -4
        elif _zero_share(rest) or width > _NARROW - named_columns:
            yield 4
    elif width > _NARROW:
        listlike = first.repeats and max(c.zero_share for c in columns[:2]) < _SPARSE
        if not (listlike and height > 2 * width):
            yield 3
        elif overlap(*columns[:2]) > 2:
            yield -2
    elif height == width and not named_columns:
        pass
    elif sparse:
        yield 3 if named_columns and not first.repeats else 0
    else:
        yield -4


def _for_matrix(header: Sequence[Any], columns: list[Profile]) -> Iterator[float]:
    """Points for a matrix; negative ones for a list."""
    values = [column for column in columns if _holds_values(column)]
    labels = [column for column in columns if column not in values]
    if len(columns) == 2 or not columns[0].cells:
        one_column = is_blank(header[0]) and all(map(is_value, columns[1].counts))
        yield 3 if one_column or (len(columns) > _NARROW and not named_ends(header)) else -3
        return
    numeric = not labels or labels == columns[:1]
    same_names = sorted(map(name_key, header[1:])) == sorted(map(name_key, columns[0].cells))
    if numeric and same_names and (not is_number(header[0]) or str(header[0]) == "0"):
        yield 30
    yield from _for_headed_ends(columns, values)
    if numeric:
        yield from _for_numbers(header, columns)
    elif len(labels) > 1:
        yield from _for_labelled_rows(labels, values)
    else:
        yield 4 if len(values) > 2 and _zero_share(values) >= 2 * _SPARSE else -3


def decide(grid: Grid, request: Request) -> tuple[str, Grid]:
    """The layout, "edges" or "matrix", and the grid from its header on."""
    grid = _with_corner(_from_named_header(grid, request))
    width = min(grid[:SAMPLE].width, SAMPLE)
    if width < 2:
        raise request.error(
            f"{str(label(grid.rows[0][0]))[:40]!r} is one cell, and a link needs two. Separate"
            " cells with commas, semicolons, tabs or spaces.",
            grid.lines[0],
        )
    if request.layout is not None:
        return request.layout, grid
    konect = stated_kind(grid.comments, konect=True)
    if request.column_names() or konect or grid.delimiter == DOUBLE_COLON:
        return "edges", grid
    if request.attributes:
        return "matrix", grid
    header = grid.padded(0, width)[:width]
    columns = profiles_of(grid[1 : max(50, SAMPLE * 100 // max(width, 100))], header)
    names = some([cell for cell in header if not is_blank(cell)], 6)
    points = sum(_for_matrix(header, columns))
    readings = [
        Reading("edges", 0, "as an edge list", request.options(format="edgelist")),
        Reading("matrix", points, f"as a matrix ({names})", request.options(format="matrix")),
    ]
    return verdict(readings, request, grid.lines[0]), grid
