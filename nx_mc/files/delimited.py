"""Delimited text to a `Grid`."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

from nx_mc.files.cells import is_number
from nx_mc.files.grid import Grid
from nx_mc.files.request import Request

_DELIMITERS = "\t;,| "  # in order of preference: a decimal comma or a name can hold the later ones
_PROBE = 200
_AGREEMENT = 0.8
_FEW_LINES = 12  # among so few, a title or two weigh much
_MARKS = ("#", "%")
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\{.*\})|(#\s.*)|(\S+)')


def _by_spaces(line: str) -> tuple[str, ...]:
    """Quotes and NetworkX's dict of attributes hold a cell together, and a comment may follow."""
    found = _SPACED_CELL.findall(line)
    return tuple(a.replace('""', '"') or b or c for a, b, comment, c in found if not comment)


def _split(line: str, delimiter: str) -> Sequence[str]:
    if delimiter == " ":
        return _by_spaces(line)
    return next(
        csv.reader(
            [line[: csv.field_size_limit() - 1]], delimiter=delimiter, skipinitialspace=True
        ),
        [],
    )


def _delimiter(lines: list[str]) -> str:
    """The first that cuts all lines alike; else the first that most lines have."""
    rows = {delimiter: [_split(line, delimiter) for line in lines] for delimiter in _DELIMITERS}
    if _are_spaced(lines):
        del rows[","]
    shares = {mark: sum(len(row) > 1 for row in own) / len(own) for mark, own in rows.items()}
    even = [mark for mark, own in rows.items() if shares[mark] == len(set(map(len, own))) == 1]
    least = _AGREEMENT if len(lines) > _FEW_LINES else 0.5
    usual = [mark for mark, share in shares.items() if share >= least]
    return next((mark for mark in even + usual if mark != " "), max(shares, key=shares.__getitem__))


def _are_spaced(lines: list[str]) -> bool:
    """Whether the commas are only those of decimals, or of dicts, between spaces."""
    if all(line.rstrip().endswith("}") and " {" in line for line in lines):
        return True
    cells = [cell for line in lines for cell in line.split() if "," in cell]
    return all(len(line.split()) > 2 for line in lines) and all(map(is_number, cells))


def _is_prose(line: str) -> bool:
    return line.lstrip()[1:2] in ("", " ", "\t", *_MARKS, "-", "=", "!")


def _comment_lines(
    lines: list[str], marked: list[int], delimiter: str, width: int, request: Request
) -> list[int]:
    """Those of the `marked` lines that are not links of nodes such as hashtags."""
    alike = [
        k for k in marked if not _is_prose(lines[k]) and len(_split(lines[k], delimiter)) == width
    ]
    cells = (
        (cell for line in lines[:5000] for cell in _split(line, delimiter)[1:2]) if alike else ()
    )
    if len(alike) > max(len(lines) / 4, 1) or any(re.match(r"[#%]\w", cell) for cell in cells):
        return sorted(set(marked) - set(alike))
    if inside := [k for k in alike if k > marked.index(k)]:
        request.doubt(
            f"Line {inside[0] + 1}, {lines[inside[0]][:40]!r}, was skipped as a comment. If it is "
            "data, put its first cell in quotes."
        )
    return marked


def _quoted_rows(
    lines: list[str], numbers: Sequence[int], delimiter: str, request: Request
) -> Iterator[Any]:
    """Each row with its line number; a quoted cell may span lines."""
    reader, done = (
        csv.reader(
            (line + "\n" for line in [*lines, "\x1e"]), delimiter=delimiter, skipinitialspace=True
        ),
        0,
    )
    try:
        for row in reader:
            if done == len(lines):
                return
            if reader.line_num > len(lines):
                raise csv.Error
            yield numbers[done], tuple(row)
            done = reader.line_num
    except csv.Error:
        problem = "A quote is never closed, so the file looks truncated. Close it, or remove it."
        raise request.error(problem, numbers[min(done, len(lines) - 1)]) from None


def read_delimited(text: str, request: Request) -> Grid:
    lines, told = (
        text.split("\n"),
        re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE),
    )  # as Excel has it
    lines[0] = "" if told else lines[0]
    if "```" in text:  # pasted from Markdown
        lines = ["" if re.fullmatch(r"```\w*", line) else line for line in lines]
    marked: list[int] = []
    if "#" in text or "%" in text:
        marked = [k for k, line in enumerate(lines) if line.lstrip().startswith(_MARKS)]
    probed = (
        line
        for line in lines
        if line.strip() and not (line.lstrip()[0] in _MARKS and _is_prose(line))
    )
    probe = [line for line, _ in zip(probed, range(_PROBE), strict=False)]
    if not probe:
        raise request.error("It is empty, so there is no table to read.")
    delimiter = told[1] if told else _delimiter(probe)
    width = Counter(len(_split(line, delimiter)) for line in probe).most_common(1)[0][0]
    comments = []
    for k in _comment_lines(lines, marked, delimiter, width, request):
        comments.append(lines[k].strip().lstrip("#% \t"))
        lines[k] = ""
    kept = list(map(str.strip, lines))
    numbers: Sequence[int] = list(compress(range(1, len(lines) + 1), kept))
    lines = list(compress(lines, kept))
    body = "\n".join(lines) if comments else text
    rows: list[Any]
    if delimiter == " ":
        special = any(mark in body for mark in '"{#')
        rows = list(map(_by_spaces, lines) if special else map(tuple, map(str.split, lines)))
    elif '"' in body:
        found = list(_quoted_rows(lines, numbers, delimiter, request))
        numbers, rows = [number for number, _ in found], [row for _, row in found]
    else:
        rows = [tuple(line.split(delimiter)) for line in lines]
    return Grid(rows, numbers, comments, delimiter)
