"""Quantiles of the posterior of a pair's chance of a link."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from nx_mc.model.posterior import linear_predictor
from nx_mc.model.state import State
from nx_mc.support.arguments import Array

_DRAWS = 4096


@cache
def fixed_noise(width: int) -> Array:
    half = np.random.default_rng(0).standard_normal((_DRAWS // 2, width))
    return np.concatenate([half, -half])


def chance_quantiles(state: State, i: Array, j: Array, levels: Sequence[float]) -> Array:
    """Give quantiles of the probability of the one pair in `i` and `j`."""
    if state.draws is not None:
        chances = state.draws.family(state.family).link_chance(state.drawn_predictors(i, j))
        return np.quantile(chances.astype(float), levels)
    a, b = state.gaussians[0][i], state.gaussians[1][j]
    noise = fixed_noise(a.mean.shape[1]) * np.sqrt(a.variance + b.variance)
    noise[:, 1:] *= np.where(a.mean >= b.mean, 1, -1)[:, 1:]  # the same for either order
    predictors = linear_predictor(a.mean + noise, b.mean)
    middle = np.median(predictors)
    predictors = middle + (predictors - middle) * (1 + state.estimation.widening)
    if (offsets := state.offsets(i, j)) is not None:
        predictors += offsets
        if not state.estimation.widening:  # fits of release 0.2 have that instead
            predictors += state.offset_sds(i, j) * fixed_noise(1)[::-1, 0]
    return state.family.link_chance(np.quantile(predictors, levels))
