"""A table with a row for each link or event, built from the roles of its columns."""

import ast
import re
from dataclasses import replace
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files import kinds, names, relations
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
from nx_mc.files.checks import NO_END
from nx_mc.files.compound_names import merging_columns
from nx_mc.files.dates import composed
from nx_mc.files.grid import DOUBLE_COLON, Grid, check_complete, stated_kind
from nx_mc.files.links import Links, build, mark_unknown
from nx_mc.files.name_lists import one_partner_a_row
from nx_mc.files.node_columns import attach_traits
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


def _of_chosen_relations(body: Grid, roles: Roles, request: Request) -> Grid:
    if request.relation is None:
        return body
    columns = {column.name: body.column(column.place) for column in roles.unused}
    holder = relations.holder_of_relations(columns, request)
    is_kept = relations.chosen(columns[holder], request)
    request.dropped[relations.OTHER_RELATION] += int(np.sum(~is_kept))
    return body.keeping(np.flatnonzero(is_kept).tolist())


def _numbered_ends(body: Grid, roles: Roles, request: Request) -> tuple[Links, Grid]:
    """Number the nodes, and keep the rows that have both ends."""
    cells = [end.read(body) for end in (roles.ends.source, roles.ends.target)]
    warnings = len(request.warnings)
    nodes, (u, v) = names.numbered(cells, request)
    if (incomplete := (u == names.ABSENT) | (v == names.ABSENT)).any():
        if incomplete.all():
            option = f"{request.option('source')} and {request.option('target')}"
            raise request.error(f"No row has both ends of a link. Pass {option}.", body.lines[0])
        request.dropped[NO_END] += int(incomplete.sum())
        row = int(incomplete.argmax())
        side = int(u[row] != names.ABSENT)
        cell = label(cells[side][row])
        if request.na_values is None and len(request.warnings) == warnings:
            request.warn(
                f"Rows that lack one end were skipped, {incomplete.sum():,} in all. The first, on "
                f"line {body.lines[row]}, has {'nothing' if cell == '' else repr(cell)} as its "
                f"{(roles.ends.source, roles.ends.target)[side].name!r}. "
                + _advice_on_absent(cells, (u, v), request)
            )
        body = body.keeping(np.flatnonzero(~incomplete).tolist())
        used, ends = np.unique([u[~incomplete], v[~incomplete]], return_inverse=True)
        nodes = [nodes[k] for k in used]
        (u, v) = ends.reshape(2, -1)
    request.check_nodes(len(nodes))
    return Links(nodes, u, v), body


def _advice_on_absent(cells: list[list[Any]], ends: tuple[Array, Array], request: Request) -> str:
    absent = {
        str(label(column[row]))
        for column, numbers in zip(cells, ends, strict=True)
        for row in np.flatnonzero(numbers == names.ABSENT).tolist()
    }
    confirm = request.options(na_values=sorted(absent))
    if absent == {""}:
        return f"If a blank stands for the name above, fill it in. To confirm, pass {confirm}."
    return f"If such are names, pass {request.options(na_values=[])}; to confirm, {confirm}."


def _other_columns(body: Grid, roles: Roles, request: Request) -> dict[Profile, list[Any]]:
    ends = roles.ends.source, roles.ends.target
    columns = dict.fromkeys(filter(None, [*roles.columns, roles.survey]))
    raw = {column: column.read(body) for column in columns if column not in ends}
    numeric = (
        set(cells)
        for column, cells in raw.items()
        if column.number_share > 0.5 and column is not roles.survey
    )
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
    said = []
    if roles.named or len(roles.columns) > 2:
        said.append("The ends are {!r} and {!r}".format(*ends))
    sources = {"weight": [roles.weight], "time": roles.time.values(), "survey": [roles.survey]}
    for role, columns in sources.items():
        names = [column.name for column in columns if column is not None]
        if names not in ([], [role]):
            said.append(f"{role!r} comes from {some(names, 5)}")
    if said:
        request.notes.append(f"{'; '.join(said)}.")
    request.ends = ends
    request.weight_heading = roles.weight and roles.weight.name


def _offer_unused(unused: list[Profile], request: Request) -> None:
    """Name the columns without a role, and the options that would give them one."""
    unused = [c for c in unused if c.type != "empty" and not c.labels_rows]
    if unused:
        names = some([column.name for column in unused], 5)
        request.notes.append(f"Not used, but kept with the links: {names}.")
    grouping = [column for column in unused if len(column.counts) > 1 and column.repeats]
    surveys = [c.name for c in grouping if c.heading.is_context and not c.heading.is_measurement]
    if surveys and request.survey is None:
        offers = " or ".join(request.options(survey=name) for name in surveys[:2])
        request.notes.append(f"To keep surveys apart, pass {offers}.")
    for column in grouping if request.relation is None else ():
        if column.heading.is_relation and column.type == "text" and not column.heading.is_id:
            request.notes.append(relations.pooling(list(column.counts), request) or "")
            break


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
        request.dropped[f"have no link by {roles.presence.name!r}"] += int(np.sum(~kept))
    request.dropped["are marked as missing"] += int(unknown.sum())
    columns = {}
    for column, entries in values.items():
        has_role = column is roles.weight or (not roles.named and column in roles.time.values())
        is_index = roles.named and column.labels_rows and column.name == "column 1"
        if not has_role and not is_index and not column.parts:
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
        listed += ["survey", *(part.name for part in roles.survey.parts or [roles.survey])]
    copies = [roles.weight.name] if roles.named and roles.weight is not None else []
    links = replace(links, weights=weights, columns=columns, times=listed, counts=copies)
    return replace(links, absent=unknown | ~kept), unknown


def read_edge_list(grid: Grid, request: Request) -> nx.Graph:
    check_complete(grid, request)
    stated = stated_kind(grid.comments)
    konect = stated_kind(grid.comments, konect=True) is not None
    roles, body = assign_roles(_dicts_spread(grid), konect, request)
    _check_width(body, len(roles.columns), request)
    body = one_partner_a_row(_of_chosen_relations(body, roles, request), roles, request)
    links, body = _numbered_ends(body, roles, request)
    values = _other_columns(body, roles, request)
    stated = stated or _gephi_kind(values)
    _say_roles(roles, request)
    if grid.delimiter == DOUBLE_COLON and roles.weight and roles.time and not roles.named:
        request.weight_heading = "rating"  # the layout is that of MovieLens
    links, unknown = _with_attributes(links, values, roles, body, request)
    if kinds.has_sides(links, roles, stated, request):
        links = kinds.with_sides(links, request)
    G = build(links, kinds.is_directed(links, roles.ends, stated, request), request)
    column = roles.weight or roles.presence
    mark_unknown(
        G, links.nodes, links.u[unknown], links.v[unknown], request, column and column.name
    )
    traits = attach_traits(G, links, values, roles, request)
    _offer_unused([column for column in roles.unused if column not in traits], request)
    ends = {"source": roles.ends.source, "target": roles.ends.target}
    request.name_columns += merging_columns(ends, roles.unused, request)
    return G
