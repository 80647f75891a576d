"""Whether the first row of a list has the names of its columns."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from nx_mc.files.cells import is_absent, is_blank, is_number, label, word
from nx_mc.files.dates import are_dates, is_clock
from nx_mc.files.grid import Grid
from nx_mc.files.headings import as_ends, heading
from nx_mc.files.profiles import profiles_of, sample_of
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import Reading, verdict

_WIDEST, _LOOKED_AT = 60, 50_000  # columns and rows


def named_ends(row: Sequence[Any]) -> tuple[int, int] | None:
    """The places of the first two cells that are headings for the ends of links."""
    headings = list(enumerate(map(heading, row[:_WIDEST])))
    return next(((i, j) for (i, a), (j, b) in combinations(headings, 2) if as_ends(a, b)), None)


def _is_datum(cell: Any) -> bool:
    return is_number(cell) or is_clock(cell) or are_dates([label(cell)])


def _evidence(grid: Grid, request: Request) -> Iterator[float]:
    """Points for a header; negative ones for a link."""
    first = list(map(label, grid.padded(0, 2)[:_WIDEST]))
    rest = grid[1:]
    columns = profiles_of(sample_of(rest), first)
    asked = {word(name) for name in request.column_names() if not is_number(name)}
    if asked.intersection(map(word, first)):
        yield 20
    pandas = list(map(str, first)) == list(map(str, range(len(first))))
    if pandas and rest.rows and all(column.type == "text" for column in columns[:2]):
        yield 20
    if any(
        column.type in ("number", "date", "clock") and not _is_datum(cell) and not is_absent(cell)
        for cell, column in zip(first, columns, strict=True)
    ):
        yield 12
    if any(map(_is_datum, first)):
        yield -8

    places = named_ends(first)
    ends = [first[k] for k in places or (0, 1)]
    below = [label(cell) for k in places or (0, 1) for cell in rest[:_LOOKED_AT].column(k)]
    repeated = sum(list(map(label, row[: len(first)])) == first for row in rest.rows[:_LOOKED_AT])
    if sum(map(below.count, ends)) > 2 * repeated or (repeated and not places):
        yield -8
    # Nodes may be called A and B, or n1 and n2.
    stem = heading(ends[0]).words[:-1]
    letters = any(len(str(cell)) == 1 and str(cell).isalpha() for cell in below[:50])
    like_nodes = len(heading(ends[0]).text) == 1 and word(ends[0]) not in "ui" and letters
    like_nodes |= bool(stem) and any(heading(cell).words[:-1] == stem for cell in below[:50])
    if places and like_nodes:
        yield -1 if len(rest.rows) > 5 else -2
    elif places or is_blank(first[0]) or any(heading(cell).weight_rank for cell in first[2:]):
        yield 4
    elif is_blank(first[1]) or not rest.rows or (like_nodes and stem):
        yield -2
    elif sum(heading(cell).is_known for cell in first) > 1:
        yield 3
    else:  # a link between two nodes that have no other is rare, unless there are more such
        counts = columns[0].counts + columns[1].counts
        rows = zip(columns[0].cells, columns[1].cells, strict=True)
        lonely = any(counts[a] == counts[b] == 1 for a, b in rows)
        yield 0.5 if len(rest.rows) > 2 and not lonely else -0.5


def has_header(grid: Grid, request: Request) -> bool:
    if request.header is not None or grid.has_header:
        return request.header is not False
    row = f"line {grid.lines[0]}, {some(grid.rows[0][:2])},"
    points = sum(_evidence(grid, request))
    readings = [
        Reading(True, points, f"with {row} read as the header", request.options(header=True)),
        Reading(False, 0, f"with {row} as a link", request.options(header=False)),
    ]
    return verdict(readings, request)
