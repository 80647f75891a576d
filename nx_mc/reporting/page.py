"""`report`: one HTML page that needs nothing else."""

import json
import os
from collections.abc import Hashable, Mapping
from html import escape
from pathlib import Path
from typing import Any, Literal, Unpack

import networkx as nx

from nx_mc.attributes.correlation import Correlations
from nx_mc.files.reading import DOUBTS, UNDERSTOOD
from nx_mc.files.writing import check_target, write_whole
from nx_mc.network.hiding import Missing
from nx_mc.reporting import sections
from nx_mc.reporting.analysis import Analysis, analyse
from nx_mc.reporting.chart_data import chart_data
from nx_mc.reporting.findings import findings
from nx_mc.study.options import LinkOptions
from nx_mc.support.arguments import Names
from nx_mc.support.errors import MissingExtraError, noted_warnings
from nx_mc.support.imports import filters_kept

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


def _page(analysis: Analysis, title: str, about: str, warnings: list[str], library: str) -> str:
    rows, found = sections.link_rows(analysis), findings(analysis)
    found += ["There are warnings to read under Fit check."] * bool(warnings)
    parts = {
        "Findings": sections.bullets(found, "findings"),
        "Trait map": sections.trait_map(analysis),
        "Matrix": sections.matrix(analysis),
        "Missing links": sections.missing_links(analysis, rows),
        "How well links are predicted": sections.prediction(analysis),
        "What explains the links": sections.explanation(analysis),
        "Fit check": sections.fit_check(analysis, warnings),
        "About this report": about,
    }
    data = chart_data(analysis) | {"csv": sections.links_csv(rows)}
    return _PAGE.format(
        policy=_POLICY,
        title=escape(title),
        style=Path(__file__).with_suffix(".css").read_text("utf-8"),
        contents="".join(f'<a href="#part-{k}">{name}</a>' for k, name in enumerate(parts)),
        body="".join(
            f'<section id="part-{k}"><h2>{name}</h2>{html}</section>'
            for k, (name, html) in enumerate(parts.items())
        ),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        library=library,
        script=Path(__file__).with_suffix(".js").read_text("utf-8"),
    )


def report(
    G: nx.Graph,
    path: str | os.PathLike[str],
    *,
    covariates: Names = (),
    correlation: Correlations = None,
    missing: Missing | Literal["auto"] = "auto",
    fraction: float | None = None,
    time: Hashable = None,
    title: str | None = None,
    **fit_options: Unpack[LinkOptions],
) -> Path:
    """Write the findings about `G` as one HTML page that works offline. `G` is not changed.

    The page has a trait map, the matrix, the missing links, a test of the predictions, what
    attributes and terms explain, and the fit check. Large graphs show a stated selection.

    Parameters
    ----------
    G : any NetworkX graph
    path : path
        The file is written whole or not at all.
    covariates, correlation
        As for `explain_traits`. The stacked predictor uses them too, but the traits shown do not.
    missing, fraction, time
        The links sought, as for `missing_links`, whose list and count the page shows.
    title : str, optional
    **fit_options
        As for `fit`. Without them, a current stored fit is used.

    Raises
    ------
    MissingExtraError
        Without the `report` extra.
    """
    target = check_target(path)
    asked = covariates, correlation, missing, fraction, time
    write_whole(target, report_text(G, *asked, title, fit_options))
    return target


def report_text(
    G: nx.Graph,
    covariates: Names,
    correlation: Correlations,
    missing: Missing | Literal["auto"],
    fraction: float | None,
    time: Hashable,
    title: str | None,
    fit_options: Mapping[str, Any],
) -> str:
    library = _plotting_library()
    with noted_warnings() as warnings:
        analysis = analyse(G, covariates, correlation, missing, fraction, time, fit_options)
    options: dict[str, Any] = {
        "seed": analysis.study.estimator.seed,
        "missing": analysis.missing.missing,
        "fraction": analysis.missing.fraction,
        "time": time,
    }
    options |= {
        "covariates": analysis.covariates or None,
        "correlation": correlation,
        **fit_options,
    }
    options["stored fit"] = "used" if analysis.state is analysis.study.stored else None
    about = sections.about(
        {k: v for k, v in options.items() if v is not None}, G.graph.get(UNDERSTOOD)
    )
    doubts = list(dict.fromkeys([*str(G.graph.get(DOUBTS, "")).splitlines(), *warnings]))
    return _page(analysis, str(title or G.name or "Network report"), about, doubts, library)
