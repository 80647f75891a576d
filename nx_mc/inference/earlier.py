"""An earlier fit, as the start of a search on a network that may have changed since."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse

from nx_mc.density.likelihood import point_count, roles
from nx_mc.model.form import Previous
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

# Why a fit is carried on: attributes now "inform" its prior; it is to "follow" a changed graph and
# keep its axes; or it is to "forget" some nodes altogether, so that they can test a forecast.
Purpose: TypeAlias = Literal["inform", "follow", "forget"]
_INERTIA = 2.0  # an axis whose lambda is so many posterior variances takes half of each move
_PLACING_ROUNDS = 5  # a new node further than so many links from an old one starts in the middle


def _place_new_points(pairs: Pairs, points: Gaussians, is_old: Array, signs: Array) -> None:
    """Put each new point amid its partners, with the centrality and variances of its degree."""
    links = sparse.csr_array(pairs.point_adjacency())
    log_degree = np.log1p(np.diff(links.indptr))
    for role in roles(pairs):
        numbers = np.arange(role.start, role.stop)
        old, new = numbers[is_old[role]], numbers[~is_old[role]]
        levels, level = np.unique(log_degree[old], return_inverse=True)
        for column in (points.mean[:, 0], *points.variance.T):
            by_level = np.bincount(level, column[old]) / np.bincount(level)
            column[new] = np.interp(log_degree[new], levels, by_level)
        points.mean[new, 1:] = points.mean[old, 1:].mean(axis=0)
    is_placed = is_old.copy()
    for _ in range(_PLACING_ROUNDS):
        waiting = np.flatnonzero(~is_placed)
        partners = links[waiting] @ (1.0 * is_placed)
        sums = links[waiting] @ (points.mean[:, 1:] * is_placed[:, None])
        met = partners > 0
        points.mean[waiting[met], 1:] = signs * sums[met] / partners[met, None]
        is_placed[waiting[met]] = True


@dataclass(frozen=True, eq=False)
class Earlier:
    """What a search takes from an earlier fit, by the points of the present network.

    `matching` has the constrained matching traits, with zeros for the points that are not `is_old`.
    """

    state: State
    purpose: Purpose
    points: Gaussians
    signs: Array
    matching: Array
    is_old: Array

    @classmethod
    def of(cls, state: State, network: Network, purpose: Purpose) -> "Earlier":
        """The `network` may have other nodes and links than the fit, but has its kind and terms."""
        reported = replace(state, draws=None)  # the dimensions that only draws have are left out
        old = state.network
        number = np.array([old.index.get(node, -1) for node in network.nodes])
        mean, variance, traits = np.zeros((3, point_count(network.pairs), state.traits[0].shape[1]))
        is_old = np.zeros(len(mean), dtype=bool)
        for role, points in enumerate(roles(network.pairs)):
            numbers = number[network.members[role]]
            is_old[points] = numbers >= 0
            rows = points.start + np.flatnonzero(numbers >= 0)
            places = old.place[numbers[numbers >= 0]]
            mean[rows] = reported.gaussians[role].mean[places]
            variance[rows] = reported.gaussians[role].variance[places]
            traits[rows] = state.traits[role][places]
        gaussians = Gaussians(mean, variance)
        if not is_old.all():
            _place_new_points(network.pairs, gaussians, is_old, reported.signs)
        return cls(state, purpose, gaussians, reported.signs, traits[:, 1:], is_old)

    def previous(self, pairs: Pairs) -> Previous:
        """The links hardly hold a faint axis, so a search would soon replace it by noise."""
        strength = np.abs(self.state.form.lambdas)
        noise = self.points.variance[:, 1:].mean() if len(strength) else 0.0
        sets = roles(pairs)
        return Previous(
            matching=(self.matching[sets[0]], self.matching[sets[-1]]),
            trust=strength / (strength + _INERTIA * noise + 1e-12),
        )
