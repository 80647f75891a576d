"""How the variational search goes, by the size of the graph and the effort asked for."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from nx_mc.density.likelihood import point_count
from nx_mc.density.prior import mean_degree
from nx_mc.network.pairs import Pairs

Effort: TypeAlias = Literal["quick", "normal", "thorough"]
EFFORTS = get_args(Effort)

_EFFORT_LENGTHS = {"quick": 0.35, "normal": 1.0, "thorough": 4.0}
_LONGEST = 3.0  # at normal effort
_DENSE_DEGREE = 20  # graphs with fewer links a point settle more slowly
_CHEAP_POINTS = 15_000  # graphs with fewer can afford more steps and partners
_COSTLY_POINTS = 60_000  # graphs with more cool faster, for a thousandth of AUC
_DRAWN_PAIRS = 10_000  # a step on a small graph, which gets several draws of the traits


def _steps(count: float) -> int:
    return max(4, 2 * round(count / 2))


@dataclass(frozen=True)
class Schedule:
    """The search warms up, runs by windows until it gains no more, and cools.

    All follows from its `length`: a short one needs a high rate and a short memory.
    """

    length: float
    draws: int = 1
    partners: tuple[int, int] = (32, 64)  # sampled for a point: at first, and while cooling
    starts: int = 1
    cools_fast: bool = False
    most_windows: int = 200  # many times what real networks take

    @property
    def warm_up(self) -> int:
        return _steps(20 * self.length)

    @property
    def window(self) -> int:
        return _steps(4 * self.length**1.5)

    @property
    def cooling(self) -> int:
        """Steps in which the rate falls to nothing, which averages the noise away."""
        return _steps((36 if self.cools_fast else 52) * self.length**0.5)

    @property
    def tolerance(self) -> float:
        """The gain over a window, relative to the objective, that counts as none."""
        return 0.02 / self.length**2

    @property
    def rate(self) -> float:
        return float(min(0.25 / self.length**0.5, 0.3))

    @property
    def momentum(self) -> float:
        return float(np.clip(1 - 0.5 / self.length**0.5, 0.5, 0.9))

    @property
    def memory(self) -> float:
        """The factor by which Adam keeps its squared gradients."""
        return float(np.clip(1 - 0.3 / self.length, 0.7, 0.99))


def schedule_for(pairs: Pairs, effort: Effort, sampled: bool) -> Schedule:
    room = _CHEAP_POINTS / point_count(pairs)
    length = np.clip(max(_DENSE_DEGREE / mean_degree(pairs), room) ** 0.6, 1, _LONGEST)
    length = float(length) * _EFFORT_LENGTHS[effort]
    partners = 2 ** int(np.clip(np.log2(150 * max(room, 0.5) * _EFFORT_LENGTHS[effort]), 6, 9))
    return Schedule(
        length,
        draws=1 if sampled else int(np.clip(_DRAWN_PAIRS // pairs.size, 1, 4)),
        partners=(partners // 2, partners),
        starts=3 if effort == "thorough" and not sampled else 1,
        cools_fast=effort == "normal" and point_count(pairs) > _COSTLY_POINTS,
    )
