"""The nodes that occur together at a site, beside the surveys made elsewhere.

A site's *tables* have a row for each source and a column for each target that is present.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.support.arguments import Array


@dataclass(frozen=True, eq=False)
class Site:
    """The nodes numbered in `present`, beside the surveys of a `history`."""

    network: Network
    history: Sightings
    present: Array
    shift: Array | float = 0.0  # a table of what its own attributes add to the usual log odds

    @cached_property
    def places(self) -> tuple[Array, Array]:
        """The site's rows and columns in the network."""
        rows, cols = (
            np.flatnonzero(np.isin(nodes, self.present)) for nodes in self.network.members
        )
        return rows, cols

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        return self.network.members[0][self.places[0]], self.network.members[1][self.places[1]]

    @cached_property
    def cells(self) -> tuple[Array, Array]:
        return self.places[0][:, None], self.places[1]

    @cached_property
    def possible(self) -> Array:
        return self.network.pairs.possible(*self.cells)

    @cached_property
    def asked(self) -> Array:
        """The table that marks each pair that counts, an unordered one once."""
        i, j = self.cells
        pairs = self.network.pairs
        return pairs.counted(i, j) & ((i < j) | (not pairs.symmetric))

    def table(self, ends: Array, values: Array | float) -> Array:
        """Add up a value for each of some pairs of node numbers. Absent nodes are left out."""
        shape = tuple(map(len, self.nodes))
        places = np.full((2, len(self.network.nodes)), -1)
        for role, nodes in enumerate(self.nodes):
            places[role, nodes] = np.arange(len(nodes))
        i, j = places[0, ends[0]], places[1, ends[1]]
        inside = (i >= 0) & (j >= 0)
        values = np.broadcast_to(values, len(i))[inside]
        return np.bincount((i * shape[1] + j)[inside], values, np.prod(shape)).reshape(shape)

    def sums(self, values: Array | float) -> Array:
        """Add up a value for each record of the history."""
        return self.table(self.history.ends, values)

    def met(self, weights: Array | float = 1.0, effort: bool = False) -> Array:
        """Count the surveys that had both ends and examined the pair, each with its weight."""
        sources, targets = self.history.effort if effort else [self.history.present] * 2
        together = (sources[self.nodes[0]] * weights) @ targets[self.nodes[1]].T
        u, v, survey = self.history.unexamined
        if not len(survey):
            return together
        weight = np.broadcast_to(weights, self.history.count)[survey]
        skipped = self.table(np.stack([u, v]), weight * sources[u, survey] * targets[v, survey])
        return np.maximum(together - skipped, 0)

    def chances(self, state: State) -> Array:
        i, j = (np.broadcast_to(end, self.possible.shape).flatten() for end in self.cells)
        return state.probabilities(i, j).reshape(self.possible.shape)


def site_of(network: Network, sightings: Sightings, number: int) -> tuple[Site, Array]:
    """Set one survey beside the others, and give the table of the weights of its links."""
    others = sightings.of_surveys(np.arange(sightings.count) != number)
    site = Site(network, others, np.flatnonzero(sightings.present[:, number]))
    return site, site.table(sightings.ends, sightings.weights * (sightings.survey == number))


def everywhere(network: Network, sightings: Sightings) -> Site:
    """Make the site at which all nodes occur."""
    return Site(network, sightings, np.arange(len(network.nodes)))


def with_sightings(network: Network, sightings: Sightings, weights: Array | None) -> Network:
    """Keep just these sightings' links. Each weighs the sum of its records' `weights`."""
    has_cell, i, j = network.cells(*sightings.ends)
    once = (i <= j) | (network.kind != "undirected")
    weights = None if weights is None else weights[has_cell][once]
    return network.with_links(i[once], j[once], weights)
