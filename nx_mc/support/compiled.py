"""Loops that Numba compiles on their first call, and keeps on disk."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

from nx_mc.support.imports import filters_kept

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """The function as machine code that runs without the interpreter's lock.

    Numba is imported at the first call. Division by zero gives infinity, as in NumPy.
    """

    @cache
    def dispatcher() -> Any:
        with filters_kept():
            from numba import njit
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # no folder for the cache can be written to
            return njit(**options)(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return dispatcher()(*arguments)

    return cast(F, call)
