"""From surveys, as users hold them, to one `Study` whose network has their sightings."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.sides import side_number
from nx_mc.attributes.terms import Source, Target, attributes_of, read_term, reads_attributes
from nx_mc.model.storage import erase_all
from nx_mc.network.arcs import GraphReader
from nx_mc.network.field_records import SURVEY, listed_surveys
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.network.terms import check_offset_range
from nx_mc.network.times import event_weights, is_row_list
from nx_mc.network.weights import as_weight, edge_weights, require_edge_attribute
from nx_mc.study.question import about_surveys
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError, refuse_above, warn
from nx_mc.support.tables import counted
from nx_mc.support.values import ROW_WEIGHTS, is_null
from nx_mc.surveys.own_attributes import OwnAttributes, own_attributes, typical
from nx_mc.surveys.varying import Meetings, table_term

MOST_NODES = 5000
_FOCAL_PARTNERS = 3  # of a lone node, from which its survey looks like a study of it
_MANY_FOCAL = 0.15  # of the surveys


def has_surveys(G: nx.Graph) -> bool:
    """Tell whether the edges name surveys that share a node, and can be fitted together.

    If they name such surveys but those cannot be fitted, a warning says that they are pooled.
    """
    surveys_of: dict[Any, set[str]] = {}
    unnamed = 0
    for *ends, value in G.edges(data=SURVEY):
        labels = listed_surveys(value)
        if any(map(is_null, labels)):
            unnamed += 1
            continue
        for node in ends:
            surveys_of.setdefault(node, set()).update(map(repr, labels))
    if not any(len(labels) > 1 for labels in surveys_of.values()):
        return False
    if len(G) > MOST_NODES:
        obstacle = f"a fit of surveys is limited to {MOST_NODES:,} nodes, and there are {len(G):,}"
    elif unnamed:
        obstacle = f"the survey of {counted(unnamed, 'link')} is blank"
    else:
        return True
    warn(
        f"The surveys were pooled, as {obstacle}. So the chances are not those of being found by "
        "more surveys. To confirm, pass survey=False."
    )
    return False


def _add_nodes(G: nx.Graph, label: Any, graph: nx.Graph, values: dict[Any, list[Any]]) -> None:
    """`values` collects what each survey says of each node's attributes."""
    for node, data in graph.nodes(data=True):
        G.add_node(node)
        known = G.nodes[node]
        if "bipartite" in data and str(known.get("bipartite", data["bipartite"])) != str(
            data["bipartite"]
        ):
            raise InputError(
                f"Node {node!r} changes sides: its 'bipartite' is {known['bipartite']!r} in survey "
                f"{known[SURVEY][0]!r} and {data['bipartite']!r} in survey {label!r}. Correct it, "
                "or give the two nodes different names."
            )
        known.setdefault(SURVEY, []).append(label)
        known.update({name: value for name, value in data.items() if is_null(known.get(name))})
        for name in data.keys() - {SURVEY, "bipartite"}:
            values[node, name] += [] if is_null(data[name]) else [data[name]]


def pooled(surveys: Mapping[Any, nx.Graph], weight: Hashable) -> nx.Graph:
    """Make one graph whose edges and nodes list their surveys. A node has its typical values."""
    if not surveys or not all(isinstance(graph, nx.Graph) for graph in surveys.values()):
        raise InputError(
            "surveys must be a dict from labels to NetworkX graphs, or one graph whose edges name "
            "their surveys."
        )
    if len({graph.is_directed() for graph in surveys.values()}) > 1:
        raise InputError("Some surveys are directed and some are not. Convert them to one sort.")
    G = nx.DiGraph() if next(iter(surveys.values())).is_directed() else nx.Graph()
    name = "weight" if weight is None else weight
    weighed = False
    values: dict[Any, list[Any]] = defaultdict(list)
    for label, graph in surveys.items():
        if not graph.number_of_edges():
            raise InputError(f"Survey {label!r} is empty: it has no links. Leave it out.")
        G.graph.update(graph.graph)
        _add_nodes(G, label, graph, values)
        edges = list(graph.edges(data=True))
        if weight is not None:
            edge_weights(edges, weight)  # which refuses what is no weight
        for u, v, data in edges:
            G.add_edge(u, v)
            joint = G.edges[u, v]
            value = as_weight(data.get(name, 1))
            weighed |= name in data or graph.is_multigraph()
            joint.setdefault(SURVEY, []).append(label)
            joint.setdefault(ROW_WEIGHTS, []).append(0 if np.isinf(value) else value)
    for (node, attribute), each in values.items():
        if len(each) > 1:
            G.nodes[node][attribute] = typical(each)
    for u, v, data in G.edges(data=True) if weighed else ():
        rows = zip(data[SURVEY], data[ROW_WEIGHTS], strict=True)
        skipped = {label for label, value in rows if value != value}
        data[name] = sum(value for value in data[ROW_WEIGHTS] if value == value)
        if skipped and not data[name]:
            meetings = set(G.nodes[u][SURVEY]).intersection(G.nodes[v][SURVEY])
            data[name] = np.nan if meetings <= skipped else 0  # NaN if no survey examined it
    erase_all(G)
    return G


def survey_weights(data: Mapping[Any, Any], weight: Hashable, surveys: int) -> list[float]:
    """Give an edge's weight in each of its surveys, with NaN where it was not examined."""
    rows = data.get(ROW_WEIGHTS)
    if is_row_list(rows, surveys) and any(map(is_null, rows)):
        return list(map(as_weight, rows)) if weight is not None else [1.0] * surveys
    return event_weights(data, weight, surveys)


def _records(
    G: nx.Graph, survey: Hashable, network: Network
) -> tuple[dict[Any, int], Array, Array]:
    """The number of each label; rows of two nodes and a survey; and the weights of those."""
    require_edge_attribute(G, survey, "survey")
    labels: dict[Any, int] = {}
    rows = []
    weights = []
    for u, v, data in G.edges(data=True):
        listed = listed_surveys(data.get(survey)) or [None]
        if any(is_null(label) or not isinstance(label, Hashable) for label in listed):
            raise InputError(
                f"The edge {(u, v)!r} has no {survey!r}. Name its survey, or remove it."
            )
        ends = network.index[u], network.index[v]
        rows += [(*ends, labels.setdefault(label, len(labels))) for label in listed]
        weights += survey_weights(data, network.weight, len(listed))
    return labels, np.array(rows, np.int64).reshape(-1, 3).T, np.array(weights, float)


def _sightings(G: nx.Graph, survey: Hashable, network: Network) -> tuple[dict[Any, int], Sightings]:
    labels, rows, weights = _records(G, survey, network)
    effort = np.zeros((2, len(G), len(labels)), np.float32)
    effort[:, rows[:2], rows[2]] = 1
    for node, value in G.nodes(data=survey):
        surveys = [
            labels[x] for x in listed_surveys(value) if isinstance(x, Hashable) and x in labels
        ]
        effort[:, network.index[node], surveys] = 1
    if network.kind == "undirected" or (network.kind == "directed" and not G.is_directed()):
        rows = np.hstack([rows, rows[[1, 0, 2]]])
        weights = np.tile(weights, 2)
    has_cell, i, j = network.cells(*rows[:2])
    rows = np.vstack([network.numbers(i, j), rows[2, has_cell]])
    weights = weights[has_cell]
    is_seen = network.pairs.linked(i, j) & network.pairs.counted(i, j) & (weights > 0)
    records, record = np.unique(rows[:, is_seen], axis=1, return_inverse=True)
    totals = np.bincount(record.ravel(), weights[is_seen], records.shape[1])
    blank = np.unique(rows[:, np.isnan(weights)], axis=1)
    shape = len(G), len(G), len(labels)
    is_settled = np.isin(*(np.ravel_multi_index(tuple(x), shape) for x in (blank, records)))
    return labels, Sightings(
        effort=effort,
        ends=records[:2],
        survey=records[2],
        weights=np.ones(len(totals)) if network.weight is None else totals,
        unexamined=blank[:, ~is_settled],  # a parallel edge with a weight settles a blank one
    )


def _log_efforts(offset: Any, surveys: Any, labels: Mapping[Any, int], network: Network) -> Array:
    """(as source and as target, nodes, surveys)."""
    found = np.zeros((2, len(network.nodes), len(labels)))
    for label, number in labels.items():
        if not isinstance(offset, Mapping):
            present = np.array([network.index[node] for node in surveys[label]])
            term = read_term(network.subset(present), surveys[label].nodes, "offset", offset)
            found[:, present, number] = term.values.source, term.values.target  # type: ignore[attr-defined]
        elif isinstance(offset.get(label), Real) and np.isfinite(offset[label]):
            found[..., number] = offset[label] / 2
        else:
            raise InputError(
                f"offset= has no number for survey {label!r}. Give each the log of its effort."
            )
    return np.nan_to_num(found)


def _with_efforts(sightings: Sightings, logs: Array) -> Sightings:
    """Relative to that of an average record."""
    usual = np.array(
        [
            of_role[end, sightings.survey].mean()
            for of_role, end in zip(logs, sightings.ends, strict=True)
        ]
    )
    check_offset_range(sum(np.ptp(of_role[sightings.present]) for of_role in logs))
    logs = np.clip(logs - usual[:, None, None], -20, 20)
    return replace(sightings, effort=(sightings.effort * np.exp(logs)).astype(np.float32))


def _in_order_of(
    wanted: Iterable[Any], labels: Mapping[Any, int], sightings: Sightings
) -> tuple[dict[Any, int], Sightings]:
    """Number the surveys in the user's order."""
    order = np.array([labels[label] for label in wanted])
    place = np.argsort(order)
    sightings = replace(
        sightings,
        effort=sightings.effort[..., order],
        survey=place[sightings.survey],
        unexamined=np.vstack([sightings.unexamined[:2], place[sightings.unexamined[2]]]),
    )
    return {label: number for number, label in enumerate(wanted)}, sightings


def _differs_by_survey(offset: Any, surveys: Any, G: nx.Graph, survey: Hashable) -> bool:
    if isinstance(offset, Mapping):  # from labels, unless its keys are pairs of nodes
        labels = {label for *_, value in G.edges(data=survey) for label in listed_surveys(value)}
        return not labels.isdisjoint(offset) or not all(type(key) is tuple for key in offset)
    return isinstance(offset, Source | Target) and G is not surveys and len(surveys) > 1


class _RecordReader(GraphReader):
    """A reader that judges weights survey by survey, since sums of ratings look like counts."""

    def __init__(self, G: nx.Graph, survey: Hashable) -> None:
        super().__init__(G)
        self.survey = survey

    def link_weights(self, name: Hashable) -> Array:
        super().link_weights(name)  # which refuses what is no weight
        totals: dict[Any, float] = defaultdict(float)
        for u, v, data in self.G.edges(data=True):
            labels = listed_surveys(data.get(self.survey)) or [None]
            for label, weight in zip(labels, survey_weights(data, name, len(labels)), strict=True):
                totals[u, v, repr(label)] += weight
        weights = np.fromiter(totals.values(), float)
        return weights[weights > 0]


@dataclass(frozen=True, eq=False)
class Surveyed:
    """The `study` is of the pooled graph `G`, under the given `options` and `fraction`.

    It lacks the terms that are `varying` between surveys, whose `own` attributes give their values.
    """

    G: nx.Graph
    options: dict[str, Any]
    fraction: float | None
    study: Study
    labels: tuple[Any, ...]
    sightings: Sightings
    own: list[OwnAttributes]
    varying: dict[Any, Any]

    @cached_property
    def meetings(self) -> Meetings:
        study = self.study
        return Meetings.of(study.network, self.sightings, self.varying, self.own, study.records)


def _with_focus(sightings: Sightings, network: Network, focal: Hashable) -> Sightings:
    """Take the side that the observer did not choose as present in every survey."""
    if network.kind != "bipartite":
        if focal is not None and focal is not False:
            raise InputError(
                "focal= names one of two sides, and this graph has none. Leave it out."
            )
        return sightings
    if focal is not None and focal is not False:
        effort = sightings.effort.copy()
        others = network.members[1 - side_number(network, focal)]
        effort[:, others] = np.where(effort[:, others] > 0, effort[:, others], 1)
        return replace(sightings, effort=effort)
    sizes = np.array([sightings.present[nodes].sum(axis=0) for nodes in network.members])
    is_focal = (sizes == 1) & (sizes[::-1] >= _FOCAL_PARTNERS)
    if focal is None and sightings.count > 1 and is_focal.mean(axis=1).max() >= _MANY_FOCAL:
        side = int(is_focal.sum(axis=1).argmax())
        warn(
            f"{is_focal[side].sum()} of the {sightings.count} surveys have one node on side "
            f"{side}. "
            "If that node was watched on its own, only its partners are listed, and it would pass "
            f"for a partner of all. Then pass focal={side}; if not, focal=False."
        )
    return sightings


def _split_terms(
    surveys: Any, G: nx.Graph, options: dict[str, Any]
) -> tuple[dict[Any, Any], dict[Any, Any]]:
    """Give the terms that are the same in every survey for sure, and those that may vary."""
    terms = options.get("terms")
    if not isinstance(terms, Mapping):
        return {}, {}
    of_nodes = set().union(*G.nodes.values())
    of_edges = set().union(*(data for *_, data in G.edges(data=True)))

    def may_vary(term: Any) -> bool:
        names = attributes_of(term)
        if surveys is G:
            return bool(names & of_edges - of_nodes)
        if not reads_attributes(term) or len(surveys) < 2:
            return False
        if not names or any(name in G.graph for name in names - of_nodes):
            return True
        return any(
            not is_null(data.get(name)) and repr(data[name]) != repr(G.nodes[node][name])
            for graph in surveys.values()
            for node, data in graph.nodes.items()
            for name in names
        )

    varying = {name: term for name, term in terms.items() if may_vary(term)}
    return {name: term for name, term in terms.items() if name not in varying}, varying


def _without_steady_terms(surveyed: Surveyed) -> Surveyed:
    """Make an ordinary term of each that turns out to be the same in all of a pair's surveys."""
    meetings = surveyed.meetings
    are_steady = np.isclose(meetings.values, meetings.mean_values()).all(axis=1)
    if not are_steady.any():
        return surveyed
    network = surveyed.study.network
    names = list(surveyed.varying)
    steady = [
        table_term(network, names[k], meetings, meetings.values[k])
        for k in np.flatnonzero(are_steady)
    ]
    study = replace(surveyed.study, network=replace(network, terms=(*network.terms, *steady)))
    varying = dict(compress(surveyed.varying.items(), np.logical_not(are_steady).tolist()))
    return replace(surveyed, study=study, varying=varying)


def read_surveys(
    surveys: Any,
    survey: Hashable,
    fit_options: Mapping[str, Any],
    fraction: float | None = None,
    takes_counts: bool = False,
    focal: Hashable = None,
) -> Surveyed:
    """Read a dict of graphs, or one graph. `takes_counts` fits its counts without being told to."""
    options = dict(fit_options)
    if isinstance(surveys, nx.Graph):
        G = surveys
        survey = SURVEY if survey is None else survey
    else:
        weight = None if options.get("weight") is False else options.get("weight")
        G = pooled(surveys if isinstance(surveys, Mapping) else {}, weight)
        survey = SURVEY
    instead = "Pool them, and use missing_links."
    refuse_above(MOST_NODES, len(G), "nodes", "A fit of surveys", instead)
    efforts = None
    if _differs_by_survey(options.get("offset"), surveys, G, survey):
        efforts = options.pop("offset")
    steady, varying = _split_terms(surveys, G, options)
    if varying:
        options["terms"] = steady
    study = read_study(_RecordReader(G, survey), options, "structure", takes_counts=takes_counts)
    study = replace(study, question=about_surveys(study.question, survey, fraction))
    labels, sightings = _sightings(G, survey, study.network)
    if G is not surveys:
        labels, sightings = _in_order_of(surveys, labels, sightings)
    if efforts is not None:
        sightings = _with_efforts(sightings, _log_efforts(efforts, surveys, labels, study.network))
    sightings = _with_focus(sightings, study.network, focal)
    if len(labels) > 1 and sightings.present.sum(axis=1).max() < 2:
        raise InputError(
            f"The {len(labels)} surveys share no node, so none says anything of another. Check "
            "that they spell their names alike, or fit each alone."
        )
    names = set().union(*map(attributes_of, varying.values()))
    own = own_attributes(surveys, survey, study.network, list(labels), names)
    surveyed = Surveyed(G, options, fraction, study, tuple(labels), sightings, own, varying)
    return _without_steady_terms(surveyed) if varying else surveyed
