"""Distances between nodes in trait space, and Ward's clustering of them."""

from typing import Any

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from nx_mc.attributes.sides import chosen_roles
from nx_mc.model.model import Model, require_model
from nx_mc.model.state import State
from nx_mc.support.arguments import Array, Node, whole_number
from nx_mc.support.errors import InputError, refuse_above

MOST_NODES = 15_000  # 900 MB of distances
_TIE = (
    1e-3  # centralities this close, relative to their range, differ only by the optimiser's error
)


def check_size(nodes: int) -> None:
    instead = "Run sklearn.cluster.KMeans on model.sources.matching * model.lambdas ** 0.5."
    refuse_above(MOST_NODES, nodes, "nodes", "Clustering by trait distance", instead)


def trait_space(state: State, side: Any) -> tuple[list[Node], Array, Array]:
    """The nodes that `side` names, their scaled matching traits and their scaled centralities."""
    network = state.network
    roles = chosen_roles(network, side)
    positions = [state.scaled_matching(role) for role in roles]
    heights = [state.form.deltas[role] * state.traits[role][:, 0] for role in roles]
    if network.kind != "bipartite":
        return list(network.nodes), np.hstack(positions), np.mean(heights, axis=0)
    nodes = network.labels(np.concatenate([network.members[role] for role in roles]))
    return nodes, np.vstack(positions), np.concatenate(heights)


def trait_distance(model: Model, *, weighted: bool = True, side: Any = None) -> Array:
    """Distances between nodes in matching space, in SciPy's condensed form.

    The distance is sqrt(sum_k lambda_k (v_ik - v_jk)^2).

    Parameters
    ----------
    model : Model
    weighted : bool
        Whether to divide it, as the paper does, by how far the two nodes' scaled centralities
        together lie above the lowest. That is 0 for two nodes tied at the bottom, so it is taken as
        at least the gap to the next level.
    side : optional
        "out" or "in"; 0, 1 or your own label. By default a directed model joins each node's two
        positions and averages its centralities.

    Returns
    -------
    array
        Nodes are in the order of `model.sources.nodes`; in a bipartite model, `model.targets.nodes`
        follow.

    Raises
    ------
    TooLargeError
        Above 15,000 nodes.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> nx_mc.trait_distance(nx_mc.fit(nx.karate_club_graph())).shape
    (561,)
    """
    nodes, positions, heights = trait_space(require_model(model), side)
    check_size(len(nodes))
    if not model.dim:
        return np.zeros(len(nodes) * (len(nodes) - 1) // 2)
    distances = pdist(positions)
    heights = heights - heights.min()
    above = heights[heights > _TIE * max(heights.max(), 1)]
    if weighted and len(above):
        least = above.min()
        start = 0
        for row, height in enumerate(heights):
            others = heights[row + 1 :]
            distances[start : start + len(others)] /= np.maximum(height + others, least)
            start += len(others)
    return distances


def linkage(model: Model, *, weighted: bool = True, side: Any = None) -> Array:
    """Ward's hierarchical clustering of `trait_distance`, as a SciPy linkage matrix.

    Parameters
    ----------
    model : Model
    weighted, side
        As for `trait_distance`.

    Returns
    -------
    array

    Raises
    ------
    InputError
        If the model has no matching dimension to cluster by.
    """
    distances = trait_distance(model, weighted=weighted, side=side)
    if not model.dim or not len(distances):
        raise InputError("The model has no matching dimension to cluster by. Fit it with dim=2.")
    return hierarchy.linkage(distances, method="ward")


def clusters(model: Model, k: int, *, weighted: bool = True, side: Any = None) -> list[set[Node]]:
    """Cut `linkage` into exactly `k` sets of nodes, the largest first.

    Parameters
    ----------
    model : Model
    k : int
    weighted, side
        As for `trait_distance`.

    Returns
    -------
    list of sets

    Raises
    ------
    InputError
        If there are fewer than `k` nodes, or no matching dimension.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> model = nx_mc.fit(nx.barbell_graph(5, 0), dim=1)
    >>> sorted(map(sorted, nx_mc.clusters(model, 2, weighted=False)))
    [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]
    """
    nodes = trait_space(require_model(model), side)[0]
    if whole_number(k, "k", 1) > len(nodes):
        raise InputError(f"k={k} is more than the {len(nodes)} nodes. Ask for fewer clusters.")
    if k == 1:
        return [set(nodes)]
    found = {number: {node} for number, node in enumerate(nodes)}
    merges = linkage(model, weighted=weighted, side=side)[: len(nodes) - k, :2].astype(int)
    for number, pair in enumerate(merges.tolist(), len(nodes)):
        small, large = sorted(map(found.pop, pair), key=len)
        large |= small
        found[number] = large
    return sorted(found.values(), key=len, reverse=True)
