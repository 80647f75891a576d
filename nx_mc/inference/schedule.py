"""How long the search goes on, by the size of the graph and the effort asked for."""

from dataclasses import dataclass, replace
from math import prod
from typing import Literal, TypeAlias, get_args

import numpy as np

from nx_mc.density.likelihood import point_count
from nx_mc.density.prior import mean_degree
from nx_mc.network.pairs import Pairs

Effort: TypeAlias = Literal["quick", "normal", "thorough"]
EFFORTS = get_args(Effort)

_DRAWN_CELLS = 20_000  # logits a step on a small graph, which gets several draws of the traits
_MOST_DRAWS = 4
_LARGE_POINTS = 6000  # from here on, a sampled fit takes a set number of steps
_POINT_STEPS = 900_000  # it gets at least this much work
_LINK_STEPS = 880  # and each node's links are visited this often: sparse graphs settle slowly
_HUGE_POINTS = 100_000  # with more, the steps fall with the fourth root of the size
_STEPS = (48, 320)
_QUICK_STEPS = 16
_WIDE_DEGREE = 12  # large graphs with as many links a node have use for more dimensions


@dataclass(frozen=True)
class Schedule:
    """Lengths are in steps. The search warms up, runs by windows until it converges, and cools."""

    warm_up: int = 80
    window: int = 40
    most_windows: int = 60  # several times what real networks take
    tolerance: float = 0.003  # gain over a window, relative to the objective, that counts as none
    cooling: int = 80  # the rate falls to nothing, which averages the noise away
    rate: float = 0.1
    momentum: float = 0.9
    memory: float = 0.99  # of Adam's squared gradients
    draws: int = 1
    partners: tuple[int, int] = (256, 256)  # sampled for a node: at first, and while cooling
    width: int = 16  # the dimensions that `dim="auto"` starts with
    fixed: bool = False  # it has no windows, and does not wait for convergence
    starts: int = 1
    stretch: float = 1.0  # of the starting positions, which a very short run cannot spread out
    repeatable: bool = False  # neither the seed nor the order of the nodes steers the search


def _even(steps: float) -> int:
    return max(4, 2 * round(steps / 2))


def _fixed(steps: float, partners: tuple[int, int], width: int) -> Schedule:
    """Short runs need a high rate and a short memory."""
    warm_up, cooling = _even(0.4 * steps), _even(0.6 * steps)
    rate = float(np.clip(1.4 / steps**0.5, 0.12, 0.22))
    return Schedule(warm_up, 0, 0, 0, cooling, rate, 0.5, 0.9, 1, partners, width, fixed=True)


def schedule_for(pairs: Pairs, effort: Effort, sampled: bool) -> Schedule:
    points, degree = point_count(pairs), mean_degree(pairs)
    if sampled and points >= _LARGE_POINTS:
        steps = max(
            _POINT_STEPS / points, _LINK_STEPS / degree * min(1, _HUGE_POINTS / points) ** 0.25
        )
        steps, width = np.clip(steps, *_STEPS), 20 if degree >= _WIDE_DEGREE else 16
        if effort == "quick":
            return replace(_fixed(max(steps / 4, _QUICK_STEPS), (64, 96), 16), stretch=1.4)
        return (
            _fixed(steps, (64, 256), width)
            if effort == "normal"
            else _fixed(5 * steps, (256, 512), width)
        )
    draws = 1 if sampled else int(np.clip(_DRAWN_CELLS // prod(pairs.shape), 1, _MOST_DRAWS))
    normal = Schedule(draws=draws, repeatable=not sampled)
    if pairs.terms and not sampled:  # a coefficient settles after the predictions do
        normal = replace(normal, tolerance=0.001, cooling=200)
    if effort == "quick":
        return replace(
            normal,
            warm_up=40,
            window=20,
            tolerance=0.01,
            cooling=40,
            rate=0.15,
            momentum=0.7,
            memory=0.9,
            draws=min(draws, 2),
        )
    if effort == "thorough":
        return replace(normal, tolerance=0.001, cooling=240, partners=(256, 512), starts=5)
    return normal
