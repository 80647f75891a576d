"""From the stack's scores to chances that come true.

A rising curve turns a score into log odds, up to a shift. The shift makes the chances of all
unlinked pairs add up to the number of links that are missing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from nx_mc.prediction.stacking.examples import Examples
from nx_mc.prediction.stacking.sample import Sample
from nx_mc.support.arguments import Array
from nx_mc.support.imports import filters_kept

_KNOTS = (0.3, 0.7, 0.92)  # quantiles of the hidden links' scores, at which the curve may bend
_SLOPE_SDS = (0.2, 0.3, 0.5, 1.0)  # of the prior on each slope; the top is the least known
_LEAST_SLOPE = 0.2  # so that chances rank pairs as scores do
_FULLEST = 0.98  # the share of the unlinked pairs that can be expected to be links


def _segments(scores: Array, knots: Array) -> Array:
    """Columns that add up to the scores, but for a constant."""
    return np.clip(scores[:, None], np.append(-np.inf, knots), np.append(knots, np.inf))


@dataclass(frozen=True, eq=False)
class Curve:
    """A broken line, with a slope before, between and after the `knots`."""

    knots: Array
    slopes: Array

    @classmethod
    def straight(cls, slope: float) -> "Curve":
        return cls(np.empty(0), np.array([slope]))

    def refined(self, scores: Array, examples: Examples, found_share: float = 1.0) -> "Curve":
        """A straight one, bent to fit the scores of examples that their learner never saw.

        The links that are really missing pass for non-links among the examples. So even a certain
        link is one of those hidden only with the chance `found_share`.
        """
        knots = np.quantile(scores[examples.linked], _KNOTS)
        X = _segments(scores, knots)
        X = np.column_stack([np.ones(len(X)), X - X[examples.linked].mean(axis=0)])
        offset = self(scores) - np.log(examples.rarity * found_share)
        linked, weight = examples.linked, examples.true_weight
        precision = np.append(0, np.power(_SLOPE_SDS, -2.0))

        def loss(change: Array) -> tuple[float, Array]:
            logits = offset + X @ change
            unseen = np.logaddexp(0, logits + np.log(1 - found_share + 1e-12))
            value = weight @ (np.logaddexp(0, logits) - np.where(linked, logits, unseen))
            surplus = expit(logits) - np.where(linked, 1, -np.expm1(-unseen))
            return value + precision @ change**2 / 2, (weight * surplus) @ X + precision * change

        with filters_kept():
            from scipy.optimize import minimize

        change = minimize(loss, np.zeros(X.shape[1]), jac=True, method="BFGS", tol=1e-3).x
        return Curve(knots, np.maximum(self.slopes + change[1:], _LEAST_SLOPE))

    def __call__(self, scores: Array) -> Array:
        return (_segments(scores, self.knots) * self.slopes).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Calibration:
    """`log_odds` are those of the `sample`, shift included. Its chances add up to `count`."""

    sample: Sample
    log_odds: Array
    shift: float
    count: float

    @classmethod
    def of(cls, sample: Sample, unshifted: Array, count: float) -> "Calibration":
        if not len(unshifted):
            return cls(sample, unshifted, 0.0, 0.0)
        count = min(count, _FULLEST * float(sample.weight.sum()))
        rate = count / sample.weight.sum()
        even = np.log(rate / (1 - rate))

        def surplus(shift: float) -> float:
            return float(sample.weight @ expit(unshifted + shift)) - count

        with filters_kept():
            from scipy.optimize import brentq

        shift = brentq(surplus, even - unshifted.max() - 1, even - unshifted.min() + 1)
        return cls(sample, unshifted + shift, shift, count)
