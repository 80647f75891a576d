"""`report`: one HTML page that needs nothing else."""

import json
import os
from collections.abc import Hashable
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Literal, Unpack

import networkx as nx

from nx_mc.attributes.correlation import Correlations
from nx_mc.files.reading import DIGESTS, UNDERSTOOD, WARNINGS
from nx_mc.files.writing import check_target, csv_text, write_whole
from nx_mc.network.hiding import Missing
from nx_mc.reporting import sections, tables
from nx_mc.reporting.analysis import Analysis, analyse
from nx_mc.reporting.chart_data import chart_data
from nx_mc.reporting.findings import QUESTIONS, findings
from nx_mc.reporting.html import bullets, heading
from nx_mc.reporting.inputs import Request
from nx_mc.reporting.methods import call_in_python
from nx_mc.reporting.paper import for_a_paper
from nx_mc.study.options import LinkOptions
from nx_mc.support.arguments import Names, require_graph
from nx_mc.support.errors import MissingExtraError, noted_warnings
from nx_mc.support.imports import filters_kept

_LINK_COLUMNS = ["source", "target", "probability", "reasons", "against"]
_SCRIPTS = "shared", "map", "charts", "tables", "page"
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline';"
    " img-src data: blob:"
)
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{title}</title><style>{style}</style></head>
<body><header><h1>{title}</h1><nav>{contents}</nav></header><main>{body}</main>
<script id="data" type="application/json">{data}</script>
<script>{library}</script>
<script>{script}</script></body></html>
"""


def _plotting_library() -> str:
    try:
        with filters_kept():
            from plotly.offline import get_plotlyjs
    except ImportError:
        raise MissingExtraError.naming("Plotly", "report") from None
    return str(get_plotlyjs())


def _parts(
    analysis: Analysis, G: nx.Graph, warnings: list[str], curve: tables.Rows
) -> dict[str, str]:
    found = findings(analysis)
    if warnings:
        found[QUESTIONS[2]].append("There are warnings to read below.")
    answers = "".join(
        f"<div>{heading(question)}{bullets(sentences)}</div>"
        for question, sentences in found.items()
        if sentences
    )
    parts = {
        "Findings": f'{sections.lead(analysis)}<div class="findings">{answers}</div>',
        QUESTIONS[0]: sections.completeness(analysis, curve),
        QUESTIONS[1]: sections.missing_links(analysis),
        QUESTIONS[2]: sections.trust(analysis, warnings),
        QUESTIONS[3]: sections.explanation(analysis),
        "Which links might be mistakes?": sections.spurious(analysis),
    }
    if analysis.surveys:
        parts["Survey by survey"] = sections.surveys(analysis, analysis.surveys)
    return parts | {"For your paper": for_a_paper(analysis, G.graph.get(UNDERSTOOD))}


def _page(analysis: Analysis, G: nx.Graph, warnings: list[str], library: str) -> str:
    curve = tables.effort(analysis)
    parts = _parts(analysis, G, warnings, curve)
    data = chart_data(analysis) | {
        "effort": curve,
        "promised": tables.calibration(analysis.comparison),
        "surveys": tables.missed_by_survey(analysis.surveys) if analysis.surveys else [],
        "csv": csv_text(_LINK_COLUMNS, tables.links(analysis.missing.records)),
    }
    folder = Path(__file__).parent
    return _PAGE.format(
        policy=_POLICY,
        title=escape(str(analysis.request.title or G.name or "Network report")),
        style=(folder / "page.css").read_text("utf-8"),
        contents="".join(f'<a href="#part-{k}">{name}</a>' for k, name in enumerate(parts)),
        body="".join(
            f'<section id="part-{k}"><h2>{name}</h2>{html}</section>'
            for k, (name, html) in enumerate(parts.items())
        ),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        library=library,
        script="".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    )


def report(
    G: nx.Graph,
    path: str | os.PathLike[str],
    *,
    covariates: Names | None = None,
    correlation: Correlations = None,
    missing: Missing | Literal["auto"] = "auto",
    fraction: float | None = None,
    time: Hashable = None,
    survey: Hashable = None,
    focal: Hashable = None,
    title: str | None = None,
    **fit_options: Unpack[LinkOptions],
) -> Path:
    """Write the findings about `G` as one HTML page that works offline. `G` is not changed.

    The page shows the network with the links to look for. It says how complete the network is,
    what the missing links would change, whether to trust that, and what explains the links. It ends
    with a methods paragraph and all that is needed to make it again. It uses the graph's counts,
    surveys and node attributes, and says which it left.

    Parameters
    ----------
    G : any NetworkX graph
    path : path
        The file is written whole or not at all.
    covariates, correlation : optional
        As for `explain_traits`; by default all node attributes that suit a regression. Those that
        you name inform the list of missing links too.
    missing, fraction, time : optional
        The links sought, as for `missing_links`, whose list and count the page shows.
    survey : edge attribute name or False, optional
        By default "survey", if the edges have it and no other question is asked.
    focal : optional
        With surveys, as for `fit_surveys`.
    title : str, optional
    **fit_options
        As for `fit`. Without them, a current stored fit is used.

    Returns
    -------
    Path

    Raises
    ------
    MissingExtraError
        Without the `report` extra.
    """
    require_graph(G)
    target = check_target(path)
    asked: dict[str, Any] = {
        "covariates": covariates,
        "correlation": correlation,
        "missing": missing,
    }
    asked |= {"fraction": fraction, "time": time, "survey": survey, "focal": focal, "title": title}
    given = {name: value for name, value in asked.items() if value is not None}
    call = call_in_python(target.name, given | dict(fit_options))
    request = Request(
        covariates,
        correlation,
        missing,
        fraction,
        time,
        survey,
        fit_options,
        title,
        call,
        focal=focal,
    )
    write_whole(target, report_text(G, request))
    return target


def report_text(G: nx.Graph, request: Request) -> str:
    library = _plotting_library()
    digests = [*str(G.graph.get(DIGESTS, "")).splitlines(), *request.digests]
    with noted_warnings() as warnings:
        analysis = analyse(G, replace(request, digests=digests))
    of_reading = str(G.graph.get(WARNINGS, "")).splitlines()
    of_analysis = map(request.spell, [*warnings, *_cautions(analysis)])
    return _page(analysis, G, list(dict.fromkeys([*of_reading, *of_analysis])), library)


def _cautions(analysis: Analysis) -> list[str]:
    """List what the fit itself has to warn of."""
    state = analysis.state
    unsettled = state.draws.caution if state.draws else ""
    if not unsettled and not state.estimation.converged:
        unsettled = "The fit did not converge, so its traits and intervals may be off."
    return list(filter(None, [unsettled, *state.estimation.cautions]))
