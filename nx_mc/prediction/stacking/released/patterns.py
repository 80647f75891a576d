"""Which local patterns a graph favours: features that the learners of release 0.3 take.

Each link is described as if it were missing, and a logistic regression tells such links from the
non-links: the pseudo-likelihood of an exponential random graph (Strauss and Ikeda 1990).
"""

import numpy as np

from nx_mc.network.hiding import hideable
from nx_mc.network.pairs import ROLES
from nx_mc.network.paths import inverse, row_products
from nx_mc.prediction.stacking import overlaps
from nx_mc.prediction.stacking.peers import PeerFeatures
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import Logistic

_MOST_LINKS = 3000  # examples for the regression
_MOST_NON_LINKS = 6000
_NON_LINK_WEIGHT = 5.0  # of all non-links together, over that of the links
_RIDGES = {"weak_ridge": 2.0, "strong_ridge": 20.0}  # a regression each
_LEAST_SCALE = 0.02
_REACH = 10.0  # log odds, past which a regression is not believed
# The learners are also told how far links and non-links differ in these statistics.
_CONTRASTED = "path_density", "damped_path_density", "lift", "sum_degree", "sum_squared_degree"


class Patterns:
    """The regressions of one graph. `contrasts` has one row, on how well they tell links apart."""

    def __init__(self, peers: PeerFeatures) -> None:
        self.peers = peers
        self.features = peers.features
        self.pairs = peers.pairs
        self.paths = peers.paths

        i, j, linked, weight = self._examples()
        statistics = self._statistics(i, j, linked)
        self.regressions = {
            name: Logistic.fit(
                statistics,
                linked,
                weight,
                ridge,
                least_scale=_LEAST_SCALE,
                margin=np.inf,
                scaling_weight=weight,
            )
            for name, ridge in _RIDGES.items()
        }
        standardised = self.regressions["weak_ridge"].standardised(statistics)
        shown = Columns.side_by_side([self._log_odds(statistics), standardised.select(_CONTRASTED)])
        of_links, of_non_links = (
            share @ shown.values / (share.sum() + 1e-6)
            for share in (weight * linked, weight * ~linked)
        )
        difference = Columns(shown.names, (of_links - of_non_links)[None])
        self.contrasts = difference.prefixed("pattern_contrast_")

    def _examples(self) -> tuple[Array, Array, Array, Array]:
        """Draw rows and columns of cells, and tell whether each is a link and what it weighs."""
        rng = np.random.default_rng(0)
        links = np.stack(hideable(self.pairs))
        links = links[:, thinned(np.arange(links.shape[1]), _MOST_LINKS, rng)]
        non_links = self.pairs.non_links(_MOST_NON_LINKS, rng, loops=False)[:2]
        i, j = np.hstack([links, non_links])
        linked = np.arange(len(i)) < links.shape[1]
        weight = np.where(linked, 1, _NON_LINK_WEIGHT * linked.sum() / max(len(non_links[0]), 1))
        # A node's only link is no example: without it, the node would not be in the graph.
        stays_seen = np.minimum(self.paths.out_degree[i], self.paths.in_degree[j]) > linked
        return i, j, linked, weight * stays_seen + 1e-9

    def _log_odds(self, statistics: Columns) -> Columns:
        return Columns.of(
            {
                name: np.clip(regression(statistics), -_REACH, _REACH)
                for name, regression in self.regressions.items()
            }
        )

    def _triangles(self, i: Array, j: Array, linked: Array) -> Columns:
        features = self.features
        is_directed = self.pairs.kind == "directed"
        degree = features.walks.degree
        common = row_products(features.plain, features.plain, i, j)
        is_returned = self.pairs.linked(j, i) & is_directed
        lesser_degree = np.minimum(degree[i], degree[j]) - (linked & ~is_returned)
        statistics = {
            "common_neighbours": np.log1p(common),
            "resource_allocation": np.log(features.resource_allocation(i, j) + 0.02),
            "overlap": common * inverse(lesser_degree),
            "has_common_neighbour": common > 0,
        }
        if is_directed:
            statistics |= features.two_step_arcs(i, j) | {"reverse_link": is_returned}
        return Columns.of(statistics)

    def _statistics(self, i: Array, j: Array, linked: Array) -> Columns:
        around = self.peers.surroundings(i, j, linked)
        of_ends = []
        for role in ROLES:
            log_degree = np.log(around.degrees[role] + 0.5)
            sizes = {"degree": log_degree, "squared_degree": log_degree**2}
            of_ends.append(Columns.of(sizes | around.overlap_with_peers(role)))

        source, target = of_ends
        sums = Columns(source.names, source.values + target.values)
        damped_paths = np.maximum(around.mean(overlaps.DAMPED_PATHS), 0)
        of_pair = {
            "path_density": around.path_density,
            "damped_path_density": np.sqrt(damped_paths / np.sqrt(around.possible_paths)),
            "lift": sums.column("lift"),  # given twice, it is penalised half as much
            "degree_product": source.column("degree") * target.column("degree"),
            "damped_paths": np.log(damped_paths + 0.05),
            "has_path": around.mean(overlaps.PATHS) > 0,
        }
        parts = [Columns.of(of_pair), sums.prefixed("sum_")]
        if not self.pairs.symmetric:  # halved, as the sides are expected to act alike
            gaps = Columns(source.names, (source.values - target.values) / 2)
            parts.append(gaps.prefixed("gap_"))
        if self.pairs.square:
            parts.append(self._triangles(i, j, linked))
        return Columns.side_by_side(parts)

    def __call__(self, i: Array, j: Array) -> Columns:
        statistics = self._statistics(i, j, self.peers.linked(i, j))
        return self._log_odds(statistics).prefixed("pattern_log_odds_")
