"""Seconds to score a million given pairs, beside NetworkX, and to find the top links."""

from collections import deque
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, header, row, timed
from networks import load

import nx_mc


def common_neighbors(G: nx.Graph, ebunch: Any) -> Any:
    return ((u, v, len(nx.common_neighbors(G, u, v))) for u, v in ebunch)


if __name__ == "__main__":
    options = arguments(__doc__, ["astroph"], repeats=3)
    G = load(options.data, options.only[0])
    ends = np.random.default_rng(0).choice(np.array(G, dtype=object), (2, 10**6))
    pairs = list(zip(*ends, strict=True))
    model = partial(nx_mc.matching_centrality, model=nx_mc.fit(G, store=False))
    races: dict[str, tuple[Any, Any]] = {
        "Jaccard": (nx_mc.jaccard_coefficient, nx.jaccard_coefficient),
        "Common neighbours": (nx_mc.common_neighbor_count, common_neighbors),
        "Resource allocation": (nx_mc.resource_allocation_index, nx.resource_allocation_index),
        "Degree product": (nx_mc.degree_product, nx.preferential_attachment),
        "Fitted model, against Jaccard": (model, nx.jaccard_coefficient),
    }
    header("Score", "nx_mc", "NetworkX", "Times faster")
    for name, both in races.items():
        in_turn = [timed(lambda f: deque(f(G, pairs), 0), f)[1] for f in both * options.repeats]
        ours, theirs = min(in_turn[::2]), min(in_turn[1::2])
        row(name, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}")
    row("top_links, k = 100", f"{timed(nx_mc.top_links, G, 100, predictor=model)[1]:.2f}", "", "")
