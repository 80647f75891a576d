"""What the stacked learner knows about a pair: the model's view and the local structure."""

import numpy as np
from scipy import sparse

from nx_mc.fitting.starts import point_adjacency
from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.prediction.paths import Paths, inverse, row_products, scaled
from nx_mc.prediction.stacking.lookalikes import Lookalikes
from nx_mc.prediction.stacking.walks import Walks
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains

# Added before a logarithm is taken, each just below the least value that matters.
_LEAST_OVERLAP = 1e-12
_LEAST_CHANCE = 1e-6
_LEAST_WEIGHT = 1e-4


def _log(values: Array, least: float = _LEAST_WEIGHT) -> Array:
    return np.log(values + least)


class Features:
    """Column 0 is the model's log odds. All are on scales that suit a linear learner too."""

    def __init__(self, state: State, rng: np.random.Generator) -> None:
        self.state, self.pairs = state, state.network.pairs
        self.paths = Paths(self.pairs)
        out, into = self.paths.out, self.paths.into
        # The graph with directions dropped. Targets follow the sources in it if bipartite.
        self.first_target = 0 if self.pairs.square else self.pairs.shape[0]
        if self.pairs.kind == "directed":
            self.plain = sparse.csr_array(out.maximum(into))
        else:
            self.plain = point_adjacency(self.pairs)
        self.walks = Walks(self.plain, rng)
        self.shared = scaled(self.plain, inverse(self.walks.degree))
        self.of_nodes = self._of_nodes()
        sources = Lookalikes(out, into)
        self.lookalikes = sources, sources if self.pairs.symmetric else Lookalikes(into, out)

        i, j = out.nonzero()
        chance = state.probabilities(i, j)
        self.surprise = sparse.csr_array((1 - chance, (i, j)), out.shape)
        self.surprise_into = sparse.csr_array(self.surprise.T)
        self.explained = [
            np.bincount(end, _log(chance, _LEAST_CHANCE), len(degree)) * inverse(degree)
            for end, degree in ((i, self.paths.out_degree), (j, self.paths.in_degree))
        ]

    def _of_nodes(self) -> Array:
        degree = self.walks.degree
        busiest = scaled(self.plain, degree).max(axis=1).toarray().ravel()
        counts = [degree, self.walks.component_size, self.plain @ degree * inverse(degree), busiest]
        columns = [np.log1p(count) for count in counts]
        columns += [_log(self.plain @ inverse(degree)), _log(self.walks.norm * np.sqrt(degree))]
        if self.pairs.square:
            u, v = self.plain.nonzero()
            closed = np.bincount(u, row_products(self.plain, self.plain, u, v), len(degree))
            columns.append(closed * inverse(degree * (degree - 1.0)))
        if self.pairs.kind == "directed":
            columns += [np.log1p(self.paths.out_degree), np.log1p(self.paths.in_degree)]
        return np.column_stack(columns)

    def _latent(self, i: Array, j: Array) -> list[Array]:
        a, b = self.state.gaussians[0][i], self.state.gaussians[1][j]
        gap = np.square(a.mean[:, 1:] - b.mean[:, 1:]).sum(axis=1)
        return [log_odds(self.state.probabilities(i, j)), np.log1p(gap)]

    def _local(self, i: Array, j: Array) -> list[Array]:
        paths = self.paths
        cols, rows = inverse(paths.in_degree), inverse(paths.out_degree)
        three = paths.three_step(i, j, np.sqrt(cols), np.sqrt(rows))
        columns = [_log(three), _log(three * np.sqrt(rows[i] * cols[j]))]
        if self.pairs.square:
            common, degree = row_products(self.plain, self.plain, i, j), self.walks.degree
            columns += [np.log1p(common), _log(row_products(self.shared, self.plain, i, j))]
            columns += [common * inverse(degree[i] + degree[j] - common)]
            columns += [common * inverse(np.minimum(degree[i], degree[j]))]
            columns += [_log(row_products(self.surprise, self.surprise_into, i, j))]
        if self.pairs.kind == "directed":
            ways = paths.out, paths.into
            columns += [np.log1p(row_products(a, b, i, j)) for a in ways for b in ways]
            columns += [contains(self.pairs.observed, self.pairs.code(j, i))]
        return columns

    def _distant(self, u: Array, v: Array) -> list[Array]:
        overlap, upper, lower = self.walks.features(u, v)
        cosine = overlap / (self.walks.norm[u] * self.walks.norm[v])
        return [_log(np.column_stack([overlap, cosine]), _LEAST_OVERLAP), *np.log1p([upper, lower])]

    def _end(self, role: int, own: Array, other: Array) -> Array:
        weight, share = self.lookalikes[role].votes(own, other)
        fitted = self.state.traits[role][own, 0], self.explained[role][own]
        structure = self.of_nodes[own + role * self.first_target]
        return np.column_stack([structure, *fitted, _log(weight, _LEAST_CHANCE), share])

    def __call__(self, i: Array, j: Array) -> Array:
        a, b = self._end(0, i, j), self._end(1, j, i)
        ends = [np.minimum(a, b), np.maximum(a, b)] if self.pairs.symmetric else [a, b]
        distant = self._distant(i, j + self.first_target)
        return np.column_stack([*self._latent(i, j), *self._local(i, j), *distant, *ends])
