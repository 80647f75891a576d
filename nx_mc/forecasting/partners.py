"""The fitted nodes, as the new nodes of one role meet them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from scipy import sparse

from nx_mc.forecasting.chances import exact_chances, with_offsets
from nx_mc.forecasting.learners import Belief, representatives
from nx_mc.forecasting.mixture import Mixture
from nx_mc.model.posterior import Gaussians, log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts

_KEPT_CELLS = 4_000_000  # the fitted nodes' probabilities are kept if they are no more than this
_SHIFTS = 8  # about so many copies are kept if there are terms


@dataclass(frozen=True, eq=False)
class Partners:
    """*Peers* are the fitted nodes in the `role`, and *partners* those that they can link to."""

    state: State
    role: int

    @property
    def peers(self) -> Gaussians:
        return self.state.gaussians[self.role]

    @property
    def traits(self) -> Gaussians:
        return self.state.gaussians[1 - self.role]

    @property
    def count(self) -> int:
        return len(self.traits.mean)

    @cached_property
    def links(self) -> sparse.csr_array:
        """The links from peers to partners."""
        return self.state.network.pairs.adjacency_of(self.role)

    @cached_property
    def holders(self) -> sparse.csr_array:
        """The links from partners to peers."""
        return self.state.network.pairs.adjacency_of(1 - self.role)

    @cached_property
    def degree(self) -> Array:
        return np.diff(self.holders.indptr)

    @cached_property
    def popularity(self) -> Array:
        """The log odds of the share of the peers that link to each partner."""
        return log_odds((self.degree + 0.5) / (len(self.peers.mean) + 1))

    @cached_property
    def mixture(self) -> Mixture:
        return Mixture.single(self.traits)

    @cached_property
    def keeps_table(self) -> bool:
        pairs = self.state.network.pairs
        return prod(pairs.shape) * (_SHIFTS if pairs.terms else 1) <= _KEPT_CELLS

    @cached_property
    def _kept(self) -> dict[tuple[str, float], Array]:
        return {}

    def table(self, shift: float = 0.0) -> Array:
        """Give the probabilities between every peer and every partner."""
        if ("table", shift) not in self._kept:
            table = np.empty((len(self.peers.mean), self.count), np.float32)
            for part in cuts(len(table), max(2**16 // self.count, 1)):
                table[part] = exact_chances(self.peers[part], self.traits, shift, self.state.family)
            self._kept["table", shift] = table
        return self._kept["table", shift]

    def of_peers(self, weights: sparse.csr_array, shift: float = 0.0) -> Array:
        """Give the probabilities of nodes that are mixtures of the peers, with these weights."""
        if self.keeps_table:
            return weights.astype(np.float32) @ self.table(shift)
        return Mixture.compact(self.peers, weights).chances(self.mixture, shift, self.state.family)

    def of_anyone(self, shift: float = 0.0) -> Array:
        """Give the probabilities of a node of which nothing is known."""
        if ("anyone", shift) not in self._kept:
            size = len(self.peers.mean)
            some = np.arange(size) if self.keeps_table else representatives(self.peers)
            weights = np.full(len(some), 1 / len(some)), some, [0, len(some)]
            self._kept["anyone", shift] = self.of_peers(sparse.csr_array(weights, (1, size)), shift)
        return self._kept["anyone", shift]

    def _by(self, name: str, belief: Belief, shift: float) -> Array:
        if name == "population":
            return self.of_anyone(shift)
        if name == "neighbours":
            return self.of_peers(belief.analogues, shift)
        assert belief.own is not None
        if belief.size * self.count <= 2**17:
            return exact_chances(belief.own, self.traits, shift, self.state.family)
        return Mixture.single(belief.own).chances(self.mixture, shift, self.state.family)

    def chances(self, belief: Belief, offsets: Sequence[Array]) -> Array:
        """Give the model's probabilities (new nodes, partners), averaged over a belief."""

        def at_shift(shift: float) -> Array:
            chances = np.zeros((belief.size, self.count))
            for name, share in belief.shares.items():
                chances += share * self._by(name, belief, shift)
            return np.minimum(chances, 1)

        return with_offsets(at_shift, offsets)

    def offsets(self, pairs: Pairs, nodes: Array, others: Array) -> list[Array]:
        """Give what the terms add to these pairs, at two points that span its uncertainty."""
        cells = oriented(self.role, nodes[:, None], others[None])
        if (offsets := self.state.offsets(*cells, pairs)) is None:
            return []
        sds = self.state.offset_sds(*cells, pairs)
        return [offsets - sds, offsets + sds]
