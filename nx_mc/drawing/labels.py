"""Naming points without overlap."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from nx_mc.drawing import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLACES = [(x * r, y * r) for r in (4, 12) for y in (1, -1) for x in (1, -1)]  # in points
_LONGEST_SEARCH = 300  # later labels take the first place, as searching is quadratic


def add_labels(ax: "Axes", named: Iterable[tuple[Any, Any]], most: int | None) -> None:
    """Label `(name, point)` in turn, each where it is clear of the texts so far.

    With `most`, stop at that many, and skip those that find no room. Without, label them all.
    """
    ax.figure.draw_without_rendering()  # type: ignore[union-attr]
    taken = [text.get_window_extent() for text in ax.texts if text.get_text()]
    placed = 0
    frame = ax.get_window_extent()
    for number, (name, point) in enumerate(named):
        if most is not None and (placed >= most or number >= _LONGEST_SEARCH):
            break
        text = ax.annotate(
            style.plain(name), point, xytext=_PLACES[0], textcoords="offset points", size=7
        )
        text.set_in_layout(False)
        for x, y in _PLACES if number < _LONGEST_SEARCH else ():
            text.set(
                position=(x, y), ha="left" if x > 0 else "right", va="bottom" if y > 0 else "top"
            )
            box = text.get_window_extent().padded(2)
            if frame.x0 <= box.x0 and box.x1 <= frame.x1 and not box.count_overlaps(taken):
                taken.append(box)
                placed += 1
                break
        else:
            if most is not None:
                text.remove()
