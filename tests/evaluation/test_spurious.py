import pickle

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

import nx_mc
from nx_mc.__main__ import main
from tests.graphs import example


def with_false_links(G, count, **data):
    false = nx_mc.sample_non_links(G, count)
    G.add_edges_from(false, **data)
    return set(map(frozenset, false))


def test_planted_links_are_found_with_chances_that_add_up(kind):
    G = example(kind, 80)
    false = with_false_links(G, G.number_of_edges() // 20)
    before = G.copy()
    found = pickle.loads(pickle.dumps(nx_mc.spurious_links(G, 10**6)))
    assert nx.utils.graphs_equal(G, before)
    chances = np.array([chance for *_, chance in found])
    assert roc_auc_score([frozenset(link[:2]) in false for link in found], chances) > 0.7
    assert chances.sum() == pytest.approx(0.05 * G.number_of_edges())
    for record in found.records[:3]:
        assert G.has_edge(record["source"], record["target"])
        total = sum(reason["log_odds"] for reason in record["reasons"])
        assert expit(total) == pytest.approx(record["probability"])


def test_false_links_are_found_where_true_ones_close_no_triangles():
    G = nx.disjoint_union_all([nx.complete_bipartite_graph(3, 12) for _ in range(8)])
    G = nx.Graph(G.edges)
    G.add_edges_from((u, u + 1) for u in range(0, 120, 15))
    false = with_false_links(G, 14)
    found = list(nx_mc.spurious_links(G, 10**6))
    labels = [frozenset(link[:2]) in false for link in found]
    assert roc_auc_score(labels, [chance for *_, chance in found]) > 0.95


def test_a_link_seen_many_times_is_less_doubtful():
    def chance(count):
        G = nx.les_miserables_graph()
        G.add_edge("Count", "Prouvaire", weight=count)
        return {link[:2]: link[2] for link in nx_mc.spurious_links(G, 300)}["Count", "Prouvaire"]

    assert chance(9) < chance(1)


def test_a_tiny_graph_is_refused_and_the_command_lists(tmp_path, capsys):
    with pytest.raises(nx_mc.InputError, match="0 unlinked pairs"):
        nx_mc.spurious_links(nx.complete_graph(5))
    nx.write_graphml(nx.karate_club_graph(), tmp_path / "club.graphml")
    assert main(["spurious", str(tmp_path / "club.graphml"), "-k", "3", "--reasons"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 4 and lines[0] == "source,target,score,reasons,against"
