"""Output files, written whole or not at all."""

import csv
import io
import json
import os
import re
import secrets
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from nx_mc.files.graph_formats import LISTS
from nx_mc.files.json_graphs import node_link_text
from nx_mc.support.errors import InputError

GRAPH_SUFFIXES = (".graphml", ".json")
_OTHER_FORMATS = re.compile(
    r"\.(xls[xmb]?|ods|numbers|parquet|feather|arrow|h5|npy|npz|pkl|pickle|rds|rdata|mat|db|sqlite|"
    r"graphml|gml|gexf|net|paj|mtx|sif|gdf|dl|dot|xml|html?|md|tex|pdf|docx?|png|svg|jpe?g|ya?ml|"
    r"jsonl|gz|bz2|xz|zip)"
)
_FORMULA = re.compile(r"\s*[=+@\uff1d\uff0b\uff0d\uff20-]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+\.?\d*")


def _is_same(target: Path, source: Any) -> bool:
    """The source "-" is standard input, which the shell may have opened on a file."""
    try:
        status = os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).expanduser().stat()
    except (OSError, ValueError, AttributeError, RuntimeError):
        return False
    return os.path.samestat(target.stat(), status)


def check_target(path: Any, inputs: Iterable[Any] = ()) -> Path:
    """Refuse, before any slow work, a path that cannot be written or that is one of the inputs."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file to write, not {type(path).__name__}.")
    target = Path(path).expanduser()
    if target.is_dir() or not target.parent.is_dir():
        problem = "is a folder" if target.is_dir() else "lies in a folder that does not exist"
        raise InputError(f"{str(path)!r} {problem}. Choose another output file.")
    if target.is_file() and any(_is_same(target, source) for source in inputs):
        raise InputError(
            f"{str(path)!r} is an input, and would be lost. Choose another output file."
        )
    return target


def write_whole(path: Path, text: str) -> None:
    content = text.encode("utf-8", "replace")
    if path.exists() and not path.is_file():  # a pipe or a device
        path.write_bytes(content)
        return
    path = path.resolve()
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        draft.write_bytes(content)
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(cell, int | float):
        return cell
    text = str(cell)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def csv_text(header: Sequence[Any], rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    lines = []
    for row in (header, *rows):
        line = io.StringIO()
        # Ending in CRLF, it quotes either character.
        csv.writer(line, delimiter=delimiter).writerow(map(_inert, row))
        lines.append(line.getvalue()[:-2] + "\n")
    return "".join(lines)


def table_suffix(target: Path | None) -> str:
    """Refuse the name of a format that `table_text` does not write."""
    suffix = "" if target is None else target.suffix.casefold()
    if _OTHER_FORMATS.fullmatch(suffix):
        raise InputError(
            f"A table cannot be written as {suffix}. End its name in .csv, .tsv or .json."
        )
    return suffix


def table_text(header: Sequence[Any], rows: Iterable[Sequence[Any]], suffix: str) -> str:
    if suffix == ".json":
        plain = ([None if cell != cell else cell for cell in row] for row in rows)
        return json.dumps([dict(zip(header, row, strict=True)) for row in plain], default=str)
    return csv_text(header, rows, "\t" if suffix in (".tsv", ".tab") else ",")


def graph_text(G: nx.Graph, suffix: str) -> str:
    """GraphML has no lists, so there they become JSON, which `read_graph` restores."""
    if suffix == ".json":
        return node_link_text(G)
    G = G.copy()
    holders = [G.graph, *G.nodes.values(), *(data for *_, data in G.edges(data=True))]
    names = {k for data in holders for k, v in data.items() if not isinstance(v, str | int | float)}
    for data in holders:
        data.update({name: json.dumps(data[name], default=str) for name in names & data.keys()})
    if names:
        G.graph[LISTS] = json.dumps(sorted(names))
    text = io.BytesIO()
    nx.write_graphml_xml(G, text, infer_numeric_types=True)
    if found := re.search(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]", text.getvalue()):
        raise InputError(f"GraphML cannot hold the character {found[0]!r} in a name. Write .json.")
    return text.getvalue().decode()
