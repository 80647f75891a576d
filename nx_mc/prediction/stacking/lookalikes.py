"""Whether the nodes whose links most resemble a node's own have a given partner."""

import numpy as np
from scipy import sparse

from nx_mc.network.paths import row_products, scaled
from nx_mc.support.arguments import Array
from nx_mc.support.batches import by_cost
from nx_mc.support.selection import best_in_rows

_KEPT = 32  # look-alikes a node, so that memory is linear; keeping all was no more accurate
_POWER = 3  # of the Jaccard index, so that one near twin outweighs many loose resemblances
_HUB = 1000  # sharing a partner with more links than this says little, and costs their square
_PRIOR_WEIGHT = 1e-3  # of an imagined look-alike without links, which damps weak evidence


class Lookalikes:
    """The look-alikes of the rows of `out`, whose transpose is `into`."""

    def __init__(self, out: sparse.csr_array, into: sparse.csr_array) -> None:
        self.into = into
        self.degree = np.diff(out.indptr)
        partner_degree = np.diff(into.indptr).astype(np.int64)
        telling = scaled(out, partner_degree <= _HUB).copy()
        telling.eliminate_zeros()
        parts = by_cost(telling @ partner_degree)
        self.weights = sparse.csr_array(
            sparse.vstack([self._closest(telling[rows] @ into, rows.start) for rows in parts])
        )
        self.total = self.weights @ np.ones(len(self.degree))

    def _closest(self, shared: sparse.csr_array, first: int) -> sparse.csr_array:
        """Weigh the look-alikes of the rows from `first` on, by their shared partners."""
        row = np.repeat(np.arange(shared.shape[0]), np.diff(shared.indptr))
        other = shared.indices
        jaccard = shared.data / (self.degree[row + first] + self.degree[other] - shared.data)
        jaccard[other == row + first] = 0
        kept = best_in_rows(shared.indptr, jaccard, _KEPT)
        return sparse.csr_array((jaccard[kept] ** _POWER, (row[kept], other[kept])), shared.shape)

    def votes(self, i: Array, j: Array) -> tuple[Array, Array]:
        """The weight of the look-alikes of row `i` that link to column `j`, and its share."""
        weight = row_products(self.weights, self.into, i, j)
        return weight, weight / (self.total[i] + _PRIOR_WEIGHT)
