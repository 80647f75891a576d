"""GraphML, GML and GEXF: NetworkX's readers, and other tools' conventions."""

import io
import json
import re
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

import networkx as nx

from nx_mc.files import relations
from nx_mc.files.links import UNKNOWN
from nx_mc.files.request import Request, some
from nx_mc.support.values import is_missing, side_label

LISTS = "lists_as_json"  # the graph attribute that names attributes whose lists were saved as text
_EMPTY_DEFAULT = re.compile(
    r"<((?:\w+:)?default)\s*(/>|>\s*</\1\s*>)"
)  # NetworkX reads it as "None"
_GML_EXPONENT = re.compile(r'"[^"]*+"|(?<![\w.])(\d++)(?=[eE][-+]?\d)')


def _xml(text: str) -> bytes:
    if "<!ENTITY" in text:
        raise ValueError("it defines entities, which graph files do not need")
    return re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1).encode()


def _children(element: ElementTree.Element, name: str) -> list[ElementTree.Element]:
    return [child for child in element if child.tag.rpartition("}")[2] == name]


def _flattened(xml: bytes, request: Request) -> bytes:
    """Move the nodes and links of graphs inside nodes up into the first graph."""
    root = ElementTree.fromstring(xml)
    top, *others = _children(root, "graph")
    if others:
        request.warn(f"It holds {len(others) + 1} graphs, and the first was read.")
    groups = []
    waiting = _children(top, "node")
    while waiting:
        node = waiting.pop()
        for inner in _children(node, "graph"):
            groups.append(node.get("id"))
            node.remove(inner)
            node.attrib.pop("yfiles.foldertype", None)
            waiting += _children(inner, "node")
            top.extend([*_children(inner, "node"), *_children(inner, "edge")])
    if groups:
        request.notes.append(f"The graphs nested in {some(groups)} were read as part of the whole.")
    return bytes(ElementTree.tostring(root))


def _apply_defaults(G: nx.Graph) -> nx.Graph:
    for name, holders in (("node_default", G.nodes), ("edge_default", G.edges)):
        defaults = G.graph.pop(name, {})
        for data in holders.values() if defaults else ():
            data.update(defaults | data)
    return G


def _graphml(text: str, request: Request) -> nx.Graph:
    xml = _xml(_EMPTY_DEFAULT.sub("", text))
    if len(re.findall(rb"<(?:\w+:)?graph[\s>/]", xml)) > 1:
        xml = _flattened(xml, request)
    return _apply_defaults(nx.read_graphml(io.BytesIO(xml)))


def _gexf(text: str, request: Request) -> nx.Graph:
    known = "http://www.gexf.net/1.2draft"
    text = re.sub(r"https?://(www\.)?gexf\.net/1\.[23](draft)?", known, text)
    text = _EMPTY_DEFAULT.sub("", text)
    return _apply_defaults(nx.read_gexf(io.BytesIO(_xml(text))))


def _gml(text: str, request: Request) -> nx.Graph:
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    # NetworkX wants a point in a real number, and reads 1e-05 as 1.
    text = _GML_EXPONENT.sub(lambda match: f"{match[1]}.0" if match[1] else match[0], text)
    try:
        G = nx.parse_gml(text, label=None)
    except nx.NetworkXError as error:
        if "is duplicated" not in str(error):
            raise
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
        G = nx.parse_gml(text, label=None)
    return nx.relabel_nodes(G, str)


READERS = {"graphml": _graphml, "gml": _gml, "gexf": _gexf}


def named(G: nx.Graph, request: Request) -> nx.Graph:
    """Ids that just count the nodes give way to names, if those tell them apart."""
    if not all(re.fullmatch(r"n?\d+(\.0)?", str(node)) for node in G):
        return G
    for key in ("name", "label", "id"):
        names: dict[Any, Any] = dict(G.nodes(data=key))
        if all(isinstance(name, str) and name.strip() for name in names.values()):
            if len(set(names.values())) < len(G):
                request.notes.append(f"Nodes keep their ids, as their {key!r} repeats.")
            elif list(names.values()) == list(map(str, G)):
                return G
            else:
                G = nx.relabel_nodes(G, names)
                if UNKNOWN in G.graph:
                    names |= {str(node): name for node, name in names.items()}
                    G.graph[UNKNOWN] = [tuple(map(names.get, pair)) for pair in G.graph[UNKNOWN]]
                return G
    return G


def _set_sides(G: nx.Graph, request: Request) -> None:
    """igraph marks the sides by a boolean `type`."""
    if request.bipartite is False or any("bipartite" in data for data in G.nodes.values()):
        return
    sides = {node: side_label(value) for node, value in G.nodes(data="type")}
    if set(sides.values()) != {0, 1} and request.bipartite:
        targets = {v for _, v in G.edges()}
        sides = {node: int(node in targets) for node in G}
        if any(sides[u] == sides[v] for u, v in G.edges()) and nx.is_bipartite(G):
            sides = {node: 1 - colour for node, colour in nx.bipartite.color(G).items()}
    if set(sides.values()) == {0, 1} and all(sides[u] != sides[v] for u, v in G.edges()):
        nx.set_node_attributes(
            G, {node: int(side == 1) for node, side in sides.items()}, "bipartite"
        )
    elif request.bipartite:
        option = request.options(bipartite=True)
        raise request.error(f"Its links do not part the nodes into two sides. Leave out {option}.")


def _are_numbers(edges: Iterable[dict[Any, Any]], key: str) -> bool:
    return all(type(data.get(key)) in (int, float) and not is_missing(data[key]) for data in edges)


def _weights_of(G: nx.Graph) -> list[float]:
    return [weight for *_, weight in G.edges(data="weight") if isinstance(weight, int | float)]


def set_roles(G: nx.Graph, request: Request) -> None:
    """Copy the edge attributes that the user named, or else a usual weight, to their roles."""
    edges = list(G.edges.values())
    chosen = {}
    known = list(dict.fromkeys(key for data in edges for key in data))
    for role in ("source", "target", "columns"):
        if getattr(request, role) is not None:
            raise request.error(f"It is no list with columns, so leave out {request.option(role)}.")
    for role in ("weight", "time", "survey"):
        if (name := getattr(request, role)) is False:
            for data in edges:
                data.pop(role, None)
        elif name is not None and (isinstance(name, list) or name not in known):
            have = f"its links have {some(known, 12) or 'no attributes'}"
            raise request.error(f"{request.option(role)} names {name!r}, but {have}.")
        elif name not in (None, role):
            chosen[role] = name
    if request.weight is None and "weight" not in known:
        for key in ("Weight", "value", "count"):
            if key in known and _are_numbers(edges, key):
                chosen.setdefault("weight", key)
    request.weight_heading = chosen.get("weight")
    for role, name in chosen.items():
        request.notes.append(f"The edge attribute {role!r} comes from {name!r}.")
        for data in edges:
            data.pop(role, None)
            if name in data:
                data[role] = data[name]
    request.weights = _weights_of(G)


def _restore_lists(G: nx.Graph) -> None:
    names = json.loads(G.graph.pop(LISTS, "[]"))
    for data in (G.graph, *G.nodes.values(), *G.edges.values()) if names else ():
        data.update({name: json.loads(data[name]) for name in names if name in data})
    if UNKNOWN in G.graph:
        G.graph[UNKNOWN] = list(map(tuple, G.graph[UNKNOWN]))


def _undirected(G: nx.Graph) -> nx.Graph:
    """Drop directions. Two arcs add up, unless every arc comes back with the same weight."""
    if G.is_multigraph():
        H = nx.create_empty_copy(G).to_undirected()
        H.add_edges_from(G.edges(data=True))
        return H
    H = G.to_undirected()
    arcs = {(u, v): weight for u, v, weight in G.edges(data="weight", default=1)}
    if any(arcs.get((v, u)) != weight for (u, v), weight in arcs.items()) and len(arcs) > len(
        H.edges
    ):
        for u, v, data in H.edges(data=True):
            data["weight"] = sum(arcs.get(arc, 0) for arc in {(u, v), (v, u)})
    return H


def by_convention(G: nx.Graph, request: Request) -> nx.Graph:
    _restore_lists(G)
    G = named(G, request)
    relations.keep_chosen_edges(G, request)
    _set_sides(G, request)
    set_roles(G, request)
    if request.directed not in (None, G.is_directed()):
        G = G.to_directed() if request.directed else _undirected(G)
        request.weights = _weights_of(G)
    return G
