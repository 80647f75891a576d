"""Which local patterns this very graph favours, learnt without refitting anything.

Each link is described as if it were missing, and a logistic regression tells such links from the
non-links: the pseudo-likelihood of an exponential random graph (Strauss and Ikeda 1990).
"""

import numpy as np

from nx_mc.network.hiding import hideable
from nx_mc.network.pairs import ROLES, oriented
from nx_mc.prediction.paths import inverse, row_products
from nx_mc.prediction.stacking import overlaps as o
from nx_mc.prediction.stacking.communities import Communities
from nx_mc.prediction.stacking.degree_shapes import degree_shapes
from nx_mc.prediction.stacking.features import Features
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.logistic import fit_logistic, linear

_LINKS, _NON_LINKS = 3000, 6000  # at most, for the regression
_NON_LINK_WEIGHT = 5.0  # of all non-links together, over that of the links
_RIDGES = (2.0, 20.0)  # a fit each
_REACH = 10.0  # log odds, past which a fit is not believed
_CONTRASTS = 5  # of the first statistics, how far links and non-links differ


class Patterns:
    def __init__(self, features: Features) -> None:
        self.features, self.pairs, self.paths = features, features.pairs, features.paths
        self.communities = Communities(self.pairs)
        self.shapes = degree_shapes(self.paths.out), degree_shapes(self.paths.into)

        rng = np.random.default_rng(0)
        links = np.stack(hideable(self.pairs))
        links = links[:, thinned(np.arange(links.shape[1]), _LINKS, rng)]
        others = self.pairs.non_links(_NON_LINKS, rng, loops=False)[:2]
        i, j = np.hstack([links, others])
        linked = np.arange(len(i)) < links.shape[1]
        statistics = self._describe(i, j, linked)[0]
        weight = np.where(linked, 1, _NON_LINK_WEIGHT * linked.sum() / max(len(others[0]), 1))
        # A node's only link is no example: without it, the node would not be in the graph.
        seen = np.minimum(self.paths.out_degree[i], self.paths.in_degree[j]) > linked
        weight = weight * seen + 1e-9
        self.centre = weight @ statistics / max(weight.sum(), 1e-9)
        squares = weight @ np.square(statistics - self.centre) / max(weight.sum(), 1e-9)
        self.spread = np.sqrt(squares) + 0.02
        Z = (statistics - self.centre) / self.spread
        self.fits = [fit_logistic(Z, linked, weight, ridge).coefficients for ridge in _RIDGES]
        shown = np.column_stack([*self._log_odds(statistics), Z[:, :_CONTRASTS]])
        means = [w @ shown / (w.sum() + 1e-6) for w in (weight * linked, weight * ~linked)]
        self.contrasts = means[0] - means[1]

    def _log_odds(self, statistics: Array) -> list[Array]:
        Z = (statistics - self.centre) / self.spread
        return [np.clip(linear(Z, fit), -_REACH, _REACH) for fit in self.fits]

    def _triangles(self, i: Array, j: Array, linked: Array) -> list[Array]:
        plain, degree = self.features.plain, self.features.walks.degree
        common = row_products(plain, plain, i, j)
        allocated = row_products(self.features.shared, plain, i, j)
        returned = self.pairs.linked(j, i) & (self.pairs.kind == "directed")
        fewer = np.minimum(degree[i], degree[j]) - (linked & ~returned)
        columns = [np.log1p(common), np.log(allocated + 0.02), common * inverse(fewer), common > 0]
        if self.pairs.kind == "directed":
            ways = self.paths.out, self.paths.into
            columns += [np.log1p(row_products(a, b, i, j)) for a in ways for b in ways]
            columns += [returned]
        return columns

    def _describe(self, i: Array, j: Array, linked: Array) -> tuple[Array, list[Array]]:
        """The statistics of the regression, and the features of each end."""
        degrees = self.paths.out_degree[i] - linked, self.paths.in_degree[j] - linked
        found = [o.overlaps(self.paths, r, *oriented(r, i, j), linked) for r in ROLES]
        by_end, ends = [], []
        for role, own in enumerate(found):
            peers = np.maximum(degrees[1 - role], 1)
            size = np.log(degrees[role] + 0.5)
            overlap = [
                own[:, o.BEST_JACCARD],
                own[:, o.BEST_CONTAINMENT],
                own[:, o.TOUCHING] / peers,
                own[:, o.LIFT] / np.sqrt(peers),
                np.log1p(own[:, o.TWINS]),
                np.log(own[:, o.JACCARD] + 0.01),
                np.log(own[:, o.CONTAINMENT] + 0.05),
            ]
            by_end.append(np.column_stack([size, size**2, *overlap]))
            nearest = np.log1p(own[:, o.OWN_TWINS]), own[:, o.OWN_JACCARD : o.OWN_CLUSTERING + 1]
            ends.append(np.column_stack([*overlap, *nearest, self.shapes[role][(i, j)[role]]]))

        paths = (found[0][:, o.PATHS] + found[1][:, o.PATHS]) / 2
        damped = np.maximum(found[0][:, o.DAMPED_PATHS] + found[1][:, o.DAMPED_PATHS], 0) / 2
        product = np.maximum(degrees[0] * degrees[1], 1)
        both = by_end[0] + by_end[1]
        columns = [paths / product, np.sqrt(damped / np.sqrt(product)), both[:, 5], both]
        columns += [by_end[0][:, 0] * by_end[1][:, 0], np.log(damped + 0.05), paths > 0]
        if not self.pairs.symmetric:  # halved, as the sides are expected to act alike
            columns += [(by_end[0] - by_end[1]) / 2]
        if self.pairs.square:
            columns += self._triangles(i, j, linked)
        return np.column_stack(columns), ends

    def __call__(self, i: Array, j: Array) -> Array:
        """The features of the pair, and then as many of one end as of the other."""
        linked = self.pairs.linked(i, j) & self.pairs.counted(i, j)
        statistics, ends = self._describe(i, j, linked & (i != j) if self.pairs.square else linked)
        a, b = self.features.in_order(*ends)
        columns = [*self._log_odds(statistics), statistics[:, 0], self.communities(i, j), a, b]
        return np.column_stack(columns).astype(np.float32)
