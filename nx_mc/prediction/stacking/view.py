"""All that the stack knows about the pairs of one network."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from nx_mc.model.state import State
from nx_mc.prediction.stacking import pretrained
from nx_mc.prediction.stacking.attribute_features import AttributeFeatures, Described
from nx_mc.prediction.stacking.completion import Completion
from nx_mc.prediction.stacking.ease import unsquashed
from nx_mc.prediction.stacking.features import EASE_COLUMNS, Features
from nx_mc.prediction.stacking.patterns import Patterns
from nx_mc.prediction.stacking.spectral import Spectral
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.support.arguments import Array


class View:
    """Column 0 is the log odds learnt elsewhere, and the rest are for a graph's own learner.

    If the graph is `completed`, that score is the last column.
    """

    def __init__(
        self,
        state: State,
        numbers: pretrained.Numbers,
        rare: bool,
        described: Described | None = None,
        times: TimeFeatures | None = None,
        opposites: bool = False,
        completed: bool = False,
    ) -> None:
        self.state = state
        self.opposites = opposites
        self.completed = completed
        self.numbers = numbers
        self.rare = rare
        self.described = described
        self.times = times

    @cached_property
    def features(self) -> Features:
        return Features(self.state)

    @cached_property
    def attributes(self) -> AttributeFeatures | None:
        return AttributeFeatures(self.described, self.features) if self.described else None

    @cached_property
    def _spectral(self) -> Spectral | None:
        return Spectral(self.state.network.pairs) if self.opposites else None

    @cached_property
    def _completion(self) -> Completion | None:
        return Completion(self.state.network.pairs) if self.completed else None

    @cached_property
    def _extras(self) -> list[Callable[[Array, Array], Array]]:
        extras = self.attributes, self.times, self._spectral, self._completion
        return [extra for extra in extras if extra]

    @cached_property
    def _patterns(self) -> Patterns:
        return Patterns(self.features)

    @cached_property
    def _context(self) -> Array:
        parts = [self.features.context(), self._patterns.contrasts, [self.rare]]
        return np.concatenate(parts, dtype=np.float32)

    def prepare(self, all_columns: bool) -> None:
        """Work out what pairs share, before threads ask for it at once."""
        _ = self._context
        if all_columns:
            _ = self._extras

    def structure(self, i: Array, j: Array) -> tuple[Array, Array]:
        """The features that every graph has; and the inputs of what was learnt elsewhere."""
        X = np.hstack([self._patterns(i, j), self.features(i, j)])
        return X, np.hstack([X, np.tile(self._context, (len(X), 1))])

    def learnt(self, i: Array, j: Array) -> Array:
        """Column 0 alone."""
        return pretrained.log_odds(self.numbers, self.structure(i, j)[1])

    def __call__(self, i: Array, j: Array) -> Array:
        X, inputs = self.structure(i, j)
        learnt = pretrained.log_odds(self.numbers, inputs)
        terms = [np.arcsinh(term(i, j)) for term in self.state.network.pairs.terms]
        extras = [extra(i, j) for extra in self._extras]
        return np.column_stack([learnt, unsquashed(X[:, EASE_COLUMNS]), X, *terms, *extras])
