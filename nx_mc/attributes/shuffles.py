"""Shuffles of an attribute among nodes that are related, by descent or by place.

Relatives are alike in many ways at once, so two attributes of theirs often agree by chance. A fair
null keeps an attribute as inherited as it is: it draws a field with the attribute's own
correlation, and hands out the observed values by their ranks in that field.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, softmax

from nx_mc.attributes.correlation import Layout
from nx_mc.support.arguments import Array

SHARES = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99])
_MOST_SCALES = 6


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The eigenvectors of a similarity matrix, and the `variances` (shares, nodes) along them."""

    vectors: Array
    variances: Array


def spectra(layout: Layout, rows: Array) -> list[Spectrum]:
    """List a grid of the correlations that a layout allows: a spectrum for each of some scales."""
    scales = layout.scales(rows)
    found = []
    for scale in scales[:: -(-len(scales) // _MOST_SCALES)]:
        values, vectors = np.linalg.eigh(layout.similarity(rows, rows, scale))
        found.append(Spectrum(vectors, 1 + SHARES[:, None] * (np.maximum(values, 0) - 1)))
    return found


def restricted_likelihoods(grid: list[Spectrum], X: Array, Y: Array) -> Array:
    """Give the log REML likelihood (scales, shares, responses) of regressing `Y` on `X`."""
    found = np.empty((len(grid), len(SHARES), Y.shape[1]))
    freedom = len(X) - X.shape[1]
    for of_scale, spectrum in zip(found, grid, strict=True):
        turned = spectrum.vectors.T @ X, spectrum.vectors.T @ Y
        for of_share, variances in zip(of_scale, spectrum.variances, strict=True):
            a, b = (values / np.sqrt(variances)[:, None] for values in turned)
            Q, R = np.linalg.qr(a)
            squares = np.square(b - Q @ (Q.T @ b)).sum(axis=0) + 1e-300
            volume = np.log(variances).sum() / 2 + np.log(np.abs(np.diag(R)) + 1e-300).sum()
            of_share[:] = -freedom * np.log(squares) / 2 - volume
    return found


def related_shuffles(
    values: Array, grid: list[Spectrum], count: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield orders of the nodes. In `values[order]`, relatives are about as alike as they are now.

    The correlation is drawn anew from its posterior each time, since few nodes hardly fix it.
    """
    size = len(values)
    by_rank = np.argsort(values, kind="stable")
    _, level, ties = np.unique(values, return_inverse=True, return_counts=True)
    scores = ndtri((np.cumsum(ties) - ties / 2) / size)[level]
    chances = softmax(restricted_likelihoods(grid, np.ones((size, 1)), scores[:, None]).ravel())
    for scale, share in zip(
        *np.divmod(rng.choice(len(chances), count, p=chances), len(SHARES)), strict=True
    ):
        spectrum = grid[scale]
        field = spectrum.vectors @ (np.sqrt(spectrum.variances[share]) * rng.standard_normal(size))
        yield by_rank[np.argsort(np.argsort(field))]
