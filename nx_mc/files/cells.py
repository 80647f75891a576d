"""Single cells and columns of them: labels, numbers as any country writes them, and dates."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from nx_mc.files.request import Request
from nx_mc.support.values import days, is_missing, is_null

_SPACES = " \t\n\xa0\u2009\u202f\u200b\ufeff"
_ASCII = {0x2212: "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF0B, 0xFF1A)}  # full width
_GROUPING = "[ '\u2019\xa0\u2009\u202f]"
_NUMBERS = {
    point: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}((\{other}|{_GROUPING})\d{{3}})+)(\{point}\d*)?|\{point}\d+)"
        r"([eE][+-]?\d+)?",
        re.ASCII,
    )
    for point, other in (".,", ",.")
}
_DAY_ORDERS = ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y"]
_DATES = [*_DAY_ORDERS, "%d.%m.%Y", "%d.%m.%y", "%Y/%m/%d", "%Y-%m-%d", "%Y.%m.%d", "%d-%b-%Y"]
_DATES += ["%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"]
_CLOCKS = ["", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"]
_TRUTH = {"true": True, "false": False}


def label(cell: Any) -> Any:
    """Without outer spaces, and with one spelling for accents; "" if the cell is empty."""
    if isinstance(cell, str):
        cell = cell.strip(_SPACES)
        return cell if cell.isascii() else unicodedata.normalize("NFC", cell.replace("\xa0", " "))
    return "" if is_null(cell) else cell


def is_blank(cell: Any) -> bool:
    return not cell.strip(_SPACES) if isinstance(cell, str) else is_null(cell)


def word(cell: Any) -> str:
    """A heading in lower case, with spaces between its parts."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label(cell)))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _text(cell: str) -> str:
    text = cell.strip(_SPACES)
    return text if text.isascii() else text.translate(_ASCII)


def number(cell: Any, point: str) -> float | None:
    """With this decimal mark; None if the cell is no finite number."""
    if isinstance(cell, str):
        if not _NUMBERS[point].fullmatch(text := _text(cell)):
            return None
        cell = re.sub(rf"[^\deE+\{point}-]", "", text).replace(",", ".")
    elif not isinstance(cell, Real | np.bool_) or isinstance(cell, np.timedelta64):
        return None
    return value if np.isfinite(value := float(cell)) else None


def is_number(cell: Any) -> bool:
    return any(number(cell, point) is not None for point in ".,")


def decimal_mark(cells: Iterable[Any], delimiter: str | None, request: Request) -> str:
    """The one that these cells use. Where they could mean either, the user has to say."""
    if request.decimal:
        return request.decimal
    votes, either = {".": 0, ",": 0}, {}
    texts = {cell for cell in cells if isinstance(cell, str)}
    for text in sorted(text for text in texts if "," in text or "." in text):
        readings = [point for point in ".," if _NUMBERS[point].fullmatch(_text(text))]
        if len(readings) == 1:
            votes[readings[0]] += 1
        elif readings:
            either["," if "," in text else "."] = text
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    whole = delimiter == ";" and any(text.strip().isdigit() for text in texts)
    if doubtful := either.get(",") or (whole and either.get(".")):
        raise request.error(
            f"{doubtful!r} is ambiguous: its mark may part decimals or thousands. Say which is the "
            "decimal mark, with decimal=',' or decimal='.'."
        )
    return "."


def plain(value: float) -> float:
    """An int if it is whole."""
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else value


def _parsed(text: str, form: str) -> str | None:
    for clock in _CLOCKS if ":" in text else _CLOCKS[:1]:
        try:
            return (
                datetime.datetime.strptime(text, form + clock).isoformat().removesuffix("T00:00:00")
            )
        except ValueError:
            continue
    return None


def date_readings(texts: Sequence[str]) -> list[list[Any]]:
    """Each distinct way in which all these are dates, as ISO text."""
    if all(days(text) is not None for text in texts):
        return [list(texts)]
    found: list[list[Any]] = []
    for form in (form for form in _DATES if _parsed(texts[0], form)):
        dates = [_parsed(text, form) for text in texts]
        if all(dates) and dates not in found:
            found.append(dates)
    return found


def typed(cells: Sequence[Any], name: Any, point: str, request: Request) -> list[Any]:
    """A column as numbers, truth values or ISO dates if it all reads so; None where missing."""
    if set(map(type, cells)) != {str}:
        texts = [cell for cell in cells if isinstance(cell, str)]
        read = iter(typed(texts, name, point, request) if texts else ())
        return [next(read) if isinstance(c, str) else None if is_null(c) else c for c in cells]
    distinct = list(dict.fromkeys(cells))
    if all(
        text.isascii() and text.isdigit() and text[0] != "0" and len(text) < 19 for text in distinct
    ):
        return list(map(int, cells))
    distinct = [text for text in distinct if not (is_missing(text) or is_blank(text))]
    values: list[Any] = list(map(label, distinct))
    numbers = [number(text, point) for text in values]
    if None in numbers:  # a column may have a mark of its own
        numbers = [number(text, ".,"[point == "."]) for text in values]
    if None not in numbers:
        if not any(re.fullmatch(r"0\d+", text) for text in values):  # as codes are written
            whole = all(plain(x) is not x for x in numbers)  # type: ignore[arg-type]
            values = list(map(int, numbers)) if whole else numbers  # type: ignore[arg-type]
    elif all(text.casefold() in _TRUTH for text in values):
        values = [_TRUTH[text.casefold()] for text in values]
    elif len(readings := date_readings(values)) == 1:
        values = readings[0]
    elif readings:
        request.doubt(
            f"The dates in {name!r}, such as {values[0]!r}, may start with the day or the month, "
            "so they stay text. Write them as 2024-03-01."
        )
    return list(map(dict(zip(distinct, values, strict=True)).get, cells))
