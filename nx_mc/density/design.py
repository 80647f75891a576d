"""The terms as the optimiser sees them: checked, centred on the links, and scaled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_mc.network.pairs import Pairs, oriented
from nx_mc.network.terms import LinkValues, check_offset_range
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts, thinned
from nx_mc.support.collinearity import check_columns
from nx_mc.support.errors import InputError

COEFFICIENT_SD = 10.0  # of the prior on a standardised term; it only keeps separation finite
_SAMPLE = 50_000  # links, and non-links
_PARTNERS = 64  # over which a node's mean of a term is taken
_ROWS = 4096
_LARGEST_TERM = 1e30  # draws of a coefficient are multiplied in single precision


@dataclass(frozen=True, eq=False)
class Design:
    pairs: Pairs
    centres: Array
    scales: Array

    @classmethod
    def of(cls, pairs: Pairs) -> "Design":
        """Raises `InputError` for a term that is constant, or collinear with others."""
        if not pairs.terms:
            return cls(pairs, np.empty(0), np.empty(0))
        rng = np.random.default_rng(0)
        some = thinned(np.arange(len(pairs.links[0])), _SAMPLE, rng)
        links = pairs.term_values(pairs.links[0][some], pairs.links[1][some])
        others = pairs.term_values(*pairs.non_links(_SAMPLE, rng)[:2])
        both = np.hstack([links, others])
        for term, on_links, on_all in zip(pairs.terms, links, both, strict=True):
            if term.is_offset:
                check_offset_range(on_all.max() - on_links.min())
            elif np.abs(on_all).max() > _LARGEST_TERM:
                raise InputError(
                    f"The term {term.name!r} has values as large as {np.abs(on_all).max():.3g}. "
                    "Rescale it, or give it log=True."
                )
        # A sample of a large graph can miss all the links of a sparse term.
        missed = np.array(
            [isinstance(t.values, LinkValues) and len(t.values.codes) > 0 for t in pairs.terms]
        )
        missed &= ~both.any(axis=1) & (pairs.size > _SAMPLE)
        missed |= [term.is_offset for term in pairs.terms]
        names = [term.name for term, skip in zip(pairs.terms, missed, strict=True) if not skip]
        if names:
            check_columns(names, both[~missed].T, "term", "over the pairs")
        centres = links.mean(axis=1)
        squares = (np.square(x - centres[:, None]).mean(axis=1) for x in (links, others) if x.size)
        return cls(pairs, centres, np.where(missed, 1, np.sqrt(sum(squares) / 2)))

    @cached_property
    def fixed(self) -> Array:
        """1 for an offset, whose scale is 1 too, and 0 for a term with a coefficient to learn."""
        return np.array([term.is_offset for term in self.pairs.terms], dtype=float)

    def __call__(self, i: Array, j: Array) -> Array:
        """(terms, pairs) in single precision, with `i` and `j` broadcast and flattened."""
        x = np.empty((len(self.scales), np.broadcast(i, j).size), np.float32)
        for row, term, centre, scale in zip(
            x, self.pairs.terms, self.centres, self.scales, strict=True
        ):
            row[:] = (term(i, j).ravel() - centre) * (1 / scale)
        return x

    def node_parts(self) -> Array:
        """(points, terms): how much of each term a node's centrality could stand in for."""
        rows, cols = self.pairs.shape
        sizes = [(rows, cols)] if self.pairs.symmetric else [(rows, cols), (cols, rows)]
        parts = []
        for role, (count, other) in enumerate(sizes):
            partners = thinned(np.arange(other), _PARTNERS, np.random.default_rng(0))[None]
            means = np.empty((count, len(self.scales)))
            for part in cuts(count, _ROWS):
                nodes = np.arange(part.start, part.stop)[:, None]
                x = self.pairs.term_values(*oriented(role, nodes, partners))
                means[part] = x.mean(axis=2).T / self.scales
            parts.append(means - means.mean(axis=0))
        return (np.vstack(parts) * (1 - self.fixed)).astype(np.float32)
