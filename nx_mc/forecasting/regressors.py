"""The regressions that a user can choose instead of the default blend."""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.covariates import design
from nx_mc.attributes.kernels import Attributes, impute
from nx_mc.support.arguments import Array, child_seed
from nx_mc.support.errors import InputError
from nx_mc.support.imports import filters_kept
from nx_mc.support.pickling import Plain
from nx_mc.traits import gls

_FOLDS = 5
_DENSE_CELLS = 2**25  # a user's regressor gets a sparse matrix above this size


def check_regressor(regressor: Any) -> None:
    named = regressor is None or (isinstance(regressor, str) and regressor == "gls")
    usable = all(hasattr(regressor, method) for method in ("fit", "predict", "get_params"))
    if not named and (isinstance(regressor, type) or not usable):
        raise InputError(
            "regressor must be None, 'gls' or a scikit-learn regressor such as Ridge(), not "
            f"{regressor!r}."
        )


def check_inputs(inputs: Attributes, regressor: Any) -> None:
    """Refuse, before any slow work, what this regressor cannot use, and warn of the doubtful."""
    if isinstance(regressor, str):
        gls.check_size(len(inputs.known), inputs.layout)
        terms, X = design(inputs.covariates, len(inputs.nodes), inputs.known)
        gls.check_design(terms, impute(X, inputs.known)[inputs.known])
    elif regressor is not None and not inputs.covariates and not inputs.layouts:
        raise InputError("A regressor needs something to learn from. Give covariates.")
    inputs.warn_of_oddities()


def _design(inputs: Attributes, rows: Array) -> Array:
    return impute(design(inputs.covariates, len(inputs.nodes), rows)[1], rows)


@dataclass(frozen=True, eq=False)
class LeastSquares(Plain):
    """The paper's method: a regression a trait, and the conditional expectation."""

    rows: Array
    Y: Array
    fits: list[Any]

    @classmethod
    def fit(cls, inputs: Attributes, rows: Array, Y: Array) -> "LeastSquares":
        return cls(rows, Y, list(gls.fit_gls(_design(inputs, rows)[rows], Y, inputs.layout, rows)))

    def predict(self, inputs: Attributes, new: Array) -> tuple[Array, Array]:
        X = _design(inputs, self.rows)
        moments = [
            gls.conditional(fit, X, y, inputs.layout, self.rows, new)
            for fit, y in zip(self.fits, self.Y.T, strict=True)
        ]
        mean, variance = np.transpose(moments, (1, 2, 0))
        return mean, variance


def _features(inputs: Attributes, rows: Array) -> Any:
    """The known nodes decide the columns, and whether the matrix is sparse."""
    X = sparse.csr_array(sparse.hstack([sparse.csr_array(inputs.table), *inputs.wide]))[rows]
    X.indices = X.indices.astype(np.int32)
    X.indptr = X.indptr.astype(np.int32)
    is_large = prod((len(inputs.known), X.shape[1])) > _DENSE_CELLS
    return X if inputs.wide and is_large else X.toarray()


def _fitted_copies(template: Any, X: Any, Y: Array) -> list[Any]:
    with filters_kept():
        from sklearn.base import clone

        try:
            return [clone(template).fit(X, y) for y in Y.T]
        except (ValueError, IndexError):  # it may only do several outputs at once
            return [clone(template).fit(X, Y)]


def _predictions(models: list[Any], X: Any) -> Array:
    with filters_kept():
        return np.column_stack([model.predict(X) for model in models])


@dataclass(frozen=True, eq=False)
class UsersRegression(Plain):
    """A copy of a scikit-learn regressor a trait. Its variance is its cross-validated error."""

    models: list[Any]
    variance: Array

    @classmethod
    def fit(
        cls, regressor: Any, inputs: Attributes, rows: Array, Y: Array, rng: np.random.Generator
    ) -> "UsersRegression":
        with filters_kept():
            from sklearn.base import clone

        template = clone(regressor)
        parameters = template.get_params()
        unseeded = [k for k in parameters if k.endswith("random_state") and parameters[k] is None]
        template.set_params(**dict.fromkeys(unseeded, child_seed(rng)))
        X = _features(inputs, rows)
        errors = []
        for fold in np.array_split(rng.permutation(len(rows)), min(_FOLDS, len(rows))):
            rest = np.delete(np.arange(len(rows)), fold)
            errors.append(
                _predictions(_fitted_copies(template, X[rest], Y[rest]), X[fold]) - Y[fold]
            )
        return cls(_fitted_copies(template, X, Y), np.square(np.vstack(errors)).mean(axis=0))

    def predict(self, inputs: Attributes, new: Array) -> tuple[Array, Array]:
        mean = _predictions(self.models, _features(inputs, new))
        return mean, np.broadcast_to(self.variance, mean.shape)
