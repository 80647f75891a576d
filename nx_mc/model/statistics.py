"""How well a fit describes the links that it was fitted on."""

from dataclasses import dataclass

import numpy as np

from nx_mc.model.metrics import Ranking, rank
from nx_mc.model.state import State
from nx_mc.support.arguments import Array, generator
from nx_mc.support.batches import cuts
from nx_mc.support.runtime import threads

_PAIRS = 2_000_000  # non-links behind the statistics; more are sampled
_PAIRS_A_NODE = 20  # a fixed sample would meet ever fewer of the likely pairs
_PAIRS_A_ROUND = 250_000  # where the sample is that large
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Statistics:
    ranking: Ranking
    log_likelihood: float
    expected_links: float
    sampled: bool

    @classmethod
    def of(cls, state: State) -> "Statistics":
        links = _links(state)
        others, weight = _non_links(state)
        log_likelihood = np.log(links + _TINY).sum() + np.sum(weight * np.log(1 - others + _TINY))
        pairs = state.network.pairs
        if given_link := state.recorded_weights(*pairs.links):
            log_likelihood += given_link.log_density(pairs.link_weights).sum()
        return cls(
            rank(links, others, weight),
            float(log_likelihood),
            float(links.sum() + np.sum(weight * others)),
            bool(np.any(weight > 1)),
        )


def _in_rounds(state: State) -> bool:
    wanted = _PAIRS_A_NODE * len(state.network.nodes)
    return wanted > _PAIRS and state.network.pairs.size > 2 * wanted


def _rounded(state: State, i: Array, j: Array) -> Array:
    """Probabilities to three digits, so that millions of them take few values."""
    return np.exp(np.log(state.recorded(i, j) + 1e-20).round(3))


def _links(state: State) -> Array:
    i, j = state.network.pairs.links
    if not _in_rounds(state):
        return state.recorded(i, j)
    return np.concatenate([_rounded(state, i[k], j[k]) for k in cuts(len(i), _PAIRS_A_ROUND)])


def _non_links(state: State) -> tuple[Array, Array | float]:
    """Their probabilities, and how many non-links each stands for."""
    pairs = state.network.pairs
    wanted = _PAIRS_A_NODE * len(state.network.nodes)
    if not _in_rounds(state):
        i, j, weight = pairs.non_links(max(wanted, _PAIRS), generator(0))
        return state.recorded(i, j), weight
    rounds = range(-(-wanted // _PAIRS_A_ROUND))

    def tally(seed: int) -> Array:
        i, j, weight = pairs.non_links(min(wanted, _PAIRS_A_ROUND), generator(seed))
        levels, counts = np.unique(_rounded(state, i, j), return_counts=True)
        return np.stack([levels, counts * weight / len(rounds)])

    with threads(None) as parallel_map:
        chances, weights = np.hstack(list(parallel_map(tally, rounds)))
    return chances, weights
