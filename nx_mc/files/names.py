"""The names in the two end columns of a list, as nodes."""

import re
from typing import Any

import numpy as np

from nx_mc.files.cells import label
from nx_mc.files.placeholders import absent_names
from nx_mc.files.request import Request
from nx_mc.support.arguments import Array, Node

ABSENT = -1
_WHOLE = re.compile(r"0|[1-9]\d{0,17}")
_WHOLE_AS_FLOAT = re.compile(r"(0|[1-9]\d{0,14})[.,]0+|[1-9](\.\d{1,14})?[eE]\+\d\d?")


def _as_whole_numbers(labels: list[Any], request: Request) -> list[Any]:
    """Respell ids that are whole numbers, where a program wrote some as 2.0 or 1e+05."""
    texts = [name for name in labels if isinstance(name, str) and name and not name.isdigit()]
    odd = [text for text in texts if _WHOLE_AS_FLOAT.fullmatch(text)]
    if not odd or len(odd) < len(texts) or not any(_WHOLE.fullmatch(str(name)) for name in labels):
        return labels
    numbers = {text: float(text.replace(",", ".")) for text in odd}
    plain = {text: str(int(x)) for text, x in numbers.items() if x.is_integer()}
    if plain:
        example = next(iter(plain))
        request.renamed["got spelt as whole numbers"] += len(plain)
        request.warn(f"Ids such as {example!r} were read as whole numbers: {plain[example]!r}.")
    return [plain.get(name, name) for name in labels]


def numbered(columns: list[list[Any]], request: Request) -> tuple[list[Node], list[Array]]:
    """List the distinct names as they appear, and give each cell's number there, or `ABSENT`."""
    cells: list[Any] = [None] * (len(columns) * len(columns[0]))
    for k, column in enumerate(columns):
        cells[k :: len(columns)] = column
    places: dict[Any, int] = {}
    try:
        first = np.fromiter(map(places.setdefault, cells, range(len(cells))), np.int64, len(cells))
    except TypeError as error:
        raise request.error(f"The ends of links must be names or numbers ({error}).") from None
    labels = list(map(label, places))
    absent = absent_names(_beside_placeholders(labels, places, first, len(columns)), request)
    labels = _as_whole_numbers(["" if name in absent else name for name in labels], request)
    number: dict[Node, int] = {"": ABSENT}
    numbers = np.empty(len(cells), np.int64)
    numbers[list(places.values())] = [number.setdefault(name, len(number) - 1) for name in labels]
    return list(number)[1:], list(numbers[first].reshape(-1, len(columns)).T)


def _beside_placeholders(
    labels: list[Any], places: dict[Any, int], first: Array, width: int
) -> list[Any]:
    """Give the names among which a placeholder would stand out.

    A zero stands out of a column of words, though the other column has numbered sites.
    """
    zeros = [places[cell] for cell in ("0", 0) if cell in places]
    has_zero = np.isin(first, zeros).reshape(-1, width).any(axis=0)
    if has_zero.all() or not has_zero.any():
        return labels
    beside = set(np.unique(first.reshape(-1, width)[:, has_zero]).tolist())
    return [
        name
        for name, place in zip(labels, places.values(), strict=True)
        if place in beside or not str(name).isdigit()
    ]
