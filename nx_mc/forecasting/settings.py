"""Which parts the default forecaster uses."""

from dataclasses import dataclass

LEARNERS = ("population", "process", "neighbours")


@dataclass(frozen=True)
class ForecastSettings:
    """The parts of a forecast.

    One set serves all graphs, and `benchmarks/ablation.py` changes one at a time.
    """

    # Which of the `LEARNERS` are blended.
    learners: tuple[str, ...] = LEARNERS
    learns_blend: bool = True  # or else the learners get even shares, and nothing is adjusted
    refits: bool = True  # whether the fit is carried on under the prior that attributes inform
    learns_from_links: bool = True  # or else a new node's known links only reweigh its analogues
