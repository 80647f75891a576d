"""The linear predictor, and its averages over independent Gaussian traits."""

from dataclasses import dataclass

import numpy as np

from nx_mc.families.family import Family, Tilted
from nx_mc.support.arguments import Array

_CELLS = 2**16  # pairs times dimensions at a time, to stay in cache
_LEAST_PROBABILITY = 1e-12


def linear_predictor(sources: Array, targets: Array) -> Array:
    """The log odds, or the log of the mean count, before any terms.

    Along their last axis, traits are a centrality and then a position.
    """
    distance = np.square(sources[..., 1:] - targets[..., 1:]).sum(axis=-1)
    return sources[..., 0] + targets[..., 0] - distance


@dataclass(frozen=True, eq=False)
class Gaussians:
    """The traits of a set of nodes, a row each."""

    mean: Array
    variance: Array

    def __getitem__(self, rows: Array | slice) -> "Gaussians":
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":  # several times quicker
            return Gaussians(self.mean.take(rows, axis=0), self.variance.take(rows, axis=0))
        return Gaussians(self.mean[rows], self.variance[rows])

    def expected(self) -> Array:
        """Certain traits that give the same mean predictor: uncertainty adds squared distance."""
        traits = self.mean.copy()
        traits[:, 0] -= self.variance[:, 1:].sum(axis=1)
        return traits


def log_odds(probabilities: Array) -> Array:
    """The logit, kept finite at 0 and 1."""
    return np.log((probabilities + _LEAST_PROBABILITY) / (1 - probabilities + _LEAST_PROBABILITY))


def log_mean_rate(a: Gaussians, b: Gaussians) -> Array:
    """log E[exp(predictor)], exactly, for each row of `a` with that of `b`."""
    variance = a.variance + b.variance
    width = 1 + 2 * variance[:, 1:]
    apart = np.square(a.mean[:, 1:] - b.mean[:, 1:]) / width + np.log(width) / 2
    return a.mean[:, 0] + b.mean[:, 0] + variance[:, 0] / 2 - np.einsum("pk->p", apart)


def _tilted(a: Array, b: Array, variance: Array, bend: float) -> Tilted:
    """A saddlepoint approximation, from the exact cumulant function K(t) = log E[exp(t e)].

    The predictor e is skewed, so it is treated as normal only under the tilt exp(t e) that brings
    its mean nearest to the `bend` of the link's curve. For a rare link t is 1, and the chance tends
    to the exact E[exp(e)].
    """
    gap = np.square(a[:, 1:] - b[:, 1:])
    centrality = a[:, 0] + b[:, 0]
    spread, noise = variance[:, 0], variance[:, 1:]

    def mean_under(t: Array | float, shrink: Array) -> Array:
        return centrality + t * spread - np.einsum("pk,pk->p", gap * shrink + noise, shrink)

    at_zero = centrality - np.einsum("pk->p", gap + noise)
    at_one = mean_under(1, 1 / (1 + 2 * noise))
    t = np.clip((bend - at_zero) / np.maximum(at_one - at_zero, _LEAST_PROBABILITY), 0, 1)
    shrink = 1 / (1 + 2 * t[:, None] * noise)
    mean = mean_under(t, shrink)
    gap, noise = gap * shrink, noise * shrink
    cumulant = t * (centrality + t * spread / 2 - np.einsum("pk->p", gap))
    cumulant += np.einsum("pk->p", np.log(shrink)) / 2
    variance = spread + 2 * np.einsum("pk,pk->p", 2 * gap * shrink + noise, noise)
    return Tilted(t, cumulant, mean, variance)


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
    step = _CELLS // sources.mean.shape[1]
    for part in (slice(start, start + step) for start in range(0, len(i), step)):
        a, b = sources[i[part]], targets[j[part]]
        if offsets is not None:
            a.mean[:, 0] += offsets[part]
        variance = a.variance + b.variance
        if variance.any():
            result[part] = family.mean_chance(_tilted(a.mean, b.mean, variance, family.bend))
        else:
            result[part] = family.link_chance(linear_predictor(a.mean, b.mean))
    return result
