"""Link probabilities averaged over independent Gaussian traits, in closed form."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from nx_mc.support.arguments import Array

_CELLS = 2**16  # pairs times dimensions at a time, to stay in cache
_LEAST_PROBABILITY = 1e-12

_LEAST_LOGIT = -600.0
_POINTS, _MASSES = np.polynomial.hermite_e.hermegauss(12)
_MASSES /= _MASSES.sum()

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
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":  # several times quicker
            return Gaussians(self.mean.take(rows, axis=0), self.variance.take(rows, axis=0))
        return Gaussians(self.mean[rows], self.variance[rows])

    def expected(self) -> Array:
        """Certain traits that give the same mean logit: uncertainty adds squared distance."""
        traits = self.mean.copy()
        traits[:, 0] -= self.variance[:, 1:].sum(axis=1)
        return traits


def log_odds(probabilities: Array) -> Array:
    """The logit, kept finite at 0 and 1."""
    return np.log((probabilities + _LEAST_PROBABILITY) / (1 - probabilities + _LEAST_PROBABILITY))


def logistic_normal(mean: Array, variance: Array, log_factor: Array | float = 0) -> Array:
    """exp(log_factor) E[expit(x)] for normal x, with a small relative error however rare.

    Below the midpoint it uses E[expit(x)] = E[exp(x)] E[expit(-x - variance)].
    """
    log_rate = mean + variance / 2
    reflected = np.abs(log_rate) - variance / 2
    total = np.zeros_like(mean)
    for weight, slope in zip(_WEIGHTS, _SLOPES, strict=True):
        total += weight * ndtr(reflected / np.sqrt(slope**-2 + variance))
    return np.minimum(total * np.exp(np.minimum(log_rate, 0) + log_factor), 1)


def link_chance(logits: Array, dispersion: float | None) -> Array:
    """The logistic curve or, for counts, 1 - P(0) = 1 - (1 + exp(logit))^-r."""
    if dispersion is None:
        return expit(logits)
    return -np.expm1(-dispersion * np.logaddexp(0, logits))


def log_mean_odds(a: Gaussians, b: Gaussians) -> Array:
    """log E[exp(logit)], exactly, for each row of `a` with that of `b`."""
    variance = a.variance + b.variance
    width = 1 + 2 * variance[:, 1:]
    apart = np.square(a.mean[:, 1:] - b.mean[:, 1:]) / width + np.log(width) / 2
    return a.mean[:, 0] + b.mean[:, 0] + variance[:, 0] / 2 - np.einsum("pk->p", apart)


def _average(a: Array, b: Array, variance: Array, dispersion: float | None) -> Array:
    """A saddlepoint approximation, from the exact cumulant function K(t) = log E[exp(t logit)].

    The logit is skewed, so it is treated as normal only under the tilt exp(t logit) that brings
    its mean nearest to 0, where the logistic curve bends. For a rare link t is 1, and the result
    tends to the exact E[exp(logit)].
    """
    gap = np.square(a[:, 1:] - b[:, 1:])
    centrality, spread, noise = a[:, 0] + b[:, 0], variance[:, 0], variance[:, 1:]
    if not variance.any():
        return link_chance(centrality - gap.sum(axis=1), dispersion)

    def slope(t: Array | float, shrink: Array) -> Array:
        return centrality + t * spread - np.einsum("pk,pk->p", gap * shrink + noise, shrink)

    at_zero, at_one = centrality - np.einsum("pk->p", gap + noise), slope(1, 1 / (1 + 2 * noise))
    bend = -np.log(max(dispersion or 1, 1))
    t = np.clip((bend - at_zero) / np.maximum(at_one - at_zero, _LEAST_PROBABILITY), 0, 1)
    shrink = 1 / (1 + 2 * t[:, None] * noise)
    tilted_mean, gap, noise = slope(t, shrink), gap * shrink, noise * shrink
    cumulant = t * (centrality + t * spread / 2 - np.einsum("pk->p", gap))
    cumulant += np.einsum("pk->p", np.log(shrink)) / 2
    tilted_variance = spread + 2 * np.einsum("pk,pk->p", 2 * gap * shrink + noise, noise)
    if dispersion is not None:  # by quadrature, as the curve is not logistic
        logits = np.maximum(tilted_mean + np.sqrt(tilted_variance) * _POINTS[:, None], _LEAST_LOGIT)
        untilted = np.exp(np.minimum(cumulant - t * logits, -_LEAST_LOGIT))
        return np.minimum(
            (_MASSES[:, None] * untilted * link_chance(logits, dispersion)).sum(axis=0), 1
        )
    mean = tilted_mean - t * tilted_variance
    return logistic_normal(mean, tilted_variance, cumulant - t * (mean + t * tilted_variance / 2))


def average_probability(
    sources: Gaussians,
    targets: Gaussians,
    i: Array,
    j: Array,
    offsets: Array | None = None,
    dispersion: float | None = None,
) -> Array:
    """The probability of each pair (source `i`, target `j`), whatever other pairs are asked."""
    result = np.empty(len(i))
    step = _CELLS // sources.mean.shape[1]
    for start in range(0, len(i), step):
        rows, cols = i[start : start + step], j[start : start + step]
        variance = sources.variance.take(rows, axis=0) + targets.variance.take(cols, axis=0)
        a, b = sources.mean.take(rows, axis=0), targets.mean.take(cols, axis=0)
        if offsets is not None:
            a[:, 0] += offsets[start : start + step]
        result[start : start + step] = _average(a, b, variance, dispersion)
    return result
