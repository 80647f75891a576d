"""The pairs worth scoring on a large graph: the model's best, and those with many short paths."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from nx_mc.model.posterior import log_odds
from nx_mc.model.search import best_partners
from nx_mc.network.pairs import encode, oriented
from nx_mc.prediction.paths import inverse, row_products, scaled
from nx_mc.prediction.stacking.features import Features, safe_log
from nx_mc.support.arguments import Array
from nx_mc.support.batches import by_cost
from nx_mc.support.runtime import Map, threads
from nx_mc.support.selection import best_by_group, best_in_rows, best_of

Factors = tuple[sparse.csr_array, sparse.csr_array]
Score = Callable[[Array, Array], Array]

_OF_MODEL, _OF_PATHS = 4, 10  # candidates of a node from each source, for each place in its list
_FIRST, _MORE = 2, 1  # likewise, those that are scored at first, and in each later round
_LEAST_PLACES = 10
_OF_EACH_NODE = 5  # for the best links overall
_TAUGHT_PAIRS = 30_000  # from which a guess at the score is learnt
_DOUBT = 2.0  # standard errors of a guess, by which a candidate may yet make the list


def _votes(features: Features, role: int) -> Factors:
    return features.lookalikes[role].weights, features.pairs.adjacency_of(role)


def short_paths(features: Features, role: int) -> Factors:
    """Of resource allocation or, between two sides, of the votes of look-alikes."""
    if not features.pairs.square:
        return _votes(features, role)
    degree = features.walks.degree
    first = scaled(features.plain, inverse(degree) * (degree <= features.hub)).copy()
    first.eliminate_zeros()
    return first, features.plain


def _shares(features: Features, role: int) -> Factors:
    """Of `short_paths` over the root of the partner's degree, as the other sources favour hubs."""
    first, second = short_paths(features, role)
    return first, scaled(second, np.sqrt(inverse(features.walks.degree)))


def _visits(features: Features, role: int) -> Factors:
    """Of personalised PageRank."""
    own, other = (
        slice(r * features.first_target, r * features.first_target + features.pairs.shape[r])
        for r in (role, 1 - role)
    )
    roots = sparse.diags(np.sqrt(features.walks.degree[other]))
    return features.walks.visits[own][:, other], sparse.csr_array(roots)


class Candidates:
    """Among some `partners` of the nodes in a role."""

    def __init__(self, features: Features, role: int, partners: Array) -> None:
        self.features = features
        self.pairs = features.pairs
        self.role = role
        self.partners = partners
        self._strangers: Array | None = None
        self.sources = [_votes(features, role), _visits(features, role)]
        if self.pairs.square:
            self.sources.append(_shares(features, role))

    def _by_paths(self, source: Factors, nodes: Array, k: int, spread: Map) -> list[Array]:
        """Node, partner and strength of each node's `k` best."""
        pairs = self.pairs
        # The same product adds minus infinity to the pairs that are linked already.
        links = pairs.adjacency_of(self.role)
        own_links = sparse.identity(links.shape[0], format="csr")
        first = sparse.csr_array(sparse.hstack([source[0], own_links]))
        second = sparse.csr_array(sparse.vstack([source[1], links * -np.inf]))[:, self.partners]

        def work(part: slice) -> tuple[Array, Array, Array]:
            some = nodes[part]
            sums = first[some] @ second
            own, other = np.repeat(some, np.diff(sums.indptr)), self.partners[sums.indices]
            if pairs.partitions or len(pairs.forbidden):
                sums.data[~pairs.allowed(*oriented(self.role, own, other))] = -np.inf
            best = best_in_rows(sums.indptr, sums.data, k + 1)  # one may be the node itself
            best = best[pairs.candidate(*oriented(self.role, own[best], other[best]))]
            return own[best], other[best], sums.data[best]

        parts = spread(work, by_cost(first[nodes].sign() @ np.diff(second.indptr)))
        return list(map(np.concatenate, zip(*parts, strict=True)))

    def strongest(self, nodes: Array, count: int, spread: Map) -> Array:
        """Nodes and partners of so many pairs from each source."""
        found = (self._by_paths(own, nodes, _OF_EACH_NODE, spread) for own in self.sources)
        return np.hstack([np.stack(ends)[:, best_of(strength, count)] for *ends, strength in found])

    @cached_property
    def _turned(self) -> list[Factors]:
        return [(first, sparse.csr_array(second.T)) for first, second in self.sources]

    def _clues(self, own: Array, other: Array) -> Array:
        """What is quickly known of these pairs."""
        features, role = self.features, self.role
        u, v = own + role * features.first_target, other + (1 - role) * features.first_target
        strengths = [row_products(*factors, own, other) for factors in self._turned]
        strengths.append(features.lookalikes[1 - role].votes(other, own)[0])
        strengths.append(row_products(features.walks.visits, features.walks.visits, u, v))
        chance = features.state.probabilities(*oriented(role, own, other))
        of_pair = np.array([log_odds(chance), *map(safe_log, strengths)], np.float32)
        of_nodes = features.of_nodes
        scales = np.array([*of_pair, of_nodes[u, 0], of_nodes[v, 0], np.ones(len(u))], np.float32)
        products = [clue * scales[k:] for k, clue in enumerate(of_pair)]
        of_partner = [*of_nodes[v].T, features.explained[1 - role][other]]
        return np.vstack([*products, np.sign(strengths), of_partner], dtype=np.float32).T

    def _with_strangers(self, lonely: Array, count: int, score: Score) -> tuple[Array, Array]:
        """Pairs for nodes that paths lead almost nowhere from.

        Their lists fill with strangers, and much the same ones: those of the first such node.
        """
        if self._strangers is None:
            own = np.full(len(self.partners), lonely[0])
            allowed = self.pairs.candidate(*oriented(self.role, own, self.partners))
            scores = score(*oriented(self.role, own[allowed], self.partners[allowed]))
            self._strangers = self.partners[allowed][best_of(scores, count)]
        own = np.repeat(lonely, len(self._strangers))
        other = np.tile(self._strangers, len(lonely))
        wanted = self.pairs.candidate(*oriented(self.role, own, other))
        return own[wanted], other[wanted]

    def _pool(
        self, nodes: Array, places: int, score: Score, n_jobs: int | None
    ) -> tuple[Array, Array, Array]:
        """Node and partner of each candidate, and whether it is a stranger."""
        search = self.role, nodes, self.partners, _OF_MODEL * places, n_jobs
        of_model = best_partners(self.features.state, self.pairs, *search)[:2]
        with threads(n_jobs) as spread:
            of_paths = [
                self._by_paths(own, nodes, _OF_PATHS * places, spread)[:2] for own in self.sources
            ]
        size, width = self.pairs.shape[self.role], self.pairs.shape[1 - self.role]
        reached = np.max([np.bincount(own, minlength=size) for own, _ in of_paths], axis=0)
        lonely = nodes[reached[nodes] < places]
        strangers = lonely, lonely
        if len(lonely):
            strangers = self._with_strangers(lonely, _OF_MODEL * places, score)
        own, other = map(np.concatenate, zip(of_model, *of_paths, strangers, strict=True))
        codes = encode(own, other, width, symmetric=False)
        return *np.divmod(codes, width), np.isin(codes, encode(*strangers, width, symmetric=False))

    def best(
        self, nodes: Array, k: int, score: Score, n_jobs: int | None
    ) -> tuple[Array, Array, Array]:
        """Node, partner and score of candidates that hold nearly all of each node's `k` best.

        A regression on quick clues guesses the scores. Candidates are scored in the order of their
        guesses, for as long as they might make their node's list. Strangers leave no clues, so all
        are scored.
        """
        places = max(k, _LEAST_PLACES)
        own, other, is_stranger = self._pool(nodes, places, score, n_jobs)
        scores = np.full(len(own), -np.inf)

        def settle(asked: Array) -> None:
            scores[asked] = score(*oriented(self.role, own[asked], other[asked]))

        group = np.unique(own, return_inverse=True)[1]
        is_taught = group % max(len(own) // _TAUGHT_PAIRS, 1) == 0
        settle(np.flatnonzero(is_taught | is_stranger))
        if is_taught.all():
            return own, other, scores
        taught = np.flatnonzero(is_taught & ~is_stranger)
        slopes, error = _within(
            self._clues(own[taught], other[taught]), scores[taught], group[taught]
        )
        parts = by_cost(np.full(len(own), len(slopes)))
        with threads(n_jobs) as spread:
            guesses = np.concatenate(
                list(spread(lambda p: self._clues(own[p], other[p]) @ slopes, parts))
            )
        count, hopeful = _FIRST * places, np.isinf(scores)
        while hopeful.any():
            left = np.flatnonzero(hopeful)
            settle(left[best_by_group(group[left], guesses[left], count)])
            known = np.isfinite(scores)
            shift = np.bincount(group, np.where(known, scores - guesses, 0)) / np.bincount(
                group, known
            )
            best = best_by_group(group, scores, k)
            bars = np.empty(len(shift))
            bars[group[best]] = scores[best]  # the last is the least
            hopeful = ~known & (guesses + shift[group] + _DOUBT * error > bars[group])
            count = _MORE * places
        return own[known], other[known], scores[known]


def _within(X: Array, y: Array, group: Array) -> tuple[Array, float]:
    """The slopes of a regression in which each group has its own intercept; and its error."""
    table, group = np.column_stack([X, y]), np.unique(group, return_inverse=True)[1]
    sizes = np.bincount(group)
    table -= np.column_stack([np.bincount(group, column) / sizes for column in table.T])[group]
    slopes = np.linalg.lstsq(table[:, :-1], table[:, -1], rcond=1e-6)[0]
    return slopes, float(np.std(table[:, -1] - table[:, :-1] @ slopes))
