"""`estimate_metrics`: what a network's metrics would be, were its missing links known."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from math import prod
from numbers import Real
from typing import Any, Literal, Unpack

import networkx as nx
import numpy as np

from nx_mc.missing import web_metrics
from nx_mc.missing.links import assumed_by, fitted_for
from nx_mc.missing.web_metrics import Metric
from nx_mc.network.field_records import SURVEY
from nx_mc.network.hiding import Missing
from nx_mc.network.network import Network
from nx_mc.prediction.completing import MOST_PAIRS, Completer
from nx_mc.prediction.finder import finder_of
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.study.options import FitOptions
from nx_mc.support.arguments import (
    Array,
    Node,
    Seed,
    child_seed,
    generator,
    require_graph,
    whole_number,
)
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.runtime import run_jobs
from nx_mc.support.tables import HEAD_ROWS, HasRecords, Table, Tabular
from nx_mc.surveys.result import Surveys

Metrics = Mapping[Any, Metric | str] | Iterable[Metric | str] | Metric | str | None
Values = dict[tuple[Any, ...], float]  # by the metric's name, and perhaps a node
_OF_TWO_SIDES = "connectance", "nodf", "modularity", "robustness", "h2"
_OF_ONE_SET = "density", "clustering", "modularity", "path_length", "assortativity"
_LEVELS = 0.05, 0.5, 0.95


@dataclass(frozen=True, eq=False, repr=False)
class MetricEstimates(HasRecords, Tabular):
    """The result of `estimate_metrics`.

    Attributes
    ----------
    records : list of dicts
        Each has the `metric`, its `observed` value, the median over the completed graphs as its
        `estimate`, and a 90% interval from `low` to `high`. That of a node also has the `node`.
    samples : int
        The number of completed graphs.
    assumed : str
        The question that the missing links answer.
    """

    records: list[dict[str, Any]]
    samples: int
    assumed: str

    def _table(self) -> Table:
        has_nodes = any("node" in record for record in self.records)
        keys = ["metric", *(["node"] if has_nodes else []), "observed", "estimate", "low", "high"]
        rows = [{key: record.get(key) for key in keys} for record in self.records[: 3 * HEAD_ROWS]]
        notes = [f"Low and high bound a 90% interval. {self.assumed}"]
        if len(rows) < len(self.records):
            notes.append(f"These are the first {len(rows)} of {len(self.records):,} records.")
        return Table(
            f"Metrics with the missing links, from {self.samples} completed graphs", rows, notes
        )


def _built_in(network: Network) -> dict[str, Metric]:
    found: dict[str, Metric] = {"density": nx.density}
    found |= {name: getattr(web_metrics, name) for name in _OF_ONE_SET[1:]}
    if network.kind == "bipartite":
        top = set(network.labels(network.members[0]))
        for metric in (web_metrics.connectance, web_metrics.nodf, web_metrics.robustness):
            found[metric.__name__] = partial(metric, top)
        if network.pairs.has_counts:
            found["h2"] = partial(web_metrics.h2, top, network.weight)
    return found


def _by_name(metrics: Metrics) -> dict[Any, Any] | None:
    if metrics is None or isinstance(metrics, Mapping):
        named = None if metrics is None else dict(metrics)
    else:
        listed = (
            [metrics]
            if isinstance(metrics, str) or not isinstance(metrics, Iterable)
            else list(metrics)
        )
        named = {getattr(metric, "__name__", str(metric)): metric for metric in listed}
        if len(named) < len(listed):
            raise InputError("Two metrics have one name. Pass a dict from names to functions.")
    if named is not None and not (
        named and all(callable(m) or isinstance(m, str) for m in named.values())
    ):
        raise InputError(
            "metrics must map names to functions of a graph, such as {'triangles': "
            f"nx.transitivity}}, not {metrics!r}."
        )
    return named


def _functions(named: dict[Any, Any] | None, network: Network) -> dict[Any, Metric]:
    built_in = _built_in(network)
    if named is None:
        usual = _OF_TWO_SIDES if network.kind == "bipartite" else _OF_ONE_SET
        return {name: built_in[name] for name in usual if name in built_in}
    for metric in (m for m in named.values() if isinstance(m, str) and m not in built_in):
        raise InputError(f"This graph has no metric {metric!r}. Choose from {list(built_in)}.")
    return {name: built_in[m] if isinstance(m, str) else m for name, m in named.items()}


def _measured(G: nx.Graph, metrics: Mapping[Any, Metric], which: str) -> Values:
    values: Values = {}
    for name, metric in metrics.items():
        try:
            # The user's metric gets a copy, which it is free to change.
            is_ours = (
                getattr(getattr(metric, "func", metric), "__module__", "") == web_metrics.__name__
            )
            value = metric(G if is_ours else G.copy())
        except Exception as error:
            raise InputError(
                f"The metric {name!r} fails on {which}: {error!r}. Wrap it in a function that "
                "handles such graphs, or gives NaN for them."
            ) from error
        if isinstance(value, nx.reportviews.DiDegreeView):
            value = dict(value)
        by_key = (
            {(name, node): x for node, x in value.items()}
            if isinstance(value, Mapping)
            else {(name,): value}
        )
        for number in (x for x in by_key.values() if not isinstance(x, Real | np.bool_)):
            raise InputError(
                f"The metric {name!r} must give a number, or a dict from nodes to numbers, but "
                f"gave {type(number).__name__}."
            )
        values |= {key: float(number) for key, number in by_key.items()}
    return values


def _with_attributes(G: nx.Graph, attributes: Mapping[Node, Mapping[Any, Any]]) -> nx.Graph:
    for node, data in G.nodes.items():
        data.update({**attributes.get(node, {}), **data})
    return G


def _of_one_draw(
    completer: Completer, attributes: Mapping[Node, Any], metrics: Mapping[Any, Metric], seed: int
) -> Values:
    G = completer.graph(generator(seed), more_sightings=True)
    return _measured(_with_attributes(G, attributes), metrics, "a completed graph")


def _summary(values: Array) -> list[float]:
    known = values[~np.isnan(values)]
    return (
        np.quantile(known, _LEVELS, method="inverted_cdf").tolist() if len(known) else [np.nan] * 3
    )


def _least_pairs(G: nx.Graph) -> int:
    """Count the pairs before any fit, as far as the nodes' labels tell the sides."""
    sides = Counter(side for _, side in G.nodes(data="bipartite"))
    return prod(sides.values()) if len(sides) == 2 else len(G) * (len(G) - 1) // 2


def metrics_of(
    fitted: Stacked | Surveys,
    G: nx.Graph,
    metrics: Metrics,
    samples: int,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> MetricEstimates:
    """Estimate the metrics from a fit in hand. `G` lends its nodes' attributes."""
    completer = finder_of(fitted).completer
    functions = _functions(_by_name(metrics), completer.network)
    attributes = {
        node: {k: v for k, v in data.items() if not str(k).startswith("mc_")}
        for node, data in G.nodes.items()
    }
    seen = _with_attributes(completer.observed(), attributes)
    observed = _measured(seen, functions, "the observed graph")
    rng = generator(seed)
    jobs = [(child_seed(rng),) for _ in range(samples)]
    drawn = run_jobs(
        partial(_of_one_draw, completer, attributes, functions),
        jobs,
        "Completing",
        n_jobs,
        progress,
    )
    records = []
    for key, value in observed.items():
        low, estimate, high = _summary(np.array([each.get(key, np.nan) for each in drawn]))
        labels = dict(zip(("metric", "node"), key, strict=False))
        records.append(labels | {"observed": value, "estimate": estimate, "low": low, "high": high})
    return MetricEstimates(records, samples, assumed_by(fitted))


def estimate_metrics(
    G: nx.Graph | Mapping[Any, nx.Graph],
    metrics: Metrics = None,
    *,
    samples: int = 200,
    missing: Missing | Literal["auto"] = "auto",
    fraction: float | None = None,
    time: Hashable = None,
    survey: Hashable = None,
    focal: Hashable = None,
    **fit_options: Unpack[FitOptions],
) -> MetricEstimates:
    """Estimate a network's metrics with its missing links allowed for, on the same nodes.

    Each metric is measured on many graphs from `Stacked.complete`. Where rare links are sought, the
    links already seen gain their further sightings too.

    Parameters
    ----------
    G : any NetworkX graph, or a dict from surveys' labels to graphs
        It is not changed.
    metrics : dict from names to functions of a graph, optional
        Such as `nx.transitivity`. One that gives a dict gives a record for each node. A built-in
        one may be given by its name. With two sides, the defaults are "connectance", "nodf",
        "modularity", "robustness" (to the random loss of top nodes) and, with counts, "h2". Else
        they are "density", "clustering", "modularity", "path_length" and "assortativity".
    samples : int
        Graphs to draw.
    missing, fraction, time, survey, focal, **fit_options
        As for `missing_links`. `n_jobs` is also the number of joblib workers that measure.

    Returns
    -------
    MetricEstimates

    Raises
    ------
    InputError
        If a metric fails on some graph, or gives no number.
    TooLargeError
        Above 5 million pairs.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> found = nx_mc.estimate_metrics(nx.les_miserables_graph(), {"links": nx.number_of_edges})
    >>> found.records[0]["observed"] < found.records[0]["low"]
    True
    """
    if isinstance(G, Mapping):
        survey = SURVEY
    else:
        require_graph(G)
        refuse_above(
            MOST_PAIRS, _least_pairs(G), "pairs", "estimate_metrics", "Take a part of the graph."
        )
    named = _by_name(metrics)
    samples = whole_number(samples, "samples", 2)
    fitted = fitted_for(G, missing, fraction, time, survey, fit_options, focal)
    graph = fitted.graph if isinstance(fitted, Surveys) else G
    running: dict[str, Any] = {
        k: v for k, v in fit_options.items() if k in ("seed", "n_jobs", "progress")
    }
    return metrics_of(fitted, graph, named, samples, **running)
