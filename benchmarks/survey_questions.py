"""The three questions of `fit_surveys`, on real studies, beside their simple rivals.

DATA is the folder of the studies, and --learners that of `train_surveys.py`.
Figures are AUC / average precision, and the factor by which the
count is off; they are averaged within each study first. A task's name may end in "with weight".
"""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, header, row, save
from joblib import Parallel, delayed
from learners import use_held_out_slopes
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


@dataclass(frozen=True)
class Task:
    """The `surveys` to fit, the pairs to judge, and the keywords that ask about those."""

    surveys: Graphs
    split: Split
    question: dict[str, Any]


def halves(surveys: Graphs, rng: np.random.Generator) -> tuple[Graphs, nx.Graph]:
    """Draw half of the surveys, and pool as many others."""
    labels = rng.permutation(list(surveys)).tolist()
    half = len(labels) // 2
    later = nx.compose_all(surveys[label] for label in labels[half : 2 * half])
    return {label: surveys[label] for label in labels[:half]}, later


def going_back(surveys: Graphs, rng: np.random.Generator) -> Task:
    made, later = halves(surveys, rng)
    pool = nx.compose_all(made.values())
    pairs = [pair for pair in pairs_of(pool, pool) if not pool.has_edge(*pair)]
    return Task(made, Split(pool, pairs, np.array([later.has_edge(*p) for p in pairs])), {})


def new_survey(surveys: Graphs, rng: np.random.Generator) -> Task:
    while True:
        others = dict(surveys)
        site = others.pop(rng.choice(list(surveys)))
        known = [node for node in site if any(node in G for G in others.values())]
        pairs = pairs_of(site, known)
        split = Split(site, pairs, np.array([site.has_edge(*pair) for pair in pairs]))
        if 0 < split.labels.sum() < len(pairs):
            return Task(others, split, {"present": known})


def filling_one(surveys: Graphs, rng: np.random.Generator, only_linked: bool) -> Task:
    while True:
        label = str(rng.choice(list(surveys)))
        site = surveys[label].copy()
        links = list(site.edges)
        hidden = rng.permutation(len(links))[: round(len(links) / 5)]
        site.remove_edges_from(links[k] for k in hidden)
        site.remove_nodes_from(list(nx.isolates(site)) if only_linked else [])
        pairs = [pair for pair in pairs_of(site, site) if not site.has_edge(*pair)]
        split = Split(site, pairs, np.array([surveys[label].has_edge(*pair) for pair in pairs]))
        if 0 < split.labels.sum() < len(pairs):
            return Task(surveys | {label: site}, split, {"survey": label, "fraction": 0.2})


def rivals(task: Task) -> Run:
    split = task.split
    if "present" in task.question:
        return {"Frequency": judged(split, frequency(task.surveys, split.pairs))}
    if "survey" in task.question:
        others = {label: G for label, G in task.surveys.items() if label != task.question["survey"]}
        alone = nx_mc.fit_stacked(split.train, fraction=0.2)
        return {
            "Frequency": [*split.measures(frequency(others, split.pairs)), np.nan],
            "Stack on it alone": judged(split, alone.probabilities(split.pairs)),
        }
    pooled = nx_mc.fit_stacked(split.train, missing="rare")
    return {
        "Degree product": [*split.measures(split.scores(nx_mc.degree_product)), np.nan],
        "Pooled stack": judged(split, pooled.probabilities(split.pairs)),
    }


def trial(
    data: Path, learners: Path | None, study: str, name: str, seed: int, weight: str | None
) -> Run:
    warnings.simplefilter("ignore")
    use_held_out_slopes(learners, study)
    surveys = load_surveys(data, study)
    rng = np.random.default_rng(seed)
    if name.startswith("fill"):
        task = filling_one(surveys, rng, "linked" in name)
    else:
        task = (going_back if name == "go back" else new_survey)(surveys, rng)
    # The sampler would change no chance.
    fitted = nx_mc.fit_surveys(task.surveys, weight=weight, draws=0)
    chances = fitted.probabilities(task.split.pairs, **task.question)
    run = rivals(task) | {"Surveys": judged(task.split, chances)}
    if not task.question:
        low, high = fitted.expected_interval
        run["Interval holds"] = [float(low <= task.split.labels.sum() <= high)]
    return run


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
            delayed(trial)(options.data, options.learners, study, name, seed, weight or None)
            for study, seed in cases
        )
        raw[task] = runs = Parallel(options.jobs)(jobs)
        header("Task", *runs[0])
        row(task, *(cell(np.mean([run[key] for run in runs], axis=0)) for key in runs[0]))
    save(options.save, raw)
