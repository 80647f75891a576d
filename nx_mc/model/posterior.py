"""The linear predictor, and its averages over independent Gaussian traits."""

from dataclasses import dataclass
from math import log

import numpy as np

from nx_mc.families.family import Family, Tilted
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.compiled import as_input, compiled
from nx_mc.support.pickling import Plain

_PAIRS = 2**13  # at a time, to stay in cache
_LEAST_PROBABILITY = 1e-12


def linear_predictor(sources: Array, targets: Array) -> Array:
    """The log odds, or the log of the mean count, before any terms.

    Along their last axis, traits are a centrality and then a position.
    """
    distance = np.square(sources[..., 1:] - targets[..., 1:]).sum(axis=-1)
    return sources[..., 0] + targets[..., 0] - distance


def all_predictors(sources: Array, targets: Array) -> Array:
    """`linear_predictor` of every source with every target, as one matrix product."""
    a, b = (linear_predictor(end, 0 * end[..., :1, :]) for end in (sources, targets))
    return a[..., None] + b[..., None, :] + 2 * sources[..., 1:] @ targets[..., 1:].swapaxes(-1, -2)


@dataclass(frozen=True, eq=False)
class Gaussians(Plain):
    """The traits of a set of nodes, a row each."""

    mean: Array
    variance: Array

    def __getitem__(self, rows: Array | slice) -> "Gaussians":
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":  # several times quicker
            return Gaussians(self.mean.take(rows, axis=0), self.variance.take(rows, axis=0))
        return Gaussians(self.mean[rows], self.variance[rows])

    def mirrored(self, signs: Array) -> "Gaussians":
        """Give the traits as partners see them, where opposites attract."""
        return (
            self if np.all(signs > 0) else Gaussians(self.mean * np.append(1, signs), self.variance)
        )

    def expected(self) -> Array:
        """Certain traits that give the same mean predictor: uncertainty adds squared distance."""
        traits = self.mean.copy()
        traits[:, 0] -= self.variance[:, 1:].sum(axis=1)
        return traits


def log_odds(probabilities: Array) -> Array:
    """The logit, kept finite at 0 and 1."""
    return np.log((probabilities + _LEAST_PROBABILITY) / (1 - probabilities + _LEAST_PROBABILITY))


@compiled
def _averages(
    sources: tuple[Array, Array],
    targets: tuple[Array, Array],
    i: Array,
    j: Array,
    offsets: Array,
    bend: float,
    found: Array,
) -> None:
    """Fill `found` (fields of `Tilted`, pairs) for the cells in `i` and `j`.

    Each role is a mean and a variance (nodes, 1 + dim). This is a saddlepoint approximation, from
    the exact cumulant function K(t) = log E[exp(t e)].

    The predictor e is skewed, so it is treated as normal only under the tilt exp(t e) that brings
    its mean nearest to the `bend` of the link's curve. For a rare link t is 1, and the chance tends
    to the exact E[exp(e)].
    """
    for pair in range(len(i)):
        a, b = sources[0][i[pair]], targets[0][j[pair]]
        a_variance = sources[1][i[pair]]
        b_variance = targets[1][j[pair]]
        centrality = a[0] + b[0] + offsets[pair]
        centrality_variance = a_variance[0] + b_variance[0]
        at_zero = centrality
        at_one = centrality + centrality_variance
        for k in range(1, len(a)):
            gap = (a[k] - b[k]) ** 2
            noise = a_variance[k] + b_variance[k]
            shrink = 1 / (1 + 2 * noise)
            at_zero -= gap + noise
            at_one -= (gap * shrink + noise) * shrink
        t = min(max((bend - at_zero) / max(at_one - at_zero, _LEAST_PROBABILITY), 0.0), 1.0)
        cumulant = t * (centrality + t * centrality_variance / 2)
        mean = centrality + t * centrality_variance
        variance = centrality_variance
        shrinkage = 1.0
        for k in range(1, len(a)):
            noise = a_variance[k] + b_variance[k]
            shrink = 1 / (1 + 2 * t * noise)
            gap = (a[k] - b[k]) ** 2 * shrink
            noise = noise * shrink
            shrinkage *= shrink
            cumulant -= t * gap
            mean -= gap * shrink + noise
            variance += 2 * (2 * gap * shrink + noise) * noise
        found[0, pair] = t
        found[1, pair] = cumulant + log(shrinkage) / 2
        found[2, pair] = mean
        found[3, pair] = variance


def _tilted(
    sources: Gaussians, targets: Gaussians, i: Array, j: Array, offsets: Array | None, bend: float
) -> Tilted:
    a, b = (
        (as_input(end.mean, float), as_input(end.variance, float)) for end in (sources, targets)
    )
    offsets = np.zeros(len(i)) if offsets is None else as_input(offsets, float)
    found = np.empty((4, len(i)))
    _averages(a, b, as_input(i, np.int64), as_input(j, np.int64), offsets, bend, found)
    return Tilted(*found)


def log_mean_rate(
    sources: Gaussians, targets: Gaussians, i: Array, j: Array, offsets: Array | None = None
) -> Array:
    """log E[exp(predictor)], exactly: the cumulant at the full tilt."""
    return _tilted(sources, targets, i, j, offsets, np.inf).cumulant


def average_probability(
    family: Family,
    sources: Gaussians,
    targets: Gaussians,
    i: Array,
    j: Array,
    offsets: Array | None = None,
) -> Array:
    """The probability of each pair (source `i`, target `j`), whatever other pairs are asked."""
    result = np.empty(len(i))
    for part in cuts(len(i), _PAIRS):
        part_offsets = None if offsets is None else offsets[part]
        predictor = _tilted(sources, targets, i[part], j[part], part_offsets, family.bend)
        if predictor.variance.any():
            result[part] = family.mean_chance(predictor)
        else:
            result[part] = family.link_chance(predictor.mean)
    return result
