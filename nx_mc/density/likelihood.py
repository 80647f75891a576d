"""What the likelihood of all pairs and its sampled estimate have in common.

A *point* is a node in one role. The first points are the sources and the last ones the targets; in
an undirected graph those are the same points. Traits are an array `(draws, points, width)` in
single precision: a centrality c, a position x, and zeros up to a whole number of lanes.

    predictor(i, j) = c_i + c_j - sum_k (x_ik - sign_k x_jk)^2 + sum_t beta_t term_t(i, j)

A sign is 1, or -1 in a dimension where opposites attract. The intercept is part of the
centralities. *Shared* parameters are the betas of the standardised terms, then the family's shape.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from nx_mc.density.design import Design
from nx_mc.families import Family
from nx_mc.families.kernel import address_of
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.lanes import aligned, padded
from nx_mc.support.runtime import Map


def roles(pairs: Pairs) -> list[slice]:
    """The points of each set of traits: one set if undirected, else sources and targets."""
    rows = pairs.shape[0]
    return [slice(0, rows)] if pairs.symmetric else [slice(0, rows), slice(rows, sum(pairs.shape))]


def point_count(pairs: Pairs) -> int:
    return int(roles(pairs)[-1].stop)


def in_lanes(values: Array) -> Array:
    """Copy values in single precision, and pad the last axis to a whole number of lanes."""
    wide = aligned(*values.shape[:-1], padded(values.shape[-1]))
    wide[..., : values.shape[-1]] = values
    return wide


def sign_lanes(signs: Sequence[float] | Array) -> Array:
    """The signs where the traits have positions, and 0 elsewhere."""
    return in_lanes(np.append(0, signs))


class Likelihood(ABC):
    """Minus the log-likelihood of each draw of the traits, with its gradient."""

    partners = 64  # sampled for a point, if any are; a power of two from 32 on

    def __init__(self, pairs: Pairs, family: Family, parallel_map: Map) -> None:
        self.pairs = pairs
        self.family = family
        self.parallel_map = parallel_map
        self.design = Design.of(pairs)
        self.address = address_of(family.loss)
        self.outcomes, tally = pairs.outcomes(family.counts)
        self.tally = tally if family.counts else None

    @property
    def shared_start(self) -> Array:
        return np.append(self.design.fixed, self.family.shape)

    def family_at(self, shared: Array) -> Family:
        return self.family.with_shape(shared[len(self.pairs.terms) :])

    @abstractmethod
    def link_trials(self, links: Array) -> tuple[Array, Array]:
        """The array of trials, and the places in it of these of `pairs.links`."""

    @contextmanager
    def without(self, links: Array) -> Iterator[None]:
        """Meanwhile, those pairs do not count."""
        trials, places = self.link_trials(links)
        before = trials[places]
        trials[places] = 0
        yield
        trials[places] = before

    @abstractmethod
    def _sums(
        self, traits: Array, signs: Array, shared: Array, with_loss: bool, gradient: Array
    ) -> Array:
        """A row a draw: the loss, its gradient in the shape parameter, and those in the betas.

        `shared` has the shape parameter first, or 0 in its place.
        """

    def __call__(
        self, traits: Array, signs: Array, shared: Array, with_loss: bool, gradient: Array
    ) -> tuple[Array, Array]:
        """Fill `gradient`; give each draw's loss, and its gradient in the shared parameters."""
        terms = len(self.pairs.terms)
        shaped = len(shared) > terms
        ordered = np.empty(1 + terms)
        ordered[0] = shared[-1] if shaped else 0
        ordered[1:] = shared[:terms]
        sums = self._sums(traits, signs, ordered, with_loss, gradient)
        in_shared = np.empty((len(sums), len(shared)))
        if terms:
            in_shared[:, :terms] = sums[:, 2:] * (self.design.fixed == 0)
        if self.tally is not None:
            constant, in_shape = self.family_at(shared).constant(*self.tally)
            sums[:, 0] += constant
            in_shared[:, terms:] = sums[:, 1 : 1 + shaped] + in_shape
        return sums[:, 0], in_shared
