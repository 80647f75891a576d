"""Each fitted part of the default forecaster, on a planted case that is worse without it."""

import networkx as nx
import numpy as np
from scipy.special import expit
from splits import Split

import nx_mc
from nx_mc.forecasting.blending import best_shares
from nx_mc.forecasting.forecast import build_forecaster
from nx_mc.forecasting.settings import ForecastSettings as Settings


def gains(G, new, covariates, without, links=()):
    """Give the default's lead in AUC, average precision and skill."""
    train = G.copy()
    train.remove_nodes_from(new)
    nx_mc.fit(train, draws=0)
    records = {node: G.nodes[node] for node in new}
    found = []
    for settings in (Settings(), without):
        forecaster = build_forecaster(train, covariates, fit_options={}, settings=settings)
        triples = list(forecaster.forecast(records, links=links))
        split = Split(G, triples, np.array([G.has_edge(u, v) for u, v, _ in triples]))
        chances = np.array([chance for *_, chance in triples])
        found.append([*split.measures(chances), split.skill(chances)])
    return np.subtract(*found)


def sites_and_species(linked, X):
    G = nx.Graph()
    for site, row in enumerate(X.tolist()):
        G.add_node(site, bipartite=0, **{f"x{k}": value for k, value in enumerate(row)})
    G.add_nodes_from(~np.arange(linked.shape[1]), bipartite=1)
    G.add_edges_from((i, ~j) for i, j in np.argwhere(linked).tolist())
    return G, range(len(X) // 4), [f"x{k}" for k in range(X.shape[1])]


def test_the_gaussian_process_finds_the_one_covariate_that_matters():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(80, 10))
    chance = expit(1.5 - 4 * np.square(X[:, :1] - rng.normal(size=60)))
    case = sites_and_species(rng.random(chance.shape) < chance, X)
    assert gains(*case, Settings(learners=("population", "neighbours")))[2] > 0.05


def test_the_blend_gives_the_shares_to_the_learners_that_work():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(80, 1))
    chance = expit(3 - 6 * np.square(X - rng.normal(size=60)))
    case = sites_and_species(rng.random(chance.shape) < chance, X)
    assert gains(*case, Settings(learns_blend=False))[2] > 0.04


def test_a_learner_that_knows_nothing_gets_a_small_share():
    rng = np.random.default_rng(0)
    truth = rng.beta(0.3, 1, 5000)
    linked = rng.random(5000) < truth
    forecasts = np.stack([truth, rng.permutation(truth), np.full(5000, truth.mean())])
    assert best_shares(forecasts, linked, np.ones(5000))[0] > 0.95


def test_the_blend_learns_that_like_links_to_like_in_more_groups_than_traits_hold():
    G = nx.planted_partition_graph(100, 4, 0.5, 0.002, seed=0)
    for node, data in G.nodes.items():
        data["topics"] = {f"topic {node // 4}", f"word {node % 29}"}
    assert gains(G, range(0, 400, 4), "topics", Settings(learns_blend=False))[1] > 0.1


def test_known_links_find_the_small_cliques_that_traits_cannot_hold():
    G = nx.planted_partition_graph(60, 6, 0.9, 0.01, seed=0)
    new = range(0, 360, 6)
    links = [(node, min(G[node], key=lambda other: other // 6 != node // 6)) for node in new]
    assert gains(G, new, (), Settings(learns_from_links=False), links)[2] > 0.05
