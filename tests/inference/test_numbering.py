"""The order in which a fit takes the nodes. Lowered thresholds stand in for large graphs."""

import networkx as nx
import numpy as np
import pytest
from stability import shuffled

import nx_mc
from nx_mc.inference import numbering
from nx_mc.network.arcs import GraphReader
from nx_mc.network.structure import Structure, read_network
from tests.graphs import candidates


@pytest.mark.parametrize("canonical", [False, True])
def test_renumbering_keeps_every_cell(G, canonical, monkeypatch):
    monkeypatch.setattr(numbering, "CACHED_POINTS", 0)
    colours = nx.greedy_color(G.to_undirected())
    nx.set_node_attributes(G, {node: f"colour {k}" for node, k in colours.items()}, "group")
    absent = [(u, v) for u, v, _ in nx_mc.degree_product(G)]
    old = read_network(
        GraphReader(G), Structure(groups="group", forbidden=absent[::7], unknown=absent[1::7])
    ).pairs
    order = numbering.Renumbered.of(old, {}, canonical, np.random.default_rng(0))
    new, back = order.pairs, order.back
    rows, cols = old.shape
    i, j = back[:rows, None], back[-cols:] - (0 if old.symmetric else rows)
    assert (i[:, 0] != np.arange(rows)).any()
    for question in ("linked", "possible", "counted"):
        expected = getattr(old, question)(*np.ogrid[:rows, :cols])
        np.testing.assert_array_equal(getattr(new, question)(i, j), expected)


def test_linked_nodes_get_close_numbers(monkeypatch):
    monkeypatch.setattr(numbering, "CACHED_POINTS", 0)
    old = read_network(GraphReader(nx.random_geometric_graph(2000, 0.05, seed=0))).pairs
    new = numbering.Renumbered.of(old, {}, False, np.random.default_rng(0)).pairs
    before, after = (np.median(np.abs(np.subtract(*pairs.links))) for pairs in (old, new))
    assert after < before / 10


def test_traits_come_back_to_their_own_nodes(kind, monkeypatch):
    G = nx_mc.matching_centrality_graph(200, 2, kind=kind, mean_degree=20, seed=0)
    plain = nx_mc.fit(G, 2).probability_matrix()
    monkeypatch.setattr(numbering, "CACHED_POINTS", 0)
    renumbered = nx_mc.fit(G, 2, sampled=True).probability_matrix()
    assert np.corrcoef(plain.ravel(), renumbered.ravel())[0, 1] > 0.98


def test_the_order_changes_nothing_and_the_seed_little(kind):
    G = nx_mc.matching_centrality_graph(90, 2, kind=kind, mean_degree=12)
    first, pairs = nx_mc.fit(G, store=False), candidates(G)
    np.testing.assert_allclose(nx_mc.fit(shuffled(G, 1)).scores(pairs), first.scores(pairs), 1e-4)
    assert np.corrcoef(nx_mc.fit(G, seed=1).scores(pairs), first.scores(pairs))[0, 1] > 0.99


def test_nodes_with_the_same_partners_get_the_same_traits(karate):
    model = nx_mc.fit(karate)
    assert np.ptp(model.scores([(twin, 0) for twin in (14, 15, 18, 20, 22)])) < 1e-9
