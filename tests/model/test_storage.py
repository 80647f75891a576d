import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.inference.estimator import Estimator
from tests.graphs import KINDS, candidates, oddly_labelled, snapshot

pytestmark = pytest.mark.usefixtures("brief_fits")

FORMATS = {
    "graphml": lambda G: nx.parse_graphml("\n".join(nx.generate_graphml(G))),
    "gml": lambda G: nx.parse_gml(nx.generate_gml(G)),
    "json": lambda G: nx.node_link_graph(
        json.loads(json.dumps(nx.node_link_data(G, edges="edges"))), edges="edges"
    ),
}


@pytest.mark.parametrize("options", [{"dim": 2}, {"dim": 0}, {"dim": 0, "method": "ml"}])
@pytest.mark.parametrize("through", FORMATS.values(), ids=FORMATS)
def test_round_trip(G, through, options):
    nx.set_node_attributes(G, {node: node for node in G}, "own")
    model = nx_mc.fit(
        G, groups="own", forbidden=candidates(G)[:1], unknown=candidates(G)[1:3], **options
    )
    assert all(type(v) is float for d in G.nodes.values() for k, v in d.items() if k[:3] == "mc_")
    back = nx_mc.Model.from_graph(through(G))
    np.testing.assert_allclose(
        back.probability_matrix(), model.probability_matrix(), atol=1e-9, rtol=0
    )
    assert back.summary() == model.summary()


@pytest.mark.parametrize("name", [*KINDS, "ml"])
def test_format_1_still_opens(name):
    """The files hold simulated graphs, and each link's probability when it was saved."""
    G = nx.read_gml(Path(__file__).with_name("format_1") / f"{name}.gml")
    model = nx_mc.Model.from_graph(G)
    for u, v, saved in G.edges(data="probability"):
        assert model.probability(u, v) == pytest.approx(saved, abs=1e-9)


def test_a_fit_is_reused_whatever_the_labels_and_order(G, monkeypatch):
    G = oddly_labelled(G)
    model = nx_mc.fit(G, 2, seed=5)
    shuffled = type(G)(**G.graph)
    shuffled.add_nodes_from(list(G.nodes(data=True))[::-1])
    shuffled.add_edges_from(G.edges)
    monkeypatch.delattr(Estimator, "fit")
    triples = list(nx_mc.matching_centrality(shuffled))
    assert [t[:2] for t in triples] == candidates(shuffled)
    assert all(p == pytest.approx(model.probability(u, v), abs=1e-12) for u, v, p in triples)


@pytest.mark.parametrize(
    "change",
    [
        lambda G: G.remove_edge(0, 1),
        lambda G: G.add_edge(0, 9),
        lambda G: nx.double_edge_swap(G, seed=0),
        lambda G: G.remove_node(11),
        lambda G: G.add_edge(0, "new"),
        lambda G: G.add_node("twin", **G.nodes[0]),
    ],
)
@pytest.mark.filterwarnings("ignore:The graph has changed since its stored fit")
def test_a_stale_fit_is_not_used(karate, change):
    fitted = karate.copy()
    nx_mc.fit(fitted, 3)
    fitted = fitted.copy()
    change(fitted)
    clean = nx.Graph()
    clean.add_nodes_from(fitted)
    clean.add_edges_from(fitted.edges)
    assert list(nx_mc.matching_centrality(fitted)) == list(nx_mc.matching_centrality(clean))


@pytest.mark.filterwarnings("ignore:The graph has changed since its stored fit")
def test_sides_labelled_after_the_fit_are_used():
    G = nx.path_graph(6)
    nx_mc.fit(G)
    nx.set_node_attributes(G, {node: node % 2 for node in G}, "bipartite")
    assert len(list(nx_mc.matching_centrality(G))) == 4
    nx_mc.fit(G, kind="undirected")
    assert len(list(nx_mc.matching_centrality(G))) == 10


def test_a_stale_fit_does_not_open_or_score(karate):
    model = nx_mc.fit(karate)
    karate.remove_edge(0, 1)
    with pytest.raises(nx_mc.StoredFitError, match="links have changed"):
        nx_mc.Model.from_graph(karate)
    with pytest.raises(nx_mc.InputError, match="already seen"):
        nx_mc.matching_centrality(karate, model=model)


def test_a_refit_replaces_only_its_own_keys(G):
    G.nodes[0]["mc_note"] = G.graph["mc_author"] = "mine"
    once = G.copy()
    for graph in (G, once):
        nx_mc.fit(graph, 2, prefix="mc_other")
    nx_mc.fit(G, 3)
    for graph in (G, once):
        nx_mc.fit(graph, 1)
    assert snapshot(G) == snapshot(once)
    assert G.nodes[0]["mc_note"] == G.graph["mc_author"] == "mine"
    assert nx_mc.Model.from_graph(G, prefix="mc_other").dim == 2


def test_the_users_own_attribute_is_not_overwritten(karate):
    karate.nodes[3]["mc_centrality"] = "mine"
    with pytest.raises(nx_mc.InputError, match=r"mc_centrality.*prefix="):
        nx_mc.fit(karate)
    assert karate.nodes[3]["mc_centrality"] == "mine"


@pytest.mark.parametrize("view", [lambda G: G.subgraph(range(20)), nx.freeze])
def test_views_and_frozen_graphs_are_not_written_to(karate, view):
    before = snapshot(karate)
    with pytest.warns(nx_mc.InputWarning, match="not stored"):
        assert nx_mc.fit(view(karate)).auc > 0.8
    assert snapshot(karate) == before


def test_an_interrupted_write_is_undone(karate):
    class Interrupting(dict):
        def update(self, values):
            if isinstance(values, zip):
                raise KeyboardInterrupt
            super().update(values)

    nx_mc.fit(karate, 2)
    karate._node[20] = Interrupting(karate._node[20])
    before = snapshot(karate)
    with pytest.raises(KeyboardInterrupt):
        nx_mc.fit(karate, 1)
    assert snapshot(karate) == before


@pytest.mark.parametrize("edit", ["delete", "nudge", "text"])
def test_every_stored_value_is_guarded(G, edit):
    nx_mc.fit(G, 1, unknown=candidates(G)[:1])
    for holder in (G.graph, G.nodes[7]):
        for key in [key for key in holder if key.startswith("mc_")]:
            value = holder.pop(key)
            if edit != "delete":
                holder[key] = (
                    "x" if edit == "text" else value + (" " if isinstance(value, str) else 1)
                )
            with pytest.raises(nx_mc.StoredFitError):
                nx_mc.Model.from_graph(G)
            holder[key] = value
    G.nodes[7].update(
        {key: 0.5 for key in G.nodes[7] if key.startswith("mc_") and "matching" in key}
    )
    with pytest.raises(nx_mc.StoredFitError, match="edited"):
        nx_mc.matching_centrality(G)


def test_a_newer_format_and_no_fit(karate):
    with pytest.raises(nx_mc.StoredFitError, match="no fit"):
        nx_mc.Model.from_graph(karate)
    nx_mc.fit(karate, store=False).annotate(karate)
    karate.graph["mc_format"] = 4
    with pytest.raises(nx_mc.StoredFitError, match=r"newer.*Upgrade"):
        nx_mc.top_links(karate)


def test_the_compact_storage_of_large_fits_loses_nothing(G, monkeypatch):
    monkeypatch.setattr("nx_mc.model.state._ROUNDED_POINTS", 0)
    monkeypatch.setattr("nx_mc.model.storage.writing._CHUNK_ROWS", 7)
    expected = nx_mc.fit(G, 1).probability_matrix()
    assert {type(v) for d in G.nodes.values() for k, v in d.items() if k[:3] == "mc_"} == {float}
    np.testing.assert_array_equal(nx_mc.Model.from_graph(G).probability_matrix(), expected)
