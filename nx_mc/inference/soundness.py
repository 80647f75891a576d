"""Judging a finished fit, and replacing one that is far off.

A short run of the sampler that has not settled is kept, with a warning. On real networks its
pooled draws still foretell held-out pairs better than the variational fit that it started from.
But counts that are far from negative binomial spoil both, and then the log-normal family, which
fits the links apart from their weights, is the sounder one. `benchmarks/soundness.py` measures it.
"""

from dataclasses import replace

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.inference.estimator import Estimator
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.support.batches import thinned

FAR_OFF_R_HAT = 1.5
# A fit expects so many times the links that there are, or as many times fewer.
_UNSOUND_FACTOR = 1.25  # the automatic choice of the family is then revised
_FAR_OFF_FACTOR = 1.5  # any fit is then said to be far off
_MOST_JUDGED_PAIRS = 2_000_000  # beyond, a quick sample would miss the likely non-links
_SAMPLED_SHARE, _LEAST_SAMPLE = 0.02, 5000  # of the pairs
_JUDGED_DRAWS = 16


def expected_over_seen(state: State) -> float:
    """Estimate the number of links that a fit expects, over the number that it saw.

    A fit of presence and absence matches that number by itself, unless an offset holds it back. It
    gets 1 without being judged, and so does the fit of a large graph.
    """
    pairs = state.network.pairs
    rng = np.random.default_rng(0)
    may_be_off = state.family.counts or any(term.is_offset for term in pairs.terms)
    if not may_be_off or pairs.size > _MOST_JUDGED_PAIRS:
        return 1.0
    if state.draws is not None:
        every = max(state.draws.count // _JUDGED_DRAWS, 1)
        state = replace(state, draws=state.draws.some(slice(None, None, every)))
    size = max(int(_SAMPLED_SHARE * pairs.size), _LEAST_SAMPLE)
    i, j = pairs.links
    sampled = thinned(np.arange(len(i)), size, rng)
    on_links = state.recorded(i[sampled], j[sampled]).mean()
    *non_links, stands_for = pairs.non_links(size, rng)
    return float(on_links + stands_for * state.recorded(*non_links).sum() / len(i))


def _is_within(ratio: float, factor: float) -> bool:
    return 1 / factor <= ratio <= factor


def sound_fit(estimator: Estimator, network: Network, bases: Bases) -> tuple[State, list[str]]:
    """Fit the network, and list the ways in which the fit is, or was, far off."""
    state = estimator.fit(network, bases)
    ratio = expected_over_seen(state)
    misfit = f"The {state.family.name} fit expects {ratio:.2g} times as many links as there are"
    may_revise = estimator.family == "auto" and state.family.counts
    if may_revise and not _is_within(ratio, _UNSOUND_FACTOR):
        state, faults = sound_fit(replace(estimator, family="lognormal"), network, bases)
        revision = (
            f"{misfit}, so the weights were fitted as log-normal instead. To confirm, pass "
            "family='lognormal'."
        )
        return state, [revision, *faults]
    if not _is_within(ratio, _FAR_OFF_FACTOR):
        remedy = "Try family='lognormal'" if state.family.counts else "Check offset="
        state = replace(state, estimation=replace(state.estimation, converged=False))
        return state, [f"{misfit}, so it is far off. {remedy}."]
    r_hat = 1 if state.draws is None else state.draws.diagnostics["r_hat"]
    if estimator.method == "bayes" and r_hat > FAR_OFF_R_HAT:  # "mcmc" has warned already
        other_family = ", or family='lognormal'" if state.family.counts else ""
        return state, [
            f"The sampler's chains are far from agreeing (R-hat {r_hat:.2g}). The fit still ranks "
            "links, but do not trust its traits, coefficients or intervals. Try "
            f"method='mcmc'{other_family}."
        ]
    return state, []
