"""The Adam optimiser (Kingma and Ba 2015), for arrays that are too small to compile for."""

import numpy as np

from nx_mc.support.arguments import Array

_TINY = 1e-16


def corrected(rate: float, momentum: float, memory: float, steps: int) -> float:
    """The factor of sum(gradients) / sqrt(sum(squares)), after so many steps of those sums."""
    first = (1 - momentum**steps) / (1 - momentum)
    second = (1 - memory**steps) / (1 - memory)
    return float(rate * second**0.5 / first)


class Adam:
    def __init__(self, values: Array, momentum: float = 0.9, memory: float = 0.99) -> None:
        """`memory` is that of squared gradients: short, as a fit takes few steps."""
        self.values = values
        self.momentum = momentum
        self.memory = memory
        self._first = np.zeros_like(values)
        self._second = np.zeros_like(values)
        self._steps = 0

    def step(self, gradient: Array, rate: float) -> None:
        """Move downhill by about `rate`."""
        self._steps += 1
        self._first = self.momentum * self._first + gradient
        self._second = self.memory * self._second + (gradient * gradient + _TINY)
        rate = corrected(rate, self.momentum, self.memory, self._steps)
        self.values -= rate * self._first / np.sqrt(self._second)

    def take(self, rows: Array) -> None:
        """Carry on with these only."""
        self.values = self.values[rows]
        self._first = self._first[rows]
        self._second = self._second[rows]
