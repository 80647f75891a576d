"""Hiding whole surveys, for a test of the links that more surveys find."""

from collections.abc import Hashable

import networkx as nx
import numpy as np

from nx_mc.model.storage import erase_all
from nx_mc.network.hiding import Split, among_seen
from nx_mc.network.times import is_row_list
from nx_mc.network.variant import pin
from nx_mc.support.arguments import proportion
from nx_mc.support.errors import InputError
from nx_mc.support.values import ROW_WEIGHTS
from nx_mc.surveys.pooling import Surveyed, listed_surveys, survey_weights
from nx_mc.surveys.site import with_sightings

_TRIES = 20  # the hidden surveys may have no new link among known nodes


def _with_surveys(G: nx.Graph, survey: Hashable, weight: Hashable, kept: set[Hashable]) -> nx.Graph:
    """Copy the graph with just those surveys and their weights on its edges.

    Other attributes may tell of the hidden surveys.
    """
    train = G.copy()
    erase_all(train)
    for *edge, data in list(train.edges(data=True, **{"keys": True} if G.is_multigraph() else {})):
        labels = listed_surveys(data[survey])
        names = [name for name in dict.fromkeys([weight, "weight"]) if name in data]
        places = [k for k, label in enumerate(labels) if label in kept]
        rows = {name: np.take(survey_weights(data, name, len(labels)), places) for name in names}
        if not places:
            train.remove_edge(*edge)
        elif len(places) < len(labels):
            lists = {name: x for name, x in data.items() if is_row_list(x, len(labels))}
            data.clear()
            data.update({name: [values[k] for k in places] for name, values in lists.items()})
            data.update({name: float(np.nansum(values)) for name, values in rows.items()})
            data[survey] = [labels[k] for k in places]
            if names:
                data[ROW_WEIGHTS] = rows[names[0]].tolist()
    for data in train.nodes.values():
        if survey in data:
            data[survey] = [x for x in listed_surveys(data[survey]) if x in kept]
    return train


def without_surveys(
    surveyed: Surveyed, survey: Hashable, fraction: float, rng: np.random.Generator
) -> tuple[Split, nx.Graph, float]:
    """The split, its training graph, and the share of the surveys that it hides."""
    sightings = surveyed.sightings
    network = surveyed.study.network
    if sightings.count < 2:
        raise InputError("Hiding some surveys and keeping some takes 2. Leave out survey=.")
    count = int(
        np.clip(round(proportion(fraction, "fraction") * sightings.count), 1, sightings.count - 1)
    )
    for _ in range(_TRIES):
        kept = rng.permutation(sightings.count) >= count
        left = sightings.of_surveys(kept)
        train = with_sightings(network, left, None if network.weights is None else left.weights)
        nothing = np.empty(0, np.int64)
        split = among_seen(Split(network, train, (nothing, nothing), None))
        if len(split.hidden[0]) and (left.count == 1 or left.present.sum(axis=1).max() > 1):
            labels = {surveyed.labels[k] for k in np.flatnonzero(kept)}
            G = _with_surveys(surveyed.G, survey, network.weight, labels)
            G.remove_nodes_from([node for node in surveyed.G if node not in split.train.index])
            pin(G, network.kind, split.train.sides, *split.train.links)
            return split, G, count / sightings.count
    raise InputError(
        f"Hiding {count} of the surveys hides no link between nodes that are still seen. Choose "
        "another fraction."
    )
