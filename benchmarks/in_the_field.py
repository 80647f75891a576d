"""The count of rare links and the metrics, on real studies. DATA is the folder of the studies.

`count` sets what half of a study promises against what its real other half holds. `metrics` sets
estimates from half of the visits against the values of all visits, on the same nodes. `rewiring`
simulates pairs of surveys.
"""

import warnings
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from harness import arguments, figures, header, row
from joblib import Parallel, delayed
from networks import has_counts, index, load, select

import nx_mc
from nx_mc.missing import web_metrics

Halves = tuple[str, pd.DataFrame, pd.DataFrame]  # the truth's name, what is seen, and what follows
WEBS = 20


def _by_surveys(truth: str, rows: pd.DataFrame, labels: Any) -> Halves:
    half = len(labels) // 2
    return (
        truth,
        rows[rows.survey.isin(labels[:half])],
        rows[rows.survey.isin(labels[half : 2 * half])],
    )


def halves(data: Path, name: str, rng: np.random.Generator) -> Iterator[Halves]:
    if name == "beefun_visits.csv":
        sheet = pd.read_csv(data.parent / "files" / name).fillna({"Frequency": 1})
        names = {"Plant_gen_sp": "source", "Pollinator_gen_sp": "target", "Frequency": "weight"}
        rows = sheet.rename(columns=names).assign(survey=sheet.Site_ID + sheet.Round.astype(str))
        rows = rows[(rows.source != "NA NA") & (rows.target != "NA NA")].dropna(
            subset=["source", "target"]
        )
        for _ in range(3):
            yield _by_surveys(
                "A raw sheet's other sites and rounds", rows, rng.permutation(rows.survey.unique())
            )
        return
    rows = pd.read_csv(
        data / name / "edges.csv", dtype={"survey": str, "source": str, "target": str}
    )
    labels = list(rows.survey.unique())
    if index(data)[name]["design"] == "temporal":
        yield _by_surveys("The later dates", rows, labels)
        years = [part for _, part in rows.groupby(rows.survey.str[:4])]
        for year, next_year in pairwise(years):
            yield "The next year", year, next_year
    else:
        for _ in range(3):
            yield _by_surveys("The other sites", rows, rng.permutation(labels))
    if index(data)[name]["weighted"] == "True" and not (rows.weight % 1).any():
        seen = rng.binomial(rows.weight.astype(int), 0.5)
        yield "Thinned visits", rows.assign(weight=seen)[seen > 0], rows[seen < rows.weight]


def promise(seen: pd.DataFrame, later: pd.DataFrame, columns: list[str]) -> list[float]:
    """Give found over promised, whether the interval holds, and the top 20's promise and links."""
    warnings.simplefilter("ignore")
    if not columns:
        seen = seen.groupby(["source", "target"], as_index=False).weight.sum()
    G = nx_mc.from_table(seen[["source", "target", *(columns or ["weight"])]], bipartite=True)
    found = nx_mc.missing_links(G, 20, missing="rare", n_jobs=1)
    new = {
        (u, v)
        for u, v in zip(later.source, later.target, strict=True)
        if u in G and v in G and not G.has_edge(u, v)
    }
    low, high = found.expected_interval
    top = [sum(chance for *_, chance in found), sum(link[:2] in new for link in found)]
    return [len(new) / found.expected_missing, low <= len(new) <= high, *top]


def count(data: Path, repeats: int) -> None:
    rng = np.random.default_rng(0)
    cases = []
    for name in [*index(data), "beefun_visits.csv"]:
        for truth, seen, later in halves(data, name, rng):
            forms: dict[str, list[str]] = {"summed counts": []}
            if truth != "Thinned visits" and seen.survey.nunique() > 1:
                forms |= {"rows": ["weight"], "surveys": ["weight", "survey"]}
            cases += [(truth, form, seen, later, columns) for form, columns in forms.items()]
    results = Parallel(-1)(delayed(promise)(*case[2:]) for case in cases)
    groups: dict[tuple[str, str], list[list[float]]] = {}
    for (truth, form, seen, *_), result in zip(cases, results, strict=True):
        groups.setdefault((truth, form), []).append(result)
        if truth != "Thinned visits" and (form == "surveys" or seen.survey.nunique() == 1):
            groups.setdefault(("Any real half", "all that the file has"), []).append(result)
    titles = "Splits", "Found over promised", "Interval holds", "Top 20 promise", "Top 20 hold"
    header("Truth", "The graph has", *titles)
    for key, group in sorted(groups.items()):
        ratio, holds, *top = np.mean(group, axis=0)
        row(*key, len(group), f"{ratio:.2f}", f"{holds:.0%}", *figures(top, 1))


def errors(corpus: Path, name: str, seed: int) -> dict[str, list[float]]:
    warnings.simplefilter("ignore")
    whole = load(corpus, name, weighted=True)
    rng = np.random.default_rng([3, seed])
    half = nx.create_empty_copy(whole)
    thinned = ((u, v, int(rng.binomial(int(n), 0.5))) for u, v, n in whole.edges(data="weight"))
    half.add_weighted_edges_from(link for link in thinned if link[2])
    half.remove_nodes_from(list(nx.isolates(half)))
    whole = whole.subgraph(half)
    top = {node for node, side in whole.nodes(data="bipartite") if side == "0"}
    truths = {
        name: getattr(web_metrics, name)(top, whole)
        for name in ("connectance", "nodf", "robustness")
    }
    truths |= {
        "modularity": web_metrics.modularity(nx.Graph(whole)),
        "h2": web_metrics.h2(top, "weight", whole),
    }
    found = {}
    for record in nx_mc.estimate_metrics(half, samples=100, missing="rare", n_jobs=1).records:
        truth = truths[record["metric"]]
        gaps = [abs(record[key] / truth - 1) for key in ("observed", "estimate")]
        found[record["metric"]] = [*gaps, record["low"] <= truth <= record["high"]]
    return found


def metrics(data: Path, repeats: int) -> None:
    corpus = data.parent / "corpus"

    def is_wanted(about: dict[str, str]) -> bool:
        is_web = about["kind"] == "bipartite" and about["weighted"] == "True"
        if not is_web or not 80 <= int(about["links"]) <= 800:
            return False
        G = load(corpus, about["name"], weighted=True)
        return has_counts(G) and min(n for *_, n in G.edges(data="weight")) == 1

    names = select(corpus, is_wanted, per_family=1)[:WEBS]
    results = Parallel(-1)(
        delayed(errors)(corpus, n, seed) for n in names for seed in range(repeats)
    )
    header(
        f"Metric, on {len(names)} webs",
        "Error as observed",
        "Error of the estimate",
        "Interval holds",
    )
    for metric in results[0]:
        observed, estimate, holds = np.nanmean([x[metric] for x in results if metric in x], axis=0)
        row(metric, f"{observed:.1%}", f"{estimate:.1%}", f"{holds:.0%}")


def p_of_rewiring(change: float, counts: bool, seed: int) -> float:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([4, seed])
    plants, insects = rng.normal(size=20), rng.normal(size=30)
    own_liking = rng.normal(0, 0.7, (20, 30))
    surveys = {}
    for label, effort in enumerate((400, 700)):
        if label:
            insects = np.where(rng.random(30) < change, rng.normal(size=30), insects)
        rates = np.exp(own_liking - np.subtract.outer(plants, insects) ** 2)
        rates *= np.outer(rng.lognormal(0, 0.8, 20), rng.lognormal(0, 0.8, 30))
        seen = rng.poisson(effort * rates / rates.sum())
        G = surveys[label] = nx.Graph()
        G.add_weighted_edges_from((i, ~j, int(seen[i, j])) for i, j in np.argwhere(seen).tolist())
        nx.set_node_attributes(G, {node: int(node < 0) for node in G}, "bipartite")
    return nx_mc.compare_surveys(surveys, weight="weight" if counts else False)[0]["p_value"]


def rewiring(data: Path, repeats: int) -> None:
    header("Surveys", "Found where only abundances differ", "Found where all insects change")
    for counts in (True, False):
        each = (
            Parallel(-1)(delayed(p_of_rewiring)(change, counts, s) for s in range(200))
            for change in (0, 1)
        )
        row(
            "with counts" if counts else "without",
            *(f"{np.mean(np.less(p, 0.05)):.0%}" for p in each),
        )


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (count, metrics, rewiring)}
    options = arguments(__doc__, list(tasks), repeats=2)
    for name in options.only:
        tasks[name](options.data, options.repeats)
