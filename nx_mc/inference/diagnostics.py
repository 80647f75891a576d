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


def r_hat_and_ess(values: Array) -> tuple[Array, Array]:
    """Rank-normalised split R-hat, and the bulk effective sample size, of each quantity."""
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
    return np.sqrt(pooled / np.maximum(within, 1e-12)), chains * draws / time
