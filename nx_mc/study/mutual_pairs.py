"""Whether a graph has more mutual pairs than independent arcs would give it.

Members of a clique link both ways without any wish to reciprocate. So the mutual pairs are counted
against graphs from the posterior of a fit *without* reciprocity. Where the graph has more
triangles than the traits explain, those graphs also get cliques, drawn from their posterior.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from nx_mc.attributes.bases import Bases
from nx_mc.inference.estimator import Estimator
from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.support.arguments import Array

_DRAWS = 120
_WARM_UP = 40  # sweeps of the sampler of cliques
_CLOSURE = 1.0  # standard errors of surplus triangles, from which cliques are allowed for
_BONUS_SD = 3.0  # of the prior on what a clique adds to the log odds


def _closure(linked: Array, chances: Array) -> float:
    """Measure the triangles of the residuals, which average 0 if pairs are independent."""
    residuals = (linked - chances) + (linked - chances).T
    squares = np.square(residuals)
    return float(
        np.sum(residuals * (residuals @ residuals))
        / np.sqrt(6 * np.sum(squares * (squares @ squares)) + 1e-12)
    )


class _Cliques:
    """A Gibbs sampler of groups whose members are likelier to link, under a Chinese restaurant."""

    def __init__(self, linked: Array, counted: Array, logits: Array) -> None:
        self.linked = linked
        self.counted = counted
        self.logits = logits
        self.rng = np.random.default_rng(0)
        self.group = np.arange(len(linked))
        self.shifts = np.array([-0.5, 2.0])  # of the log odds, between groups and within them

    def _log_chances(self, shift: float) -> Array:
        logits = self.logits + shift
        return self.counted * (self.linked * logits - np.logaddexp(0, logits))

    def sweep(self) -> Array:
        """Move each node and then the shifts. Give what is added to each pair's log odds."""
        size = len(self.group)
        gains = self._log_chances(self.shifts[1]) - self._log_chances(self.shifts[0])
        gains += gains.T
        np.fill_diagonal(gains, 0)
        for node, noise in enumerate(self.rng.gumbel(size=(size, size))):
            members = np.bincount(self.group, minlength=size)
            members[self.group[node]] -= 1
            prior = members + (np.arange(size) == members.argmin())  # one empty group is on offer
            merits = np.bincount(self.group, gains[node], size) + np.log(prior + 1e-300)
            self.group[node] = np.argmax(merits + noise)
        together = self.group[:, None] == self.group
        for place, cells in enumerate((~together & self.counted, together & self.counted)):
            chances = expit(self.logits[cells] + self.shifts[place])
            precision = chances @ (1 - chances) + _BONUS_SD**-2
            slope = (self.linked[cells] - chances).sum() - self.shifts[place] / _BONUS_SD**2
            step = np.clip(slope / precision, -1, 1)  # to the mode, about which it is nearly normal
            self.shifts[place] += step + self.rng.normal() / np.sqrt(precision)
        return self.shifts[1 * together]


def _sums(chances: Array, once: Array) -> list[float]:
    """Give the means of the mutual pairs and of the arcs, and then their three covariances."""
    forth, back = chances[once], chances.T[once]
    both = forth * back
    of_arcs = forth @ (1 - forth) + back @ (1 - back)
    return [both.sum(), (forth + back).sum(), both @ (1 - both), both @ (2 - forth - back), of_arcs]


def mutual_score(state: State, place: int, estimator: Estimator, bases: Bases) -> float:
    """Give the surplus of mutual pairs in standard errors. `place` is that of the term."""
    network = state.network
    others = replace(network, terms=network.terms[:place] + network.terms[place + 1 :])
    without = replace(estimator, method="bayes", for_findings=False).fit(others, bases)
    pairs = others.pairs
    i, j = np.indices(pairs.shape).reshape(2, -1)
    counted = (pairs.counted(i, j) & pairs.counted(j, i) & (i != j)).reshape(pairs.shape)
    if without.draws is None or not counted.any():
        return np.inf
    linked = pairs.linked(i, j).reshape(pairs.shape) & counted
    once = np.triu(counted)
    draws = without.draws.some(slice(None, None, max(without.draws.count // _DRAWS, 1)))
    drawn = draws.family(state.family).link_chance(
        replace(without, draws=draws).drawn_predictors(i, j)
    )
    drawn = drawn.T.reshape(-1, *pairs.shape)
    sums = np.array([_sums(chances.astype(float), once) for chances in drawn])

    with_term = state.with_few_draws().probabilities(i, j).reshape(pairs.shape)
    if _closure(linked, with_term * counted) > _CLOSURE:
        logits = log_odds(drawn.mean(axis=0, dtype=float))
        cliques = _Cliques(linked, counted, logits)
        shifts = (cliques.sweep() for _ in range(_WARM_UP + _DRAWS))
        with_cliques = np.array([_sums(expit(logits + shift), once) for shift in shifts])
        sums = max(sums, with_cliques[_WARM_UP:], key=lambda each: each[:, 0].mean())

    # The graph's number of arcs is no news, so the noise that goes with it is taken out.
    between = np.cov(sums[:, :2].T)
    mutual, both, arcs = between[[0, 0, 1], [0, 1, 1]] + sums[:, 2:].mean(axis=0)
    surplus = np.sum(once & linked & linked.T) - sums[:, 0].mean()
    return float(surplus / np.sqrt(max(mutual - both**2 / (arcs + 1e-12), 1e-12)))
