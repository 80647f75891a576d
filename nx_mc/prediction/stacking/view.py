"""All that the stack knows about the pairs of one network."""

import numpy as np

from nx_mc.model.state import State
from nx_mc.network.times import Events
from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.attribute_features import AttributeFeatures, Described
from nx_mc.prediction.stacking.ease import unsquashed
from nx_mc.prediction.stacking.features import EASE_COLUMNS, Features
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.support.arguments import Array

PLAIN_EASE = slice(1, 5)  # the columns with the scores of EASE, not squashed


class View:
    """Column 0 is the log odds learnt elsewhere, and the rest are features for a graph's own
    learner."""

    def __init__(
        self, state: State, rare: bool, described: Described | None, events: Events | None
    ) -> None:
        self.state, self.rare, self.features = state, rare, Features(state)
        self.inputs = pretrained.Inputs(self.features)
        self.extras: list[AttributeFeatures | TimeFeatures] = []
        if described is not None:
            self.extras.append(AttributeFeatures(described, self.features))
        if events is not None:
            self.extras.append(TimeFeatures(state.network.pairs, events))

    def __call__(self, i: Array, j: Array) -> Array:
        X, pairs = self.features(i, j), self.state.network.pairs
        terms = [np.arcsinh(term(i, j)) for term in pairs.terms]
        plain = unsquashed(X[:, EASE_COLUMNS])
        learnt = pretrained.log_odds(self.inputs(X), self.rare)
        return np.column_stack([learnt, plain, X, *terms, *(extra(i, j) for extra in self.extras)])
