import networkx as nx
import numpy as np
import pytest

import nx_mc
from tests.graphs import example, snapshot


def test_observed_values_are_networkxs(G, kind):
    before = snapshot(G)
    result = nx_mc.goodness_of_fit(G, samples=20)
    seen = {record["statistic"]: record["observed"] for record in result.records}
    clustering = (
        nx.bipartite.robins_alexander_clustering if kind == "bipartite" else nx.transitivity
    )
    hops = [d for _, row in nx.all_pairs_shortest_path_length(G) for d in row.values() if d]
    assert seen["links"] == G.number_of_edges()
    assert seen["isolated nodes"] == nx.number_of_isolates(G)
    assert seen["clustering"] == pytest.approx(clustering(G.to_undirected()))
    assert seen["mean path length"] == pytest.approx(np.mean(hops))
    assert kind != "directed" or seen["reciprocity"] == pytest.approx(nx.reciprocity(G))
    assert sum(row["pairs"] * row["observed"] for row in result.calibration) == pytest.approx(
        seen["links"]
    )
    assert snapshot(G) == before


def test_a_wrong_model_is_caught_and_a_right_one_is_not():
    G = example("undirected", 100)

    def p_value(dim):
        records = nx_mc.goodness_of_fit(G, nx_mc.fit(G, dim)).records
        return next(r["p_value"] for r in records if r["statistic"] == "clustering")

    assert p_value(0) < 0.02 < p_value(1)
