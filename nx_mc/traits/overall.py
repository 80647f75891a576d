"""How much of the whole matching space a covariate explains, which no rotation changes."""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc

from nx_mc.attributes.correlation import Layout
from nx_mc.model.state import State
from nx_mc.support.arguments import Array

_SHARES = np.linspace(0, 0.99, 12)
_LOOSE_ANGLE = 0.26  # radians: the standard error of a direction that is not worth reading


def _residuals(X: Array, Y: Array) -> Array:
    X = X / np.linalg.norm(X, axis=0)
    return Y - X @ np.linalg.lstsq(X, Y, rcond=None)[0]


def _whitened(X: Array, Y: Array, layout: Layout) -> tuple[Array, Array]:
    """Whiten by the likeliest correlation, on a grid, for all columns of `Y` together."""
    rows = np.arange(len(X))
    best = np.inf
    found = (X, Y)
    for scale in layout.scales(rows)[::2]:
        values, vectors = np.linalg.eigh(layout.similarity(rows, rows, scale))
        turned = vectors.T @ X, vectors.T @ Y
        for share in _SHARES:
            root = np.sqrt(1 - share + share * np.maximum(values, 0))[:, None]
            whitened = turned[0] / root, turned[1] / root
            cost = (
                len(X) * np.log(np.square(_residuals(*whitened)).sum() + 1e-300) / 2
                + np.log(root).sum()
            )
            if cost < best:
                best = cost
                found = whitened
    return found


def shares_and_tests(
    X: Array, Y: Array, widths: Sequence[int], layout: Layout | None
) -> list[tuple[float, float]]:
    """Give each covariate's share of the variance of `Y` beyond the others, and a p-value.

    `X` has an intercept, and then `widths` columns a covariate. The test is an F test on sums of
    squares pooled over the columns of `Y`. Its degrees of freedom are multiplied by the effective
    number of those columns, with Huynh and Feldt's correction.
    """
    if not Y.any():
        return [(0.0, 1.0)] * len(widths)
    X, Y = (X, Y) if layout is None else _whitened(X, Y, layout)
    left = _residuals(X, Y)
    total = np.square(_residuals(X[:, :1], Y)).sum()
    freedom = len(X) - X.shape[1]
    S = left.T @ left
    error = max(float(np.trace(S)), np.finfo(float).tiny)
    plain = error**2 / max(float(np.square(S).sum()), np.finfo(float).tiny)
    effective = np.clip(((freedom + 1) * plain - 2) / max(freedom - plain, 1e-9), 1, Y.shape[1])
    found = []
    for end, width in zip(1 + np.cumsum(widths, dtype=int), widths, strict=True):
        gain = max(
            np.square(_residuals(np.delete(X, np.s_[end - width : end], 1), Y)).sum() - error, 0
        )
        ratio = min(gain / width, 1e100 * error) / (error / freedom)
        found.append(
            (float(gain / total), float(fdtrc(width * effective, freedom * effective, ratio)))
        )
    return found


def loose_axes(state: State) -> Array:
    """Mark the axes that the data do not fix: idle or uncertain ones, or those of like lambda.

    Two axes turn into each other by about sqrt(a b / n) / (a - b), for lambdas a > b and n nodes.
    """
    lambdas = np.abs(state.form.lambdas)
    n = np.mean(state.network.pairs.shape)
    loose = np.arange(len(lambdas)) >= min((state.form.active, *state.estimation.other_dims))
    close = np.sqrt(lambdas[:-1] * lambdas[1:] / n) >= _LOOSE_ANGLE * -np.diff(lambdas)
    loose[:-1] |= close
    loose[1:] |= close
    return loose
