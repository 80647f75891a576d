"""What the benchmark scripts share: their command line and their Markdown tables."""

import argparse
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def arguments(description: str | None, names: Sequence[str], repeats: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds the networks")
    parser.add_argument("--only", nargs="+", default=list(names), metavar="NAME")
    parser.add_argument("--repeats", type=int, default=repeats)
    parser.add_argument("--jobs", type=int, default=-1)
    return parser.parse_args()


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def figures(values: Iterable[float], digits: int = 3) -> list[str]:
    return [f"{value:.{digits}f}" for value in values]


def timed(work: Callable[..., T], *args: Any, **options: Any) -> tuple[T, float]:
    began = time.perf_counter()
    return work(*args, **options), time.perf_counter() - began
