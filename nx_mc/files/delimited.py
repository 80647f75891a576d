"""Delimited text to a `Grid`."""

import csv
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress, islice
from typing import Any

from nx_mc.files.cells import is_number
from nx_mc.files.grid import DOUBLE_COLON, Grid
from nx_mc.files.header import named_ends
from nx_mc.files.request import Request
from nx_mc.files.separator import by_spaces, separator_of, split, whole_rows

_PROBED_ROWS = 200
_PROBED_CHARACTERS = 100_000  # of a row
_PROBED_LINES = 5000  # as a row may have many
_MARKS = ("#", "%")
_LONG_SEPARATOR = "\x1d"  # stands in for one of several characters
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
        cells = split(lines[k].strip().lstrip("#% \t"), delimiter)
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
        if not _is_prose(lines[k]) and len(split(lines[k], delimiter)) == width
    ]
    seconds = (cell for line in lines[:5000] if alike for cell in split(line, delimiter)[1:2])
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


def _quoted_rows(lines: list[str], delimiter: str, request: Request) -> tuple[list[Any], list[int]]:
    """Give the rows and their line numbers. A quoted cell may span lines."""
    ended = (line + "\n" for line in [*lines, "\x1e"])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    rows = []
    starts = []
    done = 0
    for row in reader:
        if done == len(lines):
            break
        if reader.line_num > len(lines):
            problem = "A quote is never closed, so the file looks truncated."
            raise request.error(f"{problem} Close it, or remove it.", done + 1)
        if lines[done].strip():
            rows.append(tuple(row))
            starts.append(done + 1)
        done = reader.line_num
    return rows, starts


def _rows(lines: list[str], delimiter: str, request: Request) -> tuple[list[Any], list[int]]:
    """Cut the lines that are not blank into cells, and give their line numbers too."""
    body = "".join(lines)
    if delimiter != " " and '"' in body:
        return _quoted_rows(lines, delimiter, request)
    is_special = any(mark in body for mark in '"{#')
    del body
    is_filled = list(map(bool, map(str.strip, lines)))
    numbers = list(compress(range(1, len(lines) + 1), is_filled))
    filled = compress(lines, is_filled)
    if delimiter != " ":
        return [tuple(line.split(delimiter)) for line in filled], numbers
    return list(
        map(by_spaces, filled) if is_special else map(tuple, map(str.split, filled))
    ), numbers


def _probe(lines: list[str], request: Request) -> list[str]:
    """Give the first rows that are no comments."""
    for count in (_PROBED_LINES, len(lines)):
        filled = filter(str.strip, whole_rows("\n".join(lines[:count])))
        rows = (row for row in filled if not (row.lstrip()[0] in _MARKS and _is_prose(row)))
        if probe := [row[:_PROBED_CHARACTERS] for row in islice(rows, _PROBED_ROWS)]:
            return probe
    raise request.error("It is empty, so there is no table to read.")


def _grid(text: str, request: Request) -> Grid:
    told = re.match(r'"?sep=([^"])"?\n', text, re.IGNORECASE)  # as Excel has it
    lines = text.split("\n")
    if told:
        lines[0] = ""
    if "```" in text:  # pasted from Markdown
        lines = ["" if re.fullmatch(r"```\w*", line) else line for line in lines]
    probe = _probe(lines, request)
    delimiter = request.sep or (told[1] if told else separator_of(probe, request))
    if len(delimiter) > 1:
        stand_in = DOUBLE_COLON if delimiter == "::" else _LONG_SEPARATOR
        lines = [line.replace(delimiter, stand_in) for line in lines]
        probe = [line.replace(delimiter, stand_in) for line in probe]
        delimiter = stand_in
    request.check_cells(text.count(delimiter) if delimiter != " " else 0)
    width = Counter(len(split(line, delimiter)) for line in probe).most_common(1)[0][0]

    comments = []
    header = None
    if "#" in text or "%" in text:
        marked = _marked_lines(lines, delimiter, '"' in text)
        header = _marked_header(lines, marked, delimiter, width)
        marked = [k for k in marked if k != header]
        for k in _comment_lines(lines, marked, delimiter, width, request):
            comments.append(lines[k].strip().lstrip("#% \t"))
            lines[k] = ""
    rows, numbers = _rows(lines, delimiter, request)
    return Grid(rows, numbers, comments, delimiter, header is not None)


def read_delimited(text: str, request: Request) -> Grid:
    request.check_rows(text.count("\n"))
    with _any_cell_size():
        return _grid(text, request)
