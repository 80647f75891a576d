"""The numbers behind a report's map and matrix. Nodes are places in one list of names."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nx_mc.attributes.covariates import Categories, Numbers, read_covariate
from nx_mc.attributes.sides import chosen_roles
from nx_mc.model.residuals import MOST_PAIRS, Residuals
from nx_mc.network.network import Network
from nx_mc.network.pairs import oriented
from nx_mc.reporting.analysis import Analysis
from nx_mc.support.arguments import Array, generator
from nx_mc.support.errors import InputError
from nx_mc.support.selection import best_of
from nx_mc.traits.layout import plane

MAP_NODES = 2000
MATRIX_NODES = 120  # a side
_LISTED_LINKS = 200  # of a node
_ALL_LINKS = 1_000_000  # listed for the nodes that are not drawn
_DETAILED_NODES = 5000  # up to this many, those get their missing links too
_PARTNERS = 5
_MOST_LEVELS = 8


def _degrees(network: Network) -> Array:
    return np.bincount(network.numbers(*network.pairs.links).ravel(), minlength=len(network.nodes))


def _busiest(merits: Array, most: int) -> Array:
    return np.sort(best_of(merits, most))


def _rounded(values: Array) -> list[Any]:
    return np.round(values, 3).tolist()  # type: ignore[no-any-return]


def _role_names(analysis: Analysis) -> Sequence[str]:
    return ["as source", "as target"] if analysis.model.kind == "directed" else analysis.words.roles


def _missing(analysis: Analysis, role: int, places: Array) -> tuple[Array, Array, Array]:
    """List node, partner and chance of the likeliest missing links of these nodes."""
    finder = analysis.finder
    everyone = np.arange(finder.network.pairs.shape[1 - role])
    nodes, partners, _ = finder.best_partners(role, places, everyone, _PARTNERS)
    return nodes, partners, finder.chances(*oriented(role, nodes, partners))


def _role(analysis: Analysis, role: int, shown: int, number: Array) -> dict[str, Any]:
    """Describe a role, with its nodes in the order of the names.

    Lists may end before the nodes do.
    """
    state = analysis.state
    network = analysis.state.network
    members, partners = (number[network.members[r]] for r in (role, 1 - role))
    places = np.argsort(members)
    A = network.pairs.adjacency_of(role)
    drawn = int(np.sum(members < shown))
    detailed = places if len(number) <= _DETAILED_NODES else places[:drawn]
    missing: dict[int, list[Any]] = {place: [] for place in detailed.tolist()}
    nodes, other, chances = _missing(analysis, role, np.sort(detailed))
    for place, partner, p in zip(nodes.tolist(), partners[other].tolist(), chances, strict=True):
        missing[place].append([partner, float(f"{p:.3g}")])
    degree = np.diff(A.indptr)[places]
    listed = np.minimum(
        degree,
        np.where(
            members[places] < shown, _LISTED_LINKS, min(_ALL_LINKS // len(number), _LISTED_LINKS)
        ),
    )
    ends = partners[A.indices].tolist()
    return {
        "name": _role_names(analysis)[role],
        "drawn": drawn,
        "nodes": members[places].tolist(),
        "points": _rounded(plane(state, role)[0][places]),
        "matching": _rounded(state.scaled_matching(role)[detailed, : state.form.active]),
        "centrality": _rounded(state.traits[role][places[:drawn], 0]),
        "degree": degree.tolist(),
        "links": [
            ends[k : k + n] for k, n in zip(A.indptr[places].tolist(), listed.tolist(), strict=True)
        ],
        "missing": list(missing.values()),
    }


def _by_number(values: Array) -> dict[str, Any]:
    """Give a scale of colours, unless there are just two values, as for 0 and 1."""
    levels = np.unique(values[~np.isnan(values)]).tolist()
    if len(levels) > 2:
        return {"values": [x if x == x else None for x in values.tolist()]}
    codes = [levels.index(x) if x == x else -1 for x in values.tolist()]
    return {"values": codes, "levels": [f"{level:g}" for level in levels]}


def _colourings(analysis: Analysis, shown: Array) -> list[dict[str, Any]]:
    """The covariates that are numbers or a few categories, for the nodes shown."""
    records = {node: analysis.study.records[node] for node in analysis.state.network.labels(shown)}
    found: list[dict[str, Any]] = []
    for name in analysis.covariates:
        try:
            covariate = read_covariate(records, name)
        except InputError:  # none of these nodes has it
            continue
        if isinstance(covariate, Numbers):
            found.append({"name": str(name), **_by_number(covariate.values)})
        elif isinstance(covariate, Categories) and len(covariate.levels) <= _MOST_LEVELS:
            found.append(
                {"name": str(name), "values": covariate.codes.tolist(), "levels": covariate.levels}
            )
    return found


def _matrix(analysis: Analysis, number: Array) -> dict[str, Any]:
    state = analysis.state
    network = analysis.state.network
    axes = []
    for role, members in enumerate(network.members):
        kept = _busiest(_degrees(network)[members], MATRIX_NODES)
        trait = state.traits[role][kept, 1] if state.form.active else -state.traits[role][kept, 0]
        axes.append(kept[np.argsort(trait, kind="stable")])
    i, j = np.meshgrid(*axes, indexing="ij")
    rows, cols = (
        number[members[kept]].tolist() for members, kept in zip(network.members, axes, strict=True)
    )
    return {
        "rows": rows,
        "cols": cols,
        "chances": _rounded(state.probabilities(i.ravel(), j.ravel()).reshape(i.shape)),
        "linked": np.argwhere(network.pairs.linked(i, j)).tolist(),
    }


def has_residuals(analysis: Analysis) -> bool:
    return analysis.state.network.pairs.size <= MOST_PAIRS


def _residuals(analysis: Analysis) -> list[Any] | None:
    if not has_residuals(analysis):
        return None
    found = Residuals.of(analysis.state, generator(analysis.study.estimator.seed))
    return _rounded(np.array(found.quantiles()))


def chart_data(analysis: Analysis) -> dict[str, Any]:
    """The map has the ends of the listed missing links, and then the nodes with most links."""
    network = analysis.state.network
    merits = _degrees(network)
    listed = [record[end] for record in analysis.missing.records for end in ("source", "target")]
    merits[[network.index[node] for node in listed]] += merits.max()
    shown = _busiest(merits, MAP_NODES)
    order = np.append(shown, np.setdiff1d(np.arange(len(merits)), shown))
    number = np.argsort(order)
    return {
        "kind": network.kind,
        "axes": plane(analysis.state, 0)[1],
        "shown": len(shown),
        "roles": [_role(analysis, r, len(shown), number) for r in chosen_roles(network, None)],
        "colourings": _colourings(analysis, shown),
        "matrix": _matrix(analysis, number),
        "residuals": _residuals(analysis),
        "names": list(map(str, network.labels(order))),
    }
