"""The five commands. Each is named as on the command line, and takes the parsed flags."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx

import nx_mc
from nx_mc.evaluation.comparison import built_in
from nx_mc.files.reading import node_records
from nx_mc.files.request import some
from nx_mc.files.writing import GRAPH_SUFFIXES, check_target, csv_text, graph_text, write_whole
from nx_mc.model.model import RECORDED
from nx_mc.model.ranker import Scored
from nx_mc.prediction.missing import assumptions, sought
from nx_mc.prediction.stacking.predictor import stack
from nx_mc.prediction.stacking.reasons import in_words
from nx_mc.prediction.top import chosen_nodes
from nx_mc.reporting.flag_values import fit_options, graph_of, hiding_options, input_files, say
from nx_mc.reporting.flags import PREDICTORS, as_flags
from nx_mc.support.arguments import whole_number
from nx_mc.support.errors import InputError

_SHARED = ("kind", "groups", "unknown", "weight")  # options that a comparison takes itself
_LINK_COLUMNS = ["source", "target", "score"]
_SCORES = {
    "model": f"The scores are the model's probabilities {RECORDED}, not that a link is missing.",
    "stacked": "The scores only rank pairs. For chances, leave out --predictor.",
}


def _target(flags: Namespace) -> Path | None:
    return None if flags.output in (None, "-") else check_target(flags.output, input_files(flags))


def _emit(text: str, target: Path | None = None) -> None:
    """As UTF-8, whatever the terminal's code page."""
    if target is not None:
        write_whole(target, text)
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode("utf-8", "replace"))
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(text)


def _predictor(name: str, options: dict[str, Any], hiding: dict[str, Any]) -> Any:
    function = getattr(nx_mc, PREDICTORS[name])
    if name not in ("model", "stacked"):
        return partial(function, kind=options.get("kind"))
    return partial(function, **options, **(hiding if name == "stacked" else {}))


def report(flags: Namespace) -> None:
    target = check_target(flags.output or "report.html", input_files(flags))
    G = graph_of(flags)
    options = fit_options(flags, G)
    hiding = hiding_options(flags, G, options, "auto") | {"fraction": flags.fraction}
    nx_mc.report(G, target, title=flags.title or Path(flags.file).name, **hiding, **options)
    say(flags, f"Wrote {target}. Open it in a browser.")


def _by_predictor(flags: Namespace, G: nx.Graph, options: dict[str, Any]) -> list[Scored]:
    for flag in ("reasons", "fraction"):
        if getattr(flags, flag) not in (None, False):
            raise InputError(f"--{flag} is about the stack's chances. Leave out --predictor.")
    hiding = hiding_options(flags, G, options, "random")
    if hiding["missing"] == "auto":
        hiding["missing"] = "random"
    predictor = _predictor(flags.predictor, options, hiding)
    asked = {"nodes": flags.of, "among": flags.among, "predictor": predictor}
    say(flags, _SCORES.get(flags.predictor, _SCORES["stacked"]))
    if not flags.per_node:
        return nx_mc.top_links(G, flags.k, **asked)
    return [(u, *link) for u, own in nx_mc.recommend(G, flags.k, **asked).items() for link in own]


def _by_chance(flags: Namespace, G: nx.Graph, options: dict[str, Any]) -> list[Sequence[Any]]:
    hiding = hiding_options(flags, G, options, "auto")
    nodes, among = chosen_nodes(G, flags.k, flags.of, flags.among)
    study, why = sought(G, hiding["missing"], hiding["time"], options)
    stacked = stack(G, study, flags.fraction)
    if flags.per_node:
        found = stacked.recommend(flags.k, nodes, among=among)
        pairs = [(u, v) for u, own in found.items() for v, _ in own]
    else:
        pairs = [link[:2] for link in stacked.top_links(flags.k, nodes, among=among)]
    rows = [[*pair, float(p)] for pair, p in zip(pairs, stacked.probabilities(pairs), strict=True)]
    for row, reasons in zip(
        rows, stacked._reasons_of(pairs) if flags.reasons else (), strict=False
    ):
        row += in_words(reasons)
    say(flags, stacked._count_text())
    say(flags, f"The scores are chances. {as_flags(assumptions(stacked, why))}")
    return list(rows)


def links(flags: Namespace) -> None:
    target, G = _target(flags), graph_of(flags)
    rows = (_by_predictor if flags.predictor else _by_chance)(flags, G, fit_options(flags, G))
    _emit(csv_text(_LINK_COLUMNS + (["reasons", "against"] if flags.reasons else []), rows), target)


def compare(flags: Namespace) -> None:
    target, G = _target(flags), graph_of(flags)
    options = fit_options(flags, G)
    hiding = hiding_options(flags, G, options, "random")
    shared = {
        name: options.pop(name) for name in (*_SHARED, "n_jobs", "progress") if name in options
    }
    named = {PREDICTORS[name]: _predictor(name, options, {}) for name in PREDICTORS}
    if "all" in flags.predictors:
        predictors = {f.__name__: named.get(f.__name__, f) for f in built_in(G)}
    else:
        predictors = {PREDICTORS[name]: named[PREDICTORS[name]] for name in flags.predictors}
    result = nx_mc.compare_predictors(
        G,
        predictors,
        fractions=flags.fractions,
        repeats=flags.repeats,
        chances=flags.chances,
        seed=flags.seed or 0,
        **hiding,
        **shared,
    )
    if flags.output:
        _emit(csv_text(list(result.records[0]), [list(r.values()) for r in result.records]), target)
    if flags.output != "-":
        _emit(f"{result}\n")


def fit(flags: Namespace) -> None:
    target = check_target(flags.output, input_files(flags))
    if (suffix := target.suffix.casefold()) not in (*GRAPH_SUFFIXES, ".csv"):
        raise InputError(f"The output must end in .graphml, .json or .csv, unlike {target.name!r}.")
    G = graph_of(flags)
    model = nx_mc.fit(G, **fit_options(flags, G))
    if suffix == ".csv":
        names = [
            k for k in next(iter(G.nodes.values())) if str(k).startswith("mc_") and "_fit_" not in k
        ]
        rows = ([node, *(data[name] for name in names)] for node, data in G.nodes.items())
        write_whole(target, csv_text(["node", *names], rows))
    else:
        write_whole(target, graph_text(G, suffix))
    _emit(f"{model}\n")


def _shared_attributes(G: nx.Graph, new: dict[Any, Any]) -> list[Any]:
    known = {name for node, data in G.nodes.items() if node not in new for name in data}
    names = dict.fromkeys(name for data in new.values() for name in data)
    return [name for name in names if name in known and name != "bipartite"]


def forecast(flags: Namespace) -> None:
    target, G = _target(flags), graph_of(flags)
    options, new = (
        fit_options(flags, G),
        node_records(flags.new, G, flags.encoding, flags.decimal)[0],
    )
    most = None if flags.k is None else whole_number(flags.k, "-k", 0)
    if "covariates" not in options:
        placing = {
            flags.groups,
            *(flags.spatial or ()),
            *(flags.lat_lon or ()),
            *(flags.taxonomy or ()),
        }
        options["covariates"] = [name for name in _shared_attributes(G, new) if name not in placing]
        if not options["covariates"] and not options.keys() & {"correlation", "terms"}:
            raise InputError(
                f"{flags.new} shares no attribute with the graph's nodes. Pass --nodes with the"
                " same columns."
            )
        say(flags, f"Forecasting from {some(options['covariates'], 12) or 'no covariate'}.")
    triples = sorted(
        nx_mc.forecast(G, new, side=flags.side, **options), key=lambda triple: -triple[2]
    )
    if most is not None:
        each = ([t for t in triples if node in t[:2]][:most] for node in new)
        triples = list(dict.fromkeys(triple for own in each for triple in own))
    say(flags, f"The scores are the model's probabilities {RECORDED}.")
    _emit(csv_text(_LINK_COLUMNS, triples), target)
