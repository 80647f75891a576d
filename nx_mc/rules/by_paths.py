"""The rules where NetworkX defines none: in a directed graph, and between two sides.

No node neighbours both ends of a pair that lies across two sides. So there, the paths
u - a - b - v take the place of the paths u - w - v.
"""

import numpy as np

from nx_mc.network.paths import Paths, inverse
from nx_mc.support.arguments import Array


def _inverse_log(degree: Array) -> Array:
    """A node inside a path has at least two links, so the floor changes no score."""
    return 1 / np.log(np.maximum(degree, 2))


def common(paths: Paths, across: bool, i: Array, j: Array) -> Array:
    rows = np.ones(len(paths.out_degree))
    cols = np.ones(len(paths.in_degree))
    count = paths.three_step(i, j, cols, rows) if across else paths.two_step(i, j, cols)
    return count.astype(np.int64)


def jaccard(paths: Paths, across: bool, i: Array, j: Array) -> Array:
    of_rows, of_cols = paths.onward if across else (paths.out_degree, paths.in_degree)
    count = common(paths, across, i, j)
    return count / np.maximum(of_rows[i] + of_cols[j] - count, 1)


def resource_allocation(paths: Paths, across: bool, i: Array, j: Array) -> Array:
    if across:
        return paths.three_step(i, j, inverse(paths.in_degree), inverse(paths.out_degree))
    return paths.two_step(i, j, inverse(paths.out_degree))


def adamic_adar(paths: Paths, across: bool, i: Array, j: Array) -> Array:
    if across:
        return paths.three_step(i, j, _inverse_log(paths.in_degree), _inverse_log(paths.out_degree))
    return paths.two_step(i, j, _inverse_log(paths.in_degree + paths.out_degree))


def degree_product(paths: Paths, across: bool, i: Array, j: Array) -> Array:
    return paths.out_degree[i] * paths.in_degree[j]
