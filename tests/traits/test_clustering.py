from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.cluster import hierarchy

import nx_mc
from tests.graphs import oddly_labelled


@pytest.mark.parametrize("options", [{}, {"method": "ml", "penalty": 0.25}])
def test_the_karate_club_splits_as_it_did(karate, options):
    model = nx_mc.fit(karate, 2, **options)
    found = (
        nx_mc.clusters(model, 2)
        if options
        else [{*np.flatnonzero(model.sources.matching[:, 0] < 0)}]
    )
    officers = {node for node in karate if karate.nodes[node]["club"] == "Officer"}
    assert min(len(cluster ^ officers) for cluster in found) <= 1


def test_a_dimension_without_support_is_flagged(karate):
    assert "From dimension 2 on" in nx_mc.fit(nx_mc.matching_centrality_graph(150, 1), 3).summary()
    assert "From dimension" not in nx_mc.fit(karate, 1).summary()


def test_the_papers_distance(karate):
    model = nx_mc.fit(karate, 3)
    v, c = model.sources.matching, model.deltas[0] * model.sources.centrality
    expected = [
        np.sqrt(model.lambdas @ (v[i] - v[j]) ** 2) / (c[i] + c[j] - 2 * c.min())
        for i, j in combinations(range(34), 2)
    ]
    np.testing.assert_allclose(nx_mc.trait_distance(model), expected)


def test_ties_for_the_lowest_centrality_stay_finite():
    model = nx_mc.fit(nx.barbell_graph(4, 0), 1, method="ml", penalty=1)
    assert np.ptp(np.sort(model.sources.centrality)[:2]) < 1e-4
    assert nx_mc.trait_distance(model).max() < 100


@pytest.mark.parametrize("dim", [1, 3])
def test_clusters_partition_every_kind(G, kind, dim):
    G = oddly_labelled(G)
    model = nx_mc.fit(G, dim)
    found = nx_mc.clusters(model, 4)
    assert nx.community.is_partition(G, found)
    order = model.sources.nodes + model.targets.nodes * (kind == "bipartite")
    labels = hierarchy.fcluster(nx_mc.linkage(model), 4, "maxclust")
    expected = nx.utils.groups(dict(zip(order, labels, strict=True))).values()
    assert set(map(frozenset, found)) == set(map(frozenset, expected))
    if kind != "undirected":
        one_side = nx_mc.clusters(model, 2, side="in" if kind == "directed" else 1)
        assert set.union(*one_side) == set(model.targets.nodes)


def test_errors(karate):
    with pytest.raises(nx_mc.InputError, match="Expected a Model"):
        nx_mc.clusters(karate, 2)
    with pytest.raises(nx_mc.InputError, match="34 nodes"):
        nx_mc.clusters(nx_mc.fit(karate), 35)
    with pytest.raises(nx_mc.InputError, match="no matching dimension"):
        nx_mc.clusters(nx_mc.fit(karate, 0), 2)


@pytest.mark.parametrize("dim", [0, 1, 2])
def test_layout(G, kind, dim):
    model = nx_mc.fit(G, dim)
    assert {node: point.shape for node, point in nx_mc.trait_layout(G).items()} == dict.fromkeys(
        G, (2,)
    )
    pos = nx_mc.trait_layout(G, side={"directed": "out", "bipartite": 0}.get(kind))
    points = np.array([pos[node] for node in model.sources.nodes])
    used = model.lambdas > 0.01
    scaled = (model.sources.matching * model.lambdas**0.5)[:, used]
    np.testing.assert_allclose(points[:, : used.sum()], scaled)
    assert used.sum() == 2 or list(points[:, 1]) == list(model.sources.centrality)
