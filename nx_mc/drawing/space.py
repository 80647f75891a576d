"""Nodes in trait space, and their dendrogram."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

import networkx as nx
import numpy as np
from scipy.cluster import hierarchy

from nx_mc.attributes.covariates import Categories, Numbers, read_covariate
from nx_mc.attributes.sides import DIRECTED_ROLES, chosen_roles
from nx_mc.drawing import style
from nx_mc.fitting.doorway import state_of
from nx_mc.fitting.options import FitOptions
from nx_mc.model.model import Model
from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.support.arguments import Array, whole_number
from nx_mc.support.errors import InputError
from nx_mc.support.values import is_null
from nx_mc.traits.clustering import check_size, linkage, trait_space
from nx_mc.traits.layout import plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AREAS = (20.0, 260.0)  # of the markers of the least and the most central node
_ROOMY_NODES = 100  # markers shrink on graphs larger than this
_MOST_LINKS = 20_000  # more only grey the figure out
_MOST_LEAVES = 300  # a larger dendrogram shows its last merges only
_FEW_VALUES = 2  # numbers with no more distinct values are coloured as categories


def _role_name(network: Network, role: int) -> str:
    if network.kind == "directed":
        return f"{DIRECTED_ROLES[role]} role"
    own = network.side_labels[role] if network.side_labels else None
    return own if isinstance(own, str) else f"{('top', 'bottom')[role]} nodes"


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


def _colouring(G: Any, network: Network, name: Any) -> tuple[list[Any], list[tuple[Any, str]], Any]:
    """A colour for each node; (colour, label) pairs for the legend; a scale for a colour bar."""
    from matplotlib.colors import is_color_like

    if (values := _given_values(network, name)) is not None:
        given = [value for value in values if not is_null(value)]
        if all(is_color_like(value) and not _is_number(value) for value in given):
            return [style.GREY if is_null(value) else value for value in values], [], None
        name, records = (
            "color",
            {n: {"color": v} for n, v in zip(network.nodes, values, strict=True)},
        )
    elif isinstance(G, nx.Graph):
        records = {node: G.nodes[node] for node in network.nodes}
    else:
        raise InputError("color= names a node attribute, so pass the graph instead of the model.")
    covariate = read_covariate(records, name)
    unknown = [(style.GREY, "missing")] * bool(covariate.missing.any())
    if isinstance(covariate, Categories):
        codes, levels = covariate.codes, covariate.levels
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


def draw_traits(
    G: nx.Graph | Model,
    color: Any = None,
    *,
    side: Hashable = None,
    links: bool = True,
    labels: bool = False,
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
        Whether to draw the links, if there are at most 20,000.
    labels : bool
        Whether to name the nodes.
    """
    style.pyplot()
    from matplotlib.collections import LineCollection

    state = state_of(G, fit_options)
    network, roles = state.network, chosen_roles(state.network, side)
    colours, key, scale = ([], [], None) if color is None else _colouring(G, network, color)
    ax, (i, j) = style.axes(ax), network.pairs.links
    if links and side is None and len(i) <= _MOST_LINKS:
        ends = np.stack([plane(state, 0)[0][i], plane(state, 1)[0][j]], axis=1)
        ax.add_collection(LineCollection(list(ends), colors="0.8", linewidths=0.4, zorder=1))
    entries = [(_dot(ax, colour), label) for colour, label in key]
    for role in roles:
        (points, names), members, areas = (
            plane(state, role),
            network.members[role],
            _areas(state, role),
        )
        order = np.argsort(-areas, kind="stable")  # small markers go on top
        marker, own = style.MARKERS[role], style.COLORS[role]
        fill = [colours[k] for k in members[order]] if colours else own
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
            entries.append((_dot(ax, "0.3" if colours else own, marker), _role_name(network, role)))
        for node, point in zip(network.labels(members), points, strict=True) if labels else ():
            ax.annotate(style.plain(node), point, xytext=(4, 4), textcoords="offset points", size=7)
    entries.append((_dot(ax, "0.75", area=areas.min()), "least central"))
    entries.append((_dot(ax, "0.75", area=areas.max()), "most central"))
    ax.set(xlabel=names[0], ylabel=names[1])
    if state.form.active >= 2:
        ax.set_aspect("equal", adjustable="datalim")
    if scale is not None:
        title = style.plain(color) if isinstance(color, str | int) else ""
        ax.figure.colorbar(scale, ax=ax, label=title, location="bottom", shrink=0.6)
    style.legend(ax, entries)
    return ax


def draw_dendrogram(
    model: Model | nx.Graph,
    k: int = 2,
    *,
    weighted: bool = True,
    side: Hashable = None,
    ax: "Axes | None" = None,
    **fit_options: Unpack[FitOptions],
) -> "Axes":
    """Draw `linkage`, with its `k` clusters in colour. It takes a model or a graph."""
    style.pyplot()
    if isinstance(model, nx.Graph) and side is None:
        check_size(len(model))
    state = state_of(model, fit_options)
    merges, nodes = linkage(Model(state), weighted=weighted, side=side), trait_space(state, side)[0]
    k = min(whole_number(k, "k", 1), len(nodes))
    cut = len(merges) + 1 - k  # merges from here on join two of the clusters
    colour_of: dict[int, str] = {}
    for number in reversed(range(len(merges))):
        colour = colour_of.setdefault(len(nodes) + number, style.GREY if k > 1 else style.COLORS[0])
        for child in merges[number, :2].astype(int).tolist():
            if number < cut:
                colour_of[child] = colour
            elif child < len(nodes) + cut:
                used = len(set(colour_of.values()) - {style.GREY})
                colour_of[child] = style.COLORS[used % len(style.COLORS)]
    ax = style.axes(ax)
    hierarchy.dendrogram(
        merges,
        p=_MOST_LEAVES,
        truncate_mode="lastp",
        labels=[style.plain(node) for node in nodes],
        no_labels=len(nodes) > style.MOST_LABELS,
        leaf_rotation=90,
        leaf_font_size=7,
        link_color_func=colour_of.__getitem__,
        ax=ax,
    )
    ax.set(
        xlabel="Nodes",
        ylabel=f"Ward distance ({'weighted by centrality' if weighted else 'matching traits'})",
    )
    return ax
