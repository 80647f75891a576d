"""Metrics of a whole network. Those for two sides agree with R's bipartite."""

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.csgraph import dijkstra
from scipy.special import entr, gammaln

from nx_mc.support.arguments import Array

Metric = Callable[[nx.Graph], Any]
_PATH_SOURCES = 300  # path lengths are measured from at most this many nodes


def _web(G: nx.Graph, top: set[Any], weight: Any = None) -> Array:
    """Give the matrix of the nodes that have links, with the `top` ones as its rows."""
    linked = [node for node, degree in G.degree if degree]
    rows, cols = ([node for node in linked if (node in top) == is_top] for is_top in (True, False))
    place = {node: k for side in (rows, cols) for k, node in enumerate(side)}
    web = np.zeros((len(rows), len(cols)))
    for u, v, data in G.edges(data=True):
        row, col = (u, v) if u in top else (v, u)
        web[place[row], place[col]] = data.get(weight, 1)
    return web


def connectance(top: set[Any], G: nx.Graph) -> float:
    """Give the share of the pairs across the two sides that are linked."""
    return float(G.number_of_edges() / (len(top) * (len(G) - len(top))))


def nodf(top: set[Any], G: nx.Graph) -> float:
    """Give the nestedness of Almeida-Neto et al. (2008), from 0 to 100.

    It is the mean share of a node's partners that a node with more partners has too.
    """
    web = 1.0 * (_web(G, top) > 0)
    total = 0.0
    couples = 0
    for side in (web, web.T):
        degree = side.sum(axis=1)
        total += np.sum((side @ side.T / degree) * (degree[:, None] > degree))
        couples += len(side) * (len(side) - 1) // 2
    return float(100 * total / couples) if couples else np.nan


def robustness(top: set[Any], G: nx.Graph) -> float:
    """Give the area under the share of bottom nodes that survive, as top ones go at random.

    A node dies with its last partner. The mean over all orders of loss is worked out exactly. As
    in R, the area is that under a spline from the first loss on, so it is low on tiny webs.
    """
    web = _web(G, top) > 0
    size = len(web)
    degree = web.sum(axis=0)[:, None]
    lost = np.arange(size + 1)
    spare = np.maximum(lost - degree, 0)
    log_all_lost = (
        gammaln(lost + 1) - gammaln(spare + 1) + gammaln(size - degree + 1) - gammaln(size + 1)
    )
    surviving = 1 - (np.exp(log_all_lost) * (lost >= degree)).mean(axis=0)
    if size < 2:
        return 0.0
    return float(CubicSpline(lost[1:] / size, surviving[1:]).integrate(1 / size, 1))


def _entropy(web: Array) -> float:
    return float(entr(web / web.sum()).sum())


def _most_even(rows: Array, cols: Array) -> Array:
    """Round the counts that independence expects, keeping the sums; empty cells go first."""
    expected = np.outer(rows, cols) / rows.sum()
    web = np.floor(expected)
    row_room, col_room = (rows - web.sum(axis=1)).tolist(), (cols - web.sum(axis=0)).tolist()
    while any(row_room):
        is_open = np.outer(np.array(row_room) > 0, np.array(col_room) > 0)
        i, j = np.nonzero(is_open & (web == web[is_open].min()))
        for place in np.argsort((web - expected)[i, j], kind="stable").tolist():
            if row_room[i[place]] and col_room[j[place]]:
                web[i[place], j[place]] += 1
                row_room[i[place]] -= 1
                col_room[j[place]] -= 1
    return web


def _least_even(rows: Array, cols: Array) -> Array:
    """Match the largest sums that are left, until none is."""
    rows, cols = rows.copy(), cols.copy()
    cells = []
    while rows.max() > 0:
        i, j = rows.argmax(), cols.argmax()
        cells.append(min(rows[i], cols[j]))
        rows[i] -= cells[-1]
        cols[j] -= cells[-1]
    return np.array(cells)


def h2(top: set[Any], weight: Any, G: nx.Graph) -> float:
    """Give the specialisation H2' of Blüthgen et al. (2006), from 0 to 1.

    It places the entropy of the counts between the most and the least that their sums allow.
    """
    web = _web(G, top, weight)
    rows, cols = web.sum(axis=1), web.sum(axis=0)
    entropy = _entropy(web)
    most = max(_entropy(_most_even(rows, cols)), entropy)
    least = min(_entropy(_least_even(rows, cols)), entropy)
    return (most - entropy) / (most - least) if most > least + 1e-12 else np.nan


def modularity(G: nx.Graph) -> float:
    """Give Newman's modularity of the communities that Louvain's method finds, without weights."""
    communities = nx.community.louvain_communities(G, weight=None, seed=0)
    return float(nx.community.modularity(G, communities, weight=None))


def clustering(G: nx.Graph) -> float:
    """Give the share of two-step paths that close into triangles, without directions."""
    return float(nx.transitivity(G.to_undirected(as_view=True)))


def path_length(G: nx.Graph) -> float:
    """Give the mean number of links between the nodes that some path joins."""
    links = sparse.csr_matrix(nx.to_scipy_sparse_array(G, weight=None))
    links.indices, links.indptr = links.indices.astype(np.int32), links.indptr.astype(np.int32)
    sources = np.random.default_rng(0).permutation(len(G))[:_PATH_SOURCES]
    hops = dijkstra(links, indices=sources, unweighted=True)
    return float(hops[np.isfinite(hops) & (hops > 0)].mean())


def assortativity(G: nx.Graph) -> float:
    """Give the correlation of the degrees at the two ends of a link; NaN if they do not vary."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return float(nx.degree_assortativity_coefficient(G))
