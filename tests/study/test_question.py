"""What weights mean, which question they raise, and options at their defaults."""

import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_mc
from nx_mc.__main__ import main
from nx_mc.study.options import DEFAULTS
from nx_mc.study.resolving import read_study

pytestmark = pytest.mark.usefixtures("brief_fits")

PAIRS = [(i, j) for i in range(20) for j in range(16) if (i * i + 3 * j + i * j) % 5 < 2]
RNG = np.random.default_rng(0)
WEIGHTS = {
    "sightings": RNG.geometric(0.4, len(PAIRS)),
    "rating": RNG.choice([1, 2, 3, 4, 5], len(PAIRS), p=[0.06, 0.11, 0.27, 0.34, 0.22]),
    "amount": np.exp(RNG.normal(11, 2.5, len(PAIRS))).astype(int) + 1,
    "presence": 1 + (np.arange(len(PAIRS)) < 2),
}
FAMILIES = {
    "sightings": "negative_binomial",
    "rating": "lognormal",
    "amount": "lognormal",
    "presence": "bernoulli",
}


def weighted(weights):
    G = nx.Graph()
    for (i, j), weight in zip(PAIRS, np.asarray(weights).tolist(), strict=True):
        G.add_node(f"host{i}", bipartite=0)
        G.add_node(f"virus{j}", bipartite=1)
        G.add_edge(f"host{i}", f"virus{j}", weight=weight)
    return G


def as_file(weights, heading="value"):
    rows = [f"host{i},virus{j},{w}" for (i, j), w in zip(PAIRS, weights, strict=True)]
    return "\n".join([f"host,virus,{heading}", *rows])


def asked(G, **options):
    return nx_mc.missing_links(G, 1, effort="quick", **options)


@pytest.mark.parametrize("weight_type", WEIGHTS)
def test_the_values_decide_the_family_and_the_question(weight_type):
    G = weighted(WEIGHTS[weight_type])
    assert nx_mc.fit(G, 1, weight="weight", draws=0, store=False).family == FAMILIES[weight_type]
    assert asked(G).missing == ("rare" if weight_type == "sightings" else "random")
    read = nx_mc.read_graph(io.StringIO(as_file(WEIGHTS[weight_type], "weight")))
    assert read.graph["weight_type"] == weight_type


@pytest.mark.parametrize(
    ("heading", "weight_type"),
    [("visits", "sightings"), ("biomass_mg", "amount"), ("stars", "rating"), ("usd", "amount")],
)
def test_a_heading_outweighs_the_values(heading, weight_type):
    G = nx_mc.read_graph(io.StringIO(as_file(WEIGHTS["sightings"], heading)), weight=heading)
    assert G.graph["weight_type"] == weight_type
    assert asked(G).missing == ("rare" if weight_type == "sightings" else "random")


def test_the_option_overrules_every_guess_and_is_stored():
    G = weighted(WEIGHTS["rating"])
    assert asked(G, weight_type="sightings").missing == "rare"
    assert asked(weighted(WEIGHTS["sightings"]), weight_type="amount").missing == "random"
    nx_mc.fit(G, 1, weight="weight", weight_type="sightings", family="poisson", draws=0)
    assert nx_mc.missing_links(G, 1).missing == "rare"


def test_a_narrow_guess_warns_and_names_the_option():
    G = weighted(1 + (np.arange(len(PAIRS)) < 0.05 * len(PAIRS)))
    with pytest.warns(nx_mc.InputWarning, match="weight_type='sightings'"):
        assert asked(G).missing == "random"
    assert asked(G, weight_type="sightings").missing == "rare"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight_type": "counts"}, "must be one of"),
        ({"weight_type": "amount"}, "none are used"),
        ({"weight": "half", "weight_type": "sightings"}, "whole counts"),
    ],
)
def test_a_type_that_cannot_hold_is_refused(karate, options, message):
    nx.set_edge_attributes(karate, 0.5, "half")
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.fit(karate, **options)


@given(st.lists(st.integers(0, len(PAIRS) - 1), min_size=1, max_size=3), st.booleans())
def test_a_few_repeated_rows_never_change_the_question(repeated, as_multigraph):
    rows = [(f"host{i}", f"virus{j}") for i, j in PAIRS + [PAIRS[k] for k in repeated]]
    table = pd.DataFrame(rows, columns=["host", "virus"])
    G = nx.MultiGraph(rows) if as_multigraph else nx_mc.from_table(table)
    question = read_study(G, {}, "inputs", missing="auto").question
    assert (question.missing, question.weight) == ("random", None)


def test_a_rating_of_one_is_no_single_sighting():
    ratings = WEIGHTS["rating"]
    options = {"weight": "weight", "weight_type": "rating", "effort": "quick"}
    stars, points = (nx_mc.fit_stacked(weighted(x), **options) for x in (ratings, 20 * ratings))
    pairs = [link[:2] for link in stars.top_links(20)]
    assert points.scores(pairs) == pytest.approx(stars.scores(pairs), rel=1e-3)


@pytest.mark.parametrize("off", [None, False])
def test_weights_can_be_turned_off_everywhere(karate, off):
    assert asked(karate, weight=off).missing == "random"
    nx_mc.fit(karate, 1, weight="weight")
    assert asked(karate, weight=off).stacked.model.family == "bernoulli"
    assert nx_mc.fit(karate, 1, weight=off).family == "bernoulli"
    assert len(nx_mc.split_edges(karate, weight=off)[1]) == 8
    rounds = {k: nx_mc.split_edges(karate, 0.5, seed=k)[0] for k in range(2)}
    assert nx_mc.fit_surveys(rounds, weight=off, draws=0).model.family == "bernoulli"


def test_the_command_takes_the_type_and_turns_weights_off(tmp_path, capsys):
    path = tmp_path / "visits.csv"
    path.write_text(as_file(WEIGHTS["sightings"], "visits"))
    expected = {"": "Rare", "--no-weight": "Random", "--weight-type amount": "Random"}
    for flags, sought in expected.items():
        assert main(["links", str(path), "--effort", "quick", *flags.split()]) == 0
        assert f"{sought} links were sought" in capsys.readouterr().err
    assert main(["fit", str(path), "--draws", "0", "--weight", "--weight-type", "amount"]) == 0
    assert "lognormal" in capsys.readouterr().out.replace("-", "")


def test_ratings_are_judged_survey_by_survey():
    G = weighted(WEIGHTS["rating"])
    rounds = {k: nx_mc.split_edges(G, 0.3, seed=k)[0] for k in range(4)}
    assert nx_mc.fit_surveys(rounds, weight="weight", draws=0).model.family == "lognormal"


def test_negative_weights_and_filtered_singletons_are_not_passed_over(karate):
    with pytest.warns(nx_mc.InputWarning, match="filtered out"):
        asked(weighted(WEIGHTS["sightings"] + 1), missing="rare", weight_type="sightings")
    karate.edges[0, 1]["weight"] = -3
    with pytest.warns(nx_mc.InputWarning, match="negative"):
        asked(karate)


@pytest.fixture
def stored(karate):
    nx_mc.fit(karate, 1, weight="weight", terms={"club": nx_mc.Same("club")})
    return karate


@pytest.mark.parametrize("name", sorted(DEFAULTS.keys() - {"weight", "store"}))
def test_an_option_at_its_default_changes_nothing(stored, name):
    plain, spelt_out = (
        next(nx_mc.matching_centrality(stored, [(0, 9)], **options))
        for options in ({}, {name: DEFAULTS[name]})
    )
    assert spelt_out == plain


def test_a_refit_says_what_it_drops_of_the_stored_fit(stored):
    with pytest.warns(nx_mc.InputWarning, match="seed=.*term 'club' or the weights"):
        nx_mc.matching_centrality(stored, [(0, 9)], seed=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        nx_mc.matching_centrality(stored, [(0, 9)], seed=1, weight=False, terms={})
