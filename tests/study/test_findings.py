"""Findings on graphs that the model does not describe. Each has a lure, and each guard a test."""

import findings
import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import nx_mc
from nx_mc.inference import estimator
from nx_mc.study import findings as checks
from nx_mc.study import mutual_pairs
from nx_mc.study.resolving import read_study

pytestmark = pytest.mark.filterwarnings("ignore::nx_mc.InputWarning")


def p_values(design, count):
    return np.array([design(np.random.default_rng([5, seed])) for seed in range(count)])


def test_cliques_are_no_reciprocity(monkeypatch):
    def design(effect):
        return p_values(lambda rng: findings.cliques(48, 4, effect, rng), 4)

    assert np.median(design(0)) > 0.1 and design(2).max() < 0.01
    monkeypatch.setattr(mutual_pairs, "mutual_score", lambda pairs: np.inf)
    assert np.median(design(0)) < 0.05


def test_the_rivals_cliques_form_before_reciprocity_can_stand_in_for_them(monkeypatch):
    G = nx.planted_partition_graph(8, 5, 0.8, 0.02, seed=0, directed=True)
    sweep = mutual_pairs._Cliques.sweep
    without_reciprocity = []

    def watched(self, *arguments, **options):
        moments = sweep(self, *arguments, **options)
        if self.effects[mutual_pairs.MUTUAL] == 0:
            without_reciprocity.append(self.group.copy())
        return moments

    monkeypatch.setattr(mutual_pairs._Cliques, "sweep", watched)
    assert mutual_pairs.mutual_score(read_study(G, {}).network.pairs) < 2
    assert adjusted_rand_score(np.arange(40) // 5, without_reciprocity[-1]) > 0.8


def test_a_graph_without_triangles_is_spared_the_rival(monkeypatch):
    monkeypatch.setattr(mutual_pairs, "mutual_score", lambda pairs: 0.0)
    assert findings.two_roles(1.5, np.random.default_rng([5, 0])) < 0.01


def active_quarter(seed):
    rng = np.random.default_rng(seed)
    member = np.arange(160) < 24
    return findings.graph(findings.sums(1.6 * member), 5, rng, group=member)


@pytest.mark.parametrize("dim", [0, 1])
def test_an_active_group_is_no_homophily(dim, monkeypatch):
    def scores():
        fits = (
            nx_mc.fit(active_quarter(seed), dim, terms={"x": nx_mc.Same("group")}, draws=0)
            for seed in range(6)
        )
        return np.abs([model.coefficients["x"] / model.std_errors["x"] for model in fits])

    guarded = scores()
    monkeypatch.setattr(estimator, "with_node_means", lambda pairs: pairs)
    assert guarded.mean() < 1.4 < 2 < scores().mean()


def test_relatives_widen_the_error_of_an_inherited_attribute(monkeypatch):
    def design():
        return p_values(lambda rng: findings.inherited("term beside a term", False, 0, rng), 5)

    guarded = design()
    monkeypatch.setattr(checks, "_inflation", lambda *arguments: 1.0)
    plain = design()
    assert np.all(guarded >= plain) and guarded.min() > 1.5 * plain.min()


def test_a_tree_that_is_only_a_term_is_also_tried_as_the_prior(monkeypatch):
    def design():
        return p_values(lambda rng: findings.inherited("term beside a term", False, 0, rng), 4)

    guarded = design()
    monkeypatch.setattr(checks, "_bases_of_terms", lambda state, attributes: {})
    plain = design()
    assert np.all(guarded >= plain) and np.max(guarded / plain) > 1.2


@pytest.mark.parametrize("kind", ["directed", "bipartite"])
def test_a_map_beside_a_term_of_attributes_in_graphs_with_two_roles(kind):
    rng = np.random.default_rng(0)
    east, north, size = rng.random((3, 40))
    logits = 0.5 - 5 * findings.gaps(size) - 2 * np.hypot(findings.gaps(east), findings.gaps(north))
    arcs = [(u, v) for u, v in np.argwhere(rng.logistic(size=(40, 40)) < logits).tolist() if u != v]
    G = nx.DiGraph(arcs) if kind == "directed" else nx.Graph((u, v) for u, v in arcs if u < 18 <= v)
    for node, data in G.nodes.items():
        data.update(east=east[node], north=north[node], size=size[node])
        if kind == "bipartite":
            data["bipartite"] = int(node >= 18)
    terms = {"size": nx_mc.Difference("size"), "apart": nx_mc.Spatial("east", "north")}
    model = nx_mc.fit(G, 1, kind=kind, terms=terms, draws=0)
    assert abs(model.coefficients["size"] + 5) < 2.5 * model.std_errors["size"] < 5


def test_the_mantel_test_keeps_an_attribute_inherited():
    found = p_values(lambda rng: findings.inherited("mantel", False, 0, rng), 12)
    assert np.sum(found < 0.05) <= 2 and found.mean() > 0.3


def test_a_slope_allows_for_the_species_that_were_never_seen(monkeypatch):
    def design():
        return p_values(lambda rng: findings.unseen_species(False, 0, rng), 10)

    guarded = design()
    monkeypatch.setattr(estimator, "allowing_for_unlisted", lambda found, pairs: found)
    assert np.sum(guarded < 0.05) <= 1 and np.median(guarded) > 1.5 * np.median(design())


def test_a_term_that_separates_gets_a_warning():
    G = nx.disjoint_union(nx.karate_club_graph(), nx.cycle_graph(12))
    nx.set_node_attributes(G, {node: node < 34 for node in G}, "island")
    with pytest.warns(nx_mc.InputWarning, match="'home' separates links from non-links"):
        model = nx_mc.fit(G, 1, terms={"home": nx_mc.Same("island")})
    assert "separates" in str(model)


def test_what_if_a_term_had_one_value():
    G = findings.graph(
        findings.sums(hours := np.linspace(-1, 1, 50)), 8, np.random.default_rng(0), hours=hours
    )
    model = nx_mc.fit(G, 0, terms={"effort": nx_mc.Source("hours")})
    low, high = (model.what_if({"effort": value}).probability(0, 1) for value in (-2, 2))
    odds = np.log(high / (1 - high)) - np.log(low / (1 - low))
    # Both ends of a pair move from -2 to 2.
    assert odds == pytest.approx(2 * 4 * model.coefficients["effort"], rel=0.1)


@pytest.mark.full_run
def test_the_default_settles_on_counts_and_expects_their_total():
    G = nx.les_miserables_graph()
    model = nx_mc.fit(G, weight="weight")
    assert model.converged and model.diagnostics["r_hat"] <= 1.1
    check = {r["statistic"]: r for r in nx_mc.goodness_of_fit(G, model, samples=40).records}
    assert check["total weight"]["observed"] == G.size("weight")
    assert check["total weight"]["mean"] == pytest.approx(G.size("weight"), rel=0.15)


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")
def test_arviz_takes_the_draws(karate):
    arviz = pytest.importorskip("arviz")
    found = nx_mc.fit(karate, 1).to_arviz()
    assert found.sample_stats["diverging"].shape[0] == 4
    assert np.isfinite(arviz.loo(found).se)
    assert len(arviz.summary(found))
