"""The part of the prior by which nodes with like attributes have like traits.

Trait k has the covariance s_k^2 (I + g_k K), where K = sum_g w_g K_g is a sum of low-rank kernels.
With K = U diag(e) U', its precision is P / s_k^2, where

    P = I - U diag(h) U',    h = g_k e / (1 + g_k e)

The gains g and the weights w rise or fall with the evidence bound, so attributes that say nothing
end with no gain. The hyperprior is on the whole variance, s_k^2 (1 + g_k mean(e)): on s_k^2 alone,
any kernel would be a way round it.
"""

from dataclasses import dataclass, replace

import numpy as np

from nx_mc.attributes.bases import Basis
from nx_mc.support.arguments import Array

_GAINS = np.array([0, *np.geomspace(0.01, 9, 25)])  # at most 9, so links can overrule attributes
_GAIN_PRICE = 3.0  # in the bound, for attributes to explain all of a trait: chance gains as much
_FIRST_GAIN = 1.0
_LEAST_WEIGHT = 1e-4


@dataclass(frozen=True, eq=False)
class Correlated:
    basis: Basis
    weights: Array  # w: (kernels,), summing to 1
    gains: Array  # g: (traits,)
    turn: Array  # U = basis.axes @ turn
    eigenvalues: Array
    squares: Array  # U ** 2
    shrinkage: Array  # h: (rank, traits)
    diagonal: Array  # of P: (nodes, traits)

    @classmethod
    def start(cls, basis: Basis, traits: int) -> "Correlated":
        kernels = basis.kernel.max() + 1
        return cls._of(basis, np.full(kernels, 1 / kernels), np.full(traits, _FIRST_GAIN))

    @classmethod
    def _of(cls, basis: Basis, weights: Array, gains: Array) -> "Correlated":
        values, turn = np.linalg.eigh(basis.loadings * weights[basis.kernel] @ basis.loadings.T)
        values = np.maximum(values, 0)
        turn = turn.astype(np.float32)
        squares = np.square(basis.axes @ turn)
        return cls(basis, weights, gains, turn, values, squares, values, values).with_gains(gains)

    def with_gains(self, gains: Array) -> "Correlated":
        shrinkage = (1 - 1 / (1 + np.outer(self.eigenvalues, gains))).astype(np.float32)
        return replace(
            self, gains=gains, shrinkage=shrinkage, diagonal=1 - self.squares @ shrinkage
        )

    @property
    def log_determinants(self) -> Array:
        return np.log1p(np.outer(self.eigenvalues, self.gains)).sum(axis=0)

    def inflation(self, gains: Array) -> Array:
        """A trait's whole variance over its independent part."""
        return (1 + gains * self.eigenvalues.sum() / len(self.squares)).astype(np.float32)

    def _along(self, offsets: Array) -> Array:
        return self.turn.T @ (self.basis.axes.T @ offsets)

    def explained(self, offsets: Array) -> Array:
        return self.basis.axes @ (self.turn @ (self.shrinkage * self._along(offsets)))

    def learnt(
        self, moments: list[tuple[Array, Array]], nodes: Array, spread: Array
    ) -> "Correlated":
        """Better gains and weights, given centred means and variances of one role or of two.

        The hyperprior counts as `nodes` more nodes of variance `spread`.
        """
        n = len(self.diagonal)
        sets = len(moments)
        along = [self._along(mean) for mean, _ in moments]
        unsure = sum(self.squares.T @ variance for _, variance in moments)
        explained = sum(np.square(z) for z in along) + unsure
        total = sum(
            (np.square(mean) + variance).sum(axis=0, dtype=float) for mean, variance in moments
        )
        inflation = self.inflation(_GAINS)[:, None]
        growth = 1 + np.outer(_GAINS, self.eigenvalues)
        left = total - (1 - 1 / growth) @ explained + sets * nodes * spread / inflation
        costs = (n + nodes) * np.log(left) + np.log(growth).sum(axis=1)[:, None]
        costs += nodes * np.log(inflation) + 2 * _GAIN_PRICE / sets * (1 - 1 / inflation)
        best = costs.argmin(axis=0)
        gains = _GAINS[best]
        variances = left[best, np.arange(len(best))] / (sets * (n + nodes))
        if len(self.weights) == 1 or not gains.any():
            return self.with_gains(gains)
        # Each weight is multiplied by the ratio of the two parts of its gradient.
        kept = 1 / growth[best].T
        R = self.turn.T @ self.basis.loadings
        rising = sum(np.square(R.T @ (kept * z)) for z in along) + np.square(R.T) @ (
            kept**2 * unsure
        )
        falling = sets * np.square(R.T) @ kept
        up, down = (
            np.bincount(self.basis.kernel, x @ gains) for x in (rising / variances, falling)
        )
        weights = np.maximum(self.weights * up / down, _LEAST_WEIGHT)
        return self._of(
            self.basis, weights / weights.sum(), np.minimum(gains * weights.sum(), _GAINS[-1])
        )
