"""A table with a row for each link or event, built from the roles of its columns."""

import ast
import re
from dataclasses import replace
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files import kinds, names
from nx_mc.files.cells import (
    decimal_mark,
    is_blank,
    is_number,
    label,
    mark_of_weights,
    truth,
    typed,
    word,
)
from nx_mc.files.dates import composed
from nx_mc.files.grid import Grid, check_complete, stated_kind
from nx_mc.files.links import Links, build, mark_unknown
from nx_mc.files.profiles import Profile
from nx_mc.files.request import Request, some
from nx_mc.files.roles import Roles, assign_roles
from nx_mc.support.arguments import Array

_LONGEST_DICT = 100_000  # characters


def _dicts_spread(grid: Grid) -> Grid:
    """A third column of dicts, as `nx.write_edgelist` leaves it, as a column for each key."""
    if any(len(row) != 3 or not str(row[2]).startswith("{") for row in grid.rows[:50]):
        return grid
    try:
        parsed = {
            cell: dict(ast.literal_eval(re.sub(r"np\.\w+(?=\()", "", cell[:_LONGEST_DICT])))
            for cell in dict.fromkeys(grid.column(2))
        }
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return grid
    keys = list(dict.fromkeys(key for data in parsed.values() for key in data))
    rows = [(*row[:2], *map(parsed[row[2]].get, keys)) for row in grid.rows]
    header = ["node 1", "node 2", *keys]
    return replace(grid, rows=[header, *rows], lines=[0, *grid.lines], has_header=True)


def _check_width(body: Grid, width: int, request: Request) -> None:
    for k, row in enumerate(body.rows if body.width > width else ()):
        if not all(map(is_blank, row[width:])):
            raise request.error(
                f"This row has {len(row)} cells instead of {width}. Correct it, and put names "
                "with separators in quotes.",
                body.lines[k],
            )


def _numbered_ends(body: Grid, roles: Roles, request: Request) -> tuple[Links, Grid]:
    """And the rows that have both ends."""
    places = roles.ends.source.place, roles.ends.target.place
    nodes, (u, v) = names.numbered(list(map(body.column, places)), request)
    if (incomplete := (u == names.ABSENT) | (v == names.ABSENT)).any():
        if incomplete.all():
            option = f"{request.option('source')} and {request.option('target')}"
            raise request.error(f"No row has both ends of a link. Pass {option}.", body.lines[0])
        row = int(incomplete.argmax())
        column = roles.ends.source if u[row] == names.ABSENT else roles.ends.target
        cell = label(body.padded(row, column.place + 1)[column.place])
        shown = "nothing" if cell == "" else repr(cell)
        request.warn(
            f"{incomplete.sum():,} rows lack one end and were skipped. The first, on line "
            f"{body.lines[row]}, has {shown} as its {column.name!r}."
        )
        body = body.keeping(np.flatnonzero(~incomplete).tolist())
        used, ends = np.unique([u[~incomplete], v[~incomplete]], return_inverse=True)
        nodes = [nodes[k] for k in used]
        (u, v) = ends.reshape(2, -1)
    request.check_nodes(len(nodes))
    names.check_spellings(nodes, request)
    return Links(nodes, u, v), body


def _other_columns(body: Grid, roles: Roles, request: Request) -> dict[Profile, list[Any]]:
    ends = roles.ends.source, roles.ends.target
    raw = {column: body.column(column.place) for column in roles.columns if column not in ends}
    numeric = (set(cells) for column, cells in raw.items() if column.number_share > 0.5)
    point = decimal_mark(chain.from_iterable(numeric), body.delimiter, request)
    found = {}
    for column, cells in raw.items():
        if column is roles.survey:
            found[column] = [None if is_blank(cell) else label(cell) for cell in cells]
        else:
            column_point = (
                mark_of_weights(set(cells), point, column.name, request)
                if column is roles.weight
                else point
            )
            found[column] = typed(cells, column.name, column_point, request)
    return found


def _weights(
    values: list[Any], column: Profile, body: Grid, request: Request
) -> tuple[Array, Array]:
    """Read the weights, with NaN for a blank one, and mark the pairs that were not examined."""
    unknown = np.zeros(len(values), dtype=bool)
    if not set(map(type, values)) <= {int, float}:
        values = [value if (answer := truth(value)) is None else int(answer) for value in values]
        for k, value in enumerate(values):
            if value is not None and not is_number(value):
                raise request.error(
                    f"{value!r} is not a number, but {column.name!r} holds the weights. Correct "
                    f"it, or pass {request.options(weight=False)} or another column.",
                    body.lines[k],
                )
        absent = np.array([value is None for value in values])
        # Blanks beside zeros are those of a matrix in long form.
        blank = np.array(list(map(is_blank, body.column(column.place)))) & (0 not in values)
        unknown = absent & ~blank
        if blank.any():
            request.warn(
                f"{blank.sum():,} links have no {column.name!r}, the first on line "
                f"{body.lines[blank.argmax()]}. They count 1."
            )
    try:
        weights = np.array([np.nan if value is None else value for value in values], dtype=float)
    except ValueError:
        problem = f"{column.name!r} mixes decimal points and commas. Use one of them."
        raise request.error(problem) from None
    return weights, unknown


def _times(values: dict[str, list[Any]], roles: Roles, body: Grid, request: Request) -> list[Any]:
    if len(values) == 1:
        return next(iter(values.values()))
    rows = list(zip(*values.values(), strict=True))
    made = dict[Any, Any]()
    for row in dict.fromkeys(rows):
        parts = {part: value for part, value in zip(values, row, strict=True) if value is not None}
        try:
            made[row] = composed(parts) if row[0] is not None else None
        except (ValueError, TypeError, KeyError, OverflowError):
            columns = some([column.name for column in roles.time.values()], 5)
            request.warn(
                f"{columns} make no time on line {body.lines[rows.index(row)]}, {some(row, 5)}, so "
                f"no times were read. Write dates as 2024-03-01, or pass {request.option('time')}."
            )
            return [None] * len(rows)
    return list(map(made.__getitem__, rows))


def _gephi_kind(values: dict[Profile, list[Any]]) -> str | None:
    for column in (column for column in values if word(column.name) == "type"):
        types = {str(value).casefold() for value in values[column]}
        if types <= {"directed", "undirected"} and len(types) == 1:
            return types.pop()
    return None


def _say_roles(roles: Roles, request: Request) -> None:
    ends = roles.ends.source.name, roles.ends.target.name
    if roles.named or len(roles.columns) > 2:
        request.notes.append("The ends of links are {!r} and {!r}.".format(*ends))
    sources = {"weight": [roles.weight], "time": roles.time.values(), "survey": [roles.survey]}
    for role, columns in sources.items():
        names = [column.name for column in columns if column is not None]
        if names not in ([], [role]):
            request.notes.append(f"The edge attribute {role!r} comes from {some(names, 5)}.")
    if roles.presence is not None:
        request.notes.append(f"Rows are links only where {roles.presence.name!r} says so.")
    if roles.unused:
        unused = some([column.name for column in roles.unused], 60)
        request.notes.append(f"Not used, but kept as edge attributes: {unused}.")
    request.ends = ends
    request.weight_heading = roles.weight and roles.weight.name


def _with_attributes(
    links: Links, values: dict[Profile, list[Any]], roles: Roles, body: Grid, request: Request
) -> tuple[Links, Array]:
    """And which rows are of pairs that were not examined."""
    weights = None
    unknown = np.zeros(len(links.u), dtype=bool)
    if roles.weight is not None:
        weights, unknown = _weights(values[roles.weight], roles.weight, body, request)
    kept = np.ones(len(links.u), dtype=bool)
    if roles.presence is not None:
        present, unsure = _weights(values[roles.presence], roles.presence, body, request)
        kept = present != 0
        unknown = unknown | unsure
    columns = {}
    for column, entries in values.items():
        has_role = column is roles.weight or (not roles.named and column in roles.time.values())
        numbers_rows = column.numbers_rows and column.name == f"column {column.place + 1}"
        if not has_role and not (roles.named and numbers_rows):
            # The name of a role is kept for the column that has that role.
            taken = column.name == "weight" or (column.name == "time" and roles.time)
            columns[
                f"{column.name} (column)" if taken and column in roles.unused else column.name
            ] = entries
    listed = []
    if roles.time:
        parts = {part: values[column] for part, column in roles.time.items()}
        columns["time"] = _times(parts, roles, body, request)
        listed += ["time", *(column.name for column in roles.time.values())]
    if roles.survey is not None:
        columns["survey"] = values[roles.survey]
        listed += ["survey", roles.survey.name]
    copies = [roles.weight.name] if roles.named and roles.weight is not None else []
    links = replace(links, weights=weights, columns=columns, times=listed, counts=copies)
    return replace(links, absent=unknown | ~kept), unknown


def read_edge_list(grid: Grid, request: Request) -> nx.Graph:
    check_complete(grid, request)
    stated = stated_kind(grid.comments)
    konect = stated_kind(grid.comments, konect=True) is not None
    roles, body = assign_roles(_dicts_spread(grid), konect, request)
    _check_width(body, len(roles.columns), request)
    links, body = _numbered_ends(body, roles, request)
    values = _other_columns(body, roles, request)
    stated = stated or _gephi_kind(values)
    _say_roles(roles, request)
    links, unknown = _with_attributes(links, values, roles, body, request)
    if kinds.has_sides(links, roles, stated, request):
        links = kinds.with_sides(links, bool(request.bipartite or stated), request)
    G = build(links, kinds.is_directed(links, roles.ends.sort, stated, request), request)
    column = roles.weight or roles.presence
    mark_unknown(
        G, links.nodes, links.u[unknown], links.v[unknown], request, column and column.name
    )
    return G
