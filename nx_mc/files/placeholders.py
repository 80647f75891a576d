"""Cells that stand where a name or a value is missing, such as NA, 0 or "no visitor"."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from nx_mc.files.cells import is_absent, is_number, label, number
from nx_mc.files.grid import Grid
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import Evidence, Reading, total, verdict
from nx_mc.support.values import spelling

_MARKED = "<NA>"  # takes the place of the cells that the user listed
_NOBODY = re.compile(
    r"nil|nothing|nobody|no ?one|empty|blank|missing|zero|[-?*_/\u2013\u2014]+|"
    r"(no|not|none)[ _.-]?(visit(or|ed|ation)?|poll\w*|insect|interaction|partner|host|parasit\w*|"
    r"prey|plant|flower|animal|species|data|name|value|record(ed)?|observ\w*|seen|found|"
    r"applicable|available)s?",
    re.IGNORECASE,
)
_CODES = re.compile(r"0+([.,]0+)?|-1|-9+|999+")
_OF_AN_ID = re.compile("[2-8]")  # no placeholder has such a digit
_UNKNOWN = re.compile(
    r"unk(nown)?|unid(entified)?|(un|in)det(ermined)?\.?|unspecified|unassigned|unclassified|spp?\.?",
    re.IGNORECASE,
)


def _listed(request: Request) -> set[Any]:
    """Collect `na_values`, both as text and as the numbers that a DataFrame would hold."""
    texts = {spelling(label(value)) for value in request.na_values or ()}
    texts |= {label(value) for value in request.na_values or () if isinstance(value, str)}
    return texts | {number(text, ".") for text in texts} - {None}


def with_listed_marked(grid: Grid, request: Request) -> Grid:
    """Mark the cells of `na_values` as missing. A zero stays, as it is missing only among names."""
    listed = {cell for cell in _listed(request) if not is_absent(cell) and number(cell, ".") != 0}
    if not listed:
        return grid

    def marked(cell: Any) -> Any:
        return _MARKED if isinstance(cell, str | int | float) and label(cell) in listed else cell

    return replace(grid, rows=[tuple(map(marked, row)) for row in grid.rows])


def _spells_absence(name: Any) -> bool:
    """Tell the usual marks, also where a program has joined several, as in "NA NA"."""
    if is_absent(name):
        return True
    is_joined = isinstance(name, str) and name[:2] in ("NA", "na", "Na", "NU", "nu", "No")
    return is_joined and all(map(is_absent, re.split("[ _.]", name)))


def _evidence(name: Any, names: Collection[Any], words: list[Any]) -> Iterator[Evidence]:
    """Weigh whether a name stands for no node. `words` are those of the `names` but numbers."""
    text = str(name)
    if _spells_absence(name):
        yield Evidence(2, "programs write that for a missing value")
        codes = [str(other) for other in words if len(str(other)) == len(text) and other != name]
        codes = [code for code in codes if code.isupper() and code.isalpha()]
        if text.isupper() and text.isalpha() and len(codes) > (len(names) - 1) / 4:
            yield Evidence(-3, f"other names, such as {codes[0]!r}, are codes like it")
    elif _NOBODY.fullmatch(text):
        yield Evidence(1, "it says that there is none")
    elif _UNKNOWN.fullmatch(text):
        yield Evidence(-0.5, "it may be one node")
    elif all(_CODES.fullmatch(str(other)) for other in set(names) - set(words)) and len(words) > 2:
        yield Evidence(1, "the other names are words")
    elif text[0] == "-" and not any(str(x)[0] == "-" for x in names if x not in (name, "")):
        yield Evidence(1 if len(names) > 5 else -2, "no other id is negative")
    else:
        yield Evidence(-2, "other names are numbers too")


def _is_suspect(name: Any) -> bool:
    if not isinstance(name, str):
        return name in (0, -1, -9, -99, -999, -9999)
    if _OF_AN_ID.search(name):  # a quick way out for most names of a large file
        return False
    patterns = _NOBODY, _UNKNOWN, _CODES
    return _spells_absence(name) or any(pattern.fullmatch(name) for pattern in patterns)


def absent_names(names: Collection[Any], request: Request) -> set[Any]:
    """Pick those of one column's distinct names that stand for no node.

    The marks in `na_values` come on top of the usual ones. A list that is empty, or has any of the
    usual ones, is taken to be complete.
    """
    listed = _listed(request)
    if request.na_values is not None:
        adds = bool(listed) and not any(map(_spells_absence, listed))
        absent = {name for name in names if name in listed or (adds and _spells_absence(name))}
        return absent | {"", _MARKED}
    suspects = [name for name in names if name != "" and _is_suspect(name)]
    if not suspects:
        return {""}
    words = [name for name in names if name != "" and not (str(name).isdigit() or is_number(name))]
    evidence = {name: list(_evidence(name, names, words)) for name in suspects}
    absent = {name for name in suspects if total(evidence[name]) > 0}
    closest = min(suspects, key=lambda name: abs(total(evidence[name])))

    def option(marks: set[Any]) -> str:
        usual = [""] * (not all(name in marks for name in suspects if _spells_absence(name)))
        return request.options(na_values=sorted(map(str, marks)) + usual * bool(marks))

    shown = some([closest])
    as_mark = f"with {shown} as a missing name"
    readings = [
        Reading(False, f"with {shown} as a node", option(absent - {closest})),
        Reading(True, as_mark, option(absent | {closest}), evidence[closest]),
    ]
    verdict(readings, request)
    return absent | {""}
