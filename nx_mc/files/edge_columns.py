"""Which columns of an edge list hold the ends, the weight and the time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from nx_mc.files import headings
from nx_mc.files.cells import date_readings, is_blank, is_number, label, word
from nx_mc.files.grid import SAMPLE, Grid
from nx_mc.files.request import Request, some
from nx_mc.support.values import days, is_missing

_YEARS = range(1800, 2101)
_LEAST_TIMESTAMP = 10**8  # seconds since 1970, from 1973 on


def _numeric(cells: Sequence[Any], share: float = 0.9) -> bool:
    given = [cell for cell in cells if not is_blank(cell) and not is_missing(cell)]
    return sum(map(is_number, given)) > share * len(given)


def _dated(cells: Sequence[Any]) -> bool:
    given = [label(cell) for cell in cells[:20] if not is_blank(cell) and not is_missing(cell)]
    if all(isinstance(cell, str) for cell in given):
        return bool(given and date_readings(given))
    return all(days(cell) is not None for cell in given)


def are_times(values: Sequence[Any]) -> bool:
    numbers = [value for value in values[:SAMPLE] if type(value) in (int, float)]
    if not numbers:
        return _dated(values)
    return all(x >= _LEAST_TIMESTAMP for x in numbers) or all(x in _YEARS for x in numbers)


@dataclass(frozen=True)
class Columns:
    """`sort` is as in `headings.named_pair`, or "unknown" for other headings."""

    names: list[Any]
    ends: tuple[int, int]
    sort: str
    named: bool
    weight: Any = None  # if the user chose the columns

    def weight_and_time(self, values: dict[Any, list[Any]], request: Request) -> tuple[Any, Any]:
        """The names of those columns, among the typed `values`; None where there is none."""
        numeric = [name for name, own in values.items() if _numeric(own[:SAMPLE])]
        named = [name for name in values if headings.is_weight(name)]
        named.sort(key=lambda name: word(name) != "weight")
        times = sorted(
            filter(headings.is_time, values),
            key=lambda name: (word(name) != "time", not _dated(values[name])),
        )
        times += [
            name
            for name, own in values.items()
            if name not in named and (_dated(own) or (not self.named and are_times(own)))
        ]
        spare = [name for name in numeric if name not in times and not word(name).endswith("id")]
        if not self.named and len(spare) > 1:  # as KONECT has them
            times.append(spare.pop(1))
        weights = [name for name in named if _numeric(values[name][:SAMPLE], 0.5)]
        weights += spare[: len(spare) == 1 or not self.named]
        weight = self.weight if request.columns else next(iter(weights), None)
        if weight is None and spare and not request.columns:
            request.notes.append(f"To take weights from {some(spare)}, name it third in columns=.")
        time = next((name for name in times if name != weight), None)
        for role, name in (("weight", weight), ("time", time)):
            if name not in (None, role):
                request.notes.append(f"The edge attribute {role!r} comes from {name!r}.")
        return weight, time


def _has_header(grid: Grid, request: Request) -> bool:
    if request.header is not None or grid.has_header:
        return request.header is not False
    first, rest = (*grid.rows[0], *[""] * (2 - len(grid.rows[0]))), grid[1:SAMPLE]
    if any(isinstance(name, str) and name in map(label, first) for name in request.columns or ()):
        return True
    numeric = [_numeric(rest.column(k)) or _dated(rest.column(k)) for k in range(len(first))]
    own = [is_number(cell) or _dated([cell]) for cell in first]
    if (
        list(map(str, first)) == list(map(str, range(len(first))))
        and rest.rows
        and not any(numeric[:2])
    ):
        return True  # as pandas numbers columns
    pair = headings.named_pair(first)
    ends = pair[0] if pair else (0, 1)
    if any(
        n and not o and not is_blank(c) and not is_missing(c)
        for n, o, c in zip(numeric, own, first, strict=True)
    ):
        return True
    counts = (
        Counter(label(cell) for k in ends for cell in grid[1:].column(k))
        if not any(own)
        else Counter()
    )
    if any(own) or any(label(first[k]) in counts for k in ends):
        return False
    if pair or is_blank(first[0]) or any(map(headings.is_weight, first[2:])):
        return True
    if any(map(is_blank, first[:2])):
        return False
    alike = headings.are_alike(*first[:2])
    if alike and not any(headings.are_alike(first[0], cell) for cell in rest.column(0)):
        return True
    lonely = sum(all(counts[label(cell)] == 1 for cell in row[:2]) for row in rest.rows)
    verdict = not alike and not lonely and len(rest.rows) > 2
    if rest.rows and not alike:
        request.doubt(
            f"Line {grid.lines[0]}, {some(first[:2])}, was read as"
            f" {'the header' if verdict else 'a link'}. Pass header=True or header=False to say"
            " which it is."
        )
    return verdict


def _commented_header(grid: Grid, width: int) -> list[str] | None:
    for comment in grid.comments[:20]:
        names = comment.split(grid.delimiter if grid.delimiter in list(",;|") else None)
        if len(names) == width and headings.named_pair(names):
            return names
    return None


def _place(name: Any, names: list[Any], request: Request) -> int:
    for k, own in enumerate(names):
        if own == name or word(own) == word(name):
            return k
    if str(name).isdigit() and int(name) < len(names):
        return int(name)
    raise request.error(f"columns= names {name!r}, but the columns are {some(names, 12)}.")


def _usual_ends(names: list[Any], body: Grid, named: bool, request: Request) -> tuple[int, int]:
    """The first two columns that are not row numbers, times or weights."""
    columns = [body[:SAMPLE].column(k) for k in range(len(names))]
    usable = [
        k
        for k in range(len(names))
        if not _dated(columns[k])
        and not (named and (headings.is_time(names[k]) or headings.is_weight(names[k])))
    ]
    if len(usable) > 2 and usable[0] == 0:
        first, second, third = (set(map(str, columns[k])) for k in usable[:3])
        numbered = named and headings.is_index(names[0]) and len(first) == len(columns[0])
        apart = (
            len(second & third) > len(second) / 4
            and len(first & (second | third)) <= len(first) / 20
        )
        if numbered or (
            apart
            and _numeric(columns[0])
            and (not _numeric(columns[1]) or (len(columns[0]) > 50 and min(map(len, first)) > 5))
        ):
            usable.pop(0)
    a, b = usable[:2] if len(usable) > 1 else (0, 1)
    if (
        named
        and sum(not _numeric(columns[k]) for k in usable) > 2
        and not headings.are_alike(names[a], names[b])
    ):
        request.doubt(
            f"Links were read between {names[a]!r} and {names[b]!r}. Pass columns= to choose."
        )
    return a, b


def identify(grid: Grid, request: Request) -> tuple[Columns, Grid]:
    """The columns, and the rows below any header."""
    header: Sequence[Any] | None = grid.rows[0] if _has_header(grid, request) else None
    body = grid if header is None else grid[1:]
    lengths = Counter(map(len, grid.rows[:SAMPLE]))
    width = max(
        2, *(size for size, count in lengths.items() if count >= lengths.most_common(1)[0][1] / 10)
    )
    header = _commented_header(grid, width) if header is None else header
    named = header is not None
    names = (
        [f"column {k + 1}" for k in range(width)] if header is None else list(map(label, header))
    )
    names = [
        f"{name} {k + 1}" if name in names[:k] and name != "" else name
        for k, name in enumerate(names)
    ]
    names += [""] * (2 - len(names))
    pair, weight = headings.named_pair(names) if named else None, None
    if request.columns is not None:
        a, b, *third = (_place(name, names, request) for name in request.columns)
        if len({a, b, *third}) < len(request.columns):
            raise request.error("columns= names one column twice.")
        ends, weight = (a, b), names[third[0]] if third else None
        pair = headings.named_pair([names[a], names[b]])
    else:
        ends = pair[0] if pair else _usual_ends(names, body, named, request)
    plain = not named or headings.are_alike(*(names[k] for k in ends)) or is_number(names[ends[0]])
    if named:
        request.notes.append(f"The ends of links are {names[ends[0]]!r} and {names[ends[1]]!r}.")
    return (
        Columns(names, ends, pair[1] if pair else "plain" if plain else "unknown", named, weight),
        body,
    )
