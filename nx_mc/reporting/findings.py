"""What an analysis found, for a reader without statistics. The tables below hold the figures."""

from collections.abc import Iterator

import numpy as np

from nx_mc.evaluation.comparison_result import Comparison
from nx_mc.evaluation.goodness import GoodnessOfFit
from nx_mc.evaluation.measures import TOP
from nx_mc.reporting import tables
from nx_mc.reporting.analysis import HIDDEN, MODEL, STACKED, Analysis
from nx_mc.reporting.html import figure
from nx_mc.reporting.words import percent
from nx_mc.support.tables import counted

QUESTIONS = (
    "How complete is the network?",
    "Which links should I look for?",
    "Can I trust that?",
    "What explains the links?",
)
_POOR_AUC = 0.6
_LISTED = 10
_SURE_DIMENSION = 0.7
_DOUBTFUL = 0.5  # the chance of being false, from which a link is named among the findings


def network_in_words(analysis: Analysis) -> str:
    kind = analysis.model.kind
    pairs = analysis.state.network.pairs
    nodes = counted(pairs.shape[0], "node")
    if kind == "bipartite":
        sides = zip(pairs.shape, analysis.words.roles, strict=True)
        nodes = " and ".join(f"{size:,} {name}" for size, name in sides)
    links = counted(len(pairs.links[0]), "directed link" if kind == "directed" else "link")
    surveys = f", from {len(analysis.surveys.labels):,} surveys" if analysis.surveys else ""
    return f"The network has {nodes}, with {links}{surveys}."


def hiding_in_words(analysis: Analysis) -> str:
    missing = analysis.missing.missing
    share = f"{HIDDEN[missing]:.0%}"
    if analysis.surveys:
        return "about half of the surveys were hidden"
    if missing == "random":
        return f"{share} of the links were hidden at random"
    if missing == "future":
        return f"the last {share} of the links to appear were hidden"
    units = {"records": "rows of the data", "surveys": "surveys or dates"}
    unit = units.get(analysis.finder.unseen.basis, analysis.words.counts)
    return f"{share} of the {unit} were hidden"


def _how_many(analysis: Analysis) -> str:
    found = analysis.missing
    if not found.expected_missing:
        return analysis.finder.count_in_words
    low, high = found.expected_interval
    count = found.expected_missing
    about = (
        f"About {count:,.{int(count < 3)}f} links are missing among these {analysis.words.nodes}"
    )
    effort = found.fraction / (1 - found.fraction)
    again = "the same effort" if effort == 1 else f"{effort:.3g} times the effort"
    meaning = {
        "random": f"That assumes that {100 * found.fraction:.3g}% of all links were lost, which "
        "the data cannot tell.",
        "rare": f"Those are the ones that {again} again would find.",
        "future": f"Those are expected while the network grows by {100 * effort:.3g}%.",
    }
    return f"{about}, most likely between {low:,} and {high:,}. {meaning[found.missing]}"


def _completeness(analysis: Analysis) -> Iterator[str]:
    yield _how_many(analysis)
    if (share := analysis.missing.chao_completeness) is not None and share < 0.995:
        yield f"At most {share:.0%} of all the links that exist have been seen."
    changed = [
        row for row in tables.metrics(analysis) if not row["low"] <= row["as seen"] <= row["high"]
    ]
    changes = [
        f"{row['metric']} from {figure(row['as seen'])} to about "
        f"{figure(row['with the missing links'])}"
        for row in changed
        if np.isfinite(row["as seen"] + row["with the missing links"])
    ]
    if changes:
        yield f"The missing links would move {'; '.join(changes)}."
    if isinstance(analysis.rewiring, list):
        rows = tables.rewiring(analysis.rewiring)
        clear = sum(row["adjusted"] < tables.LEVEL for row in rows)
        clumps = f" Clumps of {analysis.words.counts} can feign that." if clear else ""
        yield (
            f"In {clear or 'none'} of the {counted(len(rows), 'pair')} of surveys, the nodes "
            f"change partners more than abundance and effort alone would make them.{clumps}"
        )


def shortfall(analysis: Analysis) -> str | None:
    """Say so if the page's own test found fewer links than the list's predictor promised."""
    if isinstance(analysis.comparison, str):
        return None
    row = next(r for r in tables.predictors(analysis.comparison) if r["predictor"] == STACKED)
    if not round(row["found"], 1) < round(row["promised"], 1):
        return None
    return (
        f"A test found fewer links than promised. When {hiding_in_words(analysis)}, the best "
        f"{TOP} pairs promised {row['promised']:.1f} links and held {row['found']:.1f}."
    )


def _list(analysis: Analysis) -> Iterator[str]:
    records = analysis.missing.records[:_LISTED]
    if not records:
        return
    promised = sum(record["probability"] for record in records)
    first = counted(len(records), "pair")
    yield f"Of the first {first} on the list, expect {promised:.1f} to be links."
    neediest = [row["node"] for row in tables.undersampled(analysis)[:3]]
    yield f"The most links are missing at {', '.join(neediest[:-1])} and {neediest[-1]}."
    if not isinstance(analysis.spurious, str):
        u, v, chance = next(iter(analysis.spurious))
        if chance > _DOUBTFUL:
            yield f"Of the links that were recorded, that of {u} and {v} most deserves a check."


def _prediction(analysis: Analysis, comparison: Comparison) -> Iterator[str]:
    rows = {row["predictor"]: row for row in tables.predictors(comparison)}
    rival = next(name for name in rows if name not in (MODEL, STACKED))
    ours, theirs = (round(100 * rows[name]["AUC"]) for name in (STACKED, rival))
    text = (
        f"In a test, {hiding_in_words(analysis)}. The list then put a hidden link ahead of a pair "
        f"without a link {ours} times in 100. Guessing gives 50, and the best simple rule, "
        f"{rival}, gave {theirs}."
    )
    if rows[STACKED]["AUC"] < _POOR_AUC:
        text += " That is little better than chance, so do not rely on the order of the list."
    elif theirs >= ours:
        text += " The simple rule does at least as well here."
    yield text
    promised, found = (rows[STACKED][key] for key in ("promised", "found"))
    if not np.isnan(promised):
        yield f"Its best {TOP} pairs then promised {promised:.1f} links, and held {found:.1f}."


def _trust(analysis: Analysis) -> Iterator[str]:
    if isinstance(analysis.comparison, str):
        yield "The predictions could not be tested on hidden links, so treat them with care."
    else:
        yield from _prediction(analysis, analysis.comparison)
    if isinstance(analysis.check, GoodnessOfFit):
        missed = ", ".join(analysis.check.missed)
        yield (
            "The model does not reproduce every feature of this network. Be careful with "
            f"conclusions about these: {missed}."
            if missed
            else "Networks drawn from the model resemble this one in every way that was checked."
        )
    if not analysis.model.converged:
        yield "The fit has not settled, so another run might explain the links differently."


def _structure(analysis: Analysis) -> Iterator[str]:
    active = analysis.state.form.active
    nodes = analysis.words.nodes
    if not active:
        yield (
            f"Some {nodes} have more links than others, which is called their centrality. Beyond "
            "that, the links show no clear pattern in who matches whom."
        )
        return
    text = f"Who links to whom is described by {counted(active, 'hidden matching trait')}. "
    if np.any(analysis.model.lambdas[:active] < 0):
        text += "In some, opposites attract."
    else:
        traits = "it" if active == 1 else "those"
        text += f"Two nodes are likelier to link if they are alike in {traits}."
    chance = (analysis.model.dim_probabilities or {}).get(analysis.model.dim, 1)
    if chance < _SURE_DIMENSION:
        text += f" The chance that there are just that many traits is only {percent(chance)}."
    yield text
    shares = {row["part"]: figure(row["share"]) for row in tables.shares(analysis)}
    if "matching" in shares:
        yield (
            f"Matching accounts for {shares['matching']} of what the model explains. Centrality, "
            f"which is a node's general tendency to link, accounts for {shares['centrality']}."
        )


def _attributes(analysis: Analysis) -> Iterator[str]:
    rows = tables.attributes(analysis)
    clear = [row for row in rows if row["adjusted"] < tables.LEVEL]
    for row in sorted(clear, key=lambda row: row["adjusted"]):
        claim = f"explains {row['effect']:.0%} of the matching traits"
        if row["trait"] == "centrality":
            claim = f"goes with {'more' if row['effect'] > 0 else 'fewer'} links"
        among = "" if row["nodes"] == "nodes" else f" among the {row['nodes']}"
        yield f"The attribute {row['attribute']} {claim}{among}, which chance would hardly give."
    if rows and not clear:
        yield "No attribute explains the traits more than chance would."


def _terms(analysis: Analysis) -> Iterator[str]:
    tested = tables.attributes(analysis)
    explaining = {row["attribute"] for row in tested if row["adjusted"] < tables.LEVEL}
    terms = analysis.state.network.terms
    attribute_of = {str(term.name): str(getattr(term.recipe, "attribute", "")) for term in terms}
    for row in tables.terms(analysis):
        attribute = attribute_of[row["term"]]
        if row["clear"]:
            effect = f"makes links {'more' if row['coefficient'] > 0 else 'less'} likely"
        elif attribute in explaining:
            effect = f"cannot be told apart from the traits, which follow {attribute}"
        else:
            effect = "has no clear effect"
        yield f"The term {row['term']} {effect}."


def findings(analysis: Analysis) -> dict[str, list[str]]:
    """Answer each of the `QUESTIONS` in a few sentences."""
    explanation = *_structure(analysis), *_attributes(analysis), *_terms(analysis)
    parts = _completeness(analysis), _list(analysis), _trust(analysis), explanation
    return dict(zip(QUESTIONS, map(list, parts), strict=True))
