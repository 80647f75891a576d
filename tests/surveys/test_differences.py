"""What differs between surveys: attributes, what was watched, and who prefers whom."""

import networkx as nx
import numpy as np
import pytest
from in_the_field import p_of_rewiring

import nx_mc
from tests.missing.test_in_the_field import web


def sites(count=5, seed=0):
    """Visits go with each plant's abundance at that site, with a slope of 1."""
    rng = np.random.default_rng(seed)
    appeal = rng.normal(0.5, 0.4, (14, 1)) + rng.normal(0, 0.4, 16)
    surveys = {}
    for label in range(count):
        abundance = rng.normal(0, 0.8, 14)
        G = surveys[label] = web(rng.poisson(np.exp(appeal + abundance[:, None])))
        nx.set_node_attributes(G, dict(enumerate(abundance.tolist())), "flowers")
    return surveys


@pytest.mark.parametrize("order", [1, -1])
def test_a_slope_on_each_sites_own_abundance(order):
    surveys = dict(list(sites().items())[::order])
    fitted = nx_mc.fit_surveys(surveys, terms={"x": nx_mc.Source("flowers")}, weight="weight")
    assert fitted.model.coefficients["x"] == pytest.approx(1, abs=0.1)
    counts = [
        fitted.expected_counts(
            [(0, -1)], {0: {"flowers": flowers}, 1: {"flowers": 0}, -1: {}, -2: {}}
        )[0]
        for flowers in (0, 2)
    ]
    assert counts[1] > 3 * counts[0]


def test_models_of_surveys_are_compared():
    models = {"flat": {"dim": 0}, "abundance": {"dim": 0, "terms": {"x": nx_mc.Source("flowers")}}}
    found = nx_mc.compare_models(
        sites(3), {k: x | {"weight": "weight"} for k, x in models.items()}, folds=2
    )
    assert found.records[0]["model"] == "abundance"


def test_a_watched_plant_lists_only_its_visitors():
    rng = np.random.default_rng(0)
    chances = np.where((np.arange(8)[:, None] + np.arange(20)) % 2, 0.6, 0.05)
    surveys = {
        k: web((np.arange(8) == k % 8)[:, None] * (rng.random(20) < chances[k % 8]))
        for k in range(48)
    }
    with pytest.warns(nx_mc.InputWarning, match="focal=0"):
        blind = nx_mc.fit_surveys(surveys, effort="quick")
    watched = nx_mc.fit_surveys(surveys, focal=0, effort="quick")
    pairs = [(i, ~j) for i in range(8) for j in range(20) if all(~j in G for G in [watched.graph])]
    truth = np.array([chances[i, ~j] for i, j in pairs])
    errors = [np.abs(fit.model.probabilities(pairs) - truth).mean() for fit in (watched, blind)]
    assert errors[0] < 0.15 < 0.3 < errors[1]


def test_dissimilarity_is_split_as_poisot_does():
    first, second = web([[1, 1, 0], [0, 1, 1], [0, 0, 0]]), web([[1, 0, 0], [1, 1, 0], [0, 1, 0]])
    (found,) = nx_mc.compare_surveys({"a": first, "b": second}, weight=False)
    # Of the 8 links, 4 are in one web alone. Among the shared nodes, 2 of 6 are.
    assert [found[key] for key in ("total", "rewiring", "turnover")] == pytest.approx(
        [1 / 2, 1 / 3, 1 / 6]
    )


@pytest.mark.parametrize("counts", [True, False])
def test_rewiring_is_told_from_abundance(counts):
    same, changed = (
        np.array([p_of_rewiring(change, counts, s) for s in range(6)]) for change in (0, 1)
    )
    assert np.sum(same < 0.05) <= 1 and np.sum(changed < 0.05) >= 3


def test_each_survey_has_its_count():
    surveys = sites(3)
    fitted = nx_mc.fit_surveys(surveys, weight="weight", effort="quick")
    for row in fitted.by_survey:
        assert row["links"] == surveys[row["survey"]].size()
        assert row["low"] <= row["expected_missing"] <= row["high"]
    assert set(fitted.graph.edges) <= set(fitted.complete().edges)
