"""Which parts the default forecaster uses."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The parts of a forecast.

    One set serves all graphs, and `benchmarks/ablation.py` changes one at a time.
    """

    # The methods of `Learners` that are blended.
    learners: tuple[str, ...] = ("population", "process", "neighbours")
    learns_blend: bool = True  # or else the learners get even shares, and nothing is adjusted
    refits: bool = True  # whether the fit is carried on under the prior that attributes inform
    forest_cells: int = 60_000  # a forest on the links themselves takes seconds beyond this
