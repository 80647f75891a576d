"""Run one link predictor in a process of its own: `contender.py NAME FOLDER NODES`.

The folder holds `train.npy` and `pairs.npy` (node numbers), and gets `result.json`. Each
contender imports only its own library, as they need different Pythons.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Work = Callable[[], list[float]]


def graph_tool(n: int, train: Any, pairs: Any, folder: Path) -> Work:
    """2,000 sweeps of burn-in, then 40 samples 30 sweeps apart."""
    import graph_tool as gt
    from graph_tool.inference import MeasuredBlockState

    gt.seed_rng(1)
    gt.openmp_set_num_threads(1)
    g = gt.Graph(directed=False)
    g.add_vertex(n)
    g.add_edge_list(train)

    def work() -> list[float]:
        once = {"n": g.new_ep("int", val=1), "x": g.new_ep("int", val=1)}
        state = MeasuredBlockState(g, **once, n_default=1, x_default=0)
        total = np.zeros(len(pairs))
        for sweep in range(1, 2000 + 40 * 30 + 1):
            state.mcmc_sweep()
            if sweep > 2000 and sweep % 30 == 0:
                total += np.exp(state.get_edges_prob(pairs))
        return list(total)

    return work


def pecanpy(n: int, train: Any, pairs: Any, folder: Path) -> Work:
    """node2vec: 128 dimensions, 10 walks of 80, 2 workers, scored by cosine."""
    from pecanpy import pecanpy as library

    np.savetxt(folder / "train.edg", train, fmt="%d", delimiter="\t")
    graph = library.SparseOTF(p=1, q=1, workers=2)
    graph.read_edg(str(folder / "train.edg"), weighted=False, directed=False)

    def work() -> list[float]:
        X = np.zeros((n, 128))
        embedding = graph.embed(dim=128, num_walks=10, walk_length=80)
        X[list(map(int, graph.nodes))] = embedding / np.linalg.norm(embedding, axis=1)[:, None]
        return list((X[pairs[:, 0]] * X[pairs[:, 1]]).sum(axis=1))

    return work


def on_networkx(name: str, n: int, train: Any, pairs: Any) -> Work:
    import networkx as nx

    import nx_mc

    G, ebunch = nx.empty_graph(n), pairs.tolist()
    G.add_edges_from(zip(*train.T.tolist(), strict=True))

    def model(G: nx.Graph, ebunch: Any) -> Any:
        fitted = nx_mc.fit(G, sampled=False if name == "exact" else None)
        FITTED.append(fitted)
        return nx_mc.matching_centrality(G, ebunch, model=fitted)

    others: dict[str, Any] = {
        "networkx": nx.resource_allocation_index,
        "stacked": nx_mc.stacked_matching_centrality,
    }
    return lambda: [score for *_, score in others.get(name, model)(G, ebunch)]


FITTED: list[Any] = []


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # unlike ru_maxrss, this does not inherit the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


if __name__ == "__main__":
    name, folder = sys.argv[1], Path(sys.argv[2])
    train, pairs = np.load(folder / "train.npy"), np.load(folder / "pairs.npy")
    n, peers = int(sys.argv[3]), {"graph-tool": graph_tool, "pecanpy": pecanpy}
    work = (
        peers[name](n, train, pairs, folder)
        if name in peers
        else on_networkx(name, n, train, pairs)
    )
    began = time.perf_counter()
    scores = work()
    result = {
        "seconds": time.perf_counter() - began,
        "megabytes": peak_megabytes(),
        "scores": scores,
    }
    if FITTED:
        result["calibration"] = FITTED[0].expected_links / len(train)
    (folder / "result.json").write_text(json.dumps(result))
