"""The margins of a matrix: its names, and the rows and columns that describe nodes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from nx_mc.files import headings
from nx_mc.files.cells import is_blank, is_number, label, number, word
from nx_mc.files.grid import filled
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array
from nx_mc.support.values import is_missing, spelling

_MARKS = dict.fromkeys(["x", "+", "*", "y", "yes", "true", "present", "\u2713", "\u2022"], 1.0)
_MARKS |= dict.fromkeys(["", "-", "--", ".", "no", "false", "absent", "\u2013", "\u2014"], 0.0)
_MARKS["?"] = np.nan
_LEAST_ADDENDS = 3  # before a line that equals the sum of the others is taken for a total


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
    """The names of the rows or of the columns, and their attributes."""

    noun: str
    names: list[Any]
    attributes: dict[Any, Sequence[Any]] = field(default_factory=dict)

    def keep(self, kept: Array) -> None:
        self.names = list(compress(self.names, kept))
        self.attributes = {
            name: list(compress(values, kept)) for name, values in self.attributes.items()
        }


def named_axis(
    noun: str, lines: list[Array], titles: Sequence[Any], size: int, request: Request
) -> Axis:
    """Name an axis from the lines of text along it.

    The first that tells all apart has the names.
    """
    if not lines:
        return Axis(noun, [""] * size)
    texts = [list(map(label, line)) for line in lines]
    unique = [k for k, line in enumerate(texts) if len(set(line) - {""}) == size]
    worded = [k for k in unique if not all(map(is_number, texts[k]))]
    named = [k for k in worded if headings.heading(titles[k]).is_name]
    chosen = (named or worded or unique or [0])[0]
    joined = [" ".join(map(str, parts)).strip() for parts in zip(*texts, strict=True)]
    axis = Axis(noun, joined if len(texts) > 1 and not unique else texts[chosen])
    for k, cells in enumerate(texts):
        if axis.names is not cells:
            axis.attributes[label(titles[k]) or f"{noun} label {k + 1}"] = cells
    if axis.attributes:
        request.warn(
            f"{some(list(axis.attributes))} hold text, so they describe the {noun}s and are no"
            " nodes."
        )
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


def margins(cells: Array, header: bool | None) -> tuple[list[int], list[int]]:
    """The rows, and the columns, that hold names and not values."""
    rows = [0] * (_has_header(cells) if header is None else header)
    beyond_names = cells[:, cells.shape[1] // 3 + 1 :]
    while rows and len(rows) < len(cells) - 1 and _is_worded(beyond_names[len(rows)]):
        rows.append(len(rows))
    body = cells[len(rows) :]
    cols = [k for k in range(cells.shape[1]) if _is_worded(body[:, k])]
    if rows and 0 not in cols and _numbers_name_rows(cells[0], body[:, 0]):
        cols.insert(0, 0)
    return rows, cols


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


def summaries(axis: Axis, other: Axis, values: Array, request: Request) -> Array:
    """Find the rows of `values`, along `axis`, that hold totals, abundances or the like."""
    asked = set(map(word, request.attributes))
    across = set(map(str, other.names))
    one_set = len(across & set(map(str, axis.names))) > len(axis.names) / 2
    named = np.array([word(name) in asked for name in axis.names], dtype=bool)
    found = np.array([headings.is_summary(name) for name in axis.names], dtype=bool)
    if axis.names[0] in ("N", "n") and all(len(str(name)) > 1 for name in axis.names[1:]):
        found[0] = True  # a sample size, before names that are longer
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
        request.warn(
            f"The {axis.noun} {some(guessed)} is no node, so it became an attribute of the "
            f"{other.noun}s. Name any other such {axis.noun}s with attributes=."
        )
    return found | named
