import numpy as np
import pytest
from scipy import stats

import nx_mc
from nx_mc.traits.overall import shares_and_tests
from tests.graphs import example


def test_one_axis_is_an_f_test_and_no_rotation_matters():
    rng = np.random.default_rng(0)
    x, Y = rng.normal(size=30), rng.normal(size=(30, 3)) * [3, 1, 0.5]
    X, line = np.column_stack([np.ones(30), x]), stats.linregress(x, Y[:, 0])
    assert shares_and_tests(X, Y[:, :1], [1], None)[0] == pytest.approx(
        (line.rvalue**2, line.pvalue)
    )
    turned = Y @ stats.ortho_group.rvs(3, random_state=0)
    assert shares_and_tests(X, turned, [1], None)[0] == pytest.approx(
        shares_and_tests(X, Y, [1], None)[0]
    )


def test_noise_is_rejected_at_the_nominal_rate():
    rng = np.random.default_rng(0)
    Y = rng.normal(size=(25, 3)) * [2, 1, 0.5]
    designs = (np.column_stack([np.ones(25), rng.normal(size=25)]) for _ in range(1500))
    assert 0.03 < np.mean([shares_and_tests(X, Y, [1], None)[0][1] < 0.05 for X in designs]) < 0.07


def test_the_overall_table_comes_first(kind):
    result = nx_mc.explain_traits(
        example(kind, 40), ["size", "niche"], side={"directed": "out", "bipartite": 0}.get(kind)
    )
    size, niche = result.overall
    assert list(niche) == ["role", "covariate", "share", "p_value"]
    assert niche["share"] > 0.6 and size["share"] < 0.1 and niche["p_value"] < 1e-6
    assert str(result).startswith("What each covariate explains")


@pytest.mark.parametrize(("lambdas", "loose"), [([1, 1], 2), ([3, 0.7], 0)])
def test_axes_of_like_weight_are_marked(lambdas, loose):
    G = nx_mc.matching_centrality_graph(120, 2, lambdas=lambdas, mean_degree=20)
    result = nx_mc.explain_traits(G, "true_matching_1")
    assert len(result.loose) == loose
    assert ("do not fix" in str(result)) == bool(loose)


def test_the_decomposition_follows_the_planted_model():
    hubs, niches = (
        nx_mc.fit(nx_mc.matching_centrality_graph(100, 1, lambdas=a, deltas=b)).decomposition
        for a, b in ((0.2, 1.5), (3, 0.1))
    )
    assert hubs["centrality"] > 0.7 < niches["matching"]


@pytest.mark.full_run
def test_the_summary_names_other_dimensions_only_when_in_doubt():
    clear = nx_mc.matching_centrality_graph(150, 1, lambdas=2, mean_degree=30)
    assert "do not settle" not in nx_mc.fit(clear).summary()
    faint = nx_mc.matching_centrality_graph(100, 2, lambdas=[2, 0.25], mean_degree=12, seed=1)
    assert "do not settle the dimension" in nx_mc.fit(faint).summary()
