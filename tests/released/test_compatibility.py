"""What release 0.1.0 (commit a82c155) saved; and each release's examples, copied unchanged."""

import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_mc
from tests.graphs import rounded

HERE = Path(__file__).parent
EXPECTED = json.loads((HERE / "expected.json").read_text())


def saved_graph(kind):
    return nx.read_graphml(HERE / f"{kind}.graphml", node_type=int)


def test_pickles_and_graphs_open_with_the_same_probabilities(kind):
    G, expected = saved_graph(kind), EXPECTED[kind]
    pickled = pickle.loads((HERE / f"{kind}.pickle").read_bytes())
    models = [pickled, nx_mc.Model.from_graph(G)]
    u, v, best = nx_mc.top_links(G, 1)[0]
    assert best == pytest.approx(pickled.probability(u, v))
    pickled.annotate(G)
    assert G.graph["mc_format"] == 3
    for model in (*models, nx_mc.Model.from_graph(G)):
        np.testing.assert_allclose(model.probability_matrix(), expected["matrix"], atol=1e-11)
        assert model.interval(*expected["pair"]) == pytest.approx(expected["interval"])
        assert model.kind in model.summary()


def test_a_format_1_fit_lends_its_exclusions(kind):
    proposed = {triple[:2] for triple in nx_mc.jaccard_coefficient(saved_graph(kind))}
    assert proposed and proposed.isdisjoint(map(tuple, EXPECTED[kind]["forbidden"]))


@pytest.mark.filterwarnings("ignore:The graph has changed since its stored fit")
def test_a_format_1_fit_goes_stale_with_directions_and_loops():
    D = saved_graph("undirected").to_directed()
    u, v = next(iter(D.edges))
    D.remove_edge(u, v)
    assert (u, v) in [triple[:2] for triple in nx_mc.matching_centrality(D)]
    looped = saved_graph("directed")
    looped.add_edge(0, 0)
    assert next(nx_mc.matching_centrality(looped, [(1, 1)]))[2] > 0


def test_a_rounded_format_1_fit_opens_unless_its_traits_were_edited(kind):
    G = rounded(saved_graph(kind))
    with pytest.warns(nx_mc.InputWarning, match="15 digits"):
        matrix = nx_mc.Model.from_graph(G).probability_matrix()
    np.testing.assert_allclose(matrix, EXPECTED[kind]["matrix"], atol=1e-11)
    G.nodes[3][next(key for key in G.nodes[3] if "matching" in key)] = 0.5
    with pytest.raises(nx_mc.StoredFitError, match="edited"):
        nx_mc.Model.from_graph(G)


@pytest.mark.usefixtures("brief_fits")
@pytest.mark.parametrize(
    "example", sorted(HERE.glob("*/examples/*.py")), ids=lambda p: f"{p.parts[-3]}-{p.name}"
)
def test_the_released_examples_run(example, run_script):
    assert run_script(example.read_text("utf-8"))
