"""An order of the nodes that depends on the network alone, not on how its rows were listed.

Colour refinement tells nodes apart by their partners, their partners' partners, and so on. Nodes
that it leaves alike are nearly always interchangeable, so one is singled out and it goes on.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nx_mc.attributes.bases import Bases
from nx_mc.network.pairs import ROLES, Pairs, oriented
from nx_mc.support.arguments import Array

_MOST_ROUNDS = 400  # of refinement, in all; then the given order settles what is left
_DIGITS = 4  # of a term or an attribute that can tell nodes apart; rounding error cannot


def _scrambled(values: Array) -> Array:
    """Integers that look random, so that their sums seldom agree by chance (SplitMix64)."""
    x = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def _ranks(*keys: Array) -> Array:
    order = np.lexsort(keys[::-1])
    fresh = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.append(0, np.cumsum(fresh))
    return ranks


def _relations(pairs: Pairs, size: int) -> sparse.csr_array:
    """Number each pair's sort of tie, each way: a link by its weight, forbidden, or unknown."""
    weights = _ranks(pairs.weight_of(pairs.observed))
    sorts = np.concatenate([weights + 2, 0 * pairs.forbidden, 0 * pairs.unknown + 1])
    i, j = np.divmod(
        np.concatenate([pairs.observed, pairs.forbidden, pairs.unknown]), pairs.shape[1]
    )
    j = j + size - pairs.shape[1]
    data = _scrambled(np.concatenate([2 * sorts, 2 * sorts + 1])) | np.uint64(1)
    return sparse.csr_array((data, (np.append(i, j), np.append(j, i))), (size, size))


def _first_colours(pairs: Pairs, bases: Bases, size: int) -> Array:
    keys: list[Array] = [np.arange(size) >= pairs.shape[0]]
    for role in ROLES:
        nodes = np.arange(pairs.shape[role])
        other = np.arange(pairs.shape[1 - role])
        values = [np.square(bases[role].axes).sum(axis=1)] if role in bases else []
        values += [
            np.square(t(*oriented(role, nodes[:, None], other))).sum(axis=1) for t in pairs.terms
        ]
        values += [np.bincount(g)[g] for g in ((p.rows, p.cols)[role] for p in pairs.partitions)]
        for value in values:
            key = np.zeros(size)
            key[nodes + role * (size - len(nodes))] = np.round(value / (value.max() or 1), _DIGITS)
            keys.append(key)
    return _ranks(*keys)


@dataclass(frozen=True, eq=False)
class Canonical:
    """Nodes are numbered as rows and then, if bipartite, columns. `twins` share a number."""

    order: Array
    twins: Array

    @classmethod
    def of(cls, pairs: Pairs, bases: Bases) -> "Canonical":
        size = pairs.shape[0] if pairs.square else sum(pairs.shape)
        relations = _relations(pairs, size)
        colours = _first_colours(pairs, bases, size)
        hashes = _scrambled(np.arange(size))
        partners = relations @ hashes
        twins = _ranks(colours, partners)  # nodes with just the same ties
        for _ in range(_MOST_ROUNDS):
            finer = _ranks(colours, relations @ _scrambled(colours))
            if finer.max() == colours.max():
                mixed = (
                    np.bincount(colours[np.unique(_ranks(colours, twins), return_index=True)[1]])
                    > 1
                )
                if not mixed.any():
                    break
                finer = _ranks(colours, twins != twins[np.argmax(colours == mixed.argmax())])
            colours = finer
        return cls(np.argsort(colours, kind="stable"), twins)
