"""Results as tables, for a terminal and for Jupyter."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from nx_mc.support.imports import extra_library
from nx_mc.support.pickling import Plain

_WIDTH = 100
_INDENT = "    "
HEAD_ROWS = 10  # how much of a long result is shown


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        if 100 <= abs(value) < 1e9:
            return f"{value:,.1f}"
        return f"{value:.4f}" if value == 0 or 1e-3 <= abs(value) < 100 else f"{value:.3g}"
    return str(value)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def chance_in_words(chance: float) -> str:
    """Round a chance, but never to certainty."""
    return ">0.99" if chance > 0.99 else "<0.01" if 0 < chance < 0.01 else f"{chance:.2f}"


def shortened(label: Any, most: int) -> str:
    text = str(label)
    return text if len(text) <= most else text[: most - 3] + "..."


def _markup(text: str) -> str:
    """Escape HTML, and isolate each dollar sign, between which MathJax would typeset."""
    return escape(text).replace("$", "<span>$</span>")


@dataclass(frozen=True)
class Table:
    """A title, rows that share their keys, and notes below.

    In plain text, the cell of the `long_column` stands whole, below the rest of its row.
    """

    title: str
    rows: Sequence[Mapping[str, Any]]
    notes: Sequence[str] = ()
    long_column: str | None = None

    def _grid(self) -> list[list[str]]:
        if not self.rows:
            return []
        return [list(self.rows[0]), *([_cell(v) for v in row.values()] for row in self.rows)]

    def text(self) -> str:
        grid = self._grid()
        columns = []
        for key, *cells in zip(*grid, strict=True):
            if key == self.long_column:
                continue
            width = max(map(len, [key, *cells]))
            words = any(isinstance(row[key], str) for row in self.rows)
            columns.append([c.ljust(width) if words else c.rjust(width) for c in [key, *cells]])
        lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
        if self.long_column is not None:
            for place, row in enumerate(self.rows, 1):
                below = textwrap.fill(row[self.long_column], _WIDTH - len(_INDENT))
                lines[place] += "\n" + textwrap.indent(below, _INDENT)
        return "\n".join(
            [self.title, *lines, *(textwrap.fill(note, _WIDTH) for note in self.notes)]
        )

    def html(self) -> str:
        body = ""
        for number, line in enumerate(self._grid()):
            tag = "td" if number else "th"
            body += "<tr>" + "".join(f"<{tag}>{_markup(c)}</{tag}>" for c in line) + "</tr>"
        notes = "".join(f"<p>{_markup(note)}</p>" for note in self.notes)
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{_markup(self.title)}</strong></p><table>{body}</table>{notes}</div>"
        )


class Tabular(Plain, ABC):
    """A result that shows itself as a table."""

    @abstractmethod
    def _table(self) -> Table: ...

    def _tables(self) -> list[Table]:
        return [self._table()]

    def summary(self) -> str:
        """The result as readable text."""
        return "\n\n".join(table.text() for table in self._tables())

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())


def tables_of(result: Tabular) -> list[Table]:
    """Give the rest of the package the tables that a result prints."""
    return result._tables()


class HasRecords:
    """A result whose `records` are the rows of a table."""

    def to_pandas(self) -> Any:
        """Give the `records` as a table.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        MissingExtraError
            Without pandas.
        """
        pandas = extra_library("pandas", "pandas", "pandas")
        return pandas.DataFrame(self.records)  # type: ignore[attr-defined]


class Listing(HasRecords, list[dict[str, Any]]):
    """A list of dicts that shows itself as a table."""

    def __init__(
        self, rows: Iterable[dict[str, Any]] = (), title: str = "", notes: Sequence[str] = ()
    ) -> None:
        super().__init__(rows)
        self.title = title
        self.notes = list(notes)

    @property
    def records(self) -> list[dict[str, Any]]:
        """The rows as a plain list."""
        return list(self)

    def _table(self) -> Table:
        more = [f"These are the first {2 * HEAD_ROWS} of {len(self):,}."]
        notes = self.notes + more if len(self) > 2 * HEAD_ROWS else self.notes
        return Table(self.title, self[: 2 * HEAD_ROWS], notes)

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()
