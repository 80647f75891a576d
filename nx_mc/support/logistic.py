"""Ridge logistic regression."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from nx_mc.support.arguments import Array

_NEWTON_STEPS = 30
_INTERCEPT_RIDGE = 1e-6  # keeps the intercept finite where all outcomes are alike
_TOLERANCE = 1e-6  # a gain, relative to the loss, that counts as none


@dataclass(frozen=True, eq=False)
class Logistic:
    """`coefficients` start with the intercept. `loss` includes the penalty."""

    coefficients: Array
    loss: float


def linear(X: Array, coefficients: Array) -> Array:
    """Not by BLAS, whose last digits depend on the other rows."""
    return coefficients[0] + (X * coefficients[1:]).sum(axis=1)


def fit_logistic(
    X: Array,
    outcome: Array,
    weight: Array,
    ridge: float,
    offset: float | Array = 0.0,
    intercept_ridge: float = _INTERCEPT_RIDGE,
) -> Logistic:
    """By Newton's method with step halving, shrunk towards `offset` plus an intercept.

    `X` is (cases, columns). An `outcome` may be a chance between 0 and 1.
    """
    penalty = np.append(intercept_ridge, np.full(X.shape[1], ridge))
    X = np.column_stack([np.ones(len(X)), X])

    def loss_at(beta: Array) -> float:
        logits = offset + X @ beta
        return float(weight @ (np.logaddexp(0, logits) - outcome * logits) + penalty @ beta**2 / 2)

    beta = np.zeros(X.shape[1])
    loss = loss_at(beta)
    for _ in range(_NEWTON_STEPS):
        chance = expit(offset + X @ beta)
        scaled = X * np.sqrt(weight * chance * (1 - chance))[:, None]
        gradient = X.T @ (weight * (chance - outcome)) + penalty * beta
        step = np.linalg.solve(scaled.T @ scaled + np.diag(penalty), gradient)
        while (found := loss_at(beta - step)) > loss and np.abs(step).max() > 1e-9:
            step /= 2
        beta = beta - step
        gain = loss - found
        loss = found
        if gain < _TOLERANCE * loss:
            break
    return Logistic(beta, loss)
