"""The count of rare links where visits come in clumps, completed graphs, and their metrics."""

import pickle

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_mc
from nx_mc.missing import web_metrics
from nx_mc.prediction.unseen import chao_and_coverage
from tests.graphs import example, snapshot

FIRST = [
    [12, 5, 3, 1, 0, 1],
    [7, 2, 0, 0, 1, 0],
    [4, 0, 1, 0, 0, 0],
    [1, 1, 0, 2, 0, 0],
    [0, 0, 0, 0, 9, 1],
]
SECOND = [[30, 0, 2, 0], [1, 14, 0, 1], [0, 3, 8, 0], [5, 1, 0, 22], [2, 0, 0, 1], [0, 0, 1, 0]]


def web(counts):
    counts = np.asarray(counts)
    G = nx.Graph()
    G.add_weighted_edges_from((i, ~j, int(counts[i, j])) for i, j in np.argwhere(counts).tolist())
    nx.set_node_attributes(G, {node: int(node < 0) for node in G}, "bipartite")
    return G


def rates(seed, scale=0.25):
    rng = np.random.default_rng(seed)
    match = np.exp(-(np.subtract.outer(rng.normal(size=20), rng.normal(size=35)) ** 2))
    return scale * match * np.outer(rng.lognormal(0, 1, 20), rng.lognormal(0, 1, 35)), rng


# The values are those of R's bipartite 2.24 and iNEXT 3.0.2. Its robustness is simulated.
@pytest.mark.parametrize(
    ("counts", "nodf", "h2", "robustness", "chao", "coverage"),
    [
        (FIRST, 44.66667, 0.4279429, 0.5515, 27.01, 0.864296),
        (SECOND, 38.09524, 0.7341765, 0.6483, 19.181, 0.945539),
    ],
)
def test_against_r(counts, nodf, h2, robustness, chao, coverage):
    G, top = web(counts), set(range(len(counts)))
    assert web_metrics.nodf(top, G) == pytest.approx(nodf, abs=1e-4)
    assert web_metrics.h2(top, "weight", G) == pytest.approx(h2, abs=0.005)
    assert web_metrics.robustness(top, G) == pytest.approx(robustness, abs=0.01)
    found = nx_mc.missing_links(G, missing="rare")
    assert G.size() / found.chao_completeness == pytest.approx(chao, abs=0.001)
    assert found.coverage == pytest.approx(coverage, abs=1e-6)


def test_incidence_against_inext():
    seen = np.array([1] * 7 + [2] * 3 + [3, 5, 8])
    completeness, coverage = chao_and_coverage(seen, 8)
    assert (len(seen) / completeness, coverage) == pytest.approx((20.146, 0.784953), abs=1e-3)


def clumped_sheet(expected, rng):
    """A row for each bout of visits, on one of 30 days."""
    cells = np.repeat(np.argwhere(expected > 0), rng.poisson(expected).ravel(), axis=0)
    sheet = pd.DataFrame({"plant": cells[:, 0], "insect": ~cells[:, 1]})
    return sheet.assign(
        visits=rng.geometric(0.25, len(sheet)), survey=rng.integers(30, size=len(sheet))
    )


@pytest.mark.usefixtures("brief_fits")
@pytest.mark.parametrize("columns", [["visits"], ["visits", "survey"]])
def test_clumped_visits_are_counted_by_their_records(columns):
    totals = np.zeros(3)
    for seed in range(5):
        expected, rng = rates(seed)
        sheet, later = clumped_sheet(expected, rng), clumped_sheet(expected, rng)
        G = nx_mc.from_table(sheet[["plant", "insect", *columns]])
        summed = nx_mc.from_table(sheet.groupby(["plant", "insect"], as_index=False).visits.sum())
        new = {
            (u, v)
            for u, v in later[["plant", "insect"]].values
            if u in G and v in G and not G.has_edge(u, v)
        }
        promised = [
            nx_mc.missing_links(H, missing="rare", effort="quick").expected_missing
            for H in (G, summed)
        ]
        totals += [len(new), *promised]
    assert totals[1] == pytest.approx(totals[0], rel=0.2)
    assert totals[2] < 0.6 * totals[0]


def test_the_products_own_test_hides_whole_surveys():
    G = nx_mc.from_table(clumped_sheet(*rates(0)))
    train, _ = nx_mc.split_edges(G, 0.5, missing="rare", weight="weight")
    left = {label for *_, labels in train.edges(data="survey") for label in np.atleast_1d(labels)}
    assert len(left) == 15


def test_each_nodes_missing_links_add_up(kind):
    G = example(kind, 20)
    fitted = nx_mc.fit_stacked(G, effort="quick")
    assert sum(fitted.by_node.values()) == pytest.approx(2 * fitted.expected_missing)
    assert list(fitted.by_node.values()) == sorted(fitted.by_node.values(), reverse=True)
    assert (fitted.chao_completeness, fitted.coverage) == (None, None)
    graphs = [fitted.complete(seed) for seed in range(60)]
    assert all(set(G.edges) <= set(H.edges) and H.is_directed() == G.is_directed() for H in graphs)
    added = [len(nx.get_edge_attributes(H, "missing")) for H in graphs]
    assert np.mean(added) == pytest.approx(fitted.expected_missing, rel=0.2)
    assert nx.utils.graphs_equal(fitted.complete(3), graphs[3])


def test_metrics_from_half_the_visits():
    errors = []
    for seed in range(3):
        expected, rng = rates(seed, 0.8)
        seen = rng.poisson(expected)
        half = web(seen)
        whole = web(seen + rng.poisson(expected)).subgraph(half)
        top, before = {node for node in half if node >= 0}, snapshot(half)
        found = nx_mc.estimate_metrics(half, ["connectance", "nodf", "h2"], samples=30, n_jobs=1)
        truths = (
            web_metrics.connectance(top, whole),
            web_metrics.nodf(top, whole),
            web_metrics.h2(top, "weight", whole),
        )
        errors.append(
            [
                [r[key] / truth - 1 for key in ("observed", "estimate")]
                for r, truth in zip(found.records, truths, strict=True)
            ]
        )
        assert snapshot(half) == before
    observed, estimated = np.abs(errors).mean(axis=0).T
    assert np.all(estimated[:2] < observed[:2] / 3) and estimated[2] < observed[2]
    assert pickle.loads(pickle.dumps(found)).records == found.records


def test_any_function_is_a_metric(karate):
    found = nx_mc.estimate_metrics(
        karate, {"degree": nx.degree_centrality}, samples=8, effort="quick"
    )
    assert {r["node"]: r["observed"] for r in found.records} == nx.degree_centrality(karate)
    assert all(r["observed"] <= r["low"] <= r["estimate"] <= r["high"] for r in found.records)
    karate.add_edge("a", "b")
    with pytest.raises(nx_mc.InputError, match="'diameter' fails on the observed graph"):
        nx_mc.estimate_metrics(karate, nx.diameter, effort="quick", weight=False)


def test_the_web_is_drawn_with_names_and_dashes():
    G = web(FIRST)
    ax = nx_mc.draw_web(G, [(2, ~1), (4, ~0)])
    assert {text.get_text() for text in ax.texts} == set(map(str, G))
    assert [line.get_linestyle() for line in ax.lines] == ["--", "--"]
    assert len(ax.collections[0].get_paths()) == G.size()
    plt.close("all")
