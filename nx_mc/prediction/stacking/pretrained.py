"""What was learnt on other networks: small neural networks, shipped as plain numbers.

`benchmarks/train_stack.py` makes the file, and `docs/credits.md` names the networks behind it.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from nx_mc.support.arguments import Array

Numbers: TypeAlias = Mapping[str, Array]

FOLDER = Path(__file__).parent
FILE = "learners.npz"
_DIGITS = 8  # kept of the log odds: the last ones depend on how pairs were batched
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
    return np.clip(np.arcsinh(values / 2) * 2, -_LIMIT, _LIMIT)


def scaled_inputs(numbers: Numbers, inputs: Array) -> Array:
    """Held to the range seen in training, so a huge graph is treated as a large one."""
    held = np.clip(inputs, numbers["low"], numbers["high"])
    return squashed((held - numbers["centre"]) / numbers["spread"])


def log_odds(numbers: Numbers, inputs: Array) -> Array:
    """The mean over an ensemble. Weights are (members, inputs, outputs), with ReLU between."""
    layer = scaled_inputs(numbers, inputs).astype(float)  # so no score depends on other pairs
    for depth in range(sum(name.startswith("weights") for name in numbers)):
        layer = np.maximum(layer, 0) if depth else layer
        layer = layer @ numbers[f"weights_{depth}"] + numbers[f"biases_{depth}"][:, None]
    return np.round(layer[..., 0].mean(axis=0), _DIGITS)
