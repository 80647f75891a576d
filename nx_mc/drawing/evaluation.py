"""How well missing links and new nodes were predicted."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_mc.drawing import style
from nx_mc.evaluation.comparison_result import Comparison, judged_by
from nx_mc.evaluation.forecast_validation import ForecastValidation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANCE = 0.5


def draw_comparison(comparison: Comparison, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each predictor's mean AUC among nodes that still have a link, with its standard error.

    Parameters
    ----------
    comparison : Comparison
        With one fraction hidden, each predictor gets a row; with several, a line.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes
    """
    style.require(comparison, Comparison, "compare_predictors")
    ax = style.axes(ax)
    means = comparison.means
    key = f"{judged_by(comparison)}auc"
    title = "AUC (mean and standard error)"
    names = list(dict.fromkeys(r["predictor"] for r in comparison.records))
    fractions = sorted({r["fraction"] for r in means})
    if len(fractions) == 1:
        names = [r["predictor"] for r in sorted(means, key=lambda r: r[key])]
    entries: list[tuple[Any, Any]] = []
    for number, name in enumerate(names):
        points = sorted(
            (r["fraction"], r[key], r[f"{key}_se"]) for r in means if r["predictor"] == name
        )
        fraction, auc, error = np.array(points).T
        look: dict[str, Any] = {"color": style.COLORS[number % len(style.COLORS)], "capsize": 2}
        look["marker"] = style.MARKERS[number % len(style.MARKERS)]
        if len(fractions) == 1:
            line = ax.errorbar(auc, [number], xerr=np.nan_to_num(error), **look)
        else:
            line = ax.errorbar(fraction, auc, np.nan_to_num(error), **look)
        entries.append((line, name))
    if len(fractions) == 1:
        entries = [(ax.axvline(_CHANCE, color=style.GREY, linestyle=":"), "chance")]
        ax.set_yticks(range(len(names)), list(map(style.plain, names)))
        ax.set(xlabel=f"{title}, with {fractions[0]:.0%} hidden", ylabel="Predictor")
    else:
        entries.append((ax.axhline(_CHANCE, color=style.GREY, linestyle=":"), "chance"))
        ax.set(xlabel="Fraction of links hidden", ylabel=title)
    style.legend(ax, entries)
    return ax


def draw_forecast(
    validation: ForecastValidation | Mapping[Any, ForecastValidation], *, ax: "Axes | None" = None
) -> "Axes":
    """Draw box plots of forecast AUC and accuracy over the removed groups, beside the baseline.

    Parameters
    ----------
    validation : ForecastValidation, or a dict from labels to several
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes
    """
    named = dict(validation) if isinstance(validation, Mapping) else {"": validation}
    for result in named.values() or [validation]:
        style.require(result, ForecastValidation, "validate_forecast")
    ax = style.axes(ax)
    panels = [(key, name) for key in ("auc", "accuracy") for name in named]
    entries = []
    for prefix, label, colour, shift in (
        ("", "with attributes", style.COLORS[5], -0.18),
        ("baseline_", "without", style.COLORS[4], 0.18),
    ):
        columns = [np.array([r[prefix + key] for r in named[name].records]) for key, name in panels]
        boxes = ax.boxplot(
            [column[~np.isnan(column)] for column in columns],
            positions=np.arange(len(panels)) + shift,
            widths=0.3,
            patch_artist=True,
            boxprops={"facecolor": colour},
            medianprops={"color": "black"},
        )
        entries.append((boxes["boxes"][0], label))
    titles = {"auc": "AUC", "accuracy": "Accuracy"}
    ticks = [f"{titles[key]}\n{style.plain(name)}".strip() for key, name in panels]
    ax.set_xticks(range(len(panels)), ticks)
    ax.set(xlabel="Measure", ylabel="Value for each removed group")
    style.legend(ax, entries)
    return ax
