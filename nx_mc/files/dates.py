"""Dates as any country writes them, and times made of several columns."""

import calendar
import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any

from nx_mc.support.values import days

_DAY_ORDERS = ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y"]
_DATES = [*_DAY_ORDERS, "%d.%m.%Y", "%d.%m.%y", "%Y/%m/%d", "%Y-%m-%d", "%Y.%m.%d", "%d-%b-%Y"]
_DATES += ["%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y"]
_DATES += ["%d%b%Y", "%d/%b/%Y", "%d-%m-%y", "%m-%d-%y", "%d. %m. %Y", "%a, %d %b %Y"]
_MONTHS = ["%Y-%m", "%Y/%m", "%m/%Y", "%m-%Y", "%b %Y", "%B %Y", "%b-%Y", "%Y-%b", "%Y %b"]
_CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p", "%H:%M:%S.%f", "%Hh%M"]
_CLOCK = re.compile(r"\d\d?[:h]\d\d(:\d\d(\.\d+)?)? ?([ap]m)?", re.IGNORECASE)
_MONTH_NUMBERS = {calendar.month_abbr[k].casefold(): k for k in range(1, 13)}
_LONGEST = 50  # characters


def _iso(moment: datetime.datetime) -> str:
    return moment.isoformat().removesuffix("T00:00:00")


def _parsed(text: str, forms: Sequence[str]) -> datetime.datetime | None:
    for form in forms:
        try:
            return datetime.datetime.strptime(text, form)
        except ValueError:
            continue
    return None


def _as_date(text: str, form: str) -> str | None:
    forms = [f"{form} {clock}" for clock in _CLOCKS] if ":" in text else [form]
    return None if (moment := _parsed(text, forms)) is None else _iso(moment)


def date_readings(texts: Sequence[str]) -> list[list[Any]]:
    """List each distinct way in which all these are dates, as ISO text.

    A month is its first day.
    """
    if all(len(text) > 7 and days(text) is not None for text in texts):
        return [list(texts)]
    found: list[list[Any]] = []
    if len(texts[0]) > _LONGEST or not re.search(r"\d\d", texts[0]):
        return found
    for form in (form for form in _DATES + _MONTHS if _as_date(texts[0], form)):
        dates = []
        for text in texts:
            if not (date := _as_date(text, form)):
                break
            dates.append(date)
        else:
            if dates not in found:
                found.append(dates)
    return found


def are_dates(cells: Sequence[Any]) -> bool:
    if all(isinstance(cell, str) for cell in cells):
        return bool(cells and date_readings(cells))
    return all(days(cell) is not None for cell in cells)


def is_clock(cell: Any) -> bool:
    return isinstance(cell, datetime.time) or bool(isinstance(cell, str) and _CLOCK.fullmatch(cell))


def month_number(cell: Any) -> Any:
    return _MONTH_NUMBERS.get(cell[:3].casefold(), cell) if isinstance(cell, str) else cell


def _day(parts: Mapping[str, Any]) -> datetime.datetime:
    if "date" in parts:
        date = parts["date"]
        if isinstance(date, int):  # as in 20240301
            return datetime.datetime.strptime(str(date), "%Y%m%d")
        return datetime.datetime.fromisoformat(str(date))
    year = int(parts["year"])
    year += 0 if year >= 100 else 2000 if year < 69 else 1900
    if "month" in parts:
        return datetime.datetime(year, int(month_number(parts["month"])), int(parts.get("day", 1)))
    if "week" in parts:
        return datetime.datetime(year, 1, 1) + datetime.timedelta(weeks=int(parts["week"]) - 1)
    day = int(parts.get("day of year", parts.get("day", 1)))
    return datetime.datetime(year, 1, 1) + datetime.timedelta(day - 1)


def composed(parts: Mapping[str, Any]) -> Any:
    """Make one time of a "date", or a "year" and its parts, and any "clock", "hour" or "minute".

    It is ISO text or, without a year, a number of days. Raises `ValueError` if there is none such.
    """
    hours = float(parts.get("hour", 0)) + float(parts.get("minute", 0)) / 60
    if "clock" in parts:
        clock = _parsed(str(parts["clock"]).upper().replace("H", "h"), _CLOCKS)
        if clock is None:
            raise ValueError(f"{parts['clock']!r} is no time of day")
        hours = clock.hour + clock.minute / 60 + clock.second / 3600
    if parts.keys() & {"date", "year"}:
        return _iso(_day(parts) + datetime.timedelta(seconds=round(3600 * hours)))
    if "month" in parts:
        return _day({**parts, "year": 2000}).timetuple().tm_yday + hours / 24
    return sum(float(parts.get(day, 0)) for day in ("day", "day of year")) + hours / 24
