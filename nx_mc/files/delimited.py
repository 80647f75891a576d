"""Delimited text to a `Grid`."""

import csv
import re
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress, islice
from typing import Any

from nx_mc.files.cells import is_number
from nx_mc.files.grid import DOUBLE_COLON, Grid
from nx_mc.files.header import named_ends
from nx_mc.files.request import Request

_DELIMITERS = "\t;,| "  # in order of preference: a decimal comma or a name can hold the later ones
_PROBE = 200
_PROBED_CHARACTERS = 100_000
_AGREEMENT = 0.8
_FEW_LINES = 12  # among so few, a title or two weigh much
_MARKS = ("#", "%")
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*+)"(?=\s|$)|(#\s.*)|(\S+)')
_DICT = re.compile(r"(?<!\S)\{")
_limit_lock = threading.Lock()


@contextmanager
def _any_cell_size() -> Iterator[None]:
    """The limit of the `csv` module is the whole process's, so it is put back."""
    with _limit_lock:
        before = csv.field_size_limit(2**31 - 1)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _by_spaces(line: str) -> tuple[str, ...]:
    """Quotes and NetworkX's dict of attributes hold a cell together, and a comment may follow."""
    end = line.rfind("}") + 1
    if end and (start := _DICT.search(line, 0, end)) and not line.count('"', 0, start.start()) % 2:
        return (
            *_by_spaces(line[: start.start()]),
            line[start.start() : end],
            *_by_spaces(line[end:]),
        )
    found = _SPACED_CELL.findall(line)
    return tuple(quoted.replace('""', '"') or bare for quoted, remark, bare in found if not remark)


def _split(line: str, delimiter: str) -> Sequence[str]:
    if delimiter == " ":
        return _by_spaces(line)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _are_spaced(lines: list[str]) -> bool:
    """Whether the commas are only those of decimals, or of dicts, between spaces."""
    if all(line.rstrip().endswith("}") and " {" in line for line in lines):
        return True
    cells = [cell for line in lines for cell in line.split() if "," in cell]
    return all(len(line.split()) > 2 for line in lines) and all(map(is_number, cells))


def _delimiter(lines: list[str]) -> str:
    """The first that cuts all lines alike; else the first that most lines have."""
    rows = {delimiter: [_split(line, delimiter) for line in lines] for delimiter in _DELIMITERS}
    if _are_spaced(lines):
        del rows[","]
    shares = {
        mark: sum(len(row) > 1 for row in parsed) / len(parsed) for mark, parsed in rows.items()
    }
    even = [
        mark for mark, parsed in rows.items() if shares[mark] == len(set(map(len, parsed))) == 1
    ]
    colons = {line.count("::") for line in lines}
    if len(colons) == 1 and colons != {0} and (not even or is_number(lines[-1].split("::")[0])):
        return DOUBLE_COLON
    least = _AGREEMENT if len(lines) > _FEW_LINES else 0.5
    usual = [mark for mark, share in shares.items() if share >= least]
    return next((mark for mark in even + usual if mark != " "), max(shares, key=shares.__getitem__))


def _is_prose(line: str) -> bool:
    return line.lstrip()[1:2] in ("", " ", "\t", *_MARKS, "-", "=", "!")


def _marked_lines(lines: list[str], delimiter: str, quotes: bool) -> list[int]:
    """Find the lines that start as comments do, unless they go on with a quoted cell."""
    marked = [k for k, line in enumerate(lines) if line.lstrip().startswith(_MARKS)]
    if not quotes or not marked or delimiter == " ":
        return marked
    suspects = set(marked)
    outside = []
    at_start = [True]

    def fed() -> Iterator[str]:
        for k, line in enumerate(lines[: marked[-1] + 1]):
            if at_start[0] and k in suspects:
                outside.append(k)
            else:
                at_start[0] = False
                yield line + "\n"

    for _ in csv.reader(fed(), delimiter=delimiter, skipinitialspace=True):
        at_start[0] = True
    return outside


def _marked_header(lines: list[str], marked: list[int], delimiter: str, width: int) -> int | None:
    """Find the last of the comments above the table that has a heading for each column."""
    first = next((k for k, line in enumerate(lines) if line.strip() and k not in marked[:200]), 0)
    for k in reversed([k for k in marked[:200] if k < first]):
        cells = _split(lines[k].strip().lstrip("#% \t"), delimiter)
        if delimiter == "\t" and len(cells) != width:
            cells = lines[k].lstrip("#%").split() if named_ends(lines[k].split()) else cells
        worded = not any(is_number(cell) or cell.startswith(_MARKS) for cell in cells)
        alone = len(marked) == marked.index(k) + 1 and k == first - 1 and delimiter != " "
        plain = alone and not _is_prose(lines[k]) and width > 2
        if len(cells) == width and worded and (named_ends(cells) or plain):
            lines[k] = delimiter.join(f'"{c}"' if delimiter in c else c for c in cells)
            return k
    return None


def _comment_lines(
    lines: list[str], marked: list[int], delimiter: str, width: int, request: Request
) -> list[int]:
    """Pick those of the `marked` lines that are not links of nodes such as hashtags."""
    alike = [
        (place, k)
        for place, k in enumerate(marked)
        if not _is_prose(lines[k]) and len(_split(lines[k], delimiter)) == width
    ]
    seconds = (cell for line in lines[:5000] if alike for cell in _split(line, delimiter)[1:2])
    errors = all(re.match(r"#(N/A|\w+[!?]|DIV)", lines[k]) for _, k in alike)  # a spreadsheet's
    tags = any(re.match(r"[#%](?!N/A|\w+[!?])\w", cell) for cell in seconds)
    if len(alike) > max(len(lines) / 4, 1) or errors or tags:
        return sorted(set(marked) - {k for _, k in alike})
    if inside := [k for place, k in alike if k > place]:
        request.warn(
            f"Line {inside[0] + 1}, {lines[inside[0]][:40]!r}, was skipped as a comment. If it is "
            "data, put its first cell in quotes."
        )
    return marked


def _quoted_rows(
    lines: list[str], numbers: Sequence[int], delimiter: str, request: Request
) -> tuple[list[Any], Sequence[int]]:
    """The rows and their line numbers; a quoted cell may span lines."""
    ended = (line + "\n" for line in [*lines, "\x1e"])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    rows = []
    starts = []
    done = 0
    for row in reader:
        if done == len(lines):
            break
        if reader.line_num > len(lines):
            problem = (
                "A quote is never closed, so the file looks truncated. Close it, or remove it."
            )
            raise request.error(problem, numbers[done])
        rows.append(tuple(row))
        starts.append(numbers[done])
        done = reader.line_num
    return rows, starts


def _grid(text: str, request: Request) -> Grid:
    told = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # as Excel has it
    lines = text.split("\n")
    if told:
        lines[0] = ""
    if "```" in text:  # pasted from Markdown
        lines = ["" if re.fullmatch(r"```\w*", line) else line for line in lines]
    filled = (line for line in lines if line.strip())
    probed = (line for line in filled if not (line.lstrip()[0] in _MARKS and _is_prose(line)))
    probe = [line[:_PROBED_CHARACTERS] for line in islice(probed, _PROBE)]
    if not probe:
        raise request.error("It is empty, so there is no table to read.")
    delimiter = told[1] if told and told[1] != '"' else _delimiter(probe)
    if delimiter == DOUBLE_COLON:
        lines, probe = ([line.replace("::", delimiter) for line in part] for part in (lines, probe))
    request.check_cells(text.count(delimiter) if delimiter != " " else 0)
    width = Counter(len(_split(line, delimiter)) for line in probe).most_common(1)[0][0]

    comments = []
    header = None
    if "#" in text or "%" in text:
        marked = _marked_lines(lines, delimiter, '"' in text)
        header = _marked_header(lines, marked, delimiter, width)
        marked = [k for k in marked if k != header]
        for k in _comment_lines(lines, marked, delimiter, width, request):
            comments.append(lines[k].strip().lstrip("#% \t"))
            lines[k] = ""
    kept = list(map(str.strip, lines))
    numbers: Sequence[int] = list(compress(range(1, len(lines) + 1), kept))
    lines = list(compress(lines, kept))
    del kept
    body = "\n".join(lines) if comments or header is not None else text
    rows: list[Any]
    if delimiter == " ":
        special = any(mark in body for mark in '"{#')
        rows = list(map(_by_spaces, lines) if special else map(tuple, map(str.split, lines)))
    elif '"' in body:
        rows, numbers = _quoted_rows(lines, numbers, delimiter, request)
    else:
        rows = [tuple(line.split(delimiter)) for line in lines]
    return Grid(rows, numbers, comments, delimiter, header is not None)


def read_delimited(text: str, request: Request) -> Grid:
    request.check_rows(text.count("\n"))
    with _any_cell_size():
        return _grid(text, request)
