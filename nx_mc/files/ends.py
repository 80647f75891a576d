"""Which two columns of a list hold the ends of its links."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import log10

from nx_mc.files.headings import Ends, as_ends, name_food_web
from nx_mc.files.profiles import Profile
from nx_mc.files.request import Request
from nx_mc.files.verdicts import Evidence, Reading, total, verdict

_CONSIDERED = 16  # of the columns, the likeliest by themselves


@dataclass(frozen=True)
class Pair:
    """`sort` is that of `headings.Ends`, or "unknown" for other headings."""

    source: Profile
    target: Profile
    sort: str

    @property
    def is_food_web(self) -> bool:
        return name_food_web(self.source.heading, self.target.heading)


def _alone(column: Profile, named: bool) -> list[Evidence]:
    """Weigh a column as an end, whatever the other is."""
    heading = column.heading
    rows = len(column.cells)
    facts = [
        (column.type in ("empty", "date", "clock"), -9, "holds no names"),
        (column.type == "truth" and len(column.counts) <= 2, -4, "says yes or no"),
        (column.type == "number" and not column.is_whole, -5, "holds fractions"),
        (column.are_years, -3, "holds years"),
        (column.are_timestamps, -1, "may hold times"),
        (len(column.counts) == 1 and rows > 2, -1.5, "has one value"),
        (column.numbers_rows and (heading.is_index or rows > 20), -2, "numbers the rows"),
        (column.filled < 1, -0.5 - 4 * (1 - column.filled), "has gaps"),
    ]
    if named:
        is_number = column.type == "number"
        is_index = heading.is_index and column.is_unique and column.place == 0
        is_measured = heading.is_measurement and is_number and len(heading.text) > 1
        facts += [
            (is_index or column.labels_rows, -3, "labels the rows"),
            (heading.time_part is not None, -5, "is headed as a time"),
            (heading.weight_rank > 0 and column.type != "text", -5, "is headed as a weight"),
            (is_measured, -4, "is headed as a measurement"),
            (heading.is_description, -3, "is headed as a description"),
            (heading.is_context, -1.5, "is headed as a place or a survey"),
            (is_number and not heading.is_id, -0.75, "holds numbers"),
            (heading.is_name and not heading.is_id, 0.75, "is headed as a name"),
        ]
    return [Evidence(points, f"{column.name!r} {fact}") for holds, points, fact in facts if holds]


def _jaccard(a: Profile, b: Profile) -> float:
    shared = a.shared_with(b)
    return shared / max(len(a.counts) + len(b.counts) - shared, 1)


def overlap(a: Profile, b: Profile) -> float:
    """Points for drawing on one set of values. Small whole numbers do that by chance."""
    shared = a.shared_with(b)
    if not shared or max(len(a.counts), len(b.counts)) == 1:
        return 0
    loops = sum(x == y for x, y in zip(a.cells, b.cells, strict=True)) / len(a.cells)
    return 2.5 * _jaccard(a, b) ** 0.5 * (1 + min(log10(shared), 1.5)) * (1 - loops) ** 2


def headed(a: Profile, b: Profile, columns: Sequence[Profile]) -> Ends | None:
    """Read what the headings say, unless they are two of a series, as V1, V2 and V3 are."""
    ends = as_ends(a.heading, b.heading)
    series = a.heading.series
    if ends and series is not None and sum(c.heading.series == series for c in columns) > 2:
        return None
    return ends


def _names_specimens(column: Profile, columns: Sequence[Profile]) -> bool:
    """Tell ids of single specimens, beside a column such as their species."""
    once = sum(count == 1 for count in column.counts.values())
    if not column.heading.is_id or once < 0.8 * len(column.counts):
        return False
    return any(
        other.heading.words[:1] == column.heading.words[:1]
        and other.heading.is_name
        and 1 < len(other.counts) < 0.7 * len(column.counts)
        for other in columns
    )


def _like_times(column: Profile, columns: Sequence[Profile]) -> bool:
    others = [other for other in columns if other is not column and other.type == "number"]
    return column.is_rising and len(others) > 1 and not any(map(column.shared_with, others))


def _from_places(b: Profile, before: list[Profile], named: bool) -> Evidence:
    points = -(0.5 if named else 2.0) * min(len(before), 2) - 0.11 * min(len(before), 8)
    return Evidence(points, f"other columns come before {b.name!r}")


def _from_headings(
    a: Profile, b: Profile, before: list[Profile], columns: Sequence[Profile], named: bool
) -> Iterator[Evidence]:
    if named and (ends := headed(a, b, columns)):
        yield Evidence(ends.strength, f"{a.name!r} and {b.name!r} are usual headings of ends")
    elif before and b.type == "number" and not (named and b.heading.is_id):
        like_weights = f"{b.name!r} stands where weights do"
        if before[-1].place > a.place:
            yield Evidence(-3.5, like_weights)
        elif named or not _like_times(before[-1], columns):
            yield Evidence(-2.5 * (1 - _jaccard(a, b)), like_weights)
    elif not named and (a.type == "number") != (b.type == "number"):
        yield Evidence(-1, f"just one of {a.name!r} and {b.name!r} holds numbers")


def _from_values(
    a: Profile, b: Profile, columns: Sequence[Profile], named: bool
) -> Iterator[Evidence]:
    both = f"{a.name!r} and {b.name!r}"
    rows = len(a.cells)
    yield Evidence(overlap(a, b), f"{both} share names")
    if rows > 5 and (a.follows(b) and b.follows(a)):
        yield Evidence(-4, f"{both} are like an id and its name")
    elif rows > 20 and (a.follows(b) or b.follows(a)):
        yield Evidence(-1.5, f"one of {both} describes the other")
    sameness = min(4, max(0, 2 * log10(rows / a.pairs_with(b) / 10)))
    yield Evidence(-sameness, f"{both} make few distinct pairs")
    if not named and _like_times(a, columns):
        yield Evidence(-2, f"{a.name!r} rises as times do")
    for column in (a, b):
        if named and _names_specimens(column, columns):
            yield Evidence(-3, f"{column.name!r} names single specimens")


def _same_nodes(a: Profile, b: Profile) -> bool:
    """Whether two columns are one, or seem two ways to write it."""
    if a is b:
        return True
    twins = a.pairs_with(b) <= 1.1 * min(len(a.counts), len(b.counts))
    common = set(a.heading.words) & set(b.heading.words)
    return twins and (bool(common) or (a.repeats and len(a.cells) > 20))


def _pair(a: Profile, b: Profile, columns: Sequence[Profile], named: bool) -> Pair:
    ends = headed(a, b, columns) if named else None
    if ends is not None:
        return Pair(b, a, ends.sort) if ends.turned else Pair(a, b, ends.sort)
    numbered = a.heading.text[-1:].isdigit() and a.heading.words[:-1] == b.heading.words[:-1]
    return Pair(a, b, "unknown" if named and not numbered else "plain")


def end_readings(
    columns: Sequence[Profile], named: bool, request: Request, fixed: Profile | None = None
) -> list[Reading[Pair]]:
    """The best first. Those that only spell the best one's nodes otherwise are left out."""
    alone = {column: _alone(column, named) for column in columns}
    points = {column: total(evidence) for column, evidence in alone.items()}
    likely = sorted(columns, key=lambda column: -points[column] - is_paired(column, columns))
    likely = sorted({*likely[:_CONSIDERED], *([fixed] if fixed else [])}, key=lambda c: c.place)
    readings = []
    for a, b in combinations(likely, 2):
        if fixed in (None, a, b):
            pair = _pair(a, b, columns, named)
            before = [c for c in columns if c.place < b.place and c is not a and points[c] > -4]
            evidence = [
                *alone[a],
                *alone[b],
                _from_places(b, before, named),
                *_from_headings(a, b, before, columns, named),
                *_from_values(a, b, columns, named),
            ]
            said = f"with links from {pair.source.name!r} to {pair.target.name!r}"
            option = request.options(source=pair.source.option, target=pair.target.option)
            readings.append(Reading(pair, said, option, evidence))
    readings.sort(key=lambda reading: -reading.points)
    best = readings[0].value
    return readings[:1] + [
        reading
        for reading in readings[1:]
        if not _same_nodes(reading.value.source, best.source)
        or not _same_nodes(reading.value.target, best.target)
    ]


def is_paired(column: Profile, columns: Sequence[Profile]) -> bool:
    return any(as_ends(column.heading, other.heading) for other in columns[:100])


def choose_ends(
    columns: Sequence[Profile],
    named: bool,
    source: Profile | None,
    target: Profile | None,
    request: Request,
) -> Pair:
    """Choose the two ends among the columns without another role.

    The user may have given either.
    """
    if source is None or target is None:
        pair = verdict(end_readings(columns, named, request, source or target), request)
        if source is None and target is None:
            return pair
        other = pair.target if pair.source in (source, target) else pair.source
        source, target = source or other, target or other
    return Pair(source, target, _pair(source, target, columns, named).sort)
