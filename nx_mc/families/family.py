"""What a family has to say. The defaults are those of one without weights or parameters."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from nx_mc.network.network import Network
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.support.pickling import Plain

_LEAST_PREDICTOR = -600.0
_POINTS, _MASSES = np.polynomial.hermite_e.hermegauss(12)
_MASSES /= _MASSES.sum()


@dataclass(frozen=True, eq=False)
class Tilted:
    """A linear predictor e that is normal once weighted by exp(tilt e - cumulant)."""

    tilt: Array
    cumulant: Array
    mean: Array
    variance: Array


class Fit(Protocol):
    """What a family may ask of a fit, for the pairs of sources `i` and targets `j`."""

    @property
    def network(self) -> Network: ...

    def with_few_draws(self) -> "Fit": ...

    def probabilities(self, i: Array, j: Array) -> Array: ...

    def log_mean_rate(self, i: Array, j: Array) -> Array: ...

    def components(self, i: Array, j: Array) -> Array: ...


class LinkWeights(ABC):
    """The distribution of the weight of each of some pairs, given that it is linked."""

    @abstractmethod
    def log_density(self, weights: Array) -> Array: ...

    @abstractmethod
    def quantile_range(self, weights: Array) -> tuple[Array, Array]:
        """The chance of a smaller weight, and that of one no larger."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Array: ...


@dataclass(frozen=True, eq=False)
class Family(Plain, ABC):
    """A distribution of a pair's outcome.

    Its fields are its fitted parameters. `shape` has one, if any is learnt with the traits.
    """

    name: ClassVar[str]
    outcome: ClassVar[str] = "presence and absence"  # what its likelihood is of
    counts: ClassVar[bool] = False  # whether the traits explain the weights, and not just the links
    shape_bounds: ClassVar[tuple[float, float]] = (0.0, 0.0)
    node_parameters: ClassVar[tuple[str, ...]] = ()  # the names under which they are stored

    def __str__(self) -> str:
        return self.name

    def check(self, weights: Array | None, attribute: Hashable) -> None:
        """Refuse weights that do not suit it."""
        if weights is None:
            raise InputError(
                f"family={self.name!r} is for weights. Name their edge attribute, as in "
                "weight='weight'."
            )

    @property
    def shape(self) -> Array:
        return np.empty(0)

    def with_shape(self, shape: Array) -> Self:
        """Set the shape parameter.

        Its entry may itself be an array, with a value for each posterior draw.
        """
        return self

    def as_drawn(self, shape: Array) -> Self:
        """Give the family of one posterior draw, without what was learnt after the traits."""
        return self.with_shape(shape)

    def fitted(self, fit: Fit) -> Self:
        """Give the family with the parameters that are learnt after the traits."""
        return self

    def reordered(self, sources: Array, targets: Array) -> Self:
        return self

    @staticmethod
    @abstractmethod
    def loss(predictor: Any, outcome: Any, shape: Any) -> tuple[Any, Any, Any]:
        """Give minus a pair's log-likelihood without `constant`, and two gradients.

        Those are in the predictor and in the shape parameter. It is compiled, and takes and gives
        `support.lanes`.
        """

    def constant(self, counts: Array, frequencies: Array) -> tuple[float, Array]:
        """The part of the links' loss that no predictor enters, and its gradient in `shape`."""
        return 0.0, np.zeros(len(self.shape))

    @abstractmethod
    def link_chance(self, predictor: Array) -> Array: ...

    @abstractmethod
    def information(self, chance: Array, counts: Array) -> Array:
        """About the predictor, of pairs with this chance of a link and these counts."""

    @property
    def bend(self) -> float:
        """The predictor near which `link_chance` stops growing as its exponential does."""
        return 0.0

    def mean_chance(self, predictor: Tilted) -> Array:
        """The mean of `link_chance`, by quadrature."""
        points = predictor.mean + np.sqrt(predictor.variance) * _POINTS[:, None]
        points = np.maximum(points, _LEAST_PREDICTOR)
        weights = np.exp(
            np.minimum(predictor.cumulant - predictor.tilt * points, -_LEAST_PREDICTOR)
        )
        return np.minimum((_MASSES[:, None] * weights * self.link_chance(points)).sum(axis=0), 1)

    def mean_weight(self, fit: Fit, i: Array, j: Array) -> Array:
        """Give the mean weight of these pairs, if they are linked."""
        return np.full(len(i), fit.network.pairs.link_weights.mean())

    def link_weights(self, fit: Fit, i: Array, j: Array) -> LinkWeights | None:
        """None if the family says nothing of weights."""
        return None

    def stored(self) -> tuple[dict[str, Any], list[tuple[Array, Array]]]:
        """Give its parameters as JSON, and its `node_parameters` for sources and targets."""
        return {}, []

    @classmethod
    def restored(cls, details: Mapping[str, Any], of_nodes: list[tuple[Array, Array]]) -> Self:
        return cls()
