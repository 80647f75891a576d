"""A table with a row for each link or event."""

import ast
import re
from collections import Counter
from dataclasses import replace
from typing import Any
from unicodedata import normalize

import networkx as nx
import numpy as np

from nx_mc.files.cells import decimal_mark, is_blank, is_number, label, typed, word
from nx_mc.files.edge_columns import Columns, identify
from nx_mc.files.grid import Grid, check_complete
from nx_mc.files.links import Links, build, two_sides
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array, Node

_BLANK = -1


def _numbered(*columns: list[Any]) -> tuple[list[Node], list[Array]]:
    """The distinct labels, in order of appearance, and each cell's number among them."""
    cells: list[Any] = [None] * (len(columns) * len(columns[0]))
    for k, column in enumerate(columns):
        cells[k :: len(columns)] = column
    places: dict[Any, int] = {}
    first = np.fromiter(map(places.setdefault, cells, range(len(cells))), np.int64, len(cells))
    number: dict[Node, int] = {"": _BLANK}
    numbers = np.empty(len(cells), np.int64)
    numbers[list(places.values())] = [number.setdefault(label(c), len(number) - 1) for c in places]
    return list(number)[1:], list(numbers[first].reshape(-1, len(columns)).T)


def _check_spellings(nodes: list[Node], request: Request) -> None:
    texts = [
        node for node in nodes if isinstance(node, str) and len(node) > 1 and not node.isdigit()
    ]
    if "NA" in texts:
        request.doubt("'NA' was read as a node. If it marks a missing name, delete those rows.")
    keys = [" ".join(normalize("NFKC", text).casefold().rstrip(".").split()) for text in texts]
    if len(set(keys)) < len(keys):
        usual = Counter(keys).most_common(1)[0][0]
        twins = [text for text, key in zip(texts, keys, strict=True) if key == usual]
        request.doubt(
            f"{some(twins)} differ only in how they are typed, but count as different nodes."
        )


def _stated_kind(grid: Grid, values: dict[Any, list[Any]]) -> str | None:
    """By KONECT's or SNAP's comments, or Gephi's column of types."""
    for comment in grid.comments[:20]:
        if found := re.match(
            r"(?i)(sym|asym|bip)\b|(undirected|directed) (graph|network)", comment
        ):
            said = (found[1] or found[2]).casefold()
            return {"sym": "undirected", "asym": "directed", "bip": "bipartite"}.get(said, said)
    for name in (name for name in values if word(name) == "type"):
        types = {str(value).casefold() for value in values[name]}
        if types <= {"directed", "undirected"} and len(types) == 1:
            return types.pop()
    return None


def _has_sides(links: Links, columns: Columns, stated: str | None, request: Request) -> bool:
    if request.bipartite is not None or stated == "bipartite":
        return request.bipartite is not False
    first, second = (np.bincount(end, minlength=len(links.nodes)) for end in (links.u, links.v))
    shared = np.flatnonzero((first > 0) & (second > 0))
    if not len(shared):
        convincing = min(first.max(), second.max()) > 1 and len(links.u) >= len(links.nodes)
        return stated is None and (columns.sort in ("sides", "unknown") or convincing)
    if (
        columns.sort == "unknown"
        and stated is None
        and request.directed is None
        and all(is_number(links.nodes[k]) for k in shared[:100])
    ):
        request.doubt(
            f"{some([columns.names[k] for k in columns.ends])} share numbers, which were read as "
            "the same nodes. If they are two sets, pass bipartite=True, and if not, False."
        )
    return columns.sort == "sides" and stated is None


def _with_sides(links: Links, expected: bool, request: Request) -> Links:
    (top, u), (bottom, v) = (np.unique(end, return_inverse=True) for end in (links.u, links.v))
    names = [[links.nodes[k] for k in side.tolist()] for side in (top, bottom)]
    expected = expected or all(map(is_number, names[1][:100]))
    return replace(
        links,
        nodes=two_sides(names[0], names[1], request, expected),
        u=u,
        v=v + len(top),
        top=len(top),
    )


def _is_directed(links: Links, columns: Columns, stated: str | None, request: Request) -> bool:
    if request.directed is not None or links.top is not None or stated:
        return bool(request.directed) if request.directed is not None else stated == "directed"
    share, equal = links.mirrored()
    if equal and not links.times:
        request.notes.append("Every link is listed both ways, so directions were dropped.")
        return False
    if share:
        request.notes.append(
            f"{share:.0%} of the rows are also listed the other way round, so links were read as "
            "directed; pass directed=False if they are not."
        )
    elif columns.sort != "arcs":
        request.notes.append(
            "If links run from the first column to the second, pass directed=True."
        )
    return bool(share) or columns.sort == "arcs"


def _attribute_dicts(cells: list[Any]) -> dict[Any, list[Any]] | None:
    """The columns in a column of dicts, as `nx.write_edgelist` leaves them."""
    if not all(isinstance(cell, str) and cell.startswith("{") for cell in cells):
        return None
    try:
        parsed = {
            cell: dict(ast.literal_eval(re.sub(r"np\.\w+(?=\()", "", cell)))
            for cell in dict.fromkeys(cells)
        }
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
    names = dict.fromkeys(name for data in parsed.values() for name in data)
    return {name: [parsed[cell].get(name) for cell in cells] for name in names}


def _other_columns(body: Grid, columns: Columns, request: Request) -> dict[Any, list[Any]]:
    raw = {
        name: body.column(k)
        for k, name in enumerate(columns.names)
        if k not in columns.ends and name != ""
    }
    if len(raw) == 1 and (spread := _attribute_dicts(next(iter(raw.values())))) is not None:
        return spread
    point = decimal_mark((c for own in raw.values() for c in own), body.delimiter, request)
    return {name: typed(cells, name, point, request) for name, cells in raw.items()}


def _weights(values: list[Any], name: Any, body: Grid, request: Request) -> Array:
    if not set(map(type, values)) <= {int, float}:
        for k, value in enumerate(values):
            if value is not None and not is_number(value):
                problem = (
                    f"{value!r} is not a number, but {name!r} holds the weights. Correct it, or"
                    " choose columns=."
                )
                raise request.error(problem, body.lines[k])
        if None in values:
            request.doubt(
                f"{values.count(None):,} links have no {name!r}, the first on line"
                f" {body.lines[values.index(None)]}. They count 1."
            )
    try:
        return np.array([np.nan if value is None else value for value in values], dtype=float)
    except ValueError:
        raise request.error(f"{name!r} mixes decimal points and commas. Use one of them.") from None


def read_edge_list(grid: Grid, request: Request) -> nx.Graph:
    check_complete(grid, request)
    columns, body = identify(grid, request)
    if not body.rows:
        raise request.error("It has a header, but no links below it.", grid.lines[0])
    if body.width > len(columns.names):
        for k, row in enumerate(body.rows):
            if not all(map(is_blank, row[len(columns.names) :])):
                problem = (
                    f"This row has {len(row)} cells instead of {len(columns.names)}. Correct it,"
                    " and put names with separators in quotes."
                )
                raise request.error(problem, body.lines[k])
    nodes, (u, v) = _numbered(*map(body.column, columns.ends))
    if (incomplete := (u == _BLANK) | (v == _BLANK)).any():
        if incomplete.all():
            raise request.error("No row has both ends of a link. Choose columns=.", body.lines[0])
        line = body.lines[int(incomplete.argmax())]
        request.doubt(
            f"{incomplete.sum():,} rows lack one end and were skipped, the first on line {line}."
        )
        body = body.keeping(np.flatnonzero(~incomplete).tolist())
        nodes, (u, v) = _numbered(*map(body.column, columns.ends))
    request.check_nodes(len(nodes))
    _check_spellings(nodes, request)
    values = _other_columns(body, columns, request)
    stated, weights = _stated_kind(grid, values), None
    weight, time = columns.weight_and_time(values, request)
    if weight is not None:
        weights = _weights(values.pop(weight), weight, body, request)
    if time is not None:
        values["time"] = values.pop(time) if not columns.named else values[time]
    counts = [weight] if columns.named and weight is not None else []
    links = Links(
        nodes, u, v, weights, None, values, [] if time is None else ["time", time], counts
    )
    if _has_sides(links, columns, stated, request):
        links = _with_sides(links, bool(request.bipartite or stated), request)
    return build(links, _is_directed(links, columns, stated, request), request)
