"""Gaussian-process regression with a learnt sum of fixed kernels."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from nx_mc.attributes.kernels import Attributes
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts, thinned

_TUNING_NODES = 300  # weights are learnt on a sample of this size
_TRAINING_NODES = 1000  # and predictions conditioned on one of this size
_QUERIES = 256
_WEIGHT_SD = 2.0  # prior standard deviation of a log weight, around even shares
_LOG_WEIGHTS = (-9.0, 4.0)
_ITERATIONS = 40
_TOLERANCE = 1e-5


def negative_log_posterior(log_weights: Array, kernels: Array, y: Array) -> tuple[float, Array]:
    """Give the loss of the kernels' weights, and its gradient. The last kernel is the noise."""
    weights = np.exp(log_weights)
    flat = kernels.reshape(len(kernels), -1)
    factor = cho_factor(1 + (weights @ flat).reshape(len(y), -1), check_finite=False)
    inverse = cho_solve(factor, np.eye(len(y)), check_finite=False)
    alpha = inverse @ y
    even = np.log([0.5 / max(len(kernels) - 1, 1)] * (len(kernels) - 1) + [0.5])
    surprise = (log_weights - even) / _WEIGHT_SD
    loss = y @ alpha / 2 + np.log(np.diag(factor[0])).sum() + surprise @ surprise / 2
    gradient = weights * (flat @ (inverse - np.outer(alpha, alpha)).ravel()) / 2
    return loss, gradient + surprise / _WEIGHT_SD


class Process:
    """Independent processes for the columns of `Y`, whose rows are those of `inputs`."""

    def __init__(
        self, inputs: Attributes, Y: Array, known: Array, rng: np.random.Generator
    ) -> None:
        self.inputs = inputs
        self.rng = rng
        self.centre = Y[known].mean(axis=0)
        self.scale = Y[known].std(axis=0) + 1e-12
        self.Y = (Y - self.centre) / self.scale
        rows = thinned(known, _TUNING_NODES, rng)
        kernels = np.stack([*inputs.kernels(rows, rows), np.eye(len(rows))])
        self.weights = [
            np.exp(
                minimize(
                    negative_log_posterior,
                    np.full(len(kernels), -np.log(len(kernels))),
                    args=(kernels, y),
                    jac=True,
                    bounds=[_LOG_WEIGHTS] * len(kernels),
                    options={"maxiter": _ITERATIONS, "ftol": _TOLERANCE},
                ).x
            )
            for y in self.Y[rows].T
        ]

    def predict(self, known: Array, new: Array) -> tuple[Array, Array]:
        """Means and variances, noise included."""
        known = thinned(known, _TRAINING_NODES, self.rng)
        among = np.stack([*self.inputs.kernels(known, known), np.eye(len(known))])
        factors = [cho_factor(1 + np.tensordot(weights, among, 1)) for weights in self.weights]
        mean, variance = np.empty((2, len(new), len(factors)))
        for part in cuts(len(new), _QUERIES):
            across = np.stack(self.inputs.kernels(new[part], known))
            diagonals = np.stack([np.diag(k) for k in self.inputs.kernels(new[part], new[part])])
            for k, (weights, factor) in enumerate(zip(self.weights, factors, strict=True)):
                covariance = 1 + np.tensordot(weights[:-1], across, 1)
                solved = cho_solve(factor, covariance.T).T
                mean[part, k] = solved @ self.Y[known, k]
                left = 1 + weights[:-1] @ diagonals - (solved * covariance).sum(axis=1)
                variance[part, k] = np.maximum(left, 0) + weights[-1]
        return self.centre + mean * self.scale, variance * self.scale**2
