"""Whether a graph has more mutual pairs than cliques would give it.

Members of a clique link both ways without any wish to reciprocate, and a few traits cannot hold
many small cliques. So reciprocity is estimated a second time, in a rival model. There each node has
its activity, its popularity and a place in a plane, and also belongs to an unknown group whose
members are likelier to link. The places are drawn anew, as fitted ones would have used up the very
links that give the cliques away.
"""

import numpy as np
from scipy.special import gammaln, softmax

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

MOST_NODES = 500
# Sweeps without reciprocity, then some with it, and then those that count.
_NULL_SWEEPS = 100
_WARM_UP = 30
_KEPT_SWEEPS = 130
_PRIOR_VARIANCE = 9.0  # of each effect
_PRIOR_DEGREE = 6  # links, by which each node's degree is drawn towards the mean
_PRIOR_SD = np.array([0.3, 1, 1])  # of a node's further centrality, and of its two coordinates
_CLOSURE = 2.0  # standard errors, from which a surplus of triangles may come from cliques
_STEP = 0.6  # of a move, in those standard deviations
_EVENNESS = np.array([0.1, 0.3, 1, 3, 10])[:, None]  # Dirichlet weights of the groups' shares
BETWEEN, WITHIN, MATCHING, MUTUAL = range(4)  # the effects on the log odds


def _state_logits(forth: Array, back: Array, mutual: float) -> Array:
    """Give the unnormalised log chances of no arc, the arc forth, the arc back, and both."""
    return np.stack([np.zeros_like(forth), forth, back, forth + back + mutual])


def _closure(arcs: Array, counted: Array) -> float:
    """Measure the surplus of triangles over what the degrees explain, in standard errors."""
    degree = arcs.sum(axis=1)
    residuals = counted * (arcs - np.outer(degree, degree) / degree.sum())
    squares = np.square(residuals)
    variance = 6 * np.sum(squares * (squares @ squares)) + 1e-12
    return float(np.sum(residuals * (residuals @ residuals)) / np.sqrt(variance))


def _first_places(arcs: Array) -> Array:
    """Place the nodes by the leading eigenvectors, after that of the degrees."""
    smoothed = arcs + arcs.mean() / 2
    root = np.sqrt(smoothed.sum(axis=1))
    places = np.linalg.eigh(smoothed / np.outer(root, root))[1][:, [-2, -1 - min(2, len(arcs) - 1)]]
    return places * np.sqrt(len(places))


class _Cliques:
    """A Gibbs sampler of the groups, their prior, the places, and the effects."""

    def __init__(self, linked: Array, counted: Array) -> None:
        size = len(linked)
        degree = linked.sum() / size
        activity, popularity = (
            np.log((linked.sum(axis) + _PRIOR_DEGREE) / (degree + _PRIOR_DEGREE)) for axis in (1, 0)
        )
        self.counted = counted
        self.logits = np.log(linked.sum() / counted.sum()) + activity[:, None] + popularity
        self.arcs = 1 * linked + linked.T
        self.mutual_pairs = np.sum(linked & linked.T) // 2
        self.traits = np.column_stack([np.zeros(size), _first_places(self.arcs)])

        self.rng = np.random.default_rng(0)
        self.group = np.arange(size)
        self.effects = np.array([-0.5, 2.0, 0.1, 0.0])
        self.possible_groups = size
        self.evenness = 1.0

    def _closeness(self, traits: Array) -> Array:
        """Give minus the squared distances of these traits from all nodes', centred on 0."""
        squares = np.square(traits[..., None, 1:] - self.traits[:, 1:]).sum(axis=-1)
        return 4 - squares

    def _by_traits(self, traits: Array) -> Array:
        centralities = traits[..., :1] + self.traits[:, 0]
        return centralities + self.effects[MATCHING] * self._closeness(traits)

    def _log_chances(self, rows: int | slice, shifts: Array) -> Array:
        """Give those of the pairs in these rows, but for what no shift changes."""
        forth, back = np.exp(self.logits[rows] + shifts), np.exp(self.logits.T[rows] + shifts)
        all_states = 1 + forth + back + forth * back * np.exp(self.effects[MUTUAL])
        return self.counted[rows] * (self.arcs[rows] * shifts - np.log(all_states))

    def _move_places(self) -> None:
        """Try a Metropolis step for each node."""
        steps = _STEP * _PRIOR_SD * self.rng.normal(size=self.traits.shape)
        for node, threshold in enumerate(-self.rng.exponential(size=len(steps))):
            options = self.traits[node] + np.outer([0, 1], steps[node])
            shifts = self._by_traits(options) + self.effects[1 * (self.group == self.group[node])]
            merits = self._log_chances(node, shifts).sum(axis=1)
            merits -= np.square(options / _PRIOR_SD).sum(axis=1) / 2
            self.traits[node] = options[int(merits[1] - merits[0] > threshold)]

    def _move_nodes(self) -> None:
        size = len(self.group)
        by_traits = self._by_traits(self.traits)
        within, between = (
            self._log_chances(slice(None), by_traits + self.effects[k]) for k in (WITHIN, BETWEEN)
        )
        gains = within - between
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

    def _draw_effects(self, count: int) -> tuple[float, float]:
        """Step to the mode of the first `count` effects by Newton's method, and draw around it.

        Give the normal's mean and variance of the last of those.
        """
        once = np.triu(self.counted)
        together = (self.group[:, None] == self.group)[once]
        X = np.stack([~together, together, self._closeness(self.traits)[once]])
        logits = self.logits + self.traits[:, :1] + self.traits[:, 0]
        for _ in range(2):
            shift = self.effects[:MUTUAL] @ X
            states = _state_logits(
                logits[once] + shift, logits.T[once] + shift, self.effects[MUTUAL]
            )
            _, forth, back, both = softmax(states, axis=0)
            arcs = forth + back + 2 * both
            slopes = [*X @ (self.arcs[once] - arcs), self.mutual_pairs - both.sum()]
            precision = np.eye(4) / _PRIOR_VARIANCE
            precision[:MUTUAL, :MUTUAL] += (X * (arcs + 2 * both - arcs**2)) @ X.T
            precision[MUTUAL, :MUTUAL] = precision[:MUTUAL, MUTUAL] = X @ (both * (2 - arcs))
            precision[MUTUAL, MUTUAL] += both @ (1 - both)
            precision = precision[:count, :count]
            step = np.linalg.solve(precision, (slopes - self.effects / _PRIOR_VARIANCE)[:count])
            self.effects[:count] += step / max(1, np.abs(step).max())
        mean = float(self.effects[count - 1])
        noise = self.rng.normal(size=count)
        self.effects[:count] += np.linalg.solve(np.linalg.cholesky(precision).T, noise)
        return mean, float(np.linalg.inv(precision)[-1, -1])

    def sweep(self, has_reciprocity: bool = True) -> tuple[float, float]:
        self._move_nodes()
        self._draw_prior()
        self._move_places()
        return self._draw_effects(MUTUAL + has_reciprocity)


def _arcs(pairs: Pairs) -> tuple[Array, Array]:
    """Mark the arcs, and the pairs that count both ways."""
    i, j = np.indices(pairs.shape).reshape(2, -1)
    counted = (pairs.counted(i, j) & pairs.counted(j, i) & (i != j)).reshape(pairs.shape)
    return pairs.linked(i, j).reshape(pairs.shape) & counted, counted


def is_clustered(pairs: Pairs) -> bool:
    """Tell whether there may be cliques. Any that could pass for reciprocity leave triangles."""
    linked, counted = _arcs(pairs)
    return bool(linked.any()) and _closure(1 * linked + linked.T, counted) > _CLOSURE


def mutual_score(pairs: Pairs) -> float:
    """Give the rival model's reciprocity, in its posterior standard deviations."""
    cliques = _Cliques(*_arcs(pairs))
    # The groups must form first. Once reciprocity explains the mutual pairs, little pulls the
    # members of a clique together, and the chain would take very long to find it.
    for number in range(_NULL_SWEEPS + _WARM_UP):
        cliques.sweep(has_reciprocity=number >= _NULL_SWEEPS)
    # The moments that each draw came from are far less noisy than the draws themselves.
    means, variances = np.transpose([cliques.sweep() for _ in range(_KEPT_SWEEPS)])
    return float(means.mean() / np.sqrt(means.var() + variances.mean()))
