"""How far the dimension and the ten best links change with the seed, the order, or one link."""

import time
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, header, row, save
from joblib import Parallel, delayed
from networks import index, load, select

import nx_mc

GROUPS = {"up to 200 nodes": (0, 200), "201 to 500 nodes": (201, 500)}


def in_group(low: int, high: int, about: dict[str, str]) -> bool:
    return low <= int(about["nodes"]) <= high and int(about["links"]) >= 150


def shuffled(G: nx.Graph, seed: int) -> nx.Graph:
    nodes, H = list(G.nodes(data=True)), type(G)(**G.graph)
    H.add_nodes_from(nodes[k] for k in np.random.default_rng(seed).permutation(len(nodes)))
    H.add_edges_from(G.edges)
    return H


def measure(corpus: Path, name: str, seeds: int, varied: str) -> list[float]:
    """The share of runs with the usual dimension, links in common, seconds, and notes of doubt."""
    G, dims, tops, doubts, began = load(corpus, name), [], [], [], time.perf_counter()
    for seed in range(seeds):
        H = shuffled(G, seed * (varied == "order"))
        if varied == "one link" and seed:
            H.remove_edge(*list(H.edges)[np.random.default_rng(seed).integers(H.size())])
        model = nx_mc.fit(H, seed=seed * (varied == "seed"), n_jobs=1)
        best = [link for link in model.top_links(11) if not G.has_edge(*link[:2])][:10]
        tops.append({link[:2] if G.is_directed() else frozenset(link[:2]) for link in best})
        dims.append(model.dim)
        doubts.append("do not settle" in model.summary())
    common = np.mean([len(tops[0] & other) for other in tops[1:]])
    seconds = (time.perf_counter() - began) / seeds
    return [
        Counter(dims).most_common(1)[0][1] / seeds,
        float(common),
        seconds,
        float(np.mean(doubts)),
    ]


def by_family(corpus: Path, results: dict[str, Any]) -> np.ndarray:
    """A row a family: the mean of its networks' results."""
    families: dict[str, list[Any]] = {}
    for name, result in results.items():
        families.setdefault(index(corpus)[name]["family"], []).append(result)
    return np.array([np.mean(found, axis=0) for found in families.values()])


if __name__ == "__main__":
    options, raw = arguments(__doc__, list(GROUPS), repeats=6), {}
    header(
        "Networks",
        "Families",
        "Varied",
        "Usual dimension",
        "Top ten in common",
        "Seconds",
        "Flagged",
    )
    for group in options.only:
        names = select(options.data, partial(in_group, *GROUPS[group]))
        for varied in ("seed", "order", "one link"):
            jobs = (delayed(measure)(options.data, name, options.repeats, varied) for name in names)
            raw[f"{group} {varied}"] = results = dict(
                zip(names, Parallel(options.jobs)(jobs), strict=True)
            )
            means = by_family(options.data, results)
            row(group, len(means), varied, *figures(means.mean(axis=0), 3))
    save(options.save, raw)
