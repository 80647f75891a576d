"""The two-level figure of a web."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from scipy import sparse

from nx_mc.drawing import style
from nx_mc.network.arcs import GraphReader
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Array, Nodes, require_graph
from nx_mc.support.errors import InputError
from nx_mc.support.tables import shortened
from nx_mc.traits.layout import web_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NODES = 70  # of a side; more names cannot be read
_USUAL_MISSING = 10
_NAME_LENGTH = 34
_INCHES_PER_NODE = 0.15
_BAR = 0.035  # the thickness of a node's bar, where the sides are 1 apart
_SHARE_OF_BARS = 0.55  # of the height, at most; the rest keeps the names apart


def _spans(sizes: Array, unit: float) -> Array:
    """Give where each bar starts, from the top down, so that the side is 1 high."""
    gap = (1 - unit * sizes.sum()) / len(sizes)
    return 1 - np.cumsum(unit * sizes + gap) + gap / 2 + unit * sizes


def _ribbon(start: tuple[float, float], end: tuple[float, float]) -> Array:
    """Give the outline of a band between two stretches of height, which bends as an S does."""
    x = np.linspace(0, 1, 24)
    bend = x * x * (3 - 2 * x)
    upper, lower = (a + (b - a) * bend for a, b in zip(start, end, strict=True))
    return np.column_stack([np.append(x, x[::-1]), np.append(upper, lower[::-1])])


def _missing_cells(network: Network, missing: Any) -> tuple[Array, Array]:
    if hasattr(missing, "top_links"):
        missing = missing.top_links(_USUAL_MISSING)
    elif hasattr(missing, "records"):
        missing = list(missing)[:_USUAL_MISSING]
    pairs = [tuple(link)[:2] for link in missing or ()]
    return network.cells(*look_up(pairs, network.index, "missing"))[1:]


def _shown(web: sparse.csr_array, wanted: tuple[Array, Array]) -> list[Array]:
    """Choose each side's nodes: those of the missing links, and then the busiest."""
    found = []
    for role, nodes in enumerate(wanted):
        merit = web.sum(axis=1 - role) + np.isin(np.arange(web.shape[role]), nodes) * web.sum()
        found.append(np.argsort(-merit, kind="stable")[:_MOST_NODES])
    return found


def draw_web(
    G: nx.Graph,
    missing: Iterable[Any] | Any = None,
    *,
    weight: Hashable = "weight",
    top_nodes: Nodes | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a web as two columns of named bars, joined by bands as wide as the counts.

    Nodes are ordered so that few bands cross. A side shows its 70 busiest nodes at most.

    Parameters
    ----------
    G : NetworkX graph with two sides
    missing : MissingLinks, a fitted predictor, or an iterable of pairs, optional
        Links to draw dashed: the ten likeliest of a result, or all the pairs that are listed.
    weight : edge attribute name, or None
    top_nodes
        As for `fit`. They are drawn on the left.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Raises
    ------
    InputError
        If the graph has no two sides, or no links.
    """
    style.pyplot()
    from matplotlib.collections import PolyCollection

    require_graph(G)
    reader = GraphReader(G)
    has_weights = weight not in (None, False) and len(reader.usable_weights(weight))
    options = {"top_nodes": top_nodes, "weight": weight if has_weights else None}
    network = read_study(
        reader, options | {"weight_type": "amount" if has_weights else "auto"}, "structure"
    ).network
    pairs = network.pairs
    if network.kind != "bipartite" or not len(pairs.observed):
        raise InputError(
            "draw_web needs links between two sides. Pass top_nodes=, or use draw_traits."
        )
    whole = sparse.csr_array((pairs.link_weights, pairs.links), pairs.shape)
    dashed = _missing_cells(network, missing)
    rows, cols = _shown(whole, dashed)
    web = whole[rows][:, cols].toarray()
    row_order, col_order = web_order(web)
    rows, cols, web = rows[row_order], cols[col_order], web[np.ix_(row_order, col_order)]

    ax = style.axes(ax, (8.0, 1 + _INCHES_PER_NODE * max(web.shape) / (1 - _SHARE_OF_BARS) ** 0.7))
    unit = _SHARE_OF_BARS / max(web.sum(), 1e-300)
    sizes = web.sum(axis=1), web.sum(axis=0)
    tops = [_spans(size, unit) for size in sizes]
    starts = tops[0][:, None] - unit * (web.cumsum(axis=1) - web)
    ends = tops[1] - unit * (web.cumsum(axis=0) - web)
    bands = [
        _ribbon(
            (starts[cell], starts[cell] - unit * web[cell]),
            (ends[cell], ends[cell] - unit * web[cell]),
        )
        for cell in zip(*np.nonzero(web), strict=True)
    ]
    ax.add_collection(
        PolyCollection(bands, facecolors="0.55", edgecolors="0.55", alpha=0.45, linewidths=0.25)
    )
    middles = [top - unit * size / 2 for top, size in zip(tops, sizes, strict=True)]
    for role, places in enumerate((rows, cols)):
        left = 1 if role else -_BAR
        colour = style.COLORS[2 if role == 0 else 0]
        ax.barh(
            middles[role],
            _BAR,
            unit * sizes[role],
            left,
            color=colour,
            edgecolor=colour,
            linewidth=0.6,
        )
        for node, y in zip(
            network.labels(network.members[role][places]), middles[role], strict=True
        ):
            x, side = (1 + 1.5 * _BAR, "left") if role else (-1.5 * _BAR, "right")
            ax.text(x, y, style.plain(shortened(node, _NAME_LENGTH)), ha=side, va="center", size=7)
    lines = []
    for i, j in zip(*dashed, strict=True):
        if i in rows and j in cols:
            a, b = middles[0][rows == i][0], middles[1][cols == j][0]
            curve = _ribbon((a, a), (b, b))[:24]
            lines += ax.plot(*curve.T, color=style.COLORS[1], linestyle="--", linewidth=1.1)
    notes = ["dashed: the likeliest missing links"] if lines else []
    if web.shape != pairs.shape:
        notes.append(
            "showing {} of {} and {} of {} nodes".format(*np.ravel([web.shape, pairs.shape], "F"))
        )
    ax.set(xlim=(-_BAR, 1 + _BAR), ylim=(0, 1))
    ax.set_title("; ".join(notes).capitalize(), size=9)
    ax.set_axis_off()
    return ax
