"""Tables with a row for each node."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import networkx as nx

from nx_mc.files.cells import decimal_mark, is_blank, is_number, label, typed, word
from nx_mc.files.compound_names import name_halves
from nx_mc.files.grid import Grid, check_complete, trimmed
from nx_mc.files.headings import heading, is_summary
from nx_mc.files.links import SECOND_SIDE, own_names
from nx_mc.files.placeholders import with_listed_marked
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import Evidence, Reading, verdict
from nx_mc.support.arguments import Node
from nx_mc.support.values import side_label, spelling

_ID_HEADINGS = ("node", "id", "name", "label", "species", "taxon", "vertex")


def _dotless(name: Any) -> str:
    """The same for a name and for what R makes of it as a heading."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"^X(?=\d)", "", spelling(name)))).casefold()


def _spellings(nodes: Mapping[Node, Any]) -> dict[Any, Node]:
    """Nodes by the names that the file gave them, however a table may write those."""
    loose = {node: (_dotless(name),) for node, name in nodes.items()}
    counts = Counter(loose.values())
    found: dict[Any, Node] = {key: node for node, key in loose.items() if counts[key] == 1}
    found |= {spelling(name).casefold(): node for node, name in nodes.items()}
    found |= {spelling(name): node for node, name in nodes.items()}
    return found | {name: node for node, name in nodes.items()}


def _match(cell: Any, spellings: Mapping[Any, Node]) -> Node | None:
    name = label(cell)
    if not isinstance(name, Node):
        return None
    if name in spellings:
        return spellings[name]
    keys: list[Any] = [spelling(name), spelling(name).casefold()]
    if not is_number(name) or str(name).isdigit():  # -1 is not 1
        keys.append((_dotless(name),))
    return next((spellings[key] for key in keys if key in spellings), None)


def _id_column(
    names: list[Any], body: Grid, G: nx.Graph, spellings: Mapping[Any, Node], are_new: bool
) -> int:
    """Find the column that names most of the graph's nodes, or for new nodes is no attribute."""
    attributes = {word(name) for name in set().union(*G.nodes.values())}
    ids_are_numbers = all(map(is_number, islice(G, 100)))

    def merit(k: int) -> tuple[Any, ...]:
        cells = body.column(k)
        matched = len({_match(cell, spellings) for cell in cells} - {None})
        unique = len(set(map(str, cells))) == len(cells)
        title = heading(names[k])
        titled = word(names[k]) in _ID_HEADINGS or title.is_id
        numbers = all(map(is_number, cells))
        known = word(names[k]) in attributes
        if are_new:
            like_ids = numbers == ids_are_numbers and not any(map(is_blank, cells))
            is_plain = not (title.is_description or title.is_measurement)
            return unique, not known, like_ids, titled or title.is_name, is_plain, matched, -k
        if not titled and numbers and (k or known):  # a measurement, whatever it matches
            return (False,)
        fits = matched > 0, titled and matched > 0, matched
        return *fits, not known, titled, unique, not numbers, -k

    return max(range(len(names)), key=merit)


def _with_whole_names(
    names: list[Any], body: Grid, spellings: Mapping[Any, Node]
) -> tuple[list[Any], Grid]:
    """Add a column without a heading, if a genus and an epithet together name nodes."""
    for k in range(len(names) - 1):
        firsts, seconds = (list(map(label, body.column(place))) for place in (k, k + 1))
        if name_halves(names[k], names[k + 1], firsts, seconds):
            whole = [f"{a} {b}".strip() for a, b in zip(firsts, seconds, strict=True)]
            if any(_match(name, spellings) is not None for name in whole):
                rows: list[Any] = [(name, *row) for name, row in zip(whole, body.rows, strict=True)]
                return ["", *names], replace(body, rows=rows)
    return names, body


def _of_one_side(G: nx.Graph, name: Any, cells: list[Any], request: Request) -> dict[Any, Node]:
    """Give the spellings of the side that a table is about, where both sides use the same ids."""
    in_file = own_names(G)
    ends = request.ends
    readings = []
    for side, title in enumerate(map(repr, ends) if ends else ["the rows", "the columns"]):
        nodes = {
            node: in_file.get(node, node) for node, its in G.nodes(data="bipartite") if its == side
        }
        spellings = _spellings(nodes)
        matched = len({_match(cell, spellings) for cell in cells} - {None})
        points = 6 * matched / len(cells) + 6 * matched / max(len(nodes), 1) - 0.11 * side
        evidence = [Evidence(points, f"{matched:,} of them match")]
        own_words = ends and heading(ends[side]).stems - heading(ends[1 - side]).stems
        if own_words and heading(name).stems & own_words:
            evidence.append(Evidence(20, "the headings agree"))
        fix = f"a table whose ids are headed {title}" if ends else f"just the ids of {title}"
        readings.append(Reading(spellings, f"with {name!r} as the ids of {title}", fix, evidence))
    return verdict(readings, request)


def read_records(
    grid: Grid, G: nx.Graph, request: Request, are_new: bool
) -> dict[Node, dict[Any, Any]]:
    """Attributes by node; a name that `G` has, however spelt, is given as `G` has it."""
    grid = with_listed_marked(trimmed(grid, request), request)
    spellings = _spellings({node: node for node in G})
    spellings = _spellings(own_names(G)) | spellings
    check_complete(grid, request)
    names = list(map(label, grid.rows[0]))
    body = grid[1:]
    if not body.rows or (
        not grid.has_header
        and _match(names[0], spellings) is not None
        and word(names[0]) not in _ID_HEADINGS
    ):
        raise request.error(
            "A table of nodes needs a header, and then a row a node.", grid.lines[0]
        )
    if set(map(len, body.rows)) == {len(names) + 1}:
        names.insert(0, "")
    for line, row in zip(body.lines, body.rows, strict=True):
        if not all(map(is_blank, row[len(names) :])) or (
            body.delimiter == " " and len(row) < len(names)
        ):
            raise request.error(
                f"This row has {len(row)} cells instead of {len(names)}. Correct it.", line
            )
    if twice := [name for k, name in enumerate(names) if name != "" and name in names[:k]]:
        raise request.error(f"Two columns are called {twice[0]!r}. Rename one.", grid.lines[0])
    if not are_new:
        names, body = _with_whole_names(names, body, spellings)
    key = _id_column(names, body, G, spellings, are_new)
    marked = any(str(cell).endswith(SECOND_SIDE) for cell in body.column(key))
    if not marked and own_names(G) and any(_match(cell, spellings) for cell in body.column(key)):
        spellings = _of_one_side(G, names[key], body.column(key), request)
    raw = {name: body.column(k) for k, name in enumerate(names) if k != key and name != ""}
    point = decimal_mark(
        (cell for cells in raw.values() for cell in cells), grid.delimiter, request
    )
    columns = {name: typed(cells, name, point, request) for name, cells in raw.items()}
    records: dict[Node, dict[Any, Any]] = {}
    for k, cell in enumerate(body.column(key)):
        if is_blank(cell) or (is_summary(cell) and _match(cell, spellings) is None):
            request.warn(f"Line {body.lines[k]} names no node, so it was skipped.")
            continue
        node = label(cell) if (known := _match(cell, spellings)) is None else known
        data = {name: values[k] for name, values in columns.items() if values[k] is not None}
        if str(records.setdefault(node, data)) != str(data):
            raise request.error(
                f"The node {node!r} has a second row, with other values. Keep one.", body.lines[k]
            )
    return records


def attach(
    G: nx.Graph, records: Mapping[Node, Mapping[Any, Any]], request: Request, open_: bool
) -> None:
    """Give the graph's nodes their attributes.

    If `G` is `open_`, as an edge list is, a table of all its nodes also adds the unlinked ones.
    """
    extra = [node for node in records if node not in G]
    absent = [node for node in G if node not in records]
    if len(extra) == len(records):
        raise request.error(
            f"None of its nodes is in the graph: it has {some(extra, 2) or 'no names'}, and the"
            f" graph {some(absent, 2)}. Use the same names in both."
        )
    sides = {node: side_label(side) for node, side in G.nodes(data="bipartite")}
    placed = not any(sides.values()) or all("bipartite" in data for data in records.values())
    described = {sides[node] for node in records if node in sides}
    gaps = [node for node in absent if sides[node] in described]
    if extra and open_ and placed and not absent:
        request.notes.append(
            f"{len(extra):,} nodes of {request.name} have no links: {some(extra)}."
        )
        G.add_nodes_from(extra)
    elif extra and gaps:  # they may be the same nodes, spelt otherwise
        request.warn(f"{some(extra)} are not in the graph, and were left out.")
    elif extra:
        request.notes.append(f"Left out for having no links: {len(extra):,} of {request.name}.")
    if gaps:
        request.warn(f"It has no row for {some(gaps)}.")
    G.add_nodes_from((node, data) for node, data in records.items() if node in G)
