"""What the user said about a file, and what was understood of it."""

import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

from nx_mc.support.errors import InputError, InputWarning, MissingExtraError, refuse_above, warn
from nx_mc.support.weight_types import WeightType, check_weight_type

MOST_NODES = 10_000_000
MOST_ROWS = 15_000_000
MOST_CELLS = 100_000_000  # of a table
_FLAGS = {"weight": "weight-column"}  # where a flag is not named as its option
_JOINED_BY_COMMAS = ("source", "target", "time", "survey", "row_labels")  # as flags take lists
_SEPARATORS = {"tab": "\t", r"\t": "\t", "space": " ", "whitespace": " ", r"\s+": " "}


class TableOptions(TypedDict, total=False):
    """The options of `read_graph` and `from_table` that settle how a table is read."""

    source: Any
    target: Any
    weight: Any
    weight_type: WeightType | Literal["auto"]
    time: Any
    survey: Any
    bipartite: bool | None
    attributes: str | Sequence[Any] | Literal[False]
    row_labels: Any
    relation: Any
    na_values: Any
    sep: str | None
    name_sep: str | Literal[False] | None
    columns: Sequence[Any] | None
    header: bool | None
    decimal: Literal[".", ","] | None


@dataclass(frozen=True)
class NameColumn:
    """An unused column that may tell apart the nodes of an end, for the check of the graph.

    `merged` has a name that goes with several of its values, and those. `advice` uses the column.
    """

    heading: Any
    end: Any
    merged: tuple[Any, list[Any]]
    advice: str


def _listed(value: Any) -> list[Any]:
    is_several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return list(value) if is_several else [value]


@dataclass
class Request:
    """What the user asked of the reader. None is "not given".

    With `command`, the user types flags and not Python. `fitted_weight` is the attribute that they
    fit, and so the weights of a list that has such a column.

    The fields from `ends` on fill up while reading. `dropped` counts rows by why they are no links,
    and `renamed` counts names by how they were changed.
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
    row_labels: Any = None
    relation: Any = None
    na_values: Any = None
    sep: str | None = None
    name_sep: str | Literal[False] | None = None
    command: bool = False
    fitted_weight: Any = None
    ends: tuple[Any, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    renamed: Counter[str] = field(default_factory=Counter)
    name_columns: list["NameColumn"] = field(default_factory=list)
    guesses_attributes: bool = True  # unless the user said that no line of a matrix has any
    links: int = 0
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
        for option in ("time", "survey"):
            if isinstance(getattr(self, option), tuple):
                setattr(self, option, list(getattr(self, option)))
        for option in (*_JOINED_BY_COMMAS[:2], "survey", "row_labels", "relation"):
            if isinstance(value := getattr(self, option), list) and not value:
                raise InputError(f"{option} is an empty list. Name at least one, or leave it out.")
        self.guesses_attributes = self.attributes is not False
        is_none = self.attributes is None or self.attributes is False
        self.attributes = [] if is_none else _listed(self.attributes)
        if self.na_values is not None:
            if isinstance(self.na_values, Mapping | bool):
                raise InputError("na_values lists what marks a missing value, as in ['0', '?'].")
            self.na_values = _listed(self.na_values)
        if self.relation is not None:
            self.relation = _listed(self.relation)
        if self.sep is not None:
            if not isinstance(self.sep, str) or not self.sep or set(self.sep) & set('"\r\n'):
                raise InputError(f"sep is the text between cells, such as ';', not {self.sep!r}.")
            self.sep = _SEPARATORS.get(self.sep, self.sep)
        is_mark = isinstance(self.name_sep, str) and self.name_sep != ""
        if not (is_mark or self.name_sep is None or self.name_sep is False):
            raise InputError(
                "name_sep is the text between the names in one cell, such as ';', or False. It "
                f"cannot be {self.name_sep!r}."
            )

    def option(self, name: str) -> str:
        return f"--{_FLAGS.get(name, name).replace('_', '-')}" if self.command else f"{name}="

    def _flag(self, name: str, value: Any) -> str:
        flag = self.option(name)
        if name == "directed":
            return "--directed" if value else "--undirected"
        if isinstance(value, bool):
            return flag if value else flag.replace("--", "--no-")
        texts = list(map(str, _listed(value))) or [""]
        if name in _JOINED_BY_COMMAS:
            texts = [",".join(texts)]
        if name == "sep":
            texts = [{"\t": "tab", " ": "space"}.get(value, value)]
        if any(text.startswith("-") for text in texts):
            return " ".join(f"{flag}={shlex.quote(text)}" for text in texts)
        return f"{flag} {shlex.join(texts)}"

    def options(self, **values: Any) -> str:
        """The options as the user would type them."""
        if self.command:
            return " ".join(self._flag(name, value) for name, value in values.items())
        return ", ".join(f"{name}={value!r}" for name, value in values.items())

    def named_columns(self, option: str, headings: Sequence[Any]) -> list[Any]:
        """List the columns that an option names. Commas part several, unless a heading has them.

        "time" alone is also the edge attribute that any time goes to.
        """
        value = getattr(self, option)
        if value is None or isinstance(value, bool):
            return []
        if isinstance(value, list) or (isinstance(value, tuple) and value not in headings):
            return list(value)
        if not isinstance(value, str) or value in headings:
            return [value]
        if option == value == "time":
            return []
        return list(value.split(",")) if option in _JOINED_BY_COMMAS else [value]

    def column_names(self) -> list[Any]:
        """List the columns that the user named for the roles of a list."""
        roles = "source", "target", "weight", "survey", "time"
        given = [name for role in roles for name in self.named_columns(role, [])]
        return [*(self.columns or ()), *given]

    def refuse(self, option: str, because: str) -> None:
        """Refuse an option, if it was given."""
        if getattr(self, option) is not None:
            raise self.error(f"{because}, so leave out {self.option(option)}.")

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
