"""Thresholds, products, overlaps and functions as terms; tables and trees with gaps."""

import pickle

import findings
import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.study.resolving import read_study


def shared_days(a, b):
    return max(min(a["season"][1], b["season"][1]) - max(a["season"][0], b["season"][0]), 0)


TERMS = {
    "exceeds": (nx_mc.Exceeds("size", "size"), lambda a, b: a["size"] > b["size"]),
    "product": (nx_mc.Product("size", "size"), lambda a, b: a["size"] * b["size"]),
    "overlap": (nx_mc.Overlap("season", "season"), shared_days),
    "function": (shared_days, shared_days),
}


def planted(formula):
    rng = np.random.default_rng(0)
    starts = rng.random(50)
    nodes = {k: {"size": rng.normal(), "season": (starts[k], starts[k] + 0.6)} for k in range(50)}
    values = np.array([[formula(a, b) for b in nodes.values()] for a in nodes.values()], float)
    slope = 1 / values.std()
    linked = rng.logistic(size=values.shape) < slope * (values - values.mean()) - 1.5
    G = nx.DiGraph()
    G.add_nodes_from(nodes.items())
    G.add_edges_from((u, v) for u, v in np.argwhere(linked).tolist() if u != v)
    return G, values, slope


@pytest.mark.parametrize("name", TERMS)
def test_a_term_has_its_values_its_slope_and_survives_storage(name):
    term, formula = TERMS[name]
    G, values, slope = planted(formula)
    i, j = np.nonzero(1 - np.eye(50))
    assert read_study(G, {"terms": {"x": term}}).network.pairs.terms[0](i, j) == pytest.approx(
        values[i, j], abs=1e-5
    )
    model = nx_mc.fit(G, 0, terms={"x": term})
    assert model.coefficients["x"] == pytest.approx(slope, rel=0.25)
    pairs = [(0, 1), (7, 3)]
    for again in (nx_mc.Model.from_graph(G), pickle.loads(pickle.dumps(model))):
        assert again.probabilities(pairs) == pytest.approx(model.probabilities(pairs), rel=1e-3)


def test_a_forecast_reads_the_new_nodes_values():
    G, *_ = planted(TERMS["exceeds"][1])
    new = {"large": {"size": 3.0}, "small": {"size": -3.0}}
    found = nx_mc.forecast(G, new, terms={"x": nx_mc.Exceeds("size")}, dim=0)
    assert found.probability("large", 0) > 2 * found.probability("small", 0)


def test_a_table_with_gaps_is_filled_with_a_warning():
    G, values, slope = planted(shared_days)
    table = {(u, v): values[u, v] for u in G for v in G if (u + 3 * v) % 11}
    with pytest.warns(nx_mc.InputWarning, match="'x'"):
        assert nx_mc.fit(G, 0, terms={"x": table}).coefficients["x"] == pytest.approx(
            slope, rel=0.25
        )


def test_a_tree_that_lacks_a_few_species():
    tree, _, field = findings.related(False, 40, np.random.default_rng(0))
    G = nx.path_graph(42)
    nx.set_node_attributes(G, dict(enumerate([*field().tolist(), 0.1, 0.2])), "y")
    nx.set_node_attributes(G, {node: node % 5 for node in G}, "x")
    with pytest.warns(nx_mc.InputWarning, match="unrelated"):
        assert nx_mc.regress(G, "y", "x", correlation=tree).p_values["x"] > 0.001
