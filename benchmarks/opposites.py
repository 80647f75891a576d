"""Hits@20 on the validation split of ogbl-ddi, where unlike drugs interact. DATA holds ddi.npz."""

import networkx as nx
import numpy as np
from harness import arguments, header, row, timed
from splits import Split

import nx_mc

if __name__ == "__main__":
    arrays = np.load(arguments(__doc__, [], repeats=1).data / "ddi.npz")
    G = nx.Graph(arrays["train"].tolist())
    pairs = np.vstack([arrays["valid_links"], arrays["valid_non_links"]])
    split = Split(G, pairs.tolist(), np.arange(len(pairs)) < len(arrays["valid_links"]))
    header("Predictor", "Hits@20", "Seconds")
    for name, function, options in (
        ("Resource allocation", nx_mc.resource_allocation_index, {}),
        ("Model", nx_mc.matching_centrality, {}),
        ("Model with opposites", nx_mc.matching_centrality, {"opposites": True}),
        ("Stack", nx_mc.stacked_matching_centrality, {}),
    ):
        scores, seconds = timed(split.scores, function, **options)
        row(name, f"{split.hits(scores, 20):.1f}", f"{seconds:.0f}")
    values, vectors = np.linalg.eigh(nx.to_numpy_array(G, range(len(G))))
    kept = np.argsort(-np.abs(values))[:128]
    rebuilt = vectors[:, kept] * values[kept] @ vectors[:, kept].T
    row("128 eigenvectors", f"{split.hits(rebuilt[tuple(pairs.T)], 20):.1f}", "")
