"""The numbers of a report's tables. Its sentences and charts are made from the same rows."""

from itertools import islice
from typing import Any

import numpy as np
from scipy.special import gammaln

from nx_mc.evaluation.comparison_result import Comparison, judged_by
from nx_mc.prediction.by_surveys import count_in_more_surveys, count_of
from nx_mc.prediction.stacking.reasons import in_words
from nx_mc.prediction.unseen import Unseen
from nx_mc.reporting.analysis import STACKED, Analysis
from nx_mc.reporting.html import Share
from nx_mc.support.arguments import Array
from nx_mc.surveys.result import Surveys, missed_in, sightings_of
from nx_mc.traits.regression import TraitRegressions

Rows = list[dict[str, Any]]

LEVEL = 0.05
_CRITICAL = 1.96
_STEPS = 10  # of the curve of effort, on each side of the present
_SURVEY_LINKS = 10
_UNDERSAMPLED = 10
_METRICS = {
    "connectance": ("connectance", "the share of the possible links that exist"),
    "nodf": ("nestedness (NODF)", "how far nodes with few partners use those of nodes with many"),
    "modularity": ("modularity", "how clearly the network falls into groups"),
    "robustness": ("robustness", "how well the second side survives random losses of the first"),
    "h2": ("specialisation (H2\u2032)", "how exclusive the partnerships are, from 0 to 1"),
    "density": ("density", "the share of the possible links that exist"),
    "clustering": ("clustering", "how often two partners of a node are linked too"),
    "path_length": ("path length", "the mean number of steps between two nodes"),
    "assortativity": ("assortativity", "whether nodes with many links link to each other"),
}


def _kept_by_surveys(seen: Array, count: int, made: int) -> float:
    """Rarefaction: the links that so many of the surveys see, on average."""
    others = count - seen[count - seen >= made]
    missed = (
        gammaln(others + 1)
        - gammaln(others - made + 1)
        - gammaln(count + 1)
        + gammaln(count - made + 1)
    )
    return float(len(seen) - np.exp(missed).sum())


def _past_surveys(seen: Array, count: int) -> dict[float, float]:
    made = np.unique(np.linspace(0, count, _STEPS + 1).round().astype(int)).tolist()
    return {some / count: _kept_by_surveys(seen, count, some) for some in made}


def effort(analysis: Analysis) -> Rows:
    """Give links against effort, where counts or surveys tell. The present effort is 1."""
    found = analysis.missing.stacked
    network = analysis.finder.weighted
    pairs = network.pairs
    surveys = analysis.surveys
    records = analysis.field_records
    basis = analysis.finder.unseen.basis
    if surveys is not None:
        sightings = sightings_of(surveys)
        past = _past_surveys(sightings.sums(1.0, *network.numbers(*pairs.links)), sightings.count)
    elif records is not None and basis == "surveys":
        past = _past_surveys(records.times_seen(network), records.count)
    elif basis in ("counts", "records"):
        seen = records.times_seen(network) if records else pairs.link_weights
        shares = np.square(np.linspace(0, 1, _STEPS + 1)).tolist()
        past = {share: float(np.sum(1 - (1 - share) ** seen)) for share in shares}
    else:
        return []

    def unseen(more: float) -> Unseen:
        if surveys is not None:
            return count_in_more_surveys(sightings, pairs.symmetric, more / (1 + more))
        return count_of(network, records, None, "rare", more / (1 + more))

    keys = "effort", "links", "low", "high", "with new nodes"
    rows = [(t, links, links, links, links) for t, links in past.items()]
    now = past[1.0]
    for more in np.linspace(0, found.fraction / (1 - found.fraction), _STEPS + 1)[1:].tolist():
        estimate = unseen(more)
        links, low, high = (
            min(now + x, pairs.size) for x in (estimate.count, *estimate.interval())
        )
        rows.append((1 + more, links, low, high, links + estimate.outside))
    return [dict(zip(keys, row, strict=True)) for row in rows]


def completeness(analysis: Analysis) -> Rows:
    found = analysis.missing
    low, high = found.expected_interval
    figures = {
        "links seen": len(analysis.finder.network.pairs.links[0]),
        "expected missing, among these nodes": found.expected_missing,
        "its 90% interval, from": low,
        "its 90% interval, to": high,
        "links seen, over those seen and missing": Share(found.completeness),
        "expected with nodes not yet seen": found.expected_with_new_nodes,
    }
    if found.chao_completeness is not None and found.coverage is not None:
        figures["links seen, over Chao's estimate of all"] = Share(found.chao_completeness)
        figures["sample coverage"] = Share(found.coverage)
    return [{"quantity": name, "value": value} for name, value in figures.items()]


def undersampled(analysis: Analysis) -> Rows:
    network = analysis.finder.network
    degree = np.bincount(
        network.numbers(*network.pairs.links).ravel(), minlength=len(network.nodes)
    )
    return [
        {
            "node": str(node),
            "links seen": int(degree[network.index[node]]),
            "expected missing": count,
        }
        for node, count in islice(analysis.missing.by_node.items(), _UNDERSAMPLED)
    ]


def metrics(analysis: Analysis) -> Rows:
    records = [] if isinstance(analysis.metrics, str) else analysis.metrics.records
    return [
        {
            "metric": _METRICS[record["metric"]][0],
            "as seen": record["observed"],
            "with the missing links": record["estimate"],
            "low": record["low"],
            "high": record["high"],
        }
        for record in records
    ]


def metrics_in_words(records: Rows) -> str:
    meanings = (_METRICS[record["metric"]] for record in records)
    return " ".join(f"{name[0].upper()}{name[1:]} is {meaning}." for name, meaning in meanings)


def predictors(comparison: Comparison) -> Rows:
    prefix = judged_by(comparison)
    rows = [
        {
            "predictor": row["predictor"],
            "AUC": row[f"{prefix}auc"],
            "its standard error": row[f"{prefix}auc_se"],
            "average precision": row[f"{prefix}average_precision"],
            "promised": row.get("promised", np.nan) if row["predictor"] == STACKED else np.nan,
            "found": row.get("found", np.nan) if row["predictor"] == STACKED else np.nan,
        }
        for row in comparison.means
    ]
    return sorted(rows, key=lambda row: -row["AUC"])


def links(records: Rows) -> list[list[Any]]:
    return [
        [record["source"], record["target"], record["probability"], *in_words(record["reasons"])]
        for record in records
    ]


def calibration(comparison: Comparison | str) -> Rows:
    """Give the calibration of the list's predictor."""
    rows = () if isinstance(comparison, str) else comparison.calibration
    of_stack = (row for row in rows if row["predictor"] == STACKED)
    return [{key: value for key, value in row.items() if key != "predictor"} for row in of_stack]


def terms(analysis: Analysis) -> Rows:
    model = analysis.model
    rows = []
    for name, value in model.coefficients.items():
        reach = _CRITICAL * model.std_errors[name]
        interval = {"low": value - reach, "high": value + reach}
        rows.append(
            {"term": str(name), "coefficient": value, **interval, "clear": abs(value) > reach}
        )
    return rows


def shares(analysis: Analysis) -> Rows:
    """A term without a clear effect has no share to claim: the traits could stand in for it."""
    unclear = {row["term"] for row in terms(analysis) if not row["clear"]}
    found = {str(name): x for name, x in analysis.model.decomposition.items() if x == x}
    rows = [{"part": name, "share": Share(x)} for name, x in found.items() if name not in unclear]
    if not analysis.state.form.active:
        rows = [row for row in rows if row["part"] != "matching"]
    if rest := sum(x for name, x in found.items() if name in unclear):
        rows.append({"part": "not attributable", "share": Share(rest)})
    return rows


def _holm(p_values: Array) -> Array:
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)[np.argsort(order)]


def attributes(analysis: Analysis) -> Rows:
    """Tests of each attribute on the matching traits and on centrality, adjusted together."""
    explained = analysis.explained
    rows = []
    if not isinstance(explained, TraitRegressions):
        return []
    names = dict(zip(("top", "bottom"), analysis.words.roles, strict=True))
    names |= {"all": "nodes", "out": "sources", "in": "targets"}
    for row in explained.overall if analysis.state.form.active else ():
        about = {"attribute": str(row["covariate"]), "nodes": names[row["role"]]}
        rows.append(
            about | {"trait": "matching", "effect": row["share"], "p_value": row["p_value"]}
        )
    roles = list(dict.fromkeys(row["role"] for row in explained.overall))
    central = [regression for trait, regression in explained.items() if "_centrality" in trait]
    for role, regression in zip(roles, central, strict=False):
        for term, value in list(regression.coefficients.items())[1:]:
            about = {"attribute": str(term), "nodes": names[role], "trait": "centrality"}
            rows.append(about | {"effect": value, "p_value": regression.p_values[term]})
    adjusted = _holm(np.array([row["p_value"] for row in rows])).tolist()
    return [row | {"adjusted": p} for row, p in zip(rows, adjusted, strict=True)]


def surveys(fitted: Surveys) -> Rows:
    return [
        {
            "survey": str(row["survey"]),
            "nodes": row["nodes"],
            "links": row["links"],
            "expected missed": row["expected_missing"],
            "low": row["low"],
            "high": row["high"],
        }
        for row in fitted.by_survey
    ]


def missed_by_survey(fitted: Surveys) -> list[list[Any]]:
    """Give each survey's label, and the links that it most likely missed."""
    found = []
    for label in fitted.labels:
        answer = missed_in(fitted, label)
        best = answer.top_links(_SURVEY_LINKS)
        reasons = answer.reasons([link[:2] for link in best])
        rows = [
            [str(u), str(v), chance, in_words(why)[0]]
            for (u, v, chance), why in zip(best, reasons, strict=True)
        ]
        found.append([str(label), rows])
    return found


def rewiring(records: Rows) -> Rows:
    """Title the comparison of surveys, and adjust its p-values for the false discovery rate."""
    from scipy.stats import false_discovery_control

    p_values = np.array([record["p_value"] for record in records])
    adjusted = np.full(len(records), np.nan)
    adjusted[~np.isnan(p_values)] = false_discovery_control(p_values[~np.isnan(p_values)])
    return [
        {
            key.replace("_", " "): str(x) if key in ("first", "second") else x
            for key, x in row.items()
        }
        | {"adjusted": p}
        for row, p in zip(records, adjusted.tolist(), strict=True)
    ]
