"""How long the search goes on."""

from dataclasses import dataclass
from math import prod

import numpy as np


@dataclass(frozen=True)
class Schedule:
    rate: float = 0.1
    warm_up: int = 80
    window: int = 40
    tolerance: float = 0.003
    cooling: int = 80
    draws: int = 1
    partners: int = 256


def schedule_for(pairs, effort, sampled):
    return Schedule(draws=1 if sampled else int(np.clip(20000 // prod(pairs.shape), 1, 4)))


from typing import Literal

Effort = Literal["quick", "normal", "thorough"]
EFFORTS = ("quick", "normal", "thorough")
