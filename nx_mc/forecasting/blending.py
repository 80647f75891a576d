"""The default forecaster's blend of learners, weighted by how well each forecasts known nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

from nx_mc.attributes.kernels import Attributes
from nx_mc.forecasting.learners import FOLDS, TREES, Learners
from nx_mc.forecasting.mixture import Mixture
from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts, thinned
from nx_mc.support.logistic import fit_logistic

_LEAST_NODES = 5  # with fewer, nothing can be learnt from attributes
_TRIAL_NODES = 200  # known nodes that are forecast to weigh the learners
_LARGE_SET = 5000  # in a larger one they share few analogues, so each costs far more
_TRIAL_PARTNERS = 1000  # partners sampled for that, and as many linked ones
_TRIAL_TREES = 16
_EVEN_PULL = 0.5  # the prior pull of each share away from 0, in units of log-likelihood
_LEAST_SHARE = 0.01  # a learner below this is not worth its time
_ROW_SHARES = np.array([0, 0.2, 0.5, 0.5])  # by learner, in the order of `_candidates`
_LEAST_LIKENESS = 0.02  # added before the logarithm
_LEAST_LIKELIHOOD = 1e-12
_AS_FORECAST = np.array([0.0, 1.0, 0.0])  # the adjustment that changes nothing
_ADJUSTMENT_PRECISION = 4.0
_ADJUSTED_CELLS = 2**20


def can_blend(inputs: Attributes) -> bool:
    known = inputs.known
    return len(known) >= _LEAST_NODES and bool(inputs.similarities(known[:1], known[:1]))


def _candidates(learners: Learners, trees: int) -> list[Callable[[Array, Array], Mixture]]:
    always: list[Callable[[Array, Array], Mixture]] = [
        learners.population,
        learners.process,
        learners.neighbours,
    ]
    return (
        [*always, partial(learners.forest, trees=trees)] if learners.inputs.table.size else always
    )


def _shares(forecasts: Array, linked: Array, weight: Array) -> Array:
    """The blend of the rows of `forecasts` under which the links are likeliest."""
    likelihoods = np.where(linked, forecasts, 1 - forecasts) + _LEAST_LIKELIHOOD

    def loss(scores: Array) -> tuple[float, Array]:
        shares = softmax(scores)
        blended = shares @ likelihoods
        pull = shares * (likelihoods @ (weight / blended)) + _EVEN_PULL
        value = weight @ np.log(blended) + _EVEN_PULL * np.log(shares).sum()
        return -value, shares * pull.sum() - pull

    bounds = [(-20, 20)] * len(forecasts)
    shares = softmax(minimize(loss, np.zeros(len(forecasts)), jac=True, bounds=bounds).x)
    shares[shares < _LEAST_SHARE] = 0
    return shares / shares.sum()


def _terms(probabilities: Array, likeness: Array) -> Array:
    terms = np.ones_like(likeness), log_odds(probabilities), np.log(likeness + _LEAST_LIKENESS)
    return np.stack(terms, axis=-1)


def _adjustment(terms: Array, linked: Array, weight: Array) -> Array:
    """A logistic regression of the links on `_terms`, shrunk towards no change."""
    ridge = _ADJUSTMENT_PRECISION
    change = fit_logistic(terms[:, 1:], linked, weight, ridge, terms[:, 1], ridge).coefficients
    if change[1] >= -1:
        return _AS_FORECAST + change
    rest = fit_logistic(terms[:, 2:], linked, weight, ridge, 0, ridge)  # never reverse the forecast
    return np.insert(rest.coefficients, 1, 0)


@dataclass(frozen=True, eq=False)
class Blend:
    """The learners' shares; and, where both ends of a link have the attributes, an adjustment
    for how far like links to like beyond what the traits say."""

    shares: Array
    adjustment: Array | None

    @classmethod
    def learn(cls, learners: Learners, state: State, role: int) -> "Blend":
        pairs, known, rng = state.network.pairs, learners.inputs.known, learners.rng
        most = _TRIAL_NODES if len(known) <= _LARGE_SET else _TRIAL_NODES // 4
        tried = rng.permutation(thinned(known, most, rng))
        A = pairs.adjacency_of(role)[tried]
        sample = thinned(np.arange(A.shape[1]), _TRIAL_PARTNERS, rng)
        cols = np.union1d(sample, thinned(np.unique(A.indices), _TRIAL_PARTNERS, rng))
        partners = Mixture.single(state.gaussians[1 - role][cols])
        folds = np.array_split(tried, 1 if len(known) >= FOLDS * _TRIAL_NODES else FOLDS)

        def held_out(learner: Callable[[Array, Array], Mixture]) -> Array:
            traits = Mixture.stack([learner(np.setdiff1d(known, fold), fold) for fold in folds])
            return traits.probabilities(partners, offsets, state.family).ravel()

        cells = oriented(role, tried[:, None], cols[None])
        offsets = state.offsets(*cells)
        forecasts = np.stack([held_out(learner) for learner in _candidates(learners, _TRIAL_TREES)])
        linked = A[:, cols].toarray() > 0
        non_link_weight = np.isin(cols, sample) * A.shape[1] / len(sample)
        weight = np.where(linked, A.nnz / max(linked.sum(), 1), non_link_weight)
        weight *= pairs.counted(*cells)
        if pairs.square:
            weight *= tried[:, None] != cols
        observed = linked.ravel(), weight.ravel()
        shares = _shares(forecasts, *observed)
        if not pairs.square:
            return cls(shares, None)
        terms = _terms(shares @ forecasts, learners.inputs.likeness(tried, cols).ravel())
        return cls(shares, _adjustment(terms, *observed))

    @property
    def row_share(self) -> float:
        """Of the forecast, for a forest on the links: more where analogues forecast traits well."""
        return float(self.shares @ _ROW_SHARES[: len(self.shares)])

    def predict(self, learners: Learners, known: Array, new: Array) -> Mixture:
        used = np.flatnonzero(self.shares)
        parts = [_candidates(learners, TREES)[k](known, new) for k in used]
        return Mixture.blend(parts, self.shares[used])

    def adjust(self, block: Array, inputs: Attributes) -> None:
        """Adjust, in place, the probabilities between the new nodes and the first rows."""
        if self.adjustment is not None:
            for part in cuts(len(block), max(1, _ADJUSTED_CELLS // block.shape[1])):
                likeness = inputs.likeness(inputs.new[part], np.arange(block.shape[1]))
                block[part] = expit(_terms(block[part], likeness) @ self.adjustment)
