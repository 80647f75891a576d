"""The order in which a fit takes the nodes: canonical if they are few, local if they are many."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.density.likelihood import Likelihood, point_count, roles
from nx_mc.inference.canonical import Canonical
from nx_mc.inference.earlier import Earlier
from nx_mc.inference.starts import smoothed_noise
from nx_mc.model.draws import Draws
from nx_mc.model.posterior import Gaussians
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.imports import filters_kept

CACHED_POINTS = 50_000  # the traits of fewer stay in cache in any order
_DIM, _ROUNDS = 8, 16  # a rough map is enough


def _local_order(pairs: Pairs, rng: np.random.Generator) -> Array:
    """Find an order in which linked nodes lie close in memory."""
    with filters_kept():
        from scipy.spatial import KDTree

    pairs = replace(pairs)  # a copy, so that the matrix it caches is freed
    directed = pairs.kind == "directed"  # a node's two roles keep one number
    A = pairs.adjacency + pairs.adjacency_of(1) if directed else pairs.point_adjacency()
    return np.asarray(KDTree(smoothed_noise(A, _DIM, rng, map, _ROUNDS)).indices)


@dataclass(frozen=True, eq=False)
class Renumbered:
    """An order of the points.

    `back` puts them in their old order. Points with the same number in `twins`, in that order, are
    alike in all that the fit sees.
    """

    pairs: Pairs
    bases: Bases
    back: Array | slice
    twins: Array | None = None

    @classmethod
    def of(
        cls, pairs: Pairs, bases: Bases, canonical: bool, rng: np.random.Generator
    ) -> "Renumbered":
        rows = pairs.shape[0]
        twins = None
        if canonical:
            found = Canonical.of(pairs, bases)
            order = found.order
            if not (pairs.terms or bases or pairs.partitions):
                twins = (
                    np.append(found.twins, found.twins + rows)
                    if pairs.kind == "directed"
                    else found.twins
                )
        elif point_count(pairs) > CACHED_POINTS:
            order = _local_order(pairs, rng)
        else:
            return cls(pairs, bases, slice(None))
        sources = order[order < rows]
        targets = sources if pairs.square else order[order >= rows] - rows
        points = sources if pairs.symmetric else np.concatenate([sources, rows + targets])
        bases = {role: basis.take((sources, targets)[role]) for role, basis in bases.items()}
        return cls(pairs.reordered(sources, targets), bases, np.argsort(points), twins)

    def by_role(self, columns: Mapping[int, Array]) -> dict[int, Array]:
        """Arrays with a row for each node of a role, in the new order."""
        sets = roles(self.pairs)
        order = np.argsort(np.arange(sets[-1].stop)[self.back])
        return {
            role: values[order[sets[role]] - sets[role].start] for role, values in columns.items()
        }

    def start_of(self, earlier: Earlier, likelihood: Likelihood) -> tuple[Gaussians, Array]:
        """Give an earlier fit's points and shared parameters, as the likelihood has them."""
        state = earlier.state
        order = np.argsort(np.arange(len(earlier.is_old))[self.back])
        betas = np.zeros(len(likelihood.pairs.terms))  # of which the last may be nodes' means
        if state.effects is not None:
            betas[: len(state.effects.coefficients)] = state.effects.coefficients
        shared = np.append(likelihood.design.scales * betas, state.family.shape)
        return earlier.points[order], shared

    def restored_draws(self, draws: Draws) -> Draws:
        draws = draws.take(np.arange(len(draws.codes))[self.back])
        return draws if self.twins is None else replace(draws, twins=self.twins)

    def restored(self, points: Gaussians) -> Gaussians:
        """Put the points in their old order.

        Twins get their mean, as only the search's noise parts them.
        """
        points = points[self.back]
        if (twins := self.twins) is None:
            return points
        counts = np.bincount(twins)[twins, None]

        def pooled(values: Array) -> Array:
            return np.column_stack([np.bincount(twins, x)[twins] for x in values.T]) / counts

        mean = pooled(points.mean)
        apart = pooled(np.square(points.mean - mean))
        return Gaussians(mean, pooled(points.variance) + apart)
