"""The commands. Each is named as on the command line, and takes the parsed flags."""

import inspect
import shlex
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx

import nx_mc
from nx_mc.cli.flag_values import (
    benchmark_options,
    fit_options,
    focal_of,
    graph_of,
    hiding_options,
    input_files,
    listed_pairs,
    named_nodes,
    say,
    survey_of,
)
from nx_mc.cli.flags import PREDICTORS, as_flags, model_flags, with_model_flags
from nx_mc.evaluation.predictors import built_in
from nx_mc.files.cells import word
from nx_mc.files.links import own_names
from nx_mc.files.reading import node_records
from nx_mc.files.request import Request, some
from nx_mc.files.sources import file_digests
from nx_mc.files.writing import (
    GRAPH_SUFFIXES,
    check_target,
    graph_text,
    table_suffix,
    table_text,
    write_whole,
)
from nx_mc.missing.links import assumed_by, fitted_for
from nx_mc.model.ranker import Scored
from nx_mc.model.search import RECORDED
from nx_mc.model.storage.format import PREFIX, node_keys
from nx_mc.prediction.finder import finder_of
from nx_mc.prediction.stacking.reasons import in_words
from nx_mc.prediction.top import chosen_nodes
from nx_mc.reporting import inputs
from nx_mc.reporting.page import report_text
from nx_mc.support.arguments import whole_number
from nx_mc.support.errors import InputError, warn

_SHARED = (
    "kind",
    "groups",
    "unknown",
    "weight",
    "weight_type",
)  # options that a comparison takes itself
_OF_ANY_LIST = ("kind", "groups", "seed", "n_jobs", "quiet")  # flags that need no fit
_OF_RULES = ("community", "alpha", "delta")
_NO_PAGES = (".pdf", ".docx", ".csv", ".xlsx", ".json", ".png", ".svg", ".graphml")
_LINK_COLUMNS = ["source", "target", "score"]
_SCORES = {
    "model": f"The scores are the model's probabilities {RECORDED}, not that a link is missing.",
    "stacked": "The scores only rank pairs. For chances, leave out --predictor.",
}


def _target(flags: Namespace) -> Path | None:
    return None if flags.output in (None, "-") else check_target(flags.output, input_files(flags))


def _table_target(flags: Namespace) -> Path | None:
    target = _target(flags)
    table_suffix(target)
    return target


def _emit_table(header: Sequence[Any], rows: Iterable[Sequence[Any]], target: Path | None) -> None:
    _emit(table_text(header, rows, table_suffix(target)), target)


def _emit_records(records: Sequence[dict[str, Any]], target: Path | None) -> None:
    _emit_table(list(records[0]), [list(record.values()) for record in records], target)


def _with_own_names(G: nx.Graph, rows: Iterable[Sequence[Any]]) -> Iterator[Sequence[Any]]:
    """Links as the file would list them: where ids are shared, the columns tell the sides."""
    in_file = own_names(G)
    for u, v, *rest in rows:
        u, v = (v, u) if u in in_file else (u, v)
        yield [u, in_file.get(v, v), *rest]


def _emit(text: str, target: Path | None = None) -> None:
    """Write text as UTF-8, whatever the terminal's code page."""
    if target is not None:
        write_whole(target, text)
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode("utf-8", "replace"))
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(text)


def _predictor(name: str, flags: Namespace, options: dict[str, Any], hiding: dict[str, Any]) -> Any:
    function = getattr(nx_mc, PREDICTORS[name])
    if name not in ("model", "stacked"):
        taken = inspect.signature(function).parameters.keys() & _OF_RULES
        given = {key: getattr(flags, key) for key in taken if getattr(flags, key) is not None}
        return partial(function, kind=options.get("kind"), **given)
    return partial(function, **options, **(hiding if name == "stacked" else {}))


def _warn_of_unused(flags: Namespace, names: Sequence[str], user: str) -> None:
    given = [name for name in names if getattr(flags, name)]
    if given:
        listed = ", ".join(f"--{name.replace('_', '-')}" for name in given)
        warn(f"{listed} is ignored, as {user} has no use for it.")


def _command_line(flags: Namespace) -> str:
    """Give the command as it was typed, without the folders of its files."""
    paths = sorted([*input_files(flags), flags.output], key=len, reverse=True)
    words = flags.typed
    for path in paths:
        words = [w.removesuffix(path) + Path(path).name if w.endswith(path) else w for w in words]
    return shlex.join(["nx-mc", *words])


def report(flags: Namespace) -> None:
    flags.output = flags.output or "report.html"
    target = _target(flags)
    G = graph_of(flags)
    if target is not None and target.suffix.casefold() in _NO_PAGES:
        raise InputError(f"A report is a web page, not {target.suffix}. End its name in .html.")
    options = fit_options(flags, G)
    hiding = hiding_options(flags, G, options, "auto")
    request = inputs.Request(
        options.pop("covariates", None),
        options.pop("correlation", None),
        hiding["missing"],
        flags.fraction,
        hiding["time"],
        survey_of(flags, G) or False,
        options,
        flags.title or Path(flags.file).name,
        _command_line(flags),
        file_digests(input_files(flags)),
        focal_of(flags),
        as_flags,
    )
    _emit(report_text(G, request), target)
    if target is not None:
        say(flags, f"Wrote {target}. Open it in a browser.")


def _by_predictor(flags: Namespace, G: nx.Graph, options: dict[str, Any]) -> list[Scored]:
    for flag in ("reasons", "fraction"):
        if getattr(flags, flag) not in (None, False):
            raise InputError(f"--{flag} is about the stack's chances. Leave out --predictor.")
    hiding = hiding_options(flags, G, options, "random")
    if hiding["missing"] == "auto":
        hiding["missing"] = "random"
    predictor = _predictor(flags.predictor, flags, options, hiding)
    unused = [] if flags.predictor == "stacked" else ["time", "missing"]
    if flags.predictor not in ("model", "stacked"):
        unused += [name for name in model_flags() if name not in _OF_ANY_LIST]
    _warn_of_unused(flags, [*unused, "survey"], f"--predictor {flags.predictor}")
    if flags.predictor not in ("model", "stacked"):
        # A list leaves out the pairs that its predictor's options exclude.
        rule = predictor
        predictor = partial(
            lambda G, pairs, **_: rule(G, pairs), groups=flags.groups, kind=flags.kind
        )
    asked = {"nodes": flags.of, "among": flags.among, "predictor": predictor}
    say(flags, _SCORES.get(flags.predictor, _SCORES["stacked"]))
    if not flags.per_node:
        return nx_mc.top_links(G, flags.k, **asked)
    return [
        (u, *link)
        for u, partners in nx_mc.recommend(G, flags.k, **asked).items()
        for link in partners
    ]


def _by_chance(flags: Namespace, G: nx.Graph, options: dict[str, Any]) -> list[Sequence[Any]]:
    hiding = hiding_options(flags, G, options, "auto")
    nodes, among = chosen_nodes(G, flags.k, flags.of, flags.among)
    question = hiding["missing"], flags.fraction, hiding["time"], survey_of(flags, G)
    stacked = fitted_for(G, *question, options, focal_of(flags))
    finder = finder_of(stacked)
    if flags.per_node:
        found = stacked.recommend(flags.k, nodes, among=among)
        pairs = [(u, v) for u, partners in found.items() for v, _ in partners]
    else:
        pairs = [link[:2] for link in stacked.top_links(flags.k, nodes=nodes, among=among)]
    rows = [[*pair, float(p)] for pair, p in zip(pairs, stacked.probabilities(pairs), strict=True)]
    if flags.reasons:
        for row, reasons in zip(rows, finder.reasons(pairs), strict=True):
            row += in_words(reasons)
    say(flags, finder.count_in_words)
    say(flags, f"The scores are chances. {as_flags(assumed_by(stacked))}")
    return list(rows)


def links(flags: Namespace) -> None:
    target = _table_target(flags)
    G = graph_of(flags)
    flags.of = named_nodes(G, flags.of, side=0)
    flags.among = named_nodes(G, flags.among, side=1)
    rows = (_by_predictor if flags.predictor else _by_chance)(flags, G, fit_options(flags, G))
    header = _LINK_COLUMNS + (["reasons", "against"] if flags.reasons else [])
    _emit_table(header, _with_own_names(G, rows), target)


def _show(result: Any, flags: Namespace, target: Path | None) -> None:
    """Print a result, and write its records if a file is named."""
    if flags.output:
        keys = list(dict.fromkeys(key for record in result.records for key in record))
        _emit_table(keys, [list(map(record.get, keys)) for record in result.records], target)
    if flags.output != "-":
        _emit(f"{result!r}\n")


def metrics(flags: Namespace) -> None:
    target = _table_target(flags)
    G = graph_of(flags)
    options = fit_options(flags, G)
    options |= hiding_options(flags, G, options, "auto") | {"survey": survey_of(flags, G)}
    chosen = None
    if flags.metrics:  # the built-in ones of these names suit any graph, and NetworkX's do not
        ours = ("clustering", "density")
        chosen = {n: n if n in ours else getattr(nx, n, n) for n in flags.metrics}
    options |= {"fraction": flags.fraction, "focal": focal_of(flags), "samples": flags.samples}
    _show(nx_mc.estimate_metrics(G, chosen, **options), flags, target)


def surveys(flags: Namespace) -> None:
    target = _table_target(flags)
    G = graph_of(flags)
    _show(nx_mc.compare_surveys(G, focal=focal_of(flags), **fit_options(flags, G)), flags, target)


def spurious(flags: Namespace) -> None:
    target = _table_target(flags)
    G = graph_of(flags)
    _warn_of_unused(flags, ["survey", "time"], "a search for false links")
    found = nx_mc.spurious_links(G, flags.k, fraction=flags.fraction, **fit_options(flags, G))
    rows = [
        [*link, *(in_words(record["reasons"]) if flags.reasons else ())]
        for link, record in zip(found, found.records, strict=True)
    ]
    say(flags, f"The scores are chances. {found.question} Change the share with --fraction.")
    header = _LINK_COLUMNS + (["reasons", "against"] if flags.reasons else [])
    _emit_table(header, _with_own_names(G, rows), target)


def compare(flags: Namespace) -> None:
    target = _table_target(flags)
    G = graph_of(flags)
    options = fit_options(flags, G)
    hiding = hiding_options(flags, G, options, "rare" if flags.survey else "random")
    shared = {
        name: options.pop(name) for name in (*_SHARED, "n_jobs", "progress") if name in options
    }
    named = {PREDICTORS[name]: _predictor(name, flags, options, {}) for name in PREDICTORS}
    if "all" in flags.predictors:
        suitable = built_in(G, flags.community or "community")
        predictors = {f.__name__: named.get(f.__name__, f) for f in suitable}
    else:
        predictors = {PREDICTORS[name]: named[PREDICTORS[name]] for name in flags.predictors}
    result = nx_mc.compare_predictors(
        G,
        predictors,
        fractions=flags.fractions,
        repeats=flags.repeats,
        chances=flags.chances,
        survey="survey" if flags.survey else None,
        seed=flags.seed or 0,
        **benchmark_options(flags, G),
        **hiding,
        **shared,
    )
    _show(result, flags, target)


def _updated(G: nx.Graph, **options: Any) -> nx_mc.Model:
    taken = inspect.signature(nx_mc.update).parameters
    for name in options.keys() - taken.keys():
        raise InputError(f"--update keeps the options of the stored fit, so leave out {name}=.")
    return nx_mc.update(G, **options)


def fit(flags: Namespace) -> None:
    target = _target(flags)
    suffix = ".csv" if target is None else target.suffix.casefold()
    if suffix not in (*GRAPH_SUFFIXES, ".csv", ".tsv"):
        raise InputError(f"The output must end in .graphml, .json or .csv, not {suffix!r}.")
    others = [*input_files(flags), *([target] if target else [])]
    for_residuals = flags.residuals and check_target(flags.residuals, others)
    table_suffix(for_residuals)
    G = graph_of(flags)
    if flags.survey:
        G = nx_mc.fit_surveys(G, focal=focal_of(flags), **fit_options(flags, G)).graph
        model = nx_mc.Model.from_graph(G)
    else:
        model = (_updated if flags.update else nx_mc.fit)(G, **fit_options(flags, G))
    if for_residuals:
        _emit_records(model.residuals(), for_residuals)
    if suffix in GRAPH_SUFFIXES:
        _emit(graph_text(G, suffix), target)
    elif flags.output is not None:
        names = [name for name in node_keys(G, PREFIX) if "_fit_" not in name]
        names = [name for name in next(iter(G.nodes.values())) if name in names]
        rows = ([node, *(data[name] for name in names)] for node, data in G.nodes.items())
        _emit_table(["node", *names], rows, target)
    if flags.output != "-":
        _emit(f"{model}\n")


def models(flags: Namespace) -> None:
    named = {text.partition("=")[0]: text.partition("=")[2] for text in flags.model}
    each = {name: with_model_flags(flags, text) for name, text in named.items()}
    target = _table_target(flags)
    for parsed in each.values():
        _target(parsed)
    G = graph_of(flags)
    options = {name: fit_options(parsed, G) for name, parsed in each.items()}
    survey = "survey" if flags.survey else None
    found = nx_mc.compare_models(G, options, survey=survey, folds=flags.folds, seed=flags.seed or 0)
    _show(found, flags, target)


def _new_nodes(flags: Namespace, G: nx.Graph) -> dict[Any, Any]:
    """Their attributes are named as the graph's are, however the table spells them."""
    request = Request(
        flags.new, decimal=flags.decimal, na_values=flags.na_values, sep=flags.sep, command=True
    )
    records = node_records(flags.new, G, request, flags.encoding, are_new=True)[0]
    known = set().union(*G.nodes.values())
    by_word = {word(name): name for name in known}
    return {
        node: {k if k in known else by_word.get(word(k), k): value for k, value in data.items()}
        for node, data in records.items()
    }


def _shared_attributes(G: nx.Graph, new: dict[Any, Any]) -> list[Any]:
    known = {name for node, data in G.nodes.items() if node not in new for name in data}
    names = dict.fromkeys(name for data in new.values() for name in data)
    return [name for name in names if name in known and name != "bipartite"]


def forecast(flags: Namespace) -> None:
    target = _table_target(flags)
    G = graph_of(flags)
    _warn_of_unused(flags, ["survey"], "a forecast")
    options = fit_options(flags, G)
    new = _new_nodes(flags, G)
    most = None if flags.k is None else whole_number(flags.k, "-k", 0)
    if "covariates" not in options:
        placing = {
            flags.groups,
            *(flags.spatial or ()),
            *(flags.lat_lon or ()),
            *(flags.taxonomy or ()),
        }
        options["covariates"] = [name for name in _shared_attributes(G, new) if name not in placing]
        if not (options["covariates"] or flags.links) and not options.keys() & {
            "correlation",
            "terms",
        }:
            raise InputError(
                f"{flags.new} shares no attribute with the graph's nodes. Pass --nodes with the"
                " same columns."
            )
        say(flags, f"Forecasting from {some(options['covariates'], 12) or 'no covariate'}.")
        in_graph = {"bipartite"}.union(*G.nodes.values())
        if unused := sorted(set().union(*new.values()) - in_graph, key=str):
            warn(f"{flags.new}: {some(unused, 12)} is not used, as no node of the graph has it.")
    known = listed_pairs(flags.links, flags, G) if flags.links else []
    options |= {"links": [row[:2] for row in known], "complete": flags.complete}
    result = nx_mc.forecast(G, new, side=flags.side, **options)
    triples = sorted(result, key=lambda triple: -triple[2])
    if most is not None:
        each = ([t for t in triples if node in t[:2]][:most] for node in new)
        triples = list(dict.fromkeys(triple for of_node in each for triple in of_node))
    say(flags, f"The scores are the model's probabilities {RECORDED}.")
    _emit_table(_LINK_COLUMNS, _with_own_names(G, triples), target)
