"""What the user said about a file, and what was understood of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

from nx_mc.support.errors import InputError, refuse_above, warn

MOST_NODES = 10_000_000
MOST_CELLS = 100_000_000  # of a table


class TableOptions(TypedDict, total=False):
    """The options of `read_graph` and `from_table` that settle how a table is read."""

    bipartite: bool | None
    attributes: str | Sequence[Any]
    columns: Sequence[Any] | None
    header: bool | None
    decimal: Literal[".", ","] | None


@dataclass
class Request:
    """None is "not given". `notes`, `doubts` and the distinct `weights` fill up as the file is
    read."""

    name: str
    directed: bool | None = None
    layout: str | None = None
    bipartite: bool | None = None
    attributes: Any = ()
    columns: Sequence[Any] | None = None
    header: bool | None = None
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    weights: set[Any] = field(default_factory=set)

    def __post_init__(self) -> None:
        for option in ("directed", "bipartite", "header"):
            if (value := getattr(self, option)) not in (None, True, False):
                raise InputError(f"{option} must be True, False or None, not {value!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        if self.columns is not None and (
            isinstance(self.columns, str) or len(self.columns) not in (2, 3)
        ):
            raise InputError("columns must list the two ends of a link, and may add its weight.")
        if isinstance(self.attributes, str | int):
            self.attributes = [self.attributes]
        self.attributes = list(self.attributes or ())

    def doubt(self, message: str) -> None:
        self.doubts.append(message)
        warn(f"{self.name}: {message}")

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")

    def check_nodes(self, count: int) -> None:
        instead = "Correct its header, or split the network."
        refuse_above(MOST_NODES, count, "nodes", f"Reading {self.name}", instead)

    def check_cells(self, count: int) -> None:
        instead = "List the links, a row each."
        refuse_above(MOST_CELLS, count, "cells", f"Reading {self.name}", instead)


def some(items: Sequence[Any], most: int = 3) -> str:
    """The first few, for a message."""
    more = f" and {len(items) - most:,} more" * (len(items) > most)
    return ", ".join(repr(item)[:60] for item in items[:most]) + more
