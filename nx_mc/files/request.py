"""What the user said about a file, and what was understood of it."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

from nx_mc.support.errors import InputError, InputWarning, MissingExtraError, refuse_above, warn
from nx_mc.support.weight_types import WeightType, check_weight_type

MOST_NODES = 10_000_000
MOST_ROWS = 15_000_000
MOST_CELLS = 100_000_000  # of a table
_FLAGS = {
    "weight": "weight-column",
    "weight_type": "weight-type",
}  # where a flag is not named as its option


class TableOptions(TypedDict, total=False):
    """The options of `read_graph` and `from_table` that settle how a table is read."""

    source: Any
    target: Any
    weight: Any
    weight_type: WeightType | Literal["auto"]
    time: Any
    survey: Any
    bipartite: bool | None
    attributes: str | Sequence[Any]
    columns: Sequence[Any] | None
    header: bool | None
    decimal: Literal[".", ","] | None


@dataclass
class Request:
    """What the user asked of the reader. None is "not given".

    With `command`, the user types flags and not Python. `fitted_weight` is the attribute that they
    fit, and so the weights of a list that has such a column.

    `notes`, `warnings`, the links' `weights` and the headings of those and of the `ends` fill up
    while reading.
    """

    name: str
    directed: bool | None = None
    layout: str | None = None
    bipartite: bool | None = None
    attributes: Any = ()
    columns: Sequence[Any] | None = None
    header: bool | None = None
    decimal: str | None = None
    source: Any = None
    target: Any = None
    weight: Any = None
    weight_type: str | None = None
    time: Any = None
    survey: Any = None
    command: bool = False
    fitted_weight: Any = None
    ends: tuple[Any, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    weight_heading: Any = None
    weights_are_rows: bool = False  # they only count the rows that list each link

    def __post_init__(self) -> None:
        for option in ("directed", "bipartite", "header"):
            if (value := getattr(self, option)) not in (None, True, False):
                raise InputError(f"{option} must be True, False or None, not {value!r}.")
        if self.weight_type is not None:
            check_weight_type(self.weight_type)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        if self.columns is not None and (
            isinstance(self.columns, str) or len(self.columns) not in (2, 3)
        ):
            raise InputError("columns must list the two ends of a link, and may add its weight.")
        for option in ("source", "target", "weight", "time", "survey"):
            value = getattr(self, option)
            if value is True or (value is False and option in ("source", "target")):
                raise InputError(f"{option} takes the name or position of a column, not {value}.")
        if isinstance(self.time, tuple):
            self.time = list(self.time)
        if isinstance(self.attributes, str | int):
            self.attributes = [self.attributes]
        self.attributes = list(self.attributes or ())

    def option(self, name: str) -> str:
        return f"--{_FLAGS.get(name, name)}" if self.command else f"{name}="

    def _flag(self, name: str, value: Any) -> str:
        if name == "directed":
            return "--directed" if value else "--undirected"
        if isinstance(value, bool):
            return self.option(name) if value else self.option(name).replace("--", "--no-")
        text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
        return f"{self.option(name)}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"

    def options(self, **values: Any) -> str:
        """The options as the user would type them."""
        if self.command:
            return " ".join(self._flag(name, value) for name, value in values.items())
        return ", ".join(f"{name}={value!r}" for name, value in values.items())

    def times(self, columns: Sequence[Any]) -> list[Any]:
        """The names that `time` gives. "time" is also the edge attribute that any time goes to."""
        if (
            self.time is None
            or self.time is False
            or (self.time == "time" and "time" not in columns)
        ):
            return []
        if isinstance(self.time, list):
            return self.time
        several = isinstance(self.time, str) and self.time not in columns
        return self.time.split(",") if several else [self.time]

    def column_names(self) -> list[Any]:
        """The columns that the user named for the roles of a list."""
        given = [self.source, self.target, self.weight, self.survey, *self.times([])]
        return [*(self.columns or ()), *(x for x in given if x is not None and x is not False)]

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        warn(f"{self.name}: {message}")

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")

    @contextmanager
    def parsing(self, format: str) -> Iterator[None]:
        """Around a library's reader, as they raise all sorts."""
        try:
            yield
        except (InputError, MissingExtraError, InputWarning, MemoryError):
            raise
        except Exception as error:
            problem = f"It is truncated, or not a valid {format} ({str(error)[:150]})."
            raise self.error(f"{problem} Save it again.") from None

    def check_nodes(self, count: int) -> None:
        instead = "Correct its header, or split the network."
        refuse_above(MOST_NODES, count, "nodes", f"Reading {self.name}", instead)

    def check_rows(self, count: int) -> None:
        instead = "Add up repeated rows first, or build the graph with NetworkX."
        refuse_above(MOST_ROWS, count, "rows", f"Reading {self.name}", instead)

    def check_cells(self, count: int) -> None:
        instead = "List the links, a row each."
        refuse_above(MOST_CELLS, count, "cells", f"Reading {self.name}", instead)


def some(items: Sequence[Any], most: int = 3) -> str:
    """The first few, for a message."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(repr(item)[:60] for item in items[:most]) + more
