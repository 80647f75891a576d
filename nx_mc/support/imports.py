"""Using heavy libraries, which are imported on first use, without leaving a trace."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.RLock()


@contextmanager
def filters_kept() -> Iterator[None]:
    """Keep the process's warning filters through an import, or a call to scikit-learn.

    Imports add filters, and scikit-learn swaps them in and out, which overlapping threads would
    undo in the wrong order.
    """
    with _lock, warnings.catch_warnings():
        yield
