"""Loops that Numba compiles on their first call, and keeps on disk."""

import sys
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numpy as np

from nx_mc.support.errors import InputError
from nx_mc.support.imports import filters_kept
from nx_mc.support.runtime import is_watched

with filters_kept():
    import numba.extending
    from numba.core import event
    from numba.core.ccallback import CFunc

    from nx_mc.support.code_cache import CodeCache

F = TypeVar("F", bound=Callable[..., Any])

_IS_DISABLED = numba.config.DISABLE_JIT  # type: ignore[attr-defined]
_AS_NUMPY: dict[str, Any] = {"error_model": "numpy"}  # division by zero gives infinity


def _refuse_to_interpret(*arguments: Any) -> NoReturn:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this call needs vector code that exists only when compiled. "
        "Unset that variable."
    )


def compiled(function: F) -> F:
    """Turn a function into machine code that runs without the interpreter's lock.

    Each set of argument types is compiled anew, so callers keep to one.
    """
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
    kernel: Any = numba.njit(**_AS_NUMPY, **options)(function)
    if not _IS_DISABLED:
        kernel._cache = CodeCache(function)
    return cast(F, kernel)


def callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function at once, for other compiled code to call by its `address`."""
    if _IS_DISABLED:
        _refuse_to_interpret()
    kernel: Any = CFunc(function, (signature.args, signature.return_type), {}, dict(_AS_NUMPY))
    kernel._cache = CodeCache(function)
    kernel.compile()
    return kernel


def as_input(values: Any, dtype: Any) -> Any:
    """An array of the one type that a kernel is compiled for: Numba tells read-only ones apart."""
    is_array = type(values) is np.ndarray
    if is_array and values.dtype == dtype and values.flags.carray:  # np.require is slow to say so
        return values
    return np.require(values, dtype, ["C", "W", "A"])


def inlined(function: F) -> F:
    """Compile a function that only compiled code calls."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, **_AS_NUMPY, **options)(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Declare a function that writes LLVM code. Its callers leave out the first argument."""
    return _refuse_to_interpret if _IS_DISABLED else numba.extending.intrinsic(function)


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
