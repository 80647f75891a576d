import networkx as nx
import pytest
from hypothesis import given

import nx_mc
from nx_mc.prediction import baselines
from tests.graphs import example, scores, small_graphs

OURS = [
    nx_mc.common_neighbor_count,
    nx_mc.jaccard_coefficient,
    nx_mc.resource_allocation_index,
    nx_mc.preferential_attachment,
]


def by_definition(G, u, v):
    if "bipartite" in G.nodes[u]:
        if G.nodes[u]["bipartite"] == G.nodes[v]["bipartite"]:
            return 0, 0, 0, 0
        found = [p for p in nx.all_simple_paths(G, u, v, 3) if len(p) == 4]
        product = G.degree[u] * G.degree[v]
        allocation = sum(1 / (G.degree[a] * G.degree[b]) for _, a, b, _ in found)
        a, b = ([frozenset(link) for link in G.edges(G[end]) if end not in link] for end in (u, v))
        return len(found), len(found) / max(len(a) + len(b) - len(found), 1), allocation, product
    if G.is_directed():
        a, b = set(G.succ[u]) - {u}, set(G.pred[v]) - {v}
        allocation = sum(1 / len(set(G.succ[w]) - {w}) for w in a & b)
        return len(a & b), len(a & b) / max(len(a | b), 1), allocation, len(a) * len(b)
    peers = nx.jaccard_coefficient, nx.resource_allocation_index, nx.preferential_attachment
    return len(nx.common_neighbors(G, u, v)), *(next(f(G, [(u, v)]))[2] for f in peers)


def check(G):
    pairs = [(u, v) for u in G for v in G if u != v]
    expected = zip(*(by_definition(G, *pair) for pair in pairs), strict=True)
    for predictor, values in zip(OURS, expected, strict=True):
        assert list(scores(predictor(G, pairs))) == pytest.approx(values)


@given(small_graphs())
def test_against_networkx_and_brute_force(G):
    check(G)


def test_with_self_loops(kind):
    G = example(kind, 12)
    if kind == "directed":
        G.add_edges_from([(0, 0), (5, 5)])
    check(G)


def test_a_stored_fit_lends_its_sides():
    G = nx.path_graph(4)
    nx_mc.fit(G, top_nodes=[0, 2])
    assert list(nx_mc.common_neighbor_count(G)) == [(0, 3, 1)]


def test_a_few_pairs_do_not_read_the_whole_graph_and_are_never_stale(kind, monkeypatch):
    G = example(kind, 210)
    pairs = [(0, len(G) - 1), (len(G) - 2, 3), next(iter(G.edges)), (4, 5)]
    forbidden = next((0, v) for v in reversed(list(G)) if not G.has_edge(0, v))
    nx_mc.fit(G, 0, forbidden=[forbidden], effort="quick")
    assert next(nx_mc.degree_product(G, [forbidden]))[2] == 0
    G.remove_edge(*list(G.edges)[-1])
    assert next(nx_mc.degree_product(G, [forbidden]))[2] > 0
    monkeypatch.delattr(baselines, "read_study")
    for pair in set(pairs) - {forbidden}:
        assert [next(f(G, [pair]))[2] for f in OURS] == pytest.approx(by_definition(G, *pair))
