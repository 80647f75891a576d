"""The Gaussian prior on the traits, learnt from the posterior as the fit goes.

A posterior is one array `(parts, points, 1 + dim)`: means, log standard deviations and, if the
graph is directed, how much each in-trait moves with the noise of the same node's out-trait.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import TypeAlias

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.density.correlated import Correlated
from nx_mc.density.likelihood import Likelihood, roles
from nx_mc.network.pairs import SOURCES, TARGETS, Pairs
from nx_mc.support.arguments import Array

MEAN, LOG_SD, COUPLING = range(3)

# The hyperprior on a variance, as so many imagined nodes with that variance.
Hyperprior: TypeAlias = tuple[float, float]
_CENTRALITY = (4.0, 1.0)
_ABUNDANCE = (0.5, 2.0)  # centrality, if there are counts, which can span orders of magnitude
OPTIONAL = (4.0, 0.1)  # a dimension that may well be idle
FIRM = (8.0, 1.0)  # one that is to stay in use

# Independent posteriors overcharge sparse graphs, whose linked nodes really move together, and
# so lose every dimension. The positions' divergence is weighted by 1 - 3 / degree^2 to make up.
_SPARSITY = 3.0
_LEAST_WEIGHT = 0.7


def requested(dim: int) -> list[Hyperprior]:
    """For dimensions the user asked for, thinnest first. All firm, they would invent structure."""
    return [(FIRM[0], FIRM[1] / (k + 1) ** 2) for k in reversed(range(dim))]


def column_sums(values: Array) -> Array:
    """As a product, which is several times quicker than `sum` on a tall, thin array."""
    return np.ones(len(values), dtype=values.dtype) @ values


def column_means(values: Array) -> Array:
    return column_sums(values) / len(values)


def mean_degree(pairs: Pairs) -> float:
    """Counting links in and out. Between two sides, the geometric mean of their degrees."""
    return float((1 + pairs.square) * len(pairs.links[0]) / prod(pairs.shape) ** 0.5)


@dataclass(frozen=True, eq=False)
class _Moments:
    """Of one role, with m the centred means, s the standard deviations and P the precision."""

    offset: Array  # m
    pull: Array  # P m
    diagonal: Array | float  # of P
    variance: Array  # diag(P) s^2
    squares: Array  # E[x' P x], plus those of the hyperprior's imagined nodes


@dataclass(frozen=True, eq=False)
class Prior:
    """One normal per trait and role; an in-trait is centred on a multiple of the out-trait.

    Nodes are independent, except in the roles in `correlated`. The two roles of a directed graph
    share their correlation.
    """

    pairs: Pairs
    hyperprior_nodes: Array
    hyperprior_variance: Array
    weight: Array
    correlated: Mapping[int, Correlated]

    @classmethod
    def build(
        cls, likelihood: Likelihood, hyperpriors: Sequence[Hyperprior], bases: Bases
    ) -> "Prior":
        pairs = likelihood.pairs
        nodes, variance = np.array(
            [_ABUNDANCE if likelihood.family.counts else _CENTRALITY, *hyperpriors],
            dtype=np.float32,
        ).T
        tempering = max(_LEAST_WEIGHT, 1 - _SPARSITY / mean_degree(pairs) ** 2)
        weight = np.array([1] + [tempering] * len(hyperpriors), dtype=np.float32)
        correlated = {role: Correlated.start(basis, len(weight)) for role, basis in bases.items()}
        return cls(pairs, nodes, variance, weight, correlated)

    def take(self, columns: Array) -> "Prior":
        nodes, variance = self.hyperprior_nodes[columns], self.hyperprior_variance[columns]
        correlated = {role: c.with_gains(c.gains[columns]) for role, c in self.correlated.items()}
        return Prior(self.pairs, nodes, variance, self.weight[columns], correlated)

    def learnt(self, posterior: Array) -> "Prior":
        """With the correlations that suit the posterior better."""
        if not self.correlated:
            return self
        moments = [
            (
                posterior[MEAN, r] - column_means(posterior[MEAN, r]),
                np.exp(2 * posterior[LOG_SD, r]),
            )
            for r in roles(self.pairs)
        ]
        hyperprior = self.hyperprior_nodes, self.hyperprior_variance
        if self.pairs.kind == "directed":
            both = self.correlated[SOURCES].learnt(moments, *hyperprior)
            return replace(self, correlated=dict.fromkeys(self.correlated, both))
        correlated = {r: c.learnt([moments[r]], *hyperprior) for r, c in self.correlated.items()}
        return replace(self, correlated=correlated)

    def _inflation(self, role: int) -> Array | float:
        own = self.correlated.get(role)
        return 1.0 if own is None else own.inflation(own.gains)

    def _pull(self, role: int, means: Array) -> tuple[Array, Array]:
        offset = means - column_means(means)
        own = self.correlated.get(role)
        return offset, offset if own is None else own.precision_times(offset)

    def _moments(self, role: int, means: Array, sd: Array) -> _Moments:
        (offset, pull), variance = self._pull(role, means), np.square(sd)
        diagonal: Array | float = 1.0
        if role in self.correlated:
            diagonal = self.correlated[role].diagonal
            variance *= diagonal
        squares = np.einsum("pk,pk->k", offset, pull) + column_sums(variance)
        squares += self.hyperprior_nodes * self.hyperprior_variance / self._inflation(role)
        return _Moments(offset, pull, diagonal, variance, squares)

    def _independent(
        self, role: int, own: _Moments, posterior: Array, gradient: Array, floor: float | Array
    ) -> tuple[float, Array]:
        """One role's divergence, and its weighted precisions; both arrays are of its points.

        With S the `squares`, n nodes, and a hyperprior of v nodes of variance t, each trait adds

            (S / s^2 + (n + v) log s^2 - n - v (1 + log t) - log det P) / 2 - sum log sd

        whose minimum is at s^2 = S / (n + v).
        """
        n, inflation = len(own.offset), self._inflation(role)
        learnt = np.maximum(own.squares / (n + self.hyperprior_nodes), floor / inflation)
        precision = self.weight / learnt
        gradient[MEAN] += own.pull * precision
        scratch = np.multiply(own.variance, precision, out=own.variance)
        scratch -= self.weight
        gradient[LOG_SD] += scratch
        twice = own.squares / learnt + (n + self.hyperprior_nodes) * np.log(learnt) - n
        twice -= self.hyperprior_nodes * (1 + np.log(self.hyperprior_variance / inflation))
        if role in self.correlated:
            twice = twice + self.correlated[role].log_determinants
        return float(self.weight @ (twice / 2 - column_sums(posterior[LOG_SD]))), precision

    def _directed(
        self,
        out: _Moments,
        into: _Moments,
        posterior: Array,
        sd: Array,
        gradient: Array,
        floor: float | Array,
    ) -> float:
        """The divergence of the in-traits y from a prior centred on b x, where x are out-traits.

        The best b is E[y' P x] / E[x' P x], and it takes b E[y' P x] off the squares of y.
        """
        first, last = roles(self.pairs)
        coupling, out_sd = posterior[COUPLING, last], sd[first] * out.diagonal
        products = column_sums(into.offset * out.pull + coupling * out_sd)
        slope = products / out.squares
        squares = into.squares + column_sums(out.diagonal * np.square(coupling)) - slope * products
        rest = replace(into, pull=into.pull - slope * out.pull, squares=squares)
        total, precision = self._independent(
            TARGETS, rest, posterior[:, last], gradient[:, last], floor
        )
        coupling = out.diagonal * coupling - slope * out_sd
        gradient[COUPLING, last] += coupling * precision
        gradient[MEAN, first] -= rest.pull * (slope * precision)
        gradient[LOG_SD, first] -= coupling * sd[first] * (slope * precision)
        return total

    def divergence(
        self, posterior: Array, sd: Array, gradient: Array, floor: float | Array
    ) -> float:
        """The weighted divergence from the best prior whose variances are at least `floor`.

        Its gradient is added to `gradient`. Terms that no parameter changes are left out.
        """
        sets, total = roles(self.pairs), 0.0
        moments = [self._moments(role, posterior[MEAN, r], sd[r]) for role, r in enumerate(sets)]
        if self.pairs.kind == "directed":
            total = self._directed(
                moments[SOURCES], moments[TARGETS], posterior, sd, gradient, floor
            )
            sets = sets[:1]
        for role, r in enumerate(sets):
            own, _ = self._independent(role, moments[role], posterior[:, r], gradient[:, r], floor)
            total += own
        return total

    def curvature(self, means: Array, sd: Array) -> Callable[[Array], Array]:
        """The prior's precision, as a function of changes in the traits; roles taken apart."""
        sets = list(enumerate(roles(self.pairs)))
        precisions = [
            (r.stop - r.start + self.hyperprior_nodes)
            / self._moments(role, means[r], sd[r]).squares
            for role, r in sets
        ]
        return lambda x: np.vstack(
            [self._pull(role, x[r])[1] * precisions[role] for role, r in sets]
        )
