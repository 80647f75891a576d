import copy
import pickle

import networkx as nx
import numpy as np
import pytest

import nx_mc
from nx_mc.__main__ import main
from nx_mc.inference import continuing
from tests.graphs import example


def agreement(before, after):
    """Give each axis's correlation with its old self, over the nodes of both fits."""
    rows = {node: row for row, node in enumerate(after.sources.nodes)}
    kept = [row for row, node in enumerate(before.sources.nodes) if node in rows]
    now = after.sources.matching[[rows[before.sources.nodes[row]] for row in kept]]
    return [
        np.corrcoef(a, b)[0, 1] for a, b in zip(before.sources.matching[kept].T, now.T, strict=True)
    ]


def add_twin(G, node, name="twin"):
    """Add a node with the attributes and links of another, but without its stored traits."""
    G.add_node(name, **{k: v for k, v in G.nodes[node].items() if not k.startswith("mc_")})
    G.add_edges_from([(name, v, data) for _, v, data in G.edges(node, data=True)])
    if G.is_directed():
        G.add_edges_from([(u, name) for u in G.pred[node]])


@pytest.mark.parametrize("draws", [0, None])
def test_an_update_keeps_the_axes_and_places_new_nodes(kind, draws):
    G = example(kind, 70)
    before = nx_mc.fit(G, draws=draws)
    busy = max(before.sources.nodes, key=G.degree)
    G.remove_edges_from(list(G.edges)[::40])
    G.remove_node(min(before.sources.nodes, key=G.degree))
    add_twin(G, busy)
    after = nx_mc.update(G)
    assert after.dim == before.dim > 0
    assert min(agreement(before, after)) > 0.9
    matching = after.sources.matching
    assert matching.T @ matching / len(matching) == pytest.approx(np.eye(after.dim), abs=1e-6)
    others = [node for node in after.targets.nodes if node not in (busy, "twin")]
    twin, original = (after.probabilities([(u, v) for v in others]) for u in ("twin", busy))
    assert np.corrcoef(twin, original)[0, 1] > 0.9
    assert nx_mc.Model.from_graph(G).probability("twin", others[0]) == pytest.approx(twin[0], 1e-3)


def test_idle_axes_do_not_turn_to_noise():
    G = example("undirected", 150)
    before = nx_mc.fit(G, 6, draws=0)
    for seed, link in enumerate(nx_mc.sample_non_links(G, 8)):
        G.add_edge(*link)
        after = nx_mc.update(G, seed=seed)
    assert min(agreement(before, after)) > 0.93


def test_an_update_keeps_weights_terms_covariates_and_exclusions():
    G = nx.karate_club_graph()
    for node, data in G.nodes.items():
        data.update(x=node % 5, y=node % 7)
    options = {"terms": {"club": nx_mc.Same("club")}, "covariates": "x", "weight": "weight"}
    before = nx_mc.fit(G, correlation=nx_mc.Spatial("x", "y"), forbidden=[(0, 9)], **options)
    add_twin(G, 33)
    G.edges[0, 1]["weight"] += 3
    after = nx_mc.update(G)
    assert after.family == before.family == "negative_binomial"
    assert after.coefficients["club"] == pytest.approx(before.coefficients["club"], abs=1)
    assert after.probability(0, 9) == 0
    assert "Spatial" in str(after)


def test_a_table_must_be_given_again_for_new_nodes():
    G = nx.karate_club_graph()
    nx_mc.fit(G, terms={"kin": nx.path_graph(34)}, effort="quick")
    G.add_edge(0, 9)
    assert "kin" in nx_mc.update(G).coefficients
    G.add_edge("new", 0)
    with pytest.raises(nx_mc.InputError, match="terms="):
        nx_mc.update(G)
    assert "new" in nx_mc.update(G, terms={"kin": nx.path_graph(34)}).sources.nodes


def test_an_interrupt_leaves_the_stored_fit_as_it_was(monkeypatch):
    G = nx.karate_club_graph()
    nx_mc.fit(G, effort="quick")
    G.add_edge(0, 9)
    before = copy.deepcopy(G)

    def interrupt(ascent):
        raise KeyboardInterrupt

    monkeypatch.setattr(continuing, "_followed", interrupt)
    with pytest.raises(KeyboardInterrupt):
        nx_mc.update(G)
    assert nx.utils.graphs_equal(G, before)


def test_great_change_and_a_stale_fit_are_each_told_once():
    G = nx.karate_club_graph()
    with pytest.raises(nx_mc.StoredFitError, match="no fit"):
        nx_mc.update(G)
    nx_mc.fit(G, effort="quick")
    G.add_edges_from(nx_mc.sample_non_links(G, 60))
    with pytest.warns(nx_mc.InputWarning, match="update") as told:
        nx_mc.top_links(G, 1)
    assert len(told) == 1
    with pytest.warns(nx_mc.InputWarning, match="wiser"):
        nx_mc.update(G)


def test_a_stack_keeps_its_learner_and_follows_the_graph(kind):
    G = example(kind, 70)
    nx.set_node_attributes(G, {node: place % 7 for place, node in enumerate(G)}, "size")
    stacked = pickle.loads(pickle.dumps(nx_mc.fit_stacked(G, covariates="size")))
    best = stacked.top_links(1)[0][:2]
    G.add_edge(*best)
    G.remove_node(min(set(G) - set(best), key=G.degree))
    add_twin(G, best[0])
    after = stacked.update(G)
    assert after.probabilities([best])[0] == 0 < stacked.probabilities([best])[0]
    assert after.recommend(1, "twin")["twin"]
    pairs = nx_mc.sample_non_links(G.subgraph(set(G) - {"twin"}), 200)
    assert np.corrcoef(after.scores(pairs), stacked.scores(pairs))[0, 1] > 0.9


def test_the_command_updates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    G = nx.les_miserables_graph()
    before = nx_mc.fit(G, effort="quick")
    G.add_edge("Newcomer", "Valjean", weight=1)
    nx.write_graphml(G, "old.graphml")
    assert main(["fit", "old.graphml", "--update", "-o", "new.graphml"]) == 0
    assert min(agreement(before, nx_mc.Model.from_graph(nx.read_graphml("new.graphml")))) > 0.9
    assert main(["fit", "old.graphml", "--update", "--dim", "1"]) == 1
