import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import approx_fprime
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.metrics import roc_auc_score

import nx_mc
from nx_mc import Phylogenetic, Spatial
from nx_mc.forecasting.gaussian_process import negative_log_posterior
from tests.graphs import example, oddly_labelled, snapshot

NEW = list(range(0, 60, 6))


def auc(G, triples):
    labels, values = zip(*((G.has_edge(u, v), p) for u, v, p in triples), strict=True)
    return roc_auc_score(labels, values)


def split(G, nodes=NEW):
    old = G.copy()
    old.remove_nodes_from(nodes)
    return old, {node: dict(G.nodes[node]) for node in nodes}


@pytest.mark.parametrize("regressor", [None, "gls", RandomForestRegressor(10)])
def test_attributes_forecast_links(kind, regressor):
    G = example(kind, 60)
    old, new = split(G)
    before, side = snapshot(old), "out" if kind == "directed" else None
    options = {"regressor": regressor, "side": side}
    triples = list(nx_mc.forecast_links(old, new, ["size", "niche"], **options))
    assert auc(G, triples) > max(0.8, auc(G, nx_mc.forecast_links(old, new, side=side)) + 0.05)
    assert len(triples) == {"undirected": 545, "directed": 590, "bipartite": 600}[kind]
    assert sum(p for *_, p in triples) == pytest.approx(
        sum(G.has_edge(u, v) for u, v, _ in triples), rel=0.3
    )
    assert triples == list(nx_mc.forecast_links(old, new, ["size", "niche"], **options))
    assert snapshot(old) == before


def test_the_result(G, kind):
    G = oddly_labelled(G)
    names = [(2, 3), "Zoë", len(G) - 1]  # on both sides, if bipartite
    old, new = split(G, names)
    result = nx_mc.forecast(old, new, ["size", "niche"])
    triples = list(result)
    count = {"undirected": 3 * 27 + 3, "directed": 2 * (3 * 27 + 3), "bipartite": 900 - 28 * 29}[
        kind
    ]
    assert len({t[:2] for t in triples}) == len(result.records) == count
    assert all(result.probability(u, v) == p for u, v, p in triples)
    assert kind == "directed" or all(result.probability(v, u) == p for u, v, p in triples)
    assert result.links() == [(u, v) for u, v, p in triples if p >= result.model.cutoff]
    H = result.to_graph()
    assert H.number_of_edges() == old.number_of_edges() + len(result.links())
    assert set(H) == set(G)
    assert nx_mc.fit(H, result.model.dim).kind == kind
    assert list(result.traits) == names
    assert result.traits["Zoë"].keys() <= H.nodes["Zoë"].keys()
    assert "3 new nodes" in str(result)


@pytest.mark.parametrize("regressor", ["gls", LinearRegression()])
def test_linear_forecasts_are_the_regression(regressor):
    G = example("undirected")
    nx_mc.fit(G, 1, draws=0)
    result = nx_mc.forecast(G, {"new": {"niche": 0.7}}, "niche", regressor=regressor)
    line = nx_mc.regress(G, "mc_matching_1", "niche").coefficients
    assert result.traits["new"]["mc_matching_1"] == pytest.approx(
        line["intercept"] + 0.7 * line["niche"]
    )


def test_uncertain_traits_blur_the_probabilities():
    G = example("bipartite", 60)
    nx.set_node_attributes(G, dict(enumerate(np.random.default_rng(0).normal(size=120))), "noise")
    sharp, blurred = (
        [p for *_, p in nx_mc.forecast(G, {"new": {name: 0}}, name, regressor="gls", side=0)]
        for name in ("niche", "noise")
    )
    assert np.std(blurred) < 0.75 * np.std(sharp)


@pytest.mark.usefixtures("brief_fits")
def test_added_nodes_stay_out_of_the_fit_and_a_stored_fit_is_reused(G, monkeypatch):
    old, new = split(G, [4])
    expected = list(nx_mc.forecast(old, new, "niche", dim=2))
    added = old.copy()
    added.add_nodes_from(new.items())
    nx_mc.fit(added, 2)  # saw the new node's zeros, so it must not be used
    assert list(nx_mc.forecast(added, [4], "niche")) == list(nx_mc.forecast(old, new, "niche"))
    nx_mc.fit(old, 2)
    old.add_nodes_from([*new.items(), ("another", new[4])])
    monkeypatch.delattr("nx_mc.inference.estimator.fit_variational")
    assert list(nx_mc.forecast(old, 4, "niche")) == expected


def test_a_few_links_refine_the_traits(kind):
    G = example(kind, 60)
    partly = split(G)[0]
    partly.add_nodes_from((node, G.nodes[node]) for node in NEW)
    side, rng = "out" if kind == "directed" else None, np.random.default_rng(0)
    blind = nx_mc.forecast(partly, NEW, side=side)
    for node in NEW:
        partly.add_edges_from(
            (node, int(v)) for v in rng.permutation([v for v in G[node] if v not in NEW])[:3]
        )
    refined = list(nx_mc.forecast(partly, NEW, side=side))
    assert not any(partly.has_edge(u, v) for u, v, _ in refined)
    assert auc(G, refined) > auc(G, [(u, v, blind.probability(u, v)) for u, v, _ in refined]) + 0.07


@pytest.mark.parametrize("regressor", [None, "gls", RandomForestRegressor(10)])
@pytest.mark.parametrize("structure", ["planar", "sphere", "tree", "taxonomy"])
def test_correlations_alone_forecast(structure, regressor):
    G = example("bipartite", 60)
    ranked = sorted(range(60), key=lambda node: G.nodes[node]["niche"])
    for place, node in enumerate(ranked):
        G.nodes[node].update(x=place, y=place % 2, family=f"f{place // 20}", genus=f"g{place // 6}")
    clades = (",".join(map(str, ranked[k : k + 6])) for k in range(0, 60, 6))
    correlation = {
        "planar": Spatial("x", "y"),
        "sphere": Spatial.from_lat_lon("y", "x"),
        "tree": Phylogenetic(f"(({'),('.join(clades)}));"),
        "taxonomy": Phylogenetic.from_taxonomy(["family", "genus"]),
    }[structure]
    old, new = split(G)
    for data in new.values():
        del data["bipartite"]
    assert auc(G, nx_mc.forecast(old, new, correlation=correlation, regressor=regressor)) > 0.76


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        list,
        lambda v: sparse.csr_matrix(v),
        lambda v: set(np.flatnonzero(v)),
        lambda v: dict(enumerate(v)),
    ],
)
def test_vectors(form):
    G = example("undirected", 60)
    for data in G.nodes.values():
        data["words"] = form(1 * (np.abs(np.linspace(-3, 3, 100) - data["niche"]) < 0.5))
    assert auc(G, nx_mc.forecast(*split(G), "words")) > 0.78


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"club": "Officer"}, "missing 'age'"),
        ({"club": " officer", "age": "NA"}, "missing 'age'"),
        ({"club": "Judo", "age": 30}, "unseen.*'Judo'"),
        ({"club": "Officer", "age": 500}, "far outside the training range of 'age'"),
    ],
)
@pytest.mark.parametrize("regressor", [None, "gls", LinearRegression()])
def test_odd_new_nodes_are_forecast_with_a_warning(karate, attributes, message, regressor):
    nx.set_node_attributes(karate, {node: 20 + node % 17 for node in karate}, "age")
    with pytest.warns(nx_mc.InputWarning, match=message):
        result = nx_mc.forecast(karate, {"new": attributes}, ["club", "age"], regressor=regressor)
    assert [0 <= p <= 1 for *_, p in result] == [True] * 34


def test_the_default_copes_where_gls_names_the_culprit():
    G = example("undirected", 60)
    for node, data in G.nodes.items():
        data.update(one=1, twice=2 * data["niche"], many=np.sin(np.arange(1, 81) * (node + 1)))
    names = ["one", "niche", "twice", "many"]
    assert auc(G, nx_mc.forecast(*split(G), names)) > 0.78
    with pytest.raises(nx_mc.InputError, match="'one' is constant"):
        nx_mc.forecast(*split(G), names[:3], regressor="gls")


def test_exclusions_reach_new_nodes():
    G = nx.complete_multipartite_graph(4, 4, 4)
    nx_mc.fit(G, groups="subset")
    assert {v for _, v, _ in nx_mc.forecast(G, {"new": {"subset": 1}})} == {
        0,
        1,
        2,
        3,
        8,
        9,
        10,
        11,
    }
    result = nx_mc.forecast(G, {"new": {"subset": 1}}, groups="subset", forbidden=[(0, "new")])
    assert result.probability("new", 0) == 0 < result.probability("new", 1)


def test_a_one_way_digraph_keeps_its_direction_and_labels():
    G = nx.DiGraph((event, woman) for woman, event in nx.davis_southern_women_graph().edges)
    nx.set_node_attributes(G, {n: "woman" if G.in_degree[n] else "event" for n in G}, "bipartite")
    H = nx_mc.forecast(G, {"new": {}}, side="woman").to_graph(cutoff=0)
    assert (H.in_degree["new"], H.out_degree["new"], H.nodes["new"]) == (
        14,
        0,
        {"bipartite": "woman"},
    )


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["absent"], {}, "'absent'.*Add it"),
        ([{"new": 3}], {}, "dict of its attributes"),
        ([[]], {}, "empty"),
        ([{"new": {"size": 0}}, "size"], {}, "side="),
        ([{"new": {"bipartite": 0}}], {"side": 1}, "not on side"),
        ([[0], "sise"], {}, "Did you mean 'size'"),
        ([[0], "size"], {"regressor": "forest"}, "regressor must"),
        ([[0], "size"], {"correlation": ("x", "y")}, "Spatial"),
    ],
)
def test_errors(arguments, options, message):
    with pytest.raises(nx.NetworkXException, match=message):
        nx_mc.forecast(example("bipartite"), *arguments, **options)


def test_the_default_scales_past_the_limit_of_gls():
    G = nx.random_geometric_graph(2100, 0.04, seed=0)
    for data in G.nodes.values():
        data["x"], data["y"] = data["pos"]
    old, new = split(G)
    with pytest.raises(nx_mc.TooLargeError, match="default forecaster"):
        nx_mc.forecast(old, new, correlation=Spatial("x", "y"), regressor="gls")
    assert auc(G, nx_mc.forecast(old, new, correlation=Spatial("x", "y"), dim=2)) > 0.97


def test_gradient_of_the_gaussian_process():
    rng = np.random.default_rng(0)
    roots, y, at = rng.normal(size=(3, 8, 8)), rng.normal(size=8), rng.normal(size=3)
    kernels = roots @ roots.swapaxes(1, 2)
    numerical = approx_fprime(at, lambda w: negative_log_posterior(w, kernels, y)[0])
    np.testing.assert_allclose(negative_log_posterior(at, kernels, y)[1], numerical, atol=1e-4)


def test_a_table_is_named_by_its_column_of_names(karate, brief_fits):
    new = pd.DataFrame({"club": ["Officer", "Mr. Hi"], "member": ["Ann", "Bo"]})
    assert nx_mc.forecast(karate, new, "club").sources.nodes == ("Ann", "Bo")


def test_the_limit_counts_pairs_of_new_nodes(karate):
    with pytest.raises(nx_mc.TooLargeError, match="batches"):
        nx_mc.forecast(karate, {f"n{k}": {"club": "Officer"} for k in range(30_000)}, "club")
