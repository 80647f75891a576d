"""Which local patterns this very graph favours, learnt without refitting anything.

Each link is described as if it were missing, and a logistic regression tells such links from the
non-links: the pseudo-likelihood of an exponential random graph (Strauss and Ikeda 1990).
"""

import numpy as np

from nx_mc.network.hiding import hideable
from nx_mc.network.pairs import ROLES, SOURCES, TARGETS, oriented
from nx_mc.network.paths import inverse, row_products
from nx_mc.prediction.stacking import overlaps
from nx_mc.prediction.stacking.degree_shapes import degree_shapes
from nx_mc.prediction.stacking.features import Features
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


def _overlap_with_peers(found: Array, partner_degree: Array) -> dict[str, Array]:
    """Put the columns of `overlaps` on scales that suit a regression."""
    peers = np.maximum(partner_degree, 1)
    return {
        "best_jaccard": found[:, overlaps.BEST_JACCARD],
        "best_containment": found[:, overlaps.BEST_CONTAINMENT],
        "touching_share": found[:, overlaps.TOUCHING] / peers,
        "lift": found[:, overlaps.LIFT] / np.sqrt(peers),
        "linked_twins": np.log1p(found[:, overlaps.TWINS]),
        "jaccard_votes": np.log(found[:, overlaps.JACCARD] + 0.01),
        "containment_votes": np.log(found[:, overlaps.CONTAINMENT] + 0.05),
    }


def _overlap_with_anyone(found: Array) -> dict[str, Array]:
    return {
        "twins": np.log1p(found[:, overlaps.NODE_TWINS]),
        "nearest_jaccard": found[:, overlaps.NODE_JACCARD],
        "square_clustering": found[:, overlaps.NODE_CLUSTERING],
    }


class Patterns:
    """The regressions of one graph. `contrasts` has one row, on how well they tell links apart."""

    def __init__(self, features: Features) -> None:
        self.features = features
        self.pairs = features.pairs
        self.paths = features.paths
        self.shapes = degree_shapes(self.paths.out), degree_shapes(self.paths.into)

        i, j, linked, weight = self._examples()
        statistics, _ = self._describe(i, j, linked)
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

    def _describe(self, i: Array, j: Array, linked: Array) -> tuple[Columns, list[Columns]]:
        """Give the statistics of the regressions, and the features of each end."""
        degrees = self.paths.out_degree[i] - linked, self.paths.in_degree[j] - linked
        found = []
        end_statistics = []
        end_features = []
        for role in ROLES:
            nodes, partners = oriented(role, i, j)
            found.append(overlaps.overlaps(self.paths, role, nodes, partners, linked))
            with_peers = _overlap_with_peers(found[role], degrees[1 - role])
            log_degree = np.log(degrees[role] + 0.5)
            sizes = {"degree": log_degree, "squared_degree": log_degree**2}
            end_statistics.append(Columns.of(sizes | with_peers))
            overlap = Columns.of(with_peers | _overlap_with_anyone(found[role]))
            end_features.append(Columns.side_by_side([overlap, self.shapes[role].rows(nodes)]))

        source, target = end_statistics
        sums = Columns(source.names, source.values + target.values)
        mean = (found[SOURCES] + found[TARGETS]) / 2
        paths = mean[:, overlaps.PATHS]
        damped_paths = np.maximum(mean[:, overlaps.DAMPED_PATHS], 0)
        possible_paths = np.maximum(degrees[SOURCES] * degrees[TARGETS], 1)
        of_pair = {
            "path_density": paths / possible_paths,
            "damped_path_density": np.sqrt(damped_paths / np.sqrt(possible_paths)),
            "lift": sums.column("lift"),  # given twice, it is penalised half as much
            "degree_product": source.column("degree") * target.column("degree"),
            "damped_paths": np.log(damped_paths + 0.05),
            "has_path": paths > 0,
        }
        parts = [Columns.of(of_pair), sums.prefixed("sum_")]
        if not self.pairs.symmetric:  # halved, as the sides are expected to act alike
            parts.append(
                Columns(source.names, (source.values - target.values) / 2).prefixed("gap_")
            )
        if self.pairs.square:
            parts.append(self._triangles(i, j, linked))
        return Columns.side_by_side(parts), end_features

    def __call__(self, i: Array, j: Array) -> Columns:
        linked = self.pairs.linked(i, j) & self.pairs.counted(i, j)
        if self.pairs.square:
            linked &= i != j
        statistics, end_features = self._describe(i, j, linked)
        parts = [
            self._log_odds(statistics).prefixed("pattern_log_odds_"),
            statistics.select(["path_density"]),
            *self.features.in_order(*end_features),
        ]
        return Columns.side_by_side(parts, np.float32)
