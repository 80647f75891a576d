"""Using heavy libraries, which are imported on first use, without leaving a trace."""

import gc
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

_lock = threading.RLock()


@contextmanager
def filters_kept() -> Iterator[None]:
    """Keep the process's warning filters through an import, or a call to scikit-learn.

    Imports add filters, and scikit-learn swaps them in and out, which overlapping threads would
    undo in the wrong order.
    """
    with _lock, warnings.catch_warnings():
        yield


@contextmanager
def collector_paused() -> Iterator[None]:
    """While many objects are made that stay, the garbage collector would only waste time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def extra_library(module: str, library: str, extra: str) -> Any:
    """Import what an extra installs, or say how to get it."""
    try:
        with filters_kept():
            return import_module(module)
    except ImportError:
        from nx_mc.support.errors import MissingExtraError  # which imports NetworkX

        raise MissingExtraError.naming(library, extra) from None
