"""The check of a finished graph, for what no single decision of the reader could see."""

import re
from collections import Counter
from typing import Any
from unicodedata import normalize

import networkx as nx

from nx_mc.files.account import FORMATS, TABLES
from nx_mc.files.request import Request, some

NO_END = "lack an end"  # why a row is dropped
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_LIKE_A_DATE = re.compile(
    rf"\d\d?[-. /]+{_MONTH}([-/]\d\d(\d\d)?)?|{_MONTH}[- ]\d\d?|\d{{4}}-\d\d-\d\d( 00:00:00)?|"
    r"\d\d?[/.]\d\d?[/.]\d{4}",
    re.IGNORECASE,
)
_LEAST_LINKS = 10  # before their pattern says anything


def _check_dates(texts: list[str], request: Request) -> None:
    dated = [text for text in texts if len(text) < 20 and _LIKE_A_DATE.fullmatch(text)]
    if 0 < len(dated) <= 2 * len(texts) / 3:
        request.warn(
            f"{some(dated)} look like dates. Spreadsheets turn names such as SEPT2 and MARCH1 into "
            "dates, so check those nodes."
        )


def _check_spellings(texts: list[str], request: Request) -> None:
    keys = [" ".join(normalize("NFKC", text).casefold().rstrip(".").split()) for text in texts]
    if len(set(keys)) < len(keys):
        usual = Counter(keys).most_common(1)[0][0]
        twins = [text for text, key in zip(texts, keys, strict=True) if key == usual]
        request.warn(
            f"{some(twins)} differ only in how they are typed, but count as different nodes. If "
            "they are one, spell them alike in the file."
        )


def _check_merged_names(request: Request) -> None:
    for column in request.name_columns:
        name, values = column.merged
        request.warn(
            f"The node {name!r} of {column.end!r} stands for {some(values)} of "
            f"{column.heading!r}. To keep those apart, pass {column.advice}."
        )


def _check_ends(G: nx.Graph, request: Request) -> None:
    """Notice a list whose guessed ends make no network."""
    is_guessed = request.source is None and request.target is None and request.columns is None
    if request.layout != "edges" or not is_guessed or len(G) < _LEAST_LINKS:
        return
    advice = f"If other columns hold the ends, pass {request.option('source')} and "
    advice += f"{request.option('target')}."
    links = request.links
    if links < 1.2 * len(G) and nx.number_of_selfloops(G) > 0.9 * links:
        request.warn(f"Nearly every link joins a node to itself. {advice}")
    elif request.dropped[NO_END] > links and request.na_values is None:
        request.warn(f"More rows were dropped than there are links. {advice}")


def check_graph(G: nx.Graph, request: Request) -> None:
    """Warn of what suggests that a table, whose names were typed by hand, was misread."""
    if request.layout in ("edges", "adjlist", "sif"):
        texts = [n for n in G if isinstance(n, str) and len(n) > 1 and not n.isdigit()]
        _check_dates(texts, request)
        _check_spellings(texts, request)
    _check_merged_names(request)
    _check_ends(G, request)


def check_options(G: nx.Graph, request: Request, is_text: bool, has_tables: bool) -> None:
    """Leave no option unheeded that the file's format has no use for.

    With `has_tables`, other tables are read too, and may use `sep`, `na_values` and `decimal`.
    """
    layout = request.layout or ""
    it_is = f"It is {FORMATS[layout]}"
    is_table = layout in TABLES
    if layout in ("matrix", "adjlist", "mtx"):
        request.refuse("relation", f"{it_is}, with one relation")
    if not is_table:
        request.refuse("row_labels", it_is)
    if layout != "edges" and request.name_sep:
        request.refuse("name_sep", it_is)
    if not (is_table and is_text) and not has_tables:
        request.refuse("sep", "It is no table in text")
    if not is_table and layout != "sif" and not has_tables:
        request.refuse("na_values", it_is)

    unused: dict[str, Any] = {}
    if not is_table:
        unused |= {"header": request.header, "attributes": request.attributes or None}
        unused["decimal"] = "," if request.decimal == "," and not has_tables else None
    if request.bipartite is False and all("bipartite" in data for data in G.nodes.values()):
        unused["bipartite"] = False
    if given := {option: value for option, value in unused.items() if value is not None}:
        request.warn(
            f"{it_is}, which settles that itself, so leave out {request.options(**given)}."
        )
