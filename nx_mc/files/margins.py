"""The margins of a matrix: the rows and columns that hold its names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise
from typing import Any

import numpy as np

from nx_mc.files import headings
from nx_mc.files.cells import is_blank, is_number, label, number, word
from nx_mc.files.compound_names import name_halves
from nx_mc.files.grid import filled
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array
from nx_mc.support.values import is_missing, spelling

_MARKS = dict.fromkeys(["x", "+", "*", "y", "yes", "true", "present", "\u2713", "\u2022"], 1.0)
_MARKS |= dict.fromkeys(["", "-", "--", ".", "no", "false", "absent", "\u2013", "\u2014"], 0.0)
_MARKS["?"] = np.nan


def cell_value(cell: Any, point: str) -> float | None:
    """NaN for a pair marked as not examined, and None for anything but a value."""
    if is_blank(cell):
        return 0.0
    if (found := number(cell, point)) is not None or not isinstance(cell, str):
        return found
    return np.nan if is_missing(cell) else _MARKS.get(label(cell).casefold())


def is_value(cell: Any) -> bool:
    return cell_value(cell, ".") is not None or is_number(cell)


def name_key(name: Any) -> str:
    """The same for a row name and for what R or a typist makes of it as a column name."""
    return re.sub(r"^x(?=\d)", "", re.sub(r"[\s._/()'-]+", "", spelling(label(name)).casefold()))


@dataclass
class Axis:
    """The names of the rows or of the columns, and their attributes.

    So many first lines, `among_text`, stand before a line of text.
    """

    noun: str
    names: list[Any]
    attributes: dict[Any, Sequence[Any]] = field(default_factory=dict)
    among_text: int = 0

    def keep(self, kept: Array) -> None:
        self.names = list(compress(self.names, kept))
        self.attributes = {
            name: list(compress(values, kept)) for name, values in self.attributes.items()
        }


def _naming_lines(texts: list[list[Any]], titles: Sequence[Any], across: set[str]) -> list[int]:
    """Pick the line that tells all apart, best one with the names of the other axis.

    A genus and an epithet are joined, and so are all lines if none tells all apart.
    """
    unique = [k for k, line in enumerate(texts) if len(set(line) - {""}) == len(line)]
    matching = [k for k in unique if len(across & set(map(name_key, texts[k]))) > len(across) / 2]
    worded = [k for k in unique if not all(map(is_number, texts[k]))]
    named = [k for k in worded if headings.heading(titles[k]).is_name]
    for first, second in pairwise(range(len(texts))):
        if not matching and name_halves(titles[first], titles[second], texts[first], texts[second]):
            return [first, second]
    return (matching or named or worded or unique)[:1] or list(range(len(texts)))


def named_axis(
    noun: str,
    lines: list[Array],
    titles: Sequence[Any],
    size: int,
    across: Sequence[Any] = (),
    chosen: list[int] | None = None,
) -> Axis:
    """Name an axis from the lines of text along it. The other lines become attributes.

    `across` are the names along the other axis, and `chosen` the lines that the user named.
    """
    texts = [list(map(label, line)) for line in lines]
    if chosen is None:
        chosen = _naming_lines(texts, titles, set(map(name_key, across)))
    if len(chosen) == 1:
        axis = Axis(noun, texts[chosen[0]])
    else:
        parts = [[str(texts[k][place]) for k in chosen] for place in range(size)]
        axis = Axis(noun, [" ".join(filter(None, name)) for name in parts])
    for k, cells in enumerate(texts):
        if [k] != chosen:
            axis.attributes[label(titles[k]) or f"{noun} label {k + 1}"] = cells
    return axis


def _is_worded(line: Array) -> bool:
    given = [cell for cell in line[:500] if not is_blank(cell)]
    return sum(not is_value(cell) for cell in given) > len(given) / 2


def _are_ids(line: Array) -> bool:
    return len(set(map(str, line))) == len(line) > 2 and not any(map(is_blank, line))


def _has_header(cells: Array) -> bool:
    corner = cells[0, 0]
    across = cells[0, 1:]
    down = cells[1:, 0]
    if _is_worded(across) or (is_blank(corner) and filled(across) == len(across)):
        return True
    if is_value(corner):
        return _are_ids(across) and list(across) == list(down)
    return _are_ids(across) and (len(across) > 3 or _are_ids(down))


def _numbers_name_rows(header: Array, first: Array) -> bool:
    """Whether a first column of numbers holds names, not the values of one more node."""
    if headings.heading(header[0]).is_index or sorted(map(name_key, first)) == sorted(
        map(name_key, header[1:])
    ):
        return True
    return _are_ids(first) and all(number(cell, ".") != 0 for cell in first[1:])


def _named_by_user(cells: Array, has_header: bool, request: Request) -> list[int] | None:
    """Find the columns that `row_labels` names."""
    if request.row_labels is None or isinstance(request.row_labels, bool):
        return None if request.row_labels is None else [0] * request.row_labels
    titles = list(map(label, cells[0])) if has_header else []
    places = []
    for name in request.named_columns("row_labels", titles):
        same = [
            k for k, title in enumerate(titles) if word(title) == word(name) and not is_number(name)
        ]
        if not same and not (str(name).isdecimal() and int(name) < cells.shape[1]):
            raise request.error(
                f"{request.option('row_labels')} names {name!r}, but the columns are "
                f"{some(titles or range(cells.shape[1]), 12)}."
            )
        places.append(same[0] if same else int(name))
    return places


def _is_header(cells: Array, stated: bool | None, request: Request) -> bool:
    if stated is not None:
        return stated
    asked = [*request.named_columns("row_labels", []), *request.attributes]
    is_named = not set(map(word, cells[0])).isdisjoint(word(x) for x in asked if not is_number(x))
    return is_named or _has_header(cells)


def margins(
    cells: Array, header: bool | None, request: Request
) -> tuple[list[int], list[int], list[int] | None]:
    """List the rows, and the columns, that hold names and not values.

    The last list has the places, among those columns, of the ones that the user named.
    """
    rows = [0] * _is_header(cells, header, request)
    beyond_names = cells[:, cells.shape[1] // 3 + 1 :]
    while rows and len(rows) < len(cells) - 1 and _is_worded(beyond_names[len(rows)]):
        rows.append(len(rows))
    body = cells[len(rows) :]
    cols = [k for k in range(cells.shape[1]) if _is_worded(body[:, k])]
    chosen = _named_by_user(cells, bool(rows), request)
    if chosen is not None:
        cols = sorted({*cols, *chosen})
        return rows, cols, list(map(cols.index, chosen))
    if rows and 0 not in cols and _numbers_name_rows(cells[0], body[:, 0]):
        cols.insert(0, 0)
    return rows, cols, None
