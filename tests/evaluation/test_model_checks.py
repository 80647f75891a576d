"""Residuals, and the comparison of models."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats
from terms import TERMS, planted

import nx_mc
from tests.graphs import snapshot


@pytest.mark.parametrize("family", ["bernoulli", "negative_binomial"])
def test_residuals_of_the_right_model_are_normal(kind, family):
    G = planted(kind, family != "bernoulli", 0, 40)
    model = nx_mc.fit(G, terms=TERMS, weight=None if family == "bernoulli" else "weight")
    records = model.residuals()
    assert list(records[0]) == ["source", "target", "observed", "expected", "residual"]
    assert sum(r["observed"] for r in records) == G.size("weight" if model.dispersion else None)
    assert stats.kstest([r["residual"] for r in records], "norm").pvalue > 0.003
    assert pickle.loads(pickle.dumps(records)) == records


def test_residuals_and_log_scores_show_the_wrong_family():
    G = planted("bipartite", True, 0, 40)
    models = {name: {"weight": "weight", "dim": 0, "family": name} for name in ("poisson", "auto")}
    wrong, right = (nx_mc.fit(G, **options) for options in models.values())
    tails = [np.mean([abs(r["residual"]) > 3 for r in m.residuals()]) for m in (wrong, right)]
    assert tails[0] > 0.01 > tails[1]
    for against in ("normal", "expected"):
        assert nx_mc.draw_residuals(wrong, against=against).lines
    plt.close("all")
    best, worst = nx_mc.compare_models(G, models, folds=2)
    assert (best["model"], best["difference"]) == ("auto", 0)
    assert worst["difference"] == pytest.approx(worst["elpd"] - best["elpd"])
    assert worst["difference"] < -2 * worst["std_error"] < 0


def test_a_model_gains_nothing_by_fitting_noise(monkeypatch):
    monkeypatch.setattr("nx_mc.inference.annealing._STAGES", 10)
    G = nx_mc.matching_centrality_graph(50, 0, mean_degree=10)
    before = snapshot(G)
    models = {"tight": {"dim": 2, "method": "ml", "penalty": 0.1}, "flat": {"dim": 0}}
    assert nx_mc.compare_models(G, models, folds=2)[0]["model"] == "flat"
    assert snapshot(G) == before
    with pytest.raises(nx_mc.InputError, match="names to dicts"):
        nx_mc.compare_models(G, [{"dim": 0}])
