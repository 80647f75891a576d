from itertools import groupby

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networks import load, rows
from scipy import stats
from scipy.spatial.distance import pdist, squareform

import nx_mc
from nx_mc import Phylogenetic, Spatial
from nx_mc.traits import gls
from tests.graphs import example, oddly_labelled, snapshot


def sites(n=40, seed=0):
    """`value` depends on `area`, with spatially correlated errors."""
    rng = np.random.default_rng(seed)
    place, area = rng.uniform(0, 10, (n, 2)), rng.normal(size=n)
    errors = np.linalg.cholesky(np.exp(-squareform(pdist(place)) / 3)) @ rng.normal(size=n)
    G = nx.Graph()
    for k, (x, y) in enumerate(place):
        G.add_node(f"s{k}", x=x, y=y, area=area[k], value=1 + 2 * area[k] + errors[k])
    return G


def column(G, name):
    return np.array([value for _, value in G.nodes(data=name)])


def test_against_r(data):
    reference = rows(data / "gls_reference.csv")
    assert len(reference) == 8
    for name, group in groupby(reference, lambda row: row["dataset"]):
        G, terms = load(data, name), list(group)
        for node, values in G.nodes.items():
            values["log1p_degree"] = np.log1p(G.degree[node])
            values["log_body_mass_g"] = np.log(float(values.get("body_mass_g") or "nan"))
        first = terms[0]
        spatial = first["correlation"] == "spatial"
        fit = nx_mc.regress(
            G,
            first["response"],
            [row["term"] for row in terms[1:]],
            correlation=Spatial("x", "y")
            if spatial
            else Phylogenetic(data / name / first["correlation"]),
            nodes=[node for node in G if G.nodes[node]["bipartite"] == first["side"]],
        )
        for row in terms:
            ours = {
                "estimate": fit.coefficients[row["term"]],
                "std_error": fit.std_errors[row["term"]],
                "parameter": fit.correlation_parameter,
                "log_likelihood": fit.log_likelihood,
                "log_likelihood_independent": fit.log_likelihood_independent,
            }
            assert ours == pytest.approx({key: float(row[key]) for key in ours}, rel=1e-3, abs=1e-8)


def test_without_a_correlation_it_is_least_squares():
    G = sites()
    fit, peer = (
        nx_mc.regress(G, "value", "area"),
        stats.linregress(column(G, "area"), column(G, "value")),
    )
    assert fit.coefficients == pytest.approx({"intercept": peer.intercept, "area": peer.slope})
    assert fit.std_errors["area"] == pytest.approx(peer.stderr)
    assert fit.p_values["intercept"] == pytest.approx(
        2 * stats.t.sf(abs(peer.intercept) / peer.intercept_stderr, 38)
    )
    assert fit.p_values["area"] == pytest.approx(peer.pvalue, rel=1e-6, abs=0)
    assert fit.correlation_parameter is fit.correlation_p_value is None


def test_the_spatial_fit_is_the_global_maximum():
    G = sites()
    fit = nx_mc.regress(G, "value", ["area"], correlation=Spatial("x", "y"))
    X, y = np.column_stack([np.ones(40), column(G, "area")]), column(G, "value")
    distance = squareform(pdist(np.column_stack([column(G, "x"), column(G, "y")])))

    def profile(r):
        C = np.exp(-distance / r)
        mean = X @ np.linalg.solve(X.T @ np.linalg.solve(C, X), X.T @ np.linalg.solve(C, y))
        return stats.multivariate_normal(
            mean, C * ((y - mean) @ np.linalg.solve(C, y - mean)) / 40
        ).logpdf(y)

    assert fit.log_likelihood == pytest.approx(profile(fit.correlation_parameter))
    assert fit.log_likelihood >= max(map(profile, np.geomspace(0.01, 500, 200))) - 1e-9
    assert fit.correlation_p_value < 0.01


def test_the_conditional_mean_is_that_of_the_joint_normal():
    G, known, new = sites(), np.arange(37), np.arange(37, 40)
    layout = Spatial("x", "y", nugget=True)._layout(G.nodes)
    X, y = np.column_stack([np.ones(40), column(G, "area")]), column(G, "value")[known]
    (fit,) = gls.fit_gls(X[known], y[:, None], layout, known)
    distance = squareform(pdist(np.column_stack([column(G, "x"), column(G, "y")])))
    joint = fit.variance * (
        fit.share * np.exp(-distance / fit.scale) + (1 - fit.share) * np.eye(40)
    )
    precision, prior = np.linalg.inv(joint), X @ fit.coefficients
    spread = np.linalg.inv(precision[37:, 37:])
    mean, variance = gls.conditional(fit, X, y, layout, known, new)
    np.testing.assert_allclose(mean, prior[new] - spread @ precision[37:, :37] @ (y - prior[known]))
    assert np.all((np.diag(spread) < variance) & (variance < 1.5 * np.diag(spread)))


@pytest.mark.parametrize("write", ["{!r}", " {!r} ", "{:.17e}", "{:+.17E}"])
def test_numbers_as_text(write):
    G = sites()
    expected = nx_mc.regress(G, "value", "area")
    for data in G.nodes.values():
        data.update({key: write.format(float(value)) for key, value in data.items()})
    assert nx_mc.regress(G, "value", "area") == expected


@pytest.mark.parametrize("value", ["12,5", "1 200", "large", float("inf"), [1, 2]])
@pytest.mark.parametrize(
    "call",
    [
        lambda G: nx_mc.regress(G, "niche", "size"),
        lambda G: nx_mc.explain_traits(G, "size"),
        lambda G: nx_mc.mantel_test(G, "size"),
        lambda G: nx_mc.forecast(G, [3], "size"),
        lambda G: nx_mc.validate_forecast(G, "size"),
    ],
)
def test_unreadable_values_are_named(value, call):
    G = example("undirected")
    G.nodes[7]["size"] = value
    with pytest.raises(nx_mc.InputError, match="'size'") as caught:
        call(G)
    assert isinstance(value, list) or f"Node 7 has {value!r}" in str(caught.value)


def test_missing_values_are_dropped_and_counted():
    G = sites()
    for k, value in enumerate([None, np.nan, "", " NA ", pd.NA]):
        G.nodes[f"s{k}"]["area"] = value
    del G.nodes["s5"]["area"], G.nodes["s6"]["x"]
    with pytest.warns(nx_mc.InputWarning, match="7 of 40"):
        fit = nx_mc.regress(G, "value", "area", correlation=Spatial("x", "y"))
    rest = nx_mc.regress(G, "value", "area", correlation=Spatial("x", "y"), nodes=list(G)[7:])
    assert fit.coefficients == rest.coefficients
    assert "7 dropped" in str(fit)


def test_categories_booleans_and_vectors():
    G = sites()
    for k, data in enumerate(G.nodes.values()):
        data.update(soil=["Sand", "clay", " sand ", "CLAY", "None"][k % 5], wet=k % 3 == 0)
        data["place"] = np.array([data["x"], data["y"]])
        data["value"] = 3 * (k % 5 in (0, 2)) + 2 * data["wet"] - data["y"] + 1e-6 * data["area"]
    expected = {
        "intercept": 0,
        "soil[None]": 0,
        "soil[Sand]": 3,
        "wet": 2,
        "place[0]": 0,
        "place[1]": -1,
    }
    assert nx_mc.regress(G, "value", ["soil", "wet", "place"]).coefficients == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (["area", "one"], "'one' is constant"),
        (["land"], r"'land\[yes\]' is constant"),
        (["x", "area", "acres"], r"'acres' is collinear with \['area'\]"),
        (["name"], "more terms than the 40"),
        (["words"], "'words' has 50 entries"),
        ("aera", "Did you mean 'area'"),
    ],
)
def test_culprits_are_named(covariates, message):
    G = sites()
    for node, data in G.nodes.items():
        data.update(one=0.1, land="yes", acres=2.47 * data["area"] + 1, name=node, words=[0] * 50)
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.regress(G, "value", covariates)


def test_two_sites_at_one_place():
    G = sites()
    G.nodes["s1"].update(x=G.nodes["s0"]["x"], y=G.nodes["s0"]["y"])
    fit = nx_mc.regress(G, "value", "area", correlation=Spatial("x", "y"))
    assert fit.coefficients["area"] == pytest.approx(2, abs=0.3)
    assert 0 < fit.nugget < 1


def test_great_circles():
    places = {"a": (0, 179.5), "b": (0, -179.5), "pole": (90, 12)}
    records = {node: {"lat": lat, "lon": lon} for node, (lat, lon) in places.items()}
    distance = (
        Spatial.from_lat_lon("lat", "lon")._layout(records).distance(np.arange(1), np.arange(3))
    )
    np.testing.assert_allclose(distance[0], [0, 111.195, 10007.56], rtol=1e-5)
    G = sites()
    G.nodes["s4"]["x"] = 91
    with pytest.raises(nx_mc.InputError, match=r"'s4' has 91.*latitude"):
        nx_mc.regress(G, "value", correlation=Spatial.from_lat_lon("x", "y"))


@pytest.mark.parametrize("call", [nx_mc.explain_traits, nx_mc.mantel_test, nx_mc.validate_forecast])
def test_cubic_work_is_refused_before_the_fit(call):
    G = nx.path_graph(3001)
    nx.set_node_attributes(G, {node: {"x": node, "y": 0} for node in G})
    options = {"regressor": "gls"} if call is nx_mc.validate_forecast else {}
    with pytest.raises(nx_mc.TooLargeError):
        call(G, correlation=Spatial("x", "y"), dim=9999, **options)


def test_explain_traits_is_one_regression_a_trait(G, kind):
    G = oddly_labelled(G)
    before = snapshot(G)
    side = {"undirected": None, "directed": "out", "bipartite": 1}[kind]
    table = nx_mc.explain_traits(G, ["size", "niche"], side=side, dim=1)
    assert snapshot(G) == before
    nx_mc.fit(G, 1)
    nodes = [node for node, data in G.nodes.items() if data.get("bipartite", 1)]
    assert len(table) == 2
    for trait, regression in table.items():
        alone = nx_mc.regress(G, trait, ["size", "niche"], nodes=nodes)
        assert regression.coefficients == pytest.approx(alone.coefficients)
        assert regression.std_errors == pytest.approx(alone.std_errors)
        assert regression.p_values["size" if "centrality" in trait else "niche"] < 0.01
    assert pd.DataFrame(table.records).shape == (6, 5)


def test_the_side_with_the_attributes_is_found():
    G = example("bipartite")
    for data in G.nodes.values():
        data.update(
            bipartite=["plant", "bird"][data["bipartite"]],
            mass=data["size"] if data["bipartite"] else "",
        )
    assert (
        nx_mc.explain_traits(G, "mass").records
        == nx_mc.explain_traits(G, "mass", side="bird").records
    )
    assert len(nx_mc.explain_traits(G, "size", dim=1)) == 4
    with pytest.raises(nx_mc.InputError, match="'plant', 'bird'"):
        nx_mc.explain_traits(G, "mass", side="fish")
    with pytest.raises(nx_mc.InputError, match="side="):
        nx_mc.mantel_test(G, "size")


def test_mantel_statistic_and_power(G, kind):
    model = nx_mc.fit(G, 1)
    side = {"undirected": None, "directed": "out", "bipartite": 0}[kind]
    result = nx_mc.mantel_test(G, "niche", side=side)
    niche = np.array([[G.nodes[node]["niche"]] for node in model.sources.nodes])
    assert result.statistic == pytest.approx(
        stats.pearsonr(pdist(model.sources.matching), pdist(niche))[0]
    )
    assert result.p_value == 0.001


def test_noise_is_significant_at_about_the_nominal_rate():
    G, rng, p_values = example("undirected", 50), np.random.default_rng(0), []
    nx_mc.fit(G, 1, draws=0)
    for seed in range(150):
        for data in G.nodes.values():
            data.update(noise=rng.normal(), family=f"f{rng.integers(8)}")
        fit = nx_mc.regress(
            G, "mc_matching_1", "noise", correlation=Phylogenetic.from_taxonomy("family")
        )
        mantel = nx_mc.mantel_test(G, "noise", permutations=99, seed=seed)
        p_values.append([fit.p_values["noise"], mantel.p_value, fit.correlation_p_value])
    rates = np.mean(np.array(p_values) <= 0.05, axis=0)
    assert rates.max() < 0.1
    assert rates[:2].min() > 0.01
