"""Node positions in trait space."""

from collections.abc import Hashable
from typing import Unpack

import networkx as nx
import numpy as np

from nx_mc.attributes.sides import chosen_roles
from nx_mc.model.model import Model
from nx_mc.model.state import State
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import state_of
from nx_mc.support.arguments import Array, Node


def plane(state: State, role: int) -> tuple[Array, list[str]]:
    """Two coordinates a node, and what they are.

    They are the first two matching traits, scaled so that distances are the model's. With fewer,
    centrality takes the vertical axis, and with none its rank takes the horizontal one.
    """
    matching = state.scaled_matching(role)[:, : state.form.active]
    centrality = state.traits[role][:, 0]
    if matching.shape[1] >= 2:
        return matching[:, :2], ["Matching trait 1 (scaled)", "Matching trait 2 (scaled)"]
    if matching.shape[1]:
        return np.column_stack([matching, centrality]), ["Matching trait 1 (scaled)", "Centrality"]
    rank = np.argsort(np.argsort(centrality, kind="stable")) / max(len(centrality) - 1, 1)
    return np.column_stack([rank, centrality]), ["Quantile of centrality", "Centrality"]


def trait_layout(
    G: nx.Graph | Model, *, side: Hashable = None, **fit_options: Unpack[FitOptions]
) -> dict[Node, Array]:
    """Positions by the first two matching traits, for `pos` in `nx.draw`.

    With just one matching dimension in use, the second coordinate is centrality.

    Parameters
    ----------
    G : graph or Model
    side : optional
        One role or side. By default a node of a directed graph lies midway between its roles.
    **fit_options
        As for `fit`. Without them, a current stored fit is used.

    Returns
    -------
    dict
        From each node to two coordinates.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> nx_mc.trait_layout(nx.karate_club_graph())[0].shape
    (2,)
    """
    state = state_of(G, fit_options)
    network = state.network
    points = np.zeros((len(network.nodes), 2))
    counts = np.zeros(len(network.nodes))
    for role in chosen_roles(network, side):
        points[network.members[role]] += plane(state, role)[0]
        counts[network.members[role]] += 1
    placed = np.flatnonzero(counts)
    return dict(zip(network.labels(placed), points[placed] / counts[placed, None], strict=True))


def web_order(web: Array) -> tuple[Array, Array]:
    """Order the rows and the columns of a web so that few links cross: by reciprocal averaging."""
    weights = np.sqrt(web)
    weights = weights + 0.01 * weights.mean() + 1e-12  # which joins its components
    rows, cols = np.sqrt(weights.sum(axis=1)), np.sqrt(weights.sum(axis=0))
    left, _, right = np.linalg.svd(weights / np.outer(rows, cols), full_matrices=False)
    axis = min(1, len(right) - 1)
    return np.argsort(left[:, axis] / rows, kind="stable"), np.argsort(
        right[axis] / cols, kind="stable"
    )
