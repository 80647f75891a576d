import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.network.arcs import GraphReader
from nx_mc.network.structure import Structure, read_network
from tests.graphs import example


def davis():
    labelled = nx.davis_southern_women_graph()
    return nx.Graph(labelled.edges), set(labelled.graph["top"])


def top_of(G, **options):
    network = read_network(GraphReader(G), Structure(**options))
    assert network.kind == "bipartite"
    return set(network.labels(network.members[0]))


def test_kind_is_picked(G, kind):
    assert nx_mc.fit(G).kind == kind


@pytest.mark.parametrize(
    "labels", [(0, 1), ("0", "1"), (False, True), ("plant", "pollinator"), (np.int64(1), 2.0)]
)
def test_the_users_sides_are_used_in_a_disconnected_graph(labels):
    G = nx.Graph([("a", "x"), ("y", "b")])
    G.add_node("c")
    nx.set_node_attributes(G, {node: labels[node in "xy"] for node in G}, "bipartite")
    assert top_of(G) == set("abc")


def test_side_zero_is_on_top_wherever_it_comes():
    G = nx.path_graph(3)
    nx.set_node_attributes(G, {0: "1", 1: 0, 2: True}, "bipartite")
    assert top_of(G) == {1}


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"a": 0, "b": 1}, "Node 'c' has no"),
        ({"a": 0, "b": 1, "c": 2}, r"2 \(node 'c'\)"),
        ({"a": 0, "b": 1, "c": 1}, r"\('b', 'c'\) lies inside"),
    ],
)
@pytest.mark.parametrize(
    "call", [nx_mc.fit, nx_mc.jaccard_coefficient, nx_mc.split_edges, nx_mc.top_links]
)
def test_bad_sides_are_named(labels, message, call):
    G = nx.path_graph("abc")
    nx.set_node_attributes(G, labels, "bipartite")
    with pytest.raises(nx.NetworkXError, match=message):
        call(G)


def test_an_unlabelled_edge_list_is_bipartite_if_unambiguous():
    G, women = davis()
    assert top_of(G) == women
    assert read_network(GraphReader(G), Structure(kind="undirected")).kind == "undirected"


def test_sides_of_a_disconnected_graph_are_never_guessed():
    G, women = davis()
    G.add_edge("another woman", "another event")
    with pytest.warns(nx_mc.InputWarning, match="top_nodes") as caught:
        assert nx_mc.fit(G).kind == "undirected"
    assert caught[0].filename == __file__
    with pytest.raises(nx_mc.InputError, match="top_nodes"):
        read_network(GraphReader(G), Structure(kind="bipartite"))
    women.add("another woman")
    assert top_of(G, top_nodes=iter(women)) == women


@pytest.mark.parametrize("tree", [nx.path_graph(9), nx.balanced_tree(3, 3), nx.cycle_graph(8)])
def test_trees_and_rings_stay_undirected(tree):
    assert read_network(GraphReader(tree)).kind == "undirected"


def test_labelled_digraphs():
    G = nx.DiGraph([("x", "a"), ("y", "a"), ("y", "b")])
    nx.set_node_attributes(G, {node: int(node in "xy") for node in G}, "bipartite")
    assert top_of(G) == set("xy")
    G.add_edge("b", "x")
    model = nx_mc.fit(G)
    assert model.kind == "directed"
    assert model.probability("x", "y") == 0 < model.probability("a", "y")


def test_weights_parallel_edges_and_loops_change_nothing(karate):
    plain = nx.Graph()
    plain.add_nodes_from(karate)
    plain.add_edges_from(karate.edges)
    multi = nx.MultiGraph(karate)
    multi.add_edges_from([(0, 1), (1, 0)])
    for predictor in (nx_mc.jaccard_coefficient, nx_mc.degree_product):
        assert list(predictor(multi)) == list(predictor(plain))
    multi.add_edge(5, 5)  # which the rules count, as NetworkX does
    assert list(nx_mc.matching_centrality(multi)) == list(nx_mc.matching_centrality(plain))


@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiGraph])
def test_weight_zero_is_a_link_with_a_warning(cls):
    G = cls([(0, 1, {"weight": 0.0}), (1, 2, {"weight": 3})])
    with pytest.warns(nx_mc.InputWarning, match="weight 0"):
        assert list(nx_mc.degree_product(G)) == [(0, 2, 1)]


def test_self_loops_of_directed_graphs():
    G = example("directed")
    assert nx_mc.fit(G).probability(0, 0) == 0
    assert nx_mc.fit(G, self_loops=True).probability(0, 0) > 0
    G.add_edge(1, 1)
    assert nx_mc.fit(G).probability(0, 0) > 0
    assert nx_mc.fit(G, self_loops=False).probability(1, 1) == 0


def test_groups_and_forbidden_pairs_cannot_link():
    G = nx.complete_multipartite_graph(4, 4, 4)
    G.remove_edges_from([(u, v) for u in range(4) for v in range(8, 12)] + [(3, 4), (3, 5)])
    nx.set_node_attributes(G, {node: "abc"[node // 4] for node in G}, "guild")
    model = nx_mc.fit(G, groups="guild", forbidden=[("c", "a"), (4, 3)])
    assert model.probability(0, 1) == model.probability(0, 8) == model.probability(3, 4) == 0
    assert [pair[:2] for pair in nx_mc.matching_centrality(G)] == [(3, 5)]
    assert model.probability(3, 5) > 0.5


def test_unknown_pairs_are_not_zeros():
    G = nx.complete_graph(12)
    unexamined = [(0, k) for k in range(1, 10)]
    G.remove_edges_from(unexamined)
    assert nx_mc.fit(G).probability(0, 1) < 0.6 < nx_mc.fit(G, unknown=unexamined).probability(0, 1)


def test_a_link_listed_as_unknown_is_left_out(karate):
    with pytest.warns(nx_mc.InputWarning, match=r"\(0, 1\)"):
        listed = nx_mc.fit(karate, unknown=[(1, 0)])
    karate.remove_edge(0, 1)
    assert listed.probability(0, 1) == nx_mc.fit(karate, unknown=[(0, 1)]).probability(0, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"forbidden": [(1, 0)]}, r"\(0, 1\) is in the graph"),
        ({"groups": "club"}, "is in the graph"),
        ({"groups": "Club"}, "Did you mean 'club'"),
        ({"unknown": (0, 9)}, "bare pair"),
        ({"unknown": [(0, 99)]}, "99"),
        ({"kind": "tripartite"}, "kind must be"),
        ({"kind": "bipartite"}, "odd cycle"),
        ({"top_nodes": [0], "kind": "undirected"}, "top_nodes"),
        ({"self_loops": True}, "directed"),
    ],
)
def test_contradictions_are_named(karate, options, message):
    with pytest.raises(nx.NetworkXException, match=message):
        nx_mc.fit(karate, **options)


@pytest.mark.parametrize("limit", [50, 200, 10**6])
def test_non_links_are_true_ones_and_weigh_up_to_all(karate, limit):
    i, j, weight = read_network(GraphReader(karate)).pairs.non_links(
        limit, np.random.default_rng(0)
    )
    assert set(zip(i, j, strict=True)) <= {tuple(sorted(pair)) for pair in nx.non_edges(karate)}
    assert len(i) * weight == pytest.approx(483, rel=0.15 if limit < 483 else 0)
