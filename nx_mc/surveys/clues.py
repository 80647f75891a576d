"""What some surveys say of the pairs of another, and what a survey's own links say of the rest.

Tables have a row for each source and a column for each target that is present.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.support.arguments import Array
from nx_mc.surveys.regression import Clues, of_ends

FREQUENCY, TRAITS, PARTNERS, CHOICE = "other surveys", "model", "number of partners", "choice"
SHARED, MEETINGS, PATTERNS = "shared partners", "meetings", "pooled links"
_PRIOR_MEETINGS = 2.0  # that the model's chance is worth


@dataclass(frozen=True, eq=False)
class Site:
    """The nodes numbered in `present`, beside the surveys of a `history`."""

    network: Network
    history: Sightings
    present: Array

    @cached_property
    def places(self) -> tuple[Array, Array]:
        """Its rows and columns in the network."""
        rows, cols = (np.flatnonzero(np.isin(own, self.present)) for own in self.network.members)
        return rows, cols

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        return self.network.members[0][self.places[0]], self.network.members[1][self.places[1]]

    @cached_property
    def cells(self) -> tuple[Array, Array]:
        return self.places[0][:, None], self.places[1]

    @cached_property
    def possible(self) -> Array:
        return self.network.pairs.possible(*self.cells)

    @cached_property
    def asked(self) -> Array:
        """Each pair that counts, once."""
        (i, j), pairs = self.cells, self.network.pairs
        return pairs.counted(i, j) & ((i < j) | (not pairs.symmetric))

    def table(self, ends: Array, values: Array | float) -> Array:
        """Add up a value for each of some pairs of node numbers. Absent nodes are left out."""
        shape = tuple(map(len, self.nodes))
        places = np.full((2, len(self.network.nodes)), -1)
        for role, nodes in enumerate(self.nodes):
            places[role, nodes] = np.arange(len(nodes))
        i, j = places[0, ends[0]], places[1, ends[1]]
        inside = (i >= 0) & (j >= 0)
        values = np.broadcast_to(values, len(i))[inside]
        return np.bincount((i * shape[1] + j)[inside], values, np.prod(shape)).reshape(shape)

    def sums(self, values: Array | float) -> Array:
        """Add up a value for each record of the history."""
        return self.table(self.history.ends, values)

    def met(self, weights: Array | float = 1.0, effort: bool = False) -> Array:
        """Count the surveys that had both ends and examined the pair, each with its weight."""
        sources, targets = self.history.effort if effort else [self.history.present] * 2
        together = (sources[self.nodes[0]] * weights) @ targets[self.nodes[1]].T
        u, v, survey = self.history.unexamined
        if not len(survey):
            return together
        weight = np.broadcast_to(weights, self.history.count)[survey]
        skipped = self.table(np.stack([u, v]), weight * sources[u, survey] * targets[v, survey])
        return np.maximum(together - skipped, 0)

    def chances(self, state: State) -> Array:
        i, j = (np.broadcast_to(own, self.possible.shape).flatten() for own in self.cells)
        return state.probabilities(i, j).reshape(self.possible.shape)

    def ends(self, sources: list[Array], targets: list[Array]) -> list[Array]:
        return of_ends(sources, targets, self.network.pairs.symmetric)


def _by_node(history: Sightings, role: int, values: Array | float) -> Array:
    """(nodes, surveys): sums over the records."""
    places = history.ends[role] * history.count + history.survey
    values = np.broadcast_to(values, len(places))
    return np.bincount(places, values, history.present.size).reshape(history.present.shape)


def _frequency(site: Site, weights: Array, prior: Array) -> Array:
    seen = site.sums(weights[site.history.survey])
    met = np.maximum(site.met(weights, effort=True), seen)
    return (seen + _PRIOR_MEETINGS * prior) / (met + _PRIOR_MEETINGS)


def _likeness(site: Site) -> Array:
    """A weight for each survey, by the nodes that it shares; they add up as ones would."""
    shared = site.history.present[site.present].sum(axis=0)
    jaccard = shared / np.maximum(site.history.present.sum(axis=0) + len(site.present) - shared, 1)
    weights = jaccard**4 + 1e-12
    return weights * weights.sum() / (weights @ weights)


def from_elsewhere(site: Site, state: State) -> Clues:
    """`state` is a fit to the site's history, or to part of it."""
    history = site.history
    model = site.chances(state).clip(1e-6, 1 - 1e-6)
    seen, met = site.sums(1.0), site.met()
    plain = _frequency(site, np.ones(history.count), model) * site.possible + 1e-6
    alike = _frequency(site, _likeness(site), plain) * site.possible + 1e-6
    frequency = [log_odds(x.clip(0, 0.999)) for x in (plain, alike)]
    frequency += [seen > 0, np.log1p(seen), np.log1p(met - seen), met == 0]
    frequency += [
        np.log1p(site.sums(np.log(1 + history.weights / np.median(history.weights))) / (met + 1))
    ]

    degrees, choices, shares = [], [], []
    for role, nodes in enumerate(site.nodes):
        degree, visits = (_by_node(history, role, x) for x in (1.0, history.weights))
        times = history.present[nodes].sum(axis=1)
        relative = degree / np.maximum(
            degree.sum(axis=0) / np.maximum((degree > 0).sum(axis=0), 1), 1
        )
        usual = np.log((relative[nodes].sum(axis=1) + 0.5) / (times + 1))
        degrees.append([usual, np.log((times + 0.5) / (history.count + 1)), 1.0 * (times == 0)])
        total = alike.sum(axis=1 - role)
        choices.append([np.log(total), np.log(-np.expm1(-total)), np.log(alike.max(axis=1 - role))])
        diet = history.weights / visits[history.ends[role], history.survey]
        shares.append(np.sqrt(site.sums(diet) / (met + 0.5)))
    gap = (shares[0] - shares[1]) / 2
    frequency += [shares[0] + shares[1], np.abs(gap) if site.network.pairs.symmetric else gap]
    return {
        FREQUENCY: frequency,
        TRAITS: [log_odds(model), log_odds(model) * (seen == 0)],
        PARTNERS: site.ends(*degrees),
        CHOICE: [*site.ends(*choices), *np.log(site.possible.shape)[:, None, None]],
    }


def from_within(site: Site, elsewhere: Array, weights: Array) -> Clues:
    """Given the log odds from other surveys, and the `weights` of the site's own links."""
    A = 1.0 * (weights > 0)
    chances = site.possible / (1 + np.exp(-elsewhere))
    seen, met = site.sums(1.0), site.met()
    degrees, votes = [], []
    for role, own in enumerate((A, A.T)):
        degree, expected = own.sum(axis=1), chances.sum(axis=1 - role)
        visits = np.log1p(weights.sum(axis=1 - role) / np.median(site.history.weights))
        surplus = np.log((degree + 1) / (expected + 1))
        degrees.append(
            [np.log1p(degree), 1.0 * (degree == 0), 1.0 * (degree == 1), surplus, visits]
        )
        common = own @ own.T
        jaccard = common / np.maximum(degree[:, None] + degree - common, 1)
        np.fill_diagonal(jaccard, 0)
        vote = jaccard**2 @ own / (np.square(jaccard).sum(axis=1, keepdims=True) + 0.05)
        votes.append(vote.T if role else vote)
    damped = A / np.sqrt(np.outer(A.sum(axis=1), A.sum(axis=0)) + 1)
    paths = np.linalg.multi_dot([A, damped.T, A])
    shared = [np.log(paths + 0.05), votes[0] + votes[1], np.log(votes[0] * votes[1] + 0.01)]
    if site.network.pairs.square:
        plain = np.maximum(A, A.T)
        shared += [np.log1p(plain @ plain), A.T]
    density = np.log((A.sum() + 1) / (site.possible.sum() + 2))
    return {
        FREQUENCY: [
            elsewhere,
            seen > 0,
            np.log1p(seen),
            np.log1p(met - seen),
            elsewhere * (seen > 0),
        ],
        PARTNERS: [*site.ends(*degrees), np.full((1, 1), density)],
        SHARED: shared,
    }


def in_more_surveys(site: Site, state: State, stacked: Array) -> dict[str, Array]:
    """Parts of the log odds of pairs never seen, given those of a stack on the pooled links.

    The slopes were learnt from twelve published studies. One study has too few surveys for that.
    """
    history, met = site.history, site.met()
    times = [history.present[nodes].sum(axis=1) for nodes in site.nodes]
    meetings = (met + np.outer(*times) / history.count) / 2
    return {
        PATTERNS: 0.7 * stacked,
        MEETINGS: 0.35 * np.log(meetings + 0.05),
        TRAITS: 0.75 * np.log1p(met * site.chances(state)),
    }
