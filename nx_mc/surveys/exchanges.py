"""Two surveys' links dealt anew between them, with every pair's and every node's totals kept.

If two surveys share their preferences, and differ only in each node's abundance and in effort, all
such dealings are equally likely. No preference or abundance then has to be estimated.
"""

from math import lgamma, log

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled

_STEPS_PER_LINK = 12  # between two dealings that are kept


@compiled
def _exchange(
    first: Array, totals: Array, tilts: Array, cycles: Array, noise: Array, found: Array
) -> None:
    """Run a Metropolis chain on the `first` survey's counts (links,), and copy them into `found`.

    `tilts` (links,) add to the log odds that a sighting is the first survey's. A step moves
    counts round one of the `cycles` (steps, 4) of links, up and down in turn. `noise`
    (steps, 2) is uniform, and `found` is (dealings, links).
    """
    every = len(cycles) // len(found)
    for step in range(every * len(found)):
        links = cycles[step]
        least = min(totals[links[0]], totals[links[1]], totals[links[2]], totals[links[3]])
        signed = (2 * noise[step, 0] - 1) * (1 + least**0.5 / 4)
        size = (1 + int(abs(signed))) * (1 if signed > 0 else -1)
        gain = 0.0
        for place in range(4):
            before, total = first[links[place]], totals[links[place]]
            after = before + size * (1 - 2 * (place % 2))
            if after < 0 or after > total:
                gain = -np.inf
                break
            gain += (after - before) * tilts[links[place]]
            gain += lgamma(before + 1) + lgamma(total - before + 1)
            gain -= lgamma(after + 1) + lgamma(total - after + 1)
        if log(noise[step, 1] + 1e-300) < gain:
            for place in range(4):
                first[links[place]] += size * (1 - 2 * (place % 2))
        if (step + 1) % every == 0:
            for link in range(len(first)):
                found[step // every, link] = first[link]


def _cycles(number: Array, count: int, rng: np.random.Generator) -> Array:
    """Draw up to `count` rectangles of links, from a table of their numbers with -1 for none."""
    i, j = np.nonzero(number >= 0)
    by_column = np.argsort(j, kind="stable")
    row_starts = np.searchsorted(i, np.arange(len(number) + 1))
    col_starts = np.searchsorted(j[by_column], np.arange(number.shape[1] + 1))
    corner = rng.integers(len(i), size=count)
    a, b = i[corner], j[corner]
    d = j[rng.integers(row_starts[a], row_starts[a + 1])]
    c = i[by_column[rng.integers(col_starts[b], col_starts[b + 1])]]
    cycles = np.column_stack([number[a, b], number[a, d], number[c, d], number[c, b]])
    ordered = np.sort(cycles, axis=1)
    return cycles[(ordered[:, 0] >= 0) & (np.diff(ordered) > 0).all(axis=1)]


def dealings(
    first: Array, totals: Array, tilts: Array, number: Array, count: int, rng: np.random.Generator
) -> Array:
    """Give (count, links) counts that the first survey might as well have had.

    The real counts are given a random place in the chain, which runs from them in both directions.
    A p-value is then exact however slowly the chain mixes (Besag and Clifford 1989).
    """
    found = np.tile(first, (count, 1))
    cycles = _cycles(number, 50 * len(first), rng) if (number >= 0).any() else number[:0]
    for part in np.split(found, [rng.integers(count + 1)]) if len(cycles) else ():
        if steps := len(part) * _STEPS_PER_LINK * len(first):
            chosen = cycles[rng.integers(len(cycles), size=steps)]
            _exchange(first.copy(), totals, tilts, chosen, rng.random((steps, 2)), part)
    return found
