"""The numbers behind a report's map and matrix. Nodes are places in one list of names."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.attributes.covariates import Categories, Numbers, read_covariate
from nx_mc.attributes.sides import chosen_roles
from nx_mc.network.network import Network
from nx_mc.network.pairs import oriented
from nx_mc.reporting.analysis import Analysis
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.support.selection import best_of
from nx_mc.traits.layout import plane

MAP_NODES = 2000
MATRIX_NODES = 120  # a side
_LISTED_LINKS = 200  # of a node
_PARTNERS = 5
_MOST_LEVELS = 8


def _degrees(network: Network) -> Array:
    return np.bincount(network.numbers(*network.pairs.links).ravel(), minlength=len(network.nodes))


def _busiest(merits: Array, most: int) -> Array:
    return np.sort(best_of(merits, most))


def _rounded(values: Array) -> list[Any]:
    return np.round(values, 3).tolist()  # type: ignore[no-any-return]


def _role_names(network: Network) -> list[str]:
    if network.kind != "bipartite":
        return ["as source", "as target"] if network.kind == "directed" else ["nodes"]
    own = [label for label in network.side_labels if isinstance(label, str)]
    return own if len(own) == 2 else ["first side (rows)", "second side (columns)"]


def _role(
    analysis: Analysis, role: int, shown: Array, number: defaultdict[int, int]
) -> dict[str, Any]:
    state, network = analysis.state, analysis.state.network
    members, partners = network.members[role], network.members[1 - role]
    places, A = np.flatnonzero(np.isin(members, shown)), network.pairs.adjacency_of(role)
    missing: dict[int, list[Any]] = {place: [] for place in places.tolist()}
    stacked = analysis.missing.stacked
    own, other, _ = stacked._best_partners(role, places, np.arange(len(partners)), _PARTNERS)
    chance = expit(stacked._log_odds(*oriented(role, own, other)))
    for place, partner, p in zip(
        own.tolist(), partners[other].tolist(), chance.tolist(), strict=True
    ):
        missing[place].append([number[partner], float(f"{p:.3g}")])
    linked = (partners[A.indices[A.indptr[k] : A.indptr[k + 1]][:_LISTED_LINKS]] for k in places)
    return {
        "name": _role_names(network)[role],
        "nodes": [number[node] for node in members[places].tolist()],
        "points": _rounded(plane(state, role)[0][places]),
        "matching": _rounded(state.scaled_matching(role)[places, : state.form.active]),
        "centrality": _rounded(state.traits[role][places, 0]),
        "degree": np.diff(A.indptr)[places].tolist(),
        "links": [[number[node] for node in near.tolist()] for near in linked],
        "missing": list(missing.values()),
    }


def _colourings(analysis: Analysis, shown: Array) -> list[dict[str, Any]]:
    """The covariates that are numbers or a few categories, for the nodes shown."""
    records = {node: analysis.study.records[node] for node in analysis.state.network.labels(shown)}
    found: list[dict[str, Any]] = []
    for name in analysis.covariates:
        try:
            own = read_covariate(records, name)
        except InputError:  # none of these nodes has it
            continue
        if isinstance(own, Numbers):
            found.append(
                {"name": str(name), "values": [x if x == x else None for x in own.values.tolist()]}
            )
        elif isinstance(own, Categories) and len(own.levels) <= _MOST_LEVELS:
            found.append({"name": str(name), "values": own.codes.tolist(), "levels": own.levels})
    return found


def _matrix(analysis: Analysis, number: defaultdict[int, int]) -> dict[str, Any]:
    state, network, axes = analysis.state, analysis.state.network, []
    for role, members in enumerate(network.members):
        kept = _busiest(_degrees(network)[members], MATRIX_NODES)
        trait = state.traits[role][kept, 1] if state.form.active else -state.traits[role][kept, 0]
        axes.append(kept[np.argsort(trait, kind="stable")])
    i, j = np.broadcast_arrays(axes[0][:, None], axes[1])
    rows, cols = (
        [number[k] for k in own[kept].tolist()]
        for own, kept in zip(network.members, axes, strict=True)
    )
    return {
        "rows": rows,
        "cols": cols,
        "chances": _rounded(state.probabilities(i.ravel(), j.ravel()).reshape(i.shape)),
        "linked": np.argwhere(network.pairs.linked(i, j)).tolist(),
    }


def chart_data(analysis: Analysis) -> dict[str, Any]:
    """The map has the ends of the listed missing links, and then the nodes with most links."""
    network = analysis.state.network
    merits = _degrees(network)
    listed = [record[end] for record in analysis.missing.records for end in ("source", "target")]
    merits[[network.index[node] for node in listed]] += merits.max()
    shown = _busiest(merits, MAP_NODES)
    number: defaultdict[int, int] = defaultdict(
        lambda: len(number), zip(shown.tolist(), range(len(shown)), strict=True)
    )
    return {
        "kind": network.kind,
        "axes": plane(analysis.state, 0)[1],
        "shown": len(shown),
        "roles": [_role(analysis, role, shown, number) for role in chosen_roles(network, None)],
        "colourings": _colourings(analysis, shown),
        "matrix": _matrix(analysis, number),
        "names": list(map(str, network.labels(np.array(list(number))))),
    }
