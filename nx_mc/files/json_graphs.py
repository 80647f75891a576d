"""Graphs as JSON: node-link, adjacency and Cytoscape's; and tables as lists of rows."""

import json
from collections.abc import Callable, Hashable
from typing import Any

import networkx as nx

from nx_mc.files.grid import Grid
from nx_mc.files.request import Request, some
from nx_mc.files.workbooks import as_text

_RENAMED = "renamed_in_json"  # the graph attribute that names attributes saved with a _ in front
_RESERVED = {"nodes": ("id",), "edges": ("source", "target", "key")}
_NAME_KEYS = ("id", "key", "name", "label")
_END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"))

Record = dict[str, Any]


def parse_json(text: str) -> Any:
    """Parse one JSON value, or one a line."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]


def _is_cytoscape(data: Any) -> bool:
    if isinstance(data, list):
        return all(isinstance(item, dict) and isinstance(item.get("data"), dict) for item in data)
    return "elements" in data


def json_grid(data: Any) -> Grid | None:
    """The table, if this is a list of records or of rows, or has links alone."""
    if isinstance(data, dict) and not data.keys() & {"nodes", "elements", "graph"}:
        data = data.get("links", data.get("edges"))
    if not isinstance(data, list) or _is_cytoscape(data):
        return None
    if all(isinstance(row, list) for row in data):
        return Grid([list(map(as_text, row)) for row in data], range(1, len(data) + 1))
    names = list(dict.fromkeys(name for row in data for name in row))
    rows: list[Any] = [names, *([as_text(row.get(name)) for name in names] for row in data)]
    return Grid(rows, range(len(rows)), has_header=True)


def _from_cytoscape(data: Any) -> Record:
    whole = {"elements": data} if isinstance(data, list) else data
    items = whole["elements"]
    if isinstance(items, dict):
        items = [*items.get("nodes", ()), *items.get("edges", ())]
    records = [item["data"] for item in items]
    edges = [record for record in records if {"source", "target"} <= record.keys()]
    nodes = [record for record in records if not {"source", "target"} <= record.keys()]
    for node in nodes:  # NetworkX writes the id as text, and the node itself as its value
        if str(node.get("value")) == node.get("id"):
            node["id"] = node.pop("value")
    return whole | {"graph": whole.get("data", {}), "nodes": nodes, "edges": edges}


def _hashable(name: Any) -> Hashable:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name  # type: ignore[no-any-return]


def _node_records(nodes: Any) -> list[Record]:
    if isinstance(nodes, dict):
        return [{**record, "id": name} for name, record in nodes.items()]
    return [dict(record) if isinstance(record, dict) else {"id": record} for record in nodes]


def _resolver(
    nodes: list[Record], ids: list[Hashable], ends: set[Hashable], request: Request
) -> Callable[[Hashable], Hashable]:
    """Links name their ends by id, by another key of the nodes, or by position."""
    ways: list[dict[Hashable, Hashable]] = [dict(zip(ids, ids, strict=True))]
    for key in _NAME_KEYS:
        ways.append(
            {_hashable(record.get(key)): node for record, node in zip(nodes, ids, strict=True)}
        )
    ways += [dict(enumerate(ids)), {str(node): node for node in ids}]
    ways.append({int(str(node)): node for node in ids if str(node).isdecimal()})
    if all(isinstance(node, str) and node.isdecimal() for node in ids):  # sooner than positions
        ways.insert(1, ways.pop())
    best = max(ways, key=lambda way: len(ends & way.keys()))
    if nodes and (unlisted := sorted(ends - best.keys(), key=str)):
        request.warn(f"Links name {some(unlisted)}, which are not among its nodes and were added.")
    return lambda end: best.get(end, end)


def _ends_of(link: Any, key: str) -> tuple[Hashable, Hashable, Record]:
    if isinstance(link, list):
        return _hashable(link[0]), _hashable(link[1]), {"weight": link[2]} if link[2:] else {}
    data = dict(link)
    names = next((names for names in _END_KEYS if names[0] in data), _END_KEYS[0])
    u, v = (end[key] if isinstance(end, dict) else end for end in map(data.pop, names))
    return _hashable(u), _hashable(v), data


def _add_edges(G: nx.Graph, edges: list[Any], request: Request) -> None:
    repeats = 0
    for u, v, data in edges:
        if G.is_multigraph():
            G.add_edges_from([(u, v, data.pop("key", None), data)])
        elif G.has_edge(u, v):
            repeats = repeats + 1
            old = G.edges[u, v]
            totals = {k: old[k] + data[k] for k in ("value", "count") if k in old and k in data}
            if "weight" in old or "weight" in data or not totals:
                totals["weight"] = old.get("weight", 1) + data.get("weight", 1)
            old.update(data | totals)
        else:
            G.add_edges_from([(u, v, data)])
    if repeats:
        request.notes.append(f"{repeats:,} repeated links were added up.")


def read_json_graph(data: Any, request: Request) -> nx.Graph:
    if _is_cytoscape(data):
        data = _from_cytoscape(data)
    elif "nodes" not in data and "nodes" in data.get("graph", ()):
        data = data["graph"]
    if "nodes" not in data or not data.keys() & {"links", "edges", "adjacency"}:
        raise request.error(
            f"It is JSON with the keys {some(list(data), 6)}, but no node-link graph, which has "
            "'nodes' and 'links'. Export it so, or as a list of links."
        )
    nodes = _node_records(data["nodes"])
    key = next((k for k in _NAME_KEYS if all(k in record for record in nodes)), None)
    names = [_hashable(record.get(key or "")) for record in nodes]
    if key is None or (key != "id" and len(set(names)) < len(nodes)):
        key = "index"
        names = list(range(len(nodes)))
    if "adjacency" in data:
        links = [
            {**link, "source": node, "target": link["id"]}
            for node, partners in zip(names, data["adjacency"], strict=True)
            for link in partners
        ]
        edges = [
            (u, v, {k: x for k, x in attributes.items() if k != "id"})
            for u, v, attributes in (_ends_of(link, key) for link in links)
        ]
        if not data.get("directed"):  # each is listed from both ends
            place = {node: k for k, node in enumerate(names)}
            edges = [edge for edge in edges if place[edge[0]] <= place[edge[1]]]
    else:
        edges = [_ends_of(link, key) for link in data.get("links", data.get("edges"))]
    resolve = _resolver(nodes, names, {end for edge in edges for end in edge[:2]}, request)

    sorts = [[nx.Graph, nx.DiGraph], [nx.MultiGraph, nx.MultiDiGraph]]
    G = sorts[bool(data.get("multigraph"))][bool(data.get("directed"))]()
    G.graph.update(data.get("graph", {}))
    if key == "id":
        nodes = [{k: x for k, x in record.items() if k != "id"} for record in nodes]
    G.add_nodes_from(zip(names, nodes, strict=True))
    _add_edges(G, [(resolve(u), resolve(v), attributes) for u, v, attributes in edges], request)
    for part, name in G.graph.pop(_RENAMED, ()):
        for attributes in getattr(G, part).values():
            if f"_{name}" in attributes:
                attributes[name] = attributes.pop(f"_{name}")
    return G


def node_link_text(G: nx.Graph) -> str:
    """An attribute whose name the format needs gets a _ in front, which reading takes off."""
    G = G.copy()
    renamed = []
    for part, names in _RESERVED.items():
        for name in names:
            holders = [attributes for attributes in getattr(G, part).values() if name in attributes]
            for attributes in holders:
                attributes[f"_{name}"] = attributes.pop(name)
            if holders:
                renamed.append((part, name))
    if renamed:
        G.graph[_RENAMED] = renamed
    return json.dumps(nx.node_link_data(G, edges="edges"), default=str)
