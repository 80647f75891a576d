"""`read_as`: a short account of what was understood of a file."""

from collections import Counter

import networkx as nx

from nx_mc.files.request import Request
from nx_mc.support.tables import counted
from nx_mc.support.values import side_label
from nx_mc.support.weight_types import WEIGHT_TYPE

TABLES = {"edges": "an edge list", "matrix": "a matrix", "adjlist": "an adjacency list"}
FORMATS = TABLES | {
    "pajek": "Pajek",
    "mtx": "Matrix Market",
    "graphml": "GraphML",
    "gml": "GML",
    "gexf": "GEXF",
    "json": "node-link JSON",
    "sif": "SIF",
    "gdf": "GDF",
    "dl": "UCINET DL",
}
_WEIGHT_NOUNS = {"sightings": "counts", "rating": "ratings"}


def _kind_and_nodes(G: nx.Graph) -> str:
    given = (side for _, side in G.nodes(data="bipartite"))
    sides = [side if side is None or type(side) is int else side_label(side) for side in given]
    if len(set(sides)) != 2 or None in sides:
        return f"{'directed' if G.is_directed() else 'undirected'}, {counted(len(G), 'node')}"
    first = sides.count(0 if 0 in sides else sides[0])
    kind = "bipartite, with directions" if G.is_directed() else "bipartite"
    return f"{kind}, {first:,} + {len(G) - first:,} nodes"


def _weights(G: nx.Graph, request: Request) -> str:
    numbers = [weight for weight in set(request.weights) if weight == weight]
    if not set(numbers) - {1}:
        return "no weights"
    if G.graph.get(WEIGHT_TYPE) == "presence":
        return f"{sum(weight > 1 for weight in request.weights):,} repeated but counted once"
    noun = _WEIGHT_NOUNS.get(G.graph.get(WEIGHT_TYPE), "weights")
    return f"{noun} from {min(numbers):g} to {max(numbers):g}"


def _dropped_rows(causes: Counter[str]) -> list[str]:
    """Count rows by their causes, each of which starts with a verb in the plural."""
    clauses = []
    for cause, count in (+causes).items():
        verb, rest = cause.split(" ", 1)
        singular = {"have": "has", "are": "is"}.get(verb, f"{verb}s")
        clauses.append(f"{counted(count, 'row')} that {singular if count == 1 else verb} {rest}")
    return [f"Dropped {' and '.join(clauses)}."] if clauses else []


def account_of(G: nx.Graph, request: Request) -> str:
    facts = _kind_and_nodes(G), counted(request.links, "link"), _weights(G, request)
    sentences = [
        f"Read {request.name} as {FORMATS[request.layout or '']}: {', '.join(facts)}.",
        *_dropped_rows(request.dropped),
        *(f"{counted(count, 'name')} {change}." for change, count in request.renamed.items()),
        *request.notes,
    ]
    return " ".join(sentences)
