"""The column of a list that holds the weights of its links."""

from collections.abc import Iterator, Sequence

from nx_mc.files.ends import Pair, is_paired
from nx_mc.files.profiles import Profile
from nx_mc.files.request import Request
from nx_mc.files.time_columns import PLACE_STEP
from nx_mc.files.verdicts import CLEAR, Evidence, Reading, total, verdict

NO_CHANCE = 6.0  # a surprise, as minus the log of a chance, beyond which a column is a trait


def _are_counts(column: Profile) -> bool:
    return column.is_whole and min(column.numbers) >= 0


def _describes_end(column: Profile, ends: Pair) -> bool:
    return len(column.cells) > 2 and any(map(column.follows, (ends.source, ends.target)))


def _by_heading(column: Profile, ends: Pair, width: int) -> Iterator[Evidence]:
    name = repr(column.name)
    rank = column.heading.weight_rank
    yield Evidence(CLEAR + 2 * rank, f"{name} is headed as a weight")
    if _describes_end(column, ends):
        yield Evidence(-1, f"{name} is constant for each node")
    if rank < 3 and width > 5:  # among many columns, a vague one may be a remark on some links
        yield Evidence(-12 * (1 - column.filled), f"{name} has gaps")
        yield Evidence(-3 * (min(column.numbers, default=0) < 0), f"{name} has negative values")


def _by_values(
    column: Profile, others: Sequence[Profile], ends: Pair, width: int
) -> Evidence | None:
    """Weigh a column whose heading names no weight."""
    name = repr(column.name)
    heading = column.heading
    if heading.is_relation and column.type == "truth":  # signs, and not whether there is a link
        return None
    has_repeats = ends.source.pairs_with(ends.target) < len(column.cells)
    is_yes_or_no = column.is_binary and len(column.counts) == 2 and not has_repeats
    if (heading.is_known and not (heading.is_extent and width == 3)) or column.are_years:
        is_outcome = is_yes_or_no and not (heading.is_context or heading.time_part)
        return Evidence(-0.5, f"{name} may describe all links") if is_outcome else None
    if width > 3:
        is_possible = len(column.counts) > 1 and not is_paired(column, others)
        return Evidence(-0.5, f"{name} is no usual heading of weights") if is_possible else None
    if column.type == "truth":
        return Evidence(0.5, f"{name} may say which pairs are links")
    describes_end = _describes_end(column, ends)
    if not has_repeats and not (describes_end and len(column.cells) > 10):
        return Evidence(CLEAR, f"{name} has one number for each pair")
    if _are_counts(column) and not describes_end:
        return Evidence(0.5, f"{name} holds whole numbers")
    return Evidence(-0.5, f"{name} is not like counts")


def _evidence(
    column: Profile, others: Sequence[Profile], ends: Pair, named: bool, width: int
) -> list[Evidence]:
    """Weigh a column against having no weights. One that cannot be the weights has no evidence."""
    rank = column.heading.weight_rank if named else 0
    if column.type not in ("number", "truth") and not (rank and column.number_share > 0.5):
        return []
    if named and column.labels_rows:
        return []
    if max(map(column.surprise_if_trait_of, (ends.source, ends.target))) > NO_CHANCE:
        is_in_doubt = not named or column.heading.text in ("weight", "w")
        trait = Evidence(-0.5, f"{column.name!r} is constant for each node of one end")
        return [trait] if is_in_doubt else []
    if rank:
        return list(_by_heading(column, ends, width))
    if not named:
        points = 2 * CLEAR if column.place == ends.target.place + 1 else CLEAR
        return [Evidence(points, f"{column.name!r} follows the ends")]
    found = _by_values(column, others, ends, width)
    return [] if found is None else [found]


def guessed_weight(
    columns: Sequence[Profile], ends: Pair, named: bool, width: int, request: Request
) -> Profile | None:
    evidence = {column: _evidence(column, columns, ends, named, width) for column in columns}
    candidates = [column for column in columns if evidence[column]]
    if len(candidates) == 1 and width > 3:
        only = candidates[0]
        is_free = not only.heading.is_known and not _describes_end(only, ends)
        if total(evidence[only]) < 0 and _are_counts(only) and is_free and not only.is_binary:
            evidence[only].append(Evidence(1, f"only {only.name!r} holds counts"))
    readings: list[Reading[Profile | None]] = [
        Reading(
            column,
            f"with links only where {column.name!r} says so"
            if column.is_binary
            else f"with weights from {column.name!r}",
            request.options(weight=column.name),
            [*evidence[column], Evidence(-PLACE_STEP * min(place, 3), "that comes first")],
        )
        for place, column in enumerate(candidates)
    ]
    readings.append(Reading(None, "without weights", request.options(weight=False)))
    return verdict(readings, request)
