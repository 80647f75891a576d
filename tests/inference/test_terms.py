from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networks import rows
from scipy import sparse
from terms import PLANTED, TERMS, planted, reference_fit

import nx_mc
from nx_mc import Difference, Phylogenetic, Same, Source, Spatial, Target
from nx_mc.model.storage import terms as stored_terms
from nx_mc.study.resolving import read_study
from tests.graphs import candidates, example, rounded, scores, snapshot


def test_against_r(data):
    models = {}
    for row in rows(data / "terms_reference.csv"):
        name, error = row["dataset"], float(row["std_error"])
        model = models[name] = models.get(name) or reference_fit(data, name)
        assert abs(model.coefficients[row["term"]] - float(row["estimate"])) < 0.6 * error
        assert 0.7 < model.std_errors[row["term"]] / error < 1.4


@pytest.mark.parametrize(("counts", "sampled"), [(False, False), (True, True)])
def test_planted_coefficients(kind, counts, sampled):
    G = planted(kind, counts, 0)
    model = nx_mc.fit(G, terms=TERMS, weight="weight" if counts else None, sampled=sampled)
    for name, value in PLANTED.items():
        assert abs(model.coefficients[name] - value) < 3 * model.std_errors[name] < 0.6
        assert f"term {name}" in model.summary()
    assert list(model.decomposition) == ["centrality", "matching", *PLANTED]
    assert sum(model.decomposition.values()) == pytest.approx(1)
    assert min(model.decomposition.values()) > 0
    assert model.top_links(15) == sorted(nx_mc.matching_centrality(G), key=lambda t: -t[2])[:15]
    u, v, chance = model.top_links(1)[0]
    assert model.interval(u, v, 0.5)[0] < chance < model.interval(u, v, 0.99)[1]


def test_every_form_has_its_values(kind):
    G = example(kind, 8)
    nx.set_node_attributes(G, {n: {"a": n + 1.0, "b": n**2 + 2.0, "c": f"c{n % 3}"} for n in G})
    other = nx.gnp_random_graph(len(G), 0.5, seed=0, directed=kind == "directed")
    table = pd.DataFrame(np.add.outer(*[np.arange(len(G)) ** 0.5] * 2))
    both = kind == "undirected"
    forms = [
        (Same("c"), lambda u, v: u % 3 == v % 3),
        (Difference("a", log=True), lambda u, v: abs(np.log((u + 1) / (v + 1)))),
        (Source("a"), lambda u, v: u + 1 + both * (v + 1)),
        (Target("b", log=True), lambda u, v: np.log(v**2 + 2) + both * np.log(u**2 + 2)),
        (Spatial("a", "b"), lambda u, v: np.hypot(u - v, u**2 - v**2)),
        (Phylogenetic.from_taxonomy("c"), lambda u, v: 2 if u % 3 == v % 3 else 4),
        (other, other.has_edge),
        (table.iloc[::-1], lambda u, v: u**0.5 + v**0.5),
        ({(u, v): u * v for u, v in product(G, G) if u > v or kind == "directed"}, np.multiply),
        *[(Difference("a", "b"), lambda u, v: abs(u + 1 - v**2 - 2))] * (not both),
    ]
    u, v = np.array(candidates(G)).T
    for term, definition in forms:
        found = read_study(G, {"terms": {"x": term}}).network.pairs.terms[0](u, v % 8)
        assert list(found) == pytest.approx(
            [1.0 * x for x in map(definition, u.tolist(), v.tolist())]
        )


def test_coefficients_are_in_the_users_units():
    G = example("directed")
    nx.set_node_attributes(G, {n: 1000 * x + 5e6 for n, x in G.nodes(data="size")}, "grams")
    a, b = (nx_mc.fit(G, 0, terms={"x": Source(name)}, draws=0) for name in ("size", "grams"))
    assert a.coefficients["x"] == pytest.approx(1000 * b.coefficients["x"], rel=0.01)
    assert a.std_errors["x"] == pytest.approx(1000 * b.std_errors["x"], rel=0.01)
    np.testing.assert_allclose(a.probability_matrix(), b.probability_matrix(), atol=0.02)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"x": {(0, 1): 2.0}}, r"no value for the pair \(0, 2\)"),
        ({"x": pd.DataFrame(np.eye(2), ["a", "b"], ["a", "b"])}, "labels look like 'a'"),
        ({"x": Source("one")}, "constant"),
        ({"x": Source("size"), "y": Target("size")}, "collinear"),
        ({"x": Source("size", log=True)}, "no logarithm"),
        ({"x": "size"}, "must be Same"),
        ([Same("size")], "dict from names"),
    ],
)
def test_bad_terms_leave_the_graph_as_it_was(terms, message):
    G = example("undirected")
    nx.set_node_attributes(G, 1, "one")
    G.nodes[0]["gap"] = 1
    before = snapshot(G)
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.fit(G, terms=terms)
    assert snapshot(G) == before


def test_a_fit_with_everything_is_stored_until_its_inputs_change(kind):
    G = planted(kind, True, 1, 25)
    table = {(u, v): (u + v) % 4 for u, v in product(G, G)}
    model = nx_mc.fit(G, 1, terms=TERMS | {"table": table}, weight="weight", covariates="a")
    back = nx_mc.Model.from_graph(rounded(nx.parse_graphml("\n".join(nx.generate_graphml(G)), int)))
    np.testing.assert_allclose(back.probability_matrix(), model.probability_matrix(), atol=1e-9)
    assert (back.coefficients, back.dispersion) == (model.coefficients, model.dispersion)
    for holder, key in ((G.nodes[0], "b"), (G.edges[next(iter(G.edges))], "weight")):
        holder[key] += 1
        with pytest.raises(nx_mc.StoredFitError):
            nx_mc.Model.from_graph(G)
        holder[key] -= 1


def test_a_table_too_large_to_store_is_asked_for(karate, monkeypatch):
    monkeypatch.setattr(stored_terms, "MOST_CELLS", 10)
    table = pd.DataFrame(np.abs(np.subtract.outer(range(34), range(34))))
    model = nx_mc.fit(karate, 0, terms={"gap": table})
    assert nx_mc.Model.from_graph(karate, terms={"gap": table}).probability(
        0, 9
    ) == model.probability(0, 9)
    for terms in (None, {"gap": table + 1}):
        with pytest.raises(nx_mc.StoredFitError, match="'gap'"):
            nx_mc.Model.from_graph(karate, terms=terms)


def test_terms_reach_forecast_nodes():
    G = planted("bipartite", True, 0, 50)
    new = {
        name: {"a": 0, "b": b, "c": 0, "bipartite": 0} for name, b in (("idle", -1), ("keen", 1))
    }
    result = nx_mc.forecast(G, new, terms=TERMS, weight="weight", dim=1)
    idle, keen = (scores(t for t in result if t[0] == name) for name in new)
    assert np.all(keen > idle)
    assert (idle.sum() + keen.sum()) / 2 == pytest.approx(G.number_of_edges() / 50, rel=0.35)


@pytest.mark.parametrize("draws", [0, None])
def test_an_offset_has_the_coefficient_one(draws):
    rng = np.random.default_rng(0)
    hours = np.exp(rng.normal(size=40))
    counts = rng.poisson(np.outer(hours, np.exp(rng.normal(0, 0.5, 30))))
    G = nx.bipartite.from_biadjacency_matrix(sparse.csr_array(counts))
    nx.set_node_attributes(G, dict(enumerate(hours.tolist())), "hours")
    options = {"weight": "weight", "family": "poisson", "draws": draws}
    plain = nx_mc.fit(G, 0, **options)
    model = nx_mc.fit(G, 0, offset=Source("hours", log=True), **options)
    assert model.deltas[0] < 0.25 < 0.6 < plain.deltas[0]
    assert not model.coefficients
    back = nx_mc.Model.from_graph(rounded(G))
    np.testing.assert_allclose(back.probability_matrix(), model.probability_matrix(), atol=1e-9)
    new = {name: {"hours": name, "bipartite": 0} for name in (0.01, 0.02)}
    found = nx_mc.forecast(G, new)
    assert found.probability(0.02, 45) / found.probability(0.01, 45) == pytest.approx(2, rel=0.05)


def test_reciprocity_is_recovered_and_drawn():
    """Of independent dyads, whose four states have the odds 1, a, a and a a exp(2)."""
    odds = np.exp([0, -2.5, -2.5, -3])
    i, j = np.triu_indices(90, 1)
    states = np.random.default_rng(0).choice(4, len(i), p=odds / odds.sum())
    G = nx.DiGraph(
        np.hstack([np.array([i, j])[:, states % 2 > 0], np.array([j, i])[:, states > 1]]).T.tolist()
    )
    model = nx_mc.fit(G, 0, terms={"back": nx_mc.Reciprocity()})
    error = np.sqrt(np.sum(1 / np.bincount(states)))
    assert model.coefficients["back"] == pytest.approx(2, abs=2.5 * error)
    assert model.std_errors["back"] == pytest.approx(error, rel=0.2)
    assert nx.reciprocity(model.sample()) == pytest.approx(nx.reciprocity(G), abs=0.08)
    assert "reciprocity" not in nx_mc.goodness_of_fit(G, samples=40).missed
    assert nx_mc.Model.from_graph(G).coefficients == model.coefficients
    with pytest.raises(nx_mc.InputError, match="needs a directed graph"):
        nx_mc.fit(G.to_undirected(), terms={"back": nx_mc.Reciprocity()})


def test_categories_and_gaps():
    sorts, lifts = np.resize(["ant", "bee", "fly"], 90), np.resize([0, 1.5, -1], 90)
    linked = np.random.default_rng(0).random((90, 90)) < 1 / (1 + np.exp(2 - lifts[:, None]))
    G = nx.from_numpy_array(linked & ~np.eye(90, dtype=bool), create_using=nx.DiGraph)
    nx.set_node_attributes(G, dict(enumerate(sorts.tolist())), "sort")
    del G.nodes[4]["sort"]
    with pytest.warns(nx_mc.InputWarning, match="starting with 4, are missing a value"):
        model = nx_mc.fit(G, 0, terms={"sort": Source("sort")})
    assert model.coefficients == pytest.approx({"sort[bee]": 1.5, "sort[fly]": -1}, abs=0.3)
    assert nx_mc.Model.from_graph(G).probability(4, 7) == model.probability(4, 7) > 0
