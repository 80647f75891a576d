"""Which links of a network to hide for a test."""

import numpy as np

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array, proportion
from nx_mc.support.errors import InputError


def hideable(pairs: Pairs) -> tuple[Array, Array]:
    """The cells of the links between two different nodes."""
    i, j = pairs.links
    return (i[i != j], j[i != j]) if pairs.self_loops else (i, j)


def hidden_count(pairs: Pairs, fraction: float) -> int:
    links = len(hideable(pairs)[0])
    count = round(proportion(fraction, "fraction") * links)
    if links < 2:
        raise InputError(f"Hiding some links and keeping some takes 2, and the graph has {links}.")
    if not 0 < count < links:
        raise InputError(
            f"A fraction of {fraction:g} would hide {'all' if count else 'none'} of the {links} "
            f"links. Choose one from {1 / links:.3g} to {1 - 1 / links:.6g}."
        )
    return count


def choose_hidden(pairs: Pairs, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    i, j = hideable(pairs)
    chosen = np.sort(rng.choice(len(i), count, replace=False))
    return i[chosen], j[chosen]
