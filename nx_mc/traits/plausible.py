"""Draws of the traits, for tests that allow for their uncertainty.

A fit that knows nothing of an attribute pulls a group that sits apart back to the middle, and its
centrality pays for that. So the draws come from a fit in which the attributes may move the prior's
mean: *plausible values* (Mislevy 1991). Any correlation among the nodes is in that prior too, or
the attributes would be credited with what descent or place explains.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from nx_mc.attributes.correlation import Layout
from nx_mc.density.likelihood import roles
from nx_mc.inference.estimator import Estimator
from nx_mc.model.state import State
from nx_mc.support.arguments import Array

_DRAWS = 400
_RELATIVE_COLUMNS = 40


def _features(X: Array) -> Array:
    """Orthogonal columns of variance 1 for those of a design, whose gaps are at the mean."""
    X = np.nan_to_num(X - np.nanmean(X, axis=0))
    axes, sizes, _ = np.linalg.svd(X / (X.std(axis=0) + 1e-300), full_matrices=False)
    return axes[:, sizes > 1e-8 * sizes[0]] * len(X) ** 0.5


def _of_relatives(layout: Layout, size: int) -> Array:
    """Give columns whose products are a typical correlation of the layout, with variance 1."""
    rows = np.arange(size)
    distances = layout.distance(rows, rows)
    apart = distances[np.isfinite(distances) & (distances > 0)]
    kernel = layout.similarity(rows, rows, float(np.quantile(apart, 0.3)) if len(apart) else 1.0)
    kernel -= kernel.mean(axis=0)
    values, vectors = np.linalg.eigh(kernel - kernel.mean(axis=1, keepdims=True))
    values = np.maximum(values[-_RELATIVE_COLUMNS:], 0)
    return vectors[:, -_RELATIVE_COLUMNS:] * np.sqrt(values * size / (values.sum() + 1e-12))


def plausible_traits(
    estimator: Estimator, state: State, designs: Mapping[int, Array], layouts: Mapping[int, Layout]
) -> tuple[dict[int, Array], str]:
    """Draw traits (draws, nodes, 1 + dim) by role, turned to those of `state` and standardised.

    Also give a caution, if their sampler has not settled.
    """
    assert state.draws is not None
    pairs = state.network.pairs
    dim = len(state.form.lambdas)
    again = replace(estimator.like(state), method="bayes", sampled=None, effort="thorough")
    features = {role: _features(X) for role, X in designs.items()}
    for role, layout in layouts.items():
        features[role] = np.hstack([features[role], _of_relatives(layout, len(features[role]))])
    draws = again.fit(state.network, features=features).draws
    assert draws is not None
    traits = draws.traits[..., :: max(draws.count // _DRAWS, 1)].transpose(2, 0, 1).astype(float)
    positions = traits[..., 1:] - traits[..., 1:].mean(axis=1, keepdims=True)
    sets = roles(pairs)
    reference = np.vstack([state.scaled_matching(role) for role in range(len(sets))])
    left, _, right = np.linalg.svd(positions.swapaxes(1, 2) @ reference, full_matrices=False)
    turned = positions @ (left @ right)
    turned = turned if positions.shape[2] else np.zeros((*positions.shape[:2], dim))
    # The constrained form has h + x'Lx as its centrality, with a role's own mean as the origin.
    heights = traits[..., 0] - np.square(traits[..., 1:]).sum(axis=2)
    found = {}
    for role in designs:
        points = sets[role]
        other = sets[-1 - role]
        partners = traits[:, other, 1:].mean(axis=1, keepdims=True) * draws.signs
        matching = turned[:, points] - turned[:, points].mean(axis=1, keepdims=True)
        matching /= matching.std(axis=1, keepdims=True) + 1e-12
        lambdas = turned[:, points].std(axis=1) * turned[:, other].std(axis=1)
        lambdas *= np.sign(state.form.lambdas)
        centrality = heights[:, points] + 2 * (traits[:, points, 1:] * partners).sum(axis=2)
        centrality += (np.square(matching) * lambdas[:, None]).sum(axis=2)
        centrality -= centrality.mean(axis=1, keepdims=True)
        centrality /= centrality.std(axis=1, keepdims=True) + 1e-12
        found[role] = np.concatenate([centrality[..., None], matching], axis=2)
    return found, draws.caution
