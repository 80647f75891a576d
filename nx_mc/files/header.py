"""Whether the first row of a list has the names of its columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

from nx_mc.files.cells import is_absent, is_blank, is_number, label, word
from nx_mc.files.dates import are_dates, is_clock
from nx_mc.files.grid import Grid
from nx_mc.files.headings import as_ends, heading
from nx_mc.files.profiles import Profile, profiles_of, sample_of
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import Evidence, yes_or_no

_WIDEST, _LOOKED_AT = 60, 50_000  # columns and rows


def named_ends(row: Sequence[Any]) -> tuple[int, int] | None:
    """The places of the first two cells that are headings for the ends of links."""
    headings = list(enumerate(map(heading, row[:_WIDEST])))
    return next(((i, j) for (i, a), (j, b) in combinations(headings, 2) if as_ends(a, b)), None)


def _is_datum(cell: Any) -> bool:
    return is_number(cell) or is_clock(cell) or are_dates([label(cell)])


def _from_types(first: list[Any], columns: list[Profile], request: Request) -> Iterator[Evidence]:
    """Weigh what sort of cells the first row has."""
    asked = [*request.column_names(), *request.attributes]
    if {word(name) for name in asked if not is_number(name)}.intersection(map(word, first)):
        yield Evidence(20, "an option names one of its cells")
    is_numbered = list(map(str, first)) == list(map(str, range(len(first))))
    if is_numbered and all(column.type == "text" for column in columns[:2]):
        yield Evidence(20, "it numbers the columns")
    if any(
        column.type in ("number", "date", "clock") and not _is_datum(cell) and not is_absent(cell)
        for cell, column in zip(first, columns, strict=True)
    ):
        yield Evidence(12, "it has words above numbers or dates")
    if any(map(_is_datum, first)):
        yield Evidence(-8, "it has a number or a date")


def _from_names(first: list[Any], rest: Grid, columns: list[Profile]) -> Iterator[Evidence]:
    """Weigh whether the cells of the first row are like headings, or like the nodes below."""
    places = named_ends(first)
    ends = [first[k] for k in places or (0, 1)]
    head = rest[:_LOOKED_AT]
    below = [label(cell) for k in places or (0, 1) for cell in head.column(k)]
    starting_alike = (row for row in head.rows if row and str(first[0]) in str(row[0]))
    repeated = sum(list(map(label, row[: len(first)])) == first for row in starting_alike)
    if sum(map(below.count, ends)) > 2 * repeated or (repeated and not places):
        yield Evidence(-8, "its names come again below")

    # Nodes may be called A and B, or n1 and n2.
    stem = heading(ends[0]).words[:-1]
    letters = any(len(str(cell)) == 1 and str(cell).isalpha() for cell in below[:50])
    like_nodes = len(heading(ends[0]).text) == 1 and word(ends[0]) not in "ui" and letters
    like_nodes |= bool(stem) and any(heading(cell).words[:-1] == stem for cell in below[:50])
    if places and like_nodes:
        yield Evidence(-1 if len(rest.rows) > 5 else -2, "the nodes below have names like those")
    elif places or is_blank(first[0]) or any(heading(cell).weight_rank for cell in first[2:]):
        yield Evidence(4, "those are usual headings")
    elif is_blank(first[1]) or not rest.rows or (like_nodes and stem):
        yield Evidence(-2, "it is like the rows below")
    elif sum(heading(cell).is_known or "name" in heading(cell).words for cell in first) > 1:
        yield Evidence(3, "it has several usual headings")
    else:  # a link between two nodes that have no other is rare, unless there are more such
        counts = columns[0].counts + columns[1].counts
        rows = zip(columns[0].cells, columns[1].cells, strict=True)
        if len(rest.rows) > 2 and not any(counts[a] == counts[b] == 1 for a, b in rows):
            yield Evidence(0.5, "neither name comes again")
        else:
            yield Evidence(-0.5, "other rows too have names that never come again")


def weigh_header(grid: Grid, evidence: Iterable[Evidence], request: Request) -> bool:
    if request.header is not None or grid.has_header:
        return request.header is not False
    row = f"line {grid.lines[0]}, {some(grid.rows[0][:2])},"
    yes = f"with {row} read as the header"
    return yes_or_no("header", evidence, request, yes=yes, no=f"with {row} as a link")


def has_header(grid: Grid, request: Request) -> bool:
    """Tell whether the first row of an edge list has the names of its columns."""

    def evidence() -> Iterator[Evidence]:
        first = list(map(label, grid.padded(0, 2)[:_WIDEST]))
        rest = grid[1:]
        columns = profiles_of(sample_of(rest), first)
        yield from _from_types(first, columns, request)
        yield from _from_names(first, rest, columns)

    return weigh_header(grid, evidence(), request)
