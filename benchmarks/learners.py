"""Learners that never saw a network's family, for benchmarks on the corpus."""

import zlib
from pathlib import Path

from networks import index

from nx_mc.prediction.stacking import pretrained
from nx_mc.surveys import settings

SHIPPED = pretrained.FOLDER
SHIPPED_SLOPES = settings.SLOPES_FILE
FOLDS = 5
ABLATED_FEATURES = ("ease",)  # parts of the names of features that a fitted part gives


def usable(folder: Path, name: str) -> bool:
    """Tell whether what ships may be learnt from a network. Unknown terms say no."""
    return index(folder)[name]["terms"] in ("open", "unstated")


def fold_of(corpus: Path, name: str) -> int:
    return zlib.crc32(index(corpus)[name]["family"].encode()) % FOLDS


def use_held_out(learners: Path | None, corpus: Path, name: str) -> None:
    """Make the stack, in this process, use learners that never saw this network's family."""
    if name not in index(corpus):
        pretrained.FOLDER = SHIPPED
    elif learners is None:
        raise SystemExit(
            "The shipped learners saw the corpus. Pass --learners from train_stack.py."
        )
    else:
        pretrained.FOLDER = learners / str(fold_of(corpus, name))


def held_out_slopes(learners: Path, study: str) -> Path:
    return learners / "slopes" / f"without_{study}.json"


def use_held_out_slopes(learners: Path | None, study: str) -> None:
    """Make fits of surveys, in this process, use slopes that never saw this study."""
    if learners is None:
        raise SystemExit("The shipped slopes saw the studies. Pass --learners.")
    settings.SLOPES_FILE = held_out_slopes(learners, study)
