import pickle
from functools import partial

import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.prediction.stacking import stack
from nx_mc.prediction.stacking.candidates import Candidates
from nx_mc.prediction.stacking.stacked import stack_of
from tests.graphs import candidates, example, scores

pytestmark = pytest.mark.usefixtures("brief_fits")


def by_brute_force(G, triples, k):
    found = {node: [] for node in G}
    for u, v, score in triples:
        found[u].append(score)
        found[v] += [score] * (not G.is_directed())
    return {node: sorted(own, reverse=True)[:k] for node, own in found.items()}


@pytest.mark.parametrize("k", [0, 3, 99])
@pytest.mark.parametrize(
    "predictor",
    [
        nx_mc.matching_centrality,
        nx_mc.jaccard_coefficient,
        partial(nx_mc.stacked_matching_centrality, effort="quick"),
    ],
)
def test_each_nodes_best_partners(G, predictor, k):
    nx_mc.fit(G, 1, forbidden=candidates(G)[:40], effort="quick")
    found = nx_mc.recommend(G, k, predictor=predictor)
    for node, expected in by_brute_force(G, predictor(G), k).items():
        assert [score for _, score in found[node]] == pytest.approx(expected)
        assert not any(G.has_edge(node, partner) for partner, _ in found[node])


@pytest.mark.parametrize(
    "predictor",
    [
        partial(nx_mc.matching_centrality, dim=1),
        nx_mc.resource_allocation_index,
        partial(nx_mc.stacked_matching_centrality, effort="quick"),
    ],
)
def test_chosen_partners(G, predictor):
    nodes, among, every = list(G)[::2], list(G)[::-3], list(predictor(G))
    both_ways = every + [(v, u, score) for u, v, score in every]
    found = nx_mc.recommend(G, 3, nodes=nodes, among=iter(among), predictor=predictor)
    for node in nodes:
        own = [
            s for u, v, s in (every if G.is_directed() else both_ways) if u == node and v in among
        ]
        assert [score for _, score in found[node]] == pytest.approx(sorted(own)[:-4:-1])
        assert set(dict(found[node])) <= set(among)
    for chosen in (nodes, None):
        ours = chosen or G
        own = [s for u, v, s in every if (u in ours and v in among) or (v in ours and u in among)]
        best = nx_mc.top_links(G, 9, nodes=chosen, among=among, predictor=predictor)
        assert list(scores(best)) == pytest.approx(sorted(own)[:-10:-1])
    assert nx_mc.recommend(G, nodes=0, among=[], predictor=predictor) == {0: []}
    with pytest.raises(nx.NodeNotFound, match="among"):
        nx_mc.recommend(G, among="nobody", predictor=predictor)


@pytest.mark.parametrize("fit", [nx_mc.fit, partial(nx_mc.fit_stacked, covariates="niche", dim=1)])
def test_fit_once_and_ask_without_the_graph(kind, fit):
    G = example(kind, 20)
    pairs, ranker = candidates(G), fit(G)
    G.clear()
    copy = pickle.loads(pickle.dumps(ranker))
    values = copy.scores(pairs)
    assert list(values) == list(ranker.scores(iter(pairs)))
    assert list(scores(copy.top_links(5))) == pytest.approx(sorted(values)[:-6:-1])
    own = [score for pair, score in zip(pairs, values, strict=True) if 3 in pair]
    assert copy.top_links(1, nodes=3)[0][2] == pytest.approx(max(own))
    assert list(copy.recommend(2, [3, 1])) == [3, 1]
    assert kind in str(copy)
    with pytest.raises(nx.NodeNotFound):
        copy.recommend(nodes="nobody")


def test_candidates_hold_most_of_the_best_on_a_large_graph(kind, monkeypatch):
    ranker = nx_mc.fit_stacked(nx_mc.matching_centrality_graph(300, kind=kind), effort="quick")
    nodes = range(0, 300, 10)
    exact = ranker.recommend(5, nodes)
    monkeypatch.setattr(stack, "SCORED_PAIRS", 0)
    monkeypatch.setattr(stack, "_LEAST_CANDIDATES", 1000)
    quick = ranker.recommend(5, nodes)
    assert np.mean([len(dict(exact[n]).keys() & dict(quick[n])) for n in nodes]) > 4
    assert ranker.top_links(1)[0][2] >= max(own[0][1] for own in exact.values())
    for node, own in ranker.recommend(5, nodes, among=range(0, 300, 2)).items():
        assert all(partner % 2 == 0 for partner, _ in own)
        assert {partner for partner, _ in quick[node] if partner % 2 == 0} <= dict(own).keys()


def test_nodes_that_no_path_leads_from_get_their_best_partners():
    G = nx_mc.matching_centrality_graph(400, mean_degree=12)
    G.add_edges_from([(400, 401), (402, 403)])
    features = stack_of(nx_mc.fit_stacked(G, effort="quick")).view.features
    appeal = np.random.default_rng(0).permutation(len(G)).astype(float)
    search = Candidates(features, 0, np.arange(len(G)))
    own, other, _ = search.best(np.arange(400, 404), 10, lambda i, j: appeal[j], 30_000, 1)
    for node in range(400, 404):
        best = sorted(nx.non_neighbors(G, node), key=appeal.item)[-10:]
        assert set(best) <= set(other[own == node].tolist()) - {node, *G[node]}
