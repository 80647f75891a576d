"""`Model`, `Stacked`, `Surveys` and `Forecast` answer the same questions in the same way."""

from functools import cache

import networkx as nx
import numpy as np
import pytest

import nx_mc
from tests.graphs import candidates, example, scores

pytestmark = pytest.mark.usefixtures("brief_fits")
NEW = 0, 1, 19


@cache
def _fitted(sort, kind):
    G = example(kind, 20)
    if sort == "Model":
        return G, nx_mc.fit(G, 1, store=False)
    if sort == "Stacked":
        return G, nx_mc.fit_stacked(G, effort="quick")
    if sort == "Surveys":
        surveys = {k: nx_mc.split_edges(G, 0.4, seed=k)[0] for k in range(3)}
        fitted = nx_mc.fit_surveys(surveys, draws=0)
        return fitted.graph, fitted
    G.remove_edges_from([edge for edge in G.edges if set(edge) & set(NEW)])
    return G, nx_mc.forecast(G, NEW, "niche", draws=0)


@pytest.fixture(params=["Model", "Stacked", "Surveys", "Forecast"])
def case(request, kind):
    """A graph, its fitted predictor, and the pairs that this lists."""
    G, fitted = _fitted(request.param, kind)
    pairs = [p for p in candidates(G) if request.param != "Forecast" or set(p) & set(NEW)]
    return G.copy(), fitted, pairs


def test_the_lists_are_the_best_scores(case):
    G, fitted, pairs = case
    values = fitted.scores(pairs)
    assert list(scores(fitted.top_links(7))) == pytest.approx(sorted(values)[:-8:-1])
    for node, partners in fitted.recommend(
        3, [1, 5], among=range(2, 40 if 39 in G else 20)
    ).items():
        ends = [(u, v) for u, v in pairs if u == node and v >= 2]
        ends += [(u, v) for u, v in pairs if v == node and u >= 2 and not G.is_directed()]
        assert [score for _, score in partners] == pytest.approx(
            sorted(fitted.scores(ends))[:-4:-1]
        )


def test_chances_rank_as_scores_do_and_say_what_they_are(case):
    _, fitted, pairs = case
    chances = fitted.probabilities(pairs)
    assert np.all((chances > 0) & (chances < 1))
    assert np.all(np.diff(chances[np.argsort(fitted.scores(pairs))]) > -1e-9)
    assert fitted.question.endswith(".") and ("chance" in fitted.question) != (
        "recorded" in fitted.question
    )
    with pytest.raises(nx.NodeNotFound):
        fitted.probabilities([(0, "nobody")])


def test_each_is_a_predictor_that_is_not_fitted_again(case):
    G, fitted, pairs = case
    assert list(scores(fitted(G, pairs[:5]))) == list(fitted.scores(pairs[:5]))
    assert len(list(fitted(G))) == len(pairs)
    best = fitted.top_links(4)
    assert nx_mc.top_links(G, 4, predictor=fitted) == best
    assert nx_mc.recommend(G, 2, predictor=fitted) == fitted.recommend(2)

    u, v, _ = best[0]
    partners = fitted.recommend(3, u)[u]
    G.add_edge(u, v)
    assert nx_mc.top_links(G, 3, predictor=fitted) == best[1:]
    assert nx_mc.recommend(G, 2, nodes=u, predictor=fitted)[u] == partners[1:]


def test_a_fitted_predictor_is_refused_where_it_has_seen_too_much(case):
    G, fitted, _ = case
    with pytest.raises(nx_mc.InputError, match="already seen"):
        nx_mc.compare_predictors(G, [fitted])
    G.remove_edge(*next(iter(G.edges)))
    if not isinstance(fitted, nx_mc.Forecast):  # which lists only the pairs of its new nodes
        with pytest.raises(nx_mc.InputError, match="lacks"):
            nx_mc.top_links(G, predictor=fitted)


def test_a_forecast_gives_the_models_probability_between_fitted_nodes(kind):
    G, forecast = _fitted("Forecast", kind)
    pairs = [pair for pair in candidates(G) if not set(pair) & set(NEW)]
    assert list(forecast.probabilities(pairs)) == list(forecast.model.probabilities(pairs))
    assert tuple(forecast.recommend()) == forecast.nodes


def test_missing_links_iterate_and_records_become_tables(karate):
    found = nx_mc.missing_links(karate, 3, effort="quick")
    assert list(found) == [(r["source"], r["target"], r["probability"]) for r in found.records]
    assert list(found.to_pandas()["probability"]) == list(scores(found))
    for name in nx_mc.__all__:
        kind = getattr(nx_mc, name)
        has_records = hasattr(kind, "records") or "records" in getattr(kind, "__annotations__", ())
        assert not (isinstance(kind, type) and has_records) or hasattr(kind, "to_pandas"), name
