"""Tables whose rows are a node and its partners. They may be headed id, Pick1, Pick2."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from nx_mc.files.cells import is_absent, is_blank, is_number, label
from nx_mc.files.grid import SAMPLE, Grid
from nx_mc.files.header import named_ends, weigh_header
from nx_mc.files.headings import heading
from nx_mc.files.margins import is_value
from nx_mc.files.profiles import Profile, profiles_of
from nx_mc.files.request import Request
from nx_mc.files.roles import column_names, find_column
from nx_mc.files.verdicts import CLEAR, Evidence, Reading, total, verdict

_WIDEST = 200  # columns that are looked at
_MOST_TITLES = 12
_MOST_OWNERS = 4  # columns that are tried as the names of the rows
_FIRST_ROWS = 20
_PARTNERS = {
    "pick", "friend", "choice", "nomination", "nominee", "nom", "alter", "partner", "contact",
    "neighbour", "neighbor", "tie", "peer", "advisor", "visitor", "prey", "host", "member",
}  # fmt: skip


@dataclass(frozen=True)
class Roster:
    """The places of a headed table's columns. The `others` describe the row's node."""

    owner: int
    partners: list[int]
    others: dict[int, Any]


def _is_ragged(grid: Grid) -> bool:
    """Tell whether rows differ in length, yet hold the same names."""
    head = grid.rows[:SAMPLE]
    rows = [[str(label(cell)) for cell in row[:_WIDEST] if not is_blank(cell)] for row in head]
    rows = [row for row in rows if row]
    lengths = Counter(map(len, rows))
    if grid.has_header or len(lengths) < 2 or max(lengths) < 3:
        return False
    gaps = any(
        any(map(is_blank, row[: len(cells)])) for row, cells in zip(head, rows, strict=False)
    )
    owners = [row[0] for row in rows]
    if gaps or len(set(owners)) < len(owners) or any(len(set(r[1:])) < len(r) - 1 for r in rows):
        return False
    named = {cell for row in rows for cell in row[:2]}
    further = [cell for row in rows for cell in row[2:]]
    if all(map(is_number, further)) and (max(lengths) < 4 or len(set(map(len, rows[1:]))) < 2):
        return False  # weights, or a matrix
    return sum(cell in named for cell in further) >= len(further) / 3


def _series(columns: list[Profile]) -> list[Profile]:
    """Find the longest run of headings such as Friend 1, Friend 2, in their order."""
    counts = Counter(column.heading.series for column in columns if column.heading.series)
    if not counts:
        return []
    stem = max(counts, key=lambda stem: (bool(_PARTNERS & set(stem)), counts[stem]))
    members = [column for column in columns if column.heading.series == stem]
    return sorted(members, key=lambda column: column.heading.words[-1].zfill(9))


def _profiles(grid: Grid) -> list[Profile]:
    return profiles_of(grid[1:SAMPLE], column_names(grid, True)[:_WIDEST])


def _owner(columns: list[Profile], series: list[Profile]) -> Profile | None:
    """Find the column that names the rows as the series names their partners."""
    picks = {str(cell) for column in series for cell in column.counts}
    unique = [column for column in columns if column not in series and column.is_unique]
    return max(unique, key=lambda c: len(picks & set(map(str, c.counts))), default=None)


def _naming_other_rows(columns: list[Profile]) -> list[Profile]:
    """Find the columns of text that name other rows, whatever their headings."""
    texts = [column for column in columns if column.type == "text"]

    def names_rows(column: Profile, owner: Profile) -> bool:
        named = sum(
            cell in owner.counts and cell != name
            for cell, name in zip(column.cells, owner.cells, strict=True)
        )
        return named > column.counts.total() / 2

    owners = [column for column in texts if column.is_unique][:_MOST_OWNERS]
    return max(([c for c in texts if names_rows(c, o)] for o in owners), key=len, default=[])


def _partner_columns(columns: list[Profile]) -> list[Profile]:
    """Find the columns that may hold each row's partners, by their headings or their names."""
    return max(_series(columns), _naming_other_rows(columns), key=len)


def _may_be_roster(grid: Grid) -> bool:
    """Look quickly for numbered headings, or for a row with at least three names."""
    numbered = sum(heading(cell).series is not None for cell in grid.rows[0][:_WIDEST])
    names = (sum(not is_value(cell) for cell in row[:_WIDEST]) for row in grid.rows[1:_FIRST_ROWS])
    return numbered > 1 or any(count > 2 for count in names)


def _for_roster(grid: Grid) -> Iterator[Evidence]:
    """Weigh whether several columns hold each row's partners."""
    if not _may_be_roster(grid):
        return
    columns = _profiles(grid)
    series = _partner_columns(columns)
    owner = _owner(columns, series)
    others = [column.name for column in columns if column not in series]
    is_usual = bool(series and _PARTNERS & series[0].heading.stems)
    is_usual |= series == _naming_other_rows(columns)
    if owner is None or len(series) < 3 - is_usual or named_ends(others) or len(owner.cells) < 2:
        return
    rows = [
        [str(cell) for cell in row if cell is not None]
        for row in zip(*(column.cells for column in series), strict=True)
    ]
    owners = list(map(str, owner.cells))
    picks = [[cell for cell in row if cell != "0" or "0" in owners] for row in rows]
    every = [cell for row in picks for cell in row]
    is_packed = all(row[: len(names)] == names for row, names in zip(rows, picks, strict=True))
    repeats = sum(len({name, *row}) <= len(row) for name, row in zip(owners, picks, strict=True))
    if not every or not is_packed or repeats > len(rows) / 10:
        return
    has_gaps = any(len(row) < len(series) for row in picks)
    if len(series) == 2 and not has_gaps and set(owners).isdisjoint(every):
        return  # the two ends of a link, after its id
    known = set(owners)
    if not any(map(is_value, set(every))):
        yield Evidence(2, "several of its columns hold names")
    elif sum(cell in known for cell in every) > len(every) / 2:
        yield Evidence(0.5, "its numbered columns hold the ids of rows")
        yield Evidence(2 * is_usual, f"{series[0].name!r} is headed as a partner")
        yield Evidence(len(set(every)) > 9, "no row has an id twice")


def from_roster_header(grid: Grid, request: Request) -> Grid:
    """Skip any titles above the header of a roster."""
    for k in range(0 if grid.has_header else min(len(grid.rows), _MOST_TITLES)):
        stems = Counter(heading(cell).series for cell in grid.rows[k][:_WIDEST])
        if any(stem and count > 1 and _PARTNERS & set(stem) for stem, count in stems.items()):
            if k and any(_for_roster(grid[k : k + SAMPLE])):
                request.notes.append(f"Skipped as a title: all above line {grid.lines[k]}.")
                return grid[k:]
            break
    return grid


def lists_partners(grid: Grid, request: Request) -> bool:
    """Tell whether each row is a node and then its partners."""
    if not grid.rows:
        return False
    evidence = list(_for_roster(grid))
    if _is_ragged(grid):
        evidence.append(Evidence(CLEAR, "its rows differ in length"))
    if total(evidence) <= 0:
        return False
    readings = [
        Reading(True, "as each node's partners", request.options(format="adjlist"), evidence),
        Reading(False, "as a matrix", request.options(format="matrix")),
    ]
    return verdict(readings, request)


def _for_header(grid: Grid) -> Iterator[Evidence]:
    first = [str(label(cell)) for cell in grid.rows[0] if not is_blank(cell)]
    below = Counter(str(label(c)) for row in grid.rows[1:] for c in row if not is_absent(c))
    if not below or any(cell in below or is_number(cell) for cell in first):
        yield Evidence(-8, "its cells are names that come again, or numbers")
        return
    if all(map(is_number, list(below)[:SAMPLE])):
        yield Evidence(6, "it has words above numbers")
    stems = {heading(cell).series for cell in list(below)[:SAMPLE]}
    series = Counter(heading(cell).series for cell in first)
    if any(stem and count > 1 and stem not in stems for stem, count in series.items()):
        yield Evidence(4, "it numbers the partners, in words that no node has")
    if len(first) == grid.width and sum(count > 1 for count in below.values()) > len(below) / 2:
        yield Evidence(3, "it is the longest row, and none of its names comes again")
    if len(_naming_other_rows(_profiles(grid))) > 1:
        yield Evidence(4, "the rows below name each other, and nobody in it")
    yield Evidence(-2, "it is like the rows below")


def roster_of(grid: Grid, request: Request) -> Roster | None:
    """Place the columns, if the table has a header."""
    if not weigh_header(grid, _for_header(grid), request):
        return None
    if len(grid.rows) < 2:
        raise request.error("It has a header, but no links below it.", grid.lines[0])
    names = column_names(grid, True)
    columns = profiles_of(grid[1:SAMPLE], names)
    given = [find_column("attributes", name, columns, request) for name in request.attributes]
    free = [column for column in columns if column not in given] or columns
    series = _partner_columns(free)
    if len(series) == len(free):
        series = []
    labels = request.named_columns("row_labels", names)
    if labels:
        owner = find_column("row_labels", labels[0], columns, request)
    else:
        owner = (len(series) > 1 and _owner(free, series)) or free[0]
    partners = [c.place for c in (series if len(series) > 1 else free) if c is not owner]
    others = {c.place: c.name for c in columns if c is not owner and c.place not in partners}
    return Roster(owner.place, [*partners, *range(len(names), grid.width)], others)
