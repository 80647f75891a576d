"""The last section of a report: what was used, the methods, and how to make the page again."""

from nx_mc.reporting import references, tables
from nx_mc.reporting.analysis import Analysis
from nx_mc.reporting.html import bullets, code, folded, heading, paragraph, table
from nx_mc.reporting.methods import Methods, links_digest, versions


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
    cited = sorted(set(methods.cited), key=lambda work: (work.authors, work.year))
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
        + bullets([*(work.text for work in cited), references.SOFTWARE_TEXT], "references")
        + folded("As BibTeX", code(bibtex, "bibtex"))
        + heading("To make this page again")
        + code(request.call, "call")
        + table("Versions", [{"software": k, "version": v} for k, v in software.items()])
        + paragraph("The SHA-256 of the inputs:")
        + code("\n".join(dict.fromkeys(digests)), "digests")
    )
