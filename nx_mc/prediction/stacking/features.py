"""What the stack knows about a pair in any graph: the model's outputs and the local structure."""

import numpy as np
from scipy import sparse

from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import ROLES, SOURCES, TARGETS
from nx_mc.network.paths import Paths, inverse, row_products, scaled
from nx_mc.prediction.stacking.ease import Ease
from nx_mc.prediction.stacking.lookalikes import Lookalikes
from nx_mc.prediction.stacking.walks import Walks
from nx_mc.support.arguments import Array
from nx_mc.support.batches import contains
from nx_mc.support.columns import Columns

# Added before a logarithm is taken, each just below the least value that matters.
_LEAST_OVERLAP = 1e-12
_LEAST_CHANCE = 1e-6
_LEAST_WEIGHT = 1e-4
_CLUSTERING_LINKS = 8  # of a node, from which its clustering is estimated on a large graph
_LARGE_LINKS = 100_000
_HUB = 1000  # there, three-step paths through nodes with more links are left out

_TRIANGLES = "common_neighbours", "resource_allocation", "jaccard", "overlap", "surprising_paths"
_ARCS = "shared_targets", "paths_forward", "paths_back", "shared_sources", "reverse_link"
_WEIGHTS = "strength", "singletons", "doubletons", "singleton_share"


def safe_log(values: Array, least: float = _LEAST_WEIGHT) -> Array:
    return np.log(values + least)


def _zeros(names: tuple[str, ...], count: int) -> Columns:
    return Columns(names, np.zeros((count, len(names))))


class Features:
    """Gives every kind of graph the same features, with 0 where one does not apply.

    All are on scales that suit a linear learner too, which mostly means logarithms. The shipped
    learners use a new feature only after `benchmarks/train_stack.py` has been run.

    Attributes
    ----------
    plain : sparse array
        The graph with directions dropped. If it is bipartite, the targets start at `first_target`.
    shared : sparse array
        `plain`, with each column divided by its degree, as resource allocation weighs partners.
    surprise : sparse array
        For each link, one minus its probability under the model.
    explained : list of arrays
        By role, the mean log probability of each node's links.
    """

    def __init__(self, state: State) -> None:
        rng = np.random.default_rng(0)
        self.state = state
        self.pairs = state.network.pairs
        self.large = len(self.pairs.observed) > _LARGE_LINKS
        self.hub = _HUB if self.large else np.inf
        self.paths = Paths.of(self.pairs)
        self.onward = self.paths.without_hubs(_HUB) if self.large else self.paths
        out, into = self.paths.out, self.paths.into

        self.first_target = 0 if self.pairs.square else self.pairs.shape[0]
        if self.pairs.kind == "directed":
            self.plain = sparse.csr_array(out.maximum(into))
        else:
            self.plain = self.pairs.point_adjacency()
        self.walks = Walks(self.plain, rng)
        self.shared = scaled(self.plain, inverse(self.walks.degree))
        self.of_nodes = self._of_nodes(rng)
        self.of_weights = [self._of_weights(role) for role in ROLES]
        self.ease = Ease(out)
        sources = Lookalikes(out, into)
        targets = sources if self.pairs.symmetric else Lookalikes(into, out)
        self.lookalikes = sources, targets

        i, j = out.nonzero()
        chance = state.probabilities(i, j)
        self.surprise = sparse.csr_array((1 - chance, (i, j)), out.shape)
        self.surprise_into = sparse.csr_array(self.surprise.T)
        self.explained = [
            np.bincount(end, safe_log(chance, _LEAST_CHANCE), len(degree)) * inverse(degree)
            for end, degree in ((i, self.paths.out_degree), (j, self.paths.in_degree))
        ]

    def _clustering(self, rng: np.random.Generator) -> Array:
        degree = self.walks.degree
        if not self.pairs.square:
            return np.zeros(len(degree))
        u, v = self.plain.nonzero()
        if self.large:
            sampled = rng.random(len(u)) * degree[u] < _CLUSTERING_LINKS
            u, v = u[sampled], v[sampled]
        closed = np.bincount(u, row_products(self.plain, self.plain, u, v), len(degree))
        return closed * inverse(np.bincount(u, minlength=len(degree)) * (degree - 1.0))

    def _of_nodes(self, rng: np.random.Generator) -> Columns:
        """Describe each row of `plain`."""
        degree = self.walks.degree
        is_directed = self.pairs.kind == "directed"
        busiest_partner = scaled(self.plain, degree).max(axis=1).toarray().ravel()
        return Columns.of(
            {
                "degree": np.log1p(degree),
                "component_size": np.log1p(self.walks.component_size),
                "partners_mean_degree": np.log1p(self.plain @ degree * inverse(degree)),
                "partners_largest_degree": np.log1p(busiest_partner),
                "partners_attention": safe_log(self.plain @ inverse(degree)),
                "walk_return": safe_log(self.walks.norm * np.sqrt(degree)),
                "clustering": self._clustering(rng),
                "out_degree": np.log1p(self.paths.out_degree if is_directed else degree),
                "in_degree": np.log1p(self.paths.in_degree if is_directed else degree),
                "is_isolated": degree == 0,
                "is_leaf": degree == 1,
            }
        )

    def _seen(self, weights: Array, times: int) -> Array:
        """Mark the links that were sighted so many times. A rating of 1 is no single sighting."""
        return (weights == times) & (self.pairs.weight_type not in ("amount", "rating"))

    def _of_weights(self, role: int) -> Columns:
        """Give each node's total weight and, if they are counts, its links seen once and twice."""
        pairs = self.pairs
        nodes = pairs.shape[role]
        if pairs.weights is None:
            return _zeros(_WEIGHTS, nodes)
        ends = np.divmod(pairs.observed, pairs.shape[1])[role]
        weights = pairs.weight_of(pairs.observed)
        singletons = np.bincount(ends, self._seen(weights, 1), nodes)
        return Columns.of(
            {
                "strength": np.log1p(np.bincount(ends, weights / np.median(weights), nodes)),
                "singletons": np.log1p(singletons),
                "doubletons": np.log1p(np.bincount(ends, self._seen(weights, 2), nodes)),
                "singleton_share": singletons * inverse(np.bincount(ends, weights, nodes)),
            }
        )

    def _latent(self, i: Array, j: Array) -> Columns:
        sources = self.state.gaussians[SOURCES][i]
        targets = self.state.gaussians[TARGETS][j]
        squared_distance = np.square(sources.mean[:, 1:] - targets.mean[:, 1:]).sum(axis=1)
        return Columns.of(
            {
                "model_log_odds": log_odds(self.state.probabilities(i, j)),
                "trait_distance": np.log1p(squared_distance),
            }
        )

    def _three_steps(self, i: Array, j: Array) -> Columns:
        row_weights = inverse(self.paths.out_degree)
        col_weights = inverse(self.paths.in_degree)
        paths = self.onward.three_step(i, j, np.sqrt(col_weights), np.sqrt(row_weights))
        return Columns.of(
            {
                "three_step_paths": safe_log(paths),
                "three_step_share": safe_log(paths * np.sqrt(row_weights[i] * col_weights[j])),
            }
        )

    def resource_allocation(self, i: Array, j: Array) -> Array:
        return row_products(self.shared, self.plain, i, j)

    def _triangles(self, i: Array, j: Array) -> Columns:
        if not self.pairs.square:
            return _zeros(_TRIANGLES, len(i))
        degree = self.walks.degree
        common = row_products(self.plain, self.plain, i, j)
        return Columns.of(
            {
                "common_neighbours": np.log1p(common),
                "resource_allocation": safe_log(self.resource_allocation(i, j)),
                "jaccard": common * inverse(degree[i] + degree[j] - common),
                "overlap": common * inverse(np.minimum(degree[i], degree[j])),
                "surprising_paths": safe_log(row_products(self.surprise, self.surprise_into, i, j)),
            }
        )

    def two_step_arcs(self, i: Array, j: Array) -> dict[str, Array]:
        """Count the nodes between the ends of a pair, for each direction of the two arcs."""
        out, into = self.paths.out, self.paths.into
        return {
            "shared_targets": np.log1p(row_products(out, out, i, j)),
            "paths_forward": np.log1p(row_products(out, into, i, j)),
            "paths_back": np.log1p(row_products(into, out, i, j)),
            "shared_sources": np.log1p(row_products(into, into, i, j)),
        }

    def _arcs(self, i: Array, j: Array) -> Columns:
        if self.pairs.kind != "directed":
            return _zeros(_ARCS, len(i))
        is_returned = contains(self.pairs.observed, self.pairs.code(j, i))
        return Columns.of(self.two_step_arcs(i, j) | {"reverse_link": is_returned})

    def _distant(self, u: Array, v: Array) -> Columns:
        overlap, upper, lower = self.walks.features(u, v)
        cosine = overlap / (self.walks.norm[u] * self.walks.norm[v])
        return Columns.of(
            {
                "walk_overlap": safe_log(overlap, _LEAST_OVERLAP),
                "walk_cosine": safe_log(cosine, _LEAST_OVERLAP),
                "distance_at_most": np.log1p(upper),
                "distance_at_least": np.log1p(lower),
            }
        )

    def _end(self, role: int, nodes: Array, partners: Array) -> Columns:
        """Describe one end of each pair, and what that end's links say of the partner."""
        votes, vote_share = self.lookalikes[role].votes(nodes, partners)
        fitted = {
            "centrality": self.state.traits[role][nodes, 0],
            "links_explained": self.explained[role][nodes],
            "lookalike_votes": safe_log(votes, _LEAST_CHANCE),
            "lookalike_share": vote_share,
        }
        return Columns.side_by_side(
            [
                self.of_nodes.rows(nodes + role * self.first_target),
                Columns.of(fitted),
                self.of_weights[role].rows(nodes),
                self.ease.scores(role, nodes, partners),
            ]
        )

    def in_order(self, source: Columns, target: Columns) -> list[Columns]:
        """Name the two ends' features so that it does not matter how the graph was written."""
        if self.pairs.symmetric:
            first = Columns(source.names, np.minimum(source.values, target.values))
            second = Columns(source.names, np.maximum(source.values, target.values))
        elif self.pairs.shape[0] > self.pairs.shape[1]:  # the smaller side comes first
            first, second = target, source
        else:
            first, second = source, target
        return [first.prefixed("first_"), second.prefixed("second_")]

    def __call__(self, i: Array, j: Array) -> Columns:
        parts = [
            self._latent(i, j),
            self._three_steps(i, j),
            self._triangles(i, j),
            self._arcs(i, j),
            self._distant(i, j + self.first_target),
            *self.in_order(self._end(SOURCES, i, j), self._end(TARGETS, j, i)),
        ]
        return Columns.side_by_side(parts, np.float32)

    def of_graph(self) -> Columns:
        """Describe the whole network in one row: its kind, size, density, shape and counts."""
        pairs = self.pairs
        degree = self.walks.degree
        i, j = pairs.links
        is_directed = pairs.kind == "directed"
        has_weights = pairs.weights is not None
        facts = {
            "links": np.log(len(i)),
            "density": np.log(len(i) / pairs.size),
            "smaller_side": np.log(min(pairs.shape)),
            "larger_side": np.log(max(pairs.shape)),
            "dimensions": np.log(1 + len(self.state.form.lambdas)),
            "degree_variation": degree.std() / degree.mean() if degree.any() else 0,
            "leaf_share": np.mean(degree <= 1),
            # This is high if the nodes without links are truly alone, and did not just lose theirs.
            "isolated_per_leaf": np.log((np.sum(degree == 0) + 0.5) / (np.sum(degree == 1) + 0.5)),
            "clustering": self.of_nodes.column("clustering").mean(),
            "reciprocity": pairs.linked(j, i).mean() if is_directed else 0,
            "singleton_share": np.mean(self._seen(pairs.link_weights, 1)) if has_weights else 0,
            "is_directed": is_directed,
            "is_bipartite": not pairs.square,
            "has_ease": self.ease.available,
            "has_weights": has_weights,
        }
        return Columns.of(facts).prefixed("graph_")
