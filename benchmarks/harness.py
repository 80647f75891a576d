"""What the benchmark scripts share: their command line and their Markdown tables."""

import argparse
import json
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def arguments(description: str | None, names: Sequence[str], repeats: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds the networks")
    parser.add_argument("--only", nargs="+", default=list(names), metavar="NAME")
    parser.add_argument("--repeats", type=int, default=repeats)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--save", type=Path, help="write the raw results to this JSON file")
    parser.add_argument("--against", type=Path, help="the saved results of another release")
    parser.add_argument("--learners", type=Path, help="held-out learners from train_stack.py")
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


def save(path: Path | None, results: Any) -> None:
    if path is not None:
        path.write_text(json.dumps(results))


def saved(path: Path | None) -> Any:
    return {} if path is None else json.loads(path.read_text())


def gain(differences: Any, digits: int = 3) -> str:
    """The mean of paired differences, with its standard error."""
    values = np.asarray(differences, dtype=float)
    mean = f"{values.mean():+.{digits}f}"
    if len(values) == 1:
        return mean
    return f"{mean} ± {values.std(ddof=1) / len(values) ** 0.5:.{digits}f}"
