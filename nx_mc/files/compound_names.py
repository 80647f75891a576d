"""Names that are split over two columns, and names that merge what another column tells apart."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from nx_mc.files.cells import is_number
from nx_mc.files.headings import Heading, heading
from nx_mc.files.profiles import Profile, joined
from nx_mc.files.request import NameColumn, Request

# The words of the headings of a name's first part, and those of its second.
_PARTS = [
    ({"genus", "gen", "gattung", "genre", "genero"}, {"species", "sp", "epithet", "art", "espece"}),
    ({"first", "given", "forename", "firstname"}, {"last", "family", "surname", "lastname"}),
]
_RANKS = {"genus", "tribe", "family", "order"}
_BARE = re.compile(r"(morpho)?(sp|spp|species)\.?[ _]?\w{0,3}", re.IGNORECASE)
_FILLERS = {"name", "specific"}
_MOST_IDS = 1.25  # for each name; with more, they are ids of specimens or of records


def _head_halves(first: Heading, second: Heading, is_adjacent: bool) -> bool:
    a, b = (set(title.words) - _FILLERS for title in (first, second))
    for first_words, second_words in _PARTS:
        if a & first_words and b & second_words and not a & second_words and not b & first_words:
            return a - first_words == b - second_words or (is_adjacent and not b - second_words)
    return False


def _lack_first_parts(firsts: Sequence[Any], seconds: Sequence[Any]) -> bool:
    rows = {row for row in zip(firsts, seconds, strict=True) if None not in row and "" not in row}
    whole = sum(
        is_number(b) or re.match(rf"{re.escape(str(a)[0])}\S*[ _.]", str(b)) is not None
        for a, b in rows
    )
    return whole < len(rows) / 2


def name_halves(first: Any, second: Any, firsts: Sequence[Any], seconds: Sequence[Any]) -> bool:
    """Tell whether two neighbouring columns, by their headings and cells, are halves of a name."""
    return _head_halves(heading(first), heading(second), True) and _lack_first_parts(
        firsts, seconds
    )


def _are_halves(first: Profile, second: Profile) -> bool:
    is_headed = _head_halves(first.heading, second.heading, second.place == first.place + 1)
    return is_headed and _lack_first_parts(first.cells, second.cells)


def _split_names(columns: Sequence[Profile]) -> Iterator[tuple[Profile, Profile]]:
    first_words = set().union(*(words for words, _ in _PARTS))
    for first in (column for column in columns if column.heading.stems & first_words):
        nearest = sorted(columns, key=lambda column: abs(column.place - first.place - 0.5))
        halves = (c for c in nearest if _are_halves(first, c))
        if (second := next(halves, None)) is not None:
            yield first, second


def with_whole_names(columns: Sequence[Profile]) -> list[Profile]:
    """Replace a genus and an epithet, or a first and a last name, by one column of both."""
    whole = list(columns)
    for first, second in _split_names(columns):
        if first in whole and second in whole:
            whole[whole.index(second)] = joined([first, second])
            whole.remove(first)
    return sorted(whole, key=lambda column: column.place)


def _merged(end: Profile, column: Profile) -> tuple[Any, list[Any]] | None:
    """Find a name of the end that goes with several values of the column."""
    values: dict[Any, dict[Any, None]] = {}
    for name, value in zip(end.cells, column.cells, strict=True):
        if name is not None and value is not None:
            values.setdefault(name, {})[value] = None
    name = max(values, key=lambda name: len(values[name]), default=None)
    return (name, list(values[name])) if name is not None and len(values[name]) > 1 else None


def _is_higher_rank(column: Profile, end: Profile) -> bool:
    """Tell a family, or the like, beside names such as "sp1" that mean nothing without it."""
    is_beside = column.place == end.place - 1 or bool(column.heading.stems & end.heading.stems)
    merged = _merged(end, column) if is_beside and column.heading.stems & _RANKS else None
    return merged is not None and bool(_BARE.fullmatch(str(merged[0])))


def _is_id_of(column: Profile, end: Profile) -> bool:
    own_words = set(column.heading.words) - {"id", "code", "key", "number", "no", "identifier"}
    if not column.heading.is_id or end.heading.is_id or not own_words <= set(end.heading.words):
        return False
    is_beside = bool(own_words) or abs(column.place - end.place) == 1
    has_room = len(column.counts) <= max(_MOST_IDS * len(end.counts), len(end.counts) + 1)
    return is_beside and has_room and end.follows(column)


def merging_columns(
    ends: dict[str, Profile], unused: Sequence[Profile], request: Request
) -> Iterator[NameColumn]:
    """Find the unused columns that tell apart nodes which an end's names would merge."""
    for role, end in ends.items():
        is_guessed = getattr(request, role) is None and request.columns is None
        for column in unused if not end.parts else ():
            is_first_part = _are_halves(column, end) or _is_higher_rank(column, end)
            if not (is_first_part or (is_guessed and _is_id_of(column, end))):
                continue
            if merged := _merged(end, column):
                better = [column.name, end.name] if is_first_part else column.name
                options = {name: other.option for name, other in ends.items()} | {role: better}
                yield NameColumn(column.name, end.name, merged, request.options(**options))
