"""What an analysis found, in plain words."""

from collections.abc import Iterator

import numpy as np

from nx_mc.evaluation.comparison_result import Comparison
from nx_mc.evaluation.goodness import GoodnessOfFit
from nx_mc.reporting.analysis import HIDDEN, MODEL, STACKED, Analysis
from nx_mc.support.tables import counted
from nx_mc.traits.regression import TraitRegressions

_LEVEL = 0.05
_CRITICAL = 1.96
_POOR_AUC = 0.6
_ROLES = {
    "all": "",
    "out": " as sources",
    "in": " as targets",
    "top": " on the first side",
    "bottom": " on the second side",
}


def _structure(analysis: Analysis) -> Iterator[str]:
    model, pairs = analysis.model, analysis.state.network.pairs
    nodes = counted(pairs.shape[0], "node")
    if model.kind == "bipartite":
        nodes = f"{nodes} on one side and {pairs.shape[1]:,} on the other"
    links = counted(len(pairs.links[0]), "directed link" if model.kind == "directed" else "link")
    yield f"The network has {nodes}, with {links}."
    shares, others = model.decomposition, analysis.state.estimation.other_dims
    if not model.dim:
        text = (
            "Nodes differ in how many links they have (centrality), but the links show no further"
            " pattern in who matches whom."
        )
    else:
        text = (
            f"Who links to whom is described by {counted(model.dim, 'hidden matching trait')}:"
            " nodes that lie close on the map are likelier to link."
        )
        if not np.isnan(shares["matching"]):
            text += (
                f" Matching accounts for {shares['matching']:.0%} of what the model explains, and"
                f" centrality, a node's general tendency to link, for {shares['centrality']:.0%}."
            )
    if others:
        text += (
            f" The data do not settle the number of traits: {' or '.join(map(str, others))} would"
            " do about as well."
        )
    yield text


def _prediction(comparison: Comparison | str) -> Iterator[str]:
    if isinstance(comparison, str):
        yield "The predictions could not be tested on hidden links, so treat them with care."
        return
    auc = {row["predictor"]: row[f"{comparison._judged_by}auc"] for row in comparison.means}
    rival = max((name for name in auc if name not in (MODEL, STACKED)), key=auc.__getitem__)
    test = {
        "random": "{:.0%} of the links were hidden at random",
        "rare": "{:.0%} of the visits were dropped",
        "future": "the last {:.0%} of the links to appear were hidden",
    }[comparison.missing].format(HIDDEN[comparison.missing])
    text = (
        f"When {test}, the model ranked a hidden link above a non-link {auc[MODEL]:.0%} of the time"
        f" and the stacked predictor {auc[STACKED]:.0%}. Guessing gives 50%, and the best simple"
        f" rule, {rival}, gave {auc[rival]:.0%}."
    )
    if max(auc[MODEL], auc[STACKED]) < _POOR_AUC:
        text += " That is little better than chance: do not rely on the missing links."
    elif auc[rival] >= max(auc[MODEL], auc[STACKED]):
        text += " The simple rule does at least as well here."
    yield text


def _explanations(analysis: Analysis) -> Iterator[str]:
    if isinstance(analysis.explained, TraitRegressions) and analysis.model.dim:
        found = sorted(analysis.explained.overall, key=lambda row: -row["share"])
        for row in (row for row in found if row["p_value"] < _LEVEL):
            yield (
                f"The attribute {row['covariate']} explains {row['share']:.0%} of the nodes'"
                f" matching traits{_ROLES[row['role']]}, beyond the other attributes (p ="
                f" {row['p_value']:.2g})."
            )
        if found and all(row["p_value"] >= _LEVEL for row in found):
            yield "No attribute explains the matching traits beyond chance."
    for name, value in analysis.model.coefficients.items():
        error = analysis.model.std_errors[name]
        effect = (
            f"makes links {'more' if value > 0 else 'less'} likely"
            if abs(value) > _CRITICAL * error
            else "has no clear effect"
        )
        yield (
            f"The term {name} {effect}, once hidden traits are allowed for (coefficient"
            f" {value:.3g}, standard error {error:.2g})."
        )


def findings(analysis: Analysis) -> list[str]:
    found = [*_structure(analysis), *_explanations(analysis)]
    stacked = analysis.missing.stacked
    found.append(stacked._count_text())
    for record in analysis.missing.records[:1]:
        u, v = record["source"], record["target"]
        pair = f"from {u} to {v}" if analysis.model.kind == "directed" else f"between {u} and {v}"
        found.append(
            f"The likeliest missing link is {pair}, with a chance of {record['probability']:.2f}. "
            + stacked._question_text()
        )
    found += _prediction(analysis.comparison)
    if isinstance(analysis.check, GoodnessOfFit):
        missed = ", ".join(analysis.check.missed)
        found.append(
            f"Networks drawn from the model differ from this one in: {missed}. Be careful with"
            " conclusions about those."
            if missed
            else "Networks drawn from the model resemble this one in every statistic checked."
        )
    return found
