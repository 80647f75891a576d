"""What is believed about nodes' traits: for each node, a weighted mixture of Gaussians."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit, log_expit, softmax

from nx_mc.model.posterior import Gaussians, average_probability
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts

_CELLS = 2**20  # pairs of components scored at a time
_REFINING_STEPS = 50
_LEAST_VARIANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Mixture:
    """`weights` has a row for each node, which sums to 1, and a column for each component."""

    components: Gaussians
    weights: sparse.csr_array

    @classmethod
    def single(cls, components: Gaussians) -> "Mixture":
        return cls(components, sparse.csr_array(sparse.identity(len(components.mean))))

    @classmethod
    def compact(cls, components: Gaussians, weights: sparse.csr_array) -> "Mixture":
        """Without the components that no node uses."""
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
        """Several beliefs about the same nodes."""
        weights = [part.weights * share for part, share in zip(parts, shares, strict=True)]
        return cls(cls._pooled(parts), sparse.csr_array(sparse.hstack(weights)))

    @classmethod
    def stack(cls, parts: Sequence["Mixture"]) -> "Mixture":
        """Beliefs about different nodes."""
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

    def probabilities(self, other: "Mixture") -> Array:
        """The matrix of link probabilities between these nodes and those of the other role."""
        count = len(self.components.mean)
        result = np.empty((len(self), len(other)))
        per_node = -(-len(other.components.mean) // max(len(other), 1))
        for cols in cuts(len(other), max(1, _CELLS // max(count * per_node, 1))):
            part = other[cols]
            i, j = np.indices((count, len(part.components.mean))).reshape(2, -1)
            cells = average_probability(self.components, part.components, i, j)
            result[:, cols] = (
                self.weights @ cells.reshape(count, len(part.components.mean)) @ part.weights.T
            )
        return np.minimum(result, 1)

    def given_links(self, partners: Gaussians) -> "Mixture":
        """The belief about a single node, once it is known to link to `partners`.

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
