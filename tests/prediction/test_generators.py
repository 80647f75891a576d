"""What every predictor owes its caller."""

import tracemalloc
from functools import partial
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_mc
from nx_mc.model import search
from tests.graphs import candidates, example, oddly_labelled, scores, snapshot

pytestmark = pytest.mark.usefixtures("brief_fits")

ANY_KIND = [
    nx_mc.matching_centrality,
    nx_mc.stacked_matching_centrality,
    nx_mc.jaccard_coefficient,
    nx_mc.common_neighbor_count,
    nx_mc.degree_product,
    nx_mc.resource_allocation_index,
]
RIVALS = [
    partial(f, samples=8) for f in (nx_mc.hierarchical_random_graph, nx_mc.stochastic_block_model)
]
every_predictor = pytest.mark.parametrize("predictor", ANY_KIND + RIVALS)


@pytest.mark.parametrize("predictor", ANY_KIND)
def test_default_pairs_with_any_labels(kind, predictor):
    plain = example(kind, 22)
    G = oddly_labelled(plain)
    before, triples = snapshot(G), list(predictor(G))
    assert [t[:2] for t in triples] == candidates(G)
    assert list(scores(triples)) == list(scores(predictor(plain)))
    assert {type(t[2]) for t in triples} <= {int, float}
    assert snapshot(G) == before


@every_predictor
def test_forms_of_ebunch(karate, predictor):
    pairs = [(9, 0), (0, 9), (0, 1), (9, 0)]
    expected = list(predictor(karate, pairs))
    assert [t[:2] for t in expected] == pairs
    assert expected[0][2] == expected[1][2] == next(predictor(karate, [(0, 9)]))[2]
    for same in (iter(pairs), np.array(pairs), pd.DataFrame(pairs), [(*p, {}) for p in pairs]):
        assert list(predictor(karate, same)) == expected
    assert len(list(predictor(karate, nx.non_edges(karate)))) == 483
    assert len(list(predictor(nx.MultiGraph(karate), nx.MultiGraph(karate).edges))) == 78
    assert list(predictor(karate, [])) == list(predictor(karate, np.empty((0, 2)))) == []


@every_predictor
def test_errors_come_at_the_call(karate, predictor):
    with pytest.raises(nx.NodeNotFound, match="'zed'"):
        predictor(karate, iter([(0, 9), (0, "zed")]))
    for graph, pair in ((karate, (0, 9)), (nx.path_graph(["ab", "cd"]), ("ab", "cd"))):
        with pytest.raises(nx_mc.InputError, match="bare pair"):
            predictor(graph, pair)
    with pytest.raises(nx_mc.InputError, match="bare pair"):
        predictor(nx.path_graph([(0, 0), (0, 1)]), ((0, 0), (0, 1)))
    with pytest.raises(nx_mc.InputError, match="must hold pairs"):
        predictor(karate, [0, 1, 2])
    with pytest.raises(nx_mc.InputError, match="NetworkX graph"):
        predictor(np.eye(3))


def test_options_are_checked(karate):
    with pytest.raises(nx_mc.InputError, match="'dims' is not an option"):
        nx_mc.matching_centrality(karate, dims=2)
    with pytest.raises(nx_mc.InputError, match="either model="):
        nx_mc.matching_centrality(karate, model=nx_mc.fit(karate), dim=2)


def test_pairs_stream_in_bounded_memory():
    G = nx.cycle_graph(50_001)
    tracemalloc.start()
    first = list(islice(nx_mc.common_neighbor_count(G), 2))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert first == [(0, 2, 1), (0, 3, 0)]
    assert peak < 60e6


@pytest.mark.parametrize("options", [{"dim": 2}, {"draws": 0}, {"dim": 0, "method": "ml"}])
@pytest.mark.parametrize("k", [0, 1, 25, 10**5])
def test_the_pruned_search_is_exact(kind, k, options, monkeypatch):
    monkeypatch.setattr(search, "_STRIP_CELLS", 7)
    monkeypatch.setattr(search, "_STRIPS_PER_ROUND", 3)
    G = example(kind, 60)
    nx_mc.fit(G, forbidden=candidates(G)[:200], **options)
    assert nx_mc.top_links(G, k) == sorted(nx_mc.matching_centrality(G), key=lambda t: -t[2])[:k]


@pytest.mark.parametrize("predictor", [nx_mc.matching_centrality, nx_mc.degree_product])
def test_top_links_of_some_nodes(G, predictor):
    chosen = {3, len(G) - 1}
    touching = [t for t in predictor(G) if chosen & set(t[:2])]
    expected = sorted(touching, key=lambda t: -t[2])[:40]
    assert nx_mc.top_links(G, 40, nodes=chosen, predictor=predictor) == expected
    assert all(3 in t[:2] for t in nx_mc.top_links(G, nodes=3, predictor=predictor))


def test_top_links_with_a_networkx_predictor(karate):
    best = max(scores(nx.adamic_adar_index(karate)))
    assert nx_mc.top_links(karate, 1, predictor=nx.adamic_adar_index)[0][2] == pytest.approx(best)
