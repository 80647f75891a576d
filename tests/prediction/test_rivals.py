from itertools import combinations, combinations_with_replacement
from math import comb

import networkx as nx
import numpy as np
import pytest

import nx_mc
from tests.graphs import scores

TINY = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5)])
PAIRS = list(combinations(range(6), 2))


def density(cells):
    return sum(TINY.has_edge(*cell) for cell in cells), len(cells)


def dendrograms(nodes):
    """The likelihood and pair probabilities of every binary tree over the nodes."""
    if len(nodes) == 1:
        yield 1, {}
    for size in range(1, len(nodes)):
        for right in combinations(nodes[1:], size):
            left = tuple(node for node in nodes if node not in right)
            cells = [(min(u, v), max(u, v)) for u in left for v in right]
            links, pairs = density(cells)
            p = links / pairs
            for a, below_left in dendrograms(left):
                for b, below_right in dendrograms(right):
                    weight = a * b * p**links * (1 - p) ** (pairs - links)
                    yield weight, below_left | below_right | dict.fromkeys(cells, p)


def partitions(nodes):
    labellings = [[0]]
    for _ in nodes[1:]:
        labellings = [[*known, k] for known in labellings for k in range(max(known) + 2)]
    for block in labellings:
        weight, probabilities = 1, {}
        for both in combinations_with_replacement(range(max(block) + 1), 2):
            cells = [(u, v) for u, v in PAIRS if tuple(sorted((block[u], block[v]))) == both]
            links, pairs = density(cells)
            weight /= (pairs + 1) * comb(pairs, links)
            probabilities |= dict.fromkeys(cells, (links + 1) / (pairs + 2))
        yield weight, probabilities


@pytest.mark.parametrize(
    ("predictor", "enumerate_all", "count"),
    [
        (nx_mc.hierarchical_random_graph, dendrograms, 945),
        (nx_mc.stochastic_block_model, partitions, 203),
    ],
)
def test_against_exact_enumeration(predictor, enumerate_all, count):
    weights, tables = zip(*enumerate_all(tuple(range(6))), strict=True)
    assert len(weights) == count
    exact = np.average([[table[pair] for pair in PAIRS] for table in tables], 0, weights)
    np.testing.assert_allclose(scores(predictor(TINY, PAIRS, samples=5000)), exact, atol=0.015)


@pytest.mark.parametrize(
    "predictor", [nx_mc.hierarchical_random_graph, nx_mc.stochastic_block_model]
)
def test_limits(predictor):
    with pytest.raises(nx_mc.TooLargeError, match="500 nodes"):
        predictor(nx.path_graph(501))
    with pytest.raises(nx.NetworkXNotImplemented):
        predictor(nx.DiGraph([(0, 1)]))
    assert list(predictor(nx.path_graph(2), samples=4)) == []
