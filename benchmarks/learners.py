"""Learners that never saw a network's family, for benchmarks on the corpus."""

import zlib
from pathlib import Path

from networks import index

from nx_mc.prediction.stacking import pretrained

SHIPPED = pretrained.FOLDER
FOLDS = 5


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
