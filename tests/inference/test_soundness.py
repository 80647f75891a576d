"""Fits that are far off say so, and none with a NaN is handed back."""

import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.density.exact import ExactLikelihood
from nx_mc.inference import sampling
from tests.graphs import snapshot


def scaled_up(times):
    G = nx.les_miserables_graph()
    for *_, data in G.edges(data=True):
        data["weight"] *= times
    return G


@pytest.mark.parametrize("effort", ["quick", "normal"])
def test_counts_that_no_negative_binomial_fits_are_taken_as_log_normal(effort):
    G = scaled_up(10_000)
    for u, v in list(G.edges)[::6]:
        G.edges[u, v]["weight"] = 1
    with pytest.warns(nx_mc.ConvergenceWarning, match="log-normal instead"):
        model = nx_mc.fit(G, weight="weight", weight_type="sightings", effort=effort)
    assert model.family == nx_mc.Model.from_graph(G).family == "lognormal"
    assert model.expected_links == pytest.approx(G.number_of_edges(), rel=0.05)


def test_a_family_that_was_asked_for_stays_but_is_flagged():
    with pytest.warns(nx_mc.ConvergenceWarning, match="far off"):
        model = nx_mc.fit(scaled_up(10_000), weight="weight", family="poisson", effort="quick")
    assert model.family == "poisson"
    assert not model.converged


@pytest.mark.full_run
@pytest.mark.parametrize(("r_hat", "converged"), [(1.05, True), (1.2, False), (2.0, False)])
def test_converged_follows_the_chains(r_hat, converged, karate, monkeypatch, recwarn):
    diagnosed = sampling._diagnosed

    def with_r_hat(*arguments):
        run = diagnosed(*arguments)
        return replace(run, diagnostics=run.diagnostics | {"r_hat": r_hat})

    monkeypatch.setattr(sampling, "_diagnosed", with_r_hat)
    model = nx_mc.fit(karate, draws=8)
    again = nx_mc.Model.from_graph(karate), pickle.loads(pickle.dumps(model))
    assert [own.converged for own in (model, *again)] == [converged] * 3
    assert ("converged           yes" in model.summary()) == converged
    assert len(recwarn) == (r_hat > 1.5)


def test_an_offset_that_is_no_logarithm_is_refused():
    G = nx.davis_southern_women_graph()
    nx.set_node_attributes(G, {node: 200.0 + 50 * k for k, node in enumerate(G)}, "minutes")
    with pytest.raises(nx_mc.InputError, match="log=True"):
        nx_mc.fit(G, offset=nx_mc.Source("minutes"))
    with pytest.raises(nx_mc.InputError, match="logarithm"):
        nx_mc.fit_surveys({"a": G, "b": G}, offset={"a": 200, "b": 2000})
    assert nx_mc.fit(G, offset=nx_mc.Source("minutes", log=True), effort="quick").converged


@pytest.mark.parametrize("weight", [1e13, 1e39, 1e140])
def test_a_huge_weight_is_no_count(weight, karate):
    karate.edges[0, 1]["weight"] = weight
    model = nx_mc.fit(karate, weight="weight", effort="quick")
    assert model.family == "lognormal"
    assert np.isfinite(model.probability_matrix()).all()
    assert np.isfinite(nx_mc.missing_links(karate, 1).expected_missing)
    with pytest.raises(nx_mc.InputError, match="lognormal"):
        nx_mc.fit(karate, weight="weight", family="poisson")


def test_a_fit_that_overflows_is_an_error_and_stores_nothing(karate, monkeypatch):
    sums = ExactLikelihood._sums

    def overflowing(self, traits, signs, shared, with_loss, gradient):
        found = sums(self, traits, signs, shared, with_loss, gradient)
        gradient[0, 0, 0] = np.nan
        return found

    monkeypatch.setattr(ExactLikelihood, "_sums", overflowing)
    before = snapshot(karate)
    with pytest.raises(nx_mc.InputError, match="overflowed"):
        nx_mc.fit(karate)
    assert snapshot(karate) == before


@pytest.mark.full_run
@pytest.mark.filterwarnings("ignore::nx_mc.ConvergenceWarning")
def test_the_draws_of_a_wide_web_keep_to_their_stated_size():
    G = nx.Graph((f"p{(j + step) % 12}", j) for j in range(3000) for step in (0, 1 + j % 2))
    nx_mc.fit(G, top_nodes=range(3000))
    assert 3e6 < len(G.graph["mc_draws"]) < 4.1e6


@pytest.mark.parametrize("one_way", [0, 3, 40])
@pytest.mark.filterwarnings("ignore:The term 'back' separates")
def test_samples_keep_the_number_of_arcs_however_many_are_returned(one_way, karate):
    G = nx.DiGraph(nx.Graph(karate.edges))
    G.remove_edges_from(list(karate.edges)[:one_way])
    model = nx_mc.fit(G, terms={"back": nx_mc.Reciprocity()}, effort="quick")
    samples = [model.sample(seed) for seed in range(20)]
    assert np.mean([own.size() for own in samples]) == pytest.approx(G.size(), rel=0.08)
    assert np.mean(list(map(nx.reciprocity, samples))) == pytest.approx(nx.reciprocity(G), abs=0.08)


def test_future_links_need_a_past(karate):
    nx.set_edge_attributes(karate, 2020, "year")
    for function in (nx_mc.missing_links, nx_mc.fit_stacked):
        with pytest.raises(nx_mc.InputError, match="one time"):
            function(karate, missing="future", time="year", effort="quick")
