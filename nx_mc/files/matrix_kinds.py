"""Whether a matrix has one set of nodes or two, and whether its links have directions."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from nx_mc.files.cells import is_number
from nx_mc.files.margins import Axis, name_key
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import Evidence, yes_or_no
from nx_mc.support.arguments import Array

_PLACE = re.compile(r"(?:v|x|col(?:umn)?|var|row)?(\d+)")
_LEAST_MIRRORED = 6  # cells, before symmetry is no accident


def _has_no_names(axis: Axis) -> bool:
    """Tell an axis without names, or with those that R and pandas make up, such as V1, V2, V3."""
    keys = list(map(name_key, axis.names))
    places = [int(found[1]) if (found := _PLACE.fullmatch(key[:12])) else -1 for key in keys]
    return not any(keys) or places in (list(range(len(keys))), list(range(1, len(keys) + 1)))


def _is_symmetric(values: Array) -> bool:
    is_square = values.shape[0] == values.shape[1]
    return is_square and np.array_equal(values, values.T, equal_nan=True)


def _for_sides(rows: Axis, cols: Axis, values: Array, request: Request) -> Iterator[Evidence]:
    down, across = (sorted(map(name_key, axis.names)) for axis in (rows, cols))
    is_square = len(down) == len(across)
    lacks_names = not any(down) or not any(across)
    if down == across and not lacks_names:
        yield Evidence(-30, "rows and columns have the same names")
        return
    if lacks_names and is_square:
        yield Evidence(-0.5, "the matrix is square and lacks names")
        if _is_symmetric(values) and any(down + across):
            yield Evidence(-3, "the matrix is symmetric")
        return

    shared = sorted(set(down) & set(across) - {""})
    is_numbered = _has_no_names(rows) or _has_no_names(cols)
    if is_square and is_numbered:
        yield Evidence(0.5, "the columns are not named as the rows are")
        yield Evidence(-1 * (not np.diag(values).any()), "the diagonal is empty")
    elif shared and not all(map(is_number, shared)):
        common = some([name for name in rows.names if name_key(name) in shared[:3]])
        share = len(shared) / min(len(down), len(across))
        if request.directed or (share >= 0.8 and len(shared) > 2):
            yield Evidence(-3, f"rows and columns share names such as {common}")
        else:
            yield Evidence(
                -1 if share > 0.5 else 1, f"{share:.0%} of the names, {common}, are shared"
            )
    else:
        yield Evidence(
            -3 if shared and request.directed else 2, "rows and columns have other names"
        )
    mirrored = np.count_nonzero(values) - np.count_nonzero(np.diag(values))
    if _is_symmetric(values) and mirrored >= _LEAST_MIRRORED and not values.all():
        yield Evidence(-3, "the matrix is symmetric")


def is_one_set(rows: Axis, cols: Axis, values: Array, request: Request) -> bool:
    if request.bipartite is not None:
        return not request.bipartite
    yes, no = "with rows and columns as two sets of nodes", "with rows and columns as one set"
    evidence = _for_sides(rows, cols, values, request)
    return not yes_or_no("bipartite", evidence, request, yes=yes, no=no)


def share_names(rows: Axis, cols: Axis, values: Array) -> None:
    """Give one set the same names along both axes, where only their places can match them."""
    size = len(rows.names)
    for axis, other in ((rows, cols), (cols, rows)):
        if set(axis.names) == {""}:
            can_lend = set(other.names) != {""} and len(other.names) == len(axis.names)
            axis.names = other.names if can_lend else [str(k + 1) for k in range(len(axis.names))]
    down, across = (set(map(name_key, axis.names)) for axis in (rows, cols))
    if size != len(cols.names) or down == across:
        return
    if _has_no_names(cols) or (_is_symmetric(values) and down.isdisjoint(across)):
        if _has_no_names(rows) and not _has_no_names(cols):
            rows.names = cols.names
        cols.names = rows.names
    elif _has_no_names(rows):
        rows.names = cols.names


def square_is_directed(values: Any, request: Request, half_blank: bool = False) -> bool:
    """Tell whether a matrix over one set is directed. It is, unless symmetric or a triangle."""
    if request.directed is not None:
        return request.directed
    i, j = values.nonzero()
    if np.all(i == j) or abs(values - values.T).max() <= 1e-9 * abs(values).max():
        evidence = [Evidence(-30, "the matrix is symmetric")]
    elif np.all(i <= j) or np.all(i >= j):
        evidence = [Evidence(-3 if half_blank else -0.5, "only one triangle has links")]
    else:
        evidence = [Evidence(3, "the matrix is not symmetric")]
    return yes_or_no("directed", evidence, request, yes="as directed", no="as undirected")
