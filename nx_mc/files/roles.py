"""The role of each column of a list: given by the user, or weighed from the columns' profiles."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from nx_mc.files.cells import is_blank, is_number, label, word
from nx_mc.files.dates import month_number
from nx_mc.files.ends import Pair, choose_ends, is_paired
from nx_mc.files.grid import SAMPLE, Grid
from nx_mc.files.header import has_header
from nx_mc.files.profiles import Profile, profiles_of, sample_of
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import CLEAR, Reading, verdict

_PLACE_STEP = 0.11  # by which an earlier column wins among equals


@dataclass(frozen=True)
class Roles:
    """`time` maps its parts, as `dates.composed` takes them, to columns; a whole one is "time".

    Rows whose `presence` is false are no links.
    """

    columns: list[Profile]
    named: bool
    ends: Pair
    weight: Profile | None
    presence: Profile | None
    time: dict[str, Profile]
    survey: Profile | None

    @property
    def unused(self) -> list[Profile]:
        used = [self.ends.source, self.ends.target, self.weight, self.presence, self.survey]
        return [column for column in self.columns if column not in (*used, *self.time.values())]


def _names(grid: Grid, named: bool) -> list[Any]:
    if not named:
        lengths = Counter(map(len, grid.rows[:SAMPLE]))
        usual = [size for size, count in lengths.items() if count >= max(lengths.values()) / 10]
        return [f"column {k + 1}" for k in range(max(2, *usual))]
    names: dict[Any, None] = {}
    for place, name in enumerate(map(label, grid.padded(0, 2))):
        name = f"column {place + 1}" if is_blank(name) else name
        names[f"{name} {place + 1}" if name in names else name] = None
    return list(names) + [f"column {k + 1}" for k in range(len(names), len(grid.rows[0]))]


def _find(option: str, name: Any, columns: Sequence[Profile], request: Request) -> Profile:
    """Find a column by its name, however spelt, or by its position from 0."""
    for same in (lambda heading: heading == name, lambda heading: word(heading) == word(name)):
        for column in columns:
            if same(column.name):
                return column
    if str(name).removeprefix("-").isdecimal() and -len(columns) <= int(name) < len(columns):
        return columns[int(name)]
    names = some([column.name for column in columns], 12)
    raise request.error(f"{request.option(option)} names {name!r}, but the columns are {names}.")


def _given(columns: Sequence[Profile], request: Request) -> dict[str, list[Profile]]:
    asked = {role: getattr(request, role) for role in ("source", "target", "weight", "survey")}
    found = {}
    for role, name in zip(asked, request.columns or (), strict=False):
        if asked[role] is not None:
            both = f"{request.option('columns')} or {request.option(role)}"
            raise request.error(f"Pass either {both}, not both.")
        found[role] = [_find("columns", name, columns, request)]
    for role, name in asked.items():
        if name is not None and name is not False:
            found[role] = [_find(role, name, columns, request)]
    fitted = [column for column in columns if column.name == request.fitted_weight]
    if fitted and "weight" not in found and request.weight is None:
        found["weight"] = fitted
    times = request.times([column.name for column in columns])
    if times:
        found["time"] = [_find("time", name, columns, request) for name in times]
    taken = [column for role, chosen in found.items() if role != "survey" for column in chosen]
    if twice := [column for column in taken if taken.count(column) > 1]:
        raise request.error(f"The column {twice[0].name!r} is named twice. Give it one role.")
    return found


def _part_of_time(column: Profile, named: bool) -> str | None:
    """Tell what part of a time a column holds, if both its heading and its values allow that."""
    part = column.heading.time_part if named else None
    if column.type in ("date", "clock"):
        return column.type
    if part == "month" and all(is_number(month_number(cell)) for cell in column.counts):
        return part
    if column.type != "number" or (named and column.heading.weight_rank > 1):
        return None
    if part == "time" and column.are_timestamps and len(str(int(column.numbers[0]))) == 8:
        return "date"
    if part is None and not column.heading.is_known:
        return (
            "time" if column.are_timestamps else "year" if column.are_years and not named else None
        )
    return part


def _whole_times(columns: Sequence[Profile], named: bool) -> list[dict[str, Profile]]:
    """List each way to make one time of the columns, the most exact first."""
    parts: dict[str, list[Profile]] = {}
    for column in columns:
        if part := _part_of_time(column, named):
            parts.setdefault(part, []).append(column)

    def first(*names: str) -> dict[str, Profile]:
        return {name: parts[name][0] for name in names if name in parts}

    clock = first("clock") or (first("hour", "minute") if "hour" in parts else {})
    found = [{"date": column} | clock for column in parts.get("date", [])]
    exact = [{"time": column} for column in parts.get("time", [])]
    exact.sort(key=lambda parts: word(parts["time"].name) != "time")
    calendar = first("year", "month", "day") if "month" in parts else first("year", "day of year")
    if "month" not in parts and "day of year" not in parts:
        calendar |= first("week") or first("day")
    if calendar.keys() & {"day", "day of year"}:
        calendar |= clock
    if calendar and len(calendar) > 2:
        return [*found, calendar, *exact]
    return [
        *found,
        *exact,
        *([calendar] if calendar else []),
        *([] if found or calendar or not clock else [clock]),
    ]


def _time(
    columns: Sequence[Profile], named: bool, konect: bool, request: Request
) -> dict[str, Profile]:
    numeric = [column for column in columns if column.type == "number"]
    if konect:  # a weight, and then a time
        return {"time": numeric[1]} if len(numeric) > 1 else {}
    found = _whole_times(columns, named)
    if not found and not named and len(numeric) > 1:
        return {"time": numeric[0] if numeric[0].place == 0 else numeric[1]}
    if not found and not named and numeric and numeric[0].place == 0 and numeric[0].is_rising:
        return {"time": numeric[0]}
    readings = []
    for rank, parts in enumerate(found):
        names = [column.name for column in parts.values()]
        rival = (
            parts.keys() == found[0].keys()
            and word(some([c.name for c in found[0].values()])) != "time"
        )
        points = -rank * (_PLACE_STEP if rival else CLEAR)
        option = request.options(time=names[0] if len(names) == 1 else names)
        readings.append(Reading(parts, points, f"with times from {some(names)}", option))
    return verdict(readings, request) if readings else {}


def _given_time(columns: list[Profile], request: Request) -> dict[str, Profile]:
    if len(columns) == 1:
        return {"time": columns[0]}
    parts = {_part_of_time(column, True) or "time": column for column in columns}
    if "time" in parts or len(parts) < len(columns):
        raise request.error(
            f"{some([column.name for column in columns])} do not make one time. Name a date and a "
            "clock, or columns headed year, month and day."
        )
    return parts


def _weight_points(
    column: Profile, others: Sequence[Profile], ends: Pair, named: bool, width: int
) -> float | None:
    """Against 0 for having no weights; None if the column cannot be the weights."""
    heading = column.heading
    rank = heading.weight_rank if named else 0
    if column.type not in ("number", "truth") and not (rank and column.number_share > 0.5):
        return None
    describes_end = len(column.cells) > 2 and any(map(column.follows, (ends.source, ends.target)))
    if rank:
        # Among many columns, a vague one with gaps or signs is one more remark on some links.
        remark = 12 * (1 - column.filled) + 3 * (min(column.numbers, default=0) < 0)
        return CLEAR + 2 * rank - 1.0 * describes_end - (remark if rank < 3 and width > 5 else 0)
    if not named:
        return 2 * CLEAR if column.place == ends.target.place + 1 else CLEAR
    is_index = column.numbers_rows and heading.text.startswith("column")
    if (
        (heading.is_known and not (heading.is_extent and width == 3))
        or is_index
        or column.are_years
    ):
        return None
    repeated = ends.source.pairs_with(ends.target) < len(column.cells)
    if width > 3:
        return -0.5 if len(column.counts) > 1 and not is_paired(column, others) else None
    if column.type == "truth":
        return 0.5
    if not repeated and not (describes_end and len(column.cells) > 10):
        return CLEAR
    return 0.5 if column.is_whole and min(column.numbers) >= 0 and not describes_end else -0.5


def _weight(
    columns: Sequence[Profile], ends: Pair, named: bool, width: int, request: Request
) -> Profile | None:
    readings: list[Reading[Profile | None]] = []
    for column in columns:
        if (points := _weight_points(column, columns, ends, named, width)) is not None:
            said = f"with weights from {column.name!r}"
            points -= _PLACE_STEP * min(len(readings), 3)
            readings.append(Reading(column, points, said, request.options(weight=column.name)))
    if len(readings) == 1 and readings[0].points < 0 and width > 3:
        only = readings[0].value
        if only is not None and only.is_whole and min(only.numbers) >= 0:  # the only numbers
            readings[0] = Reading(only, 0.5, readings[0].said, readings[0].option)
    none: Reading[Profile | None] = Reading(
        None, 0, "without weights", request.options(weight=False)
    )
    return verdict([*readings, none], request)


def assign_roles(grid: Grid, konect: bool, request: Request) -> tuple[Roles, Grid]:
    """The roles, and the rows below any header."""
    named = has_header(grid, request)
    body = grid.without_repeated_header(request)[1:] if named else grid
    if not body.rows:
        raise request.error("It has a header, but no links below it.", grid.lines[0])
    columns = profiles_of(sample_of(body), _names(grid, named))
    given = _given(columns, request)
    source, target, weight, survey = (
        given.get(role, [None])[0] for role in ("source", "target", "weight", "survey")
    )
    if konect and source is None and target is None:
        source, target = columns[:2]
    free = [c for c in columns if c not in (weight, survey, *given.get("time", ()))]
    if len(free) < 2:
        raise request.error("Those options leave no two columns for the ends of links.")
    ends = choose_ends(free, named, source, target, request)
    free = [column for column in free if column not in (ends.source, ends.target)]

    time = {}
    if "time" in given:
        time = _given_time(given["time"], request)
    elif request.time is not False:
        time = _time([*([weight] if weight and konect else []), *free], named, konect, request)
    free = [column for column in free if column not in time.values()]
    presence = None
    if request.weight is not False:
        presence = next((c for c in free if c.heading.is_presence and c.is_binary), None)
        if weight is None:
            candidates = [column for column in free if column is not presence]
            weight = _weight(candidates, ends, named, len(columns), request)
    if survey is None and request.survey is None:
        survey = next((column for column in free if column.heading.text == "survey"), None)
    return Roles(columns, named, ends, weight, presence, time, survey), body
