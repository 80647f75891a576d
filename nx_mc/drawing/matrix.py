"""The adjacency matrix over the model's probabilities."""

from typing import TYPE_CHECKING, Unpack

import networkx as nx
import numpy as np

from nx_mc.drawing import style
from nx_mc.model.model import Model, require_model
from nx_mc.model.storage import PREFIX, trait_names
from nx_mc.study.options import FitOptions
from nx_mc.study.resolving import state_of
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.tables import shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NODES = 5000  # already more cells than a figure has pixels
_DOT_POINTS = 130  # a link's dot is this many points wide, over the number of rows or columns
_NAME_WIDTH = 28
_INCHES_A_NAME = 0.1
_DARKEST = 0.7  # of the colour map, so that black dots show on it
_AXIS_NAMES = {
    "undirected": ("Nodes", "Nodes"),
    "directed": ("Sources", "Targets"),
    "bipartite": ("Top nodes", "Bottom nodes"),
}


def draw_matrix(
    G: nx.Graph | Model,
    order: str | None = None,
    *,
    ax: "Axes | None" = None,
    **fit_options: Unpack[FitOptions],
) -> "Axes":
    """Draw the links as dots over the link probabilities, with the nodes sorted by a trait.

    Parameters
    ----------
    G : graph or Model
    order : str, optional
        "centrality", "matching_1" and so on; by default the first matching trait, if there is one.
    ax : Matplotlib axes, optional
    **fit_options
        As for `fit`. Without them, a current stored fit is used.

    Returns
    -------
    Matplotlib axes

    Raises
    ------
    TooLargeError
        Above 5,000 nodes.
    """
    plt = style.pyplot()
    from matplotlib.colors import ListedColormap

    if isinstance(G, Model | nx.Graph):
        size = len(require_model(G).network.nodes if isinstance(G, Model) else G)
        refuse_above(MOST_NODES, size, "nodes", "draw_matrix", "Use draw_traits.")
    state = state_of(G, fit_options)
    network = state.network
    names = trait_names(len(state.form.lambdas))
    trait = names[:2][-1] if order is None else str(order).removeprefix(f"{PREFIX}_")
    if trait not in names:
        raise InputError(f"order must be one of this model's traits, {names}, not {order!r}.")
    rows, cols = (np.argsort(t[:, names.index(trait)], kind="stable") for t in state.traits)
    inches = (_INCHES_A_NAME * min(len(axis), style.MOST_LABELS) for axis in (cols, rows))
    ax = style.axes(ax, (next(inches) + 3.5, next(inches) + 2))
    shades = ListedColormap(plt.get_cmap("YlOrBr")(np.linspace(0, _DARKEST, 256)))
    matrix = Model(state).probability_matrix()[np.ix_(rows, cols)]
    image = ax.imshow(matrix, cmap=shades, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    style.colour_bar(ax, image, "Probability of being recorded")
    i, j = network.pairs.adjacency[rows][:, cols].nonzero()
    width = min(6, _DOT_POINTS / max(matrix.shape))
    dots = ax.scatter(j, i, s=width**2, color="black", edgecolors="white", linewidths=width / 8)
    style.legend(ax, [(dots, "observed link")])
    for axis, name, nodes in zip(
        (ax.yaxis, ax.xaxis), _AXIS_NAMES[network.kind], network.ends(rows, cols), strict=True
    ):
        axis.set_label_text(f"{name}, by {trait.replace('_', ' trait ')}")
        step = -(-len(nodes) // style.MOST_LABELS)  # of many names, every so many is shown
        shown = [style.plain(shortened(node, _NAME_WIDTH)) for node in nodes[::step]]
        axis.set_ticks(range(0, len(nodes), step), shown, size=6)
    ax.tick_params(axis="x", labelrotation=90)
    ax.spines[:].set_visible(True)
    return ax
