"""Rows and columns of a matrix that describe its nodes: totals, a site's number, a latitude."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nx_mc.files import headings
from nx_mc.files.cells import word
from nx_mc.files.margins import Axis, name_key
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import CLEAR, Evidence, Reading, total, verdict
from nx_mc.support.arguments import Array

_LEAST_ADDENDS = 3  # before a line that equals the sum of the others is taken for a total
_LEAST_LINES = 5  # each way, before one line can be unlike the rest
_AT_THE_EDGE = 10  # lines at either end, which are looked at


def _is_total(values: Array, k: int) -> bool:
    others = np.delete(values, k, axis=0)
    addends = min(np.count_nonzero(others.any(axis=1)), np.count_nonzero(values[k]))
    if addends < _LEAST_ADDENDS or not np.any(np.count_nonzero(others, axis=0) > 1):
        return False
    return bool(np.allclose(values[k], others.sum(axis=0)))


def _summaries(axis: Axis, other: Axis, values: Array, is_named: Array) -> Array:
    """Mark the rows of `values`, along `axis`, that hold totals, abundances or the like."""
    across = set(map(str, other.names))
    one_set = len(across & set(map(str, axis.names))) > len(axis.names) / 2
    found = np.array([headings.is_summary(name) for name in axis.names], dtype=bool)
    if axis.names[0] in ("N", "n") and all(len(str(name)) > 1 for name in axis.names[1:]):
        found[0] = True  # a sample size, before names that are longer
    theirs = np.array([not headings.is_summary(name) for name in other.names], dtype=bool)
    for k in np.flatnonzero(found).tolist():  # in one set, it may be a node's name
        is_node = one_set and str(axis.names[k]) in across
        if is_node and word(axis.names[k]) not in ("total", "totals"):
            found[k] = _is_total(values[:, theirs], k)
    rest = np.flatnonzero(~(found | is_named))
    for k in (0, len(rest) - 1) if len(rest) > _LEAST_ADDENDS else ():
        if not (one_set and str(axis.names[rest[k]]) in across and axis.names[rest[k]] != ""):
            found[rest[k]] |= _is_total(values[rest][:, theirs], k)
    return found & ~is_named


def _describes_places(name: Any) -> bool:
    title = headings.heading(name)
    is_known = title.is_context or title.is_measurement or title.is_id or title.time_part
    return bool(is_known) and len(title.text) > 1 and title.series is None


def _unlike_the_rest(line: Array, rest: Array) -> Iterator[Evidence]:
    if min(rest.shape) < _LEAST_LINES - 1 or np.mean(line != 0) < 0.7:
        return
    if np.isin(rest, (0, 1)).all() and len(np.unique(line[line != 0])) > 1:
        yield Evidence(2.5, "all others hold just zeros and ones")
    elif np.mean(line % 1 != 0) > 0.5 and not np.any(rest % 1):
        yield Evidence(2.5, "it has fractions, and all others whole numbers")
    elif np.any(line < 0) and not np.any(rest < 0):
        yield Evidence(2.5, "it alone has negative numbers")
    elif line.min() > rest.max() and np.mean(rest == 0) > 0.5:
        yield Evidence(1.5, "its least number is above all the others")


def _strays(axis: Axis, other: Axis, values: Array, lines: Array) -> dict[int, list[Evidence]]:
    """Weigh whether each of these lines at the edges describes the other axis."""
    across = set(map(name_key, other.names))
    edge = dict.fromkeys([*lines[:_AT_THE_EDGE].tolist(), *lines[-_AT_THE_EDGE:].tolist()])
    headed = {k for k in lines.tolist() if _describes_places(axis.names[k])}
    if len(headed) > len(lines) / 2:  # the nodes are sites, or years
        headed = set()
    leading = set(range(axis.among_text)) if axis.among_text < len(lines) / 2 else set()
    plain = [k for k in lines.tolist() if k not in headed and k not in leading]
    found = {}
    for k in edge:
        if name_key(axis.names[k]) in across or axis.names[k] == "":
            continue
        evidence = [Evidence(-2, "it holds numbers, as the others do")]
        if k in leading:
            evidence.append(Evidence(3.5, "it stands before a column of text"))
        if k in headed:
            evidence.append(Evidence(2.25, "its name is that of a place, a time or a measurement"))
        evidence += _unlike_the_rest(values[k], values[[j for j in plain if j != k]])
        if total(evidence) > -CLEAR:
            found[k] = evidence
    return found


def odd_lines(rows: Axis, cols: Axis, values: Array, request: Request) -> tuple[Array, Array]:
    """Mark the rows, and the columns, that are no nodes."""
    asked = set(map(word, request.attributes))
    is_odd = [np.array([word(name) in asked for name in axis.names], bool) for axis in (rows, cols)]
    if not request.guesses_attributes:
        return is_odd[0], is_odd[1]
    axes = [(rows, cols, values), (cols, rows, values.T)]
    summaries = [_summaries(*axes[side], is_odd[side]) for side in (0, 1)]
    is_odd = [named | found for named, found in zip(is_odd, summaries, strict=True)]
    guessed = [
        (axis, axis.names[k] or "total")
        for axis, found in zip((rows, cols), summaries, strict=True)
        for k in np.flatnonzero(found)
    ]
    sure = [*request.attributes, *(name for _, name in guessed)]

    strays: dict[tuple[int, int], list[Evidence]] = {}
    for side, (axis, other, lines) in enumerate(axes) if not request.attributes else ():
        kept = np.flatnonzero(~is_odd[side])
        found = _strays(axis, other, lines[:, ~is_odd[1 - side]], kept)
        strays |= {(side, k): evidence for k, evidence in found.items()}
    if strays:
        names = {(side, k): axes[side][0].names[k] for side, k in strays}
        closest = min(strays, key=lambda line: total(strays[line]))
        listed = some(list(names.values()))
        readings = [
            Reading(
                False, f"with {listed} among the nodes", request.options(attributes=sure or False)
            ),
            Reading(
                True,
                f"with {listed} describing the nodes",
                request.options(attributes=[*sure, *names.values()]),
                strays[closest],
            ),
        ]
        if verdict(readings, request):
            sure += names.values()
            for side, k in strays:
                is_odd[side][k] = True
    if guessed:
        request.warn(
            f"The {guessed[0][0].noun} {some([name for _, name in guessed])} is no node, so it "
            f"became an attribute. If it is one, pass {request.options(attributes=False)}; to "
            f"confirm, {request.options(attributes=sure)}."
        )
    return is_odd[0], is_odd[1]
