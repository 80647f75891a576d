"""The traits of a new node whose links are all known, so that its other pairs are zeros."""

import numpy as np

from nx_mc.families import Family
from nx_mc.model.posterior import Gaussians, average_probability
from nx_mc.support.arguments import Array

_MOST_STEPS = 30
_SMALL_STEP = 0.02
_LEAST_VARIANCE = 1e-3


def folded_in(
    prior: Gaussians,
    start: Array,
    partners: Gaussians,
    linked: Array,
    counted: Array,
    offsets: Array | None,
    family: Family,
) -> Gaussians:
    """Find one node's posterior by Fisher scoring, with the fitted `partners` held as they are.

    `prior` has one row, and `start` is a guess at the mean. The other arrays are by partner.
    """
    precision = 1 / np.maximum(prior.variance[0], _LEAST_VARIANCE)
    mean = start.copy()
    variance = np.zeros(len(mean))
    i = np.zeros(len(linked), np.int64)
    j = np.arange(len(linked))
    for _ in range(_MOST_STEPS):
        node = Gaussians(mean[None], variance[None])
        chances = average_probability(family, node, partners, i, j, offsets)
        shrink = 1 / (1 + 2 * (partners.variance[:, 1:] + variance[1:]))
        slopes = np.column_stack([np.ones(len(j)), -2 * shrink * (mean[1:] - partners.mean[:, 1:])])
        gradient = (counted * (linked - chances)) @ slopes - precision * (mean - prior.mean[0])
        information = slopes.T * (counted * chances * (1 - chances)) @ slopes + np.diag(precision)
        # Links that the traits miss pull harder the further they are, which bends the loss too.
        missed = max(float(counted @ (linked - chances)), 0) * 2 * shrink.mean(axis=0)
        covariance = np.linalg.inv(information + np.diag(np.append(0, missed)))
        step = covariance @ gradient
        mean += step / max(np.abs(step).max(), 1)
        change = np.diag(covariance) - variance
        variance += change / 2
        if max(np.abs(step).max(), np.abs(change).max()) < _SMALL_STEP:
            break
    return Gaussians(mean[None], variance[None])
