"""Correlation given as a table, such as chemical or sequence similarity."""

from typing import Any

import numpy as np

from nx_mc.attributes.correlation import Correlation, Layout
from nx_mc.attributes.tables import LabelledTable
from nx_mc.support.arguments import Array, Records
from nx_mc.support.errors import InputError, refuse_above

MOST_NODES = 10_000  # a minute or two to make it a valid correlation matrix
_LANDMARKS = 32


class _Matrix(Layout):
    parameter = "share"
    free_share = True

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix

    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        return self.matrix[np.ix_(rows, cols)]

    def pair_distance(self, u: Array, v: Array) -> Array:
        return 1 - self.matrix[u, v]

    def features(self, known: Array) -> Array:
        return self.matrix[:, known[:: -(-len(known) // _LANDMARKS)]]


def _valid_correlation(matrix: Array) -> Array:
    """Symmetric, without negative eigenvalues, and with 1 on the diagonal."""
    both = np.stack([matrix, matrix.T])
    matrix = np.nansum(both, axis=0) / np.maximum(np.isfinite(both).sum(axis=0), 1)
    diagonal = np.diag(matrix)
    np.fill_diagonal(matrix, np.where(diagonal > 0, diagonal, max(matrix.max(), 1)))
    values, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.maximum(values, 0))
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    return root @ root.T


class Similarity(Correlation):
    """Correlation from a labelled square table, in which larger means more alike.

    The table need not be symmetric or positive definite: it is averaged with its transpose, rid of
    negative eigenvalues, and scaled to 1 on the diagonal. Blank cells count as 0.

    Parameters
    ----------
    table : DataFrame, or a mapping from pairs of nodes to numbers
        It may hold more nodes than the graph, such as those to be forecast. Up to 10,000.

    Examples
    --------
    >>> import nx_mc
    >>> nx_mc.Similarity({("a", "b"): 0.8, ("a", "c"): 0.1, ("b", "c"): 0.2})
    Similarity(a table of 3 nodes)
    """

    def __init__(self, table: Any) -> None:
        read = LabelledTable.read(table, "The similarity table")
        labels = read.all_labels()
        refuse_above(MOST_NODES, len(labels), "nodes", "Similarity", "Use vectors as covariates.")
        matrix = read.among(labels, labels)
        if len(labels) < 2 or len(labels) >= len(read.rows) + len(read.cols) > 2:
            raise InputError(
                "The similarity table must have the same nodes as its index and its columns. Is "
                "the index missing, as without index_col=0?"
            )
        apart = matrix[~np.eye(len(labels), dtype=bool)]
        if np.all(np.diag(matrix) == 0) and np.nanmin(apart, initial=np.inf) > 0:
            raise InputError(
                "The similarity table has 0 on its diagonal alone, so it looks like distances. "
                "Pass np.exp(-table / scale), or put 1 on the diagonal."
            )
        number = {label: k for k, label in enumerate(labels)}
        self._table = LabelledTable(_valid_correlation(matrix), number, number)

    def __repr__(self) -> str:
        return f"Similarity(a table of {len(self._table.rows)} nodes)"

    def _missing(self, records: Records) -> Array:
        return np.zeros(len(records), dtype=bool)

    def _covers(self, records: Records) -> bool:
        return bool(self._table.has(list(records)).any())

    def _layout(self, records: Records) -> Layout:
        nodes = list(records)
        if not (held := self._table.has(nodes)).all():
            raise InputError(
                f"The similarity table lacks {(~held).sum()} of the nodes, such as "
                f"{nodes[int(held.argmin())]!r}; its labels look like "
                f"{next(iter(self._table.rows))!r}. Add them, or correct their spelling."
            )
        return _Matrix(self._table.among(nodes, nodes))
