import sys

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.text import Text

import nx_mc
from tests.graphs import oddly_labelled, snapshot

TRICKY = r"_$\notacommand{$ <b>"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def rendered(ax):
    ax.figure.canvas.draw()
    assert ax.get_xlabel() and ax.get_ylabel()
    return [text.get_text() for text in ax.figure.findobj(Text)]


def dots(ax):
    return [c for c in ax.collections if isinstance(c, PathCollection) and len(c.get_offsets())]


@pytest.mark.usefixtures("brief_fits")
@pytest.mark.parametrize(("dim", "color"), [(0, None), (1, "size"), (2, "bucket"), (3, "flag")])
def test_trait_space(G, kind, dim, color):
    G = oddly_labelled(G)
    for k, data in enumerate(G.nodes.values()):
        data.update(bucket=f"b{k % 11}" if k else None, flag=k % 2 == 0)
    model, before = nx_mc.fit(G, dim), snapshot(G)
    given = plt.subplots()[1]
    assert nx_mc.draw_traits(G, color, ax=given) is given
    assert "most central" in rendered(given)
    assert len(dots(given)) == 1 + (kind != "undirected")
    largest = dots(given)[0].get_offsets()[dots(given)[0].get_sizes().argmax()]
    position = (model.sources.matching * model.lambdas**0.5)[model.sources.centrality.argmax()]
    np.testing.assert_allclose(largest[: min(dim, 1)], position[:1])
    assert snapshot(G) == before


def test_matrix(G):
    model = nx_mc.fit(G, 1)
    ax = nx_mc.draw_matrix(G, "centrality")
    assert any("recorded" in text for text in rendered(ax))
    cells = np.ix_(np.argsort(model.sources.centrality), np.argsort(model.targets.centrality))
    np.testing.assert_allclose(ax.images[0].get_array(), model.probability_matrix()[cells])
    x, y = np.array(dots(ax)[0].get_offsets(), dtype=int).T
    assert np.array_equal(
        np.argwhere(nx.to_numpy_array(G)[:30, -30:][cells]), sorted(zip(y, x, strict=True))
    )
    with pytest.raises(nx_mc.InputError, match="matching_1"):
        nx_mc.draw_matrix(model, "matching_2")


@pytest.mark.parametrize("k", [1, 3])
def test_dendrogram(G, k):
    ax = nx_mc.draw_dendrogram(nx_mc.fit(G, 2), k, weighted=False)
    assert set(map(str, G)) <= set(rendered(ax))
    assert len(ax.collections) == k + (k > 1)


def test_evaluations(karate):
    comparison = nx_mc.compare_predictors(
        karate, {TRICKY: nx_mc.degree_product}, fractions=(0.5, 0.1)
    )
    ax = nx_mc.draw_comparison(comparison)
    assert TRICKY.replace("$", r"\$") in rendered(ax)
    assert list(ax.lines[0].get_ydata()) == [row["linked_auc"] for row in comparison.means[::-1]]
    validation = nx_mc.validate_forecast(karate, "club", regressor="gls", group_size=9)
    ax = nx_mc.draw_forecast(validation)
    assert {"AUC", "Accuracy", "without"} <= set(rendered(ax))
    median = np.median([record["auc"] for record in validation.records])
    assert any(list(line.get_ydata()) == [median] * 2 for line in ax.lines)
    assert len(nx_mc.draw_forecast({TRICKY: validation, "again": validation}).patches) == 8
    with pytest.raises(nx_mc.InputError, match="validate_forecast"):
        nx_mc.draw_forecast(comparison)


def test_labels_stay_plain_text(karate):
    G = nx.relabel_nodes(karate, {0: TRICKY})
    G.nodes[1]["club"] = TRICKY
    for ax in (
        nx_mc.draw_traits(G, "club"),
        nx_mc.draw_traits(G, labels=True),
        nx_mc.draw_dendrogram(G),
        nx_mc.draw_matrix(G),
    ):
        assert TRICKY.replace("$", r"\$") in rendered(ax)
    html = nx_mc.fit(G).sources._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html
    assert "$\\" not in html


def test_networkx_draws_the_layout(karate):
    pos = nx_mc.trait_layout(karate)
    nx.draw(karate, pos)
    np.testing.assert_allclose(dots(plt.gca())[0].get_offsets(), list(pos.values()))


@pytest.mark.parametrize("draw", [nx_mc.draw_traits, nx_mc.draw_dendrogram, nx_mc.draw_matrix])
def test_the_error_names_the_extra(karate, monkeypatch, draw):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"nx_mc\[plot\]"):
        draw(karate)


def test_default_labels_are_central_and_apart():
    G = nx.les_miserables_graph()
    ax = nx_mc.draw_traits(G)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 12 and "Valjean" in rendered(ax)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_the_plane_and_the_arrow_of_an_attribute():
    G = nx_mc.matching_centrality_graph(120, 3, lambdas=[3, 2, 0.7], mean_degree=20)
    nx_mc.fit(G, 3)

    def reach(**options):
        ax = nx_mc.draw_traits(G, arrows="true_matching_3", labels=False, **options)
        return np.abs(ax.texts[0].xy) / (2 * np.std(dots(ax)[0].get_offsets(), axis=0))

    assert reach().max() < 0.3
    assert reach(plane="true_matching_3")[0] > 0.8


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_the_colour_bar_clears_long_labels_in_a_subplot(layout):
    G = nx.relabel_nodes(nx.davis_southern_women_graph(), "{} with a long name".format)
    ax = nx_mc.draw_matrix(G, ax=plt.subplots(2, 2, figsize=(11, 9), layout=layout)[1][0, 0], dim=1)
    ax.figure.canvas.draw()
    others = [text.get_window_extent() for text in (*ax.get_xticklabels(), ax.get_legend())]
    assert not ax.figure.axes[-1].get_window_extent().count_overlaps(others)
