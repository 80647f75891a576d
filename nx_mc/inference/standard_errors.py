"""Standard errors of the terms' coefficients, allowing for all that the traits could absorb.

With J the slope of the pairs' logits in the traits, W the pairs' Fisher information, Q the prior's
precision and x a term, the traits mimic the term best at z = (J'WJ + Q)^-1 J'W x. What they cannot
mimic is the information about the coefficients:

    (x - J z)' W (x - J z) + z' Q z
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from nx_mc.density.design import COEFFICIENT_SD, Design
from nx_mc.families import Family
from nx_mc.model.posterior import Gaussians, average_probability
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

_LISTED_PAIRS = 2_000_000  # up to this many, all pairs are weighed; beyond, links and a sample
_KEPT_PAIRS = 60_000  # or 10 a link if that is more
_ITERATIONS = 30
_TOLERANCE = 1e-3

Chance = Callable[[Array, Array], Array]


def _information(pairs: Pairs, i: Array, j: Array, chance: Array, family: Family) -> Array:
    linked = pairs.linked(i, j)
    counts = np.zeros(len(i))
    counts[linked] = pairs.weight_of(pairs.code(i[linked], j[linked]))
    return family.information(chance, counts)


def _weighed_pairs(pairs: Pairs, chance: Chance, family: Family) -> tuple[Array, Array, Array]:
    """A sample of the pairs, with weights under which its information is that of all."""
    rng = np.random.default_rng(0)
    links = len(pairs.links[0])
    if pairs.size <= _LISTED_PAIRS:
        i, j = pairs.all_where(pairs.counted)
        weight = _information(pairs, i, j, chance(i, j), family)
        share = np.minimum(1, weight * max(_KEPT_PAIRS, 10 * links) / weight.sum())
        kept = rng.random(len(i)) < share
        return i[kept], j[kept], weight[kept] / share[kept]
    *others, stands_for = pairs.non_links(max(_KEPT_PAIRS, links // 2), rng)
    i, j = np.hstack([pairs.links, others])
    p = chance(i, j)
    inclusion = (
        p + (1 - p) / stands_for
        if not family.counts
        else np.where(pairs.linked(i, j), 1, 1 / stands_for)
    )
    return i, j, _information(pairs, i, j, p, family) / inclusion


def coefficient_covariance(
    design: Design,
    points: Gaussians,
    signs: Array,
    coefficients: Array,
    family: Family,
    prior: Callable[[Array], Array],
) -> Array:
    """Estimate the covariance of the standardised coefficients."""
    pairs = design.pairs
    (count, width) = points.mean.shape
    first = count - pairs.shape[1]

    # For counts, the curvature at the means agrees better with Laplace's method than its average.
    used = points if not family.counts else Gaussians(points.expected(), 0 * points.variance)

    def chance(i: Array, j: Array) -> Array:
        return average_probability(
            family, used, used.mirrored(signs), i, j + first, coefficients @ design(i, j)
        )

    i, j, weight = _weighed_pairs(pairs, chance, family)
    x = design(i, j)
    j = j + first
    weight = weight.astype(np.float32)
    position = points.mean[:, 1:].astype(np.float32)
    signs = signs.astype(np.float32)
    slope = -2 * (position[i] - signs * position[j])
    ones = np.ones(len(i), np.float32)
    each = np.arange(len(i) + 1)
    sources, targets = (sparse.csc_array((ones, end, each), (count, len(i))) for end in (i, j))

    def forward(z: Array) -> Array:  # J z
        moved = z[:, 1:].take(i, axis=0) - signs * z[:, 1:].take(j, axis=0)
        return z[i, 0] + z[j, 0] + np.einsum("pk,pk->p", slope, moved)

    def backward(y: Array, power: int = 1) -> Array:  # J'W y
        y = weight * y
        along = y[:, None] * slope**power if power > 1 else y[:, None] * slope
        moves = sources @ along + (-signs) ** power * (targets @ along)
        return np.column_stack([sources @ y + targets @ y, moves])

    def normal(flat: Array) -> Array:
        z = flat.reshape(count, width).astype(np.float32)
        return np.ravel(backward(forward(z)) + prior(z))

    prior_variance = points.mean.var(axis=0) + points.variance.mean(axis=0)
    diagonal = np.ravel(backward(ones, 2) + 1 / prior_variance)
    system = LinearOperator((count * width,) * 2, normal, dtype=float)
    scaling = sparse.diags(1 / diagonal)
    mimics = []
    for term, by_node in zip(x, design.node_parts().T, strict=True):
        guess = np.zeros((count, width))
        guess[:, 0] = by_node
        goal = backward(term).ravel().astype(float)
        z = cg(system, goal, guess.ravel(), rtol=_TOLERANCE, maxiter=_ITERATIONS, M=scaling)[0]
        mimics.append(z.reshape(count, width).astype(np.float32))
    left = (x - np.stack([forward(z) for z in mimics])).astype(float)
    held = np.array([[np.sum(a * prior(b), dtype=float) for a in mimics] for b in mimics])
    information = (left * weight) @ left.T + (held + held.T) / 2
    free = np.outer(*[design.fixed == 0] * 2)
    return np.linalg.inv(information * free + np.eye(len(x)) / COEFFICIENT_SD**2) * free
