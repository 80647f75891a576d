"""Threads, joblib workers and progress bars."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import chain
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

import joblib
import numpy as np
from threadpoolctl import ThreadpoolController

from nx_mc.support.errors import InputError

T = TypeVar("T")
Map: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]

_SLOW_SECONDS = 2.0  # a bar for anything quicker is only flicker
_LONGEST_RUN = 64  # items a thread takes at once; bounds the results that wait to be summed
_LARGE_BLOCK = 30_000_000
_in_job: ContextVar[bool] = ContextVar("in_job", default=False)
_blas_lock = threading.Lock()
_blas_holders: list[Any] = []


@cache
def _controller(*loaded: bool) -> ThreadpoolController:
    return ThreadpoolController()


def _libraries() -> ThreadpoolController:
    """Looked for again once a module that brings its own threads has been imported."""
    return _controller("scipy.linalg" in sys.modules, "sklearn.ensemble" in sys.modules)


@contextmanager
def serial_libraries() -> Iterator[None]:
    """Hold BLAS and OpenMP to one thread, so that sums have one order and cores one user.

    The BLAS limit is global, so of overlapping calls only the last to leave lifts it.
    """
    with _blas_lock:
        first = _blas_holders[0] if _blas_holders else None
        _blas_holders.append(first or _libraries().select(user_api="blas").limit(limits=1))
    try:
        with _libraries().select(user_api="openmp").limit(limits=1):
            yield
    finally:
        with _blas_lock:
            limit = _blas_holders.pop()
            if not _blas_holders:
                limit.restore_original_limits()


def _check_jobs(n_jobs: Any) -> None:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be None, a positive number or -1 (all), not {n_jobs!r}.")


def _thread_count(n_jobs: int | None) -> int:
    _check_jobs(n_jobs)
    if n_jobs is None:
        nested = _in_job.get() or joblib.parallel.get_active_backend()[0].nesting_level
        return 1 if nested else joblib.cpu_count()
    return n_jobs if n_jobs > 0 else max(1, joblib.cpu_count() + 1 + n_jobs)


@contextmanager
def threads(n_jobs: int | None) -> Iterator[Map]:
    """Give an order-keeping `map` over threads: all cores by default, one in a joblib worker."""
    count = _thread_count(n_jobs)
    # Once glibc has seen a large block freed, it keeps smaller ones for reuse. That spares the
    # many temporary arrays their page faults, which is a fifth of the time of a large fit.
    np.empty(_LARGE_BLOCK, np.uint8)
    with serial_libraries(), ThreadPoolExecutor(count) as pool:

        def parallel_map(work: Callable[[Any], Any], items: Sequence[Any]) -> Iterable[Any]:
            if min(count, len(items)) < 2:
                return map(work, items)
            # A few runs a thread: handing over each small item costs as much as doing it.
            size = min(-(-len(items) // count), _LONGEST_RUN)
            runs = (items[start : start + size] for start in range(0, len(items), size))
            return chain.from_iterable(pool.map(lambda run: list(map(work, run)), runs))

        yield parallel_map


class _NoBar(AbstractContextManager["_NoBar"]):
    def update(self, steps: int = 1) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        pass


@cache
def _bar_class() -> Any:
    """tqdm, without the process-wide lock that fixes multiprocessing's start method."""
    from tqdm import tqdm

    bar: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    return bar


def _can_draw() -> bool:
    return hasattr(sys.stderr, "isatty") and not getattr(sys.stderr, "closed", False)


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    return _can_draw() and ("ipykernel" in sys.modules or sys.stderr.isatty()) and not _in_job.get()


def progress_bar(label: str, total: int | None, progress: bool | None) -> Any:
    """A tqdm bar: always, never, or (None) on a terminal or in a notebook once work is slow."""
    automatic = progress is None
    progress = is_watched() if automatic else progress and _can_draw()
    if not progress:
        return _NoBar()
    delay = _SLOW_SECONDS if automatic else 0
    return _bar_class()(desc=label, total=total, delay=delay, leave=not automatic)


def _job(work: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    token = _in_job.set(True)
    try:
        with serial_libraries():
            return work(*arguments)
    finally:
        _in_job.reset(token)


@contextmanager
def _start_method_kept() -> Iterator[None]:
    """joblib's pools fix multiprocessing's start method, which the user may yet want to choose."""
    undecided = multiprocessing.get_start_method(allow_none=True) is None
    try:
        yield
    finally:
        if undecided:
            multiprocessing.set_start_method(None, force=True)


def run_jobs(
    work: Callable[..., T],
    jobs: Sequence[tuple[Any, ...]],
    label: str,
    n_jobs: int | None,
    progress: bool | None,
    compiled: bool = False,
) -> list[T]:
    """Run independent jobs, one thread each, on the active joblib backend; keep their order.

    Unless the user chose a backend, `compiled` work runs on threads, by default on all cores.
    """
    _check_jobs(n_jobs)
    results = []
    # Libraries are held from this thread, as threadpoolctl may ignore a worker thread's request.
    with _start_method_kept(), serial_libraries(), progress_bar(label, len(jobs), progress) as bar:
        prefer = "threads" if compiled else None
        backend = joblib.parallel.get_active_backend(prefer=prefer)[0]
        if compiled and isinstance(backend, joblib.parallel.ThreadingBackend):
            n_jobs = _thread_count(n_jobs)
        streams = getattr(backend, "supports_return_generator", False)
        results_as = "generator" if streams else "list"
        parallel = joblib.Parallel(n_jobs=n_jobs, prefer=prefer, return_as=results_as)
        for result in parallel(joblib.delayed(_job)(work, job) for job in jobs):
            results.append(result)
            bar.update()
    return results
