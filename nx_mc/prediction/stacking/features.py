"""What the stacked learner knows about a pair: the model's view and the local structure."""

import numpy as np
from scipy import sparse

from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import ROLES, SOURCES, TARGETS
from nx_mc.prediction.paths import Paths, inverse, row_products, scaled
from nx_mc.prediction.stacking.ease import Ease
from nx_mc.prediction.stacking.lookalikes import Lookalikes
from nx_mc.prediction.stacking.walks import Walks
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains

# Added before a logarithm is taken, each just below the least value that matters.
_LEAST_OVERLAP = 1e-12
_LEAST_CHANCE = 1e-6
_LEAST_WEIGHT = 1e-4
_CLUSTERING_LINKS = 8  # of a node, from which its clustering is estimated on a large graph
_LARGE_LINKS = 100_000
_LOCAL_COLUMNS = 12
EASE_COLUMNS = [-23, -22, -2, -1]  # the last two of each end
_HUB = 1000  # there, three-step paths through nodes with more links are left out


def safe_log(values: Array, least: float = _LEAST_WEIGHT) -> Array:
    return np.log(values + least)


class Features:
    """Every kind of graph has the same columns, with 0 where one does not apply.

    Column 0 is the model's log odds. All are on scales that suit a linear learner too. The shipped
    learners were trained on these columns, so any change here needs `benchmarks/train_stack.py`.
    """

    def __init__(self, state: State) -> None:
        self.state, self.pairs, rng = state, state.network.pairs, np.random.default_rng(0)
        self.large = len(self.pairs.observed) > _LARGE_LINKS
        self.paths = Paths.of(self.pairs)
        out, into = self.paths.out, self.paths.into
        self.hub = _HUB if self.large else np.inf
        self.onward = self.paths.without_hubs(_HUB) if self.large else self.paths
        # The graph with directions dropped. Targets follow the sources in it if bipartite.
        self.first_target = 0 if self.pairs.square else self.pairs.shape[0]
        if self.pairs.kind == "directed":
            self.plain = sparse.csr_array(out.maximum(into))
        else:
            self.plain = self.pairs.point_adjacency()
        self.walks = Walks(self.plain, rng)
        self.shared = scaled(self.plain, inverse(self.walks.degree))
        self.of_nodes = self._of_nodes(rng)
        self.ease = Ease(out)
        self.of_weights = [self._of_weights(role) for role in ROLES]
        sources = Lookalikes(out, into)
        self.lookalikes = sources, sources if self.pairs.symmetric else Lookalikes(into, out)

        i, j = out.nonzero()
        chance = state.probabilities(i, j)
        self.surprise = sparse.csr_array((1 - chance, (i, j)), out.shape)
        self.surprise_into = sparse.csr_array(self.surprise.T)
        self.explained = [
            np.bincount(end, safe_log(chance, _LEAST_CHANCE), len(degree)) * inverse(degree)
            for end, degree in ((i, self.paths.out_degree), (j, self.paths.in_degree))
        ]

    def _of_nodes(self, rng: np.random.Generator) -> Array:
        degree = self.walks.degree
        busiest = scaled(self.plain, degree).max(axis=1).toarray().ravel()
        counts = [degree, self.walks.component_size, self.plain @ degree * inverse(degree), busiest]
        columns = [np.log1p(count) for count in counts]
        columns += [
            safe_log(self.plain @ inverse(degree)),
            safe_log(self.walks.norm * np.sqrt(degree)),
        ]
        closure: Array = np.zeros(len(degree))
        if self.pairs.square:
            u, v = self.plain.nonzero()
            if self.large:
                some = rng.random(len(u)) * degree[u] < _CLUSTERING_LINKS
                u, v = u[some], v[some]
            closed = np.bincount(u, row_products(self.plain, self.plain, u, v), len(degree))
            closure = closed * inverse(np.bincount(u, minlength=len(degree)) * (degree - 1.0))
        directed = self.pairs.kind == "directed"
        ways = (self.paths.out_degree, self.paths.in_degree) if directed else (degree, degree)
        return np.column_stack([*columns, closure, *np.log1p(ways), degree == 0, degree == 1])

    def _of_weights(self, role: int) -> Array:
        """Each node's total weight and, if they are counts, its links seen once and twice."""
        pairs = self.pairs
        if pairs.weights is None:
            return np.zeros((pairs.shape[role], 4))
        ends = np.divmod(pairs.observed, pairs.shape[1])[role]
        weights = pairs.weight_of(pairs.observed)
        total, once, twice = (
            np.bincount(ends, values, pairs.shape[role])
            for values in (weights / np.median(weights), weights == 1, weights == 2)
        )
        visits = np.bincount(ends, weights, pairs.shape[role])
        return np.column_stack([*np.log1p([total, once, twice]), once * inverse(visits)])

    def _latent(self, i: Array, j: Array) -> list[Array]:
        a, b = self.state.gaussians[0][i], self.state.gaussians[1][j]
        gap = np.square(a.mean[:, 1:] - b.mean[:, 1:]).sum(axis=1)
        return [log_odds(self.state.probabilities(i, j)), np.log1p(gap)]

    def _local(self, i: Array, j: Array) -> list[Array]:
        paths = self.paths
        cols, rows = inverse(paths.in_degree), inverse(paths.out_degree)
        three = self.onward.three_step(i, j, np.sqrt(cols), np.sqrt(rows))
        columns = [safe_log(three), safe_log(three * np.sqrt(rows[i] * cols[j]))]
        if self.pairs.square:
            common, degree = row_products(self.plain, self.plain, i, j), self.walks.degree
            columns += [np.log1p(common), safe_log(row_products(self.shared, self.plain, i, j))]
            columns += [common * inverse(degree[i] + degree[j] - common)]
            columns += [common * inverse(np.minimum(degree[i], degree[j]))]
            columns += [safe_log(row_products(self.surprise, self.surprise_into, i, j))]
        if self.pairs.kind == "directed":
            ways = paths.out, paths.into
            columns += [np.log1p(row_products(a, b, i, j)) for a in ways for b in ways]
            columns += [contains(self.pairs.observed, self.pairs.code(j, i))]
        return columns + [np.zeros(len(i))] * (_LOCAL_COLUMNS - len(columns))

    def _distant(self, u: Array, v: Array) -> list[Array]:
        overlap, upper, lower = self.walks.features(u, v)
        cosine = overlap / (self.walks.norm[u] * self.walks.norm[v])
        return [
            safe_log(np.column_stack([overlap, cosine]), _LEAST_OVERLAP),
            *np.log1p([upper, lower]),
        ]

    def _end(self, role: int, own: Array, other: Array) -> Array:
        weight, share = self.lookalikes[role].votes(own, other)
        fitted = self.state.traits[role][own, 0], self.explained[role][own]
        structure = self.of_nodes[own + role * self.first_target]
        return np.column_stack(
            [
                structure,
                *fitted,
                safe_log(weight, _LEAST_CHANCE),
                share,
                self.of_weights[role][own],
                self.ease.scores(role, own, other),
            ]
        )

    def in_order(self, source: Array, target: Array) -> tuple[Array, Array]:
        """The features of the two ends, so that it does not matter how the graph was written."""
        if self.pairs.symmetric:
            return np.minimum(source, target), np.maximum(source, target)
        if self.pairs.shape[0] > self.pairs.shape[1]:  # the smaller side comes first
            return target, source
        return source, target

    def __call__(self, i: Array, j: Array) -> Array:
        a, b = self.in_order(self._end(SOURCES, i, j), self._end(TARGETS, j, i))
        distant = self._distant(i, j + self.first_target)
        return np.column_stack([*self._latent(i, j), *self._local(i, j), *distant, a, b]).astype(
            np.float32
        )

    def context(self) -> Array:
        """About the whole network: its kind, size, density, dimension, shape and counts."""
        pairs, degree = self.pairs, self.walks.degree
        links, (i, j) = len(pairs.links[0]), pairs.links
        sizes = [
            links,
            links / pairs.size,
            min(pairs.shape),
            max(pairs.shape),
            1 + len(self.state.form.lambdas),
        ]
        shape = [
            degree.std() / degree.mean() if links and degree.any() else 0,
            np.mean(degree <= 1),
            np.log(
                (np.sum(degree == 0) + 0.5) / (np.sum(degree == 1) + 0.5)
            ),  # high if truly alone
            self.of_nodes[:, 6].mean(),  # clustering
        ]
        mutual = pairs.linked(j, i).mean() if pairs.kind == "directed" else 0
        once = np.mean(pairs.link_weights == 1) * (pairs.weights is not None)
        flags = [
            pairs.kind == "directed",
            not pairs.square,
            self.ease.available,
            pairs.weights is not None,
        ]
        return np.array([*np.log(sizes), *shape, mutual, once, *flags], dtype=np.float32)
