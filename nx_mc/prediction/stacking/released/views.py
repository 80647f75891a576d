"""Views that give the features of releases 0.2 and 0.3, in their order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_mc.prediction.stacking.pretrained import squashed
from nx_mc.prediction.stacking.released import names
from nx_mc.prediction.stacking.released.communities import Communities
from nx_mc.prediction.stacking.released.patterns import Patterns
from nx_mc.prediction.stacking.released.spectral import Spectral
from nx_mc.prediction.stacking.view import View
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns


@dataclass(frozen=True, eq=False)
class SecondReleaseView(View):
    """Release 0.2 also told its nets how each feature compares with the graph's usual values."""

    def structure(self, i: Array, j: Array) -> Columns:
        return self.features(i, j).select(names.FEATURES)

    @cached_property
    def _of_graph(self) -> Columns:
        return self.features.of_graph()

    def pretrained_inputs(self, structure: Columns) -> Columns:
        assert self.pretrained is not None
        centre, scale = self.pretrained.numbers["reference"]
        relative = Columns(structure.names, squashed((structure.values - centre) / scale))
        parts = [structure, relative.prefixed("relative_"), self._of_graph.repeated(len(structure))]
        return Columns.side_by_side(parts, np.result_type(relative.values))

    def __call__(self, i: Array, j: Array) -> Columns:
        features = super().__call__(i, j)
        return features.select(names.of_learner(names.FEATURES, features.names))


@dataclass(frozen=True, eq=False)
class ThirdReleaseView(View):
    """Release 0.3 also had patterns, communities and, where `opposites` attract, eigenvectors."""

    opposites: bool = False

    @cached_property
    def _communities(self) -> Communities:
        return Communities(self.state.network.pairs)

    @cached_property
    def _patterns(self) -> Patterns:
        return Patterns(self._peers)

    @cached_property
    def _of_graph(self) -> Columns:
        question = Columns.of({"seeks_rare_links": self.rare})
        parts = [self.features.of_graph(), self._patterns.contrasts, question]
        return Columns.side_by_side(parts, np.float32)

    @cached_property
    def _spectral(self) -> list[Spectral]:
        return [Spectral(self.state.network.pairs)] if self.opposites else []

    def prepare(self, for_learner: bool) -> None:
        super().prepare(for_learner)
        _ = self._communities
        if for_learner:
            _ = self._spectral

    def structure(self, i: Array, j: Array) -> Columns:
        parts = [super().structure(i, j), self._patterns(i, j), self._communities(i, j)]
        return Columns.side_by_side(parts, np.float32)

    def __call__(self, i: Array, j: Array) -> Columns:
        parts = [super().__call__(i, j), *(spectral(i, j) for spectral in self._spectral)]
        features = Columns.side_by_side(parts)
        return features.select(names.of_learner(names.STRUCTURE_0_3, features.names))
