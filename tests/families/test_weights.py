import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr
from terms import planted

import nx_mc
from tests.graphs import candidates, example, snapshot


def sized(kind):
    """Weights that are no counts, and grow with both ends' sizes."""
    G, rng = example(kind, 40), np.random.default_rng(0)
    for u, v, data in G.edges(data=True):
        data["weight"] = np.exp(
            G.nodes[u]["size"]
            + G.nodes[v]["niche"]
            + G.nodes[v]["size"]
            + G.nodes[u]["niche"]
            + rng.normal(0, 0.3)
        )
    return G


@pytest.mark.parametrize("counts", [True, False])
def test_weights_are_predicted_drawn_checked_and_stored(kind, counts):
    G = planted(kind, True, 0, 50) if counts else sized(kind)
    train, hidden = nx_mc.split_edges(G, 0.2)
    model = nx_mc.fit(train, weight="weight")
    expected = [model.expected_weight(*pair) for pair in hidden]
    assert spearmanr(expected, [G.edges[pair]["weight"] for pair in hidden])[0] > (
        0.15 if counts else 0.8
    )
    assert (model.dispersion is not None) == counts
    assert model.expected_links == pytest.approx(train.number_of_edges(), rel=0.08)
    drawn = [(u, v, w) for seed in range(8) for u, v, w in model.sample(seed).edges(data="weight")]
    assert {type(w) for *_, w in drawn} == {int if counts else float}
    assert np.mean([w / model.expected_weight(u, v) for u, v, w in drawn]) == pytest.approx(
        1, abs=0.06
    )
    check = {r["statistic"]: r for r in nx_mc.goodness_of_fit(train, samples=10).records}[
        "mean log weight"
    ]
    assert check["observed"] == pytest.approx(
        np.mean([np.log(w) for *_, w in train.edges(data="weight")])
    )
    assert check["mean"] == pytest.approx(check["observed"], abs=0.3)
    assert nx_mc.Model.from_graph(train).expected_weight(*hidden[0]) == expected[0]


def test_parallel_edges_add_up_and_a_bare_edge_counts_one(karate):
    multi = nx.MultiGraph(karate.edge_subgraph([]).copy())
    multi.add_nodes_from(karate)
    for u, v, weight in karate.edges(data="weight"):
        multi.add_edges_from([(u, v), (v, u, {"weight": weight - 1})])
    a, b = (nx_mc.fit(G, 1, weight="weight").probability_matrix() for G in (karate, multi))
    np.testing.assert_array_equal(a, b)


def test_zero_is_no_link_and_nan_an_unknown_pair(karate):
    zero, blank = candidates(karate)[:2]
    expected = nx_mc.fit(karate, 1, weight="weight", unknown=[blank], store=False)
    karate.add_weighted_edges_from([(*zero, 0), (*blank, np.nan)])
    np.testing.assert_array_equal(
        nx_mc.fit(karate, 1, weight="weight").probability_matrix(), expected.probability_matrix()
    )
    assert {zero, blank} <= {triple[:2] for triple in nx_mc.matching_centrality(karate)}


@pytest.mark.parametrize("weight", [-1, None, "many", np.inf])
def test_bad_weights(karate, weight):
    karate.edges[0, 1]["weight"] = weight
    before = snapshot(karate)
    with pytest.raises(nx_mc.InputError, match=r"edge \(0, 1\)"):
        nx_mc.fit(karate, weight="weight")
    assert snapshot(karate) == before


def test_options_that_cannot_work(karate):
    with pytest.raises(nx_mc.InputError, match="Did you mean 'weight'"):
        nx_mc.fit(karate, weight="weights")
    with pytest.raises(nx_mc.InputError, match="method='bayes'"):
        nx_mc.fit(karate, weight="weight", method="ml")
    with pytest.raises(nx_mc.InputError, match="no weights"):
        nx_mc.fit(karate, 0).expected_weight(0, 1)


def test_a_fraction_among_counts_is_told(karate):
    karate.edges[0, 1]["weight"] = 4.5
    with pytest.warns(nx_mc.InputWarning, match="such as 4.5.*log-normal"):
        assert nx_mc.fit(karate, 0, weight="weight").dispersion is None
