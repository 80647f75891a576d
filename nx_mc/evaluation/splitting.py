"""Hiding links for a test: at random, as rare ones, or as future ones."""

from collections.abc import Hashable, Iterator
from itertools import compress
from numbers import Real
from typing import Any, Literal

import networkx as nx
import numpy as np

from nx_mc.model.storage import erase_all
from nx_mc.network.arcs import GraphReader
from nx_mc.network.checks import edge_data
from nx_mc.network.field_records import FieldRecords
from nx_mc.network.hiding import Missing, Split, among_seen, check_connectable, hide, hideable
from nx_mc.network.network import Network
from nx_mc.network.times import Events, as_time, event_weights, is_row_list, listed_times
from nx_mc.network.variant import Kind, pin
from nx_mc.network.weights import as_weight, edge_weights
from nx_mc.study.resolving import read_study
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array, Node, Nodes, Seed, generator, proportion, require_graph
from nx_mc.support.errors import InputError, warn
from nx_mc.support.values import ROW_WEIGHTS
from nx_mc.support.weight_types import WeightType

_TRIES = 20  # the hidden records may have no new link among known nodes
_MUTUAL = 0.95  # with this share of arcs returned, directions say next to nothing


def check_reverse_arcs(network: Network, kind: Kind | None, missing: Missing) -> None:
    """Warn if hidden arcs are given away by their reverses, unless that kind was asked for."""
    if network.kind == "directed" and kind is None and missing != "future":
        i, j = hideable(network.pairs)
        if len(i) and (share := network.pairs.linked(j, i).mean()) >= _MUTUAL:
            warn(
                f"{share:.0%} of the arcs run both ways, so the reverse of a hidden arc stays in "
                'training and gives it away. Pass kind="undirected" to hide both together.'
            )


def weights_to_split(
    G: nx.Graph, missing: Missing, weight: Hashable, weight_type: str = "auto"
) -> dict[str, Any]:
    """Give the options that name a split's weights."""
    if weight is None and missing == "rare" and G.is_multigraph():
        weight = "weight"  # parallel edges are counts even where no attribute is named
    return {"weight": weight, "weight_type": weight_type}


def _edges(G: nx.Graph) -> list[Any]:
    """List the edges with their keys, if they have any, and with their data last."""
    return list(G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True))


def _edges_by_cell(G: nx.Graph, network: Network) -> Iterator[tuple[int, list[Any]]]:
    """The code of each cell that has edges, and those edges, with their data last."""
    edges = [edge for edge in _edges(G) if edge[0] != edge[1]]
    ends = np.array([[network.index[edge[k]] for edge in edges] for k in (0, 1)], dtype=np.int64)
    _, i, j = network.cells(*(np.sort(ends, axis=0) if network.pairs.symmetric else ends))
    cells: dict[int, list[Any]] = {}
    for code, edge in zip(network.pairs.code(i, j).tolist(), edges, strict=False):
        cells.setdefault(code, []).append(edge)
    return iter(cells.items())


def _copies(G: nx.Graph, name: Hashable) -> list[Hashable]:
    """The edge attributes that equal this one wherever it is; itself among them."""
    edges = [data for data in edge_data(G) if isinstance(data.get(name), Real)]
    names = edges[0] if edges else [name]
    return [
        other
        for other in names
        if all(isinstance(data.get(other), Real) and data[other] == data[name] for data in edges)
    ]


def _keep_rows(data: dict[Any, Any], kept: list[bool]) -> None:
    """Keep these entries of each list that has one for every row behind the edge."""
    for name, value in data.items():
        if is_row_list(value, len(kept)):
            data[name] = list(compress(value, kept))


def _thin_edge(data: dict[Any, Any], weight: Hashable, left: int, rng: np.random.Generator) -> None:
    """Thin the rows behind an edge, where it lists them, until they add up to `left`."""
    rows = data.get(ROW_WEIGHTS)
    if rows is None or sum(rows) != data[weight]:
        if not any(is_row_list(value, data[weight]) for value in data.values()):
            return
        rows = [1] * int(data[weight])
    counts = rng.multivariate_hypergeometric(np.ceil(rows).astype(np.int64), left)
    if ROW_WEIGHTS in data:
        data[ROW_WEIGHTS] = counts.tolist()
    _keep_rows(data, (counts > 0).tolist())


def _thin(train: nx.Graph, network: Network, rng: np.random.Generator) -> None:
    """Lower the counts of the edges to those of `network`, and remove the edges left at 0."""
    name = network.weight
    pairs = network.pairs
    copies = _copies(train, name)
    left = dict(zip(pairs.present.tolist(), pairs.weight_of(pairs.present).tolist(), strict=True))
    for code, edges in _edges_by_cell(train, network):
        counts = np.array([int(left.get(code, 0))])
        if len(edges) > 1:
            before = edge_weights([(*edge[:2], edge[-1]) for edge in edges], name)
            counts = rng.multivariate_hypergeometric(np.ceil(before).astype(np.int64), counts[0])
        for (*edge, data), count in zip(edges, map(int, counts), strict=True):
            if not count:
                train.remove_edge(*edge)
            elif name in data:
                if count != data[name] and isinstance(data[name], Real):
                    _thin_edge(data, name, count, rng)
                data.update(dict.fromkeys({name, *copies} & data.keys(), count))


def _cut(train: nx.Graph, cut: float, time: Hashable, weight: Hashable) -> None:
    """Remove the events from `cut` on, with their entries in lists and their part of weights."""
    names = {copy for name in (weight, "weight", "count") for copy in _copies(train, name)}
    for *edge, data in _edges(train):
        earlier = [as_time(value)[0] < cut for value in listed_times(data[time])]
        if not any(earlier):
            train.remove_edge(*edge)
        elif not all(earlier):
            for name in names & data.keys():
                total = as_weight(data[name])
                if np.isfinite(total) and not isinstance(data[name], bool):
                    past = sum(compress(event_weights(data, name, len(earlier)), earlier))
                    data[name] = past if total % 1 or ROW_WEIGHTS in data else max(round(past), 1)
            data[time] = listed_times(data[time])
            _keep_rows(data, earlier)


def _drop_rows(train: nx.Graph, records: FieldRecords, kept: Array, weight: Hashable) -> None:
    """Keep these rows of the edges, and lower the weights to match."""
    names = {copy for name in (weight, "weight") for copy in _copies(train, name)}
    by_edge = (list(records.by_edge(train, values)) for values in (kept, records.weights))
    for (*edge, data), stays, weights in zip(_edges(train), *by_edge, strict=True):
        if not any(stays):
            train.remove_edge(*edge)
        elif not all(stays):
            left = sum(compress(weights, stays))
            left = left if as_weight(data.get(weight or "weight", 1)) % 1 else max(round(left), 1)
            data.update(dict.fromkeys(names & data.keys(), left))
            _keep_rows(data, stays)


def without_records(
    G: nx.Graph, study: Study, fraction: float, rng: np.random.Generator, seen_only: bool
) -> tuple[Split, nx.Graph, float]:
    """Hide whole surveys, dates or rows. Give the split, its graph, and the share of them hidden.

    With `seen_only`, the nodes that lose all their links are dropped, as a survey would miss them.
    """
    records = study.field_records
    assert records is not None
    network = study.network
    count = int(
        np.clip(round(proportion(fraction, "fraction") * records.count), 1, records.count - 1)
    )
    for _ in range(_TRIES):
        train = G.copy()
        erase_all(train)
        kept = (rng.permutation(records.count) >= count)[records.unit]
        _drop_rows(train, records, kept, (study.counted or network).weight)
        if not train.number_of_edges():
            continue
        left = GraphReader(train).into(network)
        i, j = hideable(network.pairs)
        lost = ~left.pairs.linked(i, j)
        events = study.events and Events.read(train, left, study.question.time)
        split = Split(network, left, (i[lost], j[lost]), events)
        split = among_seen(split) if seen_only else split
        if len(split.hidden[0]):
            return split, training_graph(train, split, "random", None, rng), count / records.count
    raise InputError(
        f"Hiding {count} of the {records.count} records hides no link between nodes that are still "
        "seen. Choose another fraction."
    )


def training_graph(
    G: nx.Graph, split: Split, missing: Missing, time: Hashable, rng: np.random.Generator
) -> nx.Graph:
    """A copy of `G` without what the split hides or any stored fit, of the same kind."""
    train = G.copy()
    network = split.train
    erase_all(train)
    if network.weight is not None:  # edges of weight 0 or NaN are no links, for any predictor
        edges = _edges(train)
        weights = edge_weights([(*edge[:2], edge[-1]) for edge in edges], network.weight)
        train.remove_edges_from(edge[:-1] for edge in compress(edges, ~(weights > 0)))
    train.remove_nodes_from([node for node in G if node not in network.index])
    if split.cut is not None:
        _cut(train, split.cut, time, network.weight)
    elif missing == "rare":
        _thin(train, network, rng)
    else:
        u, v = network.ends(*split.hidden)
        either_way = G.is_directed() and network.kind != "directed"
        for arc in zip(u + v, v + u, strict=True) if either_way else zip(u, v, strict=True):
            while train.has_edge(*arc):
                train.remove_edge(*arc)
    pin(train, network.kind, network.sides, *network.links)
    return train


def split_edges(
    G: nx.Graph,
    fraction: float = 0.1,
    *,
    missing: Missing = "random",
    weight: Hashable = None,
    weight_type: WeightType | Literal["auto"] = "auto",
    time: Hashable = None,
    keep_connected: bool = False,
    seed: Seed = 0,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> tuple[nx.Graph, list[tuple[Node, Node]]]:
    """Hide links; return the training graph and the hidden links.

    The training graph is a copy with the attributes of `G` but no stored fit. It is labelled, where
    needed, so that it keeps the kind and sides of `G`. Self-loops are never among the hidden links.

    Parameters
    ----------
    G : any NetworkX graph
    fraction : float
    missing : "random", "rare" or "future"
        "random" hides that share of the links, parallel edges together. "rare" drops each recorded
        visit with that chance, and hides the links left at 0; where the edges list their surveys,
        dates or rows, it drops that share of those whole. "future" cuts at the time before
        which the other links first appeared: later events and nodes first seen in them are removed.
    weight : edge attribute name
        For "rare": the counts of sightings.
    time : edge attribute name
        For "future": a number or a date, or a list of them.
    keep_connected : bool
        For "random": whether to hide only links whose loss splits no component, so that every node
        keeps a link. Directions are ignored in this.
    seed : int, None, Generator or RandomState
    weight_type, kind, top_nodes
        As for `fit`.

    Returns
    -------
    graph
    list of pairs

    Raises
    ------
    InputError
        If that would hide no link or all of them, or counts or times are missing or mixed.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> train, hidden = nx_mc.split_edges(nx.karate_club_graph())
    >>> len(train), train.number_of_edges(), len(hidden)
    (34, 70, 8)
    """
    require_graph(G)
    options = {"kind": kind, "top_nodes": top_nodes} | weights_to_split(
        G, missing, weight, weight_type
    )
    study = read_study(G, options, "structure", missing=missing, time=time)
    check_connectable(keep_connected, missing)
    rng = generator(seed)
    check_reverse_arcs(study.network, kind, missing)
    if study.field_records is None:
        split = hide(study.network, study.events, missing, fraction, rng, keep_connected)
        train = training_graph(G, split, missing, time, rng)
    else:
        split, train, _ = without_records(G, study, fraction, rng, seen_only=False)
    hidden = list(zip(*split.train.ends(*split.hidden), strict=True))
    if G.is_directed():  # each as the graph has it
        hidden = [(u, v) if G.has_edge(u, v) else (v, u) for u, v in hidden]
    return train, hidden
