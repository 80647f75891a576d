"""The default forecaster's blend of learners, weighted by how well each forecasts known nodes."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

from nx_mc.attributes.kernels import Attributes
from nx_mc.forecasting.learners import FOLDS, Learners
from nx_mc.forecasting.mixture import Mixture
from nx_mc.forecasting.settings import Settings
from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts, thinned
from nx_mc.support.logistic import solve_logistic

_LEAST_NODES = 5  # with fewer, nothing can be learnt from attributes
_TRIAL_NODES = 200  # known nodes that are forecast to weigh the learners
_LARGE_SET = 5000  # in a larger one they share few analogues, so each costs far more
_TRIAL_PARTNERS = 1000  # partners sampled for that, and as many linked ones
_EVEN_PULL = 0.5  # the prior pull of each share away from 0, in units of log-likelihood
_LEAST_SHARE = 0.01  # a learner below this is not worth its time
# What each learner's share lends to a forest on the links, which works where analogues do.
_FOREST_SHARES = {"population": 0.0, "process": 0.2, "neighbours": 0.5}
_LEAST_LIKENESS = 0.02  # added before the logarithm
_LEAST_LIKELIHOOD = 1e-12
_AS_FORECAST = np.array([0.0, 1.0, 0.0])  # the adjustment that changes nothing
_ADJUSTMENT_PRECISION = 4.0
_ADJUSTED_CELLS = 2**20


def can_blend(inputs: Attributes) -> bool:
    known = inputs.known
    return len(known) >= _LEAST_NODES and bool(inputs.similarities(known[:1], known[:1]))


def _shares(forecasts: Array, linked: Array, weight: Array) -> Array:
    """Find the blend of the rows of `forecasts` under which the links are likeliest."""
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
    """Regress the links on `_terms`, shrunk towards no change."""
    ridge = _ADJUSTMENT_PRECISION
    change = solve_logistic(terms[:, 1:], linked, weight, ridge, terms[:, 1], ridge).coefficients
    if change[1] >= -1:
        return _AS_FORECAST + change
    rest = solve_logistic(
        terms[:, 2:], linked, weight, ridge, 0, ridge
    )  # never reverse the forecast
    return np.insert(rest.coefficients, 1, 0)


@dataclass(frozen=True, eq=False)
class Blend:
    """How the learners' forecasts are combined.

    Attributes
    ----------
    shares : dict
        By the name of each learner.
    adjustment : array, optional
        Where both ends of a link have the attributes: how far like links to like, beyond what the
        traits say.
    """

    shares: dict[str, float]
    adjustment: Array | None

    @classmethod
    def learn(cls, learners: Learners, state: State, role: int, settings: Settings) -> "Blend":
        """Forecast some known nodes from the others, and see which learners find their links."""
        names = settings.learners
        if not settings.learns_blend:
            return cls(dict.fromkeys(names, 1 / len(names)), None)
        pairs = state.network.pairs
        known = learners.inputs.known
        rng = learners.rng
        most = _TRIAL_NODES if len(known) <= _LARGE_SET else _TRIAL_NODES // 4
        tried = rng.permutation(thinned(known, most, rng))
        folds = np.array_split(tried, 1 if len(known) >= FOLDS * _TRIAL_NODES else FOLDS)
        A = pairs.adjacency_of(role)[tried]
        sample = thinned(np.arange(A.shape[1]), _TRIAL_PARTNERS, rng)
        cols = np.union1d(sample, thinned(np.unique(A.indices), _TRIAL_PARTNERS, rng))
        partners = Mixture.single(state.gaussians[1 - role][cols])
        cells = oriented(role, tried[:, None], cols[None])
        offsets = state.offsets(*cells)

        def held_out(name: str) -> Array:
            learner = getattr(learners, name)
            traits = Mixture.stack([learner(np.setdiff1d(known, fold), fold) for fold in folds])
            return traits.probabilities(partners, offsets, state.family).ravel()

        forecasts = np.stack([held_out(name) for name in names])
        linked = A[:, cols].toarray() > 0
        non_link_weight = np.isin(cols, sample) * A.shape[1] / len(sample)
        weight = np.where(linked, A.nnz / max(linked.sum(), 1), non_link_weight)
        weight *= pairs.counted(*cells)
        if pairs.square:
            weight *= tried[:, None] != cols
        shares = _shares(forecasts, linked.ravel(), weight.ravel())
        adjustment = None
        if pairs.square:
            terms = _terms(shares @ forecasts, learners.inputs.likeness(tried, cols).ravel())
            adjustment = _adjustment(terms, linked.ravel(), weight.ravel())
        return cls(dict(zip(names, shares.tolist(), strict=True)), adjustment)

    @property
    def forest_share(self) -> float:
        """The part of the forecast that a forest on the links gets."""
        return sum(share * _FOREST_SHARES[name] for name, share in self.shares.items())

    def predict(self, learners: Learners, known: Array, new: Array) -> Mixture:
        used = {name: share for name, share in self.shares.items() if share}
        parts = [getattr(learners, name)(known, new) for name in used]
        return Mixture.blend(parts, np.array(list(used.values())))

    def adjust(self, block: Array, inputs: Attributes) -> None:
        """Adjust, in place, the probabilities between the new nodes and the first rows."""
        if self.adjustment is not None:
            for part in cuts(len(block), max(1, _ADJUSTED_CELLS // block.shape[1])):
                likeness = inputs.likeness(inputs.new[part], np.arange(block.shape[1]))
                block[part] = expit(_terms(block[part], likeness) @ self.adjustment)
