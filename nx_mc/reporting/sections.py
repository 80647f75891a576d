"""The sections of a report, as HTML."""

from collections.abc import Sequence

from nx_mc.missing.links import count_in_words
from nx_mc.model.search import RECORDED
from nx_mc.reporting import references, tables
from nx_mc.reporting.analysis import Analysis
from nx_mc.reporting.chart_data import MAP_NODES, MATRIX_NODES, has_residuals
from nx_mc.reporting.html import (
    bullets,
    chart,
    code,
    folded,
    heading,
    list_of_links,
    paragraph,
    result,
    table,
)
from nx_mc.reporting.methods import Methods, links_digest, versions
from nx_mc.support.tables import tables_of


def completeness(analysis: Analysis, curve: tables.Rows) -> str:
    html = paragraph(analysis.finder.count_in_words)
    html += table("Links seen and missing", tables.completeness(analysis))
    if not curve:
        return html + paragraph("A curve of links against effort needs counts or several surveys.")
    caption = (
        "Links against effort. Up to the present effort the curve thins the data; beyond, it "
        "extrapolates, with a 90% interval."
    )
    return (
        html
        + chart("effort", caption)
        + folded("Its numbers", table("Links against effort", curve))
    )


def missing_links(analysis: Analysis) -> str:
    if not analysis.missing.records:
        return paragraph(count_in_words(analysis.missing))
    titles = "Source", "Target", "Chance", "For", "Against"
    text = f"{analysis.missing.assumed} Click a heading to sort."
    return paragraph(text) + list_of_links("links", titles, tables.links(analysis))


def surveys(rows: tables.Rows) -> str:
    note = (
        "With counts, the links expected are those that the same effort again would find there. "
        "Without, a tenth of each survey's links is assumed to be lost."
    )
    return (
        f'<div class="tall">{table("The surveys", rows, [note])}</div>'
        + heading("The links that one survey most likely missed")
        + '<p><label>Survey <select id="survey"></select></label></p>'
        + list_of_links("missed", ["Source", "Target", "Chance", "For"], [])
    )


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
        {"quantity": f"chance of {k} dimensions", "value": f"{p:.0%}"}
        for k, p in (model.dim_probabilities or {}).items()
    ]
    note = "R-hat under 1.02 and 400 effective draws count as converged."
    if model.method == "bayes":
        note += " This was a short run. For figures to publish, use the method mcmc."
    return table("The sampler", rows, [note])


def trust(analysis: Analysis, warnings: Sequence[str]) -> str:
    html = heading("Warnings") + (
        bullets(warnings, "warnings") if warnings else paragraph("There were none.")
    )
    html += heading("A test on hidden links") + paragraph(
        "Links were hidden, and every predictor was fitted again without them. AUC is the chance "
        "that a hidden link outranks a non-link. The other measures judge the top of the list."
    )
    html += result(analysis.comparison)
    if rows := tables.calibration(analysis.comparison):
        caption = (
            "Promised against found, for the list's predictor in that test. Chances that come true "
            "lie on the diagonal. Bars are 95% intervals."
        )
        html += chart("promised", caption) + folded(
            "Its numbers", table("Promised and found", rows)
        )
    html += heading("Does the model fit?") + result(analysis.check)
    if has_residuals(analysis):
        caption = "Quantile residuals. If the model is right, most lie within the grey band."
        html += chart("residuals", caption)
    return html + _sampler(analysis) + folded("The model's summary", result(analysis.model))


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
        'type="search" placeholder="Search for a node" aria-label="Search for a node"></div>'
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
    return f'{heading("The matrix")}<div class="scroll">{chart("matrix", text)}</div>'


def explanation(analysis: Analysis) -> str:
    html = ""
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
        html += table("Attributes", rows, [note])
    if isinstance(analysis.explained, str):
        html += result(analysis.explained)
    elif analysis.explained is not None:
        each = tables_of(analysis.explained)[-1]
        html += folded("A regression for each trait", table(each.title, each.rows, each.notes))
    return html + _trait_map(analysis) + _matrix(analysis)


def _used(analysis: Analysis) -> tables.Rows:
    request = analysis.request
    network = analysis.state.network
    used = {}
    if analysis.state is analysis.study.stored:
        used["the stored fit"] = "used as the model"
    if network.weights is not None:
        used[f"edge attribute {network.weight}"] = f"used as weights: {analysis.model.family}"
    if analysis.surveys:
        used["the surveys"] = "fitted together"
    if request.time is not None:
        used[f"edge attribute {request.time}"] = "used as times"
    also = ", and for the list" if "covariates" in request.informing else ""
    used |= {f"node attribute {name}": "used in the model" for name, _ in network.marks}
    used |= {
        f"node attribute {name}": f"used to explain the traits{also}"
        for name in analysis.covariates
    }
    left = {name: f"left, as {why}" for name, why in analysis.left.items()}
    return [{"input": name, "use": use} for name, use in (left | used).items()]


def for_a_paper(analysis: Analysis, understood: str | None) -> str:
    methods = Methods(analysis)
    request = analysis.request
    cited = sorted(methods.cited, key=lambda work: work.authors)
    bibtex = "\n\n".join([*(work.bibtex for work in cited), references.SOFTWARE_BIBTEX])
    digests = [*request.digests, f"{links_digest(analysis)}  (the links, as fitted)"]
    software = versions()
    html = heading("What was used") + paragraph(understood or "The graph was given in Python.")
    if rows := _used(analysis):
        html += table("Inputs", rows)
    return (
        html
        + heading("Methods")
        + paragraph(methods.paragraph, "methods")
        + heading("References")
        + bullets([*(work.text for work in cited), references.SOFTWARE_TEXT])
        + folded("As BibTeX", code(bibtex, "bibtex"))
        + heading("To make this page again")
        + code(request.call, "call")
        + table("Versions", [{"software": k, "version": v} for k, v in software.items()])
        + paragraph("The SHA-256 of the inputs:")
        + code("\n".join(dict.fromkeys(digests)), "digests")
    )
