"""Attributes in matching space: the plane that one explains best, and arrows."""

from typing import Any

import numpy as np

from nx_mc.attributes.covariates import Categories, Vectors, read_covariate
from nx_mc.model.state import State
from nx_mc.support.arguments import Array, Records
from nx_mc.support.errors import InputError


def _described(
    state: State, roles: list[int], records: Records, name: Any
) -> tuple[Any, Array, Array]:
    """The covariate; then its columns and the rows of the stacked roles, for nodes with a value."""
    network = state.network
    covariate = read_covariate({node: records[node] for node in network.nodes}, name)
    if isinstance(covariate, Vectors):
        raise InputError(
            f"Arrows and planes need numbers or categories, but {name!r} holds vectors."
        )
    nodes = np.concatenate([network.members[role] for role in roles])
    rows = np.flatnonzero(~covariate.missing[nodes])
    columns = covariate.columns(nodes[rows], contrasts=False)[1][nodes[rows]]
    if not columns.size or not np.ptp(columns, axis=0).any():
        raise InputError(
            f"The attribute {name!r} does not vary among the nodes drawn. Leave it out."
        )
    return covariate, columns, rows


def best_plane(state: State, roles: list[int], records: Records, name: Any) -> Array:
    """(dim, 2) orthonormal directions along which the attribute explains most variance.

    If it explains just one, as a number does, the second is the widest of the rest.
    """
    _, X, rows = _described(state, roles, records, name)
    Y = np.vstack([state.scaled_matching(role) for role in roles])[rows]
    X = X - X.mean(axis=0)
    Y = Y - Y.mean(axis=0)
    fitted = X @ np.linalg.lstsq(X, Y, rcond=None)[0]
    axes = np.linalg.eigh(fitted.T @ fitted + 1e-9 * Y.T @ Y)[1][:, :-3:-1]
    return axes * np.where(X[:, 0] @ Y @ axes < 0, -1, 1)


def attribute_arrows(
    state: State, roles: list[int], records: Records, name: Any, points: Array
) -> list[tuple[str, Array]]:
    """Names and tips: each category's mean point, or a number's correlations with the two axes."""
    covariate, X, rows = _described(state, roles, records, name)
    points = points[rows]
    if isinstance(covariate, Categories):
        nodes = np.concatenate([state.network.members[role] for role in roles])[rows]
        levels = [covariate.levels[code] for code in np.unique(covariate.codes[nodes])]
        return list(zip(levels, X.T @ points / X.sum(axis=0)[:, None], strict=True))
    x = (X[:, 0] - X.mean()) / X.std()
    return [(str(name), 2 * x @ points / len(x))]  # a perfect correlation reaches two deviations
