"""Naming points without overlap."""

from collections.abc import Iterable
from math import cos, pi, sin
from typing import TYPE_CHECKING, Any

from nx_mc.drawing import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ANGLES = [pi / 4 + k * pi / 2 for k in range(4)] + [k * pi / 2 + pi / 12 for k in range(4)]
_PLACES = [(r * cos(a), r * sin(a)) for r in (7, 22, 42, 66) for a in _ANGLES]  # in points
_NEAR = 10  # points; a label further off gets a line
_LONGEST_SEARCH = 300  # later labels take the first place, as searching is quadratic
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.8}


def add_labels(ax: "Axes", named: Iterable[tuple[Any, Any]], most: int | None) -> None:
    """Label `(name, point)` in turn, each where it is clear of the texts so far.

    With `most`, stop at that many, and skip those that find no room. Without, label them all.
    """
    for _ in range(2):  # the layout and the equal aspect take turns to settle
        ax.figure.draw_without_rendering()  # type: ignore[union-attr]
    taken = [text.get_window_extent() for text in ax.texts if text.get_text()]
    placed = 0
    frame = ax.get_window_extent()
    for number, (name, point) in enumerate(named):
        if most is not None and (placed >= most or number >= _LONGEST_SEARCH):
            break
        text = ax.annotate(
            style.plain(name), point, _PLACES[0], textcoords="offset points", size=7, bbox=_BACKING
        )
        text.set_in_layout(False)
        for x, y in _PLACES if number < _LONGEST_SEARCH else ():
            text.set(position=(x, y), ha="left" if x > 0 else "right")
            text.set(va="bottom" if y > 0 else "top")
            box = text.get_window_extent().padded(3)
            is_inside = frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1)
            if is_inside and not box.count_overlaps(taken):
                taken.append(box)
                placed += 1
                if x * x + y * y > _NEAR**2:
                    line = {"arrowstyle": "-", "linewidth": 0.5, "color": "0.2", "shrinkA": 0}
                    ax.annotate("", point, (x, y), textcoords="offset points", arrowprops=line)
                break
        else:
            text.set(position=_PLACES[0], ha="left", va="bottom")
            if most is not None:
                text.remove()
