"""Which two columns of a list hold the ends of its links."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import log10

from nx_mc.files.headings import Ends, as_ends
from nx_mc.files.profiles import Profile
from nx_mc.files.request import Request
from nx_mc.files.verdicts import Reading, verdict

_CONSIDERED = 16  # of the columns, the likeliest by themselves


@dataclass(frozen=True)
class Pair:
    """`sort` is that of `headings.Ends`, or "unknown" for other headings."""

    source: Profile
    target: Profile
    sort: str


def _alone(column: Profile, named: bool) -> float:
    """Points for a column as an end, whatever the other is."""
    heading = column.heading
    rows = len(column.cells)
    against = [
        (column.type in ("empty", "date", "clock"), 9),
        (column.type == "truth" and len(column.counts) <= 2, 4),
        (column.type == "number" and not column.is_whole, 5),
        (column.are_years, 3),
        (column.are_timestamps, 1),
        (len(column.counts) == 1 and rows > 2, 1.5),
        (column.numbers_rows and (heading.is_index or rows > 20), 2),
        (column.filled < 1, 0.5 + 4 * (1 - column.filled)),
    ]
    if named:
        against += [
            (heading.is_index and column.is_unique and column.place == 0, 3),
            (heading.time_part is not None, 5),
            (heading.weight_rank > 0 and column.type != "text", 5),
            (heading.is_measurement and column.type == "number" and len(heading.text) > 1, 4),
            (heading.is_description, 3),
            (heading.is_context, 1.5),
            (column.type == "number" and not heading.is_id, 0.75),
        ]
    is_name = named and heading.is_name and not heading.is_id
    return 0.75 * is_name - sum(points for holds, points in against if holds)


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
    stem = a.heading.words[:-1]
    if ends and a.heading.words[-1].isdigit():
        series = [
            c for c in columns if c.heading.words[:-1] == stem and c.heading.text[-1:].isdigit()
        ]
        if len(series) > 2:
            return None
    return ends


def _like_times(column: Profile, columns: Sequence[Profile]) -> bool:
    others = [other for other in columns if other is not column and other.type == "number"]
    return column.is_rising and len(others) > 1 and not any(map(column.shared_with, others))


def _evidence(a: Profile, b: Profile, columns: Sequence[Profile], named: bool) -> Iterator[float]:
    yield _alone(a, named) + _alone(b, named)
    yield overlap(a, b)
    before = [c for c in columns[: b.place] if c is not a and _alone(c, named) > -4]
    yield -(0.5 if named else 2.0) * min(len(before), 2) - 0.11 * min(len(before), 8)
    if named and (ends := headed(a, b, columns)):
        yield ends.strength
    elif before and b.type == "number" and not (named and b.heading.is_id):  # likelier a weight
        if before[-1].place > a.place:
            yield -3.5
        elif named or not _like_times(before[-1], columns):
            yield -2.5 * (1 - _jaccard(a, b))
    elif not named and (a.type == "number") != (b.type == "number"):
        yield -1
    rows = len(a.cells)
    if rows > 5 and (a.follows(b) and b.follows(a)):  # an id beside its name
        yield -4
    elif rows > 20 and (a.follows(b) or b.follows(a)):
        yield -1.5
    yield -min(4, max(0, 2 * log10(rows / a.pairs_with(b) / 10)))  # hardly any distinct pairs
    if not named and _like_times(a, columns):
        yield -2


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
    likely = sorted(columns, key=lambda column: -_alone(column, named) - is_paired(column, columns))
    likely = sorted({*likely[:_CONSIDERED], *([fixed] if fixed else [])}, key=lambda c: c.place)
    readings = []
    for a, b in combinations(likely, 2):
        if fixed in (None, a, b):
            pair = _pair(a, b, columns, named)
            source, target = pair.source.name, pair.target.name
            said = f"with links from {source!r} to {target!r}"
            option = request.options(source=source, target=target)
            readings.append(Reading(pair, sum(_evidence(a, b, columns, named)), said, option))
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
