"""Taking work a part at a time."""

from itertools import pairwise

import numpy as np

from nx_mc.support.arguments import Array


def cuts(length: int, most: int) -> list[slice]:
    """Split `range(length)` evenly into slices of at most `most`."""
    edges = np.linspace(0, length, -(-length // most) + 1).astype(int).tolist()
    return [slice(a, b) for a, b in pairwise(edges)]


def thinned(rows: Array, most: int, rng: np.random.Generator) -> Array:
    """All the rows, or a random sample of `most` of them."""
    return rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))
