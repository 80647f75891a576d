"""What an analysis found, in plain words, and in the order that a user asks."""

from collections.abc import Iterator

import numpy as np

from nx_mc.evaluation.comparison_result import Comparison, judged_by
from nx_mc.evaluation.goodness import GoodnessOfFit
from nx_mc.evaluation.measures import TOP
from nx_mc.prediction.stacking.reasons import in_words
from nx_mc.reporting import tables
from nx_mc.reporting.analysis import HIDDEN, MODEL, STACKED, Analysis
from nx_mc.support.tables import counted

_POOR_AUC = 0.6
_LISTED = 10


def network_in_words(analysis: Analysis) -> str:
    kind = analysis.model.kind
    pairs = analysis.state.network.pairs
    nodes = counted(pairs.shape[0], "node")
    if kind == "bipartite":
        nodes = f"{nodes} on one side and {pairs.shape[1]:,} on the other"
    links = counted(len(pairs.links[0]), "directed link" if kind == "directed" else "link")
    surveys = f", from {len(analysis.surveys.labels):,} surveys" if analysis.surveys else ""
    return f"The network has {nodes}, with {links}{surveys}."


def hiding_in_words(analysis: Analysis) -> str:
    missing = analysis.missing.missing
    if analysis.surveys:
        return "about half of the surveys were hidden"
    return {
        "random": "{:.0%} of the links were hidden at random",
        "rare": "{:.0%} of the visits were dropped",
        "future": "the last {:.0%} of the links to appear were hidden",
    }[missing].format(HIDDEN[missing])


def _completeness(analysis: Analysis) -> Iterator[str]:
    yield f"{network_in_words(analysis)} {analysis.finder.count_in_words}"
    if analysis.missing.records:
        yield analysis.finder.sentence


def _list(analysis: Analysis) -> Iterator[str]:
    records = analysis.missing.records[:_LISTED]
    if not records:
        return
    u, v, chance = (records[0][key] for key in ("source", "target", "probability"))
    pair = f"from {u} to {v}" if analysis.model.kind == "directed" else f"between {u} and {v}"
    yield (
        f"The likeliest missing link is {pair}, with a chance of {chance:.2g}. For it: "
        f"{in_words(records[0]['reasons'])[0].rstrip('. ,')}."
    )
    if len(records) > 1:
        promised = sum(record["probability"] for record in records)
        yield f"Of the first {len(records)} pairs on the list, expect {promised:.1f} to be links."


def _prediction(analysis: Analysis, comparison: Comparison) -> Iterator[str]:
    means = {row["predictor"]: row for row in comparison.means}
    prefix = judged_by(comparison)
    auc = {name: row[f"{prefix}auc"] for name, row in means.items()}
    rival = max((name for name in auc if name not in (MODEL, STACKED)), key=auc.__getitem__)
    error = means[STACKED][f"{prefix}auc_se"]
    precision = (
        "too few splits for a standard error" if np.isnan(error) else f"standard error {error:.3f}"
    )
    text = (
        f"When {hiding_in_words(analysis)}, the list's predictor had an AUC of {auc[STACKED]:.3f} "
        f"({precision}): that is how often it ranked a hidden link above a non-link. Guessing "
        f"gives 0.5, and the best simple rule, {rival}, gave {auc[rival]:.3f}."
    )
    if auc[STACKED] < _POOR_AUC:
        text += " That is little better than chance: do not rely on the order of the list."
    elif auc[rival] >= auc[STACKED]:
        text += " The simple rule does at least as well here."
    yield text
    promised, found = (means[STACKED].get(key, np.nan) for key in ("promised", "found"))
    if not np.isnan(promised):
        yield (
            f"In that test its best {TOP} pairs promised {promised:.1f} links, and held "
            f"{found:.1f}."
        )


def _trust(analysis: Analysis) -> Iterator[str]:
    if isinstance(analysis.comparison, str):
        yield "The predictions could not be tested on hidden links, so treat them with care."
    else:
        yield from _prediction(analysis, analysis.comparison)
    if isinstance(analysis.check, GoodnessOfFit):
        missed = ", ".join(analysis.check.missed)
        yield (
            f"This network lies outside 95% of those drawn from the model in: {missed}. Be careful "
            "with conclusions about that."
            if missed
            else "Networks drawn from the model resemble this one in every statistic checked."
        )
    draws = analysis.state.draws
    if not analysis.state.estimation.converged:
        yield "The fit did not converge, so its traits and intervals may be off."
    elif draws is not None and not draws.have_settled:
        r_hat = draws.diagnostics["r_hat"]
        yield (
            f"The sampler's short run had not settled (R-hat {r_hat:.3g}). Before you publish what "
            "explains the links, make the report again with the method mcmc."
        )


def _structure(analysis: Analysis) -> Iterator[str]:
    active = analysis.state.form.active
    chances = analysis.model.dim_probabilities or {}
    shares = {row["part"]: row["share"] for row in tables.shares(analysis)}
    if not active:
        text = (
            "Nodes differ in how many links they have (centrality), but the links show no clear "
            "pattern in who matches whom."
        )
    else:
        text = f"Who links to whom is described by {counted(active, 'hidden matching trait')}: "
        if np.any(analysis.model.lambdas[:active] < 0):
            text += "in some, opposites attract."
        elif active == 1:
            text += "nodes with like values of it are likelier to link."
        else:
            text += "nodes that lie close in those are likelier to link."
        if "matching" in shares:
            text += (
                f" Matching accounts for {shares['matching']} of what the model explains, and "
                f"centrality, a node's general tendency to link, for {shares['centrality']}."
            )
    if len(chances) > 1:
        text += (
            " The chance that the links support just that many traits is "
            f"{chances[analysis.model.dim]:.0%}."
        )
    yield text


def _attributes(analysis: Analysis) -> Iterator[str]:
    rows = tables.attributes(analysis)
    clear = [row for row in rows if row["adjusted"] < tables.LEVEL]
    for row in sorted(clear, key=lambda row: row["adjusted"]):
        nodes = f" ({row['nodes']})" if row["nodes"] else ""
        claim = f"explains {row['effect']:.0%} of the matching traits"
        if row["trait"] == "centrality":
            claim = f"goes with {'higher' if row['effect'] > 0 else 'lower'} centrality"
        yield (
            f"The attribute {row['attribute']} {claim}{nodes}; adjusted p = {row['adjusted']:.3g}."
        )
    if rows and not clear:
        yield "No attribute explains the traits beyond chance."


def _terms(analysis: Analysis) -> Iterator[str]:
    explaining = {
        row["attribute"] for row in tables.attributes(analysis) if row["adjusted"] < tables.LEVEL
    }
    of_term = {
        str(t.name): str(getattr(t.recipe, "attribute", "")) for t in analysis.state.network.terms
    }
    for row in tables.terms(analysis):
        effect = f"makes links {'more' if row['coefficient'] > 0 else 'less'} likely"
        if not row["clear"]:
            effect = "has no clear effect"
            if of_term[row["term"]] in explaining:
                effect = (
                    f"cannot be told apart from the traits, which follow {of_term[row['term']]}"
                )
        figures = "coefficient {coefficient:.3g}, 95% interval {low:.3g} to {high:.3g}".format(
            **row
        )
        yield f"The term {row['term']} {effect}, with hidden traits allowed for ({figures})."


def findings(analysis: Analysis) -> list[list[str]]:
    """Sentences on completeness, on the list, on trust, and on what explains the links."""
    explanation = *_structure(analysis), *_attributes(analysis), *_terms(analysis)
    return [
        list(part)
        for part in (_completeness(analysis), _list(analysis), _trust(analysis), explanation)
    ]
