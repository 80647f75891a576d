"""Loops that Numba compiles on their first call, and keeps on disk."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from nx_mc.support.imports import filters_kept
from nx_mc.support.runtime import is_watched

with filters_kept():
    import numba.extending
    from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])


def cached(compiler: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    """Division by zero gives infinity, as in NumPy."""
    try:
        return compiler(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # no folder for the cache can be written to
        return compiler(error_model="numpy", **options)(function)


def compiled(function: F) -> F:
    """The function as machine code that runs without the interpreter's lock.

    Each set of argument types is compiled anew, so callers keep to one.
    """
    return cast(F, cached(numba.njit, function, nogil=True, no_cfunc_wrapper=True))


def as_input(values: Any, dtype: Any) -> Any:
    """An array of the one type that a kernel is compiled for: Numba tells read-only ones apart."""
    return np.require(values, dtype, ["C", "W", "A"])


def inlined(function: F) -> F:
    """For a function that only compiled code calls."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(error_model="numpy", forceinline=True, **options)(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that writes LLVM code. Its callers leave out the first argument."""
    return numba.extending.intrinsic(function)


class _Notice(event.Listener):
    given = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("nx_mc.")
        if ours and not self.given and is_watched():
            self.given = True
            print("nx_mc is compiling its inner loops. This happens only once.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
