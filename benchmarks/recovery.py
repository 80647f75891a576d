"""Recovery of planted traits, dimensions, link counts and probabilities, on simulated graphs."""

from itertools import product
from typing import Any

import networkx as nx
import numpy as np
from harness import figures, header, row
from joblib import Parallel, delayed
from scipy import special
from scipy.linalg import orthogonal_procrustes

import nx_mc

GRAPHS, PAIRS = 4, 300


def planted(G: nx.Graph, nodes: Any, role: str, dim: int) -> np.ndarray:
    keys = [f"true_{role}centrality", *(f"true_{role}matching_{k + 1}" for k in range(dim))]
    return np.array([[G.nodes[node][key] for key in keys] for node in nodes])


def measure(kind: Any, dim: int, degree: int, seed: int) -> list[float]:
    n = 400 if kind == "bipartite" else 200
    G = nx_mc.matching_centrality_graph(n, dim, kind=kind, mean_degree=degree, seed=seed)
    model = nx_mc.fit(G)
    roles = ("out_", "in_") if kind == "directed" else ("", "")
    v = planted(G, model.sources.nodes, roles[0], dim)
    f = planted(G, model.targets.nodes, roles[1], dim)
    found = np.pad(model.sources.matching, [(0, 0), (0, dim)])[:, :dim]
    turned = found @ orthogonal_procrustes(found, v[:, 1:])[0]  # equal lambdas leave a rotation
    covered, widths = [], []
    for i, j in np.random.default_rng(seed).integers(200, size=(PAIRS, 2)):
        if i != j:
            logit = G.graph["true_delta_1"] * (v[i, 0] + f[j, 0]) + G.graph["true_intercept"]
            truth = special.expit(logit - np.square(v[i, 1:] - f[j, 1:]).sum())
            low, high = model.interval(model.sources.nodes[i], model.targets.nodes[j])
            covered.append(low <= truth <= high)
            widths.append(high - low)
    return [
        model.dim == dim,
        np.mean(turned * v[:, 1:]),
        np.mean(model.sources.centrality * v[:, 0]),
        model.expected_links / G.number_of_edges(),
        float(np.mean(covered)),
        float(np.mean(widths)),
    ]


if __name__ == "__main__":
    header(
        "Kind", "Degree", "True dim", "Dim found", "Matching r", "Centrality r",
        "Expected / observed", "90% coverage", "Mean width",
    )  # fmt: skip
    for case in product(["undirected", "directed", "bipartite"], [8, 20], [1, 2, 3]):
        kind, degree, dim = case
        right, *means = np.mean(
            Parallel(-1)(delayed(measure)(kind, dim, degree, s) for s in range(GRAPHS)), axis=0
        )
        row(*case, f"{right * GRAPHS:.0f} of {GRAPHS}", *figures(means))
