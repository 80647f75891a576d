"""The posterior of nodes' traits: for each node, a weighted mixture of Gaussians."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nx_mc.families import Family
from nx_mc.forecasting.chances import exact_chances, quick_chances
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.pickling import Plain

_CELLS = 2**20  # pairs of components scored at a time
_EXACT_CELLS = 2**17  # with more, rare pairs are approximated


@dataclass(frozen=True, eq=False)
class Mixture(Plain):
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

    def chances(self, other: "Mixture", shift: float, family: Family) -> Array:
        """Give the link probabilities between these nodes and those of the other role.

        `shift` is added to every linear predictor.
        """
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

    def draws(self, row: int, noise: Array) -> Array:
        """Draw one node's traits, a row for each row of standard normal `noise`."""
        weights = self.weights[[row]]
        levels = (np.arange(len(noise)) + 0.5) / len(noise) * weights.data.sum()
        chosen = self.components[weights.indices[np.searchsorted(np.cumsum(weights.data), levels)]]
        return chosen.mean + np.sqrt(chosen.variance) * noise
