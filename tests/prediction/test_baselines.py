from math import log

import networkx as nx
import pytest
from hypothesis import given

import nx_mc
from nx_mc.prediction import applying
from tests.graphs import example, scores, small_graphs

OURS = [
    nx_mc.common_neighbor_count,
    nx_mc.jaccard_coefficient,
    nx_mc.resource_allocation_index,
    nx_mc.preferential_attachment,
    nx_mc.adamic_adar_index,
]
THEIRS = [getattr(nx, name) for name in ("jaccard_coefficient", "resource_allocation_index")]
THEIRS += [nx.preferential_attachment, nx.adamic_adar_index]


def by_definition(G, u, v):
    if G.nodes[u].get("bipartite") != G.nodes[v].get("bipartite"):
        found = [p for p in nx.all_simple_paths(G, u, v, 3) if len(p) == 4]
        product = G.degree[u] * G.degree[v]
        allocation = sum(1 / (G.degree[a] * G.degree[b]) for _, a, b, _ in found)
        adamic = sum(1 / (log(G.degree[a]) * log(G.degree[b])) for _, a, b, _ in found)
        a, b = ([frozenset(link) for link in G.edges(G[end]) if end not in link] for end in (u, v))
        jaccard = len(found) / max(len(a) + len(b) - len(found), 1)
        return len(found), jaccard, allocation, product, adamic
    if G.is_directed():
        a, b = set(G.succ[u]) - {u}, set(G.pred[v]) - {v}
        allocation = sum(1 / len(set(G.succ[w]) - {w}) for w in a & b)
        adamic = sum(1 / log(G.degree[w] - 2 * G.has_edge(w, w)) for w in a & b)
        return len(a & b), len(a & b) / max(len(a | b), 1), allocation, len(a) * len(b), adamic
    return len(nx.common_neighbors(G, u, v)), *(next(f(G, [(u, v)]))[2] for f in THEIRS)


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
    if kind != "bipartite":
        G.add_edges_from([(0, 0), (5, 5)])
    check(G)


def test_a_stored_fit_lends_its_sides():
    G = nx.path_graph(4)
    nx_mc.fit(G, top_nodes=[0, 2])
    assert list(nx_mc.common_neighbor_count(G)) == [(0, 3, 1)]


def test_a_few_pairs_do_not_read_the_whole_graph_and_are_never_stale(kind, monkeypatch):
    G = example(kind, 210)
    pairs = [(0, len(G) - 1), (len(G) - 2, 3), next(iter(G.edges)), (4, 5)]
    if kind != "bipartite":
        G.add_edges_from([(4, 4), *((node, node) for node in list(G[5])[:3])])
    forbidden = next((0, v) for v in reversed(list(G)) if not G.has_edge(0, v))
    nx_mc.fit(G, 0, forbidden=[forbidden], effort="quick")
    assert next(nx_mc.degree_product(G, [forbidden]))[2] == 0
    G.remove_edge(*[(u, v) for u, v in G.edges if u != v][-1])
    assert next(nx_mc.degree_product(G, [forbidden]))[2] > 0
    monkeypatch.delattr(applying, "read_study")
    for pair in set(pairs) - {forbidden}:
        assert [next(f(G, [pair]))[2] for f in OURS] == pytest.approx(by_definition(G, *pair))


def test_inferred_sides_warn_only_where_they_change_a_value():
    G = nx.grid_2d_graph(4, 4)
    across, one_side = [((0, 0), (2, 1))], [((0, 0), (1, 1))]
    for pairs in (None, across):
        with pytest.warns(nx_mc.InputWarning, match="kind='undirected'"):
            nx_mc.jaccard_coefficient(G, pairs)
    assert next(nx_mc.jaccard_coefficient(G, one_side))[2] == 0.5
    assert next(nx_mc.degree_product(G, across))[2] == 8
    assert next(nx_mc.jaccard_coefficient(G, across, kind="bipartite"))[2] > 0
    assert next(nx_mc.jaccard_coefficient(G, across, kind="undirected"))[2] == 0


@pytest.mark.parametrize("name", nx.link_prediction.__all__)
def test_graphs_without_nodes_or_links_give_what_networkx_gives(name):
    linkless = nx.empty_graph(3)
    nx.set_node_attributes(linkless, 0, "community")
    for G in (nx.Graph(), linkless):
        assert sorted(getattr(nx_mc, name)(G)) == sorted(getattr(nx, name)(G))
    with pytest.raises(nx.NodeNotFound):
        getattr(nx_mc, name)(nx.Graph(), [(0, 1)])


def test_lists_on_one_side_are_answered_by_rules_and_explained_by_the_model():
    G = nx.davis_southern_women_graph()
    asked = {"nodes": "Evelyn Jefferson", "among": G.graph["top"]}
    pairs = [("Evelyn Jefferson", woman) for woman in G.graph["top"][1:]]
    best = max(nx.jaccard_coefficient(G, pairs), key=lambda triple: triple[2])
    for rule in (nx.jaccard_coefficient, nx_mc.jaccard_coefficient):
        assert nx_mc.top_links(G, 1, predictor=rule, **asked) == [best]
        assert nx_mc.recommend(G, 1, predictor=rule, **asked) == {best[0]: [best[1:]]}
    with pytest.warns(nx_mc.InputWarning, match="one side"):
        nx_mc.recommend(G, 1, **asked)


def test_rules_without_a_directed_form_name_the_cure():
    G = nx.karate_club_graph()
    with pytest.raises(nx.NetworkXNotImplemented, match="kind='undirected'"):
        nx_mc.common_neighbor_centrality(G.to_directed())
    expected = list(nx.common_neighbor_centrality(G, [(0, 9)]))
    for other in (G.to_directed(), nx.MultiGraph(G)):
        assert (
            list(nx_mc.common_neighbor_centrality(other, [(0, 9)], kind="undirected")) == expected
        )
    with pytest.raises(nx.NetworkXAlgorithmError, match="community="):
        nx_mc.within_inter_cluster(G)
