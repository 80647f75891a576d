import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss, roc_auc_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import nx_mc
from nx_mc.inference.estimator import Estimator


@pytest.fixture(scope="module")
def web():
    """Sites and species with a noisy attribute each, counts, and a fit without some of both."""
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=140), rng.normal(size=100)
    rates = np.exp(
        rng.normal(0, 0.5, (140, 1)) + rng.normal(0, 0.5, 100) - 2 * np.subtract.outer(x, y) ** 2
    )
    counts = rng.poisson(rates)
    G = nx.Graph()
    G.add_nodes_from(
        (f"s{i}", {"bipartite": 0, "wet": x[i] + rng.normal(0, 0.5)}) for i in range(140)
    )
    G.add_nodes_from(
        (f"p{j}", {"bipartite": 1, "size": y[j] + rng.normal(0, 0.5)}) for j in range(100)
    )
    G.add_weighted_edges_from((f"s{i}", f"p{j}", int(counts[i, j])) for i, j in np.argwhere(counts))
    sites, species = (
        {n: G.nodes[n] for n in (f"{s}{k}" for k in range(c))} for s, c in (("s", 40), ("p", 25))
    )
    train = G.subgraph(set(G) - {*sites, *species}).copy()
    nx_mc.fit(train, weight="weight", draws=0)
    return G, train, sites, species, nx_mc.fit_forecaster(train, ["wet", "size"])


def outcomes(G, triples):
    triples = list(triples)
    return np.array([G.has_edge(u, v) for u, v, _ in triples]), np.array([t[2] for t in triples])


def test_forecast_is_the_forecasters_and_nothing_is_fitted_again(web, monkeypatch):
    _, train, sites, _, forecaster = web
    expected = list(nx_mc.forecast(train, sites, ["wet", "size"]))
    monkeypatch.delattr(Estimator, "fit")
    copy = pickle.loads(pickle.dumps(forecaster))
    table = pd.DataFrame.from_dict(sites, orient="index").drop(columns="bipartite")
    assert list(copy.forecast(table)) == expected
    alone = copy.forecast({"s0": sites["s0"]})
    assert [t[2] for t in alone] == pytest.approx([t[2] for t in expected if t[0] == "s0"], 1e-3)
    assert "wet" in str(copy)


@pytest.mark.parametrize("count", [1, 3, 5])
def test_known_links_help_and_leave_the_count_true(web, count):
    G, train, sites, _, forecaster = web
    rng = np.random.default_rng(count)
    partners = {site: [v for v in G[site] if v in train] for site in sites}
    new = {site: sites[site] for site in sites if len(partners[site]) >= count}
    links = [(u, str(v)) for u in new for v in rng.permutation(partners[u])[:count]]
    result = forecaster.forecast(new, links=links)
    linked, chances = outcomes(G, result)
    before = forecaster.forecast(new).probabilities([t[:2] for t in result])
    assert chances.sum() == pytest.approx(linked.sum(), rel=0.12)
    assert log_loss(linked, chances) < log_loss(linked, before)
    assert sum(map(result.expected_links, new)) == pytest.approx(chances.sum() + len(links))
    assert all(result.to_graph().has_edge(*link) for link in links)


def test_complete_links_give_the_traits_of_a_fitted_twin(web):
    _, train, _, _, forecaster = web
    model = forecaster.model
    twins = {f"twin of {node}": node for node in model.sources.nodes[:30]}
    links = [(twin, v) for twin, node in twins.items() for v in train[node]]
    records = {twin: {"wet": train.nodes[node]["wet"]} for twin, node in twins.items()}
    result = forecaster.forecast(records, links=links, complete=True)
    assert np.corrcoef(result.sources.matching[:, 0], model.sources.matching[:30, 0])[0, 1] > 0.95
    degrees = [train.degree[node] for node in twins.values()]
    expected = list(map(result.expected_links, twins))
    assert sum(expected) == pytest.approx(sum(degrees), rel=0.1)
    assert np.corrcoef(expected, degrees)[0, 1] > 0.95


def test_a_whole_new_community_is_forecast_as_counts(web):
    G, _, sites, species, forecaster = web
    result = pickle.loads(pickle.dumps(forecaster.forecast(sites | species)))
    pairs = [(u, v) for u in sites for v in species]
    chances = result.probabilities(pairs)
    seen = np.array([G.edges[pair]["weight"] if G.has_edge(*pair) else 0 for pair in pairs])
    assert roc_auc_score(seen > 0, chances) > 0.65
    expected = chances[::3] * [result.expected_weight(*pair) for pair in pairs[::3]]
    assert 3 * expected.sum() == pytest.approx(seen.sum(), rel=0.3)
    (low, high), (inner_low, inner_high) = (
        result.interval(*pairs[0], level) for level in (0.9, 0.5)
    )
    assert 0 <= low <= inner_low <= chances[0] <= inner_high < high < 1


def test_intervals_hold_the_true_probabilities():
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=130), rng.normal(size=80)
    truth = expit(1 + rng.normal(0, 0.5, (130, 1)) - np.subtract.outer(x, y) ** 2)
    G = nx.Graph()
    G.add_nodes_from((i, {"bipartite": 0, "x": x[i] + rng.normal(0, 0.4)}) for i in range(130))
    G.add_nodes_from(range(-80, 0), bipartite=1)
    G.add_edges_from(
        (i, j - 80) for i, j in np.argwhere(rng.random(truth.shape) < truth).tolist() if i > 29
    )
    result = nx_mc.forecast(G, range(30), "x", draws=0)
    cells = [(i, j) for i in range(30) for j in range(i % 8, 80, 8)]
    low, high = np.transpose([result.interval(i, j - 80) for i, j in cells])
    true = truth[tuple(np.transpose(cells))]
    assert 0.8 < np.mean((low <= true) & (true <= high)) < 0.99


def test_sentences_are_read_as_sets_of_words():
    G = nx.planted_partition_graph(4, 20, 0.5, 0.02, seed=0)
    for node, data in G.nodes.items():
        data["text"] = f"A study of Topic{node // 20}, in the year {1900 + node}."
    new = {"new": {"text": "Another look at topic2"}}
    best = nx_mc.fit_forecaster(G, "text", draws=0).forecast(new).recommend(5)["new"]
    assert all(node // 20 == 2 for node, _ in best)


def test_mistakes_are_named(web):
    forecaster = web[-1]
    new = {"x": {"wet": 0.0}}
    with pytest.raises(nx.NodeNotFound, match="'p999'"):
        forecaster.forecast(new, links=[("x", "p999")])
    with pytest.raises(nx_mc.InputError, match="no new node"):
        forecaster.forecast(new, links=[("s99", "p99")])
    with pytest.raises(nx_mc.InputError, match="not new"):
        forecaster.forecast({"s99": {"wet": 0.0}})
    with pytest.raises(nx_mc.InputError, match="have numbers"):
        forecaster.forecast({"x": {"wet": "very"}})
    with pytest.warns(nx_mc.InputWarning, match="missing 'wet'"):
        forecaster.forecast(["x"], links=[("x", "p99")])


@pytest.mark.parametrize("directed", [False, True])
def test_the_embedding_works_in_a_search_and_forecasts_new_nodes(directed):
    G = nx.planted_partition_graph(2, 25, 0.4, 0.03, seed=0, directed=directed)
    embedding = nx_mc.NodeEmbedding(G, effort="quick")
    pipeline = make_pipeline(clone(embedding), LogisticRegression())
    search = GridSearchCV(pipeline, {"nodeembedding__dim": [0, 2]}, cv=2)
    search.fit(np.array(G)[:, None], [node // 25 for node in G])
    assert search.best_params_ == {"nodeembedding__dim": 2} and search.best_score_ > 0.9
    assert not any(key.startswith("mc_") for key in G.nodes[0])
    G.add_edges_from(("new", node) for node in range(30, 36))
    assert pickle.loads(pickle.dumps(search)).predict(["new", 3]).tolist() == [1, 0]
    fitted = search.best_estimator_[0]
    columns = fitted.set_output(transform="pandas").transform(list(range(50)))
    assert columns.iloc[:, 1:3].var(ddof=0).tolist() == pytest.approx(fitted.model_.lambdas)
