"""The sampler beside independent truth: quadrature, calibration by simulation, and ArviZ."""

import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from intervals import coverage, differs, highest
from scipy import special, stats

import nx_mc
from nx_mc.density.posterior import Posterior
from nx_mc.inference.diagnostics import r_hat_and_ess
from tests.graphs import candidates, example, rounded

pytestmark = pytest.mark.full_run


def prior_log_odds(uniform, n, centre):
    """Of all pairs of `n` nodes in one dimension, from rows of 4 + 2 n uniform numbers."""
    normal = special.ndtri(uniform)
    scale, spread = -0.5 * np.log(uniform[:, :1]), -np.log(uniform[:, 1:2])
    gamma, intercept = 0.5 * normal[:, 2:3], centre + 3 * normal[:, 3:4]
    x = scale * normal[:, 4 : 4 + n]
    centrality = intercept + spread * normal[:, 4 + n :] + gamma * (x**2 - scale**2) + scale**2
    i, j = np.triu_indices(n, 1)
    return centrality[:, i] + centrality[:, j] - np.square(x[:, i] - x[:, j])


def undirected(n, linked):
    G = nx.empty_graph(n)
    G.add_edges_from(pair for pair, y in zip(combinations(range(n), 2), linked, strict=True) if y)
    return G


def test_against_quadrature():
    linked = np.array([1, 0, 0, 1, 0, 1], dtype=bool)
    grid = stats.qmc.Sobol(12, seed=0).random_base2(19).clip(1e-9, 1 - 1e-9)
    chances = special.expit(prior_log_odds(grid, 4, np.log(linked.mean()) / 2))
    weights = np.where(linked, chances, 1 - chances).prod(axis=1)
    model = nx_mc.fit(undirected(4, linked), 1, method="mcmc", draws=4000, kind="undirected")
    for pair, own in zip(combinations(range(4), 2), chances.T, strict=True):
        assert model.probability(*pair) == pytest.approx(np.average(own, weights=weights), abs=0.02)
        low, high = model.interval(*pair)
        inside = np.average((low < own) & (own < high), weights=weights)
        assert inside == pytest.approx(0.9, abs=0.025)


def test_ranks_of_the_truth_among_the_draws_are_uniform():
    """Simulation-based calibration (Talts et al. 2018). Choosing graphs by their links keeps it."""
    rng, n, ranks = np.random.default_rng(0), 9, []
    truths = prior_log_odds(rng.random((1000, 4 + 2 * n)), n, -0.5)
    graphs = rng.random(truths.shape) < special.expit(truths)
    for k in np.flatnonzero(np.isin(graphs.sum(axis=1), range(8, 22)))[:120]:
        model = nx_mc.fit(undirected(n, graphs[k]), 1, kind="undirected", chains=1, seed=k)
        drawn = model._state.drawn_predictors(*np.triu_indices(n, 1))
        ranks.append(
            [np.mean(f(drawn) < f(truths[k])) for f in (lambda e: e[0], lambda e: e.std(0))]
        )
    for own in np.transpose(ranks):
        assert stats.kstest(own, "uniform").pvalue > 0.01


def test_intervals_hold_and_nothing_is_invented():
    assert 0.82 < np.mean([coverage("30 nodes", seed)[0] for seed in range(8)]) < 0.96
    assert sum(differs(0, seed) for seed in range(3)) <= 1
    assert sum(differs(1.5, seed) for seed in range(2)) >= 1
    assert max(map(highest, range(1))) < 0.1


def test_diagnostics_are_those_of_arviz():
    arviz = pytest.importorskip("arviz")
    values = np.random.default_rng(0).normal(size=(4, 530))
    values = np.array([np.convolve(own, 0.8 ** np.arange(31), "valid") for own in values])
    values[0] += 0.5
    r_hat, ess = r_hat_and_ess(values[..., None])
    assert r_hat[0] == pytest.approx(arviz.rhat(values, method="z_scale"), abs=0.002)
    assert ess[0] == pytest.approx(arviz.ess(values), rel=0.1)


def test_a_run_converges_and_is_stored_whole(G):
    nx.set_edge_attributes(G, {(u, v): 1 + u * v % 4 for u, v in G.edges}, "count")
    options = {"terms": {"gap": nx_mc.Difference("size")}, "unknown": candidates(G)[:3]}
    model = nx_mc.fit(G, method="mcmc", weight="count", covariates="niche", **options)
    assert model.converged
    assert model.diagnostics["r_hat"] < 1.02 < 400 <= model.diagnostics["ess"]
    assert sum(model.dim_probabilities.values()) == pytest.approx(1)
    assert max(model.dim_probabilities, key=model.dim_probabilities.get) == model.dim
    pair = candidates(G)[5]
    for again in (nx_mc.Model.from_graph(rounded(G)), pickle.loads(pickle.dumps(model))):
        np.testing.assert_array_equal(again.probability_matrix(), model.probability_matrix())
        assert again.interval(*pair) == model.interval(*pair)
        assert again.diagnostics == model.diagnostics
    pytest.importorskip("arviz")
    posterior = model.to_arviz().posterior
    assert posterior.sizes["chain"] == 4
    assert float(posterior["coefficient"].mean()) == pytest.approx(model.coefficients["gap"])


def test_the_draws_of_a_chain_that_joins_the_others_late_are_left_out(karate, monkeypatch):
    usual = nx_mc.fit(karate, dim=0, method="mcmc", store=False)
    batches = []

    def traits(posterior, positions, traits_of=Posterior.traits):
        found, shared = traits_of(posterior, positions)
        batches.append(len(positions))
        if len(batches) == 1:  # the first chain begins where every pair is linked
            found[..., 0] += 10
        return found, shared

    monkeypatch.setattr(Posterior, "traits", traits)
    late = nx_mc.fit(karate, dim=0, method="mcmc", store=False, n_jobs=1)
    assert late.converged
    assert late.expected_links == pytest.approx(usual.expected_links, rel=0.03)


def test_a_run_that_is_too_short_says_what_to_do(karate):
    with pytest.warns(nx_mc.ConvergenceWarning, match="R-hat is .* Raise draws="):
        assert not nx_mc.fit(karate, method="mcmc", draws=10).converged


def test_threads_change_no_draw():
    one, three = (nx_mc.fit(example("directed"), n_jobs=jobs) for jobs in (1, 3))
    np.testing.assert_array_equal(one.probability_matrix(), three.probability_matrix())


def test_without_the_sampler_the_summary_says_so(karate):
    model = nx_mc.fit(karate, draws=0)
    assert model.diagnostics is model.dim_probabilities is None
    assert "Intervals are approximate" in model.summary()
    with pytest.raises(nx_mc.InputError, match="mcmc"):
        model.to_arviz()
