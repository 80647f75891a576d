"""Each family against SciPy's distribution."""

import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import nx_mc
from nx_mc.families import NegativeBinomial, Poisson
from nx_mc.families.counts import _PositiveCounts
from tests.graphs import candidates

MEAN = 2.5
COUNTS = [(Poisson(), stats.poisson(MEAN)), (NegativeBinomial(0.7), stats.nbinom(0.7, 0.7 / 3.2))]


@pytest.mark.parametrize(("family", "truth"), COUNTS)
def test_counts_given_a_link(family, truth):
    counts, linked = np.arange(1, 9), truth.sf(0)
    assert family.link_chance(np.log(MEAN)) == pytest.approx(linked)
    given = _PositiveCounts(family, np.full(8, np.log(MEAN)))
    np.testing.assert_allclose(given.log_density(counts), np.log(truth.pmf(counts) / linked))
    np.testing.assert_allclose(given.quantile_range(counts)[1], 1 - truth.sf(counts) / linked)
    drawn = _PositiveCounts(family, np.full(20_000, np.log(MEAN))).draw(np.random.default_rng(0))
    np.testing.assert_allclose(
        np.bincount(drawn)[1:9] / 20_000, truth.pmf(counts) / linked, atol=0.01
    )


def test_the_log_likelihood_is_that_of_the_counts():
    rng, G = np.random.default_rng(0), nx.empty_graph(50)
    rates = {(u, v): np.exp(u / 40 + v / 40 - 1) for u, v in candidates(G)}
    counts = {pair: rng.poisson(rate) for pair, rate in rates.items()}
    G.add_weighted_edges_from((*pair, count) for pair, count in counts.items() if count)
    truth = stats.poisson.logpmf([*counts.values()], [*rates.values()]).sum()
    for family in ("poisson", "negative_binomial"):
        model = nx_mc.fit(G, 0, weight="weight", family=family)
        assert truth < model.log_likelihood < truth + 50  # a parameter a node
    assert nx_mc.fit(G, 0, weight="weight", family="bernoulli").log_likelihood > truth + 500


@pytest.mark.parametrize("family", ["bernoulli", "poisson", "negative_binomial", "lognormal"])
def test_a_family_is_stored_pickled_and_inherited(karate, family, brief_fits):
    model = nx_mc.fit(karate, 1, weight="weight", family=family)
    assert family in model.summary()
    pickled = pickle.dumps(model)
    assert pickled.count(b"nx_mc.") == 1  # no module of a class
    for again in (nx_mc.Model.from_graph(karate), pickle.loads(pickled)):
        assert (again.family, again.log_likelihood) == (family, model.log_likelihood)
    assert nx_mc.missing_links(karate, 1).stacked.model.family == family


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "gamma"}, "family must be one of"),
        ({"family": "poisson"}, "weight="),
        ({"family": "lognormal"}, "weight="),
        ({"family": "negative_binomial", "weight": "half"}, "whole counts.*'half' has"),
    ],
)
def test_a_family_that_does_not_suit(karate, options, message):
    nx.set_edge_attributes(karate, 1.5, "half")
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.fit(karate, **options)
