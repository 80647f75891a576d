"""Pajek networks and projects. NetworkX's reader merges vertices whose labels repeat."""

import re
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.files import relations
from nx_mc.files.cells import label, plain
from nx_mc.files.kinds import with_sides
from nx_mc.files.links import Links, build, two_sides
from nx_mc.files.request import Request

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OBJECTS = ("network", "partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Object:
    """A network, or a partition or vector of its vertices."""

    sort: str
    name: str
    sizes: list[int] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)
    values: list[float] = field(default_factory=list)
    links: list[tuple[int, int, float, bool]] = field(default_factory=list)  # True for an arc
    matrix_cells: int = 0
    relations: list[str | None] = field(default_factory=list)  # of each link
    relation: str | None = None  # that of the present section
    names: dict[str, str] = field(default_factory=dict)  # of the relations, by their numbers

    def vertex(self, text: str) -> int:
        if not 0 < (number := abs(int(text))) <= self.sizes[0]:
            raise ValueError(f"there is no vertex {number}")
        return number - 1

    @property
    def matrix_shape(self) -> tuple[int, int]:
        size = self.sizes[0]
        top = sum(self.sizes[1:2])
        return top or size, size - top

    def begin(self, words: list[str]) -> None:
        """A section of links, as in `*Arcs :1 "likes"`."""
        self.matrix_cells = 0
        self.relation = None
        if found := re.match(r":\s*(\d+)\s*(.*)", " ".join(words[1:])):
            self.relation = self.names[found[1]] = found[2] or self.names.get(found[1], found[1])

    def add(self, section: str, words: list[str]) -> None:
        relation = self.relation
        if self.sort != "network":
            self.values += map(float, words if self.sort in _OBJECTS[:3] else ())
        elif section == "vertices":
            self.labels[self.vertex(words[0])] = label("".join(words[1:2]))
        elif section == "matrix":
            for value in map(float, words):
                row, col = divmod(self.matrix_cells, self.matrix_shape[1])
                col = col + sum(self.sizes[1:2])
                self.matrix_cells = self.matrix_cells + 1
                source = self.vertex(str(row + 1))
                if value:
                    self.links.append((source, col, value, True))
        elif section.endswith("list"):
            first, *others = map(self.vertex, words)
            self.links += [(first, other, np.nan, section == "arcslist") for other in others]
        else:
            if words[0].endswith(":"):  # the number of a relation
                relation = self.names.get(words[0][:-1], words[0][:-1])
                words = words[1:]
            weighted = len(words) > 2 and re.match(r"[-+.\d]", words[2])
            weight = float(words[2]) if weighted else np.nan
            self.links.append(
                (self.vertex(words[0]), self.vertex(words[1]), weight, section == "arcs")
            )
        self.relations += [relation] * (len(self.links) - len(self.relations))


def _objects(text: str, request: Request) -> list[_Object]:
    found = [_Object("network", "")]
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
        if not words or line.lstrip().startswith("%"):
            continue
        try:
            if not line.lstrip().startswith("*"):
                if not section or line.count('"') % 2:
                    raise ValueError("it is out of place, or has an open quote")
                found[-1].add(section, words)
            elif (section := words[0][1:].casefold()) in _OBJECTS:
                found.append(_Object(section, " ".join(words[1:]).split(" / ")[0]))
            elif section == "vertices":
                found[-1].sizes = [int(size) for size in words[1:3] if size.isdigit()]
                request.check_nodes(max(found[-1].sizes))
                if len(found[-1].sizes) > 1 and not 0 < found[-1].sizes[1] < found[-1].sizes[0]:
                    found[-1].sizes.pop()
            elif section not in _LINK_SECTIONS:
                raise ValueError("that section is unknown")
            else:
                found[-1].begin(words)
        except nx.NetworkXError:
            raise
        except (ValueError, IndexError) as error:
            cause = error if isinstance(error, ValueError) else "it is truncated or out of place"
            raise request.error(
                f"{line.strip()[:40]!r} is not valid Pajek: {cause}. Correct it.", number
            ) from None
    return found


def _chosen_network(networks: list[_Object], request: Request) -> _Object:
    """Pick a project's network by its name, or else keep the first one's chosen relations."""
    network = networks[0]
    asked = request.relation
    if asked and (named := [entry for entry in networks if [entry.name] == asked]):
        return named[0]
    if len(networks) > 1 and not asked:
        other, same = (request.options(relation=networks[k].name) for k in (1, 0))
        request.warn(
            f"It holds {len(networks)} networks, and the first, {network.name!r}, was read. For "
            f"another, pass such as {other}; to confirm, {same}."
        )
    if asked:
        is_kept = relations.chosen(network.relations, request, network.names)
        request.dropped[relations.OTHER_RELATION] += int(np.sum(~is_kept))
        network.links = list(compress(network.links, is_kept))
        network.relations = list(compress(network.relations, is_kept))
    elif pooled := relations.pooling(network.relations, request):
        every = request.options(relation=list(dict.fromkeys(filter(None, network.relations))))
        request.warn(f"{pooled[:-1]}; to confirm, {every}.")
    return network


def read_pajek(text: str, request: Request) -> nx.Graph:
    objects = _objects(text, request)
    networks = [entry for entry in objects if entry.sort == "network" and entry.links]
    if not networks or networks[0].matrix_cells not in (0, np.prod(networks[0].matrix_shape)):
        raise request.error(
            "Its links are missing or cut short, so it looks truncated.", text.count("\n") + 1
        )
    network = _chosen_network(networks, request)
    size = network.sizes[0]
    nodes: list[Any] = [network.labels.get(k) or str(k + 1) for k in range(size)]
    attributes: dict[str, list[Any]] = {}
    if len(set(nodes)) < size:
        request.warn(
            "Vertex labels repeat, so nodes are the vertex numbers, with the attribute 'label'."
        )
        request.renamed["gave way to vertex numbers"] += size
        attributes["label"] = nodes
        nodes = [str(k + 1) for k in range(size)]
    attributes |= {
        o.name or o.sort: list(map(plain, o.values)) if o.sort == "partition" else o.values
        for o in objects
        if len(o.values) == size
    }
    u, v, weights, arc = (np.array(column) for column in zip(*network.links, strict=True))
    top = network.sizes[1] if len(network.sizes) > 1 and request.bipartite is not False else None
    columns: Any = {"relation": network.relations} if any(network.relations) else {}
    links = Links(nodes, u, v, None if np.isnan(weights).all() else weights, top, columns)
    if request.bipartite and top is None and network.matrix_cells:
        links = replace(links, nodes=two_sides(nodes, nodes, request), v=v + size, top=size)
    elif request.bipartite and top is None:
        links = with_sides(links, request)
    directed = bool(arc.any()) and links.top is None
    directed &= not (network.matrix_cells and links.mirrored[1])
    if directed := directed if request.directed is None else request.directed:
        links = links.with_reverse(~arc & (u != v))  # an edge among arcs runs both ways
    G = build(links, directed, request)
    for name, values in attributes.items():
        nx.set_node_attributes(G, dict(zip(nodes, values, strict=True)), name)
    return G
