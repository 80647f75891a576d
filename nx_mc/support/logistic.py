"""Ridge logistic regression: the solver, and the learner that standardises its features first."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.pickling import Plain

_NEWTON_STEPS = 30
_INTERCEPT_RIDGE = 1e-6  # keeps the intercept finite where all outcomes are alike
_TOLERANCE = 1e-6  # a gain, relative to the loss, that counts as none


@dataclass(frozen=True, eq=False)
class Solution:
    """`coefficients` start with the intercept. `loss` includes the penalty."""

    coefficients: Array
    loss: float


def linear(X: Array, coefficients: Array) -> Array:
    """Give the linear predictor. BLAS is avoided, as its last digits depend on the other rows."""
    return coefficients[0] + (X * coefficients[1:]).sum(axis=1)


def solve_logistic(
    X: Array,
    outcome: Array,
    weight: Array,
    ridge: float,
    offset: float | Array = 0.0,
    intercept_ridge: float = _INTERCEPT_RIDGE,
) -> Solution:
    """Minimise the penalised log loss, by Newton's method with step halving.

    `X` is (cases, columns). An `outcome` may be a chance between 0 and 1. The fit is shrunk towards
    `offset` plus an intercept.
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
        while (new_loss := loss_at(beta - step)) > loss and np.abs(step).max() > 1e-9:
            step /= 2
        beta = beta - step
        gain = loss - new_loss
        loss = new_loss
        if gain < _TOLERANCE * loss:
            break
    return Solution(beta, loss)


@dataclass(frozen=True, eq=False)
class Logistic(Plain):
    """A ridge logistic regression on standardised features, which it picks by name.

    Attributes
    ----------
    names : tuple of str
    centre, scale : array (features,)
    bounds : array (2, features)
        The range within which each standardised feature is held. A feature that hardly varied among
        the examples may later vary widely, and a slope learnt on it then means nothing.
    coefficients : array (1 + features,)
        The intercept comes first.
    """

    names: tuple[str, ...]
    centre: Array
    scale: Array
    bounds: Array
    coefficients: Array

    @classmethod
    def fit(
        cls,
        features: Columns,
        outcome: Array,
        weight: Array,
        ridge: float,
        *,
        offset: float | Array = 0.0,
        least_scale: float | Array = 1e-6,
        margin: float = 0.0,
        scaling_weight: Array | None = None,
    ) -> "Logistic":
        """Learn what the features add to the log odds in `offset`.

        `least_scale` is added to each standard deviation. The bounds lie `margin` scales beyond the
        examples' range. Means and deviations are weighted by `scaling_weight`, if that is given.
        """
        X = features.values
        centre = np.average(X, axis=0, weights=scaling_weight)
        variance = np.average(np.square(X - centre), axis=0, weights=scaling_weight)
        scale = np.sqrt(variance) + least_scale
        Z = (X - centre) / scale
        return cls(
            names=features.names,
            centre=centre,
            scale=scale,
            bounds=np.stack([Z.min(axis=0) - margin, Z.max(axis=0) + margin]),
            coefficients=solve_logistic(Z, outcome, weight, ridge, offset).coefficients,
        )

    @classmethod
    def idle(cls, names: tuple[str, ...]) -> "Logistic":
        """Make one that adds nothing, for want of examples."""
        count = len(names)
        return cls(
            names, np.zeros(count), np.ones(count), np.zeros((2, count)), np.zeros(1 + count)
        )

    @property
    def intercept(self) -> float:
        return float(self.coefficients[0])

    def standardised(self, features: Columns) -> Columns:
        Z = (features.select(self.names).values - self.centre) / self.scale
        return Columns(self.names, np.clip(Z, *self.bounds, out=Z))

    def contribution(self, name: str, values: Array) -> Array:
        """Give what one feature, in an array of any shape, adds to the log odds."""
        place = self.names.index(name)
        standardised = (values - self.centre[place]) / self.scale[place]
        return self.coefficients[1 + place] * np.clip(standardised, *self.bounds[:, place])

    def __call__(self, features: Columns) -> Array:
        """Give what the intercept and all features add to the log odds."""
        return linear(self.standardised(features).values, self.coefficients)
