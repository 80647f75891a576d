"""Whether intervals hold and findings are real, on simulated graphs whose truth is known."""

import warnings
from typing import Any

import networkx as nx
import numpy as np
from harness import figures, header, row
from joblib import Parallel, delayed
from scipy import optimize, special

import nx_mc

PAIRS, LEVEL = 300, 0.05
# Kind, shape, lambdas, mean degree, and the number of graphs.
DESIGNS: dict[str, tuple[Any, ...]] = {
    "30 nodes": ("undirected", (30, 30), [1, 1], 6, 40),
    "200 nodes, sparse": ("undirected", (200, 200), [1, 1], 5, 12),
    "36 by 18": ("bipartite", (36, 18), [1, 0.5], 4, 40),
    "directed, 40 nodes": ("directed", (40, 40), [1, 0.5], 6, 30),
    "120 nodes, five dimensions": ("undirected", (120, 120), [0.5] * 5, 12, 12),
    "60 nodes, no dimension": ("undirected", (60, 60), [], 6, 20),
    "60 nodes, faint dimensions": ("undirected", (60, 60), [0.2, 0.2], 10, 20),
    "1,000 nodes": ("undirected", (1000, 1000), [1, 1], 12, 4),
    "3,000 nodes": ("undirected", (3000, 3000), [1, 1, 0.5], 20, 2),
}


def drawn(
    kind: str, v: np.ndarray, f: np.ndarray, lambdas: Any, degree: float, rng: Any
) -> tuple[nx.Graph, np.ndarray]:
    """A graph from rows of a centrality and matching traits; and its pairs' true chances."""
    logits = 0.7 * (v[:, :1] + f[:, 0]) - np.square(v[:, None, 1:] - f[None, :, 1:]) @ lambdas
    if kind != "bipartite":
        np.fill_diagonal(logits, -np.inf)
    shift = optimize.brentq(lambda m: special.expit(logits + m).sum() / len(v) - degree, -30, 30)
    truth = special.expit(logits + shift)
    linked = rng.random(truth.shape) < truth
    if kind == "bipartite":
        G = nx.empty_graph(sum(truth.shape))
        nx.set_node_attributes(G, {node: int(node >= len(v)) for node in G}, "bipartite")
        G.add_edges_from((np.argwhere(linked) + np.array([0, len(v)])).tolist())
        return G, truth
    G = nx.empty_graph(len(v), nx.DiGraph if kind == "directed" else nx.Graph)
    G.add_edges_from(np.argwhere(linked if kind == "directed" else np.triu(linked)).tolist())
    G.graph["model_kind"] = kind
    return G, truth


def coverage(design: str, seed: int) -> list[float]:
    """Of any pairs and of linked ones; and whether the dimension was found."""
    kind, shape, lambdas, degree, _ = DESIGNS[design]
    rng = np.random.default_rng(seed)
    v, f = (rng.normal(size=(size, 1 + len(lambdas))) for size in shape)
    G, truth = drawn(kind, v, v if kind == "undirected" else f, lambdas, degree, rng)
    model, first = nx_mc.fit(G), len(G) - shape[1]

    def covered(cells: np.ndarray) -> float:
        cells = rng.permutation(cells)[:PAIRS]
        low, high = np.transpose([model.interval(i, first + j) for i, j in cells.tolist()])
        return float(np.mean((low <= truth[tuple(cells.T)]) & (truth[tuple(cells.T)] <= high)))

    links = np.array(G.edges) - [0, first]
    return [covered(np.argwhere(truth > 0)), covered(links), model.dim == len(lambdas)]


def differs(lift: float, seed: int) -> bool:
    """Whether a fifth of the nodes, 2.5 standard deviations aside, is found to differ."""
    rng, group = np.random.default_rng(seed), np.arange(100) < 20
    v = rng.normal(size=(100, 3))
    v[group] += [lift, 2.5, 0]
    G = drawn("undirected", v, v, [0.7, 0.7], 10, rng)[0]
    nx.set_node_attributes(G, dict(enumerate(np.where(group, "b", "a").tolist())), "group")
    return nx_mc.explain_traits(G, "group")["mc_centrality"].p_values["group[b]"] < LEVEL


def highest(seed: int) -> float:
    G = nx.gnp_random_graph(150, 0.02, seed)
    return nx_mc.fit(G).top_links(1)[0][2]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run = Parallel(-1)
    header("Design", "90% intervals that hold", "Those of links", "Dimension found")
    for design, (*_, graphs) in DESIGNS.items():
        found = run(delayed(coverage)(design, seed) for seed in range(graphs))
        row(design, *figures(np.mean(found, axis=0), 2))
    header("The group's centrality", "Found to differ, at 5%")
    for lift, graphs in ((0, 150), (1, 40), (-1, 40)):
        found = run(delayed(differs)(lift, seed) for seed in range(graphs))
        row(f"{lift:+} standard deviations", f"{np.mean(found):.0%}")
    print(f"\nHighest chance on random graphs of density .02: {max(map(highest, range(8))):.3f}")
