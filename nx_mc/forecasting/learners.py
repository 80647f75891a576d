"""What attributes say of new nodes' traits.

There are three learners. By the *population*, a new node is like any fitted one. By its
*neighbours*, it is like its analogues: the fitted nodes with like attributes. A Gaussian *process*,
or the user's regression in its place, gives it a normal distribution of its own.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import softmax

from nx_mc.attributes.kernels import Attributes
from nx_mc.forecasting.gaussian_process import Process
from nx_mc.forecasting.mixture import Mixture
from nx_mc.forecasting.regressors import LeastSquares, UsersRegression
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.pickling import Plain
from nx_mc.support.selection import nearest

_POPULATION = 200  # nodes that stand for all
_ANALOGUES = 200  # most nodes that lend their traits to one new node
_FAINT = 1e-3  # an analogue with less than this of the strongest's weight is not worth its time
_SHARPNESS = 3  # analogues weigh by this power of their similarity
_SIMILARITY_CELLS = 2**22


def representatives(fitted: Gaussians) -> Array:
    """Choose fitted nodes that stand for all, evenly from the least central to the most."""
    ranked = np.argsort(fitted.mean[:, 0], kind="stable")
    count = min(len(ranked), _POPULATION)
    return ranked[((np.arange(count) + 0.5) * len(ranked) / count).astype(int)]


def _strongest(weights: Array) -> sparse.csr_array:
    """Keep each row's largest weights, and make them sum to 1."""
    found = nearest(weights + 1e-12, _ANALOGUES)
    values = found.data.reshape(len(weights), -1)
    values *= values >= _FAINT * values.max(axis=1, keepdims=True)
    values /= values.sum(axis=1, keepdims=True)
    found.eliminate_zeros()
    return found


def analogues_of(inputs: Attributes, rows: Array, new: Array) -> sparse.csr_array:
    """Weigh the fitted nodes in `rows` of the attributes, for each of the `new` rows."""
    parts = cuts(len(new), max(1, _SIMILARITY_CELLS // len(rows)))
    weights = [_strongest(inputs.likeness(new[part], rows) ** _SHARPNESS) for part in parts]
    return weights[0] if len(parts) == 1 else sparse.csr_array(sparse.vstack(weights))


@dataclass(frozen=True, eq=False)
class Belief(Plain):
    """Some new nodes' traits by each learner, and the learners' `shares`, by name.

    `analogues` is (new, fitted), and `own` has a row for each new node. Either may be absent if its
    learner has no share.
    """

    size: int
    shares: dict[str, float]
    analogues: sparse.csr_array | None = None
    own: Gaussians | None = None

    def __getitem__(self, rows: Array) -> "Belief":
        """Take some rows, which are in ascending order."""
        if len(rows) == self.size:
            return self
        analogues = None if self.analogues is None else self.analogues[rows]
        return Belief(len(rows), self.shares, analogues, self.own and self.own[rows])

    def only(self, name: str) -> "Belief":
        return replace(self, shares={name: 1.0})

    def _by(self, name: str, fitted: Gaussians) -> Mixture:
        if name == "process":
            assert self.own is not None
            return Mixture.single(self.own)
        if name == "neighbours":
            return Mixture.compact(fitted, self.analogues)
        some = representatives(fitted)
        return Mixture(
            fitted[some], sparse.csr_array(np.full((self.size, len(some)), 1 / len(some)))
        )

    def mixture(self, fitted: Gaussians) -> Mixture:
        parts = [self._by(name, fitted) for name in self.shares]
        return Mixture.blend(parts, np.array(list(self.shares.values())))

    def on_peers(self, row: int, fitted: Gaussians) -> Array:
        """Express the belief about one node as weights on the fitted nodes."""
        weights = np.zeros(len(fitted.mean))
        for name, share in self.shares.items():
            if name == "population":
                weights += share / len(weights)
            elif name == "neighbours" and self.analogues is not None:
                entries = slice(*self.analogues.indptr[row : row + 2])
                weights[self.analogues.indices[entries]] += share * self.analogues.data[entries]
            elif self.own is not None:  # the fitted nodes are a sample of the population already
                usual = fitted.mean.var(axis=0) + fitted.variance.mean(axis=0) + 1e-12
                near = np.square(fitted.mean - self.own.mean[row]) @ (
                    1 / (self.own.variance[row] + 1e-12)
                )
                common = np.square(fitted.mean - fitted.mean.mean(axis=0)) @ (1 / usual)
                weights += share * softmax((common - near) / 2)
        return weights

    def moments(self, fitted: Gaussians) -> Gaussians:
        """Give the mean and the variance of each trait."""
        mean, squares = np.zeros((2, self.size, fitted.mean.shape[1]))
        for name, share in self.shares.items():
            source = self.own if name == "process" and self.own else fitted
            for total, values in ((mean, source.mean), (squares, source.mean**2 + source.variance)):
                if name == "neighbours":
                    values = self.analogues @ values
                total += share * (values.mean(axis=0) if name == "population" else values)
        return Gaussians(mean, np.maximum(squares - mean**2, 0))

    def expected_traits(self, fitted: Gaussians) -> Array:
        """Give the mean of `Gaussians.expected`, which is what a fit reports of its own nodes."""
        traits = np.zeros((self.size, fitted.mean.shape[1]))
        for name, share in self.shares.items():
            values = (self.own if name == "process" and self.own else fitted).expected()
            if name == "neighbours":
                values = self.analogues @ values
            traits += share * (values.mean(axis=0) if name == "population" else values)
        return traits


@dataclass(frozen=True, eq=False)
class TraitRegression(Plain):
    """A regression of a fit's traits on attributes.

    `least_variance` is that of a typical fitted node, since a new one is known no better.
    """

    model: Process | LeastSquares | UsersRegression
    least_variance: Array

    @classmethod
    def fit(
        cls,
        regressor: Any,
        inputs: Attributes,
        rows: Array,
        fitted: Gaussians,
        rng: np.random.Generator,
    ) -> "TraitRegression":
        """`regressor` is the user's, or else the weights of a Gaussian process's kernels."""
        model: Process | LeastSquares | UsersRegression
        if isinstance(regressor, np.ndarray):
            model = Process.fit(inputs, rows, fitted.mean, regressor, rng)
        elif isinstance(regressor, str):
            model = LeastSquares.fit(inputs, rows, fitted.mean)
        else:
            model = UsersRegression.fit(regressor, inputs, rows, fitted.mean, rng)
        return cls(model, fitted.variance.mean(axis=0))

    def predict(self, inputs: Attributes, new: Array) -> Gaussians:
        mean, variance = self.model.predict(inputs, new)
        return Gaussians(mean, variance + self.least_variance)
