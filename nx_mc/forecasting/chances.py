"""Link probabilities between every Gaussian of one set and every one of another."""

import numpy as np

from nx_mc.families import Family
from nx_mc.model.posterior import Gaussians, average_probability
from nx_mc.support.arguments import Array

_RARE = 0.01  # below this, the mean odds are the probability to within a few percent


def exact_chances(a: Gaussians, b: Gaussians, shift: float, family: Family) -> Array:
    """Give the matrix of probabilities, with `shift` added to every linear predictor."""
    i, j = np.indices((len(a.mean), len(b.mean))).reshape(2, -1)
    offsets = np.full(len(i), shift) if shift else None
    return average_probability(family, a, b, i, j, offsets).reshape(len(a.mean), len(b.mean))


def quick_chances(a: Gaussians, b: Gaussians, shift: float, family: Family) -> Array:
    """Exact for likely pairs. For rare ones, the positions of `b` are taken as equally unsure.

    The log of the mean odds is then one matrix product.
    """
    typical = b.variance[:, 1:].mean(axis=0)
    shrink = 1 / (1 + 2 * (a.variance[:, 1:] + typical))
    x = a.mean[:, 1:]
    y = b.mean[:, 1:]
    height = a.mean[:, 0] + a.variance[:, 0] / 2 + (np.log(shrink) / 2 - shrink * x**2).sum(axis=1)
    other = b.mean[:, 0] + b.variance[:, 0] / 2 + shift
    left = np.column_stack([height, np.ones(len(x)), 2 * shrink * x, -shrink]).astype(np.float32)
    right = np.column_stack([np.ones(len(y)), other, y, y**2]).astype(np.float32)
    chances = left @ right.T
    np.exp(np.clip(chances, -60, 0, out=chances), out=chances)
    i, j = np.divmod(np.flatnonzero(chances > _RARE), len(y))
    chances[i, j] = average_probability(family, a, b, i, j, np.full(len(i), shift))
    return chances
