"""The Gaussian prior on the traits, learnt from the posterior as the fit goes.

A posterior is one array `(parts, slots, 1 + dim)`: means, log standard deviations and, if the
graph is directed, how much each in-trait moves with the noise of the same node's out-trait.
"""

from dataclasses import dataclass

import numpy as np

from nx_mc.fitting.likelihood import roles
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

MEAN, LOG_SD, COUPLING = range(3)

# The hyperprior on a variance, as so many imagined nodes with that variance.
_CENTRALITY_BELIEF = (4.0, 1.0)
_OPTIONAL_BELIEF = (4.0, 0.1)  # a dimension that may shrink away
_REQUESTED_BELIEF = (8.0, 1.0)  # a dimension the user asked for

# Independent posteriors overcharge sparse graphs, whose linked nodes really move together, and
# so lose every dimension. The positions' divergence is weighted by 1 - 3 / degree^2 to make up.
_SPARSITY_RELIEF = 3.0
_LEAST_WEIGHT = 0.7


def column_means(values: Array) -> Array:
    """As a product, which is several times quicker than `mean` on a tall, thin array."""
    return np.ones(len(values), dtype=values.dtype) @ values / len(values)


@dataclass(frozen=True, eq=False)
class Prior:
    """One normal per trait and role; an in-trait is centred on a multiple of the out-trait."""

    pairs: Pairs
    belief_nodes: Array
    belief_variance: Array
    weight: Array

    @classmethod
    def build(cls, pairs: Pairs, dim: int, optional: bool) -> "Prior":
        belief = _OPTIONAL_BELIEF if optional else _REQUESTED_BELIEF
        nodes, variance = np.array([_CENTRALITY_BELIEF] + [belief] * dim, dtype=np.float32).T
        degree = 2 * len(pairs.links[0]) / (pairs.shape[0] if pairs.square else sum(pairs.shape))
        weight = max(_LEAST_WEIGHT, 1 - _SPARSITY_RELIEF / degree**2)
        return cls(pairs, nodes, variance, np.array([1] + [weight] * dim, dtype=np.float32))

    def take(self, columns: Array) -> "Prior":
        parts = self.belief_nodes, self.belief_variance, self.weight
        return Prior(self.pairs, *(part[columns] for part in parts))

    def divergence(self, posterior: Array, sd: Array, gradient: Array, floor: float) -> float:
        """The weighted divergence from the best prior whose variances are at least `floor`.

        Its gradient is added to `gradient`.
        """
        total = 0.0
        earlier = None
        for role in roles(self.pairs):
            n = role.stop - role.start
            believed = self.belief_nodes * self.belief_variance
            offset = posterior[MEAN, role] - column_means(posterior[MEAN, role])
            variance = np.square(sd[role])
            squares = n * column_means(np.square(offset) + variance) + believed
            if coupled := earlier is not None and self.pairs.kind == "directed":
                assert earlier is not None
                out, out_offset, out_squares = earlier
                coupling = posterior[COUPLING, role]
                products = n * column_means(offset * out_offset + coupling * sd[out])
                slope = products / out_squares
                squares += n * column_means(np.square(coupling)) - slope * products
                offset = offset - slope * out_offset
                coupling = coupling - slope * sd[out]
            earlier = role, offset, squares
            learnt = np.maximum(squares / (n + self.belief_nodes), floor)
            precision = self.weight / learnt
            gradient[MEAN, role] += offset * precision
            variance *= precision
            variance -= self.weight
            gradient[LOG_SD, role] += variance
            if coupled:
                gradient[COUPLING, role] += coupling * precision
                gradient[MEAN, out] -= offset * (slope * precision)
                gradient[LOG_SD, out] -= coupling * sd[out] * (slope * precision)
            twice = squares / learnt + (n + self.belief_nodes) * np.log(learnt) - n
            twice -= self.belief_nodes * (1 + np.log(self.belief_variance))
            total += float(self.weight @ (twice / 2 - n * column_means(posterior[LOG_SD, role])))
        return total
