"""What node attributes say about a pair."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nx_mc.attributes.bases import Bases
from nx_mc.attributes.kernels import Attributes
from nx_mc.network.pairs import SOURCES, TARGETS, oriented
from nx_mc.network.paths import inverse, row_products
from nx_mc.prediction.stacking.features import Features, safe_log
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
from nx_mc.support.columns import Columns
from nx_mc.support.selection import nearest

_SMOOTHING_STEPS = (0, 1, 2, 4)
_DENSE_CELLS = 30_000_000  # larger tables of words are smoothed in their low-rank form
_COMPARED_NODES = 5000  # up to this many, each node's look-alikes are found by brute force
_LOOKALIKES = 30
_SHARPNESS = 3
_NARROW_COLUMNS = 24
_GATHERED_CELLS = 2**21


def _row_dots(X: Array, u: Array, v: Array) -> Array:
    parts = cuts(len(u), max(1, _GATHERED_CELLS // X.shape[1]))
    return np.concatenate([np.einsum("pk,pk->p", X[u[part]], X[v[part]]) for part in parts])


def _closest(similarity: Array, first: int) -> sparse.csr_array:
    """Weigh each row's look-alikes. The rows are the nodes from number `first` on."""
    np.fill_diagonal(similarity[:, first:], 0)
    return nearest(np.maximum(similarity, 0), _LOOKALIKES).power(_SHARPNESS).sorted_indices()


def _lookalikes(attributes: Attributes) -> list[sparse.csr_array]:
    """Find each node's look-alikes, once by each kernel."""
    rows = attributes.known
    if len(rows) > _COMPARED_NODES:
        return []
    blocks = [
        [_closest(matrix, part.start) for matrix in attributes.similarities(rows[part], rows)]
        for part in cuts(len(rows), 512)
    ]
    return [sparse.csr_array(sparse.vstack(by_kernel)) for by_kernel in zip(*blocks, strict=True)]


def _vectors(attributes: Attributes, bases: Bases, role: int) -> list[Array]:
    """List matrices with a row for each node, whose dot products measure likeness."""
    vectors = [
        words.astype(np.float32).toarray()
        for words in attributes.directions
        if len(attributes.known) * words.shape[1] <= _DENSE_CELLS
    ]
    if role in bases:
        loadings = bases[role].loadings
        scale = np.linalg.cholesky(loadings @ loadings.T + 1e-6 * np.eye(len(loadings)))
        vectors.append(bases[role].axes @ scale.astype(np.float32))
    return vectors


@dataclass(frozen=True, eq=False)
class Described:
    """All that the attributes say without the links. Each entry names the role that it is about.

    `words` are kept only where both ends of a pair have them. `columns` are plain numbers.
    """

    vectors: list[tuple[int, Array]]
    words: list[sparse.csr_array]
    lookalikes: list[tuple[int, sparse.csr_array]]
    columns: dict[int, Array]

    @classmethod
    def of(cls, attributes: Mapping[int, Attributes], bases: Bases) -> "Described":
        roles_are_alike = len(set(map(id, attributes.values()))) == 1
        vectors = []
        lookalikes = []
        columns = {}
        for role in list(attributes)[: 1 if roles_are_alike else 2]:
            vectors += [(role, X) for X in _vectors(attributes[role], bases, role)]
            lookalikes += [(role, weights) for weights in _lookalikes(attributes[role])]
            columns[role] = attributes[role].standard_columns()[:, :_NARROW_COLUMNS]
        words = []
        if roles_are_alike:
            lookalikes += [(TARGETS, weights) for _, weights in lookalikes]
            columns[TARGETS] = columns[SOURCES]
            words = attributes[SOURCES].directions
        return cls(vectors, words, lookalikes, columns)

    def take(self, places: Sequence[Array]) -> "Described":
        """Keep just the rows and the columns at these places."""
        return Described(
            vectors=[(role, X[places[role]]) for role, X in self.vectors],
            words=[words[places[SOURCES]] for words in self.words],
            lookalikes=[
                (role, weights[places[role]][:, places[role]].sorted_indices())
                for role, weights in self.lookalikes
            ],
            columns={role: X[places[role]] for role, X in self.columns.items()},
        )


class AttributeFeatures:
    """Cosines of vectors smoothed over the links, the votes of look-alikes, and plain values."""

    def __init__(self, described: Described, features: Features) -> None:
        self.described = described
        self.features = features
        self.smoothed: dict[str, Array] = {}
        size = features.plain.shape[0]
        # One step replaces each node's vector by the mean of its own and its partners'.
        with_loops = features.plain + sparse.identity(size)
        step = sparse.diags(inverse(features.walks.degree + 1)) @ with_loops
        step = sparse.csr_array(step, dtype=np.float32)
        for number, (role, vectors) in enumerate(described.vectors):
            X = np.zeros((size, vectors.shape[1]), np.float32)
            first = role * features.first_target
            X[first : first + len(vectors)] = vectors
            for steps in range(max(_SMOOTHING_STEPS) + 1):
                # Before the first step, only one side of a bipartite graph has the vectors.
                if steps in _SMOOTHING_STEPS and (steps or features.pairs.square):
                    lengths = np.linalg.norm(X, axis=1, keepdims=True) + 1e-9
                    self.smoothed[f"attribute_cosine_{number}_after_{steps}_steps"] = X / lengths
                X = step @ X

    def _end(self, role: int, i: Array, j: Array) -> dict[str, Array]:
        nodes, partners = oriented(role, i, j)
        paths = self.features.paths
        links_of_partners = paths.into if role == SOURCES else paths.out
        columns = {}
        lookalikes = [weights for whose, weights in self.described.lookalikes if whose == role]
        for number, weights in enumerate(lookalikes):
            votes = row_products(weights, links_of_partners, nodes, partners)
            columns[f"attribute_votes_{number}"] = safe_log(votes)
            columns[f"attribute_share_{number}"] = votes / (weights.sum(axis=1)[nodes] + 1e-6)
        if role in self.described.columns:
            for number, values in enumerate(self.described.columns[role][nodes].T):
                columns[f"attribute_{number}"] = values
        return columns

    def __call__(self, i: Array, j: Array) -> Columns:
        described = self.described
        pairs = self.features.pairs
        v = j + self.features.first_target
        columns = {name: _row_dots(X, i, v) for name, X in self.smoothed.items()}
        for number, words in enumerate(described.words):
            columns[f"shared_words_{number}"] = row_products(words, words, i, j)
        if pairs.square and described.columns:
            gaps = np.abs(described.columns[SOURCES][i] - described.columns[SOURCES][j])
            columns |= {f"attribute_gap_{number}": gap for number, gap in enumerate(gaps.T)}
        source, target = self._end(SOURCES, i, j), self._end(TARGETS, i, j)
        if pairs.symmetric:
            first = {name: np.minimum(source[name], target[name]) for name in source}
            second = {name: np.maximum(source[name], target[name]) for name in source}
        else:
            first, second = source, target
        columns |= {f"first_{name}": values for name, values in first.items()}
        columns |= {f"second_{name}": values for name, values in second.items()}
        return Columns.of(columns) if columns else Columns((), np.empty((len(i), 0)))
