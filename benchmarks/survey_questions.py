"""The three questions of `fit_surveys`, on real studies, beside their simple rivals.

DATA is the folder of the studies. Figures are AUC / average precision, and the factor by which the
count is off; they are averaged within each study first. A task's name may end in "with weight".
"""

import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, header, row, save
from joblib import Parallel, delayed
from networks import index, rows
from splits import Split

import nx_mc

Graphs = dict[str, nx.Graph]
Run = dict[str, list[float]]
TASKS = ["go back", "new survey", "fill one", "fill one, linked nodes"]


def load_surveys(data: Path, name: str) -> Graphs:
    surveys: Graphs = {}
    for record in rows(data / name / "edges.csv"):
        G = surveys.setdefault(record["survey"], nx.Graph())
        G.add_node(record["source"], bipartite=0)
        G.add_node(record["target"], bipartite=1)
        G.add_edge(record["source"], record["target"], weight=float(record["weight"]))
    return surveys


def pairs_of(G: nx.Graph, nodes: Any) -> list[Any]:
    top, bottom = ([n for n in nodes if G.nodes[n]["bipartite"] == side] for side in (0, 1))
    return [(u, v) for u in top for v in bottom]


def frequency(surveys: Graphs, pairs: list[Any]) -> np.ndarray:
    """Smoothed towards a prior that grows as the root of the pooled degree product."""
    pool = nx.compose_all(surveys.values())
    seen, met = (
        np.array([sum(holds(G, u, v) for G in surveys.values()) for u, v in pairs])
        for holds in (nx.Graph.has_edge, lambda G, u, v: u in G and v in G)
    )
    degree = dict(pool.degree)
    prior = np.sqrt([degree.get(u, 0.5) * degree.get(v, 0.5) for u, v in pairs])
    prior = np.minimum(prior * (seen.sum() + 0.5) / (met @ prior + 1), 1)
    return (seen + 2 * prior) / (met + 2)


def judged(split: Split, chances: np.ndarray, count: float | None = None) -> list[float]:
    error = abs(np.log((chances.sum() if count is None else count) / split.labels.sum()))
    return [*split.measures(chances), float(error)]


def go_back(surveys: Graphs, rng: np.random.Generator, options: Any) -> Run:
    labels = rng.permutation(list(surveys)).tolist()
    half = len(labels) // 2
    train = {label: surveys[label] for label in labels[:half]}
    pool = nx.compose_all(train.values())
    later = nx.compose_all(surveys[label] for label in labels[half : 2 * half])
    pairs = [pair for pair in pairs_of(pool, pool) if not pool.has_edge(*pair)]
    split = Split(pool, pairs, np.array([later.has_edge(*pair) for pair in pairs]))
    fitted, stacked = nx_mc.fit_surveys(train, **options), nx_mc.fit_stacked(pool, missing="rare")
    low, high = fitted.expected_interval
    return {
        "Degree product": [*split.measures(split.scores(nx_mc.degree_product)), np.nan],
        "Pooled stack": judged(split, stacked.probabilities(pairs)),
        "Surveys": judged(split, fitted.probabilities(pairs)),
        "Interval holds": [float(low <= split.labels.sum() <= high)],
    }


def new_survey(surveys: Graphs, rng: np.random.Generator, options: Any) -> Run | None:
    train = dict(surveys)
    site = train.pop(rng.choice(list(surveys)))
    known = [node for node in site if any(node in G for G in train.values())]
    pairs = pairs_of(site, known)
    split = Split(site, pairs, np.array([site.has_edge(*pair) for pair in pairs]))
    if not 0 < split.labels.sum() < len(pairs):
        return None
    chances = nx_mc.fit_surveys(train, **options).probabilities(pairs, present=known)
    return {"Frequency": judged(split, frequency(train, pairs)), "Surveys": judged(split, chances)}


def fill_one(surveys: Graphs, rng: np.random.Generator, options: Any, linked: bool) -> Run | None:
    label = str(rng.choice(list(surveys)))
    site, links = surveys[label].copy(), list(surveys[label].edges)
    site.remove_edges_from(links[k] for k in rng.permutation(len(links))[: round(len(links) / 5)])
    site.remove_nodes_from(list(nx.isolates(site)) if linked else [])
    pairs = [pair for pair in pairs_of(site, site) if not site.has_edge(*pair)]
    split = Split(site, pairs, np.array([surveys[label].has_edge(*pair) for pair in pairs]))
    if not 0 < split.labels.sum() < len(pairs):
        return None
    others = {own: G for own, G in surveys.items() if own != label}
    fitted = nx_mc.fit_surveys(surveys | {label: site}, **options)
    return {
        "Frequency": [*split.measures(frequency(others, pairs)), np.nan],
        "Stack on it alone": judged(
            split, nx_mc.fit_stacked(site, fraction=0.2).probabilities(pairs)
        ),
        "Surveys": judged(split, fitted.probabilities(pairs, survey=label, fraction=0.2)),
    }


def trial(data: Path, name: str, task: str, seed: int, weight: str | None) -> Run:
    warnings.simplefilter("ignore")
    surveys, rng = load_surveys(data, name), np.random.default_rng(seed)
    options = {"weight": weight, "draws": 0}  # the sampler changes no chance
    while True:
        if task.startswith("fill"):
            found = fill_one(surveys, rng, options, "linked" in task)
        else:
            found = (go_back if task == "go back" else new_survey)(surveys, rng, options)
        if found is not None:
            return found


def cell(means: np.ndarray) -> str:
    if len(means) == 1:
        return f"{means[0]:.0%}"
    return " / ".join(figures(means[:2])) + (
        "" if np.isnan(means[2]) else f"; {np.exp(means[2]):.2f}"
    )


if __name__ == "__main__":
    options, raw = arguments(__doc__, TASKS, repeats=4), {}
    for task in options.only:
        name, _, weight = task.partition(" with ")
        cases = [(study, seed) for study in index(options.data) for seed in range(options.repeats)]
        jobs = (
            delayed(trial)(options.data, own, name, seed, weight or None) for own, seed in cases
        )
        raw[task] = runs = Parallel(options.jobs)(jobs)
        header("Task", *runs[0])
        row(task, *(cell(np.mean([run[key] for run in runs], axis=0)) for key in runs[0]))
    save(options.save, raw)
