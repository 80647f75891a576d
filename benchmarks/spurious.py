"""False links, planted in networks of the corpus: how well are they found, and do chances hold?

A twentieth more links are added, uniformly or by the ends' degrees. The rivals are the quick
stack's plain scores of the links, and resource allocation in ten folds.
"""

import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, gain, header, row
from joblib import Parallel, delayed
from learners import use_held_out
from networks import load, select
from sklearn.metrics import average_precision_score, roc_auc_score
from splits import sides

import nx_mc

SHARE = 0.05
NETWORKS = 30


def planted(G: nx.Graph, by_degree: bool, rng: np.random.Generator) -> list[tuple[Any, Any]]:
    def draw(nodes: list[Any], degree: Any) -> Any:
        weights = np.array([degree[node] if by_degree else 1 for node in nodes], float)
        return nodes[rng.choice(len(nodes), p=weights / weights.sum())]

    degrees = (G.out_degree, G.in_degree) if G.is_directed() else (G.degree, G.degree)
    ends = list(zip(sides(G), map(dict, degrees), strict=True))
    count = round(SHARE * G.number_of_edges())
    false: list[tuple[Any, Any]] = []
    while len(false) < count:
        u, v = (draw(*end) for end in ends)
        if u != v and not G.has_edge(u, v):
            G.add_edge(u, v)
            false.append((u, v))
    return false


def in_folds(G: nx.Graph, links: list[Any], rng: np.random.Generator) -> np.ndarray:
    scores = np.empty(len(links))
    for fold in np.array_split(rng.permutation(len(links)), 10):
        held_out = [links[k] for k in fold]
        rest = G.copy()
        rest.remove_edges_from(held_out)
        scores[fold] = [score for *_, score in nx_mc.resource_allocation_index(rest, held_out)]
    return scores


def one_network(
    corpus: Path, learners: Path | None, name: str, by_degree: bool, seed: int
) -> list[float]:
    warnings.simplefilter("ignore")
    use_held_out(learners, corpus, name)
    rng = np.random.default_rng([11, seed])
    G = load(corpus, name)
    false = type(G)(planted(G, by_degree, rng))
    found = list(nx_mc.spurious_links(G, G.number_of_edges(), fraction=SHARE / (1 + SHARE)))
    links = [link[:2] for link in found]
    labels = np.array([false.has_edge(u, v) for u, v in links])
    chances = np.array([chance for *_, chance in found])
    doubts = -in_folds(G, links, rng), -nx_mc.fit_stacked(G, effort="quick").scores(links), chances
    measures = roc_auc_score, average_precision_score
    ranking = [measure(labels, doubt) for doubt in doubts for measure in measures]
    return [*ranking, chances[:10].sum(), labels[:10].sum()]


if __name__ == "__main__":
    options = arguments(__doc__, ["uniformly", "by degree"], repeats=2)
    names = select(options.data, lambda row: 300 <= int(row["links"]) <= 3000, per_family=1)
    names = names[:: max(len(names) // NETWORKS, 1)][:NETWORKS]
    for way in options.only:
        jobs = (
            delayed(one_network)(options.data, options.learners, name, way == "by degree", seed)
            for name in names
            for seed in range(options.repeats)
        )
        results = np.reshape(Parallel(options.jobs)(jobs), (len(names), options.repeats, -1))
        results = results.mean(axis=1)
        means = results.mean(axis=0)
        header(f"Planted {way} in {len(names)} networks", "AUC", "Average precision")
        for place, name in enumerate(["Resource allocation", "Quick stack", "`spurious_links`"]):
            row(name, *figures(means[2 * place : 2 * place + 2]))
        row("Its lead over the quick stack", *map(gain, (results[:, 4:6] - results[:, 2:4]).T))
        print(f"\nThe top ten promise {means[6]:.1f} false links, and hold {means[7]:.1f}.")
