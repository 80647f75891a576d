"""The posterior of nodes' traits: for each node, a weighted mixture of Gaussians."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit, log_expit, softmax

from nx_mc.families import Family
from nx_mc.forecasting.chances import exact_chances, quick_chances
from nx_mc.model.posterior import Gaussians, log_odds
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts

_CELLS = 2**20  # pairs of components scored at a time
_EXACT_CELLS = 2**21  # with more, rare pairs are approximated
_SHIFTS = 9  # values of the terms' sum at which probabilities are worked out, at most
_SHIFT_RANGE = 12.0  # this far below the likeliest pair, log odds just move with that sum
_REFINING_STEPS = 50
_LEAST_VARIANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Mixture:
    """`weights` has a row for each node, which sums to 1, and a column for each component."""

    components: Gaussians
    weights: sparse.csr_array

    @classmethod
    def single(cls, components: Gaussians) -> "Mixture":
        n = len(components.mean)
        return cls(
            components, sparse.csr_array((np.ones(n), np.arange(n), np.arange(n + 1)), (n, n))
        )

    @classmethod
    def compact(cls, components: Gaussians, weights: sparse.csr_array) -> "Mixture":
        """Make a mixture without the components that no node uses."""
        used, columns = np.unique(weights.indices, return_inverse=True)
        shape = weights.shape[0], len(used)
        return cls(
            components[used], sparse.csr_array((weights.data, columns, weights.indptr), shape)
        )

    @staticmethod
    def _pooled(parts: Sequence["Mixture"]) -> Gaussians:
        return Gaussians(
            np.vstack([part.components.mean for part in parts]),
            np.vstack([part.components.variance for part in parts]),
        )

    @classmethod
    def blend(cls, parts: Sequence["Mixture"], shares: Array) -> "Mixture":
        """Several posteriors of the same nodes."""
        weights = [part.weights * share for part, share in zip(parts, shares, strict=True)]
        return cls(cls._pooled(parts), sparse.csr_array(sparse.hstack(weights)))

    @classmethod
    def stack(cls, parts: Sequence["Mixture"]) -> "Mixture":
        """Posteriors of different nodes."""
        return cls(
            cls._pooled(parts), sparse.csr_array(sparse.block_diag([p.weights for p in parts]))
        )

    def __len__(self) -> int:
        return int(self.weights.shape[0])

    def __getitem__(self, rows: Array | slice) -> "Mixture":
        return self.compact(self.components, self.weights[rows])

    def traits(self) -> Array:
        """The mean of each node's free traits."""
        return self.weights @ self.components.expected()

    def _shifted(self, other: "Mixture", shift: float, family: Family) -> Array:
        count = len(self.components.mean)
        theirs = len(other.components.mean)
        chances = exact_chances if count * theirs <= _EXACT_CELLS else quick_chances
        result = np.empty((len(self), len(other)))
        per_node = -(-theirs // max(len(other), 1))
        parts = cuts(len(other), max(1, _CELLS // max(count * per_node, 1)))
        for cols in parts:
            part = other[cols] if len(parts) > 1 else other
            cells = chances(self.components, part.components, shift, family)
            result[:, cols] = (part.weights @ (self.weights.astype(cells.dtype) @ cells).T).T
        return np.minimum(result, 1)

    def probabilities(self, other: "Mixture", offsets: Array | None, family: Family) -> Array:
        """The matrix of link probabilities between these nodes and those of the other role.

        `offsets` are what terms add to each pair's logit.
        """
        if offsets is None or not offsets.size:
            return self._shifted(other, 0.0, family)
        high = offsets.max()
        low = min(max(offsets.min(), high - _SHIFT_RANGE), high - 1e-6)
        shifts = np.linspace(low, high, min(_SHIFTS, 2 + int(high - low)))
        logits = np.minimum(offsets - low, 0)
        for shift in shifts.tolist():  # linear interpolation of the log odds
            weight = 1 - np.abs(np.maximum(offsets, low) - shift) / (shifts[1] - low)
            logits += np.maximum(weight, 0) * log_odds(self._shifted(other, shift, family))
        return expit(logits)

    def given_links(self, partners: Gaussians) -> "Mixture":
        """The posterior of a single node, once it is known to link to `partners`.

        Each component moves to its mode (the problem is convex), narrows by the curvature there,
        and is reweighted by its evidence. Other pairs are unknown, so they play no part.
        """
        prior = self.components.mean
        precision = 1 / np.maximum(self.components.variance, _LEAST_VARIANCE)
        shrink = 1 / (1 + 2 * partners.variance[:, 1:])
        height = partners.mean[:, 0] + (partners.variance[:, 0] + np.log(shrink).sum(axis=1)) / 2
        mean = prior.copy()
        for _ in range(_REFINING_STEPS):
            gap = mean[:, None, 1:] - partners.mean[:, 1:]
            logit = mean[:, :1] + height - (np.square(gap) * shrink).sum(axis=2)
            miss = expit(-logit)[..., None]
            slope = np.concatenate([np.ones_like(miss), -2 * gap * shrink], axis=2)
            curvature = precision + (miss * (1 - miss) * np.square(slope)).sum(axis=1)
            curvature[:, 1:] += 2 * (miss * shrink).sum(axis=1)
            step = ((miss * slope).sum(axis=1) - precision * (mean - prior)) / curvature
            mean += np.clip(step, -1, 1) / 2  # damped, as the curvature is only its diagonal
        cost = precision * np.square(mean - prior) + np.log(curvature / precision)
        evidence = log_expit(logit).sum(axis=1) - cost.sum(axis=1) / 2
        weights = softmax(np.log(self.weights.toarray()[0] + np.finfo(float).tiny) + evidence)
        return Mixture(Gaussians(mean, 1 / curvature), sparse.csr_array(weights[None]))
