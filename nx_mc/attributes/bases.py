"""Attributes as a few columns a kernel, whose products approximate it: memory stays linear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy import sparse

from nx_mc.attributes.kernels import Attributes
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts

_COLUMNS = (32, 320)  # over all kernels; between these, as many as `_CELLS` allow
_CELLS = 2_000_000
_LANDMARKS = (48, 500)  # nodes that a kernel is measured against (Nyström's method)
_LANDMARK_CELLS = 1_000_000
_LEAST_EIGENVALUE = 0.1  # a direction this faint is indistinguishable from independent noise
_POWER_STEPS = 3
_ROWS = 8192


@dataclass(frozen=True, eq=False)
class Basis:
    """Kernel g is about F F', where F = `axes @ loadings[:, kernel == g]`.

    `axes` is (nodes, rank), with centred orthonormal columns.
    """

    axes: Array
    loadings: Array
    kernel: Array

    def take(self, rows: Array) -> "Basis":
        """Put the nodes in another order."""
        return replace(self, axes=self.axes[rows])

    def among(self, rows: Array) -> "Basis":
        """Make the basis of some of the nodes."""
        axes, turn = np.linalg.qr(self.axes[rows] - self.axes[rows].mean(axis=0))
        return Basis(axes, turn @ self.loadings, self.kernel)


Bases: TypeAlias = Mapping[int, Basis]  # by role


def _principal(X: Array) -> tuple[Array, Array]:
    """The centred columns turned to their principal axes, widest first; and their squared norms."""
    X = X - X.mean(axis=0)
    values, vectors = np.linalg.eigh((X.T @ X).astype(float))
    return X @ vectors[:, ::-1].astype(X.dtype), values[::-1]


def _leading(words: sparse.csr_array, rank: int) -> Array:
    """The rows along their leading singular directions, by subspace iteration."""
    if words.shape[1] <= rank:
        return words.toarray()
    directions = np.random.default_rng(0).standard_normal((words.shape[1], rank))
    for _ in range(_POWER_STEPS):
        directions = np.linalg.qr(words.T @ (words @ directions))[0]
    return words @ directions


def _nystrom(attributes: Attributes, rows: Array, rank: int) -> list[Array]:
    count = int(np.clip(_LANDMARK_CELLS // len(rows), *_LANDMARKS))
    landmarks = np.random.default_rng(0).permutation(rows)[:count] if len(rows) > count else rows
    maps = []
    for among in attributes.kernels(landmarks, landmarks, wide=False):
        values, vectors = np.linalg.eigh(among)
        kept = np.flatnonzero(values > _LEAST_EIGENVALUE * len(landmarks) / len(rows))[-rank:]
        maps.append(vectors[:, kept] / np.sqrt(values[kept]))
    columns = [np.empty((len(rows), into.shape[1]), np.float32) for into in maps]
    for part in cuts(len(rows), _ROWS):
        across = attributes.kernels(rows[part], landmarks, wide=False)
        for block, kernel, into in zip(columns, across, maps, strict=True):
            block[part] = kernel @ into
    return columns


def _basis(blocks: Sequence[Array], budget: int) -> Basis | None:
    """Scale each kernel to a mean variance of 1, and keep the strongest directions."""
    turned = [_principal(block.astype(np.float32)) for block in blocks if block.size]
    turned = [(X, values) for X, values in turned if values[0] > _LEAST_EIGENVALUE]
    if not turned:
        return None
    n = len(turned[0][0])
    strength = np.concatenate([values * n / values.sum() for _, values in turned])
    kernel = np.concatenate([np.full(len(values), k) for k, (_, values) in enumerate(turned)])
    kept = np.sort(np.argsort(-strength, kind="stable")[:budget])
    kept = kept[strength[kept] > _LEAST_EIGENVALUE]
    F = np.hstack([X * np.float32(np.sqrt(n / values.sum())) for X, values in turned])[:, kept]
    axes, values = _principal(F)
    used = values > 1e-4 * values[0]
    axes = axes[:, used] / np.sqrt(values[used]).astype(np.float32)
    return Basis(axes, (axes.T @ F).astype(float), np.unique(kernel[kept], return_inverse=True)[1])


def bases_of(attributes: Mapping[int, Attributes]) -> dict[int, Basis]:
    """Make a basis for the known nodes of each role.

    Roles that share their attributes share a basis.
    """
    found: dict[int, Basis | None] = {}
    for described in attributes.values():
        if id(described) not in found:
            rows = described.known
            budget = int(np.clip(_CELLS // len(rows), *_COLUMNS))
            blocks = [_leading(words[rows], budget // 2) for words in described.directions]
            found[id(described)] = _basis(
                [*blocks, *_nystrom(described, rows, budget // 2)], budget
            )
    return {
        role: basis for role, described in attributes.items() if (basis := found[id(described)])
    }
