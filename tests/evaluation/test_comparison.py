from functools import partial

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from sklearn.metrics import average_precision_score, roc_auc_score

import nx_mc
from nx_mc.network.arcs import GraphReader
from nx_mc.network.structure import read_network
from tests.graphs import candidates, oddly_labelled, snapshot


def untimed(comparison):
    return [{k: v for k, v in record.items() if k != "seconds"} for record in comparison.records]


def test_a_split_keeps_all_but_the_hidden_links_and_the_fit(G, kind):
    G = oddly_labelled(G)
    clean = snapshot(G)
    nx_mc.fit(G)
    nx_mc.fit(G, prefix="other")
    before = snapshot(G)
    train, hidden = nx_mc.split_edges(G, 0.25)
    assert snapshot(G) == before
    assert snapshot(train)[:2] == clean[:2]
    assert (
        len(hidden)
        == round(G.number_of_edges() / 4)
        == G.number_of_edges() - train.number_of_edges()
    )
    assert all(G.has_edge(*pair) and not train.has_edge(*pair) for pair in hidden)


def two_way():
    G = nx.DiGraph([(u, v) for u in range(4) for v in range(4, 8)] + [(4, 0)])
    nx.set_node_attributes(G, {node: "ab"[node < 4] for node in G}, "bipartite")
    return G


@pytest.mark.parametrize(
    "graph",
    [
        nx.Graph(nx.davis_southern_women_graph().edges),
        nx.Graph([*nx.complete_bipartite_graph(8, 8).edges, (0, 1)]),
        two_way(),
    ],
)
def test_a_split_keeps_the_kind_and_sides(graph):
    whole = read_network(GraphReader(graph))
    for seed in range(6):
        part = read_network(GraphReader(nx_mc.split_edges(graph, 0.6, seed=seed)[0]))
        assert part.kind == whole.kind
        assert np.array_equal(part.sides, whole.sides)


def test_parallel_edges_are_hidden_together(karate):
    train, hidden = nx_mc.split_edges(nx.MultiGraph([*karate.edges] * 2))
    assert train.number_of_edges() == 2 * (78 - len(hidden))


@pytest.mark.parametrize(
    ("fraction", "message"), [(0.001, "none"), (0.999, "all"), (1, "between"), (10, "between")]
)
def test_useless_fractions(karate, fraction, message):
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.split_edges(karate, fraction)
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.compare_predictors(karate, fractions=[0.1, fraction])


@pytest.mark.usefixtures("brief_fits")
def test_the_protocol(G):
    calls = []

    def spy(train, ebunch):
        values = np.random.default_rng(0).random(len(ebunch))
        calls.append((train.copy(), list(ebunch), values))
        train.clear()
        return [(*pair, value) for pair, value in zip(ebunch, values, strict=True)][::-1]

    result = nx_mc.compare_predictors(G, {"a": spy, "b": spy}, repeats=2)
    assert snapshot(calls[0][0]) == snapshot(calls[1][0]) != snapshot(calls[2][0])
    for record, (train, ebunch, values) in zip(result.records, calls, strict=True):
        assert ebunch == candidates(train)
        y = np.array([G.has_edge(*pair) for pair in ebunch])
        assert record["auc"] == pytest.approx(roc_auc_score(y, values))
        assert record["average_precision"] == pytest.approx(average_precision_score(y, values))
        assert record["precision_at_k"] == pytest.approx(y[np.argsort(-values)[: y.sum()]].mean())


@pytest.mark.usefixtures("brief_fits")
def test_the_table_has_paired_differences(karate):
    predictors = {"ours": nx_mc.jaccard_coefficient, "theirs": nx.jaccard_coefficient}
    predictors["product"] = nx.preferential_attachment
    result = nx_mc.compare_predictors(nx.MultiGraph(karate), predictors)
    auc = pd.DataFrame(result.records).pivot(index="repeat", columns="predictor", values="auc")
    assert list(auc["ours"]) == pytest.approx(list(auc["theirs"]))
    gap = auc["ours"] - auc[auc.mean().idxmax()]
    row = next(row for row in result.means if row["predictor"] == "ours")
    assert [row["auc_se"], row["difference"], row["difference_se"]] == pytest.approx(
        [auc["ours"].sem(), gap.mean(), gap.sem()]
    )
    assert "all 483 non-links" in str(result)
    assert "a sample" in str(nx_mc.compare_predictors(karate, predictors, max_non_links=50))


@pytest.mark.usefixtures("brief_fits")
def test_exclusions_are_not_ranked(karate):
    excluded = candidates(karate)[:100]
    result = nx_mc.compare_predictors(
        karate, forbidden=iter(excluded[:60]), unknown=excluded[60:], repeats=2
    )
    assert result.non_links == 383


@pytest.mark.parametrize(
    ("predictor", "message"),
    [
        (lambda G, ebunch: [(*ebunch[0], 1)], "each pair"),
        (lambda G, ebunch: [(*pair, np.nan) for pair in ebunch], "NaN"),
        (lambda G, ebunch: [0.5 for _ in ebunch], "must yield"),
        ("jaccard", "functions"),
    ],
)
def test_broken_predictors_are_named(karate, predictor, message):
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.compare_predictors(karate, {"mine": predictor})


def test_a_fit_of_the_whole_graph_cannot_be_smuggled_in(karate):
    model = nx_mc.fit(karate)
    for leak in (
        partial(nx_mc.matching_centrality, model=model),
        lambda G, ebunch: nx_mc.matching_centrality(G, ebunch, model=model),
    ):
        with pytest.raises(nx_mc.InputError, match="already seen"):
            nx_mc.compare_predictors(karate, {"leak": leak})


def test_nothing_beats_chance_on_a_random_graph_fitted_beforehand():
    G = nx.gnp_random_graph(60, 0.2, seed=1)
    assert nx_mc.fit(G, 6, method="ml", penalty=0.5).auc > 0.9  # a leak would show
    predictors = [
        nx_mc.matching_centrality,
        nx_mc.stacked_matching_centrality,
        partial(nx_mc.hierarchical_random_graph, samples=20),
        partial(nx_mc.stochastic_block_model, samples=20),
        nx_mc.jaccard_coefficient,
        nx_mc.common_neighbor_count,
        nx_mc.resource_allocation_index,
        nx_mc.degree_product,
    ]
    for row in nx_mc.compare_predictors(G, predictors, fractions=0.3, repeats=4).means:
        assert row["auc"] < 0.55, row


@pytest.mark.full_run
def test_any_workers_give_the_same_records(karate, capsys):
    compare = partial(nx_mc.compare_predictors, karate, fractions=(0.1, 0.3), repeats=2)
    expected = untimed(compare(progress=True))
    assert "4/4" in capsys.readouterr().err
    assert untimed(compare(n_jobs=2)) == expected
    with joblib.parallel_config(backend="threading"):
        assert untimed(compare(n_jobs=2)) == expected
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        assert untimed(compare(n_jobs=-1)) == expected
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_measures_among_linked_nodes_leave_out_what_a_lost_node_gives_away():
    def lonely(G, ebunch):
        return ((u, v, 1.0 * (not G.degree[u] or not G.degree[v])) for u, v in ebunch)

    def faint(G, ebunch):
        return ((u, v, 1.0 * (u % 4 == 0 and v in whole[u])) for u, v in ebunch)

    whole = nx.barabasi_albert_graph(200, 1, seed=0)
    result = nx_mc.compare_predictors(whole, [lonely, faint], kind="undirected", repeats=5)
    first, second = result.means
    assert (first["predictor"], first["linked_auc"]) == ("lonely", 0.5)
    assert first["auc"] > second["auc"] and second["linked_auc"] > 0.6
    assert result.advice.startswith("Use faint")


def test_error_bars_need_three_splits(karate):
    two, three = (nx_mc.compare_predictors(karate, nx_mc.degree_product, repeats=n) for n in (2, 3))
    assert np.isnan(two.means[0]["auc_se"]) and "too few splits" in " ".join(str(two).split())
    assert three.means[0]["auc_se"] > 0


@pytest.mark.usefixtures("brief_fits")
@pytest.mark.parametrize("most", [200_000, 100])
def test_chances_are_judged(karate, most):
    def flat(G, ebunch):
        return ((u, v, 0.02) for u, v in ebunch)

    predictors = [flat, nx_mc.stacked_matching_centrality, nx_mc.jaccard_coefficient]
    result = nx_mc.compare_predictors(
        karate, predictors, fractions=0.2, repeats=1, chances=True, max_non_links=most
    )
    constant, stack, rule = result.records
    rate = constant["hidden"] / (constant["expected"] / 0.02)
    assert constant["log_score"] == pytest.approx(rate * np.log(0.02) + (1 - rate) * np.log(0.98))
    assert constant["skill"] <= 0 < stack["skill"]
    assert stack["expected"] == pytest.approx(stack["hidden"], rel=0.35)
    assert 0 < stack["promised"] < stack["expected"] and stack["found"] <= stack["hidden"]
    assert np.isnan(rule["log_score"]) and "promised" in str(result)
