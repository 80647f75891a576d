"""The bytes of a file, and its format."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nx_mc.files.partner_lists import looks_like_sif
from nx_mc.support.errors import InputError, refuse_above

MOST_BYTES = 500_000_000
_PACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_SIGNS = {
    "mtx": r"%+\s*MatrixMarket",
    "pajek": r"(%.*\n\s*+)*+\*(vertices|network|partition|vector)\b",
    "gexf": r"(?s)(?=<).*<gexf\b",
    "graphml": r"(?s)(?=<).*<graphml\b",
    "gml": r"((#|creator\b|version\b).*\n\s*+)*+graph\s*\[",
    "json": r'\{\s*"|\[\s*(\{\s*"|\[)',
    "gdf": r"nodedef\s*>",
    "dl": r"dl[\s,]+(n|nr|nc|nm|format)\s*+=?\s*+(\d|full|edge|node|upper|lower)",
}
_OTHERS = {
    r"#nexus|\(++[^(),\n]*+,[^)\n]*+\)[^\n]*;\s*$": (
        "holds trees, not links. Pass it to Phylogenetic(), or as --tree"
    ),
    r"(strict\s+)?(di)?graph\b[^\n]*\{": "is in the DOT format. Export it as GraphML or CSV",
    r"%pdf|\{\\rtf|<(\?xml|!doctype|html)": "is a document or web page. Save the table as CSV",
}


def _check_size(size: int, name: str) -> None:
    refuse_above(MOST_BYTES, size, "bytes", f"Reading {name}", "Build the graph with NetworkX.")


def _unzipped(raw: bytes, name: str) -> bytes:
    """The one file in an archive; a workbook stays as it is."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()), name)
        members = [m for m in archive.namelist() if not re.search(r"/$|__MACOSX|(?i:readme)", m)]
        if "xl/workbook.xml" in members or "content.xml" in members:
            return raw
        if len(members) != 1:
            raise InputError(f"{name} is an archive, or no Excel workbook. Unpack it, or save CSV.")
        return archive.read(members[0])


def sha256_line(raw: bytes, name: str) -> str:
    """Give a file's digest as `sha256sum` writes it."""
    return f"{hashlib.sha256(raw).hexdigest()}  {name}"


def file_digests(paths: Iterable[Any]) -> list[str]:
    """Give the digests of those paths that are files on disk."""
    files = [Path(path).expanduser() for path in paths if isinstance(path, str | os.PathLike)]
    return [sha256_line(file.read_bytes(), file.name) for file in files if file.is_file()]


def read_bytes(path: Any, digests: list[str] | None = None) -> tuple[bytes, str]:
    """The contents of a path or an open file, unpacked; and a name for messages.

    The digest of the file as it came is added to `digests`.
    """
    if hasattr(path, "read"):
        name = Path(str(getattr(path, "name", "the file"))).name
        raw = path.read(MOST_BYTES + 1)
        raw = raw.encode() if isinstance(raw, str) else raw
    elif isinstance(path, str | os.PathLike):
        file = Path(path).expanduser()
        if not file.exists() or file.is_dir():
            problem = "is a folder" if file.is_dir() else "does not exist"
            raise InputError(f"{str(path)!r} {problem}. Give the path of a file.")
        _check_size(file.stat().st_size, name := file.name)
        with file.open("rb") as stream:
            raw = stream.read() if file.is_file() else stream.read(MOST_BYTES + 1)
    else:
        raise InputError(
            f"Expected a path, not {type(path).__name__}. For a table, use from_table."
        )
    if digests is not None:
        digests.append(sha256_line(raw, name))
    try:
        for mark, unpack in _PACKERS.items():
            if re.match(mark, raw):
                raw = unpack(io.BytesIO(raw)).read(MOST_BYTES + 1)
        if raw.startswith(b"PK\x03\x04"):
            raw = _unzipped(raw, name)
    except (OSError, EOFError, RuntimeError, lzma.LZMAError, zlib.error, zipfile.BadZipFile):
        raise InputError(f"{name} is truncated or damaged. Save or download it again.") from None
    _check_size(len(raw), name)
    return raw, name


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((b"PK\x03\x04", _OLD_WORKBOOK))


def is_parquet(raw: bytes) -> bool:
    return raw.startswith(b"PAR1") and b"\0" in raw[:1000]


def text_format(text: str, name: str) -> str | None:
    """Tell a format by the first lines of its text. A table gives None."""
    head = text[:20_000].lstrip()
    for found, sign in _SIGNS.items():
        if re.match(sign, head, re.IGNORECASE):
            return found
    for sign, problem in _OTHERS.items():
        if re.match(sign, head, re.IGNORECASE):
            raise InputError(f"{name} {problem}.")
    suffixes = name.casefold().split(".")[1:]
    if "sif" in suffixes or looks_like_sif(head):
        return "sif"
    return "adjlist" if "adjlist" in suffixes else None
