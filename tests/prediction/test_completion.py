"""Dense graphs where opposites attract, and links are missing in whole patterns."""

import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import Ridge
from sklearn.metrics import average_precision_score

import nx_mc
from nx_mc.prediction.stacking import ease, training
from nx_mc.prediction.stacking.examples import Examples
from nx_mc.prediction.stacking.stacked import stack_of
from nx_mc.prediction.stacking.view import COMPLETION, START
from nx_mc.study.resolving import read_study
from nx_mc.support.columns import Columns


@pytest.fixture(scope="module")
def patterned():
    """Nodes have two roles, and some roles interact. Some groups were never tried together."""
    rng = np.random.default_rng(0)
    roles = np.eye(20)[rng.integers(20, size=(2, 120))].sum(axis=0)
    interact = np.triu(rng.random((20, 20)) < 0.08, 1)
    links = roles @ (interact | interact.T) @ roles.T > 0
    group, untried = rng.integers(12, size=120), np.triu(rng.random((12, 12)) < 0.2)
    hidden = links & (untried | untried.T)[group][:, group]
    G = nx.from_numpy_array(np.triu(links & ~hidden, 1), edge_attr=None)
    pairs = list(nx.non_edges(G))
    return G, pairs, [hidden[pair] for pair in pairs]


def test_each_row_is_a_ridge_regression_on_the_others():
    A = nx.to_numpy_array(nx.karate_club_graph(), weight=None)
    rows = []
    for node in range(len(A)):
        others = np.delete(A, node, axis=0).T
        rows.append(Ridge(3.0, fit_intercept=False).fit(others, A[node]).predict(others))
    expected = (np.array(rows) + np.transpose(rows)) / 2 * (1 - np.eye(len(A)))
    np.testing.assert_allclose(ease._every_cell(A.astype("f"), 3.0), expected, atol=1e-5)


@pytest.mark.parametrize("shape", [(9, 14), (14, 9)])
def test_ease_regresses_each_column_on_the_others(shape):
    A = 1.0 * (np.random.default_rng(0).random(shape) < 0.3)
    i, j = np.nonzero(A == 0)
    fitted = ease.Ease(sparse.csr_array(A))
    penalty = A.sum() / A.size**0.5
    for role, (matrix, nodes, partners) in enumerate([(A, i, j), (A.T, j, i)]):
        expected = np.empty(matrix.shape)
        for column in range(matrix.shape[1]):
            others = np.delete(matrix, column, axis=1)
            ridge = Ridge(penalty, fit_intercept=False).fit(others, matrix[:, column])
            expected[:, column] = ridge.predict(others)
        found = ease.unsquashed(fitted.scores(role, nodes, partners).column("ease_weak_ridge"))
        np.testing.assert_allclose(found, expected[nodes, partners], atol=1e-5)


def test_filling_in_finds_more_of_the_missing_patterns(patterned, monkeypatch):
    G, pairs, hidden = patterned
    links = read_study(G, {}).network.pairs
    filled = ease.completed(links)[tuple(np.transpose(pairs))]
    monkeypatch.setattr(ease, "_ROUNDS", 0)
    plain = ease.completed(links)[tuple(np.transpose(pairs))]
    assert average_precision_score(hidden, filled) > average_precision_score(hidden, plain) + 0.01


def test_non_links_are_doubted_only_if_the_completion_is_the_better_judge():
    linked = np.array([True, True, False, False, False])
    better, worse = [0.9, 0.8, 0.7, 0.2, 0.1], [0.9, 0.3, 0.7, 0.6, 0.1]

    def doubted(start, completion):
        examples = Examples(
            Columns.of({START: start, COMPLETION: completion}), linked, np.ones(5), np.ones(5)
        )
        return np.flatnonzero(training.probably_missing(examples)).tolist()

    assert doubted(worse, better) == [2]
    assert doubted(better, worse) == []


def test_the_stack_uses_it_and_pickles(patterned):
    G, pairs, hidden = patterned
    stacked = nx_mc.fit_stacked(G)
    assert stack_of(stacked).view.completed
    scores = stacked.scores(pairs)
    of_model = average_precision_score(hidden, stacked.model.scores(pairs))
    assert average_precision_score(hidden, scores) > of_model + 0.05
    np.testing.assert_allclose(pickle.loads(pickle.dumps(stacked)).scores(pairs), scores, 1e-5)


def test_links_yet_to_come_are_not_filled_in(patterned):
    G = patterned[0].copy()
    times = np.random.default_rng(0).random(G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, times, strict=True)), "time")
    view = stack_of(nx_mc.fit_stacked(G, missing="future", time="time", effort="quick")).view
    assert np.any(view.state.signs < 0)
    assert not view.completed
