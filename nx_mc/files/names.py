"""The names in the two end columns of a list, as nodes."""

import re
from collections import Counter
from typing import Any
from unicodedata import normalize

import numpy as np

from nx_mc.files.cells import is_absent, label
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array, Node

ABSENT = -1
_WHOLE = re.compile(r"0|[1-9]\d{0,17}")
_WHOLE_AS_FLOAT = re.compile(r"(0|[1-9]\d{0,14})[.,]0+|[1-9](\.\d{1,14})?[eE]\+\d\d?")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_LIKE_A_DATE = re.compile(
    rf"\d\d?[-. /]+{_MONTH}([-/]\d\d(\d\d)?)?|{_MONTH}[- ]\d\d?|\d{{4}}-\d\d-\d\d( 00:00:00)?|"
    r"\d\d?[/.]\d\d?[/.]\d{4}",
    re.IGNORECASE,
)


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
        request.warn(f"Ids such as {example!r} were read as whole numbers: {plain[example]!r}.")
    return [plain.get(name, name) for name in labels]


def _without_absent(labels: list[Any]) -> list[Any]:
    """Blank the names that mean "absent".

    Among codes of two capitals, NA is Namibia or North America.
    """
    absent = {
        name
        for name in labels
        if not (isinstance(name, str) and name.isdigit()) and is_absent(name)
    }
    if "NA" in absent:
        others = [str(name) for name in labels if name not in absent]
        if (
            sum(len(name) == 2 and name.isupper() and name.isalpha() for name in others)
            > len(others) / 4
        ):
            absent.remove("NA")
    return ["" if name in absent else name for name in labels] if absent else labels


def numbered(columns: list[list[Any]], request: Request) -> tuple[list[Node], list[Array]]:
    """The distinct names, in order of appearance, and each cell's number among them or `ABSENT`."""
    cells: list[Any] = [None] * (len(columns) * len(columns[0]))
    for k, column in enumerate(columns):
        cells[k :: len(columns)] = column
    places: dict[Any, int] = {}
    try:
        first = np.fromiter(map(places.setdefault, cells, range(len(cells))), np.int64, len(cells))
    except TypeError as error:
        raise request.error(f"The ends of links must be names or numbers ({error}).") from None
    labels = _as_whole_numbers(_without_absent(list(map(label, places))), request)
    number: dict[Node, int] = {"": ABSENT}
    numbers = np.empty(len(cells), np.int64)
    numbers[list(places.values())] = [number.setdefault(name, len(number) - 1) for name in labels]
    return list(number)[1:], list(numbers[first].reshape(-1, len(columns)).T)


def check_spellings(nodes: list[Node], request: Request) -> None:
    texts = [
        node for node in nodes if isinstance(node, str) and len(node) > 1 and not node.isdigit()
    ]
    if "NA" in texts:
        request.warn("'NA' was read as a node. If it marks a missing name, delete those rows.")
    dated = [text for text in texts if len(text) < 20 and _LIKE_A_DATE.fullmatch(text)]
    if 0 < len(dated) <= 2 * len(texts) / 3:
        request.warn(
            f"{some(dated)} look like dates. Spreadsheets turn names such as SEPT2 and MARCH1 into "
            "dates, so check those nodes."
        )
    keys = [" ".join(normalize("NFKC", text).casefold().rstrip(".").split()) for text in texts]
    if len(set(keys)) < len(keys):
        usual = Counter(keys).most_common(1)[0][0]
        twins = [text for text, key in zip(texts, keys, strict=True) if key == usual]
        request.warn(
            f"{some(twins)} differ only in how they are typed, but count as different nodes."
        )
