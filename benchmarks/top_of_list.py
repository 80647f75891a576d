"""The top of the list: Hits@50 beside MPLP, nDCG@10 a node beside EASE, and the stack with
attributes."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from covariates import prepare
from harness import arguments, figures, gain, header, row
from joblib import Parallel, delayed
from learners import use_held_out
from networks import load, rows
from splits import Split, at_random, non_links, sides

import nx_mc

MPLP = {  # Dong, Guo and Chawla (2024), Table 1, on their own splits
    "usair": 92.1, "ns": 90.0, "pb": 52.6, "yeast": 85.4,
    "celegans": 74.3, "power": 32.7, "router": 64.7, "ecoli": 86.1,
}  # fmt: skip
PER_NODE = ["corpus/nd_senate_cosponsor", "corpus/wol_M_PL_062", "data/pb", "data/dti_enzyme"]
PENALTIES = (3, 10, 30, 100, 300, 1000)


def hits(data: Path, name: str, seed: int) -> float:
    G = load(data, name)
    G.graph["model_kind"] = "undirected"
    split = at_random(G, 0.2, seed, most=None, unused=0.1)
    return 100 * split.compared(nx_mc.stacked_matching_centrality)[0]["hits@50"]


def ndcg(lists: dict[Any, list[Any]], wanted: dict[Any, set[Any]]) -> float:
    discounts = 1 / np.log2(np.arange(10) + 2)
    gains = (
        discounts[: len(lists[u])]
        @ [v in hidden for v in lists[u]]
        / discounts[: len(hidden)].sum()
        for u, hidden in wanted.items()
    )
    return float(np.mean(list(gains)))


def per_node(folder: Path, learners: Path | None, seed: int) -> list[float]:
    """Give the sources' nDCG under EASE, the model and the stack.

    EASE gets its best penalty, and its better side.
    """
    use_held_out(learners, folder.parent, folder.name)
    G = load(folder.parent, folder.name)
    split, (sources, targets) = at_random(G, 0.2, seed, most=1), sides(G)
    wanted = {u: hidden for u in sources if (hidden := set(G[u]) - set(split.train[u]))}
    A = (
        nx.bipartite.biadjacency_matrix(split.train, sources, targets).toarray()
        if sources != targets
        else nx.to_numpy_array(split.train)
    )
    closed, found = (A > 0) | (np.eye(len(sources), len(targets)) * (sources == targets) > 0), []
    for turn in (np.asarray, np.transpose):
        values, vectors = np.linalg.eigh(1.0 * turn(A).T @ turn(A))
        for penalty in PENALTIES:
            P = vectors / (values + penalty) @ vectors.T
            best = np.argsort(np.where(closed, np.inf, turn(turn(A) @ P / np.diag(P))), axis=1)[
                :, :10
            ]
            found.append(
                ndcg(
                    {u: [targets[k] for k in own] for u, own in zip(sources, best, strict=True)},
                    wanted,
                )
            )
    stacked = nx_mc.fit_stacked(split.train)
    lists = (ranker.recommend(10, list(wanted)) for ranker in (stacked.model, stacked))
    return [
        max(found),
        *(ndcg({u: [v for v, _ in own] for u, own in each.items()}, wanted) for each in lists),
    ]


def with_attributes(data: Path, name: str, seed: int) -> list[float]:
    """Hits@100 or, on `dti_gpcr`, AUC and average precision."""
    warnings.simplefilter("ignore", nx_mc.InputWarning)
    G, options = prepare(data, name, seed)
    if name == "citeseer":
        split = at_random(G, 0.2, seed, most=None, unused=0.1)
    elif name == "dti_gpcr":  # a tenth of all cells, which become zeros
        cells = [*G.edges, *non_links(G, 10**6, np.random.default_rng(0))]
        cells = [cells[k] for k in np.random.default_rng(0).permutation(len(cells))[seed::10]]
        split = Split(G.copy(), cells, np.array([G.has_edge(*cell) for cell in cells]))
        split.train.remove_edges_from(cells)
    else:
        test, unused = (
            [r for r in rows(data / name / f"{part}_splits.csv") if r["split"] == str(seed)]
            for part in ("test", "val")
        )
        G.remove_edges_from((r["source"], r["target"]) for r in test + unused if r["label"] == "1")
        split = Split(
            G,
            [(r["source"], r["target"]) for r in test],
            np.array([r["label"] == "1" for r in test]),
        )
    (record,) = split.compared(partial(nx_mc.stacked_matching_centrality, **options), hits=100)
    if name == "dti_gpcr":
        return [record["auc"], record["average_precision"]]
    return [100 * record["hits@100"]]


if __name__ == "__main__":
    options = arguments(__doc__, ["hits", "nodes", "attributes"], repeats=10)
    data, parallel, seeds = options.data, Parallel(options.jobs), range(options.repeats)
    if "hits" in options.only:
        header("Network", "MPLP", "Stacked", "Lead")
        for name, theirs in MPLP.items():
            ours = np.array(parallel(delayed(hits)(data, name, seed) for seed in seeds))
            row(name, theirs, f"{ours.mean():.1f}", gain(ours - theirs, 1))
    if "nodes" in options.only:
        header("Network", "EASE", "Model", "Stacked", "Its lead over EASE", "Over the model")
        for name in PER_NODE:
            found = np.array(
                parallel(delayed(per_node)(data.parent / name, options.learners, s) for s in seeds)
            )
            row(
                name,
                *figures(found.mean(axis=0)),
                *(gain(found[:, 2] - other) for other in found.T[:2]),
            )
    if "attributes" in options.only:
        header("Network", "Stacked ± s.e.")
        for name in ("citeseer", "citeseer_directed", "dti_gpcr"):
            found = np.array(parallel(delayed(with_attributes)(data, name, seed) for seed in seeds))
            row(name, " / ".join(gain(column).lstrip("+") for column in found.T))
