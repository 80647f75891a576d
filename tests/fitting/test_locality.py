"""What only very large graphs go through, brought down to small ones by lowering the thresholds."""

import networkx as nx
import numpy as np

import nx_mc
from nx_mc.fitting import locality
from nx_mc.network.reading import Structure, read_network
from nx_mc.support import runtime


def test_renumbering_keeps_every_cell(G, monkeypatch):
    monkeypatch.setattr(locality, "CACHED_POINTS", 0)
    colours = nx.greedy_color(G.to_undirected())
    nx.set_node_attributes(G, {node: f"colour {k}" for node, k in colours.items()}, "group")
    absent = [(u, v) for u, v, _ in nx_mc.degree_product(G)]
    old = read_network(
        G, Structure(groups="group", forbidden=absent[::7], unknown=absent[1::7])
    ).pairs
    new, back = locality.localised(old, np.random.default_rng(0))
    rows, cols = old.shape
    i, j = back[:rows, None], back[-cols:] - (0 if old.symmetric else rows)
    assert (i[:, 0] != np.arange(rows)).any()
    for question in ("linked", "possible", "counted"):
        expected = getattr(old, question)(*np.ogrid[:rows, :cols])
        np.testing.assert_array_equal(getattr(new, question)(i, j), expected)


def test_linked_nodes_get_close_numbers(monkeypatch):
    monkeypatch.setattr(locality, "CACHED_POINTS", 0)
    old = read_network(nx.random_geometric_graph(2000, 0.05, seed=0)).pairs
    new = locality.localised(old, np.random.default_rng(0))[0]
    before, after = (np.median(np.abs(np.subtract(*pairs.links))) for pairs in (old, new))
    assert after < before / 10


def test_traits_come_back_to_their_own_nodes(kind, monkeypatch):
    G = nx_mc.matching_centrality_graph(200, 2, kind=kind, mean_degree=20, seed=0)
    plain = nx_mc.fit(G, 2).probability_matrix()
    monkeypatch.setattr(locality, "CACHED_POINTS", 0)
    renumbered = nx_mc.fit(G, 2).probability_matrix()
    assert np.corrcoef(plain.ravel(), renumbered.ravel())[0, 1] > 0.99


def test_working_by_runs_of_rows_changes_nothing(G, monkeypatch):
    whole = nx_mc.fit(G, sampled=True).probability_matrix()
    monkeypatch.setattr(runtime, "_ROWS", 4)
    np.testing.assert_array_equal(nx_mc.fit(G, sampled=True, n_jobs=2).probability_matrix(), whole)
