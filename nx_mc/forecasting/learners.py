"""Ways to predict nodes' traits from their attributes.

A learner is a function of the rows it may learn from and the rows to predict.
"""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.covariates import design
from nx_mc.attributes.kernels import Attributes, impute
from nx_mc.forecasting.gaussian_process import Process
from nx_mc.forecasting.mixture import Mixture
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array, child_seed
from nx_mc.support.batches import cuts
from nx_mc.support.imports import filters_kept
from nx_mc.support.selection import nearest
from nx_mc.traits import gls

FOLDS = 5
_POPULATION = 200  # nodes that stand for all
_ANALOGUES = 200  # most nodes that lend their traits to one new node
_FAINT = 1e-3  # an analogue with less than this of the strongest's weight is not worth its time
_SHARPNESS = 3  # analogues weigh by this power of their similarity
_SIMILARITY_CELLS = 2**22
_DENSE_CELLS = 2**25  # a user's regressor gets a sparse matrix above this size


def _strongest(weights: Array) -> sparse.csr_array:
    """Keep each row's largest weights, and make them sum to 1."""
    found = nearest(weights + 1e-12, _ANALOGUES)
    values = found.data.reshape(len(weights), -1)
    values *= values >= _FAINT * values.max(axis=1, keepdims=True)
    values /= values.sum(axis=1, keepdims=True)
    found.eliminate_zeros()
    return found


@dataclass(frozen=True, eq=False)
class Learners:
    """The learners of one role. `traits` belong to the first rows of `inputs`."""

    inputs: Attributes
    traits: Gaussians
    rng: np.random.Generator

    @cached_property
    def tuned(self) -> Process:
        return Process(self.inputs, self.traits.mean, self.inputs.known, self.rng)

    def _regressed(self, known: Array, mean: Array, variance: Array) -> Mixture:
        """A new node is also as uncertain as a fitted one typically is."""
        return Mixture.single(Gaussians(mean, variance + self.traits.variance[known].mean(axis=0)))

    def population(self, known: Array, new: Array) -> Mixture:
        """No attributes: a new node is like any other."""
        ranked = known[np.argsort(self.traits.mean[known, 0], kind="stable")]
        some = ranked[
            [
                (part.start + part.stop) // 2
                for part in cuts(len(known), -(-len(known) // _POPULATION))
            ]
        ]
        return Mixture(
            self.traits[some], sparse.csr_array(np.full((len(new), len(some)), 1 / len(some)))
        )

    def neighbours(self, known: Array, new: Array) -> Mixture:
        """Lend each new node the traits of its analogues: the nodes with like attributes."""
        parts = cuts(len(new), max(1, _SIMILARITY_CELLS // len(known)))
        weights = [
            _strongest(self.inputs.likeness(new[part], known) ** _SHARPNESS) for part in parts
        ]
        return Mixture.compact(self.traits[known], sparse.csr_array(sparse.vstack(weights)))

    def process(self, known: Array, new: Array) -> Mixture:
        """A Gaussian process, whose kernel is learnt just once."""
        return self._regressed(known, *self.tuned.predict(known, new))

    def gls(self, known: Array, new: Array) -> Mixture:
        """The paper's method: a regression a trait, and the conditional expectation."""
        inputs = self.inputs
        Y = self.traits.mean[known]
        X = impute(design(inputs.covariates, len(inputs.nodes), known)[1], known)
        fits = gls.fit_gls(X[known], Y, inputs.layout, known)
        moments = [
            gls.conditional(f, X, y, inputs.layout, known, new)
            for f, y in zip(fits, Y.T, strict=True)
        ]
        mean, variance = np.transpose(moments, (1, 2, 0))
        return self._regressed(known, mean, variance)

    @cached_property
    def _features(self) -> Any:
        X = sparse.csr_array(
            sparse.hstack([sparse.csr_array(self.inputs.table), *self.inputs.wide])
        )
        X.indices = X.indices.astype(np.int32)
        X.indptr = X.indptr.astype(np.int32)
        return X if self.inputs.wide and prod(X.shape) > _DENSE_CELLS else X.toarray()

    def custom(self, regressor: Any, known: Array, new: Array) -> Mixture:
        """A copy of a scikit-learn regressor a trait; its variance is its cross-validated error."""
        with filters_kept():
            from sklearn.base import clone

        X = self._features
        Y = self.traits.mean
        template = clone(regressor)
        unseeded = [
            k for k, v in template.get_params().items() if k.endswith("random_state") and v is None
        ]
        template.set_params(**dict.fromkeys(unseeded, child_seed(self.rng)))

        def predict(train: Array, test: Array) -> Array:
            with filters_kept():
                try:
                    return np.column_stack(
                        [clone(template).fit(X[train], y).predict(X[test]) for y in Y[train].T]
                    )
                except (ValueError, IndexError):  # it may only do several outputs at once
                    found = clone(template).fit(X[train], Y[train]).predict(X[test])
                    return np.reshape(found, (len(test), -1))

        folds = np.array_split(self.rng.permutation(known), min(FOLDS, len(known)))
        errors = np.vstack([predict(np.setdiff1d(known, fold), fold) - Y[fold] for fold in folds])
        mean = predict(known, new)
        return self._regressed(
            known, mean, np.broadcast_to(np.square(errors).mean(axis=0), mean.shape)
        )
