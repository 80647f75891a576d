"""The dendrogram of nodes in trait space."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Unpack

import networkx as nx
from scipy.cluster import hierarchy

from nx_mc.drawing import style
from nx_mc.model.model import Model
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import state_of
from nx_mc.support.arguments import whole_number
from nx_mc.traits.clustering import check_size, linkage, trait_space

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LEAVES = 300  # a larger dendrogram shows its last merges only


def draw_dendrogram(
    model: Model | nx.Graph,
    k: int = 2,
    *,
    weighted: bool = True,
    side: Hashable = None,
    ax: "Axes | None" = None,
    **fit_options: Unpack[FitOptions],
) -> "Axes":
    """Draw `linkage`, with its `k` clusters in colour.

    Parameters
    ----------
    model : Model or graph
    k : int
    weighted, side
        As for `trait_distance`.
    ax : Matplotlib axes, optional
    **fit_options
        As for `fit`. Without them, a current stored fit is used.

    Returns
    -------
    Matplotlib axes
    """
    style.pyplot()
    if isinstance(model, nx.Graph) and side is None:
        check_size(len(model))
    state = state_of(model, fit_options)
    merges = linkage(Model(state), weighted=weighted, side=side)
    nodes = trait_space(state, side)[0]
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
