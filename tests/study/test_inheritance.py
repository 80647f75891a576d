"""Every public function that takes a graph must read it the same way."""

import inspect
import os
from contextlib import suppress
from functools import cache, partial

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_mc
from nx_mc.reporting import analysis, page
from nx_mc.study import resolving
from tests.graphs import KINDS, candidates, example, unfitted

pytestmark = [
    pytest.mark.usefixtures("brief_fits"),
    pytest.mark.filterwarnings("ignore:The graph has changed since its stored fit"),
]


@cache
def _fitted(kind, how):
    G = example(kind, 12)
    free = candidates(G)
    nx.set_node_attributes(G, {node: f"g{node}" for node in G}, "guild")
    u, v = next(pair for pair in free[9:] if not G.has_edge(*pair[::-1]))
    G.nodes[v]["guild"] = G.nodes[u]["guild"]
    options = {"groups": "guild", "forbidden": free[:3], "unknown": free[3:5]}
    nx_mc.fit(G, 1, **(options if how == "excluding" else {}))
    return G, {*free[:3], (u, v), (v, u)}, set(free[3:5])


def excluding(kind, change=lambda G: G, current=True):
    G, impossible, unknown = _fitted(kind, "excluding")
    G = G.copy()
    G = change(G) or G
    return (G, impossible, unknown) if current else (G, set(), set())


def stale(change):
    return partial(excluding, change=change, current=False)


def other_direction(G):
    H = G.to_undirected() if G.is_directed() else G.to_directed()
    if H.is_directed():
        H.remove_edges_from(list(H.edges)[::7])
    return H


def regrouped(G):
    nx.set_node_attributes(G, {node: f"g{node}" for node in G}, "guild")


def with_linked_node(G):
    G.add_node(99, **unfitted(G).nodes[len(G) - 1])
    G.add_edge(0, 99)


def filtered_multigraph(G):
    M = nx.MultiDiGraph(G) if G.is_directed() else nx.MultiGraph(G)
    M.add_edges_from((u, v, "hidden", {}) for u, v in candidates(G)[20:22])
    return nx.subgraph_view(M, filter_edge=lambda u, v, key: key != "hidden")


SITUATIONS = {
    "no fit": stale(unfitted),
    "current": lambda kind: (_fitted(kind, "plainly")[0].copy(), set(), set()),
    "exclusions": excluding,
    "view": partial(excluding, change=lambda G: G.subgraph(G)),
    "multigraph view": partial(excluding, change=filtered_multigraph),
    "link added": stale(lambda G: G.add_edge(*candidates(G)[-1])),
    "link removed": stale(lambda G: G.remove_edge(*next(iter(G.edges)))),
    "node added": stale(with_linked_node),
    "node removed": stale(lambda G: G.remove_node(11)),
    "self-loop": stale(
        lambda G: G.add_edge(0, 0) if "bipartite" not in G.nodes[0] or not G.is_directed() else None
    ),
    "direction": stale(other_direction),
    "regrouped": stale(regrouped),
}
GENERATORS = {
    "matching_centrality": {},
    "stacked_matching_centrality": {},
    "common_neighbor_count": {},
    "jaccard_coefficient": {},
    "resource_allocation_index": {},
    "adamic_adar_index": {},
    "degree_product": {},
    "preferential_attachment": {},
    "hierarchical_random_graph": {"samples": 1},
    "stochastic_block_model": {"samples": 1},
}
NEW = {"new": {"size": 0, "guild": "g0", "bipartite": 0}}
SIDE = object()  # stands for the top side, if the graph has sides
OTHERS = {
    "missing_links": {},
    "top_links": {"predictor": nx_mc.jaccard_coefficient},
    "recommend": {"predictor": nx_mc.jaccard_coefficient},
    "fit_stacked": {},
    "fit_forecaster": {},
    "spurious_links": {},
    "estimate_metrics": {"metrics": nx.density, "samples": 2, "n_jobs": 1},
    "sample_non_links": {"k": 1},
    "report": {"path": os.devnull},
    "split_edges": {"fraction": 0.2},
    "compare_predictors": {"predictors": [nx_mc.degree_product], "repeats": 1, "fractions": 0.2},
    "compare_models": {"models": {"flat": {"dim": 0}}, "folds": 2},
    "goodness_of_fit": {"samples": 1},
    "explain_traits": {"covariates": "size"},
    "mantel_test": {"covariates": "size", "permutations": 1, "side": SIDE},
    "trait_layout": {},
    "draw_traits": {"labels": False},
    "draw_matrix": {},
    "draw_dendrogram": {},
    "forecast": {"new_nodes": NEW},
    "forecast_links": {"new_nodes": NEW},
    "validate_forecast": {"group_size": 2, "max_groups": 1, "side": SIDE},
}


def expected_reading(G):
    """The kind and the candidates, from NetworkX alone."""
    sided = "bipartite" in G.nodes[0]
    if G.is_directed():
        side = dict(G.nodes(data="bipartite"))
        pairs = [(u, v) for u, v in nx.non_edges(G) if not sided or side[u] != side[v]]
        return "directed", set(pairs)
    return "bipartite" if sided else "undirected", set(candidates(G))


def test_the_table_has_every_function_that_takes_a_graph():
    functions = (getattr(nx_mc, name) for name in nx_mc.__all__)
    takers = {
        f.__name__
        for f in functions
        if inspect.isfunction(f) and "G" in inspect.signature(f).parameters
    }
    own_ways = {"fit", "update", "regress"}  # they make a fit, or use no links
    of_one_kind = {"draw_web", "common_neighbor_centrality", "within_inter_cluster"}
    of_one_kind |= {"cn_soundarajan_hopcroft", "ra_index_soundarajan_hopcroft"}
    assert takers - {*GENERATORS, *OTHERS} == own_ways | of_one_kind


@pytest.mark.parametrize("situation", SITUATIONS)
def test_all_functions_agree(kind, situation, monkeypatch):
    G, impossible, unknown = SITUATIONS[situation](kind)
    kind, pairs = expected_reading(G.copy())  # NetworkX 3.4 lists hidden neighbours in views
    pairs -= impossible
    studies, fits = [], {}

    class Recorded(resolving.Study):
        def __init__(self, *arguments, **named):
            super().__init__(*arguments, **named)
            studies.append(self)

        def fitted(self, **_):  # one fit serves all that read the graph alike; see below
            key = self.network.pairs.present.tobytes()
            return self.stored or fits.get(key) or fits.setdefault(key, super().fitted())

    monkeypatch.setattr(resolving, "Study", Recorded)
    monkeypatch.setattr(page, "_plotting_library", str)
    monkeypatch.setattr(analysis, "_SPLITS", ())
    monkeypatch.setattr(analysis, "_COMPLETED", ())
    monkeypatch.setattr(analysis, "_LEARNING_LINKS", 0)
    monkeypatch.setattr(analysis, "_CHECKED_NODES", ((99, 1),))
    for name, options in (GENERATORS | OTHERS).items():
        if G.is_directed() and "samples" in GENERATORS.get(name, ()):
            continue
        side = 0 if kind == "bipartite" else None
        studies.clear()
        try:
            result = getattr(nx_mc, name)(
                G, **{k: side if v is SIDE else v for k, v in options.items()}
            )
        except nx_mc.InputError as error:
            assert name == "draw_dendrogram" and "no matching dimension" in str(error)
        plt.close("all")
        network = studies[0].network
        i, j = np.concatenate([np.stack(block) for block in network.pairs.blocks()], axis=1)
        ends = list(zip(*network.ends(i, j), strict=True))
        assert network.kind == kind, name
        assert {
            p for p, ok in zip(ends, network.pairs.candidate(i, j), strict=True) if ok
        } == pairs, name
        left_out = network.pairs.possible(i, j) & ~network.pairs.counted(i, j)
        assert {p for p, out in zip(ends, left_out, strict=True) if out} == unknown, name
        if name in GENERATORS:
            assert {triple[:2] for triple in result} == pairs, name
        elif name == "recommend":
            listed = {(u, v) for u, own in result.items() for v, _ in own}
            assert all(pair in pairs or pair[::-1] in pairs for pair in listed)
        elif name == "compare_predictors":
            assert result.non_links == len(pairs - unknown)
        elif name == "forecast" and network.sides is None:
            assert (result.probability("new", 0) == 0) == bool(impossible)


def test_exclusions_outlast_other_options_and_reach_nodes_that_the_fit_saw(kind):
    G, impossible, _ = excluding(kind)
    assert impossible.isdisjoint(t[:2] for t in nx_mc.matching_centrality(G, dim=0))
    assert impossible.isdisjoint(t[:2] for t in nx_mc.degree_product(G, kind=kind))
    for u, v in impossible:
        assert next(nx_mc.degree_product(G, [(u, v)]))[2] == 0 or G.is_directed()
    u, v = min(impossible)
    assert nx_mc.forecast(G, [u], dim=0).probability(u, v) == 0
    assert nx_mc.fit(G, 0).probability(u, v) > 0


EDITS = {
    "add": lambda G, u, v: G.add_edge(u, v),
    "remove": lambda G, u, v: G.remove_edge(*list(G.edges)[u]),
    "loop": lambda G, u, v: G.add_edge(u, u),
    "unloop": lambda G, u, v: G.remove_edges_from(list(nx.selfloop_edges(G))),
    "add node": lambda G, u, v: G.add_node(99, **G.nodes[u]),
    "remove node": lambda G, u, v: G.remove_nodes_from([u, 99][v % 2 :]),
    "directed": lambda G, u, v: G.to_directed(),
    "undirected": lambda G, u, v: G.to_undirected(),
    "reverse": lambda G, u, v: G.reverse() if G.is_directed() else G,
    "multigraph": lambda G, u, v: (nx.MultiDiGraph if G.is_directed() else nx.MultiGraph)(G),
    "note": lambda G, u, v: nx.set_node_attributes(G, u, "note"),
}


def outline(G):
    links = {edge if G.is_directed() else frozenset(edge) for edge in G.edges()}
    return G.is_directed(), set(G), links


@given(
    st.sampled_from(KINDS),
    st.lists(st.tuples(st.sampled_from(list(EDITS)), *[st.integers(0, 11)] * 2), max_size=4),
)
def test_a_stored_fit_is_used_only_while_it_describes_the_graph(kind, edits):
    original = _fitted(kind, "plainly")[0]
    G, model = original.copy(), nx_mc.Model.from_graph(original)
    for name, u, v in edits:
        with suppress(KeyError, IndexError):
            edited = EDITS[name](G, u, v)
            G = edited if isinstance(edited, nx.Graph) else G

    def predict(graph):
        try:
            return list(nx_mc.matching_centrality(graph))
        except nx_mc.InputError as error:  # such as a link inside a side
            return str(error)

    if outline(G) != outline(original):
        assert predict(G) == predict(unfitted(G))
    elif list(G) == list(original):
        assert predict(G) == [(u, v, model.probability(u, v)) for u, v in candidates(G)]
