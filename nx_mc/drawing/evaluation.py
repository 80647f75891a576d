"""How well missing links and new nodes were predicted."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_mc.drawing import style
from nx_mc.evaluation.comparison import Comparison
from nx_mc.evaluation.forecast_validation import ForecastValidation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANCE = 0.5


def draw_comparison(comparison: Comparison, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each predictor's mean AUC, with its standard error, against the fraction hidden.

    The AUC is that among nodes that still have a link.
    """
    style.require(comparison, Comparison, "compare_predictors")
    ax, means = style.axes(ax), comparison.means
    key = f"{comparison._judged_by}auc"
    entries: list[tuple[Any, Any]] = []
    for number, name in enumerate(dict.fromkeys(r["predictor"] for r in comparison.records)):
        own = sorted(
            (r["fraction"], r[key], r[f"{key}_se"]) for r in means if r["predictor"] == name
        )
        fraction, auc, error = np.array(own).T
        colour = style.COLORS[number % len(style.COLORS)]
        marker = style.MARKERS[number % len(style.MARKERS)]
        line = ax.errorbar(
            fraction, auc, np.nan_to_num(error), color=colour, marker=marker, capsize=2
        )
        entries.append((line, name))
    entries.append((ax.axhline(_CHANCE, color=style.GREY, linestyle=":"), "chance"))
    ax.set(xlabel="Fraction of links hidden", ylabel="AUC (mean and standard error)")
    style.legend(ax, entries)
    return ax


def draw_forecast(
    validation: ForecastValidation | Mapping[Any, ForecastValidation], *, ax: "Axes | None" = None
) -> "Axes":
    """Draw box plots of forecast AUC and accuracy over the removed groups, beside the baseline.

    It takes one result of `validate_forecast`, or a dict from labels to several.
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
