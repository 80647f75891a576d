"""The order in which a fit takes the nodes. Lowered thresholds stand in for large graphs."""

import networkx as nx
import numpy as np
import pytest
from stability import shuffled

import nx_mc
from nx_mc.inference import numbering
from nx_mc.network.arcs import GraphReader
from nx_mc.network.reading import Structure, read_network
from nx_mc.support import runtime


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


@pytest.mark.usefixtures("brief_fits")
def test_working_by_runs_of_rows_changes_nothing(G, monkeypatch):
    whole = nx_mc.fit(G, sampled=True).probability_matrix()
    monkeypatch.setattr(runtime, "_ROWS", 4)
    np.testing.assert_array_equal(nx_mc.fit(G, sampled=True, n_jobs=2).probability_matrix(), whole)


def test_neither_seed_nor_order_changes_a_small_fit(kind):
    G = nx_mc.matching_centrality_graph(90, 3, kind=kind, mean_degree=8)
    first = nx_mc.fit(G, store=False)
    traits = dict(zip(first.sources.nodes, first.sources.matching, strict=True))
    for seed in (1, 2):
        other = nx_mc.fit(shuffled(G, seed), seed=seed)
        assert other.dim == first.dim > 0
        expected = [traits[node] for node in other.sources.nodes]
        np.testing.assert_allclose(other.sources.matching, expected, atol=0.1)
        best = [{frozenset(link[:2]) for link in m.top_links(10)} for m in (first, other)]
        assert len(best[0] & best[1]) >= 9


def test_nodes_with_the_same_partners_get_the_same_traits(karate):
    model = nx_mc.fit(karate)
    assert np.ptp(model.scores([(twin, 0) for twin in (14, 15, 18, 20, 22)])) < 1e-9
