"""GDF, as GUESS and Gephi write it: a table of nodes, and then one of links."""

import re
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files.cells import label, number, plain, truth
from nx_mc.files.links import Links, build
from nx_mc.files.request import Request

_SECTION = re.compile(r"\s*(node|edge)def\s*>(.*)", re.IGNORECASE)
_COLUMN = re.compile(
    r"(.*?)(?:\s(varchar|text|\w*int\w*|double|float|boolean|long)\b\S*)?(?:\sdefault\s(.*))?", re.I
)
_CELL = re.compile(r"""\s*+(?:"((?:[^"\\]|\\.|"")*+)"\s*|'((?:[^']|'')*+)'\s*|([^,]*)),""")


def _cells(line: str) -> list[str]:
    """Cut a line at commas. Each cell may have either sort of quotes, as Gephi mixes them."""
    return [
        double.replace('\\"', '"').replace('""', '"') or single.replace("''", "'") or bare
        for double, single, bare in _CELL.findall(f"{line},")
    ]


def _value(text: str, sort: str) -> Any:
    if text == "" or (sort and sort not in ("varchar", "text") and text.casefold() == "null"):
        return None
    if sort in ("varchar", "text"):
        return text
    found = truth(text) if sort == "boolean" else None
    found = number(text, ".") if found is None else found  # type: ignore[assignment]
    if found is None and sort:
        raise ValueError(f"{text[:40]!r} is no {sort}")
    return text if found is None else found if isinstance(found, bool) else plain(found)


def _tables(text: str, request: Request) -> dict[str, dict[str, list[Any]]]:
    """The columns of the nodes and of the links. Their first one or two hold names."""
    tables: dict[str, dict[str, list[Any]]] = {}
    columns = list[tuple[list[Any], str, str]]()
    names = 0
    for line_number, line in enumerate(text.split("\n"), 1):
        try:
            if section := _SECTION.match(line):
                table = tables[section[1].casefold()] = {}
                columns = []
                names = 1 + (section[1].casefold() == "edge")
                for cell in _cells(section[2] or ","):
                    name, sort, default = _COLUMN.fullmatch(" ".join(cell.split())[:500]).groups("")  # type: ignore[union-attr]
                    if name in table or not name:
                        raise ValueError("a column has no name, or that of another")
                    columns.append(
                        (table.setdefault(name, []), sort.casefold(), default.strip("'\""))
                    )
            elif line.strip():
                cells = list(map(label, _cells(line)))
                if not names <= len(cells) <= len(columns) or "" in cells[:names]:
                    raise ValueError(
                        f"it has {len(cells)} cells for {len(columns)} columns, or lacks a name"
                    )
                cells += [""] * (len(columns) - len(cells))
                for k, (cell, (values, sort, default)) in enumerate(
                    zip(cells, columns, strict=True)
                ):
                    values.append(cell if k < names else _value(cell or default, sort))
        except ValueError as error:
            raise request.error(
                f"This is not valid GDF: {error}. Correct it.", line_number
            ) from None
    return tables


def read_gdf(text: str, request: Request) -> nx.Graph:
    tables = _tables(text, request)
    if len(tables.get("edge", ())) < 2 or "node" not in tables:
        raise request.error("GDF has a nodedef> and an edgedef> line, so it looks truncated.")
    (_, ids), *attributes = tables["node"].items()
    (_, sources), (_, targets), *others = tables["edge"].items()
    place = {node: k for k, node in enumerate(dict.fromkeys([*ids, *sources, *targets]))}
    u, v = (np.array([place[node] for node in ends], dtype=np.int64) for ends in (sources, targets))
    columns: dict[Any, list[Any]] = {
        n.casefold() if n.casefold() in ("weight", "directed") else n: x for n, x in others
    }
    weights = None
    if "weight" in columns:
        given = [np.nan if x is None else number(x, ".") for x in columns.pop("weight")]
        if None in given:
            raise request.error("A weight is no number. Correct it.")
        weights = np.array(given, dtype=float)
    arcs = np.array([truth(x) or x == 1 for x in columns.pop("directed", [False] * len(u))], bool)
    links = Links(list(place), u, v, weights, columns=columns)
    directed = bool(arcs.any()) if request.directed is None else request.directed
    if directed and arcs.any():
        links = links.with_reverse(~arcs & (u != v))
    G = build(links, directed, request)
    for name, values in attributes:
        nx.set_node_attributes(
            G, {n: x for n, x in zip(ids, values, strict=True) if x is not None}, name
        )
    return G
