"""Choosing between readings of a table by their points, and saying so when it was close."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from nx_mc.files.request import Request
from nx_mc.support.weight_types import CLEAR

T = TypeVar("T")

_TIE = 0.1


@dataclass(frozen=True)
class Reading(Generic[T]):
    """`said` completes "It was read ...", and `option` is what a user types to get it."""

    value: T
    points: float
    said: str
    option: str


def verdict(
    readings: Sequence[Reading[T]],
    request: Request,
    line: int | None = None,
    *,
    refuses_ties: bool = True,
) -> T:
    """Choose the best reading: in silence if it is clear, and with a warning if it is narrow."""
    best, *rest = sorted(readings, key=lambda reading: -reading.points)
    lead = best.points - rest[0].points if rest else CLEAR
    if lead < _TIE and refuses_ties:
        tied = [best, *(other for other in rest[:3] if best.points - other.points < _TIE)]
        ways = " or ".join(reading.said for reading in tied)
        options = " or ".join(reading.option for reading in tied)
        raise request.error(
            f"The table is ambiguous: it could be read {ways}. Pass {options}.", line
        )
    if lead < CLEAR:
        request.warn(
            f"It was read {best.said}, but could be read {rest[0].said}. For that, pass "
            f"{rest[0].option}; to confirm, {best.option}."
        )
    return best.value
