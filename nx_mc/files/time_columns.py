"""The columns of a list that say when its links were seen."""

from collections.abc import Sequence

from nx_mc.files.cells import is_number, word
from nx_mc.files.dates import month_number
from nx_mc.files.profiles import Profile
from nx_mc.files.request import Request, some
from nx_mc.files.verdicts import CLEAR, Evidence, Reading, verdict

PLACE_STEP = 0.11  # by which an earlier column wins among equals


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


def guessed_time(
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
        later = Evidence(-rank * (PLACE_STEP if rival else CLEAR), "that comes first")
        option = request.options(time=names[0] if len(names) == 1 else names)
        readings.append(Reading(parts, f"with times from {some(names)}", option, [later]))
    return verdict(readings, request) if readings else {}


def given_time(columns: list[Profile], request: Request) -> dict[str, Profile]:
    if len(columns) == 1:
        return {"time": columns[0]}
    parts = {_part_of_time(column, True) or "time": column for column in columns}
    if "time" in parts or len(parts) < len(columns):
        raise request.error(
            f"{some([column.name for column in columns])} do not make one time. Name a date and a "
            "clock, or columns headed year, month and day."
        )
    return parts
