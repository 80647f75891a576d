from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats
from scipy.optimize import approx_fprime

import nx_mc
from nx_mc.density import likelihood, sampling
from nx_mc.density.prior import LOG_SD, OPTIONAL, Prior
from nx_mc.families import Bernoulli, NegativeBinomial
from nx_mc.study.reading import read_study
from tests.graphs import candidates, example


def family_of(pairs):
    return NegativeBinomial() if pairs.has_counts else Bernoulli()


LAWS = {"links": [], "terms": [0.3, -0.2], "counts and terms": [0.3, -0.2, 0.4]}


@pytest.fixture(params=LAWS)
def case(kind, request):
    """Pairs with every sort of exclusion, the cells that count, and random parameters."""
    G = example(kind, 12)
    group = {node: f"g{k}" for node, k in nx.greedy_color(G.to_undirected()).items()}
    nx.set_node_attributes(G, group, "group")
    nx.set_edge_attributes(G, {(u, v): 1 + u * v % 5 for u, v in G.edges}, "count")
    free = [(u, v) for u, v in candidates(G) if group[u] != group[v]]
    options = {"groups": "group", "forbidden": free[:2], "unknown": free[2:4]}
    shared = np.array(LAWS[request.param])
    if len(shared):
        options["terms"] = {"a": nx_mc.Difference("niche"), "b": nx_mc.Source("size")}
    pairs = read_study(G, options | {"weight": "count" if len(shared) == 3 else None}).network.pairs
    traits = np.random.default_rng(0).normal(0, 0.6, (likelihood.point_count(pairs), 3))
    return pairs, [*G.edges(data="count"), *((u, v, 0) for u, v in free[4:])], shared, traits


def test_value_and_gradient_over_many_tiles(case, kind, monkeypatch):
    pairs, cells, shared, traits = case
    monkeypatch.setattr(likelihood, "TILE", 5)
    exact, (u, v, y) = likelihood.ExactLikelihood(pairs, family_of(pairs), map), np.array(cells).T
    terms = exact.design(u, v % 12)

    def by_scipy(flat):
        x, own = flat[: traits.size].reshape(traits.shape), flat[traits.size :]
        a, b = x[u], x[v + 12 * (kind == "directed")]
        logit = a[:, 0] + b[:, 0] - np.square(a[:, 1:] - b[:, 1:]).sum(axis=1)
        logit += own[:2] @ terms if len(own) else 0
        if len(own) == 3:
            r = np.exp(own[2])
            return -stats.nbinom.logpmf(y, r, r / (r + np.exp(logit))).sum()
        return -stats.bernoulli.logpmf(y > 0, special.expit(logit)).sum()

    loss, *slopes = exact(traits[None], shared=shared)
    at = np.append(traits, shared)
    assert loss[0] == pytest.approx(by_scipy(at))
    np.testing.assert_allclose(np.append(*slopes), approx_fprime(at, by_scipy, 1e-6), atol=1e-3)


def test_the_sampled_likelihood_is_unbiased(case, monkeypatch):
    pairs, _, shared, traits = case
    monkeypatch.setattr(sampling, "TILE", 4)
    sampled = sampling.SampledLikelihood(pairs, family_of(pairs), map, np.random.default_rng(0))
    sampled._blocks = 5  # does not divide the nodes, so blocks are padded
    draws, exact = (
        np.array(
            [np.hstack([*map(np.ravel, f(traits[None], shared=shared))]) for _ in range(count)]
        )
        for f, count in (
            (sampled, 700),
            (likelihood.ExactLikelihood(pairs, family_of(pairs), map), 1),
        )
    )
    error = draws.std(axis=0) / len(draws) ** 0.5
    assert error.max() > 0
    assert np.all(np.abs(draws.mean(axis=0) - exact) <= 4.5 * error + 1e-6)


@pytest.mark.parametrize("correlated", [False, True])
def test_gradient_of_the_divergence(kind, correlated):
    study = read_study(example(kind, 12), {"covariates": ["size", "niche"] * correlated})
    pairs, rng = study.network.pairs, np.random.default_rng(1)
    traits = np.empty((likelihood.point_count(pairs), 3))
    prior = Prior.build(
        likelihood.ExactLikelihood(pairs, Bernoulli(), map), [OPTIONAL] * 2, study.bases
    )
    assert bool(prior.correlated) == correlated
    prior = replace(prior, weight=np.array([1, 0.8, 0.8]))
    posterior = rng.normal(0, 0.5, (2 + (kind == "directed"), *traits.shape))

    def divergence(flat, gradient=None):
        q = flat.reshape(posterior.shape)
        return prior.divergence(q, np.exp(q[LOG_SD]), 0 * q if gradient is None else gradient, 0)

    gradient = 0 * posterior
    divergence(posterior, gradient)
    np.testing.assert_allclose(
        gradient.ravel(), approx_fprime(posterior.ravel(), divergence, 1e-6), atol=1e-3
    )
