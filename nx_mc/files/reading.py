"""`read_graph` and `from_table`."""

import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, Unpack

import networkx as nx

from nx_mc.files import frames, layout
from nx_mc.files.account import FORMATS, TABLES, account_of
from nx_mc.files.checks import check_graph, check_options
from nx_mc.files.delimited import read_delimited
from nx_mc.files.edge_list import read_edge_list
from nx_mc.files.gdf import read_gdf
from nx_mc.files.graph_formats import READERS, by_convention, set_roles
from nx_mc.files.grid import Grid, trimmed
from nx_mc.files.json_graphs import json_grid, parse_json, read_json_graph
from nx_mc.files.matrix import read_matrix
from nx_mc.files.matrix_market import read_matrix_market
from nx_mc.files.node_table import attach, read_records
from nx_mc.files.pajek import read_pajek
from nx_mc.files.partner_lists import read_adjacency_list, read_sif
from nx_mc.files.placeholders import with_listed_marked
from nx_mc.files.request import Request, TableOptions, some
from nx_mc.files.rosters import from_roster_header, lists_partners
from nx_mc.files.sources import file_digests, is_parquet, is_workbook, read_bytes, text_format
from nx_mc.files.ucinet import read_dl
from nx_mc.files.weight_type import record_weight_type
from nx_mc.files.workbooks import read_sheets
from nx_mc.support.arguments import Node
from nx_mc.support.errors import InputError, TooLargeError
from nx_mc.support.imports import collector_paused
from nx_mc.support.runtime import is_watched
from nx_mc.support.text import decode
from nx_mc.support.values import is_table

DIGESTS = "read_from"  # the graph attribute with the SHA-256 of each file
HEADINGS = "read_headings"  # the one with those of a list's ends and weights, a line each
UNDERSTOOD, WARNINGS = "read_as", "read_warnings"  # graph attributes
_IN_MEMORY = "the table"
_PARSERS = {"pajek": read_pajek, "mtx": read_matrix_market, "sif": read_sif, "dl": read_dl}
_CONTAINERS = ["csv", "tsv", "txt", "xls", "xlsx", "excel", "ods", "parquet"]
_ALIASES: dict[str, str | None] = dict.fromkeys(_CONTAINERS)
_ALIASES |= dict.fromkeys(["edgelist", "konect"], "edges") | dict.fromkeys(["net", "paj"], "pajek")
_ALIASES |= {"adjacency": "matrix", "incidence": "matrix", "matrixmarket": "mtx"}
_ALIASES |= {"adjacencylist": "adjlist", "ucinet": "dl", "cytoscape": "json", "cyjs": "json"}


def _format(given: Any) -> str | None:
    name = "".join(filter(str.isalpha, str(given).casefold()))
    if given is not None and name not in FORMATS and name not in _ALIASES:
        raise InputError(
            f"format must be one of {['edgelist', *list(FORMATS)[1:]]}, not {given!r}."
        )
    return None if given is None else _ALIASES.get(name, name)


def _request(
    name: str, directed: bool | None, format: str | None, options: Mapping[str, Any]
) -> Request:
    for option in options.keys() - TableOptions.__annotations__.keys():
        raise InputError(
            f"{option!r} is not an option for reading. Those are"
            f" {', '.join(TableOptions.__annotations__)}."
        )
    return Request(name, directed, format, **options)


@contextmanager
def _many_objects(name: str) -> Iterator[None]:
    try:
        with collector_paused():  # it would take a third of the time
            yield
    except MemoryError as error:
        error.__traceback__ = None  # which holds all that was read
        advice = "Split it, or add up its repeated rows."
        raise TooLargeError(f"Reading {name} needs more memory than there is. {advice}") from None


def _from_grid(grid: Grid, request: Request) -> nx.Graph:
    grid = from_roster_header(with_listed_marked(grid, request), request)
    unasked = request.layout is None and not (request.column_names() or request.relation)
    if request.layout == "adjlist" or (unasked and lists_partners(grid, request)):
        request.layout = "adjlist"
        G = read_adjacency_list(grid, request)
    else:
        request.layout, grid = layout.decide(trimmed(grid, request), request)
        if request.layout == "edges":
            return read_edge_list(grid, request)
        G = read_matrix(grid, request)
    set_roles(G, request)
    return G


def _from_text(text: str, request: Request) -> nx.Graph:
    chosen = request.layout = request.layout or text_format(text, request.name)
    if chosen in _PARSERS:
        G = _PARSERS[chosen](text, request)
        set_roles(G, request)
        return G
    if chosen == "gdf":
        return by_convention(read_gdf(text, request), request)
    if chosen in READERS:
        with request.parsing(f"{FORMATS[chosen]} file"):
            return by_convention(READERS[chosen](text, request), request)
    if chosen != "json":
        return _from_grid(read_delimited(text, request), request)
    with request.parsing("graph in JSON"):
        data = parse_json(text)
        if (grid := json_grid(data)) is None:
            return by_convention(read_json_graph(data, request), request)
    request.layout = None
    return _from_grid(grid, request)


def table_grids(
    table: Any,
    encoding: str | None = None,
    decimal: str | None = None,
    command: bool = False,
    sep: str | None = None,
) -> tuple[list[Grid], Request]:
    """Read a DataFrame, a file of one table, or each sheet of a workbook.

    `sep` is that of the main file, and holds for a text whose first line has it.
    """
    if is_table(table):
        return [frames.from_frame(table)], Request("the table of nodes", decimal=decimal)
    raw, name = read_bytes(table)
    request = Request(name, decimal=decimal, command=command)
    if is_workbook(raw):
        return list(read_sheets(raw, None, request).values()), request
    if is_parquet(raw):
        return [frames.from_parquet(raw, request)], request
    text = decode(raw, name, encoding)
    if sep is not None and sep in text.lstrip().partition("\n")[0]:
        request.sep = sep
    return [read_delimited(text, request)], request


def node_records(
    table: Any,
    G: nx.Graph,
    of_links: Request,
    encoding: str | None,
    used: Grid | None = None,
    are_new: bool = False,
) -> tuple[dict[Node, Any], Request]:
    """The attributes in a table, by node. Of a workbook, the first sheet that is not `used`."""
    if isinstance(table, Mapping) and all(isinstance(data, Mapping) for data in table.values()):
        return dict(table), Request("the dict of nodes")
    grids, request = table_grids(table, encoding, of_links.decimal, of_links.command, of_links.sep)
    grids.sort(key=lambda grid: used is not None and grid.rows == used.rows)
    request.ends = of_links.ends
    request.na_values = of_links.na_values
    return read_records(grids[0], G, request, are_new), request


def _finished(
    G: nx.Graph, request: Request, nodes: Any, encoding: str | None = None, used: Grid | None = None
) -> nx.Graph:
    """Check the graph, attach the tables of nodes, and record what was understood.

    `used` is the table that the links came from, unless that was text.
    """
    is_text = used is None and request.name != _IN_MEMORY
    if not len(G):
        raise request.error("It is empty: there are no nodes in it.")
    if request.layout != "edges":  # whose links were counted as they were built
        request.links = G.number_of_edges()
    check_options(G, request, is_text, has_tables=nodes is not None)
    check_graph(G, request)
    if not isinstance(nodes, list | tuple):
        nodes = [] if nodes is None else [nodes]
    for table in nodes:
        records, table_request = node_records(table, G, request, encoding, used)
        attach(G, records, table_request, request.layout in ("edges", "adjlist", "sif"))
        names = list(dict.fromkeys(name for data in records.values() for name in data))
        request.notes += [
            *table_request.notes,
            f"Node attributes from {table_request.name}: {some(names, 3) or 'none'}.",
        ]
        request.warnings += table_request.warnings
    record_weight_type(G, request)
    if request.ends:
        headings = (*request.ends, request.weight_heading or "")
        G.graph[HEADINGS] = "\n".join(" ".join(str(name).split()) for name in headings)
    G.graph.pop(WARNINGS, None)
    G.graph[UNDERSTOOD] = account_of(G, request)
    if request.warnings:
        G.graph[WARNINGS] = "\n".join(request.warnings)
    return G


def _announced(G: nx.Graph) -> nx.Graph:
    logging.getLogger("nx_mc").info("%s", G.graph[UNDERSTOOD])
    if is_watched():
        print(G.graph[UNDERSTOOD], file=sys.stderr)
    return G


def read_graph(
    path: str | os.PathLike[str] | IO[Any],
    *,
    nodes: Any = None,
    directed: bool | None = None,
    format: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **options: Unpack[TableOptions],
) -> nx.Graph:
    """Read a network from a file, whose format is told from its contents.

    What was understood is in `G.graph["read_as"]`, and is shown on a terminal or in a notebook.
    A narrow guess gets an `InputWarning`. Node names are text, and counts go to `weight`.

    Parameters
    ----------
    path : path or open file
        An edge list, adjacency list or matrix, as text, a workbook or Parquet; Pajek, Matrix
        Market, GraphML, GML, GEXF, GDF, SIF, UCINET DL or JSON. It may be compressed. Up to 500 MB,
        15 million rows and 10 million nodes.
    nodes : path, DataFrame or dict of dicts, or a list of them, optional
        Node attributes, with a header and a row a node.
    directed : bool, optional
        By default as the file says, or else if it is neither symmetric nor lists each pair once.
    format : str, optional
        "edgelist", "matrix", "adjlist", "pajek", "mtx", "graphml", "gml", "gexf", "json", "sif",
        "gdf" or "dl".
    sheet : name, or number from 0, optional
    encoding : str, optional
        By default UTF-8, -16 or -32 or, with a warning, Windows-1252.
    source, target : name of a column, its position from 0, or a list of those, optional
        The ends of the links. Several columns, such as a genus and an epithet, are joined.
    weight, time, survey : name, position or False, optional
        The column that fills the edge attribute of that name; False for none. `time` may list
        several, such as a date and a clock, and so may `survey`, such as a site and a year.
    weight_type : "auto", "sightings", "amount", "rating" or "presence"
        What the weights mean, as for `fit`. By default it is told from their heading and their
        values. It is recorded as `G.graph["weight_type"]`, which later calls go by.
    bipartite : bool, optional
        Whether the two ends of the links are different sets of nodes.
    attributes : name, several, or False, optional
        Rows or columns of a matrix, or columns of a list, that describe nodes. By default they are
        recognised, and False makes every line of numbers in a matrix a node.
    row_labels : name, position, a list of those, or bool, optional
        The column with the names of a matrix's rows: True for the first, and False for none.
    relation : name, or several, optional
        Keeps the links of these relations alone. It is a value of a list's column or of an edge
        attribute, or the name or number of a relation in SIF, Pajek or UCINET DL.
    na_values : text, or several, optional
        What marks a missing name or value, on top of the usual marks such as NA. A list that is
        empty, or has one of the usual marks, replaces those among the names of nodes.
    sep : str, optional
        What stands between the cells of a text. " " is any run of spaces and tabs.
    name_sep : str or False, optional
        What stands between several names in one cell of a list, as in "Ana; Bo". Each of them gets
        the row's link. False keeps every cell whole.
    columns : two or three names, or numbers from 0, optional
        Of an edge list: the two ends, and the weight.
    header : bool, optional
        Whether the first row has names.
    decimal : "." or ",", optional

    Returns
    -------
    Graph or DiGraph

    Raises
    ------
    InputError
        If the file is damaged or ambiguous; the message has the line and the option to pass.
    MissingExtraError
        For a workbook without the `excel` extra, or Parquet without `parquet`.

    Examples
    --------
    >>> import io, nx_mc
    >>> G = nx_mc.read_graph(io.StringIO(";bee;fly\\nrose;3;\\nsage;1;2"))
    >>> G.graph["read_as"]
    'Read the file as a matrix: bipartite, 2 + 2 nodes, 3 links, counts from 1 to 3.'
    """
    return _announced(read_silently(path, nodes, directed, format, sheet, encoding, **options))


def read_silently(
    path: Any,
    nodes: Any,
    directed: bool | None,
    format: str | None,
    sheet: str | int | None,
    encoding: str | None,
    command: bool = False,
    fitted_weight: Any = None,
    **options: Any,
) -> nx.Graph:
    """`read_graph`, for a caller that says itself what was understood. See `Request`."""
    chosen = _format(format)
    digests: list[str] = []
    raw, name = read_bytes(path, digests)
    request = _request(name, directed, chosen, options)
    grid = None
    request.command = command
    request.fitted_weight = fitted_weight
    with _many_objects(name):
        if is_workbook(raw):
            sheets = read_sheets(raw, sheet, request)
            title, grid = next(iter(sheets.items()))
            if len(sheets) > 1:
                request.warn(
                    f"It has the sheets {some(list(sheets), 6)}, and {title!r} was read. Pass "
                    f"{request.option('sheet')} to choose."
                )
        elif sheet is not None:
            raise request.error(f"It is no workbook, so leave out {request.option('sheet')}.")
        elif is_parquet(raw):
            grid = frames.from_parquet(raw, request)
        if grid is None:
            G = _from_text(decode(raw, name, encoding), request)
        else:
            if chosen not in (None, *TABLES):
                request.warn(f"It is no text, so {request.options(format=format)} is not used.")
            if encoding is not None and not nodes and not command:
                request.warn(f"It is no text, so {request.options(encoding=encoding)} is not used.")
            request.layout = chosen if chosen in TABLES else None
            G = _from_grid(grid, request)
        G = _finished(G, request, nodes, encoding, grid)
    digests += file_digests(nodes if isinstance(nodes, list | tuple) else [nodes])
    G.graph[DIGESTS] = "\n".join(digests)
    return G


def from_table(
    table: Any,
    *,
    nodes: Any = None,
    directed: bool | None = None,
    format: str | None = None,
    **options: Unpack[TableOptions],
) -> nx.Graph:
    """Read a network from a table in memory, as `read_graph` reads one from a file.

    Parameters
    ----------
    table : DataFrame, NumPy array or SciPy sparse matrix
        A DataFrame is an edge list or a matrix. Its node names keep their types, and in a matrix
        NaN is a blank cell and so no link. An array of numbers is a matrix, unless `format` or
        `source` says otherwise. Its nodes are 0, 1, ... or, with two sides, "row 0", "column 0",
        ..., and NaN is a pair that was not examined.
    nodes, directed, format, **options
        As for `read_graph`.

    Returns
    -------
    Graph or DiGraph

    Raises
    ------
    InputError
        If the table is ambiguous; the message has the option to pass.

    Examples
    --------
    >>> import pandas as pd, nx_mc
    >>> visits = pd.DataFrame({"plant": ["rose", "sage", "rose"], "bee": ["a", "a", "a"]})
    >>> list(nx_mc.from_table(visits).edges(data="weight"))
    [('rose', 'a', 2), ('sage', 'a', 1)]
    """
    if not is_table(table) and not frames.is_array(table):
        raise InputError(
            f"Expected a DataFrame, an array or a sparse matrix, not {type(table).__name__}. Wrap "
            "it in pandas.DataFrame, or use read_graph."
        )
    request = _request(_IN_MEMORY, directed, _format(format), options)
    if request.layout not in (None, *TABLES):
        raise InputError(f"The format of a table is 'edgelist' or 'matrix', not {format!r}.")
    with _many_objects(request.name):
        if is_table(table):
            request.check_cells(table.size)
        grid = frames.from_frame(table) if is_table(table) else frames.array_grid(table, request)
        G = frames.read_array(table, request) if grid is None else _from_grid(grid, request)
        return _announced(_finished(G, request, nodes))
