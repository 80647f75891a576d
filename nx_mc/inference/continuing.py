"""Variational Bayes that carries on from an earlier fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.density.likelihood import Likelihood
from nx_mc.density.prior import FIRM, OPTIONAL, Prior
from nx_mc.density.sampled import SampledLikelihood
from nx_mc.inference.ascent import START_SD, Ascent
from nx_mc.inference.earlier import Earlier
from nx_mc.inference.schedule import Schedule
from nx_mc.inference.updates import LOG_SD, MEAN
from nx_mc.inference.variational import WARM_VARIANCE, Outcome, cool
from nx_mc.model.posterior import Gaussians
from nx_mc.support.arguments import Array

_FAINT_DIMENSIONS = 2  # with attributes, patterns too faint for the links alone become usable
_CORRELATION_ROUNDS = 3  # in which the prior relearns what attributes say, before any step
_FOLLOWING = 24  # steps, whose rate falls to nothing
_FOLLOWING_RATE = 0.04
_SETTLED = 0.04  # the mean squared move of the points, over their variance, that ends the search
_SAMPLING_NOISE = 0.07  # what points move, on that scale, because the non-links are sampled


def _informed(ascent: Ascent) -> None:
    schedule = ascent.schedule
    ascent.run(np.full(2 * schedule.window, schedule.rate), WARM_VARIANCE)
    cool(ascent)


def _followed(ascent: Ascent) -> None:
    """Take a few short steps. If the points have moved far in those, go on as a fit ends."""
    before = ascent.posterior[MEAN].copy()
    ascent.likelihood.partners = ascent.schedule.partners[1]
    ascent.run(np.linspace(_FOLLOWING_RATE, 0, _FOLLOWING, endpoint=False))
    moves = np.square(ascent.posterior[MEAN] - before) / np.exp(2 * ascent.posterior[LOG_SD])
    if moves.mean() > _SETTLED + _SAMPLING_NOISE * isinstance(ascent.likelihood, SampledLikelihood):
        cool(ascent)


def continue_variational(
    likelihood: Likelihood,
    earlier: Earlier,
    start: tuple[Gaussians, Array],
    bases: Bases,
    schedule: Schedule,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Outcome:
    """`start` has the points and the shared parameters, in the order of the likelihood."""
    points, shared = start
    traits = points.mean
    signs = earlier.signs
    if earlier.purpose == "inform":
        extra = min(_FAINT_DIMENSIONS, min(likelihood.pairs.shape) - traits.shape[1])
        traits = np.hstack([traits, START_SD * rng.standard_normal((len(traits), extra))])
        signs = np.append(signs, np.ones(extra))
        hyperpriors = [FIRM] * len(signs)
    else:  # each dimension is expected to stay as wide as it was
        widths = points.mean.var(axis=0) + points.variance.mean(axis=0)
        hyperpriors = [(OPTIONAL[0], max(width, OPTIONAL[1])) for width in widths[1:]]
    if earlier.purpose == "follow":  # few steps need a short memory
        schedule = replace(schedule, length=min(schedule.length, 1.5))
    prior = Prior.build(likelihood, hyperpriors, bases)
    ascent = Ascent(likelihood, prior, traits, signs, schedule, rng, tick)
    ascent.shared[:] = shared
    if earlier.purpose == "inform":
        _informed(ascent)
        return Outcome(ascent, True)

    ascent.posterior[LOG_SD] = np.log(np.maximum(points.variance, 1e-8)) / 2
    for _ in range(_CORRELATION_ROUNDS if bases else 0):
        ascent.prior = ascent.prior.learnt(ascent.posterior[MEAN], points.variance)
    (_followed if earlier.purpose == "follow" else cool)(ascent)
    return Outcome(ascent, True)
