from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import approx_fprime

from nx_mc.fitting import likelihood
from nx_mc.fitting.prior import LOG_SD, OPTIONAL, Prior
from nx_mc.network.reading import Structure, read_network
from tests.graphs import candidates, example


@pytest.fixture
def case(kind):
    """Pairs with every sort of exclusion, the cells that count, and random traits."""
    G = example(kind, 12)
    group = {node: f"g{k}" for node, k in nx.greedy_color(G.to_undirected()).items()}
    nx.set_node_attributes(G, group, "group")
    free = [(u, v) for u, v in candidates(G) if group[u] != group[v]]
    network = read_network(G, Structure(groups="group", forbidden=free[:2], unknown=free[2:4]))
    points = likelihood.point_count(network.pairs)
    traits = np.random.default_rng(0).normal(0, 0.6, (points, 3))
    return network.pairs, list(G.edges), free[4:], traits


def test_value_and_gradient_over_many_tiles(case, kind, monkeypatch):
    pairs, links, non_links, traits = case
    monkeypatch.setattr(likelihood, "_TILE", 5)

    def by_hand(flat):
        x, total = flat.reshape(traits.shape), 0
        for sign, listed in ((-1, links), (1, non_links)):
            for u, v in listed:
                a, b = x[u], x[v + 12 * (kind == "directed")]
                total += np.logaddexp(0, sign * (a[0] + b[0] - np.square(a[1:] - b[1:]).sum()))
        return total

    loss, gradient = likelihood.ExactLikelihood(pairs, map)(traits[None])
    assert loss[0] == pytest.approx(by_hand(traits))
    np.testing.assert_allclose(gradient.ravel(), approx_fprime(traits.ravel(), by_hand), atol=1e-4)


def test_the_sampled_likelihood_is_unbiased(case, monkeypatch):
    pairs, *_, traits = case
    monkeypatch.setattr(likelihood, "_BLOCK", 2)
    monkeypatch.setattr(likelihood, "_TILE", 4)
    sampled = likelihood.SampledLikelihood(pairs, map, np.random.default_rng(0))
    sampled._hands = 5  # does not divide the nodes, so hands are padded
    draws = zip(*(sampled(traits[None]) for _ in range(2000)), strict=True)
    for values, exact in zip(
        draws, likelihood.ExactLikelihood(pairs, map)(traits[None]), strict=True
    ):
        error = np.std(values, axis=0) / len(values) ** 0.5
        assert error.max() > 0
        assert np.all(np.abs(np.mean(values, axis=0) - exact) <= 4.5 * error + 1e-9)


@pytest.mark.parametrize("correlated", [False, True])
def test_gradient_of_the_divergence(case, kind, correlated):
    pairs, *_, traits = case
    rng = np.random.default_rng(1)
    root = rng.normal(size=(12, 12)) @ (np.eye(12) - 1 / 12)
    prior = Prior.build(
        pairs, [OPTIONAL] * 2, dict.fromkeys((0, 1), root.T @ root / 12) if correlated else {}
    )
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
