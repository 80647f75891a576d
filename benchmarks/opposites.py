"""Hits@20 on the validation split of ogbl-ddi, where unlike drugs interact. DATA holds ddi.npz."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, header, row

import nx_mc


def by_eigenvectors(G: nx.Graph, ebunch: list[Any]) -> Iterator[tuple[int, int, float]]:
    values, vectors = np.linalg.eigh(nx.to_numpy_array(G, range(len(G))))
    kept = np.argsort(-np.abs(values))[:128]
    rebuilt = vectors[:, kept] * values[kept] @ vectors[:, kept].T
    return ((u, v, rebuilt[u, v]) for u, v in ebunch)


def on_ddi(folder: Path, predictors: dict[str, Any]) -> list[dict[str, Any]]:
    arrays = np.load(folder / "ddi.npz")
    G = nx.Graph(arrays["train"].tolist())
    test, negatives = arrays["valid_links"], arrays["valid_non_links"]
    return nx_mc.compare_predictors(G, predictors, test=test, negatives=negatives, hits=20).records


if __name__ == "__main__":
    predictors = {
        "Resource allocation": nx_mc.resource_allocation_index,
        "Model": nx_mc.matching_centrality,
        "Model with opposites": partial(nx_mc.matching_centrality, opposites=True),
        "Stack": nx_mc.stacked_matching_centrality,
        "128 eigenvectors": by_eigenvectors,
    }
    header("Predictor", "Hits@20", "Seconds")
    for record in on_ddi(arguments(__doc__, [], repeats=1).data, predictors):
        row(record["predictor"], f"{100 * record['hits@20']:.1f}", f"{record['seconds']:.0f}")
