import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_mc
from nx_mc.__main__ import main
from tests.graphs import example

RULE = {"rule": nx_mc.common_neighbor_count}


def brute_force(train, lists, hits):
    def score(pair):
        return next(nx_mc.common_neighbor_count(train, [pair]))[2]

    ranks = []
    for link, others in lists.items():
        best = 1 + sum(score(other) > score(link) for other in others)
        worst = 1 + sum(score(other) >= score(link) for other in others)
        ranks.append((best + worst) / 2)
    ranks = np.array(ranks)
    return {"mrr": np.mean(1 / ranks)} | {f"hits@{k}": np.mean(ranks <= k) for k in hits}


@pytest.mark.parametrize("sort", ["all", "shared", "own"])
def test_ranks_equal_a_brute_force_count_with_ties(kind, sort):
    G = example(kind, 16)
    train, test = nx_mc.split_edges(G, 0.2)
    everyone = [pair[:2] for pair in nx_mc.degree_product(G)]
    lists = {link: nx_mc.sample_non_links(G, 9, seed=seed) for seed, link in enumerate(test)}
    shared = 2 * lists[test[0]][:2] + lists[test[1]]
    negatives = {"all": None, "shared": shared, "own": lists}[sort]
    if sort != "own":
        lists = dict.fromkeys(test, negatives or everyone)
    result = nx_mc.compare_predictors(train, RULE, test=test, negatives=negatives, hits=(1, 3, 8))
    (record,) = result.records
    expected = brute_force(train, lists, (1, 3, 8))
    assert {key: record[key] for key in expected} == pytest.approx(expected)
    assert "Hits@3" in str(result)


def test_no_predictor_sees_a_test_link_and_every_one_counts():
    train, test = nx_mc.split_edges(nx.karate_club_graph())

    def oracle(G, ebunch):
        assert not any(G.has_edge(*link) for link in test)
        return [(u, v, 1.0 * ((u, v) in test or (v, u) in test)) for u, v in ebunch]

    with pytest.warns(nx_mc.InputWarning, match="lacks 1 node"):
        result = nx_mc.compare_predictors(train, [oracle], test=[*test, (0, "new")])
    assert result.records[0]["hits@10"] == pytest.approx(len(test) / (len(test) + 1))


def test_a_predictor_fitted_on_the_training_graph_may_take_part():
    G = nx.karate_club_graph()
    train, test = nx_mc.split_edges(G)
    fitted = nx_mc.fit(train, effort="quick")
    assert nx_mc.compare_predictors(train, [fitted], test=test).records[0]["auc"] > 0.6
    with pytest.raises(nx_mc.InputError, match="already seen"):
        nx_mc.compare_predictors(train, [nx_mc.fit(G, effort="quick")], test=test)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": [(0, 1)]}, "training graph"),
        ({"test": []}, "no links"),
        ({"test": [(0, 9)], "negatives": [(1, 0)]}, "is a link"),
        ({"test": [(0, 9)], "negatives": [(9, 0)]}, "is a link"),
        ({"test": [(0, 9)], "negatives": {(0, 14): [(0, 15)]}}, "no list"),
        ({"test": [(0, 9)], "fractions": 0.2}, "leave out fractions="),
        ({"negatives": {(0, 9): [(0, 15)]}}, "needs test="),
        ({"negatives": "easy"}, "'hard'"),
        ({"negatives": "hard", "chances": True}, "all non-links"),
        ({"keep_connected": True, "fractions": 0.8}, "Only 45 of the 78"),
        ({"hits": 0}, "hits"),
    ],
)
def test_a_faulty_benchmark_is_refused(options, message):
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.compare_predictors(nx.karate_club_graph(), RULE, **options)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.booleans())
def test_a_connected_split_keeps_the_components(seed, directed):
    G = nx.gnm_random_graph(30, 45, seed, directed)
    kind = "directed" if directed else "undirected"
    train, hidden = nx_mc.split_edges(G, 0.3, keep_connected=True, seed=seed, kind=kind)
    assert len(hidden) == 14
    components = (nx.number_connected_components(nx.Graph(each)) for each in (G, train))
    assert len(set(components)) == 1


def test_hard_negatives_share_an_end_and_are_hard(kind):
    G = example(kind, 80)
    train, test = nx_mc.split_edges(G)
    lists = nx_mc.sample_non_links(train, 6, near=test)
    for (u, v), pairs in lists.items():
        assert len(set(pairs)) == 6
        assert all({u, v} & set(pair) and not G.has_edge(*pair) for pair in pairs)
    easy, hard = (
        nx_mc.compare_predictors(train, RULE, test=test, negatives=negatives).records[0]["mrr"]
        for negatives in (nx_mc.sample_non_links(G, 6), lists)
    )
    assert hard < 0.7 * easy


def test_non_links_are_drawn_evenly_and_never_twice():
    G = nx.path_graph(5)
    assert sorted(nx_mc.sample_non_links(G, 6)) == sorted(map(tuple, map(sorted, nx.non_edges(G))))
    drawn = [nx_mc.sample_non_links(G, 1, seed=seed)[0] for seed in range(300)]
    assert all(30 < drawn.count(pair) < 70 for pair in set(drawn))
    with pytest.raises(nx_mc.InputError, match="just 6"):
        nx_mc.sample_non_links(G, 7)


def test_the_command_takes_files_of_test_links_and_negatives(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    train, test = nx_mc.split_edges(nx.les_miserables_graph(), keep_connected=True)
    lists = nx_mc.sample_non_links(train, 20, near=test)
    files = {
        "train.csv": [("source", "target"), *train.edges],
        "test.csv": test,
        "own.csv": [("a", "b", "c", "d"), *((*k, *pair) for k in lists for pair in lists[k])],
    }
    for name, rows in files.items():
        (tmp_path / name).write_text("\n".join(map(",".join, rows)))
    flags = "--test test.csv --negatives own.csv --hits 3 --predictors adamic-adar --undirected"
    assert main(["compare", "train.csv", *flags.split()]) == 0
    rule = [nx.adamic_adar_index]
    (record,) = nx_mc.compare_predictors(train, rule, test=test, negatives=lists, hits=3).records
    assert f"{record['mrr']:.3f}  {record['hits@3']:.3f}" in capsys.readouterr().out
