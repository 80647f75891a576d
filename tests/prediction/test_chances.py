import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import stats
from scipy.special import expit, logit

import nx_mc
from nx_mc.network.arcs import GraphReader
from nx_mc.network.structure import Structure, read_network
from nx_mc.prediction.calibration import Calibrator
from nx_mc.prediction.stacking import pretrained, stack
from nx_mc.prediction.stacking.sample import unlinked_pairs
from nx_mc.prediction.stacking.stacked import stack_of
from nx_mc.prediction.unseen import Unseen, count_unseen
from tests.graphs import candidates, example, small_graphs, snapshot


def recorded(G):
    """With made-up counts and times."""
    rng = np.random.default_rng(0)
    for *_, data in G.edges(data=True):
        data.update(weight=int(rng.geometric(0.5)), year=int(rng.integers(100)))
    return G


def assert_consistent(G, found):
    pairs = candidates(G)
    chances = found.stacked.probabilities(pairs)
    low, high = found.expected_interval
    assert chances.sum() == pytest.approx(found.expected_missing)
    assert 0 <= low <= found.expected_missing <= high <= len(pairs)
    assert found.completeness == pytest.approx(1 / (1 + chances.sum() / G.number_of_edges()))
    listed = [record["probability"] for record in found.records]
    assert listed == pytest.approx(sorted(chances, reverse=True)[: len(listed)])
    for record in found.records:
        total = sum(reason["log_odds"] for reason in record["reasons"])
        assert total == pytest.approx(logit(record["probability"]))
        assert record["reasons"][0]["log_odds"] == pytest.approx(logit(chances.mean()))
    assert str(found) and str(found.stacked)


@pytest.mark.usefixtures("brief_fits")
@pytest.mark.parametrize("effort", ["quick", "normal"])
@pytest.mark.parametrize("missing", ["random", "rare", "future"])
def test_the_list_the_count_and_the_reasons_agree(G, missing, effort):
    before = snapshot(recorded(G))
    time = "year" if missing == "future" else None
    found = nx_mc.missing_links(G, 5, missing=missing, time=time, effort=effort)
    assert snapshot(G) == before
    assert (len(found.records), found.missing) == (5, missing)
    assert_consistent(G, found)
    assert not found.stacked.probabilities([*G.edges, (0, 0)]).any()


@given(small_graphs())
def test_tiny_graphs_get_an_answer(G):
    assert_consistent(G, nx_mc.missing_links(G, 2, effort="quick"))


def test_chances_come_true_on_planted_graphs():
    promised, found, expected, hidden = np.zeros(4)
    for seed, kind in enumerate(["undirected", "directed", "bipartite"] * 3):
        G = nx_mc.matching_centrality_graph(70, kind=kind, mean_degree=7, seed=seed)
        train, lost = nx_mc.split_edges(G, 0.25, seed=seed)
        result = nx_mc.missing_links(train, 50, fraction=0.25, effort="quick")
        promised += sum(record["probability"] for record in result.records)
        found += sum(G.has_edge(record["source"], record["target"]) for record in result.records)
        expected, hidden = expected + result.expected_missing, hidden + len(lost)
    assert promised == pytest.approx(found, rel=0.2)
    assert expected == pytest.approx(hidden, rel=0.05)


def counted_web(counts):
    G = nx.Graph()
    G.add_weighted_edges_from((i, ~j, int(counts[i, j])) for i, j in np.argwhere(counts).tolist())
    top = [node for node in G if node >= 0]
    return read_network(GraphReader(G), Structure(top_nodes=top, weight="weight"))


@pytest.mark.parametrize(("missing", "fraction"), [("random", 0.2), ("rare", 0.5), ("rare", 0.7)])
def test_the_count_is_right_on_average_and_its_interval_holds(missing, fraction):
    rng, results = np.random.default_rng(0), []
    for _ in range(60):
        rates = 0.1 * np.outer(rng.lognormal(0, 1.3, 30), rng.lognormal(0, 1.3, 60))
        whole = rng.poisson(rates)
        seen = rng.binomial(whole, 1 - fraction)
        if missing == "random":
            seen = whole * (rng.random(whole.shape) > fraction)
        lost, known = (whole > 0) & (seen == 0), np.outer(seen.any(axis=1), seen.any(axis=0))
        unseen = count_unseen(counted_web(seen), None, missing, fraction)
        truth, (low, high) = np.sum(lost & known), unseen.interval()
        results.append(
            [unseen.count, truth, unseen.outside, np.sum(lost & ~known), low <= truth <= high]
        )
    count, truth, outside, truly_outside, held = np.mean(results, axis=0)
    assert count == pytest.approx(truth, rel=0.06)
    assert outside == pytest.approx(truly_outside, rel=0.2)
    assert 0.83 <= held <= (0.98 if missing == "random" else 1)  # it also allows for clumps


def test_nodes_that_lost_all_links_count_only_if_listed():
    G = nx.barabasi_albert_graph(300, 1, seed=0)
    G.add_edge(0, 299)
    train, hidden = nx_mc.split_edges(G, 0.2, kind="undirected")
    listed = count_unseen(read_network(GraphReader(train)), None, "random", 0.2)
    train.remove_nodes_from(list(nx.isolates(train)))
    dropped = count_unseen(read_network(GraphReader(train)), None, "random", 0.2)
    assert (listed.count, listed.outside) == pytest.approx((len(hidden), 0), abs=1)
    assert dropped.count == pytest.approx(sum(u in train and v in train for u, v in hidden), abs=7)
    assert dropped.count + dropped.outside == pytest.approx(listed.count)


def test_the_interval_is_negative_binomial():
    assert Unseen(40.0, 0.05, 0, "").interval() == tuple(stats.nbinom(20, 1 / 3).ppf([0.05, 0.95]))


def test_a_sample_of_pairs_stands_for_all(kind, monkeypatch):
    G = nx_mc.matching_centrality_graph(300, kind=kind, mean_degree=6)
    exact = nx_mc.fit_stacked(G, effort="quick")
    sample = unlinked_pairs(stack_of(exact).view.features, 4000, np.random.default_rng(0))
    assert len(sample.i) <= 4000
    assert sample.weight.sum() == pytest.approx(len(candidates(G)), rel=0.05)
    best = [link[:2] for link in exact.top_links(5)]
    chances, sampled = exact.probabilities(best), pickle.loads(pickle.dumps(exact))
    monkeypatch.setattr(stack, "_SAMPLED_PAIRS", 4000)
    assert sampled.probabilities(best) == pytest.approx(chances, rel=0.05)
    assert list(sampled.probabilities(best)) != list(chances)


def test_the_curve_learns_where_scores_are_too_modest():
    rng = np.random.default_rng(0)
    scores = rng.normal(-3, 2, 200_000)
    linked = rng.random(len(scores)) < expit(0.6 * scores + 0.9 * np.maximum(scores, 0) - 1)
    ones = np.ones(len(scores))
    curve = Calibrator.straight().bent_to(scores, linked, ones)
    low, high = np.diff(curve(np.array([-6.0, -4, 1, 3])))[::2] / 2
    assert (low, high) == pytest.approx((0.6, 1.5), abs=0.15)


def test_auto_says_what_it_assumed(karate):
    def asked(G, **options):
        found = nx_mc.missing_links(G, 1, effort="quick", **options)
        assert "missing=" in found.assumed and found.assumed.split()[0].lower() == found.missing
        return found.missing, found.fraction

    assert asked(karate) == ("rare", 0.5)
    assert asked(nx.Graph(karate.edges)) == ("random", 0.1)
    assert asked(nx.MultiGraph([*karate.edges, (0, 1)])) == ("random", 0.1)
    assert asked(nx.MultiGraph([*karate.edges, *karate.edges(0), *karate.edges(33)]))[0] == "rare"
    for *_, data in karate.edges(data=True):
        data.update(visits=data["weight"], twice=2 * data["weight"], weight=data["weight"] + 0.5)
    assert asked(karate) == asked(karate, weight="twice") == ("random", 0.1)
    assert asked(karate, weight="visits", fraction=0.3) == ("rare", 0.3)


def test_the_count_of_rare_links_uses_counts_that_the_fit_was_not_given(karate):
    told, untold = (
        nx_mc.fit_stacked(karate, missing="rare", **options)
        for options in ({"weight": "weight"}, {})
    )
    assert told.expected_missing == untold.expected_missing
    assert "no counts of sightings" in str(
        nx_mc.fit_stacked(nx.Graph(karate.edges), missing="rare")
    )


@pytest.mark.parametrize("fraction", [0, 1, -0.1, 10, "0.1", float("nan"), True, [0.1]])
def test_a_bad_fraction(karate, fraction):
    for function in (nx_mc.missing_links, nx_mc.fit_stacked):
        with pytest.raises(nx_mc.InputError, match="fraction must lie strictly between 0 and 1"):
            function(karate, fraction=fraction)


@pytest.mark.usefixtures("brief_fits")
def test_reasons_name_the_evidence():
    G = nx.les_miserables_graph()
    G.remove_edge("Marius", "Enjolras")
    fitted = nx_mc.fit_stacked(G)
    found = {own["reason"]: own for own in fitted.reasons("Marius", "Enjolras")}
    common = set(nx.common_neighbors(G, "Marius", "Enjolras"))
    count, names = found["shared partners"]["evidence"].split(" and ")[0].split(": ")
    assert count == f"they share {len(common)} partners" and set(names.split(", ")) < common
    assert found["shared partners"]["log_odds"] > 0 < found["number of partners"]["log_odds"]
    far = {own["reason"]: own for own in fitted.reasons("Napoleon", "Jondrette")}
    assert far["shared partners"]["log_odds"] < 0 > far["number of partners"]["log_odds"]
    with pytest.raises(nx_mc.InputError, match="linked already"):
        fitted.reasons("Valjean", "Javert")


@pytest.mark.usefixtures("brief_fits")
def test_a_stored_fit_lends_its_terms_which_become_reasons():
    G = example("bipartite", 20)
    for data in G.nodes.values():
        data["bill" if data["bipartite"] else "corolla"] = data["niche"]
    nx_mc.fit(G, terms={"mismatch": nx_mc.Difference("corolla", "bill")})
    reasons = [r for record in nx_mc.missing_links(G, 5).records for r in record["reasons"]]
    best = max((r for r in reasons if r["reason"] == "mismatch"), key=lambda r: r["log_odds"])
    assert best["log_odds"] > 0 and best["evidence"].startswith("corolla and bill fit")


@pytest.mark.usefixtures("brief_fits")
def test_a_pickle_needs_neither_scikit_learn_nor_the_installed_learners(
    karate, monkeypatch, tmp_path
):
    fitted, pairs = nx_mc.fit_stacked(karate, covariates="club"), candidates(karate)
    content = pickle.dumps(fitted)
    assert "hidden from this graph" in str(fitted) and b"sklearn" not in content
    monkeypatch.setattr(pretrained, "FOLDER", tmp_path)
    assert list(pickle.loads(content).probabilities(pairs)) == list(fitted.probabilities(pairs))
