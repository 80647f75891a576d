"""The pairs worth scoring on a large graph: the model's best, and those with many short paths."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from nx_mc.model.posterior import log_odds
from nx_mc.model.search import best_partners
from nx_mc.network.pairs import encode, oriented
from nx_mc.network.paths import inverse, row_products, scaled
from nx_mc.prediction.stacking.features import Features, safe_log
from nx_mc.support.arguments import Array
from nx_mc.support.batches import by_cost
from nx_mc.support.runtime import Map, threads
from nx_mc.support.selection import best_by_group, best_in_rows, best_of

Factors = tuple[sparse.csr_array, sparse.csr_array]  # whose product scores nodes by partners
Score = Callable[[Array, Array], Array]

# For each place in a node's list: the candidates from the model and from each kind of path; and
# those that are scored at first, and in each later round.
_FROM_MODEL = 4
_FROM_PATHS = 10
_SCORED_FIRST = 2
_SCORED_LATER = 1
_LEAST_PLACES = 10
_OF_EACH_NODE = 5  # for the best links overall
_MARGIN = 2.0  # standard errors of a guess, by which a candidate may yet make the list


def _votes(features: Features, role: int) -> Factors:
    return features.lookalikes[role].weights, features.pairs.adjacency_of(role)


def short_paths(features: Features, role: int) -> Factors:
    """Factor resource allocation or, between two sides, the votes of look-alikes."""
    if not features.pairs.square:
        return _votes(features, role)
    degree = features.walks.degree
    first = scaled(features.plain, inverse(degree) * (degree <= features.hub)).copy()
    first.eliminate_zeros()
    return first, features.plain


def _path_shares(features: Features, role: int) -> Factors:
    """Divide `short_paths` by the root of the partner's degree, as the others favour hubs."""
    first, second = short_paths(features, role)
    return first, scaled(second, np.sqrt(inverse(features.walks.degree)))


def _visits(features: Features, role: int) -> Factors:
    """Factor personalised PageRank."""
    nodes, partners = (
        slice(r * features.first_target, r * features.first_target + features.pairs.shape[r])
        for r in (role, 1 - role)
    )
    roots = sparse.diags(np.sqrt(features.walks.degree[partners]))
    return features.walks.visits[nodes][:, partners], sparse.csr_array(roots)


def _regression_within(X: Array, y: Array, group: Array) -> tuple[Array, float]:
    """Regress with an intercept for each group. Give the slopes and the residuals' deviation."""
    group = np.unique(group, return_inverse=True)[1]
    sizes = np.bincount(group)
    table = np.column_stack([X, y])
    table -= np.column_stack([np.bincount(group, column) / sizes for column in table.T])[group]
    slopes = np.linalg.lstsq(table[:, :-1], table[:, -1], rcond=1e-6)[0]
    return slopes, float(np.std(table[:, -1] - table[:, :-1] @ slopes))


class Candidates:
    """Finds the candidates of the nodes in a role, among some `partners`."""

    def __init__(self, features: Features, role: int, partners: Array) -> None:
        self.features = features
        self.pairs = features.pairs
        self.role = role
        self.partners = partners
        self._fallback_partners: Array | None = None
        self.sources = [_votes(features, role), _visits(features, role)]
        if self.pairs.square:
            self.sources.append(_path_shares(features, role))

    def _by_paths(self, source: Factors, nodes: Array, k: int, parallel_map: Map) -> list[Array]:
        """List node, partner and strength of each node's `k` best by one source."""
        pairs = self.pairs
        # The same product adds minus infinity to the pairs that are linked already.
        links = pairs.adjacency_of(self.role)
        identity = sparse.identity(links.shape[0], format="csr")
        first = sparse.csr_array(sparse.hstack([source[0], identity]))
        second = sparse.csr_array(sparse.vstack([source[1], links * -np.inf]))[:, self.partners]

        def search(part: slice) -> tuple[Array, Array, Array]:
            sums = first[nodes[part]] @ second
            node = np.repeat(nodes[part], np.diff(sums.indptr))
            partner = self.partners[sums.indices]
            if pairs.partitions or len(pairs.forbidden):
                sums.data[~pairs.allowed(*oriented(self.role, node, partner))] = -np.inf
            best = best_in_rows(sums.indptr, sums.data, k + 1)  # one may be the node itself
            best = best[pairs.candidate(*oriented(self.role, node[best], partner[best]))]
            return node[best], partner[best], sums.data[best]

        parts = parallel_map(search, by_cost(first[nodes].sign() @ np.diff(second.indptr)))
        return list(map(np.concatenate, zip(*parts, strict=True)))

    def strongest(self, nodes: Array, count: int, parallel_map: Map) -> Array:
        """List the nodes and the partners of the `count` strongest pairs from each source."""
        strongest = []
        for source in self.sources:
            *ends, strength = self._by_paths(source, nodes, _OF_EACH_NODE, parallel_map)
            strongest.append(np.stack(ends)[:, best_of(strength, count)])
        return np.hstack(strongest)

    @cached_property
    def _transposed(self) -> list[Factors]:
        return [(first, sparse.csr_array(second.T)) for first, second in self.sources]

    def _quick_features(self, node: Array, partner: Array) -> Array:
        """Give the features of these pairs that cost little, and their products."""
        features = self.features
        role = self.role
        u = node + role * features.first_target
        v = partner + (1 - role) * features.first_target
        strengths = [row_products(*factors, node, partner) for factors in self._transposed]
        strengths.append(features.lookalikes[1 - role].votes(partner, node)[0])
        strengths.append(row_products(features.walks.visits, features.walks.visits, u, v))
        chance = features.state.probabilities(*oriented(role, node, partner))
        of_pair = np.array([log_odds(chance), *map(safe_log, strengths)], np.float32)
        degree = features.of_nodes.column("degree")
        factors = np.array([*of_pair, degree[u], degree[v], np.ones(len(u))], np.float32)
        products = [feature * factors[k:] for k, feature in enumerate(of_pair)]
        of_partner = [*features.of_nodes.values[v].T, features.explained[1 - role][partner]]
        return np.vstack([*products, np.sign(strengths), of_partner], dtype=np.float32).T

    def _fallback_pairs(self, remote: Array, count: int, score: Score) -> tuple[Array, Array]:
        """Give pairs to the `remote` nodes, from which paths lead almost nowhere.

        The best partners of such nodes are much the same, so those of the first serve for all.
        """
        if self._fallback_partners is None:
            node = np.full(len(self.partners), remote[0])
            allowed = self.pairs.candidate(*oriented(self.role, node, self.partners))
            scores = score(*oriented(self.role, node[allowed], self.partners[allowed]))
            self._fallback_partners = self.partners[allowed][best_of(scores, count)]
        node = np.repeat(remote, len(self._fallback_partners))
        partner = np.tile(self._fallback_partners, len(remote))
        is_candidate = self.pairs.candidate(*oriented(self.role, node, partner))
        return node[is_candidate], partner[is_candidate]

    def _pool(
        self, nodes: Array, places: int, score: Score, n_jobs: int | None
    ) -> tuple[Array, Array, Array]:
        """List node and partner of each candidate, and whether it is a fallback pair."""
        pairs = self.pairs
        role = self.role
        from_model = best_partners(
            self.features.state, pairs, role, nodes, self.partners, _FROM_MODEL * places, n_jobs
        )[:2]
        with threads(n_jobs) as parallel_map:
            from_paths = [
                self._by_paths(source, nodes, _FROM_PATHS * places, parallel_map)[:2]
                for source in self.sources
            ]
        counts = [np.bincount(node, minlength=pairs.shape[role]) for node, _ in from_paths]
        remote = nodes[np.max(counts, axis=0)[nodes] < places]
        fallback = remote, remote
        if len(remote):
            fallback = self._fallback_pairs(remote, _FROM_MODEL * places, score)
        node, partner = map(np.concatenate, zip(from_model, *from_paths, fallback, strict=True))
        width = pairs.shape[1 - role]
        codes = encode(node, partner, width, symmetric=False)
        return *np.divmod(codes, width), np.isin(codes, encode(*fallback, width, symmetric=False))

    def best(
        self, nodes: Array, k: int, score: Score, examples: int, n_jobs: int | None
    ) -> tuple[Array, Array, Array]:
        """List node, partner and score of candidates that hold nearly all of each node's `k` best.

        About so many `examples` are scored first, and a regression on quick features then guesses
        the other scores. Candidates are scored in the order of their guesses, for as long as they
        might make their node's list. Quick features say nothing of fallback pairs, so all of those
        are scored.
        """
        places = max(k, _LEAST_PLACES)
        node, partner, is_fallback = self._pool(nodes, places, score, n_jobs)
        scores = np.full(len(node), -np.inf)

        def score_exactly(chosen: Array) -> None:
            scores[chosen] = score(*oriented(self.role, node[chosen], partner[chosen]))

        def guess(part: slice) -> Array:
            return self._quick_features(node[part], partner[part]) @ slopes

        group = np.unique(node, return_inverse=True)[1]
        is_example = group % max(len(node) // examples, 1) == 0
        score_exactly(np.flatnonzero(is_example | is_fallback))
        if is_example.all():
            return node, partner, scores
        rows = np.flatnonzero(is_example & ~is_fallback)
        X = self._quick_features(node[rows], partner[rows])
        slopes, error = _regression_within(X, scores[rows], group[rows])
        with threads(n_jobs) as parallel_map:
            parts = parallel_map(guess, by_cost(np.full(len(node), len(slopes))))
            guesses = np.concatenate(list(parts))

        count = _SCORED_FIRST * places
        may_make_list = np.isinf(scores)
        while may_make_list.any():
            left = np.flatnonzero(may_make_list)
            score_exactly(left[best_by_group(group[left], guesses[left], count)])
            is_scored = np.isfinite(scores)
            residuals = np.where(is_scored, scores - guesses, 0)
            intercepts = np.bincount(group, residuals) / np.bincount(group, is_scored)
            best = best_by_group(group, scores, k)
            bars = np.empty(len(intercepts))
            bars[group[best]] = scores[best]  # the last is the least
            hopes = guesses + intercepts[group] + _MARGIN * error
            may_make_list = ~is_scored & (hopes > bars[group])
            count = _SCORED_LATER * places
        return node[is_scored], partner[is_scored], scores[is_scored]
