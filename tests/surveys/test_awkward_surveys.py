"""Surveys that are many, tiny, partly examined, or too large to fit together."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.__main__ import main
from nx_mc.surveys import pooling

PAIR = "Evelyn Jefferson", "E8"


def rounds(weights_of_pair):
    women = nx.davis_southern_women_graph()
    found = {k: nx_mc.split_edges(women, 0.5, seed=k)[0] for k in range(len(weights_of_pair))}
    for G, weight in zip(found.values(), weights_of_pair, strict=True):
        nx.set_edge_attributes(G, 1, "weight")
        G.add_edge(*PAIR, weight=weight)
    return found


def as_multigraph(surveys):
    G = nx.MultiGraph()
    for label, own in surveys.items():
        G.add_nodes_from(own.nodes(data=True))
        G.add_edges_from(own.edges(data=True), survey=label)
    return G


@pytest.mark.parametrize("form", [dict, as_multigraph])
def test_a_survey_that_did_not_examine_a_pair_says_nothing_of_it(form):
    skipped, absent = (
        nx_mc.fit_surveys(form(rounds([1, weight, weight, weight])), weight="weight", draws=0)
        for weight in (np.nan, 0)
    )
    assert skipped.model.probability(*PAIR) > absent.model.probability(*PAIR)
    for fitted, meetings in ((skipped, "1 of the 1 survey"), (absent, "1 of the 4 surveys")):
        reasons = fitted.reasons(*PAIR, present=fitted.graph)
        assert any(meetings in reason["evidence"] for reason in reasons)
    stored = nx_mc.Model.from_graph(skipped.graph)
    assert stored.log_likelihood == pytest.approx(skipped.model.log_likelihood)


def test_a_pair_that_no_survey_examined_is_left_out_of_the_fit():
    fitted = nx_mc.fit_surveys(rounds([np.nan] * 3), weight="weight", draws=0)
    assert PAIR not in {(row["source"], row["target"]) for row in fitted.model.residuals()}


@pytest.mark.filterwarnings("error")
def test_a_survey_of_one_plant_raises_no_foreign_warning():
    surveys = rounds([1, 1])
    surveys["tiny"] = nx.davis_southern_women_graph().subgraph([PAIR[0], "E1", "E2"]).copy()
    fitted = nx_mc.fit_surveys(surveys, draws=0)
    assert 0 < fitted.expected_links([PAIR[0], "E1"]) < 1


def test_a_single_survey_refuses_another_label():
    fitted = nx_mc.fit_surveys({"a": nx.davis_southern_women_graph()}, effort="quick")
    with pytest.raises(nx_mc.InputError, match="no survey 'typo'"):
        fitted.reasons(*fitted.top_links(1)[0][:2], survey="typo")


def test_the_command_says_when_it_has_to_pool_the_surveys(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pooling, "MOST_NODES", 20)
    rows = [f"s{k},{u},{v}\n" for k, G in rounds([1, 1]).items() for u, v in G.edges]
    (tmp_path / "visits.csv").write_text("".join(["survey,plant,pollinator\n", *rows]))
    with pytest.warns(nx_mc.InputWarning, match="pooled.*20 nodes"):
        assert not pooling.has_surveys(nx_mc.read_graph(tmp_path / "visits.csv"))
    command = ["links", str(tmp_path / "visits.csv"), "--effort", "quick"]
    assert main([*command, "--no-survey"]) == 0
    assert "pooled" not in capsys.readouterr().err


def test_memory_is_a_few_tables_of_nodes_by_surveys():
    rng, nodes, count = np.random.default_rng(0), 150, 2000
    surveys = {}
    for label in range(count):
        plant, insects = rng.integers(50), rng.choice(range(50, nodes), 3, replace=False)
        surveys[label] = G = nx.star_graph([int(plant), *insects.tolist()])
        nx.set_node_attributes(G, {node: int(node >= 50) for node in G}, "bipartite")
    nx_mc.fit_surveys(
        dict(list(surveys.items())[:30]), focal=False, effort="quick"
    )  # which loads the code
    tracemalloc.start()
    try:
        nx_mc.fit_surveys(surveys, focal=False, effort="quick")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 40 * nodes * count * 8
