"""Gaussian-process regression with a learnt sum of fixed kernels."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize

from nx_mc.attributes.kernels import Attributes
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts, thinned
from nx_mc.support.pickling import Plain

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


def tuned_weights(inputs: Attributes, Y: Array, rng: np.random.Generator) -> Array:
    """Learn (traits, kernels + 1) weights, for the traits `Y` of all known nodes."""
    rows = thinned(inputs.known, _TUNING_NODES, rng)
    kernels = np.stack([*inputs.kernels(rows, rows), np.eye(len(rows))])
    standardised = (Y - Y.mean(axis=0)) / (Y.std(axis=0) + 1e-12)
    searches = (
        minimize(
            negative_log_posterior,
            np.full(len(kernels), -np.log(len(kernels))),
            args=(kernels, y),
            jac=True,
            bounds=[_LOG_WEIGHTS] * len(kernels),
            options={"maxiter": _ITERATIONS, "ftol": _TOLERANCE},
        )
        for y in standardised[rows].T
    )
    return np.exp([search.x for search in searches])


@dataclass(frozen=True, eq=False)
class Process(Plain):
    """Independent processes for some traits, conditioned on the nodes in `rows` of the attributes.

    Attributes
    ----------
    weights : array (traits, kernels + 1)
        The last is that of the noise.
    loadings : array (traits, rows)
        A prediction is the sum of these, times the covariances with the nodes.
    whiteners : array (traits, few, few)
        The inverse Cholesky factors of the first few rows. Variances are given those alone, which
        errs on the safe side and takes a tenth of the time.
    """

    rows: Array
    weights: Array
    centre: Array
    scale: Array
    loadings: Array
    whiteners: Array

    @classmethod
    def fit(
        cls, inputs: Attributes, rows: Array, Y: Array, weights: Array, rng: np.random.Generator
    ) -> "Process":
        """`Y` has the traits of the nodes in `rows`."""
        centre = Y.mean(axis=0)
        scale = Y.std(axis=0) + 1e-12
        chosen = rng.permutation(len(rows))[:_TRAINING_NODES]
        rows = rows[chosen]
        among = np.stack([*inputs.kernels(rows, rows), np.eye(len(rows))])
        few = min(len(rows), _TUNING_NODES)
        loadings = []
        whiteners = []
        for of_trait, y in zip(weights, ((Y[chosen] - centre) / scale).T, strict=True):
            factor = cholesky(1 + np.tensordot(of_trait, among, 1), lower=True)
            loadings.append(cho_solve((factor, True), y))
            whiteners.append(solve_triangular(factor[:few, :few], np.eye(few), lower=True))
        return cls(
            rows, weights, centre, scale, np.array(loadings), np.array(whiteners, np.float32)
        )

    def predict(self, inputs: Attributes, new: Array) -> tuple[Array, Array]:
        """Give means and variances (new, traits), noise included."""
        mean, variance = np.empty((2, len(self.weights), len(new)))
        few = self.whiteners.shape[1]
        for part in cuts(len(new), _QUERIES):
            kernels = np.stack(inputs.kernels(new[part], np.append(self.rows, new[part])))
            covariances = 1 + np.tensordot(self.weights[:, :-1], kernels, 1)
            across, among = np.split(covariances, [len(self.rows)], axis=2)
            mean[:, part] = (across @ self.loadings[..., None])[..., 0]
            whitened = across[..., :few].astype(np.float32) @ self.whiteners.swapaxes(1, 2)
            left = np.diagonal(among, axis1=1, axis2=2) - np.square(whitened).sum(axis=2)
            variance[:, part] = np.maximum(left, 0) + self.weights[:, -1:]
        return self.centre + mean.T * self.scale, variance.T * self.scale**2
