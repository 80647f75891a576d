"""The sections of a report, as HTML. All text from the user is escaped here or in `Table`."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from nx_mc import __version__
from nx_mc.files.writing import csv_text
from nx_mc.model.model import RECORDED
from nx_mc.prediction.stacking.reasons import in_words
from nx_mc.reporting.analysis import Analysis
from nx_mc.reporting.chart_data import MAP_NODES, MATRIX_NODES
from nx_mc.support.tables import Table, Tabular, shortened

_CITATION = (
    "The model is by Rudolf P. Rohr, Russell E. Naisbit, Christian Mazza and Louis-Félix Bersier "
    "(Matching-centrality decomposition and the forecasting of new links in networks). Please "
    "cite them, and nx_mc {}."
)
_LINK_COLUMNS = ["source", "target", "probability", "reasons", "against"]


def _p(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def bullets(items: Sequence[str], style: str = "") -> str:
    return f'<ul class="{style}">{"".join(f"<li>{escape(item)}</li>" for item in items)}</ul>'


def _result(result: Tabular | str) -> str:
    return _p(f"Not shown. {result}") if isinstance(result, str) else result._repr_html_()


def trait_map(analysis: Analysis) -> str:
    size, dim = len(analysis.state.network.nodes), analysis.state.form.active
    text = (
        "Larger points are more central. Hover to name a node, and click or search for its links "
        "(grey) and its likeliest missing ones (dotted)."
    )
    if dim > 2:
        text += (
            f" The map shows two of the {dim} matching traits, so close points may differ in the"
            " others."
        )
    if size > MAP_NODES:
        text += (
            f" Showing {MAP_NODES:,} of {size:,} nodes: those in the table of missing links, and"
            " those with the most links."
        )
    return (
        f'{_p(text)}<div class="controls"><input id="search" type="search" placeholder="Search for'
        ' a node" aria-label="Search for a node"></div><div id="matches"'
        ' aria-live="polite"></div><div class="beside"><div id="map"></div><aside id="details"'
        ' aria-live="polite">No node is chosen yet.</aside></div>'
    )


def matrix(analysis: Analysis) -> str:
    order = "the first matching trait" if analysis.state.form.active else "centrality"
    text = (
        f"Dots are observed links. Shades are the model's probabilities {RECORDED}. Nodes are"
        f" sorted by {order}."
    )
    if max(shape := analysis.state.network.pairs.shape) > MATRIX_NODES:
        sizes = (f"{min(size, MATRIX_NODES)} of {size:,}" for size in shape)
        text += " Showing {} rows and {} columns: those with the most links.".format(*sizes)
    return f'{_p(text)}<div class="scroll"><div id="matrix"></div></div>'


def link_rows(analysis: Analysis) -> list[list[Any]]:
    return [
        [record["source"], record["target"], record["probability"], *in_words(record["reasons"])]
        for record in analysis.missing.records
    ]


def links_csv(rows: Sequence[Sequence[Any]]) -> str:
    return csv_text(_LINK_COLUMNS, rows)


def missing_links(analysis: Analysis, rows: Sequence[Sequence[Any]]) -> str:
    count = _p(analysis.missing._count_text())
    if not rows:
        return count

    def cell(value: Any) -> str:
        return f"<td>{escape(str(value))}</td>"

    titles = ["Source", "Target", "Chance", "For", "Against"]
    head = "".join(f"<th><button>{title}</button></th>" for title in titles)
    body = "".join(
        f'<tr>{cell(u)}{cell(v)}<td data-value="{p}">{p:.2g}</td>{cell(pro)}{cell(contra)}</tr>'
        for u, v, p, pro, contra in rows
    )
    return (
        f"{count}{_p(f'{analysis.missing.assumed} Click a heading to sort.')}"
        '<p><button id="download">Download as CSV</button></p><div class="scroll tall">'
        f'<table id="links"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
    )


def prediction(analysis: Analysis) -> str:
    text = (
        "Links were hidden, and every predictor was fitted again without them. AUC is the chance "
        "that a hidden link outranks a non-link. The other measures judge the top of the list."
    )
    return _p(text) + _result(analysis.comparison)


def explanation(analysis: Analysis) -> str:
    model = analysis.model
    shares = [
        {"part": str(name), "share": f"{x:.0%}"}
        for name, x in model.decomposition.items()
        if x == x
    ]
    html = Table("Shares of the explained deviance", shares).html() if shares else ""
    if model.coefficients:
        rows = [
            {"term": str(name), "coefficient": x, "std_error": model.std_errors[name]}
            for name, x in model.coefficients.items()
        ]
        html += Table(
            "Terms",
            rows,
            ["A coefficient is the change in log odds, or in the log count, for one unit."],
        ).html()
    if analysis.explained is None:
        return html + _p(
            "No node attributes were named. Give covariates to see which explain the traits."
        )
    return (
        html + _p("These traits were fitted without the attributes.") + _result(analysis.explained)
    )


def fit_check(analysis: Analysis, warnings: Sequence[str]) -> str:
    cautions = "<h3>Warnings</h3>" + (
        bullets(warnings, "warnings") if warnings else _p("There were none.")
    )
    return cautions + _result(analysis.model) + _result(analysis.check)


def _option(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name}: {_option(own)}" for name, own in list(value.items())[:10])
    plain = isinstance(value, str | int | float | list | tuple) or "nx_mc" in type(value).__module__
    return shortened(value, 200) if plain else f"a {type(value).__name__}"


def about(options: Mapping[str, Any], source: str | None) -> str:
    rows = [{"option": name, "value": _option(value)} for name, value in options.items()]
    return (
        _p(source or "The graph was given in Python.")
        + Table("Options; all others have their defaults", rows).html()
        + _p(f"Made by nx_mc version {__version__}.")
        + f"<h3>Citation</h3>{_p(_CITATION.format(__version__))}"
    )
