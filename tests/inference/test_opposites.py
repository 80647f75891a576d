"""Dimensions in which unlike nodes link."""

import networkx as nx
import numpy as np
import pytest
from scipy import special

import nx_mc
from tests.graphs import candidates, formula, rounded


@pytest.fixture(scope="module")
def planted():
    """Like links to like in one trait, and to its opposite in the other."""
    rng = np.random.default_rng(0)
    like, unlike = rng.normal(size=(2, 150))
    truth = special.expit(0.5 - (like[:, None] - like) ** 2 - (unlike[:, None] + unlike) ** 2)
    G = nx.from_numpy_array(np.triu(rng.random(truth.shape) < truth, 1), edge_attr=None)
    nx.set_node_attributes(G, dict(enumerate(unlike.tolist())), "pole")
    np.fill_diagonal(truth, 0)
    return G, truth


@pytest.mark.parametrize("options", [{}, {"draws": 0}, {"sampled": True}])
def test_a_negative_lambda_is_found_stored_and_searched(planted, options):
    G, truth = planted[0].copy(), planted[1]
    model = nx_mc.fit(G, opposites=True, **options)
    np.testing.assert_allclose(sorted(model.lambdas), [-1, 1], atol=0.25)
    P = model.probability_matrix()
    assert np.corrcoef(P.ravel(), truth.ravel())[0, 1] > 0.93
    np.testing.assert_allclose(nx_mc.Model.from_graph(rounded(G)).probability_matrix(), P, 1e-6)
    traits = np.column_stack([model.sources.centrality, model.sources.matching])
    plugged = formula(model, traits, traits) * (1 - np.eye(len(G)))
    np.testing.assert_allclose(model.probability_matrix(plug_in=True), plugged, atol=1e-9)
    assert np.corrcoef(plugged.ravel(), P.ravel())[0, 1] > 0.98
    assert model.top_links(5) == sorted(nx_mc.matching_centrality(G), key=lambda t: -t[2])[:5]
    some = candidates(G)[::50]
    held = [low <= truth[pair] <= high for pair in some for low, high in [model.interval(*pair)]]
    assert np.mean(held) > 0.78


def test_the_summary_suggests_it_and_the_stack_uses_it(planted):
    assert "opposites=True" in nx_mc.fit(planted[0], store=False, draws=0).summary()
    assert "opposites=True" not in nx_mc.fit(nx.les_miserables_graph(), draws=0).summary()
    assert nx_mc.fit_stacked(planted[0], effort="quick").model.lambdas.min() < -0.5


@pytest.mark.parametrize("regressor", [None, "gls"])
def test_forecasts_and_figures(planted, regressor):
    G = planted[0].copy()
    nx_mc.fit(G, opposites=True)
    found = nx_mc.forecast(G, {"new": {"pole": 1.5}}, "pole", regressor=regressor)
    poles = np.array([pole for _, pole in G.nodes(data="pole")])
    assert np.average(poles, weights=[found.probability("new", node) for node in G]) < -0.5
    assert nx_mc.explain_traits(G, "pole").overall[0]["share"] > 0.3
    assert nx_mc.draw_traits(G, labels=False).collections


@pytest.mark.parametrize(
    ("graph", "options"),
    [(nx.DiGraph([(0, 1), (1, 2)]), {}), (nx.cycle_graph(5), {"method": "ml"})],
)
def test_where_it_has_no_meaning(graph, options):
    with pytest.raises(nx_mc.InputError, match="opposites"):
        nx_mc.fit(graph, opposites=True, **options)
