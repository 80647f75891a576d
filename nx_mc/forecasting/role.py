"""The forecaster of one role: how it is learnt, and how it forecasts new nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import expit

from nx_mc.attributes.kernels import Attributes
from nx_mc.forecasting import blending
from nx_mc.forecasting.blending import Correction
from nx_mc.forecasting.gaussian_process import tuned_weights
from nx_mc.forecasting.known_links import Evidence, Known
from nx_mc.forecasting.learners import Belief, TraitRegression, analogues_of
from nx_mc.forecasting.partners import Partners
from nx_mc.forecasting.settings import ForecastSettings
from nx_mc.forecasting.trials import Trial
from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.pickling import Plain

LEAST_NODES = 5  # with fewer, nothing can be learnt from attributes or from trials
_LEAST_LIKENESS = 0.02  # added before the logarithm
_SURPRISES = 0.015  # the share of new nodes whose links only popularity foretells
_REVEALED = (1, 2, 4, 10, 25)  # numbers of known links that are tried


def can_blend(inputs: Attributes) -> bool:
    known = inputs.known
    return len(known) >= LEAST_NODES and bool(inputs.similarities(known[:1], known[:1]))


def pair_features(
    chances: Array, popularity: Array, votes: Array, likeness: Array | None, is_isolated: Array
) -> dict[str, Array]:
    """Give what the correction of a forecast sees. `votes` are the analogues' own links."""
    forecast = log_odds(chances)
    features = {
        "forecast": forecast,
        "popularity": popularity,
        "votes": log_odds((votes + chances) / 2) - forecast,
        "is_isolated": is_isolated,
    }
    if likeness is not None:  # like may link to like, beyond what the traits say
        features["likeness"] = np.log(likeness + _LEAST_LIKENESS)
    return features


def corrected(correction: Correction, features: dict[str, Array]) -> Array:
    """Give the log odds of a forecast, which allow for nodes that are not as their attributes say.

    A few dozen trials seldom meet such a node, so the correction alone would be too sure.
    """
    chances = expit(correction(features))
    return log_odds(chances + _SURPRISES * (expit(features["popularity"]) - chances))


def _features(
    partners: Partners, belief: Belief, chances: Array, likeness: Array | None
) -> dict[str, Array]:
    assert belief.analogues is not None
    votes = np.minimum((belief.analogues @ partners.links).toarray(), 1)
    return pair_features(chances, partners.popularity, votes, likeness, partners.degree == 0)


@dataclass(frozen=True, eq=False)
class RoleForecaster(Plain):
    """Forecasts the new nodes of one role against the fitted partners.

    Attributes
    ----------
    state : State
        The fit from which links are forecast, which the attributes may have informed.
    shares : dict
        By the name of each learner.
    regression, plain_regression : TraitRegression, optional
        For the traits of that fit, and of the fit that the user sees.
    correction, given_links : Correction, optional
        For a node without known links, and then for one with some.
    """

    state: State
    role: int
    shares: dict[str, float] = field(default_factory=lambda: {"population": 1.0})
    regression: TraitRegression | None = None
    plain_regression: TraitRegression | None = None
    correction: Correction | None = None
    given_links: Correction | None = None

    @cached_property
    def partners(self) -> Partners:
        return Partners(self.state, self.role)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.partners)

    def belief(self, inputs: Attributes, new: Array, peers: Array) -> Belief:
        """`new` and `peers` are rows of the attributes."""
        analogues = None
        if "neighbours" in self.shares or self.correction:
            analogues = analogues_of(inputs, peers, new)
        own = None if self.regression is None else self.regression.predict(inputs, new)
        return Belief(len(new), self.shares, analogues, own)

    def likeness(self, inputs: Attributes, new: Array, others: Array) -> Array | None:
        """Only where both ends have the same attributes."""
        is_square = self.state.network.pairs.square
        return inputs.likeness(new, others) if is_square and self.correction else None

    def log_odds(self, belief: Belief, offsets: Sequence[Array], likeness: Array | None) -> Array:
        """Give the log odds (new nodes, partners) of nodes without known links."""
        chances = self.partners.chances(belief, offsets)
        if self.correction is None:
            return log_odds(chances)
        return corrected(self.correction, _features(self.partners, belief, chances, likeness))

    def with_links(
        self, known: list[Known], belief: Belief, before: Array, is_open: Array
    ) -> tuple[Array, sparse.csr_array]:
        """Give the log odds of nodes with some known links, and their stand-ins."""
        features, stand_ins = self.evidence.features(known, belief, before, is_open)
        return self.given_links(features) if self.given_links else features["start"], stand_ins


def _revealed(trial: Trial, count: int, rng: np.random.Generator) -> tuple[Array, list[Known]]:
    """Choose so many links of each tried node that has them. Give those nodes' rows too."""
    both = np.hstack([trial.linked, trial.reverse])
    width = trial.linked.shape[1]
    rows = np.flatnonzero(both.sum(axis=1) >= count)
    chosen = (rng.choice(np.flatnonzero(both[row]), count, replace=False) for row in rows)
    return rows, [Known(ends[ends < width], ends[ends >= width] - width) for ends in chosen]


class Learning:
    """Learns a `RoleForecaster` from the `trials`, by steps."""

    def __init__(
        self,
        inputs: Attributes,
        regressor: Any,
        settings: ForecastSettings,
        rng: np.random.Generator,
    ) -> None:
        self.inputs = inputs
        self.regressor = regressor
        self.settings = settings
        self.rng = rng
        self.blends = regressor is None and can_blend(inputs)
        self._kernel_weights: Array | None = None

    def _regression(self, state: State, role: int, rows: Array, retune: bool) -> TraitRegression:
        fitted = state.gaussians[role]
        if self.blends and retune:
            self._kernel_weights = tuned_weights(self.inputs, fitted.mean, self.rng)
        regressor = self._kernel_weights if self.blends else self.regressor
        return TraitRegression.fit(regressor, self.inputs, rows, fitted, self.rng)

    def untried(self, plain: State, informed: State, role: int) -> RoleForecaster:
        """Fit the learners, and give them even shares."""
        names: Sequence[str] = self.settings.learners if self.blends else ["population"]
        is_described = bool(self.inputs.covariates or self.inputs.layouts)
        if isinstance(self.regressor, str) or (self.regressor is not None and is_described):
            names = ["process"]
        forecaster = RoleForecaster(informed, role, dict.fromkeys(names, 1 / len(names)))
        if "process" not in names:
            return forecaster
        of_plain = of_informed = self._regression(plain, role, self.inputs.known, retune=True)
        if informed is not plain:
            of_informed = self._regression(informed, role, self.inputs.known, retune=True)
        return replace(forecaster, regression=of_informed, plain_regression=of_plain)

    def beliefs(self, forecaster: RoleForecaster, trials: list[Trial]) -> list[Belief]:
        beliefs = []
        for trial in trials:
            own = None
            if forecaster.regression is not None:
                state = trial.partners.state
                if self.blends and self._kernel_weights is not None:
                    width = state.gaussians[forecaster.role].mean.shape[1]
                    self._kernel_weights = self._kernel_weights[:width]
                regression = self._regression(state, forecaster.role, trial.peers, retune=False)
                own = regression.predict(self.inputs, trial.tried)
            analogues = analogues_of(self.inputs, trial.peers, trial.tried) if self.blends else None
            beliefs.append(Belief(len(trial.tried), forecaster.shares, analogues, own))
        return beliefs

    def blended(
        self, forecaster: RoleForecaster, trials: list[Trial], beliefs: list[Belief]
    ) -> tuple[RoleForecaster, list[Array]]:
        """Learn the shares and the correction. Also give the log odds of the trials' pairs."""
        names = list(forecaster.shares)
        each = [
            np.stack([trial.partners.chances(belief.only(name), trial.offsets) for name in names])
            for trial, belief in zip(trials, beliefs, strict=True)
        ]
        if not (self.blends and self.settings.learns_blend):
            return forecaster, [log_odds(chances.mean(axis=0)) for chances in each]
        samples = [
            blending.sampled_cells(chances.mean(axis=0), trial.linked, trial.counted, self.rng)
            for trial, chances in zip(trials, each, strict=True)
        ]
        masks = [kept for kept, _ in samples]
        weight = np.concatenate([weights for _, weights in samples])
        linked = np.concatenate([t.linked[kept] for t, kept in zip(trials, masks, strict=True)])
        forecasts = np.hstack([x[:, kept] for x, kept in zip(each, masks, strict=True)])
        shares = blending.best_shares(forecasts, linked, weight)

        features = []
        for trial, belief, chances in zip(trials, beliefs, each, strict=True):
            likeness = None
            if forecaster.state.network.pairs.square:
                likeness = self.inputs.likeness(trial.tried, trial.others)
            blend = np.tensordot(shares, chances, 1)
            features.append(_features(trial.partners, belief, blend, likeness))
        columns = Columns.stacked(list(map(blending.at_cells, features, masks)))
        correction = blending.never_reversing(columns, linked, weight)
        used = {name: share for name, share in zip(names, shares.tolist(), strict=True) if share}
        forecaster = replace(forecaster, shares=used, correction=correction)
        return forecaster, [corrected(correction, each) for each in features]

    def given_links(
        self, trials: list[Trial], beliefs: list[Belief], before: list[Array]
    ) -> Correction | None:
        """Reveal some links of the tried nodes, and learn to forecast their other pairs."""
        columns = []
        outcomes = []
        weights = []
        for trial, belief, log_odds_before in zip(trials, beliefs, before, strict=True):
            evidence = Evidence(trial.partners)
            for count in _REVEALED:
                rows, known = _revealed(trial, count, self.rng)
                if not known:
                    break
                is_open = trial.counted[rows]
                for row, node in zip(is_open, known, strict=True):
                    row[node.partners] = False
                features = evidence.features(known, belief[rows], log_odds_before[rows], is_open)[0]
                linked = trial.linked[rows]
                likely = expit(features["start"] + features["three_steps"] / 2)
                kept, weight = blending.sampled_cells(likely, linked, is_open, self.rng)
                columns.append(blending.at_cells(features, kept))
                outcomes.append(linked[kept])
                weights.append(weight / 2)  # as each pair comes several times
        if not columns or not np.concatenate(outcomes).any():
            return None
        examples = Columns.stacked(columns), np.concatenate(outcomes), np.concatenate(weights)
        return Correction.fit("start", *examples)
