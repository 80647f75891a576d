"""Nodes in trait space."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any, Unpack

import networkx as nx
import numpy as np

from nx_mc.attributes.covariates import Categories, Numbers, attribute_names, read_covariate
from nx_mc.attributes.sides import DIRECTED_ROLES, chosen_roles
from nx_mc.drawing import style
from nx_mc.drawing.labels import add_labels
from nx_mc.model.model import Model
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import state_of
from nx_mc.support.arguments import Array, Names, Nodes, node_list
from nx_mc.support.errors import InputError
from nx_mc.support.values import is_null
from nx_mc.traits import layout
from nx_mc.traits.projection import attribute_arrows, best_plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AREAS = (20.0, 260.0)  # of the markers of the least and the most central node
_ROOMY_NODES = 100  # markers shrink on graphs larger than this
_MOST_LINKS = 600  # more make a hairball
_USUAL_LABELS = 12
_FEW_VALUES = 2  # numbers with no more distinct values are coloured as categories


def _role_name(network: Network, role: int) -> str:
    if network.kind == "directed":
        return f"{DIRECTED_ROLES[role]} role"
    label = network.side_labels[role] if network.side_labels else None
    return label if isinstance(label, str) else f"{('top', 'bottom')[role]} nodes"


def _is_number(value: Any) -> bool:
    """Matplotlib would take "0.5" for a grey."""
    return isinstance(value, str) and value.replace(".", "").isdigit()


def _given_values(network: Network, color: Any) -> list[Any] | None:
    """A value a node, unless `color` is the name of an attribute."""
    if hasattr(color, "items") and any(node in color for node in network.nodes):
        return [color.get(node) for node in network.nodes]
    if isinstance(color, str) or not isinstance(color, Iterable):
        return None
    values = [] if isinstance(color, Mapping) else list(color)
    if len(values) == len(network.nodes):
        return values
    if isinstance(color, tuple):
        return None
    raise InputError(
        f"color= needs a value for each of the {len(network.nodes)} nodes: a list in the order of "
        "the graph, a dict by node, or the name of a node attribute."
    )


def _records(G: Any) -> Any:
    if not isinstance(G, nx.Graph):
        raise InputError(
            "A model holds no node attributes, so pass the graph instead of the model."
        )
    return G.nodes


def _colouring(G: Any, network: Network, name: Any) -> tuple[list[Any], list[tuple[Any, str]], Any]:
    """A colour for each node; (colour, label) pairs for the legend; a scale for a colour bar."""
    from matplotlib.colors import is_color_like

    if (values := _given_values(network, name)) is not None:
        given = [value for value in values if not is_null(value)]
        if all(is_color_like(value) and not _is_number(value) for value in given):
            return [style.GREY if is_null(value) else value for value in values], [], None
        name = "color"
        records = {n: {"color": v} for n, v in zip(network.nodes, values, strict=True)}
    else:
        records = {node: _records(G)[node] for node in network.nodes}
    covariate = read_covariate(records, name)
    sides = network.members if network.kind == "bipartite" else [slice(None)]
    has_gaps = any(0 < covariate.missing[side].mean() < 1 for side in sides)  # one may lack it
    unknown = [(style.GREY, "missing")] if has_gaps else []
    if isinstance(covariate, Categories):
        codes = covariate.codes
        levels = covariate.levels
    elif isinstance(covariate, Numbers):
        distinct = np.unique(covariate.values[~covariate.missing])
        if len(distinct) > _FEW_VALUES:
            plt = style.pyplot()
            scale = plt.cm.ScalarMappable(plt.Normalize(distinct[0], distinct[-1]), "viridis")
            shades = zip(covariate.missing, scale.to_rgba(covariate.values), strict=True)
            return [style.GREY if absent else shade for absent, shade in shades], unknown, scale
        codes = np.where(covariate.missing, -1, np.searchsorted(distinct, covariate.values))
        levels = [
            f"{name} {records[network.nodes[np.argmax(codes == k)]][name]}"
            for k in range(len(distinct))
        ]
    else:
        raise InputError(f"color= needs numbers or categories, but {name!r} holds vectors.")
    commonest = np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")[: len(style.COLORS)]
    palette = dict(zip(sorted(commonest.tolist()), style.COLORS, strict=False))
    key = [(colour, levels[code]) for code, colour in palette.items()]
    key += [(style.GREY, "other or missing")] if len(levels) > len(palette) else unknown
    return [palette.get(code, style.GREY) for code in codes.tolist()], key, None


def _areas(state: State, role: int) -> Array:
    centrality = state.form.deltas[role] * state.traits[role][:, 0]
    share = (centrality - centrality.min()) / (np.ptp(centrality) or 1)
    crowding = max(1, len(state.network.nodes) / _ROOMY_NODES) ** 0.5
    return (_AREAS[0] + share**2 * (_AREAS[1] - _AREAS[0])) / crowding


def _dot(ax: "Axes", colour: Any, marker: str = "o", area: float = 60) -> Any:
    return ax.scatter([], [], s=area, color=colour, marker=marker, linewidths=0)


def _places(
    G: Any, state: State, roles: list[int], plane: Hashable
) -> tuple[list[Array], list[str]]:
    """The points of the sources and of the targets, and the names of the axes."""
    if plane is None or state.form.active < 2:
        return [layout.plane(state, role)[0] for role in (0, 1)], layout.plane(state, 0)[1]
    axes = best_plane(state, roles, _records(G), plane)
    names = [f"Matching direction {k} for {style.plain(plane)}" for k in (1, 2)]
    return [state.scaled_matching(role) @ axes for role in (0, 1)], names


def _drawn_links(state: State) -> tuple[Array, Array]:
    """Of many links, keep those that say most of the map: those whose ends match best."""
    pairs = state.network.pairs
    i, j = pairs.links
    if len(i) <= _MOST_LINKS:
        return i, j
    best = np.argsort(-state.components(i, j)[1], kind="stable")[:_MOST_LINKS]
    return i[best], j[best]


def _to_label(
    state: State, roles: list[int], points: Array, labels: Any
) -> tuple[list[Any], int | None]:
    """Nodes with their points, the most central first; and how many are wanted, unless all."""
    network = state.network
    nodes = network.labels(np.concatenate([network.members[role] for role in roles]))
    ranks = [np.argsort(np.argsort(-state.traits[role][:, 0], kind="stable")) for role in roles]
    order = np.argsort(np.concatenate(ranks), kind="stable")  # the sides take turns
    named = [(nodes[k], points[k]) for k in order]
    if isinstance(labels, bool | np.bool_):
        return named if labels else [], None
    if labels is None or isinstance(labels, Integral):
        return named, _USUAL_LABELS if labels is None else int(labels)
    wanted = set(node_list(network.index, labels, "labels"))
    return [item for item in named if item[0] in wanted], None


def draw_traits(
    G: nx.Graph | Model,
    color: Any = None,
    *,
    side: Hashable = None,
    links: bool = True,
    labels: bool | int | Nodes | None = None,
    arrows: Names = (),
    plane: Hashable = None,
    ax: "Axes | None" = None,
    **fit_options: Unpack[FitOptions],
) -> "Axes":
    """Draw the nodes in trait space, larger the more central they are.

    Parameters
    ----------
    G : graph or Model
        A graph's current stored fit is used unless `fit_options` are given; else it is fitted.
    color : node attribute name, list or dict, optional
        Numbers or categories. A list (in the order of the nodes) or a dict may hold colours too.
    side : optional
        One role or side. By default both are drawn, with different markers.
    links : bool
        Whether to draw the links. Of over 600, those whose ends match best are drawn.
    labels : bool, int or list of nodes, optional
        Which nodes to name. By default twelve that fit without overlap, the most central of each
        side. A number changes the twelve, True names all, and False none.
    arrows : node attribute name, or several
        A number points the way it grows, and each category points to the mean of its nodes.
    plane : node attribute name, optional
        Show the plane that this attribute explains best, instead of the first two traits.
    ax : Matplotlib axes, optional
    **fit_options
        As for `fit`.

    Returns
    -------
    Matplotlib axes
    """
    style.pyplot()
    from matplotlib.collections import LineCollection

    state = state_of(G, fit_options)
    network = state.network
    roles = chosen_roles(state.network, side)
    colours, key, scale = ([], [], None) if color is None else _colouring(G, network, color)
    places, names = _places(G, state, roles, plane)
    stacked = np.vstack([places[role] for role in roles])
    tips = [
        tip
        for name in attribute_names(arrows)
        for tip in attribute_arrows(state, roles, _records(G), name, stacked)
    ]
    named, most = _to_label(state, roles, stacked, labels)
    ax = style.axes(ax)
    if links and side is None:
        i, j = _drawn_links(state)
        ends = np.stack([places[0][i], places[1][j]], axis=1)
        ax.add_collection(LineCollection(list(ends), colors="0.85", linewidths=0.4, zorder=1))
    entries = [(_dot(ax, colour), label) for colour, label in key]
    for role in roles:
        points = places[role]
        members = network.members[role]
        areas = _areas(state, role)
        order = np.argsort(-areas, kind="stable")  # small markers go on top
        marker = style.MARKERS[role]
        role_colour = style.COLORS[role]
        fill = [colours[k] for k in members[order]] if colours else role_colour
        plain = bool(colours) and all(colour is style.GREY for colour in fill)
        ax.scatter(
            points[order, 0],
            points[order, 1],
            s=areas[order],
            color=fill,
            marker=marker,
            edgecolors="white",
            linewidths=0.5,
            zorder=2,
        )
        if network.kind != "undirected":
            shade = style.GREY if plain else "0.3"
            entries.append(
                (_dot(ax, shade if colours else role_colour, marker), _role_name(network, role))
            )
    entries.append((_dot(ax, "0.75", area=areas.min()), "least central"))
    entries.append((_dot(ax, "0.75", area=areas.max()), "most central"))
    ax.set(xlabel=names[0], ylabel=names[1])
    if state.form.active >= 2:
        ax.set_aspect("equal", adjustable="datalim")
    if scale is not None:
        style.colour_bar(ax, scale, style.plain(color) if isinstance(color, str | int) else "")
    style.legend(ax, entries)
    for name, tip in tips:
        ax.annotate("", tuple(tip), (0, 0), arrowprops={"arrowstyle": "->", "color": "black"})
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}
        ax.annotate(
            style.plain(name),
            tuple(tip),
            ha="left" if tip[0] > 0 else "right",
            weight="bold",
            size=8,
            bbox=backing,
        )
    if named:
        add_labels(ax, named, most)
    return ax
