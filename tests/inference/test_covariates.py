import numpy as np
import pandas as pd
import pytest
from splits import at_random

import nx_mc
from tests.graphs import example


def sparse_split(kind, hidden=0.75):
    G, rng = example(kind, 80), np.random.default_rng(0)
    for data in G.nodes.values():
        data.update(noise=rng.normal(), words=set(rng.integers(99, size=6).tolist()))
        data.update({"bipartite": str(data["bipartite"])} if kind == "bipartite" else {})
    return at_random(G, hidden, 0)


def auc(split, **options):
    return split.measures(split.scores(nx_mc.matching_centrality, **options))[0]


def test_attributes_help_and_noise_costs_nothing(kind):
    split = sparse_split(kind)
    plain, niche = auc(split), pd.Series(dict(split.train.nodes(data="niche")))
    alike = pd.DataFrame(np.exp(-(np.subtract.outer(*[niche.to_numpy()] * 2) ** 2)))
    alike.iloc[0, 1] += 0.3  # neither symmetric nor positive definite
    assert auc(split, covariates=["size", "niche"]) > plain + 0.02
    assert auc(split, covariates=["size", "niche"], sampled=True) > plain + 0.02
    assert auc(split, correlation=[nx_mc.Similarity(alike)]) > plain + 0.01
    split = sparse_split(kind, 0.3)
    assert auc(split, covariates=["noise", "words"]) > auc(split) - 0.01


def test_informed_traits_are_never_explained_silently(karate):
    expected = nx_mc.explain_traits(karate, "club").overall
    assert "informed by" in nx_mc.fit(karate, covariates="club").summary()
    with pytest.warns(nx_mc.InputWarning, match="circular"):
        assert nx_mc.explain_traits(karate, "club").overall == expected
    with pytest.warns(nx_mc.InputWarning, match="circular"):
        nx_mc.mantel_test(karate, "club", permutations=9)
    with pytest.warns(nx_mc.InputWarning, match="circular"):
        nx_mc.regress(karate, "mc_centrality", "club")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame(np.eye(3)), "lacks 31 of the nodes"),
        (pd.DataFrame(1 - np.eye(34)), "looks like distances"),
        (pd.DataFrame(np.eye(2), columns=["a", "b"]), "same nodes"),
    ],
)
def test_bad_similarities(karate, table, message):
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.fit(karate, correlation=nx_mc.Similarity(table))
