"""Whether chains agree, and what their draws are worth (Vehtari et al. 2021).

Values are arrays `(chains, draws, quantities)`.
"""

import numpy as np
from scipy.special import ndtri

from nx_mc.support.arguments import Array


def _split_scores(values: Array) -> Array:
    """Make a chain of each half of a chain, with normal scores in place of the values."""
    half = values.shape[1] // 2
    halves = np.concatenate([values[:, :half], values[:, -half:]])
    flat = halves.reshape(-1, values.shape[2])
    scores = np.empty(flat.shape)
    quantiles = ndtri((np.arange(len(flat)) + 0.625) / (len(flat) + 0.25))
    np.put_along_axis(scores, flat.argsort(axis=0), quantiles[:, None], axis=0)
    return scores.reshape(halves.shape)


def _r_hat(scores: Array) -> Array:
    within = scores.var(axis=1, ddof=1).mean(axis=0)
    pooled = within * (1 - 1 / scores.shape[1]) + scores.mean(axis=1).var(axis=0, ddof=1)
    return np.sqrt(pooled / np.maximum(within, 1e-12))


def r_hat_and_ess(values: Array) -> tuple[Array, Array]:
    """Give each quantity's rank-normalised split R-hat, and its bulk effective sample size.

    R-hat is the larger of the bulk one, which sees chains that lie apart, and the folded one, which
    sees chains of different widths.
    """
    folded = _split_scores(np.abs(values - np.median(values, axis=(0, 1))))
    scores = _split_scores(values)
    chains, draws, _ = scores.shape
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * draws, axis=1)
    covariance = np.fft.irfft(np.square(np.abs(spectrum)).mean(axis=0), axis=0)[:draws] / draws
    within = covariance[0] * draws / (draws - 1)
    pooled = covariance[0] + scores.mean(axis=1).var(axis=0, ddof=1)
    correlation = 1 - (within - covariance) / pooled
    correlation[0] = 1
    pairs = correlation[0 : draws - 1 : 2] + correlation[1:draws:2]
    monotone = np.minimum.accumulate(np.maximum(pairs, 0), axis=0)  # Geyer's initial sequence
    time = np.maximum(2 * monotone.sum(axis=0) - 1, 1 / np.log10(chains * draws))
    return np.maximum(_r_hat(scores), _r_hat(folded)), chains * draws / time
