"""Single cells and columns of them: labels, numbers as any country writes them, and dates."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from nx_mc.files.dates import date_readings
from nx_mc.files.request import Request
from nx_mc.support.values import is_missing, is_null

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
_TRUTH = {"true": True, "false": False}
_YES = ["yes", "y", "t", "present", "+", "ja", "oui", "si", "sí"]
_NO = ["no", "n", "f", "absent", "-", "nein", "non"]
_ANSWERS = _TRUTH | dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
# What programs write in place of a name, beyond what `is_missing` knows.
_NO_NAME = re.compile(
    r"[(<\[](blank|empty|null|none|na|missing|leer|vide)[)>\]]|none|null|n/a|n\.a\.|[-?.]|--|\\n|"
    r"#(n/a|nv|null!|ref!|value!|name\?|div/0!|num!|spill!|calc!)",
    re.IGNORECASE,
)


def label(cell: Any) -> Any:
    """Give a cell without outer spaces and with one spelling for accents, or "" if it is empty."""
    if isinstance(cell, str):
        cell = cell.strip(_SPACES)
        return cell if cell.isascii() else unicodedata.normalize("NFC", cell.replace("\xa0", " "))
    return "" if is_null(cell) else cell


def is_blank(cell: Any) -> bool:
    return not cell.strip(_SPACES) if isinstance(cell, str) else is_null(cell)


def is_absent(cell: Any) -> bool:
    """Whether it is blank, or says in any program's way that there is no value."""
    if not isinstance(cell, str):
        return is_null(cell)
    text = cell.strip(_SPACES)
    return is_missing(text) or bool(_NO_NAME.fullmatch(text))


def truth(cell: Any) -> bool | None:
    """Read a word such as "yes" or "absent". Anything else gives None."""
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    return _ANSWERS.get(cell.strip(_SPACES).casefold()) if isinstance(cell, str) else None


def word(cell: Any) -> str:
    """A heading in lower case, with spaces between its parts."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label(cell)))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _text(cell: str) -> str:
    text = cell.strip(_SPACES)
    return text if text.isascii() else text.translate(_ASCII)


def number(cell: Any, point: str) -> float | None:
    """Read a number with this decimal mark. A cell that is no finite number gives None."""
    if isinstance(cell, str):
        if not _NUMBERS[point].fullmatch(text := _text(cell)):
            return None
        cell = re.sub(rf"[^\deE+\{point}-]", "", text).replace(",", ".")
    elif not isinstance(cell, Real | np.bool_) or isinstance(cell, np.timedelta64):
        return None
    return value if np.isfinite(value := float(cell)) else None


def is_number(cell: Any) -> bool:
    return any(number(cell, point) is not None for point in ".,")


def _marks(cells: Iterable[Any]) -> tuple[dict[str, int], dict[str, list[str]], bool]:
    """The cells that need each decimal mark, those that could use it, and if any needs none."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    votes = {".": 0, ",": 0}
    either = {".": list[str](), ",": list[str]()}
    for text in sorted(text for text in texts if "," in text or "." in text):
        readings = [point for point in ".," if _NUMBERS[point].fullmatch(_text(text))]
        if len(readings) == 1:
            votes[readings[0]] += 1
        elif readings:
            either["," if "," in text else "."].append(text.strip())
    return votes, either, any(text.strip().isdigit() and text.strip() != "0" for text in texts)


def decimal_mark(cells: Iterable[Any], delimiter: str | None, request: Request) -> str:
    """The one that these cells use. Where they could mean either, the user has to say."""
    if request.decimal:
        return request.decimal
    votes, either, whole = _marks(cells)
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if doubtful := either[","] or (whole and delimiter == ";" and either["."]):
        options = " or ".join(request.options(decimal=mark) for mark in ",.")
        raise request.error(
            f"{doubtful[0]!r} is ambiguous: its mark may part decimals or thousands. Say which is "
            f"the decimal mark, with {options}."
        )
    return "."


def mark_of_weights(cells: Iterable[Any], point: str, name: Any, request: Request) -> str:
    """The table's `point`, unless it parts thousands here: who writes 250 does not write 1.500."""
    if request.decimal or point != ".":
        return point
    votes, either, whole = _marks(cells)
    padded = [text for text in either["."] if text.endswith("0")]
    counts = re.search(r"count|visit|\bn\b|num|freq", word(name))
    if any(votes.values()) or not (whole and either["."] and (padded or counts)):
        return point
    other, same = (request.options(decimal=mark) for mark in ".,")
    request.warn(
        f"{(padded or either['.'])[0]!r}, in {name!r}, was read as thousands. If the point marks "
        f"decimals, pass {other}; to confirm, {same}."
    )
    return ","


def plain(value: float) -> float:
    """An int if it is whole."""
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else value


def _numbers(texts: list[str], point: str) -> list[float | None]:
    """Read numbers up to the first text that is none, which gives None."""
    found = []
    for text in texts:
        found.append(number(text, point))
        if found[-1] is None:
            break
    return found


def typed(cells: Sequence[Any], name: Any, point: str, request: Request) -> list[Any]:
    """A column as numbers, truth values or ISO dates if it all reads so; None where missing."""
    if set(map(type, cells)) != {str}:
        texts = [cell for cell in cells if isinstance(cell, str)]
        read = iter(typed(texts, name, point, request) if texts else ())
        return [next(read) if isinstance(c, str) else None if is_null(c) else c for c in cells]
    distinct = list(dict.fromkeys(cells))
    if all(
        text.isascii() and text.isdigit() and (text[0] != "0" or text == "0") and len(text) < 19
        for text in distinct
    ):
        return list(map(int, cells))
    distinct = [text for text in distinct if not (is_missing(text) or is_blank(text))]
    values: list[Any] = list(map(label, distinct))
    numbers = _numbers(values, point)
    if None in numbers:  # a column may have a mark of its own
        numbers = _numbers(values, ".,"[point == "."])
    if None not in numbers:
        if not any(re.fullmatch(r"0\d+", text) for text in values):  # as codes are written
            whole = all(plain(x) is not x for x in numbers)  # type: ignore[arg-type]
            values = list(map(int, numbers)) if whole else numbers  # type: ignore[arg-type]
    elif all(text.casefold() in _TRUTH for text in values):
        values = [_TRUTH[text.casefold()] for text in values]
    elif len(readings := date_readings(values)) == 1:
        values = readings[0]
    elif readings:
        request.warn(
            f"The dates in {name!r}, such as {values[0]!r}, may start with the day or the month, "
            "so they stay text. Write them as 2024-03-01."
        )
    return list(map(dict(zip(distinct, values, strict=True)).get, cells))
