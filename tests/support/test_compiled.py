"""The compiled code: its arithmetic beside NumPy's, and its life in other processes."""

import signal
import subprocess
import sys
import time

import networkx as nx
import numba
import numpy as np
import pytest
from scipy import sparse
from sklearn.ensemble import HistGradientBoostingClassifier

from nx_mc.network.spectrum import Operator
from nx_mc.prediction.stacking import pretrained, walks
from nx_mc.prediction.stacking.released.learners import plain_trees
from nx_mc.prediction.stacking.trees import Trees
from nx_mc.support import lanes
from nx_mc.support.columns import Columns
from nx_mc.support.selection import best_by_group
from tests.test_project import run

rng = np.random.default_rng(0)


def test_the_functions_of_lanes():
    @numba.njit
    def apply(x, found):
        for at in range(0, len(x), lanes.LANES):
            value = lanes.load(x, at)
            lanes.store(found[0], at, lanes.exp(60 * value - 30))
            lanes.store(found[1], at, lanes.log1p(value))

    x, found = np.linspace(0, 1, 1024, dtype="f"), np.empty((2, 1024), "f")
    apply(x, found)
    np.testing.assert_allclose(found, [np.exp(60.0 * x - 30), np.log1p(x)], rtol=1e-5)


@pytest.mark.parametrize("k", [1, 7, 600])
def test_the_best_of_each_group(k):
    groups, scores = rng.integers(4, size=3000), rng.integers(50, size=3000).astype(float)
    order = np.lexsort((-scores, groups))
    expected = np.concatenate([order[groups[order] == group][:k] for group in range(4)])
    np.testing.assert_array_equal(best_by_group(groups, scores, k), expected)


def test_a_sparse_product():
    A = sparse.csr_array(sparse.random(50, 50, 0.1, random_state=0, dtype="f"))
    X, found = rng.random((2, 50, 32), "f")
    np.testing.assert_allclose(Operator(A, map)(X, found), A @ X, rtol=1e-5)


def test_walks(monkeypatch):
    monkeypatch.setattr(walks, "_LEAST_MASS", 1e-4)
    G = nx.karate_club_graph()
    A = sparse.csr_array(nx.to_scipy_sparse_array(G, weight=None, dtype=float))
    found, degree = walks.Walks(A, rng), A.sum(axis=1)
    step = 0.85 * A.toarray() / degree[:, None]
    visits = sum(np.linalg.matrix_power(step, k) for k in range(13))
    np.testing.assert_allclose(found.visits.toarray() * degree**0.5, visits, atol=0.02)
    u, v = np.triu_indices(len(G), 1)
    lengths = [nx.shortest_path_length(G, *pair) for pair in zip(u, v, strict=True)]
    np.testing.assert_array_equal(found.features(u, v)[1], lengths)


def test_trees_score_as_scikit_learn_does():
    X = rng.integers(20, size=(501, 5)).astype(float)
    booster = HistGradientBoostingClassifier(max_iter=10).fit(X, X[:, 0] * X[:, 1] > 60)
    trees = Trees(**plain_trees(booster, [np.arange(20)] * 5))
    np.testing.assert_allclose(trees(X), booster.decision_function(X))


def test_the_learnt_networks():
    ensemble = pretrained.installed()
    numbers = ensemble.numbers
    inputs = rng.normal(numbers["centre"], numbers["spread"], (33, len(numbers["centre"])))
    held = np.clip(inputs, numbers["low"], numbers["high"])
    layer = np.clip(2 * np.arcsinh((held - numbers["centre"]) / numbers["spread"] / 2), -8, 8)
    for depth in range(sum(name.startswith("weights") for name in numbers)):
        layer = np.maximum(layer, 0) if depth else layer
        layer = layer @ numbers[f"weights_{depth}"] + numbers[f"biases_{depth}"][:, None]
    found = ensemble.log_odds(Columns(ensemble.names, inputs))
    np.testing.assert_allclose(found, layer.mean(axis=0).ravel(), atol=1e-3)


def test_neither_the_import_nor_the_help_loads_numba(tmp_path):
    code = "import sys, nx_mc.__main__ as m\ntry: m.main(['--help'])\nfinally: print(*sys.modules)"
    modules = run(["-c", code], tmp_path).split()
    assert "nx_mc.cli.flags" in modules
    assert "numba" not in modules


@pytest.mark.skipif(sys.platform == "win32", reason="signals differ")
def test_an_interrupt_stops_a_long_run():
    code = (
        "import signal, networkx as nx, nx_mc; signal.signal(2, signal.default_int_handler);"
        "G = nx.gnp_random_graph(300, 0.05, 0); nx_mc.fit(G, draws=8); print(flush=True);"
        "nx_mc.fit(G, method='mcmc', draws=50_000)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=-1, stderr=-1) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=20)[1]
        finally:
            process.kill()
