import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn.metrics import average_precision_score, roc_auc_score

import nx_mc
from nx_mc.families.bernoulli import Bernoulli, logistic_normal
from nx_mc.model.form import constrain
from nx_mc.model.metrics import rank
from nx_mc.model.posterior import Gaussians, average_probability
from tests.graphs import assert_constrained, candidates, formula, small_graphs, snapshot


@pytest.mark.usefixtures("brief_fits")
@given(small_graphs(), st.sampled_from(["auto", 0]))
def test_properties_of_any_small_graph(G, dim):
    before = snapshot(G)
    predicted = list(nx_mc.matching_centrality(G, dim=dim))
    assert snapshot(G) == before
    model = nx_mc.fit(G, dim)
    P = model.probability_matrix()
    assert np.all((P >= 0) & (P <= 1))
    assert model.kind != "undirected" or np.array_equal(P, P.T)
    assert_constrained(model)
    assert all(p == model.probability(u, v) for u, v, p in predicted)
    back = nx_mc.Model.from_graph(nx.parse_gml(nx.generate_gml(G)))
    np.testing.assert_allclose(back.probability_matrix(), P, atol=1e-9, rtol=0)


@given(st.integers(0, 3), st.booleans(), st.booleans(), st.integers(0, 99))
def test_the_constrained_form_keeps_every_logit(dim, symmetric, collinear, seed):
    rng = np.random.default_rng(seed)
    x, y = rng.normal(1, 1, (5, 1 + dim)), rng.normal(0, 2, (7, 1 + dim))
    if collinear:
        x[:, 1:] = x[:, :1]
    y = x if symmetric else y
    form, v, f = constrain(x, y, symmetric)

    def direct(a, b):
        return expit(a[:, :1] + b[:, 0] - np.square(a[:, None, 1:] - b[:, 1:]).sum(axis=2))

    np.testing.assert_allclose(formula(form, v, f), direct(x, y), atol=1e-10)
    np.testing.assert_allclose(direct(form.free(0, v), form.free(1, f)), direct(x, y), atol=1e-10)
    if not collinear:
        np.testing.assert_allclose(form.constrained(1, form.free(1, f)), f, atol=1e-8)


def test_the_formula_on_the_stored_attributes(G, kind):
    model = nx_mc.fit(G, 2)
    assert_constrained(model)
    names = "centrality", "matching_1", "matching_2"
    v, f = (
        np.array(
            [
                [G.nodes[n][f"mc_{role * (kind == 'directed')}{t}"] for t in names]
                for n in side.nodes
            ]
        )
        for role, side in (("out_", model.sources), ("in_", model.targets))
    )
    expected = formula(model, v, f)
    if kind != "bipartite":
        np.fill_diagonal(expected, 0)
    np.testing.assert_allclose(model.probability_matrix(plug_in=True), expected, atol=1e-12)
    assert [G.graph["mc_lambda_1"], G.graph["mc_lambda_2"]] == list(model.lambdas)


def test_statistics_match_their_definitions(G, kind):
    model = nx_mc.fit(G)
    counted = {"undirected": np.triu_indices(30, 1), "directed": ~np.eye(30, dtype=bool)}
    p = model.probability_matrix()[counted.get(kind, ...)].ravel()
    y = nx.to_numpy_array(G)[:30, -30:][counted.get(kind, ...)].ravel() > 0
    called = p >= model.cutoff
    assert model.auc == pytest.approx(roc_auc_score(y, p))
    assert model.log_likelihood == pytest.approx(np.log(np.where(y, p, 1 - p)).sum())
    assert np.sum(called & ~y) == np.sum(~called & y)
    assert model.true_positive_rate == pytest.approx(called[y].mean())


def test_sampled_statistics_grow_with_the_graph_and_stay_close(kind, monkeypatch):
    G = nx_mc.matching_centrality_graph(300, 1, kind=kind, seed=0)
    exact = nx_mc.fit(G, 1)
    expected, auc = exact.expected_links, exact.auc
    monkeypatch.setattr("nx_mc.model.statistics._PAIRS", 1)
    sampled = nx_mc.Model.from_graph(G)
    assert "estimated from sampled" in sampled.summary()
    assert sampled.expected_links == pytest.approx(expected, rel=0.1)
    assert sampled.auc == pytest.approx(auc, abs=0.01)


@given(*[st.lists(st.integers(0, 4), min_size=1, max_size=9)] * 2, st.sampled_from([1, 7.5]))
def test_ranking_with_ties_and_weights(links, non_links, weight):
    ranking = rank(np.array(links), np.array(non_links), weight)
    y, weights = (
        [1] * len(links) + [0] * len(non_links),
        [1] * len(links) + [weight] * len(non_links),
    )
    assert ranking.auc == pytest.approx(roc_auc_score(y, links + non_links))
    precision = average_precision_score(y, links + non_links, sample_weight=weights)
    assert ranking.average_precision == pytest.approx(precision)


@pytest.mark.parametrize("mean", [-30, -6, -1, 0, 4])
@pytest.mark.parametrize("variance", [0.01, 1, 6])
def test_logistic_normal_against_quadrature(mean, variance):
    points, weights = np.polynomial.hermite_e.hermegauss(150)
    exact = weights @ expit(mean + variance**0.5 * points) / weights.sum()
    assert logistic_normal(np.array([mean], float), variance)[0] == pytest.approx(exact, rel=2e-3)


def test_the_posterior_average_against_simulation():
    rng = np.random.default_rng(0)
    traits = Gaussians(rng.normal(0, 0.8, (40, 4)), rng.uniform(0.02, 0.3, (40, 4)))
    draws = traits.mean + np.sqrt(traits.variance) * rng.normal(size=(60_000, 40, 4))
    a, b = draws[:, :20], draws[:, 20:]
    each = expit(a[..., 0] + b[..., 0] - np.square(a - b)[..., 1:].sum(axis=2))
    simulated, error = each.mean(axis=0), each.std(axis=0) / len(each) ** 0.5
    ours = average_probability(Bernoulli(), traits, traits, np.arange(20), np.arange(20, 40))
    assert np.all(np.abs(ours - simulated) < 0.025 * simulated + 3 * error)


def test_intervals_nest(karate):
    model = nx_mc.fit(karate)
    wide, narrow = model.interval(0, 9, 0.99), model.interval(0, 9, 0.5)
    assert wide[0] < narrow[0] <= model.probability(0, 9) <= narrow[1] < wide[1]
    assert model.interval(9, 0, 0.99) == pytest.approx(wide)
    assert model.interval(3, 3) == (0, 0)
    with pytest.raises(nx_mc.InputError, match="level"):
        model.interval(0, 9, 90)
    with pytest.raises(nx.NodeNotFound, match="99"):
        model.probability(0, 99)


def test_a_model_is_immutable_even_after_pickling(karate):
    model = nx_mc.fit(karate)
    assert len(model.sources.records) == 34
    for same in (model, pickle.loads(pickle.dumps(model))):
        with pytest.raises(AttributeError):
            same.intercept = 0
        for array in (same.lambdas, same.sources.matching, same.targets.centrality):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 1


def test_samples_follow_the_probabilities(G, kind):
    model = nx_mc.fit(G)
    graphs = [model.sample(seed) for seed in range(200)]
    frequency = np.mean([nx.to_numpy_array(H)[:30, -30:] for H in graphs], axis=0)
    np.testing.assert_allclose(frequency, model.probability_matrix(), atol=0.16)
    assert nx_mc.fit(graphs[0]).kind == kind
    assert nx.utils.graphs_equal(graphs[3], model.sample(3))


def test_simulated_graphs_have_the_degree_asked_for(kind):
    G = nx_mc.matching_centrality_graph(400, kind=kind, mean_degree=15)
    assert G.number_of_edges() == pytest.approx(15 * (400 if kind == "directed" else 200), rel=0.06)
    with pytest.raises(nx_mc.InputError, match="lambdas"):
        nx_mc.matching_centrality_graph(20, 2, kind=kind, lambdas=[1, 2, 3])


def test_variational_intervals_beside_the_samplers():
    G = nx_mc.matching_centrality_graph(80, 2, mean_degree=16)
    pairs, models = candidates(G)[::20], [nx_mc.fit(G, 2, draws=draws) for draws in (0, 200)]
    widths = [np.diff([model.interval(*pair) for pair in pairs]).mean() for model in models]
    assert 0.8 < widths[0] / widths[1] < 1.25
    r = np.corrcoef([model.scores(pairs) for model in models])[0, 1]
    assert r > 0.97


def test_records_have_each_role_of_each_node(G, kind, brief_fits):
    model = nx_mc.fit(G, 1)
    assert len(model.records) == len(G) * (2 if kind == "directed" else 1)
    assert model.records[-1]["matching_1"] == model.targets.matching[-1, 0]
