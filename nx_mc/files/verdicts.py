"""Choosing between readings of a table by their evidence, and saying why when it was close."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from nx_mc.files.request import Request
from nx_mc.support.weight_types import CLEAR

T = TypeVar("T")

_TIE = 0.1


class Evidence(NamedTuple):
    """A fact about the table, as a clause. Its points speak for a reading or, below 0, against."""

    points: float
    fact: str


def total(evidence: Iterable[Evidence]) -> float:
    return sum(points for points, _ in evidence)


@dataclass(frozen=True)
class Reading(Generic[T]):
    """`said` completes "It was read ...", and `option` is what a user types to get it."""

    value: T
    said: str
    option: str
    evidence: Sequence[Evidence] = ()

    @property
    def points(self) -> float:
        return total(self.evidence)

    def described_against(self, rival: "Reading[T]") -> str:
        """Say what the reading is, with the fact that favours it most over its rival."""
        facts = [e for e in self.evidence if e not in rival.evidence]
        facts += [Evidence(-e.points, e.fact) for e in rival.evidence if e not in self.evidence]
        points, fact = max(facts, default=(0, ""))
        return f"{self.said}, as {fact}" if points > 0 else self.said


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
        rival = rest[0]
        request.warn(
            f"It was read {best.described_against(rival)}. It could also be read "
            f"{rival.described_against(best)}. For that, pass {rival.option}; to confirm, "
            f"{best.option}."
        )
    return best.value


def yes_or_no(
    option: str, evidence: Iterable[Evidence], request: Request, *, yes: str, no: str
) -> bool:
    """Settle an option that is True or False. The evidence is for True, and a tie gives False."""
    readings = [
        Reading(False, no, request.options(**{option: False})),
        Reading(True, yes, request.options(**{option: True}), list(evidence)),
    ]
    return verdict(readings, request, refuses_ties=False)
