"""UCINET's DL: a header of keywords, any labels, and then a matrix or lists."""

import re
from dataclasses import dataclass, field
from itertools import count, islice

import networkx as nx
import numpy as np

from nx_mc.files import relations
from nx_mc.files.cells import number
from nx_mc.files.links import Links, build, two_sides
from nx_mc.files.request import Request, some
from nx_mc.support.arguments import Array, Node

_WORD = re.compile(r""""([^"]*)"|([^\s,]+)""")
_LABELS = re.compile(
    r"\b(?:(row|col(?:umn)?|matrix|level)\s+)?labels\s*(?::\s*(?:embedded\b)?|embedded\b\s*:?)",
    re.I,
)
_SETTING = re.compile(r"\b(n|nr|nc|nm|format|diagonal)\s*[=\s]\s*(\w+)", re.IGNORECASE)
_FORMATS = {
    "fm": "fullmatrix",
    "el": "edgelist",
    "nl": "nodelist",
    "uh": "upperhalf",
    "lh": "lowerhalf",
}


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _value(text: str) -> float:
    if (found := number(text, ".")) is None:
        raise ValueError(f"{text[:40]!r} is no number")
    return found


@dataclass
class _Axis:
    size: int
    labels: list[str] = field(default_factory=list)
    embedded: bool = False
    places: dict[str, int] = field(default_factory=dict)

    def place(self, text: str) -> int:
        """Labels differ by more than case, and those in the data are numbered as they come."""
        if not self.embedded and text.isdecimal() and 0 < int(text[:20]) <= self.size:
            return int(text) - 1
        if not self.places:
            self.places = {name.casefold(): k for k, name in enumerate(self.labels)}
        if text.casefold() not in self.places:
            if not self.embedded or len(self.labels) == self.size:
                raise ValueError(f"{text[:40]!r} is not one of its {self.size:,} nodes")
            self.places[text.casefold()] = len(self.labels)
            self.labels.append(text)
        return self.places[text.casefold()]

    def nodes(self) -> list[Node]:
        """Number the nodes that lack a label, with numbers that are no labels."""
        taken = set(self.labels)
        free = (str(k + 1) for k in count(len(self.labels)) if str(k + 1) not in taken)
        found: list[Node] = [*self.labels, *islice(free, max(self.size - len(self.labels), 0))]
        if len(set(found)) != self.size:
            raise ValueError(f"its labels are not {self.size:,} different names")
        return found


def _listed(data: str, form: str, rows: _Axis, cols: _Axis) -> list[tuple[int, int, float]]:
    entries = []
    for first, *rest in filter(None, map(_words, data.split("\n"))):
        row = rows.place(first)
        if form == "nodelist":
            entries += [(row, cols.place(other), np.nan) for other in rest]
        elif len(rest) > 2:
            raise ValueError(f"the link of {first[:40]!r} has over three values")
        elif rest:
            entries.append((row, cols.place(rest[0]), _value(rest[1]) if rest[1:] else np.nan))
    return entries


def _matrix(
    words: list[str], form: str, diagonal: bool, rows: _Axis, cols: _Axis
) -> tuple[list[tuple[int, int, float]], int]:
    """The entries of the first matrix, and how many words that takes."""
    read = cols.size * cols.embedded
    entries = []
    order = list(map(cols.place, words[:read])) if cols.embedded else range(cols.size)
    for k in range(rows.size):
        spans = {"upperhalf": (k, cols.size), "lowerhalf": (0, k + 1)}
        columns = [c for c in range(*spans.get(form, (0, cols.size))) if diagonal or c != k]
        row_words = words[read : read + rows.embedded + len(columns)]
        read += rows.embedded + len(columns)
        if read > len(words):
            raise ValueError("its matrix is cut short")
        row = rows.place(row_words.pop(0)) if rows.embedded else k
        entries += [
            (row, order[c], x) for c, x in zip(columns, map(_value, row_words), strict=True) if x
        ]
    return entries, read


def _label_lists(head: str) -> list[tuple[str, bool, list[str]]]:
    """List each section of labels: what it labels, whether they are embedded, and those given."""
    sections = list(_LABELS.finditer(head))
    ends = [*(section.start() for section in sections[1:]), len(head)]
    found = []
    for section, end in zip(sections, ends, strict=False):
        given = [line for line in head[section.end() : end].split("\n") if "=" not in line]
        is_embedded = "embedded" in section[0].casefold()
        found.append(((section[1] or "").casefold()[:3], is_embedded, _words("\n".join(given))))
    return found


def _axes(head: str, settings: dict[str, str], request: Request) -> tuple[_Axis, _Axis]:
    sizes = [int(settings.get(key, settings.get("n", ""))[:20]) for key in ("nr", "nc")]
    request.check_nodes(max(sizes))
    lists = _label_lists(head)
    by_axis = {which: labels for which, _, labels in lists if labels}
    differ = "row" in by_axis and "col" in by_axis and by_axis["row"] != by_axis["col"]
    rows = _Axis(sizes[0])
    has_sides = "nr" in settings or settings.get("format", "")[-1:] == "2" or differ
    cols = _Axis(sizes[1]) if has_sides else rows
    for which, is_embedded, labels in lists:
        for axis in {"": [rows, cols], "row": [rows], "col": [cols]}.get(which, []):
            axis.embedded |= is_embedded
            axis.labels = list(labels) or axis.labels
    return rows, cols


def _chosen_networks(head: str, number: int, request: Request) -> list[int]:
    labels = [x for which, _, given in _label_lists(head) if which in ("mat", "lev") for x in given]
    names = [labels[k] if k < len(labels) else str(k + 1) for k in range(number)]
    if request.relation is not None:
        numbers = {str(k + 1): name for k, name in enumerate(names)}
        return list(np.flatnonzero(relations.chosen(names, request, numbers)))
    if number > 1:
        other, same = (request.options(relation=name) for name in (names[1], names[0]))
        request.warn(
            f"It holds several networks, {some(names, 6)}, and the first was read. For another, "
            f"pass such as {other}; to confirm, {same}."
        )
    return [0]


def _parsed(text: str, request: Request) -> tuple[Array, str, _Axis, _Axis]:
    head, *data = re.split(r"(?i)\bdata\s*:", text, maxsplit=1)
    end = labels.start() if (labels := _LABELS.search(head)) else len(head)
    keywords = [head[:end], *(line for line in head[end:].split("\n") if "=" in line)]
    settings = {key.casefold(): x.casefold() for key, x in _SETTING.findall(" ".join(keywords))}
    if not data or not (settings.keys() >= {"nr", "nc"} or "n" in settings):
        raise ValueError("it lacks 'data:' or the number of nodes")
    rows, cols = _axes(head, settings, request)
    form = settings.get("format", "fm").rstrip("12")
    if (form := _FORMATS.get(form, form)) not in _FORMATS.values():
        raise ValueError(f"the format {form!r} is not one of {list(_FORMATS.values())}")

    first, *more = re.split(r"(?m)^[ \t]*[!|]", data[0])
    parts = [first, *filter(str.strip, more)]
    if form.endswith("list"):
        networks = [_listed(part, form, rows, cols) for part in parts]
    else:
        request.check_cells(rows.size * cols.size)
        words = _words("\n".join(parts))
        networks = []
        while not networks or words:
            entries, read = _matrix(words, form, settings.get("diagonal") != "absent", rows, cols)
            networks.append(entries)
            words = words[read:]
            if words and (not read or (settings.get("nm", "1") == "1" and len(parts) == 1)):
                raise ValueError("its matrix has more values than the header says")
    chosen = [x for k in _chosen_networks(head, len(networks), request) for x in networks[k]]
    return np.array(chosen, dtype=float).reshape(-1, 3), form, rows, cols


def read_dl(text: str, request: Request) -> nx.Graph:
    try:
        entries, form, rows, cols = _parsed(text, request)
        nodes = rows.nodes()
        others = cols.nodes()
    except nx.NetworkXError:
        raise
    except ValueError as error:
        raise request.error(f"It is truncated, or not valid UCINET DL: {error}.") from None
    u, v = entries[:, :2].T.astype(np.int64)
    weights = None if np.isnan(entries[:, 2]).all() else entries[:, 2]
    if cols is not rows or request.bipartite:
        names = two_sides(nodes, others, request)
        links = Links(names, u, v + len(nodes), weights, len(nodes))
        return build(links, bool(request.directed), request)
    links = Links(nodes, u, v, weights)
    half = form.endswith("half")
    directed = not half and not links.mirrored[1] if request.directed is None else request.directed
    return build(links.with_reverse(u != v) if half and directed else links, directed, request)
