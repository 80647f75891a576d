"""The Gaussian prior on the traits, learnt from the posterior as the fit goes.

A posterior is one array `(parts, slots, 1 + dim)`: means, log standard deviations and, if the
graph is directed, how much each in-trait moves with the noise of the same node's out-trait.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import TypeAlias

import numpy as np

from nx_mc.fitting.likelihood import roles
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

MEAN, LOG_SD, COUPLING = range(3)

# The hyperprior on a variance, as so many imagined nodes with that variance.
Belief: TypeAlias = tuple[float, float]
_CENTRALITY = (4.0, 1.0)
OPTIONAL = (4.0, 0.1)  # a dimension that may well be idle
FIRM = (8.0, 1.0)  # one that is to stay in use

# Independent posteriors overcharge sparse graphs, whose linked nodes really move together, and
# so lose every dimension. The positions' divergence is weighted by 1 - 3 / degree^2 to make up.
_SPARSITY_RELIEF = 3.0
_LEAST_WEIGHT = 0.7


def requested(dim: int) -> list[Belief]:
    """For dimensions the user asked for, thinnest first. All firm, they would invent structure."""
    return [(FIRM[0], FIRM[1] / (k + 1) ** 2) for k in reversed(range(dim))]


def column_means(values: Array) -> Array:
    """As a product, which is several times quicker than `mean` on a tall, thin array."""
    return np.ones(len(values), dtype=values.dtype) @ values / len(values)


def _sums(values: Array) -> Array:
    return len(values) * column_means(values)


@dataclass(frozen=True, eq=False)
class Prior:
    """One normal per trait and role; an in-trait is centred on a multiple of the out-trait.

    Nodes are independent, unless `precisions` gives a role the inverse of a correlation matrix
    between its nodes. The two roles of a directed graph must then share it.
    """

    pairs: Pairs
    belief_nodes: Array
    belief_variance: Array
    weight: Array
    precisions: Mapping[int, Array]

    @classmethod
    def build(
        cls, pairs: Pairs, beliefs: Sequence[Belief], precisions: Mapping[int, Array]
    ) -> "Prior":
        nodes, variance = np.array([_CENTRALITY, *beliefs], dtype=np.float32).T
        # Between two sides, the geometric mean of their degrees.
        degree = (1 + pairs.square) * len(pairs.links[0]) / np.sqrt(prod(pairs.shape))
        weight = [1] + [max(_LEAST_WEIGHT, 1 - _SPARSITY_RELIEF / degree**2)] * len(beliefs)
        return cls(pairs, nodes, variance, np.array(weight, dtype=np.float32), precisions)

    def take(self, columns: Array) -> "Prior":
        nodes, variance = self.belief_nodes[columns], self.belief_variance[columns]
        return Prior(self.pairs, nodes, variance, self.weight[columns], self.precisions)

    def _pull(self, role: int, means: Array, sd: Array) -> tuple[Array, Array, Array]:
        """Centred means; the precision times those; and the precision's diagonal times `sd`."""
        offset = means - column_means(means)
        if role not in self.precisions:
            return offset, offset, sd
        precision = self.precisions[role]
        return offset, precision @ offset, np.diag(precision)[:, None] * sd

    def divergence(
        self, posterior: Array, sd: Array, gradient: Array, floor: float | Array
    ) -> float:
        """The weighted divergence from the best prior whose variances are at least `floor`.

        Its gradient is added to `gradient`. Terms that no parameter changes are left out.
        """
        total, earlier = 0.0, None
        for number, role in enumerate(roles(self.pairs)):
            n = role.stop - role.start
            offset, pull, weighted_sd = self._pull(number, posterior[MEAN, role], sd[role])
            variance = weighted_sd * sd[role]
            squares = _sums(offset * pull + variance) + self.belief_nodes * self.belief_variance
            if earlier is not None:
                out, out_pull, out_sd, out_squares = earlier
                diagonal = out_sd / sd[out]
                coupling = posterior[COUPLING, role]
                products = _sums(offset * out_pull + coupling * out_sd)
                slope = products / out_squares
                squares += _sums(diagonal * np.square(coupling)) - slope * products
                pull = pull - slope * out_pull
                coupling = diagonal * coupling - slope * out_sd
            learnt = np.maximum(squares / (n + self.belief_nodes), floor)
            precision = self.weight / learnt
            gradient[MEAN, role] += pull * precision
            variance *= precision
            variance -= self.weight
            gradient[LOG_SD, role] += variance
            if earlier is not None:
                gradient[COUPLING, role] += coupling * precision
                gradient[MEAN, out] -= pull * (slope * precision)
                gradient[LOG_SD, out] -= coupling * sd[out] * (slope * precision)
            elif self.pairs.kind == "directed":
                earlier = role, pull, weighted_sd, squares
            twice = squares / learnt + (n + self.belief_nodes) * np.log(learnt) - n
            twice -= self.belief_nodes * (1 + np.log(self.belief_variance))
            total += float(self.weight @ (twice / 2 - _sums(posterior[LOG_SD, role])))
        return total
