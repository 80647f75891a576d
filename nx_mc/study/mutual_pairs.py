"""Whether a graph has more mutual pairs than cliques would give it.

Members of a clique link both ways without any wish to reciprocate, and a few traits cannot hold
many small cliques. So reciprocity is estimated a second time, in a rival model. There each node has
its activity, its popularity and its fitted traits, and also belongs to an unknown group whose
members are likelier to link.
"""

import numpy as np
from scipy.special import gammaln, softmax

from nx_mc.model.state import State
from nx_mc.support.arguments import Array

MOST_NODES = 500
_SWEEPS = 240
_WARM_UP = 60
_PRIOR_VARIANCE = 9.0  # of each effect
_PRIOR_DEGREE = 6  # links, by which each node's degree is drawn towards the mean
_EVENNESS = np.array([0.1, 0.3, 1, 3, 10])[:, None]  # Dirichlet weights of the groups' shares
BETWEEN, WITHIN, MATCHING, MUTUAL = range(4)  # the effects on the log odds


def _state_logits(forth: Array, back: Array, mutual: float) -> Array:
    """Give the unnormalised log chances of no arc, the arc forth, the arc back, and both."""
    return np.stack([np.zeros_like(forth), forth, back, forth + back + mutual])


class _Cliques:
    """A Gibbs sampler of the groups, their prior, and the effects."""

    def __init__(self, linked: Array, counted: Array, matching: Array) -> None:
        size = len(linked)
        degree = linked.sum() / size
        activity, popularity = (
            np.log((linked.sum(axis) + _PRIOR_DEGREE) / (degree + _PRIOR_DEGREE)) for axis in (1, 0)
        )
        self.once = np.triu(counted)
        logits = np.log(linked.sum() / counted.sum()) + activity[:, None] + popularity
        self.forth = logits[self.once]
        self.back = logits.T[self.once]
        self.arcs = (1 * linked + linked.T)[self.once]
        matching = (matching + matching.T)[self.once] / 2
        self.matching = matching - np.average(matching, weights=self.arcs + 0.1)
        self.mutual_pairs = np.sum(self.once & linked & linked.T)

        self.rng = np.random.default_rng(0)
        self.group = np.arange(size)
        self.effects = np.array([-0.5, 2.0, 0.0, 0.0])
        self.possible_groups = size
        self.evenness = 1.0

    def _log_chances(self, effect: float) -> Array:
        shift = effect + self.effects[MATCHING] * self.matching
        states = _state_logits(self.forth + shift, self.back + shift, self.effects[MUTUAL])
        return self.arcs * shift - np.log(np.exp(states).sum(axis=0))

    def _move_nodes(self) -> None:
        size = len(self.group)
        gains = np.zeros((size, size))
        within, between = (self._log_chances(self.effects[k]) for k in (WITHIN, BETWEEN))
        gains[self.once] = within - between
        gains += gains.T
        members = np.bincount(self.group, minlength=size)
        for node, noise in enumerate(self.rng.gumbel(size=(size, size))):
            members[self.group[node]] -= 1
            prior = np.where(members > 0, members + self.evenness, 0.0)
            prior[members.argmin()] = (
                self.possible_groups - np.count_nonzero(members)
            ) * self.evenness
            merits = np.bincount(self.group, gains[node], size) + np.log(prior + 1e-300)
            self.group[node] = np.argmax(merits + noise)
            members[self.group[node]] += 1

    def _draw_prior(self) -> None:
        """Draw how many groups there could be, and how even their sizes are."""
        size = len(self.group)
        members = np.unique(self.group, return_counts=True)[1]
        possible = np.arange(len(members), size + 1)
        of_sizes = gammaln(members + _EVENNESS) - gammaln(_EVENNESS)
        log_chances = of_sizes.sum(axis=1, keepdims=True) - np.log(possible)
        log_chances += gammaln(possible + 1) - gammaln(possible - len(members) + 1)
        log_chances += gammaln(possible * _EVENNESS) - gammaln(possible * _EVENNESS + size)
        drawn = self.rng.choice(log_chances.size, p=softmax(log_chances.ravel()))
        row, column = divmod(drawn, len(possible))
        self.evenness = float(_EVENNESS[row, 0])
        self.possible_groups = int(possible[column])

    def _draw_effects(self) -> None:
        """Step to the mode by Newton's method, and draw from the normal around it."""
        together = (self.group[:, None] == self.group)[self.once]
        X = np.stack([~together, together, self.matching])
        for _ in range(2):
            shift = self.effects[:MUTUAL] @ X
            states = _state_logits(self.forth + shift, self.back + shift, self.effects[MUTUAL])
            _, forth, back, both = softmax(states, axis=0)
            arcs = forth + back + 2 * both
            slopes = [*X @ (self.arcs - arcs), self.mutual_pairs - both.sum()]
            precision = np.eye(4) / _PRIOR_VARIANCE
            precision[:MUTUAL, :MUTUAL] += (X * (arcs + 2 * both - arcs**2)) @ X.T
            precision[MUTUAL, :MUTUAL] = precision[:MUTUAL, MUTUAL] = X @ (both * (2 - arcs))
            precision[MUTUAL, MUTUAL] += both @ (1 - both)
            step = np.linalg.solve(precision, slopes - self.effects / _PRIOR_VARIANCE)
            self.effects += step / max(1, np.abs(step).max())
        self.effects += np.linalg.solve(np.linalg.cholesky(precision).T, self.rng.normal(size=4))

    def sweep(self) -> float:
        self._move_nodes()
        self._draw_prior()
        self._draw_effects()
        return float(self.effects[MUTUAL])


def mutual_score(state: State) -> float:
    """Give the rival model's reciprocity, in its posterior standard deviations."""
    pairs = state.network.pairs
    i, j = np.indices(pairs.shape).reshape(2, -1)
    counted = (pairs.counted(i, j) & pairs.counted(j, i) & (i != j)).reshape(pairs.shape)
    linked = pairs.linked(i, j).reshape(pairs.shape) & counted
    if not linked.any():
        return 0.0
    cliques = _Cliques(linked, counted, state.components(i, j)[1].reshape(pairs.shape))
    draws = [cliques.sweep() for _ in range(_SWEEPS)][_WARM_UP:]
    return float(np.mean(draws) / np.std(draws))
