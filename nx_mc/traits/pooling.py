"""Regressions on many draws of the traits, pooled by Rubin's rules.

The degrees of freedom are Barnard and Rubin's (1999). One statistic serves a single slope and a
covariate's slopes on the whole matching space, so with one dimension the two tests are the same.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import fdtrc

from nx_mc.attributes.correlation import Layout
from nx_mc.attributes.shuffles import SHARES, restricted_likelihoods, spectra
from nx_mc.support.arguments import Array


@dataclass(frozen=True, eq=False)
class Pooled:
    """`slopes` is (draws, terms, traits), and `within` (traits, terms, terms) their covariance."""

    slopes: Array
    within: Array
    freedom: int  # that a regression would have if the traits were known

    @classmethod
    def of(cls, X: Array, draws: Array, layout: Layout | None) -> "Pooled":
        """Regress `draws` (draws, nodes, traits). Each takes a correlation from its posterior."""
        count, size, traits = draws.shape
        Y = draws.transpose(1, 0, 2).reshape(size, -1)
        norms = np.linalg.norm(X, axis=0)
        X = X / norms
        freedom = size - X.shape[1]
        chosen = np.zeros(Y.shape[1], np.int64)
        grid = [] if layout is None else spectra(layout, np.arange(size))
        if grid:
            likelihoods = restricted_likelihoods(grid, X, Y).reshape(-1, Y.shape[1])
            noise = np.random.default_rng(0).gumbel(size=likelihoods.shape)
            chosen = np.argmax(likelihoods + noise, axis=0)
        slopes = np.empty((X.shape[1], Y.shape[1]))
        within = np.zeros((traits, X.shape[1], X.shape[1]))
        for number in np.unique(chosen):
            columns = np.flatnonzero(chosen == number)
            a, b = X, Y[:, columns]
            if grid:
                spectrum = grid[number // len(SHARES)]
                root = np.sqrt(spectrum.variances[number % len(SHARES)])[:, None]
                a, b = spectrum.vectors.T @ a / root, spectrum.vectors.T @ b / root
            inverse = np.linalg.pinv(a)
            slopes[:, columns] = inverse @ b
            variances = np.square(b - a @ slopes[:, columns]).sum(axis=0) / freedom
            by_trait = np.bincount(columns % traits, variances, traits) / count
            within += by_trait[:, None, None] * (inverse @ inverse.T)
        slopes = (slopes / norms[:, None]).reshape(-1, count, traits).transpose(1, 0, 2)
        return cls(slopes, within / np.outer(norms, norms), freedom)

    @property
    def estimates(self) -> Array:
        return self.slopes.mean(axis=0)

    @property
    def std_errors(self) -> Array:
        between = self.slopes.var(axis=0, ddof=1) * (1 + 1 / len(self.slopes))
        return np.sqrt(np.diagonal(self.within, axis1=1, axis2=2).T + between)

    def p_value(self, terms: slice, traits: slice, weights: Array | None = None) -> float:
        """Test that some slopes are all 0. Each trait counts by the square of its weight."""
        count = len(self.slopes)
        within = self.within[traits, terms, terms]
        weights = np.ones(len(within)) if weights is None else weights
        within = within * np.square(weights)[:, None, None]
        whiten = np.linalg.inv(
            np.linalg.cholesky(within.mean(axis=0) + 1e-300 * np.eye(within.shape[1]))
        )
        slopes = (
            (whiten @ self.slopes[:, terms, traits] * weights).swapaxes(1, 2).reshape(count, -1)
        )
        between = np.atleast_2d(np.cov(slopes.T)) * (1 + 1 / count)
        total = between + block_diag(*(whiten @ within @ whiten.T))
        ratio = np.square(slopes.mean(axis=0)).sum() / np.trace(total)
        effective = (
            np.trace(total) ** 2 / np.square(total).sum()
        )  # Satterthwaite's number of slopes
        missing = np.trace(between) / np.trace(total)  # the share of the information
        observed = self.freedom * (self.freedom + 1) / (self.freedom + 3) * (1 - missing)
        freedom = 1 / (missing**2 / (count - 1) + 1 / max(observed, 1e-9))
        return float(fdtrc(effective, freedom * max(effective / within.shape[1], 1), ratio))
