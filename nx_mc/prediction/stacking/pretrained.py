"""What was learnt on other networks: small neural networks, shipped as plain numbers.

`benchmarks/train_stack.py` makes the files, and `docs/credits.md` names the networks behind them.
"""

from functools import cache
from pathlib import Path

import numpy as np

from nx_mc.prediction.stacking.features import Features
from nx_mc.support.arguments import Array

FOLDER = Path(__file__).parent
_REFERENCE_PAIRS = 1500  # non-links, against which features are standardised within a network
_DIGITS = 8  # kept of the log odds: the last ones depend on how pairs were batched
_LEAST_SPREAD = 0.05
_LIMIT = 8.0  # standard deviations, past which an input counts no further


def squashed(values: Array) -> Array:
    return np.clip(np.arcsinh(values / 2) * 2, -_LIMIT, _LIMIT)


class Inputs:
    """A pair's features, the same standardised within its network, and the network's context."""

    def __init__(self, features: Features) -> None:
        i, j, _ = features.pairs.non_links(_REFERENCE_PAIRS, np.random.default_rng(0), loops=False)
        reference = features(*((i, j) if len(i) else features.pairs.links))
        self.centre, self.spread = reference.mean(axis=0), reference.std(axis=0) + _LEAST_SPREAD
        self.context = features.context()

    def __call__(self, X: Array) -> Array:
        context = np.broadcast_to(self.context, (len(X), len(self.context)))
        return np.hstack([X, squashed((X - self.centre) / self.spread), context])


@cache
def _numbers(path: Path) -> dict[str, Array]:
    with np.load(path) as file:
        return {name: file[name].astype(np.float32) for name in file.files}


def log_odds(inputs: Array, rare: bool) -> Array:
    """The mean over an ensemble. Weights are (members, inputs, outputs), with ReLU between
    layers."""
    numbers = _numbers(FOLDER / ("rare.npz" if rare else "random.npz"))
    # Inputs are held to the range seen in training, so a huge graph is treated as a large one.
    layer = squashed(
        (np.clip(inputs, numbers["low"], numbers["high"]) - numbers["centre"]) / numbers["spread"]
    )
    layer = layer.astype(float)  # so that no pair's score depends on the others asked for
    for depth in range(sum(name.startswith("weights") for name in numbers)):
        layer = np.maximum(layer, 0) if depth else layer
        layer = layer @ numbers[f"weights_{depth}"] + numbers[f"biases_{depth}"][:, None]
    return np.round(layer[..., 0].mean(axis=0), _DIGITS)
