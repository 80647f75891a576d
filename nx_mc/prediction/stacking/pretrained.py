"""What was learnt on other networks: small neural networks, shipped as plain numbers.

`benchmarks/train_stack.py` makes the file, and `docs/credits.md` names the networks behind it.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.compiled import as_input, compiled
from nx_mc.support.lanes import LANES, if_above, load, store

Numbers: TypeAlias = Mapping[str, Array]

FOLDER = Path(__file__).parent
FILE = "learners.npz"
_LIMIT = 8.0  # standard deviations, past which an input counts no further


class Inputs:
    """Pickles of release 0.2 hold one, with the `centre` and `spread` of its graph's features."""


@cache
def numbers_in(path: Path) -> Numbers:
    with np.load(path) as file:
        return {name: file[name].astype(np.float32) for name in file.files}


def installed() -> Numbers:
    return numbers_in(FOLDER / FILE)


def squashed(values: Array) -> Array:
    """2 arcsinh(x / 2), by functions that NumPy has quick versions of."""
    half = np.abs(values) / 2
    return np.copysign(np.minimum(2 * np.log(half + np.sqrt(half * half + 1)), _LIMIT), values)


def scaled_inputs(numbers: Numbers, inputs: Array) -> Array:
    """Held to the range seen in training, so a huge graph is treated as a large one."""
    held = np.clip(inputs, numbers["low"], numbers["high"])
    return squashed((held - numbers["centre"]) / numbers["spread"])


@compiled
def _layer(X: Array, weights: Array, biases: Array, found: Array) -> None:
    """Not by BLAS, whose last digits depend on the other rows. Two rows share each load."""
    inputs, outputs = weights.shape
    for row in range(0, len(X), 2):
        other = min(row + 1, len(X) - 1)
        x, y = X[row], X[other]
        for at in range(0, outputs, 2 * LANES):
            a, b = load(biases, at), load(biases, at + LANES)
            c, d = a, b
            for k in range(inputs):
                left, right = (
                    load(weights, k * outputs + at),
                    load(weights, k * outputs + at + LANES),
                )
                a, b = a + left * x[k], b + right * x[k]
                c, d = c + left * y[k], d + right * y[k]
            store(found, row * outputs + at, if_above(a, 0, a, 0))
            store(found, row * outputs + at + LANES, if_above(b, 0, b, 0))
            store(found, other * outputs + at, if_above(c, 0, c, 0))
            store(found, other * outputs + at + LANES, if_above(d, 0, d, 0))


def log_odds(numbers: Numbers, inputs: Array) -> Array:
    """The mean over an ensemble. Weights are (members, inputs, outputs), with ReLU between."""
    scaled = as_input(scaled_inputs(numbers, inputs), np.float32)
    last = sum(name.startswith("weights") for name in numbers) - 1
    total = np.zeros(len(inputs))
    for member, head in enumerate(numbers[f"weights_{last}"]):
        layer = scaled
        for depth in range(last):
            weights, biases = (numbers[f"{part}_{depth}"][member] for part in ("weights", "biases"))
            missing = -len(biases) % (2 * LANES)
            weights, biases = np.pad(weights, [(0, 0), (0, missing)]), np.pad(biases, (0, missing))
            found = np.empty((len(layer), len(biases)), np.float32)
            _layer(layer, as_input(weights, np.float32), biases, found)
            layer = found
        total += (layer[:, : len(head)] * head[:, 0]).sum(axis=1) + numbers[f"biases_{last}"][
            member
        ]
    return total / (member + 1)
