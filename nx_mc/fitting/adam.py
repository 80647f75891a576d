"""The Adam optimiser (Kingma and Ba 2015), in place on the rows of one array."""

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.runtime import Map, by_rows

_MOMENTUM = 0.9
_MEMORY = 0.99  # of squared gradients; short, as a fit takes only hundreds of steps
_TINY = 1e-16


class Adam:
    def __init__(self, values: Array) -> None:
        self.values = values
        self._first = np.zeros_like(values)
        self._second = np.zeros_like(values)
        self._steps = 0

    def step(self, gradient: Array, rate: float, spread: Map = map) -> None:
        """Move downhill by about `rate`. The gradient array is used up."""
        self._steps += 1
        first_weight = (1 - _MOMENTUM**self._steps) / (1 - _MOMENTUM)
        second_weight = (1 - _MEMORY**self._steps) / (1 - _MEMORY)

        def move(values: Array, first: Array, second: Array, gradient: Array) -> None:
            first *= _MOMENTUM
            first += gradient
            scratch = np.square(gradient, out=gradient)
            scratch += _TINY
            second *= _MEMORY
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
