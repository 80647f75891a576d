"""The constants by which a fit of surveys learns."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

SLOPES_FILE = Path(__file__).with_name("slopes.json")


def _shipped_slopes() -> dict[str, float]:
    return dict(json.loads(SLOPES_FILE.read_text("utf-8")))


@dataclass(frozen=True)
class Settings:
    """The constants of a fit of surveys.

    One set serves all studies, and `benchmarks/ablation.py` changes one at a time.
    """

    folds: int = 4  # quick fits, of which each leaves out some surveys
    most_surveys: int = 150  # that give examples
    hiding_rounds: int = 5  # each link of a survey is hidden in one of them
    new_ridge: float = 10.0  # of the regression for a new survey
    missed_ridge: float = 10.0  # of that for the links missed in a survey
    most_clumping: float = 0.5
    # For the links that more surveys would find, a slope for each reason. One study has too few
    # surveys to learn those, so `benchmarks/train_surveys.py` learns them from published ones.
    slopes: Mapping[str, float] = field(default_factory=_shipped_slopes)
