"""Choosing the learner; by default a blend, weighted by how well each forecasts known nodes."""

from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from nx_mc.forecasting.inputs import Inputs, impute
from nx_mc.forecasting.learners import FOLDS, Learner, Learners
from nx_mc.forecasting.mixture import Mixture
from nx_mc.forecasting.process import thinned
from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import serial_libraries
from nx_mc.traits import gls
from nx_mc.traits.covariates import design

_LEAST_NODES = 5  # with fewer, nothing can be learnt from attributes
_TRIAL_NODES = 200  # known nodes that are forecast to weigh the learners
_TRIAL_PARTNERS = 1000  # non-linked partners sampled for that
_EVEN_PULL = 0.5  # the prior pull of each share away from 0, in units of log-likelihood
_LEAST_SHARE = 0.01  # a learner below this is not worth its time


def check_regressor(regressor: Any) -> None:
    named = regressor is None or (isinstance(regressor, str) and regressor == "gls")
    usable = all(hasattr(regressor, method) for method in ("fit", "predict", "get_params"))
    if not named and (isinstance(regressor, type) or not usable):
        raise InputError(
            "regressor must be None, 'gls' or a scikit-learn regressor such as Ridge(), not "
            f"{regressor!r}."
        )


def check_inputs(inputs: Inputs, regressor: Any) -> None:
    """Refuse, before any slow work, what this regressor cannot use, and warn of the doubtful."""
    if isinstance(regressor, str):
        gls.check_size(len(inputs.known), inputs.layout)
        terms, X = design(inputs.covariates, len(inputs.nodes), inputs.known)
        gls.check_design(terms, impute(X, inputs.known)[inputs.known])
    elif regressor is not None and not inputs.covariates and inputs.layout is None:
        raise InputError("A regressor needs something to learn from. Give covariates.")
    inputs.warn_of_oddities()


def _shares(
    learners: list[Learner], state: State, role: int, known: Array, rng: np.random.Generator
) -> Array:
    """The blend under which known nodes, forecast from the others, have the likeliest links."""
    pairs, tried = state.network.pairs, rng.permutation(thinned(known, _TRIAL_NODES, rng))
    A = (pairs.adjacency.T.tocsr() if role else pairs.adjacency)[tried]
    everyone = np.arange(A.shape[1])
    sample = thinned(everyone, _TRIAL_PARTNERS, rng)
    cols = np.union1d(sample, thinned(np.unique(A.indices), _TRIAL_PARTNERS, rng))
    partners = Mixture.single(state.gaussians[1 - role][cols])
    folds = np.array_split(tried, 1 if len(known) >= FOLDS * _TRIAL_NODES else FOLDS)
    forecasts = np.stack(
        [
            np.vstack([learn(np.setdiff1d(known, f), f).probabilities(partners) for f in folds])
            for learn in learners
        ]
    )
    linked = A[:, cols].toarray() > 0
    counted = pairs.counted(cols, tried[:, None]) if role else pairs.counted(tried[:, None], cols)
    link_weight = A.nnz / max(linked.sum(), 1)
    weight = np.where(linked, link_weight, np.isin(cols, sample) * len(everyone) / len(sample))
    weight = (weight * counted).ravel()
    likelihoods = np.where(linked, forecasts, 1 - forecasts).reshape(len(learners), -1) + 1e-12

    def loss(scores: Array) -> tuple[float, Array]:
        shares = softmax(scores)
        blended = shares @ likelihoods
        pull = shares * (likelihoods @ (weight / blended)) + _EVEN_PULL
        value = weight @ np.log(blended) + _EVEN_PULL * np.log(shares).sum()
        return -value, shares * pull.sum() - pull

    bounds = [(-20, 20)] * len(learners)
    return softmax(minimize(loss, np.zeros(len(learners)), jac=True, bounds=bounds).x)


def predict_traits(
    state: State,
    role: int,
    inputs: Inputs,
    regressor: Any,
    known: Array,
    new: Array,
    rng: np.random.Generator,
) -> Mixture:
    """The belief about rows `new` of `inputs`, learnt from the fitted rows `known`."""
    toolbox = Learners(inputs, state.gaussians[role], rng)
    with serial_libraries():
        if isinstance(regressor, str):
            return toolbox.gls(known, new)
        if regressor is not None:
            return toolbox.custom(regressor, known, new)
        if len(known) < _LEAST_NODES or not inputs.similarities(new[:1], known[:1]):
            return toolbox.population(known, new)
        learners = [toolbox.population, toolbox.process(known), toolbox.neighbours]
        learners += [toolbox.forest] * bool(inputs.table.size)
        shares = _shares(learners, state, role, known, rng)
        kept = np.flatnonzero(shares >= _LEAST_SHARE)
        beliefs = [learners[k](known, new) for k in kept]
        return Mixture.blend(beliefs, shares[kept] / shares[kept].sum())
