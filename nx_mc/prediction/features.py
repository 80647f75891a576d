"""What the stacked learner knows about a pair: the model's view and the local structure."""

import numpy as np
from scipy import sparse

from nx_mc.fitting.starts import slot_adjacency
from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import contains
from nx_mc.prediction.paths import Paths, inverse, row_products, scaled
from nx_mc.prediction.walks import Walks
from nx_mc.support.arguments import Array

_LEAST_OVERLAP = 1e-12
_LEAST_WEIGHT = 1e-4  # of a path sum, before its logarithm is taken


def _log(weights: Array) -> Array:
    return np.log(weights + _LEAST_WEIGHT)


class Features:
    """Column 0 is the model's log odds. All are on scales that suit a linear learner too."""

    def __init__(self, state: State, rng: np.random.Generator) -> None:
        self.state, self.pairs = state, state.network.pairs
        self.paths = Paths(self.pairs)
        # The graph with directions dropped. Targets follow the sources in it if bipartite.
        self.first_target = 0 if self.pairs.square else self.pairs.shape[0]
        if self.pairs.kind == "directed":
            self.plain = sparse.csr_array(self.paths.out.maximum(self.paths.into))
        else:
            self.plain = slot_adjacency(self.pairs)
        self.walks = Walks(self.plain, rng)
        degree = self.walks.degree
        self.shared = scaled(self.plain, inverse(degree))
        columns = [degree, self.walks.component_size, self.plain @ degree * inverse(degree)]
        columns = [np.log1p(column) for column in columns]
        if self.pairs.square:
            u, v = self.plain.nonzero()
            closed = np.bincount(u, row_products(self.plain, self.plain, u, v), len(degree))
            columns.append(closed * inverse(degree * (degree - 1.0)))
        if self.pairs.kind == "directed":
            columns += [np.log1p(self.paths.out_degree), np.log1p(self.paths.in_degree)]
        self.of_nodes = np.column_stack(columns)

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
        if self.pairs.kind == "directed":
            ways = paths.out, paths.into
            columns += [np.log1p(row_products(a, b, i, j)) for a in ways for b in ways]
            columns += [contains(self.pairs.observed, self.pairs.code(j, i))]
        return columns

    def _ends(self, i: Array, j: Array) -> list[Array]:
        a = np.column_stack([self.of_nodes[i], self.state.traits[0][i, 0]])
        b = np.column_stack([self.of_nodes[j + self.first_target], self.state.traits[1][j, 0]])
        return [np.minimum(a, b), np.maximum(a, b)] if self.pairs.symmetric else [a, b]

    def __call__(self, i: Array, j: Array) -> Array:
        overlap, upper, lower = self.walks.features(i, j + self.first_target)
        distant = [np.log(overlap + _LEAST_OVERLAP), np.log1p(upper), np.log1p(lower)]
        return np.column_stack(
            [*self._latent(i, j), *self._local(i, j), *distant, *self._ends(i, j)]
        )
