"""Unchanged NetworkX code, with and without the backend "mc" first in `backend_priority`.

The figures are how many times as fast it runs with the backend: the median of several turns.
Half of the pairs lie in one community. NetworkX's common neighbour centrality finds the distances
of all pairs of nodes, so it is timed with `alpha=1`, and then on a smaller network.
"""

import subprocess
import sys
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, header, row, timed
from networks import load

SIZES = 1, 100, 10_000, 50_000, 300_000
LEAST_PAIRS = 3000  # that are scored in one turn, by as many calls as that takes
OPTIONS = {"common_neighbor_centrality": {"alpha": 1}}


def with_communities(G: nx.Graph) -> list[list[Any]]:
    communities = sorted(map(sorted, nx.community.label_propagation_communities(G)))
    for number, members in enumerate(communities):
        nx.set_node_attributes(G, dict.fromkeys(members, number), "community")
    return communities


def some_pairs(G: nx.Graph, count: int) -> list[tuple[Any, Any]]:
    communities = with_communities(G)
    rng = np.random.default_rng(0)
    nodes = list(G)
    pairs: list[tuple[Any, Any]] = []
    while len(pairs) < count:
        u = nodes[rng.integers(len(nodes))]
        others = communities[G.nodes[u]["community"]] if len(pairs) % 2 else nodes
        if (v := others[rng.integers(len(others))]) != u:
            pairs.append((u, v))
    return pairs


def speed_up(call: Callable[[], Any], calls: int, turns: int) -> float:
    seconds: dict[str, list[float]] = {"networkx": [], "mc": []}
    for _ in range(turns):
        for backend, times in seconds.items():
            nx.config.backend_priority = [backend] if backend == "mc" else []
            times.append(timed(lambda: [deque(call(), 0) for _ in range(calls)])[1])
    # A shared machine's speed changes in spells, so each turn is set against the one beside it.
    return float(np.median(np.divide(seconds["networkx"], seconds["mc"])))


def share_of_import() -> float:
    """Give the share of the time of `import networkx` that goes to loading the backend's entry."""
    script = (
        "from time import perf_counter as now\n"
        "a = now(); import _nx_mc_backend; _nx_mc_backend.get_info()\n"
        "b = now(); import networkx\n"
        "print((b - a) / (now() - a))"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5))


if __name__ == "__main__":
    names = nx.algorithms.link_prediction.__all__
    options = arguments(__doc__, names, repeats=7)
    G = load(options.data, "astroph")
    pairs = some_pairs(G, max(SIZES))
    header("Pairs of astroph", *(f"{size:,}" for size in SIZES))
    for name in options.only:
        predict = partial(getattr(nx, name), G, **OPTIONS.get(name, {}))
        ratios = (
            speed_up(partial(predict, pairs[:size]), -(-LEAST_PAIRS // size), options.repeats)
            for size in SIZES
        )
        row(name, *(f"{ratio:.2f}" if ratio < 2 else f"{ratio:.1f}" for ratio in ratios))
    G = load(options.data, "yeast")
    call = partial(nx.common_neighbor_centrality, G, some_pairs(G, max(SIZES)))
    print(f"\nWith distances, on yeast: {speed_up(call, 1, 3):.0f} times as fast.")
    print(f"The backend's entry takes {share_of_import():.2%} of `import networkx`.")
