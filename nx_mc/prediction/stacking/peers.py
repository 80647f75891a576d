"""How each end of a pair resembles its peers, the other partners of the opposite end."""

from dataclasses import dataclass

import numpy as np

from nx_mc.network.pairs import ROLES, SOURCES, TARGETS, oriented
from nx_mc.prediction.stacking import overlaps
from nx_mc.prediction.stacking.degree_shapes import degree_shapes
from nx_mc.prediction.stacking.features import Features
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns


@dataclass(frozen=True)
class Surroundings:
    """The surroundings of some cells. A cell that is a link is described as if it were missing.

    Attributes
    ----------
    degrees : list of arrays
        Those of the sources, and those of the targets.
    overlaps : list of arrays
        For each of the two roles, the columns of `overlaps.overlaps`.
    """

    degrees: list[Array]
    overlaps: list[Array]

    def mean(self, column: int) -> Array:
        return (self.overlaps[SOURCES][:, column] + self.overlaps[TARGETS][:, column]) / 2

    @property
    def possible_paths(self) -> Array:
        return np.maximum(self.degrees[SOURCES] * self.degrees[TARGETS], 1)

    @property
    def path_density(self) -> Array:
        """Give the share of the possible paths of three steps between the ends that exist."""
        return self.mean(overlaps.PATHS) / self.possible_paths

    def overlap_with_peers(self, role: int) -> dict[str, Array]:
        """Put the overlaps on scales that suit a regression."""
        found = self.overlaps[role]
        peers = np.maximum(self.degrees[1 - role], 1)
        return {
            "best_jaccard": found[:, overlaps.BEST_JACCARD],
            "best_containment": found[:, overlaps.BEST_CONTAINMENT],
            "touching_share": found[:, overlaps.TOUCHING] / peers,
            "lift": found[:, overlaps.LIFT] / np.sqrt(peers),
            "linked_twins": np.log1p(found[:, overlaps.TWINS]),
            "jaccard_votes": np.log(found[:, overlaps.JACCARD] + 0.01),
            "containment_votes": np.log(found[:, overlaps.CONTAINMENT] + 0.05),
        }

    def overlap_with_anyone(self, role: int) -> dict[str, Array]:
        found = self.overlaps[role]
        return {
            "twins": np.log1p(found[:, overlaps.NODE_TWINS]),
            "nearest_jaccard": found[:, overlaps.NODE_JACCARD],
            "square_clustering": found[:, overlaps.NODE_CLUSTERING],
        }


class PeerFeatures:
    """Describes pairs by the overlaps of their ends' partners, and by the shapes of the degrees."""

    def __init__(self, features: Features) -> None:
        self.features = features
        self.pairs = features.pairs
        self.paths = features.paths
        self.shapes = degree_shapes(self.paths.out), degree_shapes(self.paths.into)

    def linked(self, i: Array, j: Array) -> Array:
        linked = self.pairs.linked(i, j) & self.pairs.counted(i, j)
        return linked & (i != j) if self.pairs.square else linked

    def surroundings(self, i: Array, j: Array, linked: Array) -> Surroundings:
        return Surroundings(
            degrees=[self.paths.out_degree[i] - linked, self.paths.in_degree[j] - linked],
            overlaps=[
                overlaps.overlaps(self.paths, role, *oriented(role, i, j), linked) for role in ROLES
            ],
        )

    def __call__(self, i: Array, j: Array) -> Columns:
        around = self.surroundings(i, j, self.linked(i, j))
        of_ends = []
        for role, nodes in zip(ROLES, (i, j), strict=True):
            overlap = Columns.of(around.overlap_with_peers(role) | around.overlap_with_anyone(role))
            of_ends.append(Columns.side_by_side([overlap, self.shapes[role].rows(nodes)]))
        of_pair = Columns.of({"path_density": around.path_density})
        return Columns.side_by_side([of_pair, *self.features.in_order(*of_ends)], np.float32)
