"""What a user can read off each public class, as JSON: the same code for every release."""

import json

import networkx as nx
import numpy as np

import nx_mc

_COUNT = "expected_missing expected_interval expected_with_new_nodes completeness"
_FIELDS = {
    "Comparison": "records means non_links sampled",
    "Difference": "attribute target_attribute log",
    "Forecast": "records traits cutoff",
    "ForecastValidation": "records auc accuracy baseline_auc p_value informative",
    "GoodnessOfFit": "records calibration samples",
    "MantelTest": "records statistic p_value",
    "MissingLinks": "records assumed missing fraction " + _COUNT,
    "Model": "kind dim lambdas deltas intercept method auc cutoff coefficients std_errors",
    "Regression": "records log_likelihood n",
    "Same": "attribute",
    "Source": "attribute log",
    "Stacked": "missing fraction " + _COUNT,
    "Surveys": "labels missing fraction " + _COUNT,
    "Target": "attribute log",
    "TraitRegressions": "records overall",
    "Traits": "records",
}


def karate():
    """With made-up attributes of every sort."""
    G, rng = nx.karate_club_graph(), np.random.default_rng(0)
    for node, data in G.nodes.items():
        x, y, age = rng.random(3).round(3).tolist()
        data.update(x=x, y=y, age=20 + 40 * age, dojo=f"d{node % 5}", belt=f"b{node % 3}")
    for _, _, data in G.edges(data=True):
        data.update(hours=data["weight"] + 0.25, year=int(rng.integers(1970, 1980)))
    return G


def some_pairs(model):
    rows, cols = model.sources.nodes, model.targets.nodes
    places = np.random.default_rng(0).integers([len(rows), len(cols)], size=(40, 2))
    return [(rows[i], cols[j]) for i, j in places.tolist()]


def _of_surveys(fitted):
    """The answers to its three questions."""
    pairs, label = some_pairs(fitted.model), fitted.labels[0]
    present = list(fitted.graph)[::2]
    questions = {"again": {}, "within": {"survey": label}, "new": {"present": present}}
    found = {"model": values_of(fitted.model), "expected": fitted.expected_links(present)}
    for name, question in questions.items():
        best = fitted.top_links(3, **question)
        found[name] = {
            "chances": fitted.probabilities(pairs, **question),
            "best": best,
            "reasons": [x["log_odds"] for x in fitted.reasons(*best[0][:2], **question)],
        }
    return found


def values_of(thing):
    name = type(thing).__name__
    fields = _FIELDS.get(name, "").split()
    found = {field: getattr(thing, field) for field in fields if hasattr(thing, field)}
    if name == "Model":
        pairs = some_pairs(thing)
        found["probabilities"] = [thing.probability(*pair) for pair in pairs]
        if thing.method == "bayes":
            found["intervals"] = [thing.interval(*pair) for pair in pairs[:5]]
        for field in ("diagnostics", "dim_probabilities", "family", "dispersion"):
            found[field] = getattr(thing, field, None)
        if "\nweights " in thing.summary():
            found["weights"] = [thing.expected_weight(*pair) for pair in pairs]
    elif name == "Stacked":
        found["scores"] = thing.scores(some_pairs(thing.model))
        found["best"] = [score for *_, score in thing.top_links(10)]
        if hasattr(thing, "probabilities"):
            found["chances"] = thing.probabilities(some_pairs(thing.model))
            found["reasons"] = [x["log_odds"] for x in thing.reasons(*thing.top_links(1)[0][:2])]
    elif name == "Surveys":
        found |= _of_surveys(thing)
    elif name == "Reciprocity":
        found["text"] = repr(thing)
    elif isinstance(thing, Exception):
        found["text"] = str(thing)
    elif not fields:  # a correlation structure
        found["regression"] = nx_mc.regress(karate(), "age", "club", correlation=thing).coefficients
    return json.loads(json.dumps(found, default=lambda array: array.tolist()))
