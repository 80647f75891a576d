import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import nx_mc
from nx_mc.network.arcs import GraphReader
from nx_mc.network.paths import Paths
from nx_mc.network.structure import read_network
from nx_mc.prediction.stacking import boosting, overlaps
from nx_mc.prediction.stacking.degree_shapes import degree_shapes
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import Logistic, solve_logistic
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


def test_a_node_below_the_usual_degree_stands_out():
    G = nx.random_regular_graph(4, 40, seed=0)
    u, v = next(iter(G.edges))
    G.remove_edge(u, v)
    robbins = degree_shapes(sparse.csr_array(nx.to_numpy_array(G, range(40)))).column(
        "robbins_narrow"
    )
    assert set(np.flatnonzero(robbins > 0)) == {u, v}
    assert set(nx_mc.fit_stacked(G).top_links(1)[0][:2]) & {u, v}


@pytest.mark.parametrize("leaves", [2, 9])
def test_boosted_trees_are_those_of_scikit_learn(leaves, monkeypatch):
    monkeypatch.setattr(boosting, "_COLUMN_SHARE", 1)
    monkeypatch.setattr(boosting, "_TREES", 12)
    rng = np.random.default_rng(0)
    X, weight = rng.integers(-6, 7, size=(900, 4)).astype(float), rng.uniform(0.5, 2, 900)
    linked = X[:, 0] * X[:, 1] + X[:, 2] + 5 * rng.logistic(size=900) > 0
    theirs = HistGradientBoostingClassifier(
        max_iter=12,
        learning_rate=0.14,
        max_leaf_nodes=leaves,
        min_samples_leaf=30,
        l2_regularization=5,
    ).fit(X, linked, sample_weight=weight)
    ours = boosting.boosted(X, linked, weight, leaves, 0)
    assert ours(X) == pytest.approx(theirs.decision_function(X), abs=1e-4)


def test_logistic_regression_is_that_of_scikit_learn():
    rng = np.random.default_rng(0)
    X, weight = rng.normal(size=(300, 3)), rng.random(300)
    linked = X @ [1, -2, 0] + rng.logistic(size=300) > 1
    theirs = LogisticRegression(C=1 / 4, tol=1e-8).fit(X, linked, sample_weight=weight)
    ours = solve_logistic(X, linked, weight, 4).coefficients
    assert ours == pytest.approx([*theirs.intercept_, *theirs.coef_[0]], abs=1e-4)


def test_the_logistic_learner_standardises_and_picks_its_features_by_name():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 3)) * [1, 100, 0.01]
    linked = X @ [1, -0.02, 0] + rng.logistic(size=300) > 1
    theirs = make_pipeline(StandardScaler(), LogisticRegression(C=1 / 4, tol=1e-8)).fit(X, linked)
    ours = Logistic.fit(Columns(("a", "b", "c"), X), linked, np.ones(300), 4)
    shuffled = Columns.of({"c": X[:, 2], "new": X[:, 0] ** 2, "a": X[:, 0], "b": X[:, 1]})
    assert ours(shuffled) == pytest.approx(theirs.decision_function(X), abs=1e-3)
