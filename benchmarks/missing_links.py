"""The stack on the corpus by family (random and rare links), and on networks with times.

Run `random` and `rare` on CORPUS with --learners, and `future` on DATA. Run under an earlier
release with --save, it gives the results for --against.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from harness import arguments, figures, gain, header, row, save, saved
from joblib import Parallel, delayed
from networks import has_counts, index, load, load_events, select
from splits import Split, at_random, in_time, thinned
from stability import by_family

import nx_mc

CURRENT = hasattr(nx_mc, "fit_stacked")
LEAST_RARE = 5  # links seen once; with fewer, a thinning may hide none
TIMED = ["enron", "workplace", "collegemsg", "hospital"]


def held_out(learners: Path | None, corpus: Path, name: str) -> None:
    if CURRENT:
        from train_stack import use_held_out

        use_held_out(learners, corpus, name)


def measure(
    split: Split, predictors: dict[str, tuple[Any, dict[str, Any]]]
) -> dict[str, list[float]]:
    warnings.simplefilter("ignore", nx_mc.ConvergenceWarning)
    return {
        name: split.measures(split.scores(f, **options))
        for name, (f, options) in predictors.items()
    }


def random_links(data: Path, learners: Path | None, name: str, seed: int) -> dict[str, list[float]]:
    held_out(learners, data, name)
    predictors: dict[str, Any] = {
        "Resource allocation": (nx_mc.resource_allocation_index, {}),
        "Model": (nx_mc.matching_centrality, {}),
        "Stacked": (nx_mc.stacked_matching_centrality, {}),
    }
    if CURRENT:
        predictors["Stacked, quick"] = nx_mc.stacked_matching_centrality, {"effort": "quick"}
    return measure(at_random(load(data, name), 0.15, seed), predictors)


def seen_once(G: Any) -> int:
    return sum(weight == 1 for *_, weight in G.edges(data="weight"))


def rare_links(data: Path, learners: Path | None, name: str, seed: int) -> dict[str, list[float]]:
    held_out(learners, data, name)
    stack = nx_mc.stacked_matching_centrality
    predictors: dict[str, Any] = {
        "Degree product": (nx_mc.degree_product, {}),
        "Model, with counts": (nx_mc.matching_centrality, {"weight": "weight"}),
        "Stacked, without counts": (stack, {"missing": "rare"}),
        "Stacked": (stack, {"missing": "rare", "weight": "weight"}),
    }
    G = load(data, name, weighted=True)
    splits = (thinned(G, 0.5, seed + 1000 * attempt) for attempt in range(100))
    return measure(next(split for split in splits if split.labels.any()), predictors)


def future_links(data: Path, learners: Path | None, name: str, seed: int) -> dict[str, list[float]]:
    told = {"missing": "future", "time": "time"} if CURRENT else {}
    predictors: dict[str, Any] = {
        "Resource allocation": (nx_mc.resource_allocation_index, {}),
        "Model": (nx_mc.matching_centrality, {"seed": seed}),
        "Stacked": (nx_mc.stacked_matching_centrality, {"seed": seed, **told}),
    }
    return measure(in_time(load_events(data, name), 0.2, seed), predictors)


def table(
    data: Path, results: dict[str, Any], rival: dict[str, Any], against: str, groups: dict[str, Any]
) -> None:
    """Mean AUC / average precision, and the stack's paired gain over a predictor of `rival`."""
    predictors = list(next(iter(results.values()))[0])
    header(
        "Networks",
        "Families",
        *predictors,
        *[f"Gain in AUC over: {against}", "In average precision"] * bool(rival),
    )
    for group, names in groups.items():

        def means(source: dict[str, Any], predictor: str, names: list[str] = names) -> np.ndarray:
            found = {n: [run[predictor] for run in source[n][: len(results[n])]] for n in names}
            if names[0] in index(data):
                return by_family(data, {n: np.mean(runs, axis=0) for n, runs in found.items()})
            return np.array([np.mean(runs, axis=0) for runs in found.values()])

        cells = [" / ".join(figures(means(results, p).mean(axis=0))) for p in predictors]
        if rival:
            cells += list(map(gain, (means(results, "Stacked") - means(rival, against)).T))
        row(group, len(means(results, "Stacked")), *cells)


if __name__ == "__main__":
    options = arguments(__doc__, ["random"], repeats=3)
    data, task, about = options.data, options.only[0], index(options.data)
    if task == "random":
        names = select(data, lambda r: 70 <= int(r["links"]) <= 3000)
        groups = {
            "all": names,
            "under 200 links": [n for n in names if int(about[n]["links"]) < 200],
        }
        groups |= {
            k: [n for n in names if about[n]["kind"] == k]
            for k in ("undirected", "directed", "bipartite")
        }
    elif task == "rare":
        names = select(
            data,
            lambda r: (
                r["kind"] == "bipartite" and r["weighted"] == "True" and int(r["links"]) >= 50
            ),
        )
        webs = {name: load(data, name, weighted=True) for name in names}
        names = [n for n, G in webs.items() if has_counts(G) and seen_once(G) >= LEAST_RARE]
        groups = {"all": names}
    else:
        names, groups = TIMED, {name: [name] for name in TIMED} | {"mean": TIMED}
    work = {"random": random_links, "rare": rare_links, "future": future_links}[task]
    jobs = (
        delayed(work)(data, options.learners, n, seed)
        for n in names
        for seed in range(options.repeats)
    )
    runs = iter(Parallel(options.jobs)(jobs))
    results = {name: [next(runs) for _ in range(options.repeats)] for name in names}
    save(options.save, results)
    rival, against = (
        (results, "Degree product") if task == "rare" else (saved(options.against), "Stacked")
    )
    table(data, results, rival, against, groups)
