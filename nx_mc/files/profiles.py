"""What each column of a table is like: its heading, its type, and how its values repeat."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import log
from typing import Any

from nx_mc.files.cells import is_absent, is_number, label, number, truth
from nx_mc.files.dates import are_dates, is_clock
from nx_mc.files.grid import SAMPLE, Grid
from nx_mc.files.headings import Heading, heading
from nx_mc.support.values import spelling

_YEARS = range(1800, 2101)
_LEAST_TIMESTAMP = 10**8  # seconds since 1970, from 1973 on
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d")
_PROBED = 200  # distinct values, from which a type is judged


@dataclass(frozen=True, eq=False)
class Profile:
    """What a sample of the rows says of a column. `cells` has None where a value is absent.

    A column that is made of several, as a genus and an epithet make a name, has those as `parts`.
    """

    place: int
    name: Any
    heading: Heading
    cells: list[Any]
    parts: tuple["Profile", ...] = ()

    @property
    def option(self) -> Any:
        """Name the column as an option would."""
        return [part.name for part in self.parts] if self.parts else self.name

    def read(self, body: Grid) -> list[Any]:
        """Give the column's cells in all rows."""
        if not self.parts:
            return body.column(self.place)
        return _joined([list(map(_key, part.read(body))) for part in self.parts], "")

    @cached_property
    def counts(self) -> Counter[Any]:
        return Counter(cell for cell in self.cells if cell is not None)

    @property
    def filled(self) -> float:
        return self.counts.total() / max(len(self.cells), 1)

    @property
    def is_unique(self) -> bool:
        return len(self.counts) == len(self.cells)

    @property
    def repeats(self) -> bool:
        return len(self.counts) < 0.8 * self.counts.total()

    @cached_property
    def _probe(self) -> list[Any]:
        return [cell for cell, _ in self.counts.most_common(_PROBED)]

    @cached_property
    def number_share(self) -> float:
        numbers = sum(self.counts[cell] for cell in self._probe if is_number(cell))
        return numbers / max(sum(self.counts[cell] for cell in self._probe), 1)

    @cached_property
    def type(self) -> str:
        """One of "empty", "number", "truth", "date", "clock" and "text"."""
        if not self.counts:
            return "empty"
        if all(truth(cell) is not None for cell in self._probe):
            return "truth"
        if self.number_share > 0.9:
            return "number"
        if all(map(is_clock, self._probe)):
            return "clock"
        return "date" if are_dates(self._probe[:20]) else "text"

    @cached_property
    def numbers(self) -> list[float]:
        """The column's numbers in the order of the rows; none unless it is a column of numbers."""
        if self.type != "number":
            return []
        meanings = {cell: number(cell, ".") for cell in self.counts}
        meanings |= {cell: number(cell, ",") for cell, x in meanings.items() if x is None}
        return [x for x in map(meanings.get, self.cells) if x is not None]

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.numbers) and not any(x % 1 for x in self.numbers)

    @property
    def is_binary(self) -> bool:
        return self.type == "truth" or (self.type == "number" and set(self.numbers) <= {0, 1})

    @cached_property
    def zero_share(self) -> float:
        """The share of the cells that are 0 or absent."""
        return 1 - self.filled + self.numbers.count(0) / max(len(self.cells), 1)

    @cached_property
    def is_rising(self) -> bool:
        return len(self.counts) > 2 and bool(self.numbers) and self.numbers == sorted(self.numbers)

    @cached_property
    def numbers_rows(self) -> bool:
        """Whether it runs 0, 1, 2 or 1, 2, 3."""
        head = self.numbers[:50]
        steps = {b - a for a, b in pairwise(head)}
        return self.is_unique and steps == {1} and head[0] in (0, 1)

    @property
    def labels_rows(self) -> bool:
        """Whether it is the unnamed index that R and pandas write, also of a filtered table."""
        is_unnamed = self.name in ("", "column 1", "Unnamed: 0", "index", "level_0", "X", "...1")
        return self.place == 0 and is_unnamed and self.is_whole

    @cached_property
    def are_years(self) -> bool:
        return self.is_whole and all(int(x) in _YEARS for x in self.numbers)

    @cached_property
    def are_timestamps(self) -> bool:
        if all(_COMPACT_DATE.fullmatch(str(cell)) for cell in self._probe):
            return bool(self.numbers)
        return bool(self.numbers) and min(self.numbers) >= _LEAST_TIMESTAMP

    def shared_with(self, other: "Profile") -> int:
        return len(self.counts.keys() & other.counts.keys())

    def pairs_with(self, other: "Profile") -> int:
        return len(set(zip(self.cells, other.cells, strict=True)))

    def follows(self, other: "Profile") -> bool:
        """Whether each value of the other goes with just one of this, beyond what is trivial."""
        values = len(other.counts) + (other.filled < 1)
        return (
            values < len(other.cells) and len(self.counts) > 1 and self.pairs_with(other) == values
        )

    def surprise_if_trait_of(self, end: "Profile") -> float:
        """Give minus the log of the chance that shuffled values were constant for each node.

        It is 0 unless they are. Blank cells are passed over, as a trait may be typed just once.
        """
        rows = [row for row in zip(end.cells, self.cells, strict=True) if None not in row]
        nodes = len({node for node, _ in rows})
        if len(self.counts) < 2 or len(set(rows)) > nodes:
            return 0
        agreement = sum((count / self.counts.total()) ** 2 for count in self.counts.values())
        return -(len(rows) - nodes) * log(agreement)


def _as_part(cell: Any) -> str:
    return cell if isinstance(cell, str) else spelling(cell)  # a year of 2015.0 is "2015"


def _joined(columns: Sequence[Sequence[Any]], absent: Any) -> list[Any]:
    rows = list(zip(*columns, strict=True))
    texts = {row: [_as_part(cell) for cell in row if cell is not None] for row in set(rows)}
    names = {row: " ".join(parts) or absent for row, parts in texts.items()}
    return list(map(names.__getitem__, rows))


def joined(parts: Sequence[Profile]) -> Profile:
    """Make one column of several, with spaces between their cells."""
    if len(parts) == 1:
        return parts[0]
    name = " + ".join(str(part.name) for part in parts)
    cells = _joined([part.cells for part in parts], None)
    place = min(part.place for part in parts)
    # "Plant genus" beside a bare "Species" is headed as "Plant species" would be.
    last = parts[-1].heading
    owner = parts[0].heading.words[:-1] if len(last.words) == 1 else ()
    return Profile(place, name, heading(" ".join([*owner, last.text])), cells, tuple(parts))


def sample_of(body: Grid) -> Grid:
    """The first rows, and some from all over, as a sorted file begins with few nodes."""
    if len(body.rows) <= 2 * SAMPLE:
        return body
    stride = (len(body.rows) - SAMPLE) // SAMPLE
    return body.keeping([*range(SAMPLE), *range(SAMPLE, len(body.rows), stride)])


def _key(cell: Any) -> Any:
    try:
        hash(cell)
    except TypeError:  # a list in a DataFrame
        return str(cell)
    return None if is_absent(cell) else label(cell)


def profiles_of(sample: Grid, names: Sequence[Any]) -> list[Profile]:
    found = []
    for place, name in enumerate(names):
        cells = sample.column(place)
        try:
            keys = {cell: _key(cell) for cell in set(cells)}
            cells = list(map(keys.__getitem__, cells))
        except TypeError:
            cells = list(map(_key, cells))
        found.append(Profile(place, name, heading(name), cells))
    return found
