"""Load the public networks, which are not part of this repository.

A network is a folder with `nodes.csv` (`node`, then attributes) and `edges.csv` (`source,target`).
"""

import csv
from pathlib import Path

import networkx as nx

DIRECTED = {
    "tuesday_lake",
    "international_conflicts",
    "lazega_friendship",
    "celegans_directed",
    "polblogs_directed",
}
Pair = tuple[str, str]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def load(data: Path, name: str) -> nx.Graph:
    """The network, with its attributes left as text."""
    if name == "karate":
        return nx.karate_club_graph()
    G = nx.DiGraph() if name in DIRECTED else nx.Graph()
    G.add_nodes_from((row.pop("node"), row) for row in rows(data / name / "nodes.csv"))
    G.add_edges_from((row["source"], row["target"]) for row in rows(data / name / "edges.csv"))
    return G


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
