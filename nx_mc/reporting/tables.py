"""The numbers of a report's tables. Its sentences and charts are made from the same rows."""

from typing import Any

import numpy as np
from scipy.special import gammaln

from nx_mc.evaluation.comparison_result import Comparison
from nx_mc.prediction.stacking.reasons import in_words
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.prediction.unseen import Unseen, count_unseen
from nx_mc.reporting.analysis import STACKED, Analysis
from nx_mc.support.arguments import Array
from nx_mc.surveys.counting import count_in_more_surveys
from nx_mc.surveys.result import missed_in, sightings_of
from nx_mc.traits.regression import TraitRegressions

Rows = list[dict[str, Any]]

LEVEL = 0.05
_CRITICAL = 1.96
_STEPS = 10  # of the curve of effort, on each side of the present
_SURVEY_LINKS = 10
_ROLES = {
    "all": "",
    "out": "as sources",
    "in": "as targets",
    "top": "first side",
    "bottom": "second side",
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


def effort(analysis: Analysis) -> Rows:
    """Links against effort, where counts or surveys tell. The present effort is 1."""
    found = analysis.missing.stacked
    network = analysis.finder.network
    pairs = network.pairs
    surveys = analysis.surveys
    if surveys is not None:
        sightings = sightings_of(surveys)
        count = sightings.count
        seen = sightings.sums(1.0, *network.numbers(*pairs.links))
        made = np.unique(np.linspace(0, count, _STEPS + 1).round().astype(int)).tolist()
        past = {some / count: _kept_by_surveys(seen, count, some) for some in made}
    elif isinstance(found, Stacked) and found.missing == "rare" and pairs.has_counts:
        shares = np.square(np.linspace(0, 1, _STEPS + 1)).tolist()
        past = {t: float(np.sum(1 - (1 - t) ** pairs.link_weights)) for t in shares}
    else:
        return []

    def unseen(more: float) -> Unseen:
        if surveys is not None:
            return count_in_more_surveys(sightings, pairs.symmetric, more / (1 + more))
        return count_unseen(network, None, "rare", more / (1 + more))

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
        "links seen": f"{len(analysis.finder.network.pairs.links[0]):,}",
        "expected missing, among these nodes": f"{found.expected_missing:,.1f}",
        "90% interval": f"{low:,} to {high:,}",
        "completeness": f"{found.completeness:.0%}",
        "expected with nodes not yet seen": f"{found.expected_with_new_nodes:,.1f}",
    }
    return [{"quantity": name, "value": value} for name, value in figures.items()]


def links(analysis: Analysis) -> list[list[Any]]:
    return [
        [record["source"], record["target"], record["probability"], *in_words(record["reasons"])]
        for record in analysis.missing.records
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
    rows = [{"part": name, "share": f"{x:.0%}"} for name, x in found.items() if name not in unclear]
    if not analysis.state.form.active:
        rows = [row for row in rows if row["part"] != "matching"]
    if rest := sum(x for name, x in found.items() if name in unclear):
        rows.append({"part": "not attributable", "share": f"{rest:.0%}"})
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
    for row in explained.overall if analysis.state.form.active else ():
        about = {"attribute": str(row["covariate"]), "nodes": _ROLES[row["role"]]}
        rows.append(
            about | {"trait": "matching", "effect": row["share"], "p_value": row["p_value"]}
        )
    roles = list(dict.fromkeys(row["role"] for row in explained.overall))
    central = [regression for trait, regression in explained.items() if "_centrality" in trait]
    for role, regression in zip(roles, central, strict=False):
        for term, value in list(regression.coefficients.items())[1:]:
            about = {"attribute": str(term), "nodes": _ROLES[role], "trait": "centrality"}
            rows.append(about | {"effect": value, "p_value": regression.p_values[term]})
    adjusted = _holm(np.array([row["p_value"] for row in rows])).tolist()
    return [row | {"adjusted": p} for row, p in zip(rows, adjusted, strict=True)]


def by_survey(analysis: Analysis) -> tuple[Rows, list[list[list[Any]]]]:
    """A row for each survey; and the links that each most likely missed."""
    surveys = analysis.surveys
    rows = []
    lists = []
    if surveys is None:
        return [], []
    records = np.bincount(sightings_of(surveys).survey, minlength=len(surveys.labels))
    if analysis.finder.network.pairs.symmetric:  # whose records are listed both ways round
        records //= 2
    for label, seen in zip(surveys.labels, records.tolist(), strict=True):
        answer = missed_in(surveys, label)
        best = answer.top_links(_SURVEY_LINKS)
        reasons = answer.reasons([link[:2] for link in best])
        counts = {"nodes": len(answer.site.present), "links": seen}
        missed = {
            "expected missed": round(answer.total, 1),
            "completeness": f"{seen / (seen + answer.total):.0%}",
        }
        rows.append({"survey": str(label), **counts, **missed})
        lists.append(
            [
                [str(u), str(v), f"{p:.2g}", in_words(why)[0]]
                for (u, v, p), why in zip(best, reasons, strict=True)
            ]
        )
    return rows, lists
