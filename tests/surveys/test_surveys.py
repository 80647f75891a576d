"""Several surveys in one fit, on simulated studies whose truth is known."""

import io
import pickle
from functools import cache

import networkx as nx
import numpy as np
import pytest
from scipy import special
from sklearn.metrics import roc_auc_score
from survey_questions import load_surveys, new_survey, rivals

import nx_mc
from nx_mc.surveys.hiding import without_surveys
from nx_mc.surveys.pooling import pooled, read_surveys
from tests.graphs import candidates, example, rounded, snapshot

SIZE = 40


@cache
def simulated(kind, count=8, matching=1.5, counts=False):
    """Surveys, each of about two thirds of the nodes; and the chance of a link at one meeting."""
    rng = np.random.default_rng(0)
    niche, size = rng.normal(size=(2, SIZE))
    logits = -0.5 + matching * (0.4 * (size[:, None] + size) - (niche[:, None] - niche) ** 2)
    possible = np.triu(np.ones((SIZE, SIZE)), 1) if kind == "undirected" else 1 - np.eye(SIZE)
    if kind == "bipartite":
        possible = np.outer(np.arange(SIZE) < SIZE / 2, np.arange(SIZE) >= SIZE / 2)
    truth, surveys = special.expit(logits) * possible, {}
    for number in range(count):
        present = rng.random(SIZE) < 2 / 3
        G = surveys[f"site {number}"] = nx.DiGraph() if kind == "directed" else nx.Graph()
        for node in np.flatnonzero(present).tolist():
            side = {"bipartite": int(node >= SIZE / 2)} if kind == "bipartite" else {}
            G.add_node(node, niche=niche[node], **side)
        drawn = rng.poisson(-np.log1p(-truth)) * np.outer(present, present)
        for u, v in np.argwhere(drawn).tolist():
            G.add_edge(u, v, **{"weight": int(drawn[u, v])} if counts else {})
    return surveys, truth


@cache
def fitted(kind):
    return nx_mc.fit_surveys(simulated(kind)[0])


def every_pair(G):
    return candidates(G) + [tuple(sorted(e)) if not G.is_directed() else e for e in G.edges]


def test_the_model_counts_a_pair_only_where_both_ends_occur(kind):
    model, truth = fitted(kind).model, simulated(kind)[1]
    pairs = np.argwhere(truth > 0)
    chances = model.scores(pairs.tolist())
    assert model.kind == kind
    assert np.corrcoef(chances, truth[truth > 0])[0, 1] > 0.9
    assert chances.sum() == pytest.approx(truth.sum(), rel=0.12)
    G = fitted(kind).graph
    assert model.expected_links == pytest.approx(G.number_of_edges(), rel=0.08)
    again = nx_mc.Model.from_graph(rounded(G))
    assert again.log_likelihood == pytest.approx(model.log_likelihood)
    assert all(r["share"] > 0.6 for r in nx_mc.explain_traits(G, "niche").overall)
    assert "links" not in nx_mc.goodness_of_fit(G, samples=40).missed


def test_the_three_questions_come_true(kind):
    surveys, later = fitted(kind), list(simulated(kind, 16)[0].values())[8:]
    pool, more = surveys.graph, nx.compose_all(later)
    pairs = candidates(pool)
    chances, found = surveys.probabilities(pairs), [more.has_edge(*pair) for pair in pairs]
    assert roc_auc_score(found, chances) > 0.7
    assert chances.sum() == pytest.approx(surveys.expected_missing)
    assert surveys.expected_interval[0] <= sum(found) <= surveys.expected_interval[1]
    assert not surveys.probabilities(pool.edges).any()

    expected = sum(surveys.expected_links(list(G)) for G in later)
    assert expected == pytest.approx(sum(G.number_of_edges() for G in later), rel=0.12)
    pairs = every_pair(later[0])
    chances = surveys.probabilities(pairs, present=later[0])
    assert chances.sum() == pytest.approx(surveys.expected_links(later[0]))
    assert roc_auc_score([later[0].has_edge(*pair) for pair in pairs], chances) > 0.75

    whole = simulated(kind)[0]
    train, hidden = nx_mc.split_edges(whole["site 2"], 0.3)
    pairs = candidates(train)
    filled = nx_mc.fit_surveys(whole | {"site 2": train}, draws=0)
    chances = filled.probabilities(pairs, survey="site 2", fraction=0.3)
    assert roc_auc_score([whole["site 2"].has_edge(*pair) for pair in pairs], chances) > 0.7
    assert chances.sum() == pytest.approx(len(hidden), rel=0.25)


@pytest.mark.parametrize("question", [{}, {"survey": "site 1"}, {"present": range(0, SIZE, 2)}])
def test_lists_reasons_and_pickles(kind, question):
    surveys = fitted(kind)
    best = surveys.top_links(5, **question)
    pairs, chances = [link[:2] for link in best], [link[2] for link in best]
    everything = surveys.probabilities(every_pair(surveys.graph), **question)
    np.testing.assert_allclose(chances, np.sort(everything)[:-6:-1])
    again = pickle.loads(pickle.dumps(surveys))
    np.testing.assert_array_equal(again.probabilities(pairs, **question), chances)
    assert "8 surveys" in repr(again)
    reasons = surveys.reasons(*pairs[0], **question)
    assert special.expit(sum(r["log_odds"] for r in reasons)) == pytest.approx(chances[0])
    if "present" in question:
        both = [G for G in simulated(kind)[0].values() if set(pairs[0]) <= set(G)]
        seen = sum(G.has_edge(*pairs[0]) for G in both)
        assert f"seen in {seen} of the {len(both)} survey" in str(reasons)


@pytest.mark.usefixtures("brief_fits")
def test_a_long_table_is_the_same_as_its_surveys():
    surveys = {
        k: G.edge_subgraph(G.edges) for k, G in simulated("bipartite", 4, counts=True)[0].items()
    }
    rows = [
        f"{k},p{min(u, v)},a{max(u, v)},{w}"
        for k, G in surveys.items()
        for u, v, w in G.edges(data="weight")
    ]
    table = io.StringIO("\n".join(["site,plant,animal,visits", *rows]))
    G = nx_mc.read_graph(table, survey="site")
    before = snapshot(G)
    read, given = (read_surveys(own, None, {"weight": "weight"}) for own in (G, surveys))
    for one in (read, given):
        nodes, own = one.study.network.nodes, one.sightings
        names = [[str(nodes[k]).strip("pa") for k in end] for end in own.ends]
        found = zip(np.take(one.labels, own.survey), *names, own.weights, strict=True)
        assert sorted(f"{k},p{u},a{v},{w:.0f}" for k, u, v, w in found) == sorted(rows)
    found = nx_mc.missing_links(G, 3, survey="survey")
    best = nx_mc.fit_surveys(G, weight="weight").top_links(3)
    assert [(r["source"], r["target"], r["probability"]) for r in found.records] == best
    assert "as many surveys again" in repr(found)
    assert snapshot(G) == before


def test_counts_terms_covariates_and_effort():
    surveys = {k: G.copy() for k, G in simulated("bipartite", counts=True)[0].items()}
    terms = {"gap": nx_mc.Difference("niche")}
    options = {"weight": "weight", "terms": terms, "covariates": "niche", "dim": 0, "draws": 0}
    plain = nx_mc.fit_surveys(surveys, **options).model
    assert plain.family == "negative_binomial"
    assert plain.coefficients["gap"] < -1

    rng, hours = np.random.default_rng(0), dict(zip(surveys, [1, 9] * 4, strict=True))
    for label, G in surveys.items():
        G.clear_edges()
        G.remove_nodes_from([node for node in G if node < 10 and (node < 5) != (hours[label] > 1)])
        nx.set_node_attributes(G, hours[label], "hours")
        drawn = ((u, v, rng.poisson(0.3 * hours[label])) for u, v in candidates(G))
        G.add_weighted_edges_from([edge for edge in drawn if edge[2]])
    offsets = None, {k: np.log(x) for k, x in hours.items()}, nx_mc.Source("hours", log=True)
    options = {"weight": "weight", "dim": 0, "draws": 0}
    models = [nx_mc.fit_surveys(surveys, offset=own, **options).model for own in offsets]
    assert max(model.deltas[0] for model in models[1:]) < 0.2 < 0.5 < models[0].deltas[0]


def test_one_survey_gives_the_ordinary_fit(kind):
    G = example(kind)
    surveys, plain = nx_mc.fit_surveys({"only": G}), nx_mc.fit(G, store=False)
    pairs = candidates(G)
    np.testing.assert_allclose(surveys.model.scores(pairs), plain.scores(pairs))
    assert surveys.probabilities(pairs, present=G) == pytest.approx(plain.scores(pairs), abs=1e-7)
    np.testing.assert_allclose(
        surveys.probabilities(pairs), nx_mc.fit_stacked(G).probabilities(pairs), 1e-5
    )
    assert surveys.top_links(3, "only") == surveys.top_links(3)


def test_unknown_species():
    surveys, present = fitted("bipartite"), {node: {} for node in range(SIZE)}
    with pytest.raises(nx_mc.InputError, match="'moth' is in no survey"):
        surveys.expected_links([*present, "moth"])
    present["moth"] = {"bipartite": 1, "niche": 1.0}
    niches = np.array([surveys.graph.nodes[node]["niche"] for node in range(SIZE // 2)])
    chances = surveys.probabilities([(node, "moth") for node in range(SIZE // 2)], present=present)
    assert np.corrcoef(chances, np.abs(niches - 1))[0, 1] < -0.6
    gain = surveys.expected_links(present) - surveys.expected_links(range(SIZE))
    assert gain == pytest.approx(chances.sum())
    assert surveys.top_links(1, present=present, nodes="moth")[0][2] == chances.max()


def web(*links):
    G = nx.Graph(links)
    for u, v in links:
        G.nodes[u]["bipartite"], G.nodes[v]["bipartite"] = 0, 1
    return G


@pytest.mark.parametrize(
    ("surveys", "options", "message"),
    [
        ({"a": web("AB"), "b": web("CD")}, {}, "share no node"),
        ({"a": web("AB"), "b": nx.Graph()}, {}, "Survey 'b' is empty"),
        ({"a": web("AB"), "b": web("BC")}, {}, "'B' changes sides.*survey 'a'.*survey 'b'"),
        ({"a": web("AB"), "b": nx.DiGraph(["AB"])}, {}, "directed"),
        ({"a": web("AB"), "b": web("AC")}, {"offset": {"a": 0}}, "no number for survey 'b'"),
        ([web("AB")], {}, "dict from labels"),
        (web("AB"), {}, "No edge has the attribute 'survey'"),
    ],
)
def test_clear_errors(surveys, options, message):
    with pytest.raises(nx_mc.InputError, match=message):
        nx_mc.fit_surveys(surveys, **options)


def test_a_hidden_survey_leaves_no_trace():
    surveys, trains = dict(simulated("bipartite", 4, counts=True)[0]), []
    for _ in range(2):
        surveyed = read_surveys(pooled(surveys, "weight"), None, {"weight": "weight"})
        train = without_surveys(surveyed, "survey", 0.25, np.random.default_rng(0))[1]
        (hidden,) = set(surveys) - {x for *_, own in train.edges(data="survey") for x in own}
        trains.append({frozenset(edge): data for *edge, data in train.edges(data=True)})
        surveys[hidden] = surveys[hidden].copy()
        nx.set_edge_attributes(surveys[hidden], 50, "weight")
        surveys[hidden].add_edges_from(candidates(surveys[hidden])[-9:], weight=1)
    assert trains[0] == trains[1]


@pytest.mark.parametrize(("matching", "low", "high"), [(0, 0.42, 0.58), (1.5, 0.68, 1)])
def test_a_comparison_finds_structure_and_none_in_noise(matching, low, high):
    G = pooled(simulated("undirected", 4, matching)[0], None)
    stack = [nx_mc.stacked_matching_centrality, nx_mc.degree_product]
    found = nx_mc.compare_predictors(G, stack, survey="survey", repeats=2, chances=True)
    own = next(row for row in found.means if row["predictor"].startswith("stacked"))
    assert low < own["auc"] < high + 0.06 * (not matching)  # those that meet more often, link more
    assert own["expected"] == pytest.approx(own["hidden"], rel=0.4)


def test_a_new_survey_of_noise_scores_at_chance():
    *surveys, new = simulated("undirected", 7, 0)[0].values()
    pairs = every_pair(new)
    chances = nx_mc.fit_surveys(dict(enumerate(surveys)), draws=0).probabilities(pairs, present=new)
    assert roc_auc_score([new.has_edge(*p) for p in pairs], chances) == pytest.approx(0.5, abs=0.08)


def test_it_beats_frequency_on_a_published_study(data):
    if not (folder := data.parent / "surveys").is_dir():
        pytest.skip("the surveys are absent: put them in 'surveys', beside NX_MC_DATA")
    surveys, rng = load_surveys(folder, "pollinators_chacoff"), np.random.default_rng(0)
    task = new_survey(surveys, rng)
    chances = nx_mc.fit_surveys(task.surveys, draws=0).probabilities(
        task.split.pairs, **task.question
    )
    assert task.split.measures(chances)[0] > rivals(task)["Frequency"][0]
