"""What node attributes and terms say about a pair."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nx_mc.attributes.bases import Bases
from nx_mc.attributes.kernels import Attributes
from nx_mc.network.pairs import SOURCES, oriented
from nx_mc.prediction.paths import inverse, row_products
from nx_mc.prediction.stacking.features import Features, safe_log
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts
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
    """The weights of each row's look-alikes; the rows are the nodes from `first` on."""
    np.fill_diagonal(similarity[:, first:], 0)
    return nearest(np.maximum(similarity, 0), _LOOKALIKES).power(_SHARPNESS).sorted_indices()


@dataclass(frozen=True, eq=False)
class Described:
    """All that no link enters, by role: vectors, look-alikes by each kernel, and plain columns."""

    vectors: list[tuple[int, Array]]
    words: list[sparse.csr_array]  # where both ends of a pair have them
    lookalikes: list[tuple[int, sparse.csr_array]]
    columns: dict[int, Array]

    @classmethod
    def of(cls, attributes: Mapping[int, Attributes], bases: Bases) -> "Described":
        shared = len(set(map(id, attributes.values()))) == 1
        vectors, lookalikes, columns = [], [], {}
        for role in list(attributes)[: 1 if shared else 2]:
            own, rows = attributes[role], attributes[role].known
            dense = [
                w.astype(np.float32).toarray()
                for w in own.directions
                if len(rows) * w.shape[1] <= _DENSE_CELLS
            ]
            if role in bases:
                basis = bases[role]
                scale = np.linalg.cholesky(
                    basis.loadings @ basis.loadings.T + 1e-6 * np.eye(len(basis.loadings))
                )
                dense.append(basis.axes @ scale.astype(np.float32))
            vectors += [(role, X) for X in dense]
            if len(rows) <= _COMPARED_NODES:
                parts = [
                    [_closest(s, part.start) for s in own.similarities(rows[part], rows)]
                    for part in cuts(len(rows), 512)
                ]
                lookalikes += [
                    (role, sparse.csr_array(sparse.vstack(each)))
                    for each in zip(*parts, strict=True)
                ]
            columns[role] = own.standard_columns()[:, :_NARROW_COLUMNS]
        if shared:
            lookalikes += [(1 - SOURCES, weights) for _, weights in lookalikes]
            columns[1 - SOURCES] = columns[SOURCES]
        return cls(vectors, attributes[SOURCES].directions if shared else [], lookalikes, columns)

    def take(self, members: Sequence[Array]) -> "Described":
        """Of some of the rows and columns."""
        return Described(
            [(role, X[members[role]]) for role, X in self.vectors],
            [words[members[SOURCES]] for words in self.words],
            [
                (role, w[members[role]][:, members[role]].sorted_indices())
                for role, w in self.lookalikes
            ],
            {role: X[members[role]] for role, X in self.columns.items()},
        )


class AttributeFeatures:
    """Cosines of vectors smoothed over the links, the votes of look-alikes, and plain values."""

    def __init__(self, described: Described, features: Features) -> None:
        self.described, self.features, self.smoothed = described, features, list[Array]()
        plain, first = features.plain, features.first_target
        step = sparse.csr_array(
            sparse.diags(inverse(features.walks.degree + 1))
            @ (plain + sparse.identity(plain.shape[0])),
            dtype=np.float32,
        )
        for role, own in described.vectors:
            X = np.zeros((plain.shape[0], own.shape[1]), np.float32)
            X[role * first : role * first + len(own)] = own
            for steps in range(max(_SMOOTHING_STEPS) + 1):
                if steps in _SMOOTHING_STEPS and (steps or features.pairs.square):
                    self.smoothed.append(X / (np.linalg.norm(X, axis=1, keepdims=True) + 1e-9))
                X = step @ X

    def __call__(self, i: Array, j: Array) -> Array:
        described, paths, pairs = self.described, self.features.paths, self.features.pairs
        columns = [_row_dots(X, i, j + self.features.first_target) for X in self.smoothed]
        columns += [row_products(words, words, i, j) for words in described.words]
        ends: tuple[list[Array], list[Array]] = [], []
        for role, weights in described.lookalikes:
            own, other = oriented(role, i, j)
            votes = row_products(weights, (paths.into, paths.out)[role], own, other)
            ends[role].extend([safe_log(votes), votes / (weights.sum(axis=1)[own] + 1e-6)])
        for role, X in described.columns.items():
            ends[role].extend(X[(i, j)[role]].T)
        if pairs.square and described.columns:
            columns += list(np.abs(described.columns[SOURCES][i] - described.columns[SOURCES][j]).T)
        if pairs.symmetric and ends[0]:
            ends = list(np.minimum(*ends)), list(np.maximum(*ends))
        return np.column_stack([np.empty((len(i), 0)), *columns, *ends[0], *ends[1]])
