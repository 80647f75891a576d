from functools import partial

import networkx as nx
import numpy as np
import pytest
from networks import public_split
from scipy import sparse
from sklearn.metrics import roc_auc_score

import nx_mc
from nx_mc.network.arcs import GraphReader
from nx_mc.network.structure import read_network
from nx_mc.prediction.stacking.examples import Examples
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.lookalikes import Lookalikes
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.view import START
from nx_mc.prediction.stacking.walks import FAR, Walks
from nx_mc.support.columns import Columns
from tests.graphs import candidates, example, scores


def test_it_learns_what_the_model_cannot():
    """Reciprocity without any structure in the nodes."""
    G = nx.gnm_random_graph(80, 300, seed=0).to_directed()
    both = nx_mc.stacked_matching_centrality, nx_mc.matching_centrality
    predictors = {own.__name__: partial(own, dim=2) for own in both}
    stacked, alone = (
        r["auc"]
        for r in nx_mc.compare_predictors(G, predictors, repeats=1, kind="directed").records
    )
    assert stacked > 0.9 > alone


@pytest.mark.usefixtures("brief_fits")
def test_scores_are_independent_of_other_pairs_and_of_workers(kind):
    G = example(kind, 40)
    pairs = candidates(G)
    stacked = partial(nx_mc.stacked_matching_centrality, forbidden=pairs[:1], covariates="niche")
    every = scores(stacked(G, pairs, n_jobs=1))
    few = scores(stacked(G, pairs[:9], n_jobs=2))
    np.testing.assert_allclose(few, every[:9], rtol=1e-12)
    assert every[0] == 0 < every[1:].min() <= every.max() < 1
    assert not np.allclose(every, scores(nx_mc.matching_centrality(G, pairs, forbidden=pairs[:1])))


def test_a_feature_that_hardly_varied_in_the_examples_cannot_overturn_the_ranking():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3000, 8))
    linked = rng.random(len(X)) < 1 / (1 + np.exp(-3 * X[:, 0]))
    X[:, -1] = 1e-3 * (X[:, -1] - 0.3 * linked)
    features = Columns((START, *"abcdefg"), X)
    examples = Examples(features, linked, *np.ones((2, len(X))))
    learner = Learner.fit(examples, Settings(), informed=False, future=False, seed=0)
    X[:, -1] = X[:, 0]  # as when the model of the whole graph has a dimension that refits lacked
    assert roc_auc_score(linked, learner(features)) > 0.8


def test_distance_bounds_hold():
    G = nx.disjoint_union(nx.connected_watts_strogatz_graph(120, 4, 0.05, seed=0), nx.path_graph(5))
    hops = np.minimum(nx.floyd_warshall_numpy(G), FAR)
    u, v = np.triu_indices(len(G), 1)
    _, upper, lower = Walks(
        read_network(GraphReader(G)).pairs.adjacency, np.random.default_rng(0)
    ).features(u, v)
    assert np.all((lower <= hops[u, v]) & (hops[u, v] <= upper))
    assert np.mean(upper == hops[u, v]) > 0.95


def test_lookalikes_vote_by_their_jaccard_index(monkeypatch):
    A = 1.0 * (np.random.default_rng(0).random((20, 12)) < 0.25)
    A[3] = 0
    shared = A @ A.T
    weights = (shared / np.maximum(A.sum(1)[:, None] + A.sum(1) - shared, 1)) ** 3
    np.fill_diagonal(weights, 0)
    both, cells = (sparse.csr_array(A), sparse.csr_array(A.T)), np.indices(A.shape).reshape(2, -1)
    np.testing.assert_allclose(Lookalikes(*both).votes(*cells)[0], (weights @ A).ravel())
    monkeypatch.setattr("nx_mc.prediction.stacking.lookalikes._KEPT", 3)
    np.testing.assert_allclose(Lookalikes(*both).total, np.sort(weights)[:, -3:].sum(axis=1))


def test_a_hub_makes_no_lookalikes():
    star = sparse.csr_array(np.ones((100_000, 1)))
    assert not Lookalikes(star, sparse.csr_array(star.T)).total.any()


@pytest.mark.parametrize(("name", "seal"), [("usair", 0.966), ("celegans", 0.903)])
def test_it_beats_a_graph_neural_network(data, name, seal):
    train, pairs, labels = public_split(data, name, 0)
    assert roc_auc_score(labels, scores(nx_mc.stacked_matching_centrality(train, pairs))) > seal
