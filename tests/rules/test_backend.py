import os
import subprocess
import sys
import warnings
from itertools import islice

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_mc
from nx_mc.rules import backend, serving

NAMES = nx.link_prediction.__all__
LABELS = [0, 1, 2, "a", "b", (0, 1), 2.5, frozenset([3]), -1]


@st.composite
def odd_graphs(draw):
    """Graphs with mixed labels, self-loops or two colours, and perhaps a gap in the communities."""
    nodes = draw(st.lists(st.sampled_from(LABELS), min_size=2, unique=True))
    has_two_colours = draw(st.booleans())
    ends = (nodes[::2], nodes[1::2]) if has_two_colours else (nodes, nodes)
    G = nx.empty_graph(nodes)
    G.add_edges_from(draw(st.lists(st.tuples(*map(st.sampled_from, ends)), max_size=20)))
    for node in nodes[draw(st.sampled_from([0, 0, 0, 1])) :]:
        G.nodes[node]["community"] = draw(st.sampled_from([0, "x", frozenset([1])]))
    pair = st.tuples(st.sampled_from(nodes), st.sampled_from(nodes))
    return G, draw(st.none() | st.lists(pair, max_size=12))


def outcome(predict):
    """List the scores up to any error, and then that error's type."""
    found = []
    try:
        found.extend((u, v, round(score, 9), type(score)) for u, v, score in predict())
    except Exception as error:
        found.append(type(error))
    return found


@pytest.mark.parametrize("name", NAMES)
@given(case=odd_graphs())
def test_the_backend_gives_networkxs_values_and_errors(name, case):
    G, pairs = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(backend, "always_compiled", True)
        ours = outcome(lambda: getattr(nx, name)(G, pairs, backend="mc"))
    assert ours == outcome(lambda: getattr(nx, name)(G, pairs))


@pytest.mark.parametrize("name", NAMES)
@given(case=odd_graphs())
def test_our_names_give_networkxs_values(name, case):
    G, _ = case
    nx.set_node_attributes(G, {node: place % 2 for place, node in enumerate(G)}, "community")
    pairs = [(u, v) for u in G for v in G if u != v]
    ours = [score for *_, score in getattr(nx_mc, name)(G, pairs, kind="undirected")]
    assert ours == pytest.approx([score for *_, score in getattr(nx, name)(G, pairs)])


@pytest.mark.parametrize("count", [1, 1024, 1025, 2050])
@pytest.mark.parametrize("last", [((0, 0), (1, 1)), ((0, 0), "absent"), ((0, 0),), "abc", 7])
def test_long_lists_of_pairs_are_read_to_their_last(count, last, monkeypatch):
    monkeypatch.setattr(backend, "always_compiled", True)
    G = nx.grid_2d_graph(20, 20)
    pairs = [*islice(nx.non_edges(G), count - 1), last]
    ours = outcome(lambda: nx.jaccard_coefficient(G, pairs, backend="mc"))
    assert ours == outcome(lambda: nx.jaccard_coefficient(G, pairs))


def test_networkxs_own_tests_pass_without_fallback(tmp_path):
    command = [sys.executable, "-m", "pytest", "-q", "--pyargs"]
    done = subprocess.run(
        [*command, "networkx.algorithms.tests.test_link_prediction"],
        env=os.environ | {"NETWORKX_TEST_BACKEND": "mc", "NETWORKX_FALLBACK_TO_NX": "False"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "xfail" not in done.stdout, done.stdout


def test_many_pairs_are_compiled_few_are_not_and_nothing_goes_stale(monkeypatch):
    calls = []
    monkeypatch.setattr(serving, "Call", lambda *a, call=serving.Call: calls.append(1) or call(*a))
    G = nx.gnm_random_graph(200, 900, seed=0)
    pairs = list(nx.non_edges(G))
    with nx.config(backend_priority=["mc"]), warnings.catch_warnings():
        warnings.simplefilter("error")
        list(nx.jaccard_coefficient(G, pairs[:1]))
        assert not calls
        before = list(nx.jaccard_coefficient(G, pairs))
        G.add_edge(*pairs[0])
        after = list(nx.jaccard_coefficient(G, pairs))
    assert len(calls) == 2
    assert before != after == list(nx.jaccard_coefficient(G, pairs))


def test_importing_networkx_loads_nothing_of_ours_but_names_the_backend():
    script = (
        "import sys, networkx as nx\n"
        "assert not {'nx_mc', 'numba', 'numpy'} & set(sys.modules)\n"
        "assert 'mc : Compiled link prediction' in nx.adamic_adar_index.__doc__"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
