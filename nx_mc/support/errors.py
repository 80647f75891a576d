"""The package's exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import networkx as nx

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]  # with the trailing separator
_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)


class InputError(nx.NetworkXError, ValueError):
    """A graph, attribute or argument that cannot be used as given."""


class TooLargeError(InputError):
    """A request past a stated size limit."""


class StoredFitError(InputError):
    """Stored traits that are absent, outdated, damaged or of a newer format."""

    allows_new_fit = False  # true if there is no fit, or it is of other nodes or links


class UnknownNodeError(InputError, nx.NodeNotFound):  # type: ignore[misc]
    """A node that no survey had, and that has no attributes to forecast it from."""


class MissingExtraError(nx.NetworkXError, ImportError):
    """An optional dependency that is not installed."""

    @classmethod
    def naming(cls, library: str, extra: str) -> "MissingExtraError":
        return cls(
            f"This needs {library}: install the '{extra}' extra, nx_mc[{extra}], "
            f"or run `pip install {library.lower()}`."
        )


class InputWarning(UserWarning):
    """The input was usable, but perhaps not read the way it was meant."""


class ConvergenceWarning(UserWarning):
    """A fit has not converged, or is far from the data."""


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """Collect the messages of this package's warnings, which are issued all the same."""
    messages: list[str] = []
    token = _noted.set(messages)
    try:
        yield messages
    finally:
        _noted.reset(token)


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Issue a warning that points at the first line outside this package."""
    if (noted := _noted.get()) is not None:
        noted.append(message)
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)


def refuse_above(limit: int, size: int, unit: str, what: str, alternative: str) -> None:
    """Raise `TooLargeError` if `size` is past `limit`."""
    if size > limit:
        raise TooLargeError(
            f"{what} is limited to {limit:,} {unit}, and this needs {size:,}. {alternative}"
        )
