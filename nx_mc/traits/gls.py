"""Generalised least squares by maximum likelihood, on arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from nx_mc.attributes.correlation import Layout
from nx_mc.support.arguments import Array
from nx_mc.support.collinearity import COLLINEAR, check_columns
from nx_mc.support.errors import InputError, refuse_above

MOST_CORRELATED_NODES = 2000  # a minute or two for a spatial structure
_SHARES = np.linspace(0, 1, 21)
_LEAST_EIGENVALUE = 1e-10
# With two nodes at one place, the likelihood has a false, infinite peak at a share of 1.
_LEAST_NUGGET = 0.01
_TOLERANCE = 1e-7


def check_size(nodes: int, layout: object) -> None:
    if layout is not None:
        instead = "Drop correlation=, pass a sample as nodes=, or use the default forecaster."
        refuse_above(MOST_CORRELATED_NODES, nodes, "nodes", "GLS with a correlation", instead)


def check_design(names: Sequence[Any], X: Array) -> None:
    """Name the term that leaves the coefficients undefined."""
    if len(X) <= len(names):
        raise InputError(
            f"There are more terms than the {len(X)} usable nodes can carry: {len(names)}, the "
            f"last being {names[-1]!r}. Leave covariates out, or use the default forecaster."
        )
    check_columns(names[1:], X[:, 1:], "covariate", "on these nodes")


@dataclass(frozen=True, eq=False)
class Gls:
    """A fit whose correlation between two nodes is `share * layout.similarity(scale)`.

    As in R's nlme, `variance` and `covariance` use RSS / (n - p), and the likelihood RSS / n.
    """

    coefficients: Array
    covariance: Array
    variance: float
    log_likelihood: float
    scale: float
    share: float


def _least_squares(X: Array, y: Array, eigenvalues: Array, scale: float, share: float) -> Gls:
    """Fit `X` and `y`, given along the eigenvectors of the similarity matrix."""
    variances = np.maximum(1 - share + share * eigenvalues, _LEAST_EIGENVALUE)
    X = X / np.sqrt(variances)[:, None]
    y = y / np.sqrt(variances)
    norms = np.linalg.norm(X, axis=0)
    norms[norms == 0] = 1
    inverse = np.linalg.pinv(X / norms, rcond=COLLINEAR**1.5) / norms[:, None]
    coefficients = inverse @ y
    n, p = X.shape
    squares = max(float(np.square(y - X @ coefficients).sum()), np.finfo(float).tiny)
    variance = squares / max(n - p, 1)
    log_likelihood = -(n * (np.log(2 * np.pi * squares / n) + 1) + np.log(variances).sum()) / 2
    return Gls(coefficients, variance * inverse @ inverse.T, variance, log_likelihood, scale, share)


def _best(fit_at: Callable[[float], Gls], grid: Array, fits: Sequence[Gls] = ()) -> Gls:
    """Scan the whole grid, then refine around its best point: the profile can have many peaks."""
    fits = fits or [fit_at(value) for value in grid]
    peak = int(np.argmax([fit.log_likelihood for fit in fits]))
    if len(grid) == 1:
        return fits[peak]
    result = minimize_scalar(
        lambda value: -fit_at(value).log_likelihood,
        bounds=(grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)]),
        method="bounded",
        options={"xatol": _TOLERANCE},
    )
    return max(fits[peak], fit_at(result.x), key=lambda fit: fit.log_likelihood)


def independent(X: Array, y: Array) -> Gls:
    return _least_squares(X, y, np.ones(len(y)), 1.0, 0.0)


def fit_gls(X: Array, Y: Array, layout: Layout | None, rows: Array) -> list[Gls]:
    """Fit each column of `Y`. The nodes are `rows` of the layout."""
    plain = [independent(X, y) for y in Y.T]
    if layout is None:
        return plain

    def profile(log_scale: float, responses: Array) -> list[Gls]:
        scale = float(np.exp(log_scale))
        values, vectors = np.linalg.eigh(layout.similarity(rows, rows, scale))
        turned = vectors.T @ X
        shares = _SHARES if layout.free_share else _SHARES[-1:]
        if layout.free_share and values[0] < _LEAST_EIGENVALUE:
            shares = shares * (1 - _LEAST_NUGGET)
        return [
            _best(partial(_least_squares, turned, y, values, scale), shares)
            for y in responses @ vectors
        ]

    def best(y: Array, scanned: Sequence[Gls], otherwise: Gls) -> Gls:
        found = _best(lambda value: profile(value, y[None])[0], grid, scanned)
        return found if found.log_likelihood > otherwise.log_likelihood + _TOLERANCE else otherwise

    grid = np.log(layout.scales(rows))
    scans = zip(*(profile(value, Y.T) for value in grid), strict=True)
    return list(map(best, Y.T, scans, plain))


def conditional(
    fit: Gls, X: Array, y: Array, layout: Layout | None, known: Array, new: Array
) -> tuple[Array, Array]:
    """The mean and variance at rows `new` of `X`, given the responses `y` at rows `known`."""
    mean = X[new] @ fit.coefficients
    unexplained = np.ones(len(new))
    terms = X[new]
    if layout is not None and fit.share:
        among = fit.share * layout.similarity(known, known, fit.scale)
        np.fill_diagonal(among, 1 + _LEAST_EIGENVALUE)
        across = fit.share * layout.similarity(new, known, fit.scale)
        weights = np.linalg.solve(among, across.T).T
        mean += weights @ (y - X[known] @ fit.coefficients)
        unexplained = np.maximum(1 - (weights * across).sum(axis=1), 0)
        terms = terms - weights @ X[known]
    from_coefficients = np.maximum(((terms @ fit.covariance) * terms).sum(axis=1), 0)
    return mean, fit.variance * unexplained + from_coefficients
