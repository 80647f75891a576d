"""Load the public networks, which are not part of this repository.

A network is a folder with `nodes.csv` (`node`, then attributes) and `edges.csv` (`source,target`).
"""

import csv
from collections.abc import Callable
from functools import cache
from pathlib import Path

import networkx as nx

DIRECTED = {
    "tuesday_lake",
    "international_conflicts",
    "lazega_friendship",
    "celegans_directed",
    "polblogs_directed",
    "ir90s_conflicts",
    "citeseer_directed",
}
Pair = tuple[str, str]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def index(corpus: Path) -> dict[str, dict[str, str]]:
    """The rows of a corpus's `index.csv` by name; none if the folder has no index."""
    path = corpus / "index.csv"
    return {row["name"]: row for row in rows(path)} if path.exists() else {}


def select(
    corpus: Path, wanted: Callable[[dict[str, str]], bool], per_family: int = 2
) -> list[str]:
    """The names of the wanted networks, at most so many a family."""
    families: dict[str, list[str]] = {}
    for name, row in index(corpus).items():
        if wanted(row):
            families.setdefault(row["family"], []).append(name)
    return [name for names in families.values() for name in names[:per_family]]


def load(data: Path, name: str, weighted: bool = False) -> nx.Graph:
    """The network, with its node attributes left as text and its kind pinned."""
    if name == "karate":
        return nx.karate_club_graph()
    kind = index(data).get(name, {}).get("kind")
    G = nx.DiGraph() if name in DIRECTED or kind == "directed" else nx.Graph()
    if kind == "undirected":
        G.graph["model_kind"] = kind
    G.add_nodes_from((row.pop("node"), row) for row in rows(data / name / "nodes.csv"))
    for row in rows(data / name / "edges.csv"):
        weight = {"weight": float(row.get("weight", 1))} if weighted else {}
        G.add_edge(row["source"], row["target"], **weight)
    return G


def load_pooled(data: Path, name: str) -> nx.Graph:
    """The network with its weights, which add up over the rows of one pair."""
    G = load(data, name)
    for row in rows(data / name / "edges.csv"):
        edge = G.edges[row["source"], row["target"]]
        edge["weight"] = edge.get("weight", 0) + float(row.get("weight", 1))
    return G


def load_events(data: Path, name: str) -> nx.Graph:
    """A network of timed events, directions dropped; each edge lists its times."""
    G = nx.Graph()
    for row in rows(data / name / "edges.csv"):
        if not G.has_edge(row["source"], row["target"]):
            G.add_edge(row["source"], row["target"], time=[])
        G.edges[row["source"], row["target"]]["time"].append(float(row["time"]))
    return G


def add_words(G: nx.Graph, folder: Path) -> None:
    for record in rows(folder / "features.csv"):
        G.nodes[record["node"]]["words"] = set(record["features"].split())


def has_counts(G: nx.Graph) -> bool:
    return all(weight == int(weight) for *_, weight in G.edges(data="weight"))


def public_split(data: Path, name: str, number: int) -> tuple[nx.Graph, list[Pair], list[bool]]:
    """Training graph, test pairs and their labels, for one of the ten public splits."""
    listed = rows(data / name / "test_splits.csv")
    split = list(dict.fromkeys(row["split"] for row in listed))[number]
    test = [row for row in listed if row["split"] == split]
    pairs = [(row["source"], row["target"]) for row in test]
    labels = [row["label"] == "1" for row in test]
    train = load(data, name)
    train.remove_edges_from(pair for pair, label in zip(pairs, labels, strict=True) if label)
    return train, pairs, labels
