"""What spatial and phylogenetic correlation structures have in common."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from nx_mc.support.arguments import Array, Records
from nx_mc.support.errors import InputError


class Layout(ABC):
    """Where some nodes lie, in space or in a tree. They are addressed by row number.

    Two nodes correlate by `share * similarity(scale)`; `share` is 1 unless it is `free_share`.
    """

    parameter: str  # the name of the parameter that is reported
    free_share: bool

    @abstractmethod
    def distance(self, rows: Array, cols: Array) -> Array: ...

    @abstractmethod
    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        """A valid correlation matrix where `rows` and `cols` are the same."""

    @abstractmethod
    def features(self, known: Array) -> Array:
        """Numbers that place every node, for learners that take no correlation matrix."""

    def scales(self, rows: Array) -> Array:
        """Values of the scale that span all it can usefully be; one if there is none."""
        return np.ones(1)


class Correlation(ABC):
    @abstractmethod
    def _missing(self, records: Records) -> Array:
        """Which nodes have missing values in the attributes that this reads."""

    @abstractmethod
    def _covers(self, records: Records) -> bool:
        """Whether it says anything about these nodes."""

    @abstractmethod
    def _layout(self, records: Records) -> Layout: ...


def require_correlation(correlation: Any) -> None:
    if correlation is not None and not isinstance(correlation, Correlation):
        raise InputError(
            "correlation must be None, Spatial('x', 'y') or Phylogenetic(tree), not "
            f"{type(correlation).__name__}."
        )
