"""From scores to chances that come true.

A rising broken line turns a score into log odds, up to a shift. The shift makes the chances of all
unlinked pairs add up to the number of links that are missing.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from nx_mc.support.arguments import Array
from nx_mc.support.imports import filters_kept

_KNOTS = (0.3, 0.7, 0.92)  # quantiles of the hidden links' scores, at which the line may bend
_SLOPE_SDS = (0.2, 0.3, 0.5, 1.0)  # of the prior on each slope; the top is the least known
_LEAST_SLOPE = 0.2  # so that chances rank pairs as scores do
_FULLEST = 0.98  # the share of the unlinked pairs that can be expected to be links


def _segments(scores: Array, knots: Array) -> Array:
    """Split scores into a column for each stretch of the line. They add up, but for a constant."""
    return np.clip(scores[..., None], np.append(-np.inf, knots), np.append(knots, np.inf))


def attainable(count: float, unlinked: float) -> float:
    """Hold a number of missing links to what so many unlinked pairs can hold."""
    return min(count, _FULLEST * unlinked)


@dataclass(frozen=True, eq=False)
class Calibrator:
    """A broken line from scores to log odds, with a slope before, between and after the `knots`."""

    knots: Array
    slopes: Array
    shift: float = 0.0

    @classmethod
    def straight(cls, slope: float = 1.0) -> "Calibrator":
        return cls(np.empty(0), np.array([slope]))

    def bent_to(
        self,
        scores: Array,
        linked: Array,
        weight: Array,
        rarity: Array | float = 1.0,
        hidden_share: float = 1.0,
    ) -> "Calibrator":
        """Bend a straight line to fit examples that the scores' learner never saw.

        `weight` is the number of pairs that an example stands for. Links are rarer than the scores
        assume by the factor `rarity`. The links that are really missing pass for non-links among
        the examples, so even a certain link is a hidden one only with the chance `hidden_share`.
        """
        knots = np.quantile(scores[linked], _KNOTS)
        segments = _segments(scores, knots)
        X = np.column_stack([np.ones(len(scores)), segments - segments[linked].mean(axis=0)])
        offset = self(scores) - np.log(rarity * hidden_share)
        precision = np.append(0, np.power(_SLOPE_SDS, -2.0))

        def loss_and_gradient(change: Array) -> tuple[float, Array]:
            logits = offset + X @ change
            # A pair that passes for a non-link is either none, or a link that is really missing.
            passes = np.logaddexp(0, logits + np.log(1 - hidden_share + 1e-12))
            loss = weight @ (np.logaddexp(0, logits) - np.where(linked, logits, passes))
            surplus = expit(logits) - np.where(linked, 1, -np.expm1(-passes))
            return loss + precision @ change**2 / 2, (weight * surplus) @ X + precision * change

        with filters_kept():
            from scipy.optimize import minimize

        start = np.zeros(X.shape[1])
        change = minimize(loss_and_gradient, start, jac=True, method="BFGS", tol=1e-3).x
        return Calibrator(knots, np.maximum(self.slopes + change[1:], _LEAST_SLOPE))

    def adding_up_to(self, count: float, scores: Array, weight: Array) -> "Calibrator":
        """Shift the line until the chances of pairs with these scores add up to `count`."""
        if not len(scores):
            return self
        log_odds = self(scores)
        count = attainable(count, float(weight.sum()))
        even = logit(count / weight.sum())

        def surplus(shift: float) -> float:
            return float(weight @ expit(log_odds + shift)) - count

        with filters_kept():
            from scipy.optimize import brentq

        shift = brentq(surplus, even - log_odds.max() - 1, even - log_odds.min() + 1)
        return replace(self, shift=self.shift + shift)

    def __call__(self, scores: Array) -> Array:
        return (_segments(scores, self.knots) * self.slopes).sum(axis=-1) + self.shift
