"""Rare and future links."""

import csv
import datetime
import io
from functools import partial

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import ndcg_score

import nx_mc
from nx_mc.model.metrics import mean_ndcg
from nx_mc.network.hiding import by_time
from nx_mc.study.resolving import read_study
from tests.graphs import example, scores, snapshot

HIDING = {"random": {}, "rare": {"weight": "weight"}, "future": {"time": "time"}}


def annotated(G, seed=0):
    """With random counts, times and attributes."""
    rng = np.random.default_rng(seed)
    for *_, data in G.edges(data=True):
        data.update(
            weight=int(rng.geometric(0.5)), time=sorted(rng.random(rng.integers(1, 3)).tolist())
        )
    nx.set_node_attributes(G, dict(zip(G, rng.normal(size=len(G)), strict=True)), "noise")
    return G


def without_times(G):
    for *_, data in G.edges(data=True):
        del data["time"]
    return G


def test_rare_links_are_those_left_at_zero(G):
    G = without_times(annotated(G))
    before, left = snapshot(G), []
    for seed in range(10):
        train, hidden = nx_mc.split_edges(G, 0.3, missing="rare", weight="weight", seed=seed)
        assert set(hidden) == set(G.edges) - set(train.edges)
        assert all(0 < w <= G.edges[u, v]["weight"] for u, v, w in train.edges(data="weight"))
        left.append(train.size("weight"))
    assert np.mean(left) == pytest.approx(0.7 * G.size("weight"), rel=0.04)
    assert snapshot(G) == before
    assert dict(train.nodes(data=True)) == dict(G.nodes(data=True))


@pytest.mark.parametrize("form", ["lists", "parallel dates"])
def test_nothing_after_the_cut_reaches_training(G, form):
    G = annotated(G)
    G.add_node("late", **G.nodes[0])
    G.add_edge("late", len(G) - 2, time=[2])
    first = {(u, v): times[0] for u, v, times in G.edges(data="time")}
    cut, given = sorted(first.values())[len(first) - round(0.2 * len(first))], G
    if form != "lists":
        given = nx.create_empty_copy(nx.MultiDiGraph(G) if G.is_directed() else nx.MultiGraph(G))
        for u, v, times in G.edges(data="time"):
            given.add_edges_from(
                (u, v, {"time": datetime.datetime(2020, 1, 1) + datetime.timedelta(t)})
                for t in times
            )
    train, hidden = nx_mc.split_edges(given, 0.2, missing="future", time="time")
    assert "late" not in train
    assert set(train.edges()) == {pair for pair, time in first.items() if time < cut}
    assert set(hidden) == {
        pair for pair, time in first.items() if time >= cut and set(pair) <= set(train)
    }
    events = (
        train.number_of_edges()
        if form != "lists"
        else sum(len(t) for *_, t in train.edges(data="time"))
    )
    assert events == sum(t < cut for *_, times in G.edges(data="time") for t in times)


def test_changing_later_events_changes_no_score():
    G = annotated(example("undirected", 20))
    train, hidden = nx_mc.split_edges(G, 0.2, missing="future", time="time")
    for pair in hidden:
        G.edges[pair].update(time=[7, 8, 9], weight=50)
    for pair in list(train.edges)[::2]:
        G.edges[pair]["time"].append(5)
    changed = nx_mc.split_edges(G, 0.2, missing="future", time="time")[0]
    stack = partial(nx_mc.stacked_matching_centrality, missing="future", time="time")
    assert list(stack(changed)) == list(stack(train))


@pytest.mark.parametrize("missing", HIDING)
def test_nothing_beats_chance_on_noise(missing):
    G = annotated(nx.gnp_random_graph(70, 0.2, seed=2))
    predictors = [
        partial(nx_mc.stacked_matching_centrality, covariates="noise", dim=1),
        nx_mc.matching_centrality,
    ]
    result = nx_mc.compare_predictors(
        G, predictors, fractions=0.4, repeats=1, missing=missing, **HIDING[missing]
    )
    assert max(row["auc"] for row in result.means) < 0.56


def test_the_stack_learns_who_is_active_now(kind):
    rng, G = np.random.default_rng(0), nx.MultiDiGraph() if kind == "directed" else nx.MultiGraph()
    G.add_nodes_from((n, {"bipartite": n % 2} if kind == "bipartite" else {}) for n in range(80))
    starts = rng.uniform(-300, 700, 80)
    for time in range(700):  # each node is active for a while
        u, v = rng.choice(
            np.flatnonzero((starts < time) & (time < starts + 300)), 2, False
        ).tolist()
        if kind != "bipartite" or (u + v) % 2:
            G.add_edge(u, v, time=time)
    blind = lambda train, pairs: nx_mc.stacked_matching_centrality(train, pairs, effort="quick")  # noqa: E731
    predictors = {"timed": partial(nx_mc.stacked_matching_centrality, dim=2), "blind": blind}
    timed, untimed = nx_mc.compare_predictors(
        G, predictors, fractions=0.2, missing="future", time="time"
    ).records
    assert timed["auc"] > untimed["auc"] + 0.02


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"missing": "rare"}, "whole counts"),
        ({"weight": 0.5}, {"missing": "rare", "weight": "weight"}, "has 0.5"),
        ({}, {"missing": "future"}, "time="),
        ({"time": None}, {"missing": "future", "time": "time"}, r"\(0, 1\).*missing"),
        ({"time": "2020-01-01"}, {"missing": "future", "time": "time"}, "mixed"),
        ({}, {"missing": "later"}, "missing must be"),
    ],
)
@pytest.mark.parametrize("call", [nx_mc.split_edges, nx_mc.compare_predictors])
@pytest.mark.filterwarnings("ignore:.*whole counts but for a few")
def test_errors(karate, call, change, options, message):
    annotated(karate).edges[0, 1].update(change)
    if "weight" in change:  # with dates, whole dates would be hidden
        without_times(karate)
    with pytest.raises(nx_mc.InputError, match=message):
        call(karate, **options)


def test_rare_links_need_no_counts_in_the_stack(karate):
    rare, random = (
        scores(nx_mc.stacked_matching_centrality(karate, missing=m)) for m in ("rare", "random")
    )
    assert 0.3 < np.corrcoef(rare, random)[0, 1] < 0.99


def test_ndcg_against_scikit_learn():
    rng = np.random.default_rng(0)
    values, relevant = rng.integers(6, size=(5, 20)), rng.random((5, 20)) < 0.3
    ours = mean_ndcg(np.repeat(np.arange(5), 20), values.ravel(), relevant.ravel(), 10)
    assert ours == pytest.approx(ndcg_score(relevant, values, k=10))


def test_all_predictors_in_a_hundred_columns():
    result = nx_mc.compare_predictors(example("directed", 20), "all", repeats=2)
    assert len(result.means) == 7
    assert max(map(len, str(result).splitlines())) <= 100
    assert result.advice.startswith(f"Use {result.means[0]['predictor']}")
    G = example("directed", 20)
    oracle = lambda train, pairs: [(u, v, G.has_edge(u, v)) for u, v in pairs]  # noqa: E731
    assert nx_mc.compare_predictors(G, oracle, repeats=1).records[0]["ndcg_at_10"] == pytest.approx(
        1
    )


def test_no_attribute_holds_later_counts():
    rows = "u,v,year,visits\na,b,2000,3\nb,c,2001,1\nc,d,2002,2\na,c,2020,1\na,b,2030,99"
    G = nx_mc.read_graph(io.StringIO(rows))
    multigraph = nx.MultiGraph(
        (u, v, {"time": int(year), "weight": int(n)})
        for u, v, year, n in csv.reader(rows.split()[1:])
    )
    for weight in (None, "weight", "visits"):
        train = nx_mc.split_edges(G, 0.25, missing="future", time="year", weight=weight)[0]
        expected = {"weight": 3, "visits": 3, "row_weights": [3], "year": [2000], "time": [2000]}
        assert train.edges["a", "b"] == expected
    for given in (G, multigraph):
        study = read_study(given, {"weight": "weight"}, missing="future", time="time")
        assert sorted(by_time(study.network, study.events, 0.25).train.weights) == [1, 2, 3]


def test_every_copy_of_a_count_is_thinned():
    rng = np.random.default_rng(0)
    rows = [f"p{rng.integers(9)},b{rng.integers(9)},{rng.integers(1, 5)},{k}" for k in range(90)]
    G = nx_mc.read_graph(io.StringIO("\n".join(["plant,bee,visits,day", *rows])))
    train = nx_mc.split_edges(G, 0.5, missing="rare", weight="visits")[0]
    assert train.size("weight") == train.size("visits") < 0.7 * G.size("visits")
    for *_, data in train.edges(data=True):
        rows = data.get("row_weights", [data["weight"]])
        assert (sum(rows), len(rows)) == (data["weight"], np.size(data["day"]))
