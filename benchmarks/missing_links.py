"""How well the stack ranks missing links, and whether its chances come true.

Run `random` and `rare` on CORPUS with --learners; `future`, `outside` and `large` on DATA. Nodes
left without a link are dropped. With --against, gains are over the saved results of another run.
"""

import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, gain, header, row, save, saved
from joblib import Parallel, delayed
from learners import use_held_out
from networks import has_counts, index, load, load_events, select
from splits import Split, in_time, lost, thinned

import nx_mc

Run = dict[str, list[float]]

LEAST_RARE = 5  # links seen once; with fewer, a thinning may hide none
SMALL = 200  # links; such a network's figures are noisy, so it gets three times the splits
TIMED = ["enron", "workplace", "collegemsg", "hospital", "primary_school"]
HORIZONS = (0.1, 0.2, 0.3)
LARGE = ["yeast", "pubmed"]
OUTSIDE = [
    "atlantic_frugivory", "celegans", "doubs_fish", "dti_gpcr", "international_conflicts",
    "lazega_friendship", "nava_correhuelas", "orchid_mycorrhiza", "oribatid_mites",
    "rocky_mountain_mammals", "seed_dispersal_silva", "sipoo_birds", "terrorists_911",
    "tinoco_forest", "tinoco_shrubs", "tuesday_lake",
]  # fmt: skip
RULES = {
    "Resource allocation": nx_mc.resource_allocation_index,
    "Degree product": nx_mc.degree_product,
}


def judged(stacked: Any, split: Split, top: int) -> list[float]:
    """Skill, the count's log error, whether its interval held, and links promised and found."""
    chances, labels = stacked.probabilities(split.pairs), split.labels
    skill = split.skill(chances)
    hidden = {pair for pair, label in zip(split.pairs, labels, strict=True) if label}
    if not split.train.is_directed():
        hidden |= {(v, u) for u, v in hidden}
    best, (low, high) = [link[:2] for link in stacked.top_links(top)], stacked.expected_interval
    error = abs(np.log(stacked.expected_missing / labels.sum()))
    promised, found = stacked.probabilities(best).sum(), len(hidden.intersection(best))
    return [float(x) for x in (skill, error, low <= labels.sum() <= high, promised, found)]


def measure(split: Split, fraction: float, top: int = 20, **options: Any) -> Run:
    warnings.simplefilter("ignore")
    calibrated = hasattr(nx_mc, "missing_links")  # earlier releases can be run too
    if calibrated:
        options["fraction"] = fraction
    stacked = nx_mc.fit_stacked(split.train, **options)
    found = {name: split.measures(split.scores(rule)) for name, rule in RULES.items()}
    default = nx_mc.fit(split.train, store=False, weight=options.get("weight"))
    found["Default model"] = split.measures(default.scores(split.pairs))
    found["Variational model"] = split.measures(stacked.model.scores(split.pairs))
    found["Stack"] = split.measures(stacked.scores(split.pairs))
    return found | ({"chances": judged(stacked, split, top)} if calibrated else {})


def one_run(task: str, data: Path, learners: Path | None, case: str, seed: int) -> Run:
    name, _, share = case.partition(", ")
    use_held_out(learners, data, name)
    if task == "future":
        fraction = float(share.strip("%")) / 100
        split = in_time(load_events(data, name), fraction, seed)
        found = measure(split, fraction, missing="future", time="time", seed=seed)
        timeless = split.scores(nx_mc.stacked_matching_centrality, seed=seed)
        return {"Stack without times": split.measures(timeless)} | found
    if task == "rare":
        G = load(data, name, weighted=True)
        splits = (thinned(G, 0.5, seed + 1000 * attempt) for attempt in range(100))
        split = next(split for split in splits if split.labels.any())
        return measure(split, 0.5, missing="rare", weight="weight")
    if task == "large":
        return measure(lost(load(data, name), 0.1, seed), 0.1, top=100)
    return measure(lost(load(data, name), 0.15, seed), 0.15)


def has_rare_links(G: nx.Graph) -> bool:
    return has_counts(G) and sum(w == 1 for *_, w in G.edges(data="weight")) >= LEAST_RARE


def groups_of(task: str, data: Path) -> dict[str, list[str]]:
    """The first holds every case: on the corpus, one network of each family."""
    if task in ("future", "large"):
        timed = [f"{name}, {share:.0%}" for name in TIMED for share in HORIZONS]
        cases = timed if task == "future" else LARGE
        return {"all": cases} | {case: [case] for case in cases}
    if task == "outside":
        return {"all": OUTSIDE}
    about = index(data)
    if task == "rare":
        names = select(data, lambda r: r["kind"] == "bipartite" and int(r["links"]) >= 50, 1)
        names = [n for n in names if has_rare_links(load(data, n, weighted=True))]
        names = [n for n in names if about[n]["weighted"] == "True"]
    else:
        names = select(data, lambda r: 70 <= int(r["links"]) <= 3000, 1)
    links = {name: int(about[name]["links"]) for name in names}
    groups = {"all": names, f"under {SMALL} links": [n for n in names if links[n] < SMALL]}
    middling = [n for n in names if links[n] >= 150 and int(about[n]["nodes"]) <= 500]
    groups["from 150 links, up to 500 nodes"] = middling
    for kind in ("undirected", "directed", "bipartite") if task == "random" else ():
        groups[kind] = [name for name in names if about[name]["kind"] == kind]
    return groups


def means(results: dict[str, list[Run]], key: str, cases: list[str]) -> np.ndarray:
    return np.array([np.mean([run[key] for run in results[case]], axis=0) for case in cases])


def ranking_table(results: Any, groups: dict[str, list[str]], other: Any) -> None:
    """AUC / average precision. The best rule is chosen for each network, by its results."""
    predictors = [key for key in results[groups["all"][0]][0] if key != "chances"]
    header(
        "Networks",
        "Number",
        *predictors,
        "Gain over the best rule",
        *["Over the other run"] * bool(other),
    )
    for group, cases in groups.items():
        cells = [" / ".join(figures(means(results, key, cases).mean(axis=0))) for key in predictors]
        rivals = [np.max([means(results, rule, cases) for rule in RULES], axis=0)]
        rivals += [means(other, "Stack", cases)] if other else []
        gains = [" / ".join(map(gain, (means(results, "Stack", cases) - x).T)) for x in rivals]
        row(group, len(cases), *cells, *gains)


def chances_table(results: Any, groups: dict[str, list[str]]) -> None:
    header("Networks", "Skill", "Worst", "Count off by", "Interval holds", "Promised", "Found")
    for group, cases in groups.items():
        found = means(results, "chances", cases)
        skill, error, held, promised, real = found.mean(axis=0)
        cells = [*figures([skill, found[:, 0].min()]), f"{np.exp(error):.2f}", f"{held:.0%}"]
        row(group, *cells, *figures([promised, real], 1))


if __name__ == "__main__":
    options = arguments(__doc__, ["random"], repeats=2)
    data, task = options.data, options.only[0]
    groups = groups_of(task, data)
    small = groups.get(f"under {SMALL} links", [])
    repeats = {case: options.repeats * (3 if case in small else 1) for case in groups["all"]}
    runs = iter(
        Parallel(options.jobs)(
            delayed(one_run)(task, data, options.learners, case, seed)
            for case, count in repeats.items()
            for seed in range(count)
        )
    )
    results = {case: [next(runs) for _ in range(count)] for case, count in repeats.items()}
    save(options.save, results)
    ranking_table(results, groups, saved(options.against))
    if hasattr(nx_mc, "missing_links"):
        chances_table(results, groups)
