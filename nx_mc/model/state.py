"""Everything a fit leaves behind, which is exactly what is stored on a graph."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_mc.model.form import Form, constrain
from nx_mc.model.posterior import Gaussians, average_probability
from nx_mc.network.network import Network
from nx_mc.support.arguments import Array, Node


@dataclass(frozen=True)
class Estimation:
    """How the traits were found. `separated` says that the likelihood had no maximum."""

    method: str
    converged: bool
    penalty: float = 0.0
    separated: bool = False
    sampled: bool = False


@dataclass(frozen=True, eq=False)
class State:
    """Constrained `traits` and free-axis `sds` are given for the sources, then the targets."""

    network: Network
    form: Form
    traits: tuple[Array, Array]
    sds: tuple[Array, Array]
    estimation: Estimation

    @classmethod
    def from_slots(cls, network: Network, slots: Gaussians, estimation: Estimation) -> "State":
        rows, cols = network.pairs.shape
        expected, sd = slots.expected(), np.sqrt(slots.variance)
        form, sources, targets = constrain(
            expected[:rows], expected[-cols:], network.pairs.symmetric
        )
        if not sd.any():
            form = Form.aligned(form.lambdas, form.deltas, form.intercept)
        return cls(network, form, (sources, targets), (sd[:rows], sd[-cols:]), estimation)

    @cached_property
    def gaussians(self) -> tuple[Gaussians, Gaussians]:
        def of(role: int) -> Gaussians:
            mean, variance = self.form.free(role, self.traits[role]), np.square(self.sds[role])
            mean[:, 0] += variance[:, 1:].sum(axis=1)
            return Gaussians(mean, variance)

        sources = of(0)
        return sources, sources if self.network.kind == "undirected" else of(1)

    def scaled_matching(self, role: int) -> Array:
        """Positions whose squared distance is the matching term."""
        return self.traits[role][:, 1:] * np.sqrt(self.form.lambdas)

    def in_order_of(self, nodes: Iterable[Node]) -> "State":
        """The same fit, with its nodes numbered in another order."""
        old = self.network
        order = old.order_of(nodes)
        if order is None:
            return self
        network = old.subset(order)
        rows, cols = (old.place[order[members]] for members in network.members)
        traits, sds = ((a[rows], b[cols]) for a, b in (self.traits, self.sds))
        return State(network, self.form, traits, sds, self.estimation)

    def probabilities(self, i: Array, j: Array) -> Array:
        """Of the cells in rows `i` and columns `j`."""
        return average_probability(*self.gaussians, i, j) * self.network.pairs.possible(i, j)
