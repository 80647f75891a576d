"""The Gaussian prior on the traits whose variances are the best for a variational posterior.

With m the centred means of a role's n points, s their standard deviations, P the precision between
points, and a hyperprior of v imagined nodes of variance t, let S = m'P m + diag(P)'s^2 + v t. A
trait whose prior has the variance w adds to the divergence

    (S / w + (n + v) log w - n - v (1 + log t) - log det P) / 2 - sum log s

which is least at w = S / (n + v). In a directed graph an in-trait y is centred on b x, where x is
the out-trait. The best b is E[y'P x] / E[x'P x], and it takes b E[y'P x] off the S of y.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import log, prod
from typing import TypeAlias

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.density.correlated import Correlated
from nx_mc.density.likelihood import Likelihood, point_count, roles
from nx_mc.network.pairs import SOURCES, Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

# What a prior needs of a posterior, for each role and trait: the sums of m, m'P m, diag(P)'s^2 and
# log s; and for in-traits, that of E[y'P x].
MEANS, SQUARES, VARIANCES, LOG_SDS, PRODUCTS = range(5)
# What it gives back. `WEIGHT` is that of the divergence, and `PRECISION` includes it.
CENTRE, PRECISION, WEIGHT, SLOPE = range(4)

Hyperprior: TypeAlias = tuple[float, float]  # so many imagined nodes, of that variance
_CENTRALITY = (4.0, 1.0)
_ABUNDANCE = (0.5, 2.0)  # centrality, if there are counts, which can span orders of magnitude
OPTIONAL = (4.0, 0.1)  # a dimension that may well be idle
FIRM = (8.0, 1.0)  # one that is to stay in use

# Independent posteriors overcharge sparse graphs, whose linked nodes really move together, and
# so lose every dimension. The positions' divergence is weighted by 1 - 3 / degree^2 to make up.
_SPARSITY = 3.0
_LEAST_WEIGHT = 0.7


def requested(dim: int) -> list[Hyperprior]:
    """List the priors of dimensions that the user asked for, the thinnest first.

    If all were firm, they would invent structure.
    """
    return [(FIRM[0], FIRM[1] / (k + 1) ** 2) for k in reversed(range(dim))]


def mean_degree(pairs: Pairs) -> float:
    """Counting links in and out. Between two sides, the geometric mean of their degrees."""
    return float((1 + pairs.square) * len(pairs.links[0]) / prod(pairs.shape) ** 0.5)


@compiled
def _best(
    moments: Array, settings: Array, sizes: Array, coupled: bool, floors: Array, found: Array
) -> float:
    """Fill `found` (roles, parameters, width) with the best prior, and give its divergence.

    `moments` is (roles, moments, width), `settings` is (roles, 5, traits), `sizes` is (roles,), and
    `floors` (traits,) has the least variances.
    """
    divergence = 0.0
    for k in range(settings.shape[2]):
        source_squares = 1.0
        for role in range(len(sizes)):
            nodes, variance, weight, inflation, log_determinant = settings[role, :, k]
            n = sizes[role]
            centre = moments[role, MEANS, k] / n
            squares = moments[role, SQUARES, k] - n * centre * centre + moments[role, VARIANCES, k]
            squares += nodes * variance / inflation
            if coupled and role > 0:  # in-traits, which are centred on the role before
                products = moments[role, PRODUCTS, k] - n * centre * found[role - 1, CENTRE, k]
                found[role, SLOPE, k] = products / source_squares
                squares -= products * products / source_squares
            source_squares = squares
            learnt = max(squares / (n + nodes), floors[k] / inflation)
            found[role, CENTRE, k] = centre
            found[role, PRECISION, k] = weight / learnt
            found[role, WEIGHT, k] = weight
            twice = squares / learnt + (n + nodes) * log(learnt) - n + log_determinant
            twice -= nodes * (1 + log(variance / inflation))
            divergence += weight * (twice / 2 - moments[role, LOG_SDS, k])
    return divergence


@dataclass(frozen=True, eq=False)
class Prior:
    """Points are independent, except in the roles in `correlated`.

    The two roles of a directed graph share their correlation. `traits` has, for each trait, the
    hyperprior's nodes and variance, and the weight of the divergence.
    """

    pairs: Pairs
    traits: Array
    correlated: Mapping[int, Correlated]

    @classmethod
    def build(
        cls, likelihood: Likelihood, hyperpriors: Sequence[Hyperprior], bases: Bases
    ) -> "Prior":
        centrality = _ABUNDANCE if likelihood.family.counts else _CENTRALITY
        weight = max(_LEAST_WEIGHT, 1 - _SPARSITY / mean_degree(likelihood.pairs) ** 2)
        traits = np.array([(*centrality, 1), *((*prior, weight) for prior in hyperpriors)]).T
        count = traits.shape[1]
        correlated = {role: Correlated.start(basis, count) for role, basis in bases.items()}
        return cls(likelihood.pairs, traits, correlated)

    def take(self, columns: Array) -> "Prior":
        correlated = {role: c.with_gains(c.gains[columns]) for role, c in self.correlated.items()}
        return Prior(self.pairs, self.traits[:, columns], correlated)

    def learnt(self, means: Array, variances: Array) -> "Prior":
        """Give the prior with the correlations that suit the posterior better."""
        moments = [(means[r] - means[r].mean(axis=0), variances[r]) for r in roles(self.pairs)]
        if self.pairs.kind == "directed":
            both = self.correlated[SOURCES].learnt(moments, *self.traits[:2])
            return replace(self, correlated=dict.fromkeys(self.correlated, both))
        found = {r: c.learnt([moments[r]], *self.traits[:2]) for r, c in self.correlated.items()}
        return replace(self, correlated=found)

    @cached_property
    def _sizes(self) -> Array:
        return np.array([points.stop - points.start for points in roles(self.pairs)])

    @cached_property
    def _settings(self) -> Array:
        settings = np.zeros((len(self._sizes), 5, self.traits.shape[1]))
        settings[:, :3] = self.traits
        settings[:, 3] = 1
        for role, prior in self.correlated.items():
            settings[role, 3:] = prior.inflation(prior.gains), prior.log_determinants
        return settings

    def best(self, moments: Array, floors: Array, found: Array) -> float:
        """Fill in the best prior whose variances are at least `floors`; give the divergence."""
        coupled = self.pairs.kind == "directed"
        return _best(moments, self._settings, self._sizes, coupled, floors, found)

    def explained(self, means: Array) -> Array:
        """m - P m: the part of the means that attributes account for."""
        found = np.zeros_like(means)
        for role, prior in self.correlated.items():
            points = roles(self.pairs)[role]
            found[points] = prior.explained(means[points])
        return found

    @cached_property
    def diagonal(self) -> Array:
        """Give the diagonal of P, for every point and trait."""
        found = np.ones((point_count(self.pairs), self.traits.shape[1]), np.float32)
        for role, prior in self.correlated.items():
            found[roles(self.pairs)[role]] = prior.diagonal
        return found

    def curvature(self, precisions: Array) -> Callable[[Array], Array]:
        """The prior's precision, as a function of changes in the traits; roles taken apart."""

        def times(change: Array) -> Array:
            pulls = change - self.explained(change)
            for role, points in enumerate(roles(self.pairs)):
                pulls[points] = (pulls[points] - change[points].mean(axis=0)) * precisions[role]
            return pulls

        return times
