"""Held-out AUC on directed and bipartite networks: 10% hidden, against all non-links."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, header, row
from networks import load

import nx_mc

NETWORKS = [
    "tuesday_lake", "international_conflicts", "lazega_friendship", "celegans_directed",
    "rocky_mountain_mammals", "nava_correhuelas", "seed_dispersal_silva", "dti_gpcr", "dti_enzyme",
]  # fmt: skip


def three_step_walks(G: nx.Graph, ebunch: Any) -> Iterator[tuple[Any, Any, float]]:
    A, index = nx.to_numpy_array(G), {node: k for k, node in enumerate(G)}
    walks = A @ A.T @ A
    return ((u, v, walks[index[u], index[v]]) for u, v in ebunch)


PREDICTORS: dict[str, Any] = {
    "Degree product": nx_mc.degree_product,
    "Jaccard": nx_mc.jaccard_coefficient,
    "Resource allocation": nx_mc.resource_allocation_index,
    "Three-step walks": three_step_walks,
    "Model": nx_mc.matching_centrality,
    "Stacked": nx_mc.stacked_matching_centrality,
}

if __name__ == "__main__":
    options = arguments(__doc__, NETWORKS, repeats=10)
    header("Network", *PREDICTORS, "Stacked less model")
    for name in options.only:
        G = load(options.data, name)
        records = nx_mc.compare_predictors(
            G, PREDICTORS, repeats=options.repeats, max_non_links=len(G) ** 2, n_jobs=options.jobs
        ).records
        aucs = np.array([record["auc"] for record in records]).reshape(-1, len(PREDICTORS))
        gain = aucs[:, -1] - aucs[:, -2]
        error = gain.std(ddof=1) / len(gain) ** 0.5
        row(name, *figures(aucs.mean(axis=0)), f"{gain.mean():+.3f} ± {error:.3f}")
