"""The residuals of a fit, as gllvm and DHARMa show them."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from nx_mc.drawing import style
from nx_mc.model.model import Model, require_model
from nx_mc.model.residuals import Residuals
from nx_mc.support.arguments import Seed, generator
from nx_mc.support.batches import thinned
from nx_mc.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 5000


def draw_residuals(
    model: Model,
    *,
    against: Literal["normal", "expected"] = "normal",
    seed: Seed = 0,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the quantile residuals of a fit, which are standard normal if the model is right.

    Parameters
    ----------
    model : Model
    against : "normal" or "expected"
        Normal quantiles, with the 95% band of a right model; or each pair's expected value, with
        the mean residual as a line. That shows up to 5,000 pairs.
    seed : int, None, Generator or RandomState
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Raises
    ------
    TooLargeError
        Above 2 million pairs.
    MissingExtraError
        Without the `plot` extra.
    """
    if against not in ("normal", "expected"):
        raise InputError(f"against must be 'normal' or 'expected', not {against!r}.")
    rng = generator(seed)
    found = Residuals.of(require_model(model), rng)
    ax = style.axes(ax)
    if against == "normal":
        normal, residual, low, high = found.quantiles()
        ax.fill_between(normal, low, high, color=style.GREY, alpha=0.3, linewidth=0)
        ax.plot(normal, residual, ".", color=style.COLORS[0], markersize=4)
        ax.set(xlabel="Normal quantile", ylabel="Quantile residual")
        return ax
    some = thinned(np.arange(len(found.residual)), _POINTS, rng)
    ax.plot(found.expected[some], found.residual[some], ".", color=style.COLORS[0], markersize=2)
    ax.axhline(0, color=style.GREY, linestyle=":")
    ax.plot(*found.trend(), color=style.COLORS[1])
    ax.set(xscale="log", xlabel="Expected value of the pair", ylabel="Quantile residual")
    return ax
