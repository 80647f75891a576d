"""The Adam optimiser (Kingma and Ba 2015), in place on one array."""

import numpy as np

from nx_mc.support.arguments import Array

_MOMENTUM = 0.9
_MEMORY = 0.99  # of squared gradients; short, as a fit takes only hundreds of steps
_TINY = 1e-16


class Adam:
    def __init__(self, values: Array) -> None:
        self.values = values
        self._first = np.zeros_like(values)
        self._second = np.zeros_like(values)
        self._steps = 0

    def step(self, gradient: Array, rate: float) -> None:
        """Move downhill by about `rate`. The gradient array is used up."""
        self._steps += 1
        self._first *= _MOMENTUM
        self._first += gradient
        scratch = np.square(gradient, out=gradient)
        scratch += _TINY
        self._second *= _MEMORY
        self._second += scratch
        np.divide(self._first, np.sqrt(self._second, out=scratch), out=scratch)
        first_weight = (1 - _MOMENTUM**self._steps) / (1 - _MOMENTUM)
        second_weight = (1 - _MEMORY**self._steps) / (1 - _MEMORY)
        scratch *= rate * second_weight**0.5 / first_weight
        self.values -= scratch

    def take(self, indices: Array, axis: int) -> None:
        """Carry on with these entries only."""
        self.values = self.values.take(indices, axis)
        self._first = self._first.take(indices, axis)
        self._second = self._second.take(indices, axis)
