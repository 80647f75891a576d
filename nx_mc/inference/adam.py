"""The Adam optimiser (Kingma and Ba 2015), in place on the rows of one array."""

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.runtime import Map, by_rows

_TINY = 1e-16


class Adam:
    def __init__(self, values: Array, momentum: float = 0.9, memory: float = 0.99) -> None:
        """`memory` is that of squared gradients: short, as a fit takes few steps."""
        self.values, self.momentum, self.memory = values, momentum, memory
        self._first = np.zeros_like(values)
        self._second = np.zeros_like(values)
        self._steps = 0

    def step(self, gradient: Array, rate: float, spread: Map = map) -> None:
        """Move downhill by about `rate`. The gradient array is used up."""
        self._steps += 1
        first_weight = (1 - self.momentum**self._steps) / (1 - self.momentum)
        second_weight = (1 - self.memory**self._steps) / (1 - self.memory)

        def move(values: Array, first: Array, second: Array, gradient: Array) -> None:
            first *= self.momentum
            first += gradient
            scratch = np.square(gradient, out=gradient)
            scratch += _TINY
            second *= self.memory
            second += scratch
            np.divide(first, np.sqrt(second, out=scratch), out=scratch)
            scratch *= rate * second_weight**0.5 / first_weight
            values -= scratch

        by_rows(spread, move, self.values, self._first, self._second, gradient)

    def take(self, indices: Array, axis: int) -> None:
        """Carry on with these entries only."""
        self.values = self.values.take(indices, axis)
        self._first = self._first.take(indices, axis)
        self._second = self._second.take(indices, axis)
