"""What the correlation structures have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from nx_mc.support.arguments import Array, Records
from nx_mc.support.errors import InputError
from nx_mc.support.pickling import Plain

T = TypeVar("T")


class Layout(Plain, ABC):
    """Where some nodes lie, in space or in a tree. They are addressed by row number.

    Two nodes correlate by `share * similarity(scale)`; `share` is 1 unless it is `free_share`.
    """

    parameter: str  # the name of the parameter that is reported
    free_share: bool

    @abstractmethod
    def pair_distance(self, u: Array, v: Array) -> Array:
        """Measure the distance between the nodes of each pair; `u` and `v` are broadcast."""

    def distance(self, rows: Array, cols: Array) -> Array:
        return self.pair_distance(rows[:, None], cols)

    @abstractmethod
    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        """A valid correlation matrix where `rows` and `cols` are the same."""

    @abstractmethod
    def features(self, known: Array) -> Array:
        """Numbers that place every node, for learners that take no correlation matrix."""

    def anchored(self, fitted: Any) -> "Layout":
        """Make the first nodes lie as they do in the `fitted` layout, whatever nodes were added."""
        return self

    def scales(self, rows: Array) -> Array:
        """Values of the scale that span all it can usefully be; one if there is none."""
        return np.ones(1)


class Correlation(Plain, ABC):
    @abstractmethod
    def _missing(self, records: Records) -> Array:
        """Mark the nodes that have missing values in the attributes that this reads."""

    @abstractmethod
    def _covers(self, records: Records) -> bool:
        """Whether it says anything about these nodes."""

    @abstractmethod
    def _layout(self, records: Records) -> Layout: ...


Correlations: TypeAlias = Correlation | Sequence[Correlation] | None


def correlation_list(correlation: Any) -> list[Correlation]:
    listed = list(correlation) if isinstance(correlation, list | tuple) else [correlation]
    for item in listed:
        if item is not None and not isinstance(item, Correlation):
            raise InputError(
                "correlation must be Spatial('x', 'y'), Phylogenetic(tree), Similarity(table) or "
                f"a list of those, not {type(item).__name__}."
            )
    return [item for item in listed if item is not None]


def covering(correlations: Sequence[Correlation], records: Records) -> list[Correlation]:
    return [correlation for correlation in correlations if correlation._covers(records)]


def single(correlations: Sequence[T], use: str) -> T | None:
    if len(correlations) > 1:
        raise InputError(
            f"{use} takes one correlation for a set of nodes. Pass them one at a time."
        )
    return correlations[0] if correlations else None
