"""What all figures share: axes, colours and plain text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from nx_mc.support.errors import InputError, MissingExtraError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442"]
GREY = "#999999"
MARKERS = "os^Dv<>PX"
MOST_LABELS = 70  # more node names than this cannot be read along an axis
_SIZE = (7.0, 5.0)


def pyplot() -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise MissingExtraError.naming("Matplotlib", "plot") from None
    return plt


def axes(ax: "Axes | None", least_size: tuple[float, float] = _SIZE) -> "Axes":
    """The given axes, or those of a new figure."""
    if ax is None:
        ax = pyplot().subplots(figsize=tuple(map(max, _SIZE, least_size)), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(label: Any) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return str(label).replace("$", r"\$")


def legend(ax: "Axes", entries: Sequence[tuple[Any, Any]]) -> None:
    """A legend beside the axes, from (artist, label) pairs."""
    blanks = [" "] * len(entries)  # Matplotlib would drop a label that starts with an underscore
    handles = [artist for artist, _ in entries]
    box = ax.legend(handles, blanks, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    for text, (_, label) in zip(box.get_texts(), entries, strict=True):
        text.set_text(plain(label))


def colour_bar(ax: "Axes", scale: Any, label: str) -> None:
    """Draw a colour bar beside the axes. Under them, it would meet long labels."""
    ax.figure.colorbar(scale, ax=ax, label=label, location="right", shrink=0.5, anchor=(0, 0))


def require(result: Any, expected: type, source: str) -> None:
    if not isinstance(result, expected):
        raise InputError(f"Expected the result of {source}, not {type(result).__name__}.")
