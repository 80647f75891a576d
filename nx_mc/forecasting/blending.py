"""What is learnt from trials: the learners' shares, and the regressions that make chances true."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import Logistic
from nx_mc.support.pickling import Plain

_EVEN_PULL = 0.5  # the prior pull of each share away from 0, in units of log-likelihood
_LEAST_SHARE = 0.01  # a learner below this is not worth its time
_LEAST_LIKELIHOOD = 1e-12
_NON_LINKS = 60  # for each node tried, at random
_LIKELY_NON_LINKS = 8  # and so many more for each link that it is expected to have
_RIDGE = 4.0
_LEAST_SCALE = 0.3  # keeps the ridge from being lax on a feature that hardly varies
_MARGIN = 2.0


def sampled_cells(
    chances: Array, linked: Array, counted: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Mark every link and some non-links, most of them likely ones; give what each stands for."""
    rate = np.minimum(_NON_LINKS / chances.shape[1] + _LIKELY_NON_LINKS * chances, 1)
    rate[linked] = 1
    kept = counted & (rng.random(rate.shape) < rate)
    return kept, 1 / rate[kept]


def best_shares(forecasts: Array, linked: Array, weight: Array) -> Array:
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


def at_cells(features: Mapping[str, Array], kept: Array) -> Columns:
    """Pick cells of features, each of which is a block or can be broadcast to one."""
    return Columns.of({name: np.broadcast_to(x, kept.shape)[kept] for name, x in features.items()})


@dataclass(frozen=True, eq=False)
class Correction(Plain):
    """A regression that corrects the log odds in the feature named `start`."""

    start: str
    regression: Logistic

    @classmethod
    def fit(cls, start: str, features: Columns, linked: Array, weight: Array) -> "Correction":
        regression = Logistic.fit(
            features,
            linked,
            weight,
            _RIDGE,
            offset=features.column(start),
            least_scale=_LEAST_SCALE,
            margin=_MARGIN,
        )
        return cls(start, regression)

    def slope(self, name: str) -> float:
        place = self.regression.names.index(name)
        learnt = self.regression.coefficients[1 + place] / self.regression.scale[place]
        return float(learnt) + (name == self.start)

    def __call__(self, features: Mapping[str, Array]) -> Array:
        log_odds = features[self.start] + self.regression.intercept
        for name in self.regression.names:
            log_odds = log_odds + self.regression.contribution(name, features[name])
        return log_odds


def never_reversing(features: Columns, linked: Array, weight: Array) -> Correction:
    """Correct the forecast, but drop what would count against a link when it should count for it.

    Leaving a fold out moves the fit away from it, so useless evidence can seem to mislead.
    """
    while True:
        start = "forecast" if "forecast" in features.names else "popularity"
        correction = Correction.fit(start, features, linked, weight)
        judged = {"forecast", "votes"}.intersection(features.names)
        reversed_ = {name for name in judged if correction.slope(name) < 0}
        if not reversed_:
            return correction
        features = features.select(name for name in features.names if name not in reversed_)
