"""Growing boosted trees on binned columns, by Newton steps on the log loss (Friedman 2001).

scikit-learn grows the same trees several times more slowly, and not on two threads at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from nx_mc.prediction.stacking.trees import Trees
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

_BINS = 127
_TREES = 60
_RATE = 0.14
_RIDGE = 5.0
_LEAST_ROWS = 30  # in a leaf
_COLUMN_SHARE = 0.3  # tried at each split


@compiled
def _best_split(
    bins: Array, columns: Array, rows: Array, slopes: Array, sums: Array, histogram: Array
) -> tuple[float, int, int]:
    """Find the best split: its gain, its column, and the last bin on the left.

    `bins` is (features, examples). `slopes` (rows, 2) has the gradient and the curvature of each of
    the `rows`, and `sums` their sums. `histogram` (bins, 3) is scratch space.
    """
    best = 0.0, -1, 0
    whole = sums[0] * sums[0] / (sums[1] + _RIDGE)
    for column in columns:
        for place in range(_BINS):
            histogram[place, 0] = histogram[place, 1] = histogram[place, 2] = 0
        for k in range(len(rows)):
            bin_number = bins[column, rows[k]]
            histogram[bin_number, 0] += slopes[k, 0]
            histogram[bin_number, 1] += slopes[k, 1]
            histogram[bin_number, 2] += 1
        gradient = curvature = count = 0.0
        for place in range(_BINS):
            gradient += histogram[place, 0]
            curvature += histogram[place, 1]
            count += histogram[place, 2]
            rest = sums[0] - gradient
            gain = gradient * gradient / (curvature + _RIDGE) - whole
            gain += rest * rest / (sums[1] - curvature + _RIDGE)
            if gain > best[0] and _LEAST_ROWS <= count <= len(rows) - _LEAST_ROWS:
                best = gain, column, place
    return best


@dataclass(eq=False)
class _Node:
    rows: Array
    value: float
    gain: float  # of its best split, which is by `column` after the bin `place`
    column: int
    place: int
    left: int = 0  # the number of its first child, if it was split


def _tree(bins: Array, slopes: Array, leaves: int, rng: np.random.Generator) -> list[_Node]:
    """The leaf that gains most is split first."""
    tried = int(np.ceil(_COLUMN_SHARE * len(bins)))
    histogram = np.empty((_BINS, 3))

    def leaf(rows: Array) -> _Node:
        row_slopes = slopes.take(rows, axis=0)
        sums = np.einsum("rk->k", row_slopes)
        split = _best_split(
            bins, rng.permutation(len(bins))[:tried], rows, row_slopes, sums, histogram
        )
        return _Node(rows, -_RATE * sums[0] / (sums[1] + _RIDGE), *split)

    nodes = [leaf(np.arange(len(slopes), dtype=np.uintp))]
    for _ in range(leaves - 1):
        best = max((node for node in nodes if not node.left), key=lambda node: node.gain)
        if best.column < 0:
            break
        below = bins[best.column].take(best.rows) <= best.place
        best.left = len(nodes)
        nodes += [leaf(best.rows[below]), leaf(best.rows[~below])]
    return nodes


def boosted(X: Array, linked: Array, weight: Array, leaves: int, seed: int) -> Trees:
    """Bins hold equal numbers of rows: by weight, they would be coarse where the links are."""
    rng = np.random.default_rng(seed)
    edges = np.sort(X.T, axis=1)[:, np.arange(1, _BINS) * len(X) // _BINS]
    bins = np.array(list(map(np.searchsorted, edges, X.T)), np.uint8)
    baseline = float(logit(np.average(linked, weights=weight)))
    logits = np.full(len(X), baseline)
    roots: list[int] = []
    table: list[tuple[int, float, int, float]] = []
    for _ in range(_TREES):
        chance = expit(logits)
        slopes = np.column_stack([weight * (chance - linked), weight * chance * (1 - chance)])
        roots.append(len(table))
        for node in _tree(bins, slopes, leaves, rng):
            if node.left:
                threshold = edges[node.column, node.place]
                table.append((node.column, threshold, roots[-1] + node.left, 0.0))
            else:
                logits[node.rows] += node.value
                table.append((-1, np.inf, 0, node.value))
    columns, thresholds, left, values = map(np.array, zip(*table, strict=True))
    children = np.column_stack([left, left + 1])
    return Trees(np.array(roots), columns, thresholds.astype(float), children, values, baseline)
