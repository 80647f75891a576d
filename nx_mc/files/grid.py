"""A table as rows of cells, whether it came from text, a workbook or a DataFrame."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from operator import itemgetter
from typing import Any

from nx_mc.files.cells import is_blank, label
from nx_mc.files.request import Request, some

SAMPLE = 2000  # rows from which the layout is judged
_MOST_TITLES = 12


@dataclass(frozen=True, eq=False)
class Grid:
    """`rows` may differ in length. `lines` has their numbers in the file, for messages."""

    rows: list[Sequence[Any]]
    lines: Sequence[int]
    comments: list[str] = field(default_factory=list)
    delimiter: str | None = None  # of text; " " for any run of spaces
    has_header: bool = False  # for certain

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

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)


def filled(row: Sequence[Any]) -> int:
    return sum(not is_blank(cell) for cell in row)


def from_frame(table: Any) -> Grid:
    """The index is the first column, unless it just numbers the rows."""
    index, columns = table.index, [table.iloc[:, k].tolist() for k in range(table.shape[1])]
    names = ["" if str(name).startswith("Unnamed: ") else name for name in table.columns]
    numbered = type(index).__name__ == "RangeIndex" and index.name is None
    if not numbered or (table.shape[0] == table.shape[1] > 2 and names == list(index)):
        columns = [index.get_level_values(k).tolist() for k in range(index.nlevels)] + columns
        names = [*map(label, index.names), *names]
    elif names == list(range(len(names))):  # as read with header=None
        return Grid(list(zip(*columns, strict=True)), range(1, len(table) + 1))
    return Grid([names, *zip(*columns, strict=True)], range(1, len(table) + 2), has_header=True)


def _without_titles(grid: Grid, request: Request) -> Grid:
    head = grid.rows[:SAMPLE]
    usual = Counter(map(len, head[len(head) // 2 :])).most_common(1)[0][0]
    widest, first = max(map(len, head[len(head) // 2 :])), 0
    for row, after in pairwise(head[:_MOST_TITLES]):
        lone = filled(row) == 1 and usual > 1 and not (usual == 2 and is_blank(row[0]))
        prose = len(row) < usual - 1 or (
            len(row) > widest and len(after) < len(row) > filled(row) - 1
        )
        others = {cell for rest in head[first + 1 :] for cell in rest[:2] if isinstance(cell, str)}
        ragged = len(set(map(len, head[first + 1 :]))) > 2
        if not (lone or (prose and not ragged)) or (
            isinstance(row[0], str) and row[0].strip() in others - {""}
        ):
            break
        first += 1
    if first:
        titles = [
            (grid.delimiter or " ").join(map(str, row)).strip(" ,;\t") for row in head[:first]
        ]
        request.notes.append(f"Skipped as a title: {some(titles, 2)}.")
    return grid[first:] if first else grid


def _without_footer(grid: Grid, request: Request) -> Grid:
    """Notes stand alone in their rows, below a gap or with a colon."""
    last = len(grid.rows)
    while last > 2 and filled(grid.rows[last - 1]) == 1 and len(grid.rows) - last < _MOST_TITLES:
        last -= 1
    for k in range(last, len(grid.rows)):
        text = str(next(cell for cell in grid.rows[k] if not is_blank(cell)))
        spaced = grid.lines[k - 1] - grid.lines[k - 2] > 1
        if ": " in text or (grid.lines[k] > grid.lines[k - 1] + 1 and not spaced):
            request.doubt(
                f"Line {grid.lines[k]}, {text[:40]!r}, and any below were skipped as notes."
            )
            return grid[:k]
    return grid


def trimmed(grid: Grid, request: Request) -> Grid:
    """Without empty rows and columns, titles above and notes below."""
    if any(map(is_blank, set(map(str, grid.column(0))) if grid.delimiter else grid.column(0))):
        grid = grid.keeping([k for k, row in enumerate(grid.rows) if not all(map(is_blank, row))])
    if not grid.rows:
        raise request.error("It is empty, so there is no table to read.")
    if not grid.has_header:
        grid = _without_footer(_without_titles(grid, request), request)
    width, first = grid.width, grid.rows[0]
    suspects = [k for k in range(width) if k >= len(first) or is_blank(first[k])]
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
