"""Link probabilities averaged over independent Gaussian traits, in closed form."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from nx_mc.support.arguments import Array

_CELLS = 2**16  # pairs times dimensions at a time, to stay in cache
_LEAST_PROBABILITY = 1e-12

# The logistic curve as a mixture of normal ones (Monahan and Stefanski 1992), within 5e-5.
_WEIGHTS = (0.252201578098282, 0.585225059235736, 0.162573362665982)
_SLOPES = (0.907930837449693, 0.577787276140136, 0.36403772947977)


@dataclass(frozen=True, eq=False)
class Gaussians:
    """The traits of a set of nodes, each row a centrality and then a position.

    The logit of a pair is the sum of the centralities less the squared distance.
    """

    mean: Array
    variance: Array

    def __getitem__(self, rows: Array | slice) -> "Gaussians":
        return Gaussians(self.mean[rows], self.variance[rows])

    def expected(self) -> Array:
        """Certain traits that give the same mean logit: uncertainty adds squared distance."""
        traits = self.mean.copy()
        traits[:, 0] -= self.variance[:, 1:].sum(axis=1)
        return traits


def log_odds(probabilities: Array) -> Array:
    """The logit, kept finite at 0 and 1."""
    return np.log((probabilities + _LEAST_PROBABILITY) / (1 - probabilities + _LEAST_PROBABILITY))


def logistic_normal(mean: Array, variance: Array) -> Array:
    """E[expit(x)] for normal x, with a small relative error however rare the link.

    Below the midpoint it uses E[expit(x)] = E[exp(x)] E[expit(-x - variance)].
    """
    log_rate = mean + variance / 2
    reflected = np.abs(log_rate) - variance / 2
    total = np.zeros_like(mean)
    for weight, slope in zip(_WEIGHTS, _SLOPES, strict=True):
        total += weight * ndtr(reflected / np.sqrt(slope**-2 + variance))
    return np.minimum(total * np.exp(np.minimum(log_rate, 0)), 1)


def _average(a: Array, b: Array, variance: Array) -> Array:
    """The logit is skewed, so it is replaced by the normal that shares E[e^x] and E[x e^x].

    Both are known exactly, and they govern the upper tail, where a rare link's chance lies.
    """
    gap = np.square(a[:, 1:] - b[:, 1:])
    centrality, spread = a[:, 0] + b[:, 0], variance[:, 0]
    if not variance.any():
        return expit(centrality - gap.sum(axis=1))
    shrink = 1 / (1 + 2 * variance[:, 1:])
    gap *= shrink
    log_rate = centrality + spread / 2 + np.einsum("pk->p", np.log(shrink) / 2 - gap)
    tilted = centrality + spread - np.einsum("pk,pk->p", gap + variance[:, 1:], shrink)
    excess = np.maximum(tilted - log_rate, 0)
    return logistic_normal(log_rate - excess, 2 * excess)


def average_probability(sources: Gaussians, targets: Gaussians, i: Array, j: Array) -> Array:
    """The probability of each pair (source `i`, target `j`), whatever other pairs are asked."""
    result = np.empty(len(i))
    step = _CELLS // sources.mean.shape[1]
    for start in range(0, len(i), step):
        rows, cols = i[start : start + step], j[start : start + step]
        variance = sources.variance.take(rows, axis=0) + targets.variance.take(cols, axis=0)
        a, b = sources.mean.take(rows, axis=0), targets.mean.take(cols, axis=0)
        result[start : start + step] = _average(a, b, variance)
    return result
