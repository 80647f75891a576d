"""Graphs and helpers that several test files use."""

import copy
from functools import cache

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import nx_mc

KINDS = ["undirected", "directed", "bipartite"]
ODD_LABELS = [1, "a", (2, 3), frozenset({4}), "Zoë", 2.5, ("x", ("y",)), "one"]


@cache
def _example(kind, n):
    return nx_mc.matching_centrality_graph(n * (1 + (kind == "bipartite")), 1, kind=kind, lambdas=2)


def example(kind, n=30):
    """With the attributes `size` and `niche`: the planted centrality and matching trait."""
    G = _example(kind, n).copy()
    role = "out_" if kind == "directed" else ""
    for data in G.nodes.values():
        data.update(size=data[f"true_{role}centrality"], niche=data[f"true_{role}matching_1"])
    return G


def oddly_labelled(G):
    return nx.relabel_nodes(G, dict(zip(G, ODD_LABELS, strict=False)))


def snapshot(G):
    return copy.deepcopy((G.graph, list(G.nodes(data=True)), list(G.edges(data=True))))


def scores(triples):
    return np.array([score for _, _, score in triples])


def candidates(G):
    """Every possible non-link, by brute force."""
    side = dict(G.nodes(data="bipartite"))
    if G.is_directed():
        pairs = [(u, v) for u in G for v in G if u != v]
    elif None in side.values():
        nodes = list(G)
        pairs = [(u, v) for k, u in enumerate(nodes) for v in nodes[k + 1 :]]
    else:
        pairs = [(u, v) for u in G for v in G if side[u] == 0 and side[v] == 1]
    return [pair for pair in pairs if not G.has_edge(*pair)]


def formula(model, v, f):
    """The model's formula, for rows of a centrality and then matching traits."""
    gap = np.square(v[:, None, 1:] - f[None, :, 1:]) @ model.lambdas
    logit = model.deltas[0] * v[:, :1] + model.deltas[1] * f[:, 0] + model.intercept - gap
    return (1 + np.tanh(logit / 2)) / 2


def assert_constrained(model):
    for traits in (model.sources, model.targets):
        n = len(traits.nodes)
        np.testing.assert_allclose(traits.matching.sum(axis=0), 0, atol=1e-8)
        np.testing.assert_allclose(
            traits.matching.T @ traits.matching, n * np.eye(model.dim), atol=1e-8
        )
        assert abs(traits.centrality.sum()) < 1e-8
        assert n == 1 or abs(np.linalg.norm(traits.centrality) - n**0.5) < 1e-8
    assert min(*model.deltas, *model.lambdas) >= 0
    assert list(model.lambdas) == sorted(model.lambdas, reverse=True)


@st.composite
def small_graphs(draw):
    """A graph of any kind with at least one link."""
    kind, n = draw(st.sampled_from(KINDS)), draw(st.integers(2, 8))
    G = nx.empty_graph(n, nx.DiGraph if kind == "directed" else nx.Graph)
    if kind == "bipartite":
        top = draw(st.integers(1, n - 1))
        nx.set_node_attributes(G, {node: int(node >= top) for node in G}, "bipartite")
    else:
        G.graph["model_kind"] = kind
    G.add_edges_from(draw(st.lists(st.sampled_from(candidates(G)), min_size=1, max_size=25)))
    return G


def rounded(G):
    """As a tool that keeps 15 digits, and writes every number as a float, would leave it."""
    G = G.copy()
    for data in (G.graph, *G.nodes.values()):
        data.update({k: float(f"{v:.15g}") for k, v in data.items() if type(v) in (int, float)})
    return G


def unfitted(G):
    """A copy that never held a fit."""
    G = G.copy()
    for data in (G.graph, *G.nodes.values()):
        for key in [key for key in data if key.startswith("mc_")]:
            del data[key]
    return G
