"""Each fitted part of a fit of surveys, on a planted study that is worse without it."""

import json

import networkx as nx
import numpy as np
import pytest
from survey_questions import filling_one, going_back, new_survey

from nx_mc.surveys.features import POOLED
from nx_mc.surveys.fit import build_surveys
from nx_mc.surveys.pooling import read_surveys
from nx_mc.surveys.settings import SLOPES_FILE, Settings

RIGID = 1e12  # a ridge under which a regression learns nothing
PLANTS, VISITORS = 30, 40


def web(present, linked):
    G = nx.Graph()
    G.add_nodes_from(np.flatnonzero(present[0]).tolist(), bipartite=0)
    G.add_nodes_from((~np.flatnonzero(present[1])).tolist(), bipartite=1)
    G.add_edges_from((i, ~j) for i, j in np.argwhere(linked & np.outer(*present)).tolist())
    return G


def gain(tasks, without):
    """Give the default's lead in average precision."""
    found = []
    for task in tasks:
        surveyed = read_surveys(task.surveys, None, {"draws": 0})
        fits = (build_surveys(surveyed, settings) for settings in (Settings(), without))
        chances = (fit.probabilities(task.split.pairs, **task.question) for fit in fits)
        found.append(np.subtract(*(task.split.measures(x)[1] for x in chances)))
    return np.mean(found)


def test_a_new_survey_learns_that_visitors_take_the_best_plant_present():
    rng = np.random.default_rng(0)
    liking = rng.normal(size=(PLANTS, VISITORS))
    surveys = {}
    for number in range(24):
        present = rng.random(PLANTS) < 0.25, rng.random(VISITORS) < 0.7
        best = np.where(present[0][:, None], liking, -np.inf).max(axis=0)
        surveys[str(number)] = web(present, liking == best)
    assert gain([new_survey(surveys, rng) for _ in range(2)], Settings(new_ridge=RIGID)) > 0.04


def test_missed_links_follow_who_was_active_in_that_survey():
    rng = np.random.default_rng(0)
    surveys = {}
    for number in range(8):
        present = rng.random(PLANTS) < 0.8, rng.random(VISITORS) < 0.8
        rates = 0.1 * np.outer(rng.lognormal(0, 1, PLANTS), rng.lognormal(0, 1, VISITORS))
        surveys[str(number)] = web(present, rng.poisson(rates) > 0)
    assert gain([filling_one(surveys, rng, True)], Settings(missed_ridge=RIGID)) > 0.05


def test_more_surveys_find_the_pairs_that_meet():
    """Each species has a habitat, and its sparse links hardly tell which."""
    rng = np.random.default_rng(0)
    habitats = rng.integers(5, size=PLANTS), rng.integers(5, size=2 * VISITORS)
    surveys = {}
    for number in range(40):
        present = [habitat == number % 5 for habitat in habitats]
        G = web(present, rng.random((PLANTS, 2 * VISITORS)) < 0.06)
        if G.number_of_edges():
            surveys[str(number)] = G
    assert gain([going_back(surveys, rng)], Settings(slopes={POOLED: 1.0})) > 0.02


def test_the_shipped_slopes_are_what_the_script_learns(data):
    from train_surveys import slopes_of, trial

    studies = ["pollinators_beefun", "pollinators_caradonna", "pollinators_kaiser_bunbury"]
    learnt = slopes_of([trial(data.parent / "surveys", study, 0) for study in studies])
    assert json.loads(SLOPES_FILE.read_text()) == pytest.approx(learnt, abs=0.3)
