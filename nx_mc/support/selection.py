"""The best k of many: the one routine behind every list and every search for neighbours."""

import numpy as np
from scipy import sparse

from nx_mc.support.arguments import Array
from nx_mc.support.compiled import as_input, compiled

_MOST_INSERTED = 500  # for a larger k, sorting is quicker


@compiled
def _select(starts: Array, scores: Array, places: Array) -> None:
    """Keep each row's best in order, by insertion. Hardly any later score beats the last kept.

    `starts` (rows + 1,) cuts the flat `scores` into rows, and `places` is (rows, k).
    """
    k = places.shape[1]
    for row in range(len(places)):
        best = places[row]
        count = 0
        bar = -np.inf
        for place in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
            score = scores[place]
            if score > bar:
                count = min(count + 1, k)
                slot = count - 1
                while slot and scores[best[slot - 1]] < score:
                    best[slot] = best[slot - 1]
                    slot -= 1
                best[slot] = place
                if count == k:
                    bar = scores[best[k - 1]]


def best_in_rows(starts: Array, scores: Array, k: int) -> Array:
    """The places of the `k` highest scores of each row, the best first, and the first of equals.

    `starts` are as in a sparse matrix. Scores of minus infinity or NaN are left out.
    """
    k = min(k, int(np.diff(starts).max(initial=0)))
    if k > _MOST_INSERTED:
        rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        order = np.lexsort((-scores, rows))
        return order[(np.arange(len(order)) - starts[rows] < k) & (scores[order] > -np.inf)]
    places = np.full((len(starts) - 1, k), -1)
    if k:
        _select(as_input(starts, np.int64), as_input(scores, float), places)
    return places[places >= 0]


def best_by_group(groups: Array, scores: Array, k: int, ties: Array | None = None) -> Array:
    """Find the places of each group's `k` best scores.

    Among equals, those with the lower `ties` win.
    """
    order = np.argsort(groups, kind="stable") if ties is None else np.lexsort((ties, groups))
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1, append=-1))
    return order[best_in_rows(starts if len(order) else np.zeros(1, int), scores[order], k)]


def best_of(scores: Array, k: int, ties: Array | None = None) -> Array:
    return best_by_group(np.zeros(len(scores), np.int64), scores, k, ties)


def nearest(similarity: Array, k: int) -> sparse.csr_array:
    """Keep each row's `k` largest similarities, and 0 for the others."""
    height, width = similarity.shape
    places = best_in_rows(width * np.arange(height + 1), similarity.ravel(), k)
    rows, columns = np.divmod(places, width)
    starts = np.searchsorted(rows, np.arange(height + 1))
    return sparse.csr_array((similarity.ravel()[places], columns, starts), similarity.shape)
