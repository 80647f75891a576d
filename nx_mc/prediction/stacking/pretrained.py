"""What was learnt on other networks: small neural networks, shipped as plain numbers.

`benchmarks/train_stack.py` makes the file, and `docs/credits.md` names the networks behind it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.compiled import as_input, compiled
from nx_mc.support.lanes import LANES, if_above, load, store
from nx_mc.support.pickling import moved_classes

FOLDER = Path(__file__).parent
FILE = "learners.npz"
_LIMIT = 8.0  # standard deviations, past which an input counts no further

__getattr__ = moved_classes(__name__, "Inputs")


def squashed(values: Array) -> Array:
    """Give 2 arcsinh(x / 2), by functions that NumPy has quick versions of."""
    half = np.abs(values) / 2
    return np.copysign(np.minimum(2 * np.log(half + np.sqrt(half * half + 1)), _LIMIT), values)


@compiled
def _layer(X: Array, weights: Array, biases: Array, found: Array) -> None:
    """Fill `found` (rows, outputs) with the ReLU of `X` (rows, inputs) @ `weights` + `biases`.

    The outputs are a multiple of two vectors long. BLAS is avoided, as its last digits depend on
    the other rows. Two rows share each load of the weights.
    """
    inputs, outputs = weights.shape
    for row in range(0, len(X), 2):
        next_row = min(row + 1, len(X) - 1)
        x = X[row]
        y = X[next_row]
        for at in range(0, outputs, 2 * LANES):
            x_left = y_left = load(biases, at)
            x_right = y_right = load(biases, at + LANES)
            for k in range(inputs):
                left = load(weights, k * outputs + at)
                right = load(weights, k * outputs + at + LANES)
                x_left = x_left + left * x[k]
                x_right = x_right + right * x[k]
                y_left = y_left + left * y[k]
                y_right = y_right + right * y[k]
            store(found, row * outputs + at, if_above(x_left, 0, x_left, 0))
            store(found, row * outputs + at + LANES, if_above(x_right, 0, x_right, 0))
            store(found, next_row * outputs + at, if_above(y_left, 0, y_left, 0))
            store(found, next_row * outputs + at + LANES, if_above(y_right, 0, y_right, 0))


@dataclass(frozen=True, eq=False)
class Pretrained:
    """An ensemble of neural networks, with ReLU between their layers.

    Attributes
    ----------
    names : tuple of str
        The features that they take, in order.
    numbers : dict of arrays
        Each input's "low", "high", "centre" and "spread" in training. For the layer at each depth,
        "weights_{depth}" is (members, inputs, outputs), and "biases_{depth}" (members, outputs).
    """

    names: tuple[str, ...]
    numbers: Mapping[str, Array]

    def scaled(self, values: Array) -> Array:
        """Standardise inputs within their range, so that a huge graph counts as a large one."""
        held = np.clip(values, self.numbers["low"], self.numbers["high"])
        return squashed((held - self.numbers["centre"]) / self.numbers["spread"])

    @cached_property
    def _depth(self) -> int:
        return sum(name.startswith("weights") for name in self.numbers) - 1

    def _hidden_layer(self, member: int, depth: int, inputs: Array) -> Array:
        biases = self.numbers[f"biases_{depth}"][member]
        padding = -len(biases) % (2 * LANES)
        weights = np.pad(self.numbers[f"weights_{depth}"][member], [(0, 0), (0, padding)])
        outputs = np.empty((len(inputs), len(biases) + padding), np.float32)
        _layer(inputs, as_input(weights, np.float32), np.pad(biases, (0, padding)), outputs)
        return outputs

    def log_odds(self, features: Columns) -> Array:
        """Give the mean of the members' log odds."""
        inputs = as_input(self.scaled(features.select(self.names).values), np.float32)
        last_weights = self.numbers[f"weights_{self._depth}"][..., 0]
        last_biases = self.numbers[f"biases_{self._depth}"]
        total = np.zeros(len(features))
        for member, weights in enumerate(last_weights):
            layer = inputs
            for depth in range(self._depth):
                layer = self._hidden_layer(member, depth, layer)
            total += (layer[:, : len(weights)] * weights).sum(axis=1) + last_biases[member]
        return total / len(last_weights)


def numbers_in(path: Path) -> dict[str, Array]:
    with np.load(path) as file:
        return {name: file[name].astype(np.float32) for name in file.files if name != "names"}


@cache
def _read(path: Path) -> Pretrained:
    with np.load(path) as file:
        return Pretrained(tuple(file["names"].tolist()), numbers_in(path))


def installed() -> Pretrained:
    return _read(FOLDER / FILE)
