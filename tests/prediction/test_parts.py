"""Each fitted part of the stack, on a planted case that is worse without it."""

from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import roc_auc_score
from splits import in_time, lost

import nx_mc
from nx_mc.prediction.stacking import stack as stack_module
from nx_mc.prediction.stacking.examples import Examples
from nx_mc.prediction.stacking.learner import Learner
from nx_mc.prediction.stacking.predictor import build_stack
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.training import cross_fit
from nx_mc.prediction.stacking.view import START
from nx_mc.study.resolving import read_study
from nx_mc.support.columns import Columns

RIGID = 1e12  # a ridge under which a regression learns nothing


def stack_with(split, settings, options=(), **question):
    return build_stack(read_study(split.train, dict(options), "structure", **question), settings)


def gains(split, without, options=(), **question):
    """Give the default stack's lead in average precision and in skill."""
    found = []
    for settings in (Settings(), without):
        chances = stack_with(split, settings, options, **question).probabilities(split.pairs)
        found.append([split.measures(chances)[1], split.skill(chances)])
    return np.subtract(*found)


def undirected(matrix, **attributes):
    G = nx.from_numpy_array(np.triu(matrix, 1), edge_attr=None)
    G.graph["model_kind"] = "undirected"
    for name, values in attributes.items():
        nx.set_node_attributes(G, dict(enumerate(values.tolist())), name)
    return G


@pytest.fixture(scope="module")
def grid():
    """Too small for a learner of its own. Its links close squares, and never triangles."""
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(11, 11))
    G.graph["model_kind"] = "undirected"
    return lost(G, 0.1, 0)


@pytest.fixture(scope="module")
def banded():
    """Nodes link if their sizes differ by just the right amount."""
    rng = np.random.default_rng(0)
    size = rng.random(150)
    in_band = np.abs(np.abs(size[:, None] - size) - 0.3) < 0.02
    return lost(undirected(in_band & (rng.random(in_band.shape) < 0.6), size=size), 0.15, 0)


def test_the_shipped_networks_know_what_the_model_does_not(grid):
    assert gains(grid, Settings(uses_pretrained=False))[0] > 0.07


def test_ease_finds_links_of_more_roles_than_the_model_has_dimensions():
    rng = np.random.default_rng(0)
    tastes, genres = rng.random((200, 40)) < 0.05, rng.integers(40, size=160)
    G = nx.Graph(
        (i, ~j) for i, j in np.argwhere(tastes[:, genres] & (rng.random((200, 160)) < 0.8)).tolist()
    )
    nx.set_node_attributes(G, {node: str(int(node < 0)) for node in G}, "bipartite")
    split = lost(G, 0.15, 0)
    stack = stack_with(split, Settings())
    _, i, j = stack.network.cells(
        *np.array([[stack.network.index[node] for node in pair] for pair in split.pairs]).T
    )
    by_ease = split.measures(stack.view(i, j).column("raw_first_ease_weak_ridge"))[1]
    by_model = split.measures(stack.view.state.probabilities(i, j))[1]
    assert by_ease > by_model + 0.02
    assert split.measures(stack.scores(split.pairs))[1] > by_model + 0.01


def test_the_logistic_learner_adds_up_many_weak_attributes():
    rng = np.random.default_rng(0)
    X = rng.random((12, 260))
    gap = np.abs(X[:, :, None] - X[:, None]).sum(axis=0)
    is_close = gap + rng.logistic(0, 0.05, gap.shape) < np.quantile(gap, 0.02)
    names = [f"x{k}" for k in range(len(X))]
    split = lost(undirected(is_close, **dict(zip(names, X, strict=True))), 0.15, 0)
    assert gains(split, Settings(ridge=RIGID), {"covariates": names})[0] > 0.1


def test_the_trees_find_an_effect_that_is_not_monotone(banded):
    assert gains(banded, Settings(tree_share=0), {"covariates": "size"})[0] > 0.03


def test_the_calibrator_learns_that_the_best_pairs_are_certain():
    size = np.random.default_rng(0).random(200)
    split = lost(undirected(np.abs(np.abs(size[:, None] - size) - 0.3) < 0.012, size=size), 0.15, 0)
    assert gains(split, Settings(bends=False), {"covariates": "size"}, fraction=0.15)[1] > 0.02


def test_shared_partners_steady_the_future_after_the_past_has_ended():
    """At first strangers meet, and from the cut on, friends of friends."""
    rng = np.random.default_rng(0)
    G = nx.gnm_random_graph(120, 480, seed=0)
    nx.set_edge_attributes(G, {edge: [rng.random()] for edge in G.edges}, "time")
    pairs = np.array(list(nx.non_edges(G)))
    shared = np.array([len(nx.common_neighbors(G, *pair)) for pair in pairs.tolist()]) ** 2.0
    for u, v in rng.choice(pairs, 120, replace=False, p=shared / shared.sum()).tolist():
        G.add_edge(u, v, time=[1 + rng.random()])
    without = Settings(future_shared_partners=0)
    assert gains(in_time(G, 0.2, 0), without, missing="future", time="time")[0] > 0.01


def test_no_example_is_scored_by_a_learner_that_saw_it():
    rng = np.random.default_rng(0)
    features = Columns((START, *map(str, range(40))), rng.normal(size=(2000, 41)))
    linked = rng.random(2000) < 0.3
    examples = Examples(features, linked, *np.ones((2, 2000)))
    fit = partial(Learner.fit, settings=Settings(), informed=True, future=False)
    learners, scores = cross_fit(examples, np.ones(2000, bool), fit, rng, 1)
    assert roc_auc_score(linked, scores) == pytest.approx(0.5, abs=0.04)
    assert roc_auc_score(linked, learners[0](features) + learners[1](features)) > 0.7


def test_a_reason_has_the_sign_of_its_fact():
    stacked = nx_mc.fit_stacked(nx.les_miserables_graph())
    likely = {r["reason"]: r["log_odds"] for r in stacked.reasons(*stacked.top_links(1)[0][:2])}
    unlikely = {r["reason"]: r["log_odds"] for r in stacked.reasons("Napoleon", "Jondrette")}
    for reason in ("number of partners", "shared partners"):
        assert likely[reason] > 0.5 and unlikely[reason] < -0.5
    assert abs(likely["other patterns"]) < likely["number of partners"] + likely["shared partners"]


def test_the_guess_spares_most_candidates_and_keeps_the_best(monkeypatch):
    G = nx_mc.matching_centrality_graph(500, mean_degree=8)
    stack = build_stack(read_study(G, {}, "structure"), Settings(folds=40, enough_links=50))
    nodes = range(0, 500, 2)
    exact = stack.recommend(10, nodes)
    monkeypatch.setattr(stack_module, "SCORED_PAIRS", 0)
    scored = []
    logits = stack_module.Stack.logits

    def counted(self, i, j):
        scored[-1] += len(i)
        return logits(self, i, j)

    monkeypatch.setattr(stack_module.Stack, "logits", counted)
    for examples in (10**9, 3000):
        scored.append(0)
        lists = replace(stack, settings=Settings(guess_examples=examples)).recommend(10, nodes)
        assert np.mean([len(dict(exact[n]).keys() & dict(lists[n])) for n in nodes]) > 9.3
    assert scored[1] < 0.6 * scored[0]
