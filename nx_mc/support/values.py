"""Single values as users have them: blanks, dates and durations."""

import datetime
import re
from collections.abc import Hashable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

ROW_WEIGHTS = "row_weights"  # the edge attribute that lists what a link's repeated rows weighed
LARGEST_COUNT = 1e12  # a larger whole number is some measurement, and overflows a fit of counts

# "None" is not here: it is a usual name for a category.
_MISSING = {
    "",
    "NA",
    "na",
    "N/A",
    "n/a",
    "#N/A",
    "<NA>",
    "NaN",
    "nan",
    "NAN",
    "null",
    "NULL",
    "NaT",
}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?")
_ISO_MONTH = re.compile(r"[12]\d{3}-(0[1-9]|1[0-2])")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_DAY = datetime.timedelta(days=1)


def is_null(value: Any) -> bool:
    """Whether this is None, or the NaN, NA or NaT of any library."""
    if isinstance(value, Real | Decimal | np.datetime64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def is_missing(value: Any) -> bool:
    """Tell whether a value `is_null`, or is text that spells that."""
    return value.strip() in _MISSING if isinstance(value, str) else is_null(value)


def days(value: Any) -> float | None:
    """A duration in days, or a date in days since 1970 (UTC if it has no zone); else None."""
    if isinstance(value, str) and _ISO_MONTH.fullmatch(value.strip()):
        value = f"{value.strip()}-01"
    if isinstance(value, str) and _ISO_DATE.fullmatch(value.strip()):
        try:
            value = datetime.datetime.fromisoformat(value.strip())
        except ValueError:
            return None
    if type(value).__name__ == "Period":
        value = value.to_timestamp()
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]") - np.datetime64(0, "us")
    if isinstance(value, np.timedelta64):
        return float(value.astype("timedelta64[us]") / np.timedelta64(1, "D"))
    if isinstance(value, datetime.datetime):
        value = (value if value.tzinfo else value.replace(tzinfo=datetime.UTC)) - _EPOCH
    elif isinstance(value, datetime.date):
        value = value - _EPOCH.date()
    return value / _DAY if isinstance(value, datetime.timedelta) else None


def are_counts(weights: Any) -> bool:
    """Tell whether an array holds whole numbers that could be counts, and not all 1."""
    return bool(1 < weights.max(initial=0) <= LARGEST_COUNT and not np.any(weights % 1))


def is_table(value: Any) -> bool:
    """Whether this is a pandas DataFrame, without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "iloc")


def spelling(label: Any) -> str:
    """Give one spelling for a label: 7, 7.0 and "7" agree, and so do underscores and spaces."""
    if isinstance(label, Real) and float(label).is_integer():
        return str(int(label))  # type: ignore[call-overload]
    if isinstance(label, str) and re.fullmatch(r"\d+\.0", label):
        return label[:-2]
    return " ".join(str(label).replace("_", " ").split())


def side_label(value: Any) -> Hashable:
    """Give one spelling for a value of `bipartite`: 0, "0", 0.0 and False are the same side."""
    if is_null(value):
        return None
    if isinstance(value, str):
        text = value.strip().casefold()
        spelled = {"0": 0, "0.0": 0, "false": 0, "1": 1, "1.0": 1, "true": 1}
        return spelled.get(text, text or None)
    if isinstance(value, Real | np.bool_):
        return float(value)
    return value if isinstance(value, Hashable) else repr(value)
