"""Whether a table is a list of links, a matrix, or lists each node's partners."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import log2
from typing import Any

from nx_mc.files.cells import is_blank, is_number, label, word
from nx_mc.files.ends import headed, overlap
from nx_mc.files.grid import DOUBLE_COLON, SAMPLE, Grid, stated_kind
from nx_mc.files.header import named_ends
from nx_mc.files.headings import heading
from nx_mc.files.margins import is_value, name_key
from nx_mc.files.profiles import Profile, profiles_of
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import CLEAR, Evidence, Reading, total, verdict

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


def _holds_values(column: Profile) -> bool:
    probe = column.counts.most_common(50)
    return sum(count * (1 if is_value(cell) else -1) for cell, count in probe) >= 0


def _zero_share(columns: Sequence[Profile]) -> float:
    return sum(column.zero_share for column in columns) / max(len(columns), 1)


def _from_headed_ends(columns: list[Profile], values: list[Profile]) -> Iterator[Evidence]:
    """Two columns whose headings name ends speak for a list, unless they look like values."""
    found = []
    for a, b in combinations(columns[:_MOST_LABELS], 2):
        if (ends := headed(a, b, columns)) and "empty" not in (a.type, b.type):
            mixed = (a in values) != (b in values) and not (a.repeats or a.heading.is_id)
            after_names = a.place > 1 or len(a.heading.text) == 1
            has_names = columns[0] not in values
            among_values = a in values and after_names and has_names
            are_binary = a.is_binary and b.is_binary and len(a.cells) > 2
            if not (mixed or among_values or are_binary):
                points = 2 * ends.strength - 5 if ends.sort == "sides" else ends.strength + 4
                found.append(Evidence(-points, f"{a.name!r} and {b.name!r} are headed as ends"))
    yield from sorted(found)[:1]


def _from_labelled_rows(labels: list[Profile], values: list[Profile]) -> Iterator[Evidence]:
    """Several columns of text are the ends of links, or a row's name and its attributes."""
    yield Evidence(-3, "several columns hold text")
    filled = [column for column in values if column.type != "empty"]
    unknown = [c for c in filled if len(c.heading.text) == 1 or not c.heading.is_known]
    if len(unknown) > 2 and _zero_share(unknown) >= 2 * _SPARSE:
        points = 2 + 2 * log2(len(unknown) / 2) + (3 if len(unknown) > _NARROW else 0)
        yield Evidence(points, f"{len(unknown)} columns of numbers have many zeros")
        if any(column.is_unique for column in labels):
            yield Evidence(1.5, "one column gives each row a name of its own")
        else:
            yield Evidence(-1, "no column gives each row a name of its own")
    shared = max(overlap(a, b) for a, b in combinations(labels[:_MOST_LABELS], 2))
    yield Evidence(-2 * shared, "two columns share names")


def _from_numbers(header: Sequence[Any], columns: list[Profile]) -> Iterator[Evidence]:
    """Weigh a table whose cells are all values, but perhaps for the first row and column."""
    first, *rest = columns
    width = len(columns)
    height = len(first.cells) + 1
    named_columns = sum(map(is_value, header[1:])) < len(rest) / 2
    if is_blank(header[0]):
        is_index = first.numbers_rows or (first.is_whole and first.is_rising and first.is_unique)
        listlike = is_index and width <= _NARROW + 1 and _zero_share(rest[:2]) < _SPARSE
        if listlike and named_columns:
            yield Evidence(-0.5 if width == 3 else -1, "R and pandas number the rows of a list so")
        else:
            yield Evidence(6, "its corner is blank")
        return
    if all(column.is_binary or column.type == "empty" for column in columns):
        yield Evidence(9, "it holds just zeros and ones")
    told = named_columns and any(c.heading.weight_rank or c.heading.time_part for c in columns[::2])
    if width <= _NARROW and (told or columns[-1].are_years or columns[-1].are_timestamps):
        yield Evidence(-8, "one column holds weights or times")

    if not _holds_values(first):
        if first.repeats and width <= _NARROW:
            yield Evidence(-4, "the names in the first column repeat")
        elif _zero_share(rest) or width > _NARROW - named_columns:
            yield Evidence(4, "each row has a name and then numbers")
    elif width > _NARROW:
        listlike = first.repeats and max(c.zero_share for c in columns[:2]) < _SPARSE
        if not (listlike and height > 2 * width):
            yield Evidence(3, "it has more columns than a list needs")
        elif overlap(*columns[:2]) > 2:
            yield Evidence(-2, "the first two columns share their numbers")
    elif height != width or named_columns:
        if min(column.zero_share for column in rest) < _SPARSE:
            yield Evidence(-4, "it is narrow and has few zeros")
        elif named_columns and not first.repeats:
            yield Evidence(3, "every column has zeros")


def _for_matrix(header: Sequence[Any], columns: list[Profile]) -> Iterator[Evidence]:
    values = [column for column in columns if _holds_values(column)]
    labels = [column for column in columns if column not in values]
    if len(columns) <= 2 or not columns[0].cells:
        one_column = is_blank(header[0]) and all(map(is_value, columns[-1].counts))
        if one_column or (len(columns) > _NARROW and not named_ends(header)):
            yield Evidence(3, "its first row names columns of values")
        else:
            yield Evidence(-3, "it has just two columns, or one row")
        return
    numeric = not labels or labels == columns[:1]
    across = sorted(name_key(column.name) for column in columns[max(len(labels), 1) :])
    for down in labels or columns[:1]:
        has_corner = not is_number(header[0]) or str(header[0]) == "0"
        if has_corner and across == sorted(map(name_key, down.cells)):
            yield Evidence(30, "its rows and columns have the same names")
    yield from _from_headed_ends(columns, values)
    if numeric:
        yield from _from_numbers(header, columns)
    elif len(labels) > 1:
        yield from _from_labelled_rows(labels, values)
    elif len(values) > 2 and _zero_share(values) >= 2 * _SPARSE:
        yield Evidence(4, "its columns of numbers have many zeros")
    else:
        yield Evidence(-3, "its one column of text is not the first")


def decide(grid: Grid, request: Request) -> tuple[str, Grid]:
    """Give the layout, "edges" or "matrix", and the grid from its header on."""
    grid = _with_corner(_from_named_header(grid, request))
    width = min(grid[:SAMPLE].width, SAMPLE)
    if width < 2:
        raise request.error(
            f"{str(label(grid.rows[0][0]))[:40]!r} is one cell, and a link needs two. Separate "
            f"cells with commas, semicolons, tabs or spaces, or name the mark with "
            f"{request.option('sep')}.",
            grid.lines[0],
        )
    if request.layout is not None:
        return request.layout, grid
    is_list = request.column_names() or request.relation or grid.delimiter == DOUBLE_COLON
    if is_list or stated_kind(grid.comments, konect=True):
        return "edges", grid

    header = grid.padded(0, width)[:width]
    columns = profiles_of(grid[1 : max(50, SAMPLE * 100 // max(width, 100))], header)
    asked = set(map(word, request.attributes))
    columns = [column for column in columns if word(column.name) not in asked] or columns
    evidence = list(_for_matrix([column.name for column in columns], columns))
    if request.attributes or request.row_labels is not None:  # which both suit a matrix better
        is_list = total(evidence) <= -CLEAR and (request.attributes or named_ends(header))
        return "edges" if is_list else "matrix", grid
    names = some([cell for cell in header if not is_blank(cell)], 6)
    readings = [
        Reading("edges", "as an edge list", request.options(format="edgelist")),
        Reading("matrix", f"as a matrix ({names})", request.options(format="matrix"), evidence),
    ]
    return verdict(readings, request, grid.lines[0]), grid
