"""Input as it comes from tables and other tools."""

import datetime
import io
import sys
from functools import partial

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.linear_model import LinearRegression
from sklearn.multioutput import MultiOutputRegressor

import nx_mc
from nx_mc.network import paths
from nx_mc.network.pairs import Partition
from tests.graphs import rounded, snapshot, unfitted
from tests.test_project import run

pytestmark = pytest.mark.usefixtures("brief_fits")

READERS = [partial(nx_mc.fit, dim=0), nx_mc.degree_product, nx_mc.split_edges, nx_mc.top_links]


@pytest.mark.parametrize(
    "call", [nx_mc.split_edges, partial(nx_mc.compare_predictors, predictors=nx_mc.degree_product)]
)
def test_arcs_that_all_run_both_ways(karate, call):
    with pytest.warns(nx_mc.InputWarning, match='kind="undirected"'):
        call(karate.to_directed())
    assert call(karate.to_directed(), kind="undirected")


@pytest.mark.parametrize("call", READERS)
@pytest.mark.parametrize("weight", [np.nan, pd.NA, None, "", "0", " 0.0", np.float32(0), False])
def test_blank_and_zero_weights(karate, weight, call):
    karate.edges[0, 1]["weight"] = weight
    with pytest.warns(nx_mc.InputWarning, match="count as links"):
        call(karate)


@pytest.mark.parametrize("call", [*READERS, partial(nx_mc.regress, response="club")])
@pytest.mark.parametrize("blank", [np.nan, pd.NA, pd.NaT])
def test_blank_ids(karate, blank, call):
    karate.add_edge(0, blank)
    with pytest.raises(nx_mc.InputError, match="blank"):
        call(karate)


@pytest.mark.parametrize("twins", [(1, "1"), ("a", " a"), (2.0, "2"), (3, "3.0"), ("", "b")])
def test_one_id_spelt_two_ways(karate, twins):
    karate.add_edges_from((0, node) for node in twins)
    with pytest.warns(nx_mc.InputWarning, match=r"two ways|blank"):
        nx_mc.degree_product(karate)


PAIRS = [(0, 9), (2, 33), (5, 20)]
TABLE = pd.DataFrame(PAIRS, columns=["source", "target"])


@pytest.mark.parametrize(
    "pairs",
    [
        TABLE.reset_index(),
        TABLE.set_index("source"),
        TABLE.assign(weight=1).set_index("source"),
        TABLE.assign(weight=1).set_index(["source", "target"]),
        TABLE[["target", "source"]],
        pd.DataFrame(PAIRS).reset_index(),
        pd.DataFrame(PAIRS).assign(score=0.5),
        pd.read_csv(io.StringIO(TABLE.to_csv())),
        list(TABLE.itertuples()),
        TABLE.to_records(),
        [(*pair, 1) for pair in PAIRS],
    ],
)
def test_tables_of_pairs(karate, pairs):
    assert [t[:2] for t in nx_mc.degree_product(karate, pairs)] == PAIRS


@pytest.mark.parametrize(
    "pairs", [np.array(PAIRS).T, np.array(PAIRS).T.tolist(), TABLE.reset_index().to_numpy()]
)
def test_ambiguous_arrays_of_pairs(karate, pairs):
    for call in (partial(nx_mc.degree_product, ebunch=pairs), partial(nx_mc.fit, forbidden=pairs)):
        with pytest.raises(nx_mc.InputError, match="ambiguous"):
            call(karate)


@pytest.mark.parametrize("form", [np.array, list, pd.Series, lambda mask: mask.astype(int)])
def test_masks_are_not_nodes(karate, form):
    mask = form(np.arange(34) < 5)
    for call in (
        partial(nx_mc.top_links, nodes=mask),
        partial(nx_mc.fit, top_nodes=mask),
        partial(nx_mc.forecast, new_nodes=mask),
        partial(nx_mc.regress, response="club", nodes=mask),
    ):
        with pytest.raises(nx_mc.InputError, match="mask"):
            call(karate)


@pytest.mark.parametrize(
    "day",
    [
        lambda k: datetime.date(2020, 1, 1) + datetime.timedelta(k),
        lambda k: pd.Timestamp("2020-01-01", tz="CET") + pd.Timedelta(days=k),
        lambda k: np.datetime64("2020-01-01", "ns") + np.timedelta64(k, "D"),
        lambda k: np.timedelta64(24 * k, "h"),
        lambda k: pd.Timedelta(days=k),
        lambda k: str(datetime.date(2020, 1, 1) + datetime.timedelta(k)),
    ],
)
@pytest.mark.parametrize("blank", [pd.NaT, np.datetime64("NaT", "D"), np.timedelta64("NaT", "D")])
def test_dates_and_durations_are_days(karate, day, blank):
    for k in karate:
        karate.nodes[k].update(when=day(k) if k else blank, y=3 * k + k % 2 / 1000)
    with pytest.warns(nx_mc.InputWarning, match="1 of 34"):
        assert nx_mc.regress(karate, "y", "when").coefficients["when"] == pytest.approx(3, abs=1e-3)


def test_indexes_where_the_default_integer_has_32_bits(monkeypatch):
    arange = np.arange
    monkeypatch.setattr(np, "arange", lambda *a, dtype=np.int32: arange(*a, dtype=dtype))
    n, last = 100_000, np.array([99_999], dtype=np.int32)
    identity = sparse.csr_array(sparse.identity(n))
    assert paths.row_products(identity, identity, last, last) == 1
    groups = np.arange(n)
    assert not Partition(groups, groups, n, np.array([99_999 * n + 99_998])).allows(last, last - 1)


@pytest.mark.parametrize("order", [1, -1])
def test_prefixes_that_overlap(karate, order):
    for prefix in ["run_out", "run", "run_out"][::order][:2] * 2:
        nx_mc.fit(karate, 0, prefix=prefix)
    assert (
        nx_mc.Model.from_graph(karate, "run").dim == nx_mc.Model.from_graph(karate, "run_out").dim
    )
    before = snapshot(karate)
    with pytest.raises(nx_mc.InputError, match="another prefix"):
        nx_mc.fit(karate, kind="directed", prefix="run")
    assert snapshot(karate) == before


def test_a_pinned_kind_ends_with_a_change_of_direction():
    G = nx.DiGraph(nx.davis_southern_women_graph().edges)
    nx.set_node_attributes(G, 0, "bipartite")
    train = nx_mc.split_edges(G)[0]
    assert train.graph["model_kind"] == "directed"
    assert nx_mc.fit(train.to_undirected(), 0).kind == "undirected"
    grid = nx_mc.split_edges(nx.grid_2d_graph(5, 5), kind="undirected")[0]
    assert nx_mc.fit(grid.to_directed(), 0).kind == "directed"


def noise(G, ebunch, seed):
    return [(u, v, seed.random()) for u, v in ebunch]


def test_a_generator_as_a_seed_does_not_tie_splits_together(karate):
    predictor = partial(noise, seed=np.random.default_rng(0))
    one, two = (nx_mc.compare_predictors(karate, predictor, n_jobs=n).records for n in (1, 2))
    assert [record["auc"] for record in one] == [record["auc"] for record in two]


def test_a_fit_survives_15_digits_but_not_an_edit(G):
    model = nx_mc.fit(G, 2)
    G = rounded(G)
    np.testing.assert_allclose(
        nx_mc.Model.from_graph(G).probability_matrix(), model.probability_matrix(), atol=1e-12
    )
    G.nodes[3][next(key for key in G.nodes[3] if "mc_" in key and "matching" in key)] += 1e-9
    with pytest.raises(nx_mc.StoredFitError, match="edited"):
        nx_mc.top_links(G)
    for call in (nx_mc.degree_product, partial(nx_mc.matching_centrality, dim=0)):
        assert list(call(G)) == list(call(unfitted(G)))


def test_a_view_of_a_multigraph_reads_as_its_copy(karate):
    M = nx.MultiGraph(karate)
    view = M.edge_subgraph(list(M.edges)[::2] + list(M.edges)[1:30:2])
    assert list(nx_mc.jaccard_coefficient(view)) == list(nx_mc.jaccard_coefficient(view.copy()))


def test_a_projection_is_undirected():
    B = nx.davis_southern_women_graph()
    assert nx_mc.fit(nx.bipartite.projected_graph(B, B.graph["top"]), 0).kind == "undirected"


def test_new_nodes_as_a_table(karate):
    nx_mc.fit(karate, 1)
    table = pd.DataFrame({"club": ["Officer", "Mr. Hi"]}, ["Ann", "Bo"])
    forecast = partial(nx_mc.forecast, karate, covariates="club", regressor="gls")
    assert list(forecast(table)) == list(forecast(table.to_dict("index")))
    with pytest.raises(nx_mc.InputError, match=r"to_dict\('index'\)"):
        forecast(table.to_dict())
    with pytest.raises(nx_mc.InputError, match="set_index"):
        forecast(table.reset_index(drop=True))
    several = forecast(table, regressor=MultiOutputRegressor(LinearRegression()))
    single = forecast(table, regressor=LinearRegression())
    assert several.probability("Ann", 33) == pytest.approx(single.probability("Ann", 33))


@pytest.mark.parametrize("form", [list, lambda values: dict(enumerate(values)), pd.Series])
def test_colours_as_values(karate, form):
    model = nx_mc.fit(karate, 1)
    fills = (
        nx_mc.draw_traits(model, form(["red"] * 4 + ["#0000ff"] * 30))
        .collections[1]
        .get_facecolor()
    )
    assert list(fills.sum(axis=0)) == [4, 0, 30, 34]
    assert len(nx_mc.draw_traits(karate, form(range(34))).figure.axes) == 2
    plt.close("all")


@pytest.mark.parametrize(
    "values", [list(range(34)), np.arange(34), pd.Series(range(34)), range(34)]
)
def test_values_where_a_name_is_due(karate, values):
    for call in (
        lambda: nx_mc.fit(karate, groups=values),
        lambda: nx_mc.regress(karate, values),
        lambda: nx_mc.Spatial(values, values),
        lambda: nx_mc.explain_traits(karate, [values], dim=0),
        lambda: nx_mc.explain_traits(karate, values, dim=0),
    ):
        with pytest.raises(nx_mc.InputError, match=r"not (its|their) values"):
            call()


@pytest.mark.parametrize(("name", "options"), [("guild", {"groups": "guild"}), ("bipartite", {})])
def test_na_is_a_missing_group_or_side(name, options):
    G = nx.path_graph(4)
    nx.set_node_attributes(G, {0: 0, 1: 1, 2: 0, 3: pd.NA}, name)
    with pytest.raises(nx_mc.InputError, match="Node 3 has"):
        nx_mc.fit(G, **options)


@pytest.mark.parametrize("stream", [None, type("Bare", (), {"write": print, "flush": print})()])
@pytest.mark.parametrize("progress", [None, True])
def test_no_usable_standard_error(karate, monkeypatch, stream, progress):
    monkeypatch.setattr(sys, "stderr", stream)
    assert nx_mc.fit(karate, 0, progress=progress).auc > 0.7


def test_a_fit_clears_the_cache_of_backends(karate):
    karate.__networkx_cache__["backends"] = {"some": "copy without traits"}
    nx_mc.fit(karate, 0)
    assert not karate.__networkx_cache__


def test_the_process_is_left_as_it_was(tmp_path):
    script = """
import multiprocessing, sys, warnings, joblib, networkx as nx, nx_mc
from sklearn.linear_model import Ridge
sys.setrecursionlimit = None
filters, G = list(warnings.filters), nx.karate_club_graph()
nx_mc.Phylogenetic("(" * 5000 + "a" + ",)" * 5000)
nx_mc.fit(G, progress=True)
with joblib.parallel_config(backend="threading"):
    for regressor in (None, Ridge()):
        nx_mc.validate_forecast(G, "club", regressor=regressor, group_size=12, n_jobs=4)
print(multiprocessing.get_start_method(allow_none=True), warnings.filters == filters)
"""
    assert run(["-c", script], tmp_path) == "None True\n"
