import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression

import nx_mc
from nx_mc.network.arcs import GraphReader
from nx_mc.network.reading import read_network
from nx_mc.prediction.paths import Paths
from nx_mc.prediction.stacking import overlaps
from nx_mc.prediction.stacking.communities import Communities
from nx_mc.prediction.stacking.degree_shapes import degree_shapes
from nx_mc.prediction.stacking.trees import Trees
from nx_mc.support.logistic import fit_logistic
from tests.graphs import example


def test_overlaps_are_those_of_the_graph_without_the_pair(kind):
    pairs = read_network(GraphReader(example(kind, 14))).pairs
    i, j = np.nonzero(pairs.possible(*np.indices(pairs.shape)))
    found = overlaps.overlaps(Paths.of(pairs), 0, i, j, pairs.linked(i, j))
    for row, u, v in zip(found, i, j, strict=True):
        A = pairs.adjacency.toarray()
        A[u, v] = 0
        if pairs.symmetric:
            A[v, u] = 0
        peers, degree = np.flatnonzero(A[:, v]), A.sum(axis=1)
        common = A[peers] @ A[u]
        jaccard = common / (degree[u] + degree[peers] - common)
        expected = {
            overlaps.PATHS: common.sum(),
            overlaps.BEST_JACCARD: jaccard.max(initial=0),
            overlaps.BEST_CONTAINMENT: common.max(initial=0) / max(degree[u], 1),
            overlaps.TOUCHING: np.count_nonzero(common),
            overlaps.JACCARD: np.sum(jaccard**3),
            overlaps.TWINS: np.sum(
                (common > 0) & (common == degree[u]) & (common == degree[peers] - 1)
            ),
        }
        assert row[list(expected)] == pytest.approx(list(expected.values()))


def test_communities_find_planted_groups():
    G = nx.planted_partition_graph(4, 15, 0.5, 0.02, seed=0)
    pairs = read_network(GraphReader(G)).pairs
    i, j = np.nonzero(pairs.candidate(*np.indices(pairs.shape)))
    four = Communities(pairs)(i, j)[:, 1]
    assert np.quantile(four[i // 15 == j // 15], 0.1) > np.quantile(four[i // 15 != j // 15], 0.9)


def test_a_node_below_the_usual_degree_stands_out():
    G = nx.random_regular_graph(4, 40, seed=0)
    u, v = next(iter(G.edges))
    G.remove_edge(u, v)
    robbins = degree_shapes(sparse.csr_array(nx.to_numpy_array(G, range(40))))[:, 0]
    assert set(np.flatnonzero(robbins > 0)) == {u, v}
    assert set(nx_mc.fit_stacked(G).top_links(1)[0][:2]) & {u, v}


def test_trees_as_arrays_score_as_scikit_learn_does():
    rng = np.random.default_rng(0)
    X, edges = rng.normal(size=(600, 4)).round(1), [np.linspace(-2, 2, 21)] * 4
    places = np.column_stack(list(map(np.searchsorted, edges, X.T)))
    booster = HistGradientBoostingClassifier(max_iter=9).fit(places, X[:, 0] * X[:, 1] > 0)
    assert Trees.of(booster, edges)(X) == pytest.approx(booster.decision_function(places))


def test_logistic_regression_is_that_of_scikit_learn():
    rng = np.random.default_rng(0)
    X, weight = rng.normal(size=(300, 3)), rng.random(300)
    linked = X @ [1, -2, 0] + rng.logistic(size=300) > 1
    theirs = LogisticRegression(C=1 / 4, tol=1e-8).fit(X, linked, sample_weight=weight)
    ours = fit_logistic(X, linked, weight, 4).coefficients
    assert ours == pytest.approx([*theirs.intercept_, *theirs.coef_[0]], abs=1e-4)
