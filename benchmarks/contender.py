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
FITTED: list[Any] = []


def graph_tool(n: int, train: Any, pairs: Any) -> Work:
    """2,000 sweeps of burn-in, then 40 samples 30 sweeps apart."""
    import graph_tool as gt
    import graph_tool.draw  # which its `inference` cannot import by itself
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


def prone(n: int, train: Any, pairs: Any, dim: int) -> Work:
    """On the adjacency matrix plus the identity, compiled beforehand, scored by cosine."""
    from nodevectors import ProNE
    from scipy import sparse

    def embed(A: Any, dim: int) -> Any:
        return ProNE(n_components=dim, verbose=False).fit_transform(A)

    A = sparse.coo_matrix((np.ones(len(train)), tuple(train.T)), (n, n))
    A = sparse.csr_matrix(A + A.T + sparse.identity(n))
    embed(A[:300][:, :300], 8)

    def work() -> list[float]:
        X = embed(A, dim)
        X /= np.linalg.norm(X, axis=1)[:, None] + 1e-12
        return (X[pairs[:, 0]] * X[pairs[:, 1]]).sum(axis=1).tolist()  # type: ignore[no-any-return]

    return work


def als(G: Any, pairs: Any) -> Work:
    """From `implicit`, on the adjacency matrix plus the identity, scored in both orders."""
    import networkx as nx
    from implicit.als import AlternatingLeastSquares
    from scipy import sparse
    from threadpoolctl import threadpool_limits

    def work() -> list[float]:
        A = nx.to_scipy_sparse_array(G, dtype=np.float32, weight=None)
        with threadpool_limits(1, "blas"):
            model = AlternatingLeastSquares(64, 30, 100, iterations=6, random_state=0)
            model.fit(sparse.csr_matrix(A + sparse.identity(len(G), "f")), show_progress=False)
        U, V, (i, j) = model.user_factors, model.item_factors, pairs.T
        return (U[i] * V[j] + U[j] * V[i]).sum(axis=1).tolist()  # type: ignore[no-any-return]

    return work


def on_networkx(name: str, n: int, train: Any, pairs: Any) -> Work:
    import networkx as nx

    G, ebunch = nx.empty_graph(n), pairs.tolist()
    G.add_edges_from(zip(*train.T.tolist(), strict=True))
    if name == "ALS":
        return als(G, pairs)

    import nx_mc

    name = name.removeprefix("released ")
    options = {"store": False} if name.endswith("unstored") else {}

    def model(G: nx.Graph, ebunch: Any, **options: Any) -> Any:
        fitted = nx_mc.fit(G, **options)
        FITTED.append(fitted)
        return zip(fitted.scores(ebunch).tolist())

    others: dict[str, Any] = {
        "networkx": nx.resource_allocation_index,
        "stacked": nx_mc.stacked_matching_centrality,
    }
    predictor = others.get(name.split()[0], model)
    small = nx.les_miserables_graph()  # so that, as for the peers, loading is not timed
    for sampled in (True, False):
        nx_mc.fit(small, sampled=sampled).top_links(1)
    if name.startswith(("stacked", "recommend")):
        nx_mc.fit_stacked(nx.gnm_random_graph(60, 320, seed=0)).recommend(1)
    if name == "recommend":
        stacked = nx_mc.fit_stacked(G)
        scores = stacked.scores(ebunch).tolist()
        return lambda: scores if stacked.recommend(10) else []
    return lambda: [score for *_, score in predictor(G, ebunch, **options)]


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # unlike ru_maxrss, this does not inherit the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


if __name__ == "__main__":
    name, folder = sys.argv[1], Path(sys.argv[2])
    train, pairs = np.load(folder / "train.npy"), np.load(folder / "pairs.npy")
    n = int(sys.argv[3])
    if name.startswith("ProNE"):
        work = prone(n, train, pairs, int(name.split()[1]))
    else:
        work = (
            graph_tool(n, train, pairs)
            if name == "graph-tool"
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
        result["megabytes"] = peak_megabytes()
    (folder / "result.json").write_text(json.dumps(result))
