import tracemalloc

import networkx as nx
import numpy as np
import pytest
from networks import load
from sklearn.linear_model import LogisticRegression

import nx_mc
from nx_mc.inference import annealing, estimator
from nx_mc.inference.ascent import Ascent
from nx_mc.inference.schedule import Schedule
from tests.graphs import assert_constrained, formula, snapshot


@pytest.mark.parametrize("dim", [1, 2])
def test_planted_traits_are_recovered(kind, dim):
    n = (200, 200) if kind == "bipartite" else 200
    G = nx_mc.matching_centrality_graph(n, dim, kind=kind, lambdas=[1.5, 0.7][:dim], mean_degree=30)
    model = nx_mc.fit(G)
    assert model._state.estimation.converged  # the search; these tests cut the sampler short
    assert model.dim == dim
    assert model.expected_links == pytest.approx(G.number_of_edges(), rel=0.03)
    np.testing.assert_allclose(model.lambdas, [1.5, 0.7][:dim], rtol=0.3)
    planted = []
    for traits, role in zip((model.sources, model.targets), ("out_", "in_"), strict=True):
        names = ["centrality", "matching_1", "matching_2"][: 1 + dim]
        keys = [f"true_{role * (kind == 'directed')}{name}" for name in names]
        planted.append(np.array([[G.nodes[node][key] for key in keys] for node in traits.nodes]))
        assert np.abs(np.mean(traits.matching * planted[-1][:, 1:], axis=0)).min() > 0.85
        assert np.mean(traits.centrality * planted[-1][:, 0]) > 0.4

    class Truth:
        lambdas, deltas, intercept = (
            np.array([1.5, 0.7][:dim]),
            (0.7, 0.7),
            G.graph["true_intercept"],
        )

    truth, covered = formula(Truth, *planted), []
    for i, j in np.random.default_rng(0).permuted(np.tile(np.arange(200), (2, 1)), axis=1).T:
        low, high = model.interval(model.sources.nodes[i], model.targets.nodes[j])
        covered.append(low <= truth[i, j] <= high)
    assert 0.8 < np.mean(covered) < 0.97


def test_sparse_graphs_keep_their_real_dimensions_and_seldom_one_more():
    draw = nx_mc.matching_centrality_graph
    graphs = [draw(400, 2, kind="bipartite", mean_degree=8, seed=seed) for seed in range(8)]
    dims = [nx_mc.fit(G).dim for G in graphs]
    assert set(dims) <= {2, 3}
    assert dims.count(2) >= 5


def test_a_random_graph_needs_no_dimension():
    assert nx_mc.fit(nx.gnp_random_graph(150, 0.1, seed=0)).dim == 0


def test_centrality_alone_is_a_logistic_regression(karate):
    model = nx_mc.fit(karate, 0, method="ml")
    i, j = np.triu_indices(34, 1)
    X, y = np.eye(34)[i] + np.eye(34)[j], nx.to_numpy_array(karate, weight=None)[i, j]
    peer = LogisticRegression(C=1e8, fit_intercept=False, tol=1e-10, max_iter=5000).fit(X, y)
    np.testing.assert_allclose(
        model.probability_matrix()[i, j], peer.predict_proba(X)[:, 1], atol=1e-3
    )
    assert "separation" not in model.summary()


def test_annealing_reaches_the_papers_fit_of_the_karate_club(karate):
    model = nx_mc.fit(karate, 1, method="ml")
    assert model.auc >= 0.9824
    assert model.true_positive_rate >= 0.8205 - 0.02
    assert "separation" in model.summary()
    assert_constrained(model)
    with pytest.raises(nx_mc.InputError, match="bayes"):
        model.interval(0, 1)


@pytest.mark.parametrize(("name", "auc"), [("tuesday_lake", 0.9948), ("nava_correhuelas", 0.9756)])
def test_annealing_reaches_the_papers_other_fits(data, name, auc):
    assert nx_mc.fit(load(data, name), 1, method="ml").auc >= auc


@pytest.mark.parametrize("options", [{}, {"dim": 1}, {"method": "ml"}, {"sampled": True}])
@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.DiGraph([(0, 1)]),
        nx.star_graph(6),
        nx.complete_graph(6),
        nx.disjoint_union_all([nx.complete_graph(3)] * 5 + [nx.empty_graph(3)]),
    ],
)
def test_degenerate_graphs(graph, options, monkeypatch):
    monkeypatch.setattr(annealing, "_STAGES", 10)
    model = nx_mc.fit(graph, store=False, **options)
    assert_constrained(model)
    P, A = model.probability_matrix(), nx.to_numpy_array(graph) > 0
    others = P[~A & ~np.eye(len(A), dtype=bool)]
    assert P[A].mean() > (others.mean() if len(others) else 0.5)
    assert "Matching-centrality" in model.summary()


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph(), {}, "no nodes"),
        (nx.empty_graph(3), {}, "no links"),
        (nx.Graph([(0, 0)]), {}, "no links"),
        ([(0, 1)], {}, "NetworkX graph"),
        (nx.path_graph(4), {"dim": -1}, "dim"),
        (nx.path_graph(4), {"dim": 1.5}, "dim"),
        (nx.path_graph(4), {"dim": 4}, "at most 3"),
        (nx.path_graph(4), {"method": "gibbs"}, "method"),
        (nx.path_graph(4), {"chains": 0}, "chains"),
        (nx.path_graph(4), {"draws": 3}, "draws"),
        (nx.path_graph(3000), {"method": "mcmc"}, "2,000,000 pairs.*bayes"),
        (nx.path_graph(4), {"penalty": 1}, "method='ml'"),
        (nx.path_graph(4), {"method": "ml", "penalty": -1}, "penalty"),
        (nx.path_graph(4), {"seed": "one"}, "seed"),
        (nx.path_graph(4), {"n_jobs": 0}, "n_jobs"),
        (nx.path_graph(4), {"prefix": "my fit"}, "prefix"),
        (nx.path_graph(2000), {"method": "ml"}, "1,000,000 pairs.*bayes"),
    ],
)
def test_clear_errors(graph, options, message):
    with pytest.raises(nx.NetworkXError, match=message):
        nx_mc.fit(graph, **options)


@pytest.mark.parametrize("method", ["bayes", "ml"])
def test_an_unconverged_fit_says_so(karate, monkeypatch, method):
    monkeypatch.setattr(estimator, "schedule_for", lambda *_: Schedule(1, most_windows=0))
    for name in ("_STAGES", "_TRIAL_STEPS", "_POLISH_STEPS"):
        monkeypatch.setattr(annealing, name, 2)
    with pytest.warns(nx_mc.ConvergenceWarning):
        assert not nx_mc.fit(karate, 1, method=method, draws=0).converged
    assert not nx_mc.Model.from_graph(karate).converged


def test_an_interrupt_leaves_the_graph_as_it_was(karate, monkeypatch):
    nx_mc.fit(karate, 2)
    before = snapshot(karate)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Ascent, "step", interrupt)
    with pytest.raises(KeyboardInterrupt):
        nx_mc.fit(karate, 1)
    assert snapshot(karate) == before


@pytest.mark.parametrize("make", [np.int64, np.random.default_rng, np.random.RandomState])
def test_seeds(karate, make):
    a, b, c = (nx_mc.fit(karate, seed=make(seed)).probability(0, 9) for seed in (3, 3, 4))
    assert a == b != c


def test_sampling_and_threads_keep_the_result(kind):
    n = (520, 520) if kind == "bipartite" else 520
    G = nx_mc.matching_centrality_graph(n, kind=kind, mean_degree=16)
    train, hidden = nx_mc.split_edges(G, 0.2)
    A, aucs = nx.to_numpy_array(G)[:520, -520:], []
    rows, cols = np.array(hidden).T
    for sampled in (False, True):
        one, three = (nx_mc.fit(train, 2, sampled=sampled, n_jobs=jobs) for jobs in (1, 3))
        P = one.probability_matrix()
        np.testing.assert_array_equal(P, three.probability_matrix())
        assert one.expected_links == pytest.approx(train.number_of_edges(), rel=0.05)
        assert ("sampled the non-links" in one.summary()) == sampled
        aucs.append(
            np.searchsorted(np.sort(P[A == 0]), P[rows, cols % 520]).mean() / (A == 0).sum()
        )
    assert aucs[0] == pytest.approx(aucs[1], abs=0.005)


def test_a_large_random_graph_drops_every_dimension_and_expects_the_links_seen():
    G = nx.fast_gnp_random_graph(5000, 0.002, seed=0)
    model = nx_mc.fit(G)
    assert model.dim == 0
    assert model.expected_links == pytest.approx(G.number_of_edges(), rel=0.08)


@pytest.mark.usefixtures("brief_fits")
def test_a_large_graph_makes_no_square_array_and_refuses_to():
    G = nx.connected_watts_strogatz_graph(21_000, 6, 0.05, seed=0)
    tracemalloc.start()
    model = nx_mc.fit(G, 1, store=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(G) ** 2 / 5
    assert "estimated from sampled" in model.summary()
    for call in (
        model.probability_matrix,
        model.sample,
        lambda: nx_mc.linkage(model),
        lambda: nx_mc.goodness_of_fit(G),
        lambda: nx_mc.draw_matrix(G),
        lambda: nx_mc.draw_dendrogram(G),
        lambda: nx_mc.top_links(G, predictor=nx_mc.jaccard_coefficient),
        lambda: nx_mc.matching_centrality_graph(10**6),
    ):
        with pytest.raises(nx_mc.TooLargeError, match=r"limited to [\d,]+ .*\. \w+"):
            call()


def test_more_effort_takes_more_steps_on_large_and_small_graphs(monkeypatch):
    G, steps, step = nx_mc.matching_centrality_graph(60, 1, lambdas=2), [], Ascent.step
    monkeypatch.setattr(Ascent, "step", lambda *a: steps.append(a[0]) or step(*a))
    for sampled in (False, True):
        counts = []
        for effort in ("quick", "normal", "thorough"):
            steps.clear()
            assert nx_mc.fit(G, effort=effort, sampled=sampled).auc > 0.85
            counts.append(len(steps))
        assert counts[0] < counts[1] < counts[2]
    with pytest.raises(nx_mc.InputError, match="effort must"):
        nx_mc.fit(G, effort="fast")
