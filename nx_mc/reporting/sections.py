"""The sections of a report, as HTML."""

from collections.abc import Sequence
from html import escape

from nx_mc.evaluation.measures import TOP
from nx_mc.missing.links import count_in_words
from nx_mc.model.search import RECORDED
from nx_mc.reporting import tables
from nx_mc.reporting.analysis import Analysis
from nx_mc.reporting.chart_data import MAP_NODES, MATRIX_NODES, has_residuals
from nx_mc.reporting.findings import hiding_in_words, network_in_words, shortfall
from nx_mc.reporting.html import (
    Chance,
    bullets,
    chart,
    folded,
    heading,
    list_of_links,
    paragraph,
    result,
    table,
)
from nx_mc.reporting.picture import picture
from nx_mc.reporting.words import percent
from nx_mc.support.tables import tables_of
from nx_mc.surveys.result import Surveys
from nx_mc.traits.regression import TraitRegressions

_LEADING_LINKS = 5


def _end_titles(analysis: Analysis) -> list[str]:
    if analysis.words.nodes != "nodes":
        return [name.capitalize() for name in analysis.words.roles]
    return ["From", "To"] if analysis.model.kind == "directed" else ["Node", "Partner"]


def _caveat(analysis: Analysis) -> str:
    return paragraph(text, "caveat") if (text := shortfall(analysis)) else ""


def lead(analysis: Analysis) -> str:
    """Show the network, beside the few links to look for first."""
    best = tables.links(analysis.missing.records[:_LEADING_LINKS])
    drawing, caption = picture(
        analysis.finder.weighted, [(u, v) for u, v, *_ in best], analysis.words
    )
    joint = "\u2192" if analysis.model.kind == "directed" else "and"
    items = "".join(
        f"<li><strong>{escape(str(u))}</strong> {joint} <strong>{escape(str(v))}</strong>: "
        f"a chance of {percent(chance)}{paragraph(f'Why: {why}.', 'note')}</li>"
        for u, v, chance, why, _ in best
    )
    listed = f'{heading("Links to look for first")}<ol id="first">{items}</ol>' if best else ""
    return (
        f'{paragraph(network_in_words(analysis))}<div class="lead"><figure>{drawing}'
        f"<figcaption>{escape(caption)}</figcaption></figure><div>{listed}{_caveat(analysis)}</div></div>"
    )


def _metrics(analysis: Analysis) -> str:
    if isinstance(analysis.metrics, str):
        return heading("What the missing links would change") + result(
            analysis.metrics, analysis.request.spell
        )
    note = (
        f"Each metric was measured on {analysis.metrics.samples} networks with a draw of the "
        "missing links. Low and high bound a 90% interval."
    )
    return table(
        "What the missing links would change",
        tables.metrics(analysis),
        [tables.metrics_in_words(analysis.metrics.records), note],
    )


def completeness(analysis: Analysis, curve: tables.Rows) -> str:
    html = paragraph(analysis.finder.count_in_words)
    html += table("Links seen and missing", tables.completeness(analysis))
    if curve:
        caption = (
            "Links against effort. Up to the present effort, the curve shows what a part of the "
            "data holds. Beyond, it is a forecast, with a 90% interval."
        )
        html += chart("effort", caption) + folded(
            "Its numbers", table("Links against effort", curve)
        )
    return html + _metrics(analysis)


def missing_links(analysis: Analysis) -> str:
    found = analysis.missing
    if not found.records:
        return paragraph(count_in_words(found))
    titles = *_end_titles(analysis), "Chance", "For", "Against"
    return (
        paragraph(analysis.request.spell(found.assumed))
        + _caveat(analysis)
        + list_of_links("links", titles, tables.links(found.records))
        + table("Where to look next", tables.undersampled(analysis))
    )


def spurious(analysis: Analysis) -> str:
    found = analysis.spurious
    if isinstance(found, str):
        return result(found, analysis.request.spell)
    titles = *_end_titles(analysis), "Chance", "For", "Against"
    text = f"These recorded links fit the rest least, so check their records. {found.question}"
    return paragraph(text) + list_of_links("spurious", titles, tables.links(found.records))


def surveys(analysis: Analysis, fitted: Surveys) -> str:
    note = (
        "With counts, the links missed are those that the same effort again would find there. "
        "Without, a tenth of each survey's links is assumed to be lost. Low and high bound a 90% "
        "interval."
    )
    html = table("The surveys", tables.surveys(fitted), [note])
    html += heading("The links that one survey most likely missed")
    html += '<p><label>Survey <select id="survey" autocomplete="off"></select></label></p>'
    html += list_of_links("missed", [*_end_titles(analysis), "Chance", "For"], [])
    html += heading("How the surveys differ")
    found = analysis.rewiring or ""
    if isinstance(found, str):
        return html + result(found, analysis.request.spell)
    notes = [*found.notes, "The last column adjusts the p-values for the false discovery rate."]
    return html + table("Turnover and rewiring", tables.rewiring(found), notes)


def _sampler(analysis: Analysis) -> str:
    model = analysis.model
    if model.diagnostics is None:
        return ""
    titles = {
        "r_hat": "largest R-hat",
        "ess": "fewest effective draws",
        "divergences": "divergences",
    }
    rows = [{"quantity": titles[name], "value": value} for name, value in model.diagnostics.items()]
    rows += [
        {"quantity": f"chance of {dim} matching traits", "value": Chance(chance)}
        for dim, chance in (model.dim_probabilities or {}).items()
    ]
    note = (
        "R-hat compares independent runs of the sampler, and is 1 if they agree. Up to 1.1, with "
        "under ten divergences, the sampler counts as settled."
    )
    return table("The sampler", rows, [note])


def _test(analysis: Analysis) -> str:
    if isinstance(analysis.comparison, str):
        return result(analysis.comparison, analysis.request.spell)
    note = (
        "AUC is the chance that a hidden link outranks a pair without a link. Average precision "
        f"judges the top of the list. Promised and found count links among the best {TOP} pairs. "
        "All are measured among the nodes that still had a link."
    )
    html = paragraph(f"For this test, {hiding_in_words(analysis)}, and all was fitted again.")
    html += table("Predictors", tables.predictors(analysis.comparison), [note])
    if rows := tables.calibration(analysis.comparison):
        caption = (
            "Promised against found, for the list's predictor in that test. Chances that come true "
            "lie on the diagonal. Bars are 95% intervals."
        )
        html += chart("promised", caption) + folded(
            "Its numbers", table("Promised and found", rows)
        )
    return html


def trust(analysis: Analysis, warnings: Sequence[str]) -> str:
    spell = analysis.request.spell
    html = heading("Warnings")
    html += bullets(warnings, "warnings") if warnings else paragraph("There were none.")
    html += heading("A test on hidden links") + _test(analysis)
    html += heading("Does the model fit?") + result(analysis.check, spell)
    if has_residuals(analysis):
        caption = "Quantile residuals. If the model is right, most lie within the grey band."
        html += chart("residuals", caption)
    details = _sampler(analysis) + result(analysis.model, spell)
    return html + folded("Details of the model and its sampler", details)


def _trait_map(analysis: Analysis) -> str:
    size = len(analysis.state.network.nodes)
    dim = analysis.state.form.active
    text = (
        "Larger points are more central. Hover to name a node, and click or search for its links "
        "(grey) and its likeliest missing ones (dotted)."
    )
    if dim == 1:
        text += " Only the horizontal distance between nodes is a matter of matching."
    if dim > 2:
        text += (
            f" The map shows two of the {dim} matching traits, so close points may differ in "
            "the others."
        )
    if size > MAP_NODES:
        text += (
            f" Showing {MAP_NODES:,} of {size:,} nodes: those in the table of missing links, and"
            " those with the most links. The search finds all."
        )
    return (
        f'{heading("The map of traits")}{paragraph(text)}<div class="controls"><input id="search" '
        'type="search" autocomplete="off" placeholder="Search for a node" '
        'aria-label="Search for a node"></div>'
        '<div id="matches" aria-live="polite"></div><div class="beside"><figure><div id="map" '
        'class="chart"></div></figure><aside id="details" aria-live="polite">No node is chosen yet.'
        "</aside></div>"
    )


def _matrix(analysis: Analysis) -> str:
    order = "the first matching trait" if analysis.state.form.active else "centrality"
    text = (
        f"Dots are observed links. Shades are the model's probabilities {RECORDED}. Nodes are "
        f"sorted by {order}."
    )
    if max(shape := analysis.state.network.pairs.shape) > MATRIX_NODES:
        sizes = (f"{min(size, MATRIX_NODES)} of {size:,}" for size in shape)
        text += " Showing {} rows and {} columns: those with the most links.".format(*sizes)
    return heading("The matrix") + chart("matrix", text)


def explanation(analysis: Analysis) -> str:
    html = ""
    spell = analysis.request.spell
    terms = tables.terms(analysis)
    if shares := tables.shares(analysis):
        unclear = "Terms without a clear effect are not attributable: the traits could stand in."
        notes = [] if all(row["clear"] for row in terms) else [unclear]
        html += table("Shares of the explained deviance", shares, notes)
    if terms:
        note = (
            "A coefficient is the change in log odds, or in the log count, for one unit. Low and "
            "high bound its 95% interval."
        )
        rows = [row | {"clear": "yes" if row["clear"] else "no"} for row in terms]
        html += table("Terms", rows, [note])
    if rows := tables.attributes(analysis):
        note = (
            "Effect: the share of the matching traits' variance, beyond the other attributes; or "
            "standard deviations of centrality for one unit. Adjusted: for all these tests, by "
            "Holm's method. The traits were fitted without the attributes."
        )
        explained = analysis.explained
        cautions = explained.cautions if isinstance(explained, TraitRegressions) else ()
        html += table("Attributes", rows, [note, *map(spell, cautions)])
    if isinstance(analysis.explained, str):
        html += result(analysis.explained, spell)
    elif analysis.explained is not None:
        each = tables_of(analysis.explained)[-1]
        html += folded(
            "A regression for each trait",
            table(each.title, each.rows, list(map(spell, each.notes))),
        )
    return html + _trait_map(analysis) + _matrix(analysis)
