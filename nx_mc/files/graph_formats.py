"""GraphML, GML, GEXF and node-link JSON: NetworkX's readers, and other tools' conventions."""

import io
import json
import re
from typing import Any

import networkx as nx

from nx_mc.files.links import UNKNOWN
from nx_mc.files.request import Request
from nx_mc.support.values import is_missing, side_label

LISTS = "lists_as_json"  # the graph attribute that names attributes whose lists were saved as text


def _xml(text: str) -> io.BytesIO:
    if "<!ENTITY" in text:
        raise ValueError("it defines entities, which graph files do not need")
    return io.BytesIO(re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1).encode())


def _graphml(text: str) -> nx.Graph:
    G = nx.read_graphml(_xml(text))
    for name, holders in (
        ("node_default", G.nodes.values()),
        ("edge_default", (d for *_, d in G.edges(data=True))),
    ):
        defaults = G.graph.pop(name, {})
        for data in holders if defaults else ():
            data.update(defaults | data)
    return G


def _gexf(text: str) -> nx.Graph:
    known = re.sub(
        r"https?://(www\.)?gexf\.net/1\.[23](draft)?", "http://www.gexf.net/1.2draft", text
    )
    G = nx.read_gexf(_xml(known))
    for name in ("node_default", "edge_default"):
        G.graph.pop(name, None)
    return G


def _gml(text: str) -> nx.Graph:
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    try:
        G = nx.parse_gml(text, label=None)
    except nx.NetworkXError as error:
        if "is duplicated" not in str(error):
            raise
        G = nx.parse_gml(
            re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1), label=None
        )
    return nx.relabel_nodes(G, str)


def _json(text: str) -> nx.Graph:
    data = json.loads(text)
    return nx.node_link_graph(data, multigraph=False, edges="links" if "links" in data else "edges")


READERS = {"graphml": _graphml, "gml": _gml, "gexf": _gexf, "json": _json}


def _named(G: nx.Graph, request: Request) -> nx.Graph:
    """Ids that just count the nodes give way to names, if those tell them apart."""
    if all(re.fullmatch(r"n?\d+(\.0)?", str(node)) for node in G):
        for key in ("name", "label"):
            names: list[Any] = [data.get(key) for data in G.nodes.values()]
            if all(isinstance(name, str) and name.strip() for name in names):
                if len(set(names)) == len(G):
                    return (
                        G
                        if names == list(G)
                        else nx.relabel_nodes(G, dict(zip(G, names, strict=True)))
                    )
                request.notes.append(f"Nodes keep their ids, as their {key!r} repeats.")
    return G


def _set_sides(G: nx.Graph) -> None:
    """igraph marks the sides by a boolean `type`."""
    types = {node: side_label(value) for node, value in G.nodes(data="type")}
    unlabelled = not any("bipartite" in data for data in G.nodes.values())
    if (
        unlabelled
        and set(types.values()) == {0, 1}
        and all(types[u] != types[v] for u, v in G.edges())
    ):
        nx.set_node_attributes(
            G, {node: int(side == 1) for node, side in types.items()}, "bipartite"
        )


def _set_weights(G: nx.Graph, request: Request) -> None:
    edges = [data for *_, data in G.edges(data=True)]
    if edges and not any("weight" in data for data in edges):
        for key in ("Weight", "value", "count"):
            if all(
                type(data.get(key)) in (int, float) and not is_missing(data[key]) for data in edges
            ):
                request.notes.append(f"The edge attribute 'weight' comes from {key!r}.")
                for data in edges:
                    data["weight"] = data[key]
                return


def _restore_lists(G: nx.Graph) -> None:
    names = json.loads(G.graph.pop(LISTS, "[]"))
    for data in (G.graph, *G.nodes.values(), *(d for *_, d in G.edges(data=True))) if names else ():
        data.update({name: json.loads(data[name]) for name in names if name in data})
    if UNKNOWN in G.graph:
        G.graph[UNKNOWN] = list(map(tuple, G.graph[UNKNOWN]))


def read_graph_format(text: str, format: str, request: Request) -> nx.Graph:
    try:
        G = READERS[format](text)
        _restore_lists(G)
    except Exception as error:  # the readers raise all sorts
        problem = f"It is truncated, or not valid {format} ({str(error)[:150]}). Export it again."
        raise request.error(problem) from None
    G = _named(G, request)
    if request.bipartite is not False:
        _set_sides(G)
    _set_weights(G, request)
    request.weights = {w for *_, w in G.edges(data="weight") if isinstance(w, int | float)}
    if request.directed not in (None, G.is_directed()):
        G = G.to_directed() if request.directed else G.to_undirected()
    return G
