import networkx as nx
import numpy as np
import pytest
from forecasts import one_fold
from joblib import Parallel, delayed
from sklearn.metrics import roc_auc_score

import nx_mc
from nx_mc.inference.estimator import Estimator
from tests.graphs import example, oddly_labelled, snapshot


def test_useful_attributes_are_recognised(G, kind, monkeypatch):
    G = oddly_labelled(G)
    nx_mc.fit(G)
    before, fitted, fit = snapshot(G), [], Estimator.fit
    monkeypatch.setattr(
        Estimator, "fit", lambda self, n, *a: fitted.append(set(n.nodes)) or fit(self, n, *a)
    )
    side = {"directed": "out", "bipartite": 1}.get(kind)
    result = nx_mc.validate_forecast(G, ["size", "niche"], regressor="gls", side=side, group_size=4)
    assert result.informative
    assert result.auc > result.baseline_auc + 0.05
    assert max(result.trait_correlations.values()) > 0.7
    assert [len(record["nodes"]) for record in result.records] == [4] * 7 + [2]
    assert [set(G) - nodes for nodes in fitted[1:]] == [set(r["nodes"]) for r in result.records]
    assert snapshot(G) == before


def test_noise_falls_back_to_the_baseline_and_says_so():
    G, rng = example("bipartite"), np.random.default_rng(0)
    for data in G.nodes.values():
        data.update(a=rng.normal(), b=rng.normal(), c=rng.choice(list("xyz")))
    result = nx_mc.validate_forecast(G, list("abc"), side=0, group_size=3)
    assert not result.informative
    assert result.auc == pytest.approx(result.baseline_auc, abs=0.03)
    assert "no better than no attributes" in str(result)


@pytest.mark.full_run
def test_workers_change_nothing(karate):
    one, two = (
        nx_mc.validate_forecast(karate, "club", max_groups=4, n_jobs=jobs) for jobs in (1, 2)
    )
    assert one == two
    assert len(one.records) == 4


@pytest.mark.usefixtures("brief_fits")
def test_a_node_that_holds_every_link_cannot_be_scored():
    records = nx_mc.validate_forecast(nx.star_graph(5)).records
    assert [record["nodes"] for record in records if np.isnan(record["accuracy"])] == [(0,)]


def test_too_large_a_group():
    with pytest.raises(nx_mc.InputError, match="group_size"):
        nx_mc.validate_forecast(nx.complete_graph(5), group_size=4)


def test_the_default_beats_a_random_forest_on_islands(data):
    folds = Parallel(2)(delayed(one_fold)(data, "sipoo_birds", 0, fold) for fold in range(10))
    linked, _, *forests, _, default, _ = np.vstack(folds).T
    assert roc_auc_score(linked, default) > max(0.86, *(roc_auc_score(linked, f) for f in forests))
