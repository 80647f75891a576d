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

EFFORTS = ("quick", "thorough")
Work = Callable[[], list[float]]


def graph_tool(n: int, train: Any, pairs: Any) -> Work:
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


def on_networkx(name: str, n: int, train: Any, pairs: Any) -> Work:
    import networkx as nx

    import nx_mc

    G, ebunch = nx.empty_graph(n), pairs.tolist()
    G.add_edges_from(zip(*train.T.tolist(), strict=True))

    options: dict[str, Any] = {"effort": name.split()[-1]} if name.endswith(EFFORTS) else {}
    if name == "exact":
        options = {"sampled": False}
    if name == "everything":  # a count, a term of each sort and two covariates, all at random
        rng = np.random.default_rng(0)
        for node, (a, b) in enumerate(rng.normal(size=(n, 2)).tolist()):
            G.nodes[node].update(a=a, b=b)
        for (*_, data), count in zip(
            G.edges(data=True), rng.geometric(0.5, len(train)).tolist(), strict=True
        ):
            data["count"] = count
        terms = {"a": nx_mc.Difference("a"), "b": nx_mc.Source("b")}
        options = {"weight": "count", "terms": terms, "covariates": ["a", "b"]}

    def model(G: nx.Graph, ebunch: Any, **options: Any) -> Any:
        fitted = nx_mc.fit(G, **options)
        FITTED.append(fitted)
        if hasattr(fitted, "scores"):
            return zip(fitted.scores(ebunch).tolist())
        return nx_mc.matching_centrality(G, ebunch, model=fitted)

    others: dict[str, Any] = {
        "networkx": nx.resource_allocation_index,
        "stacked": nx_mc.stacked_matching_centrality,
    }
    predictor = others.get(name.split()[0], model)
    nx_mc.top_links(nx.path_graph(4), 1)  # so that, as for the peers, imports are not timed
    return lambda: [score for *_, score in predictor(G, ebunch, **options)]


FITTED: list[Any] = []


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
