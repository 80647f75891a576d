"""Cells at the end of a link that list several nodes, such as "Ana; Bo; Cy"."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from nx_mc.files.cells import label
from nx_mc.files.grid import Grid
from nx_mc.files.profiles import Profile
from nx_mc.files.request import Request
from nx_mc.files.roles import Roles
from nx_mc.files.verdicts import Evidence, Reading, verdict
from nx_mc.files.workbooks import as_text

_MARKS = ";,|"
_LEAST_SHARE = 0.1  # of a column's different cells, that hold a mark


def _names_in(cell: str, mark: str) -> list[str]:
    return [name for name in map(label, cell.split(mark)) if name]


def _evidence(end: Profile, other: Profile, mark: str) -> Iterator[Evidence]:
    """Weigh whether the mark parts names, or is inside them, as in "Smith, Ana"."""
    lists = [_names_in(cell, mark) for cell in end.counts if isinstance(cell, str)]
    several = [names for names in lists if len(names) > 1]
    if len(several) < max(_LEAST_SHARE * len(end.counts), 2):
        yield Evidence(-9, f"few cells have {mark!r}")
        return
    yield Evidence(-2, f"names may have {mark!r} in them")
    parts = [name for names in several for name in names]
    whole_names = {str(cell) for column in (end, other) for cell in column.counts}
    # A surname or a town may also stand alone, but what follows it does not.
    later_parts = [name for names in several for name in names[1:]]
    if sum(name in whole_names for name in later_parts) > len(later_parts) / 2:
        yield Evidence(4, "the parts are names in other cells")
    first_parts = {names[0] for names in several}
    come_again = len(set(parts)) < 0.8 * len(parts)
    is_shuffled = not first_parts.isdisjoint(later_parts)
    if come_again and is_shuffled and len(set(map(len, lists))) > 2:
        yield Evidence(4, "the same parts come in any number and any order")
    if sum(cell in other.counts for cell in end.counts if mark in str(cell)) > len(several) / 4:
        yield Evidence(-6, "the whole cells are names of the other end")


def _mark_of(end: Profile, other: Profile, request: Request) -> str | None:
    if request.name_sep is not None:
        return request.name_sep or None
    readings = [Reading[str | None](None, "with one name a cell", request.options(name_sep=False))]
    texts = "".join(cell for cell in end.counts if isinstance(cell, str))
    for mark in filter(texts.__contains__, _MARKS):
        said = f"with several names in a cell of {end.name!r}"
        evidence = list(_evidence(end, other, mark))
        readings.append(Reading(mark, said, request.options(name_sep=mark), evidence))
    return verdict(readings, request, refuses_ties=False)


def _nodes_in(cell: Any, mark: str | None, is_text: bool) -> list[Any]:
    if isinstance(cell, list | np.ndarray):  # as Parquet and DataFrames allow
        nodes = np.asarray(cell, object).tolist()
    elif mark is not None and isinstance(cell, str):
        nodes = _names_in(cell, mark)
    else:
        return [cell]
    return [as_text(node) if is_text else node for node in nodes or [None]]


def one_partner_a_row(body: Grid, roles: Roles, request: Request) -> Grid:
    """Give a row to each node of a cell that lists several."""
    ends = roles.ends.source, roles.ends.target
    rows_before = len(body.rows)
    for end, other in (ends, ends[::-1]):
        is_typed = not body.delimiter
        if is_typed and not {list, np.ndarray}.isdisjoint(map(type, body.column(end.place))):
            mark = None
        elif end.parts or (mark := _mark_of(end, other, request)) is None:
            continue
        rows: list[Any] = []
        lines = []
        for row, line in zip(body.rows, body.lines, strict=True):
            cell = row[end.place] if end.place < len(row) else ""
            for node in _nodes_in(cell, mark, body.is_text):
                rows.append((*row[: end.place], node, *row[end.place + 1 :]))
                lines.append(line)
        request.check_rows(len(rows))
        if len(rows) > len(body.rows):
            request.notes.append(f"Cells of {end.name!r} list several nodes, and each got a link.")
        body = replace(body, rows=rows, lines=lines)
    if request.name_sep and len(body.rows) == rows_before:
        request.refuse("name_sep", f"No end of a link has several names with {request.name_sep!r}")
    return body
