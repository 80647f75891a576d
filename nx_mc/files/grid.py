"""A table as rows of cells, whether it came from text, a workbook or a DataFrame."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from operator import itemgetter
from typing import Any

from nx_mc.files.cells import is_blank, is_number, label
from nx_mc.files.request import Request, some

SAMPLE = 2000  # rows from which the layout is judged
DOUBLE_COLON = "\x1f"  # stands in for the delimiter "::"
_MOST_TITLES = 12


@dataclass(frozen=True, eq=False)
class Grid:
    """`rows` may differ in length. `lines` has their numbers in the file, for messages."""

    rows: list[Sequence[Any]]
    lines: Sequence[int]
    comments: list[str] = field(default_factory=list)
    delimiter: str | None = None  # of text; " " for any run of spaces
    has_header: bool = False  # for certain
    is_text: bool = True  # or its cells keep the types that they had in memory
    warnings: Sequence[str] = ()  # to be told if this sheet is the one that is read

    def __getitem__(self, part: slice) -> "Grid":
        return replace(self, rows=self.rows[part], lines=self.lines[part])

    def keeping(self, wanted: Sequence[int]) -> "Grid":
        rows, lines = ([items[k] for k in wanted] for items in (self.rows, self.lines))
        return replace(self, rows=rows, lines=lines)  # type: ignore[arg-type]

    def column(self, k: int) -> list[Any]:
        try:
            return list(map(itemgetter(k), self.rows))
        except IndexError:
            return [row[k] if k < len(row) else "" for row in self.rows]

    def padded(self, row: int, width: int) -> list[Any]:
        return [*self.rows[row], *[""] * (width - len(self.rows[row]))]

    def without_repeated_header(self, request: Request) -> "Grid":
        """Files that were joined end to end have it again."""
        header = list(map(label, self.rows[0]))
        first = self.column(0)
        marks = {first[0], label(first[0]), f"\ufeff{first[0]}", f"#{first[0]}"}
        if self.delimiter and marks.isdisjoint(first[1:]):
            return self
        suspects = [k for k, cell in enumerate(first) if type(cell) is str and cell in marks]
        again = {k for k in suspects if k and list(map(label, self.rows[k][1:])) == header[1:]}
        if not again:
            return self
        request.dropped["repeat the header"] += len(again)
        return self.keeping([k for k in range(len(first)) if k not in again])

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)


def filled(row: Iterable[Any]) -> int:
    return sum(not is_blank(cell) for cell in row)


def stated_kind(comments: Sequence[str], konect: bool = False) -> str | None:
    """Read the kind from KONECT's comments or, unless only those are wanted, from SNAP's."""
    for comment in comments[:20]:
        if found := re.match(r"(?i)(sym|asym|bip)\b", comment):
            return {"s": "undirected", "a": "directed", "b": "bipartite"}[found[1][0].casefold()]
        if not konect and (found := re.match(r"(?i)((un)?directed) (graph|network)", comment)):
            return found[1].casefold()
    return None


def _is_title(head: list[Sequence[Any]], k: int) -> bool:
    """A row that is a lone cell, prose of another length, or a sparse band above the header."""
    row = head[k]
    below = head[k + 1 :]
    lengths = Counter(map(len, head[len(head) // 2 :]))
    usual = lengths.most_common(1)[0][0]
    count = filled(row)
    if (
        isinstance(row[0], str)
        and not is_blank(row[0])
        and any(row[0] in rest[:2] for rest in below)
    ):
        return False
    if count == 1:
        return usual > 2 or (usual == 2 and not is_blank(row[0]))
    if len(set(map(len, below))) <= 2 and not usual - 1 <= len(row) <= max(lengths):
        return len(row) < usual or count == len(row) > len(below[0])
    worded = not any(map(is_number, [*row, *below[0]]))
    return worded and count <= filled(below[0]) / 2 and any(map(is_number, below[-1]))


def _without_titles(grid: Grid, request: Request) -> Grid:
    head = grid.rows[:SAMPLE]
    titles = list(takewhile(partial(_is_title, head), range(min(_MOST_TITLES, len(head) - 1))))
    if not titles:
        return grid
    texts = [
        (grid.delimiter or " ").join(head[k]).strip(" ,;\t")
        if grid.delimiter
        else next(c for c in head[k] if not is_blank(c))
        for k in titles
    ]
    request.notes.append(f"Skipped as a title: {some(texts, 2)}.")
    return grid[len(titles) :]


def _without_units(grid: Grid, request: Request) -> Grid:
    """They stand below the header, with no name, above numbers."""
    if len(grid.rows) > 3 and is_blank(grid.rows[1][0]) and not is_blank(grid.rows[0][0]):
        units = [k for k, cell in enumerate(grid.rows[1]) if not is_blank(cell)]
        above_numbers = any(
            is_number(row[k]) for row in grid.rows[2:4] for k in units if k < len(row)
        )
        if (
            above_numbers
            and not any(map(is_number, [*grid.rows[0], *grid.rows[1]]))
            and all(len(str(grid.rows[1][k])) < 9 for k in units)
        ):
            request.notes.append(f"Line {grid.lines[1]} was skipped as units.")
            return grid.keeping([0, *range(2, len(grid.rows))])
    return grid


def _without_footer(grid: Grid, request: Request) -> Grid:
    """Notes stand alone in their rows, below a gap or with a colon."""
    last = len(grid.rows)
    while last > 2 and filled(grid.rows[last - 1]) == 1 and len(grid.rows) - last < _MOST_TITLES:
        last -= 1
    for k in range(last, len(grid.rows)):
        text = str(next(cell for cell in grid.rows[k] if not is_blank(cell)))
        spaced = grid.lines[k - 1] - grid.lines[k - 2] > 1
        if ": " in text or (grid.lines[k] > grid.lines[k - 1] + 1 and not spaced):
            request.warn(
                f"Line {grid.lines[k]}, {text[:40]!r}, and any below were skipped as notes."
            )
            return grid[:k]
    return grid


def trimmed(grid: Grid, request: Request) -> Grid:
    """Remove empty rows and columns, titles above and notes below."""
    for message in grid.warnings:
        request.warn(message)
    first = grid.column(0)
    if any(map(is_blank, set(first) if grid.delimiter else first)):
        grid = grid.keeping([k for k, row in enumerate(grid.rows) if not all(map(is_blank, row))])
    if not grid.rows:
        raise request.error("It is empty, so there is no table to read.")
    if not grid.has_header:
        grid = _without_footer(_without_units(_without_titles(grid, request), request), request)
    width = grid.width
    top = grid.rows[0]
    suspects = [k for k in range(width) if k >= len(top) or is_blank(top[k])]
    if len(suspects) > SAMPLE:
        request.check_cells(width * len(grid.rows))
    if empty := {k for k in suspects if all(k >= len(r) or is_blank(r[k]) for r in grid.rows)}:
        rows: list[Any] = [[c for k, c in enumerate(row) if k not in empty] for row in grid.rows]
        grid = replace(grid, rows=rows)
    return grid


def check_complete(grid: Grid, request: Request) -> None:
    """Refuse a text whose last row alone is cut short."""
    lengths = set(map(len, grid.rows[1:-1])) or {len(grid.rows[0])}
    if grid.delimiter and len(lengths) == 1 and len(grid.rows[-1]) < min(lengths):
        raise request.error(
            f"The last row has {len(grid.rows[-1])} of {min(lengths)} cells, so the file looks "
            "truncated. Complete the row, or delete it.",
            grid.lines[-1],
        )
