"""Coefficients of terms: beside R's glmmTMB, against planted values, and in predicting
conflicts."""

from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, gain, header, row
from joblib import Parallel, delayed
from networks import load, rows
from scipy import special
from splits import at_random

import nx_mc

PLANTED = {"gap": -0.5, "effort": 0.5, "same": 0.7}
TERMS = {"gap": nx_mc.Difference("a"), "effort": nx_mc.Source("b"), "same": nx_mc.Same("c")}


def pair_terms(data: Path, *names: str) -> dict[str, Any]:
    listed = rows(data / "ir90s_conflicts" / "pairs.csv")
    return {name: {(r["source"], r["target"]): float(r[name]) for r in listed} for name in names}


def reference_fit(data: Path, name: str) -> nx_mc.Model:
    if name == "ir90s_conflicts":
        return nx_mc.fit(load(data, name), 0, terms=pair_terms(data, "distance", "shared_igos"))
    mismatch = nx_mc.Difference("Corolla_length_mm", "Bill_length_mean_mm")
    return nx_mc.fit(load(data, name, True), 0, terms={"mismatch": mismatch}, weight="weight")


def planted(kind: str, counts: bool, seed: int, n: int = 80) -> nx.Graph:
    """`n` nodes a set, with two latent dimensions and the `PLANTED` terms; 12 links a node."""
    rng, size = np.random.default_rng([3, seed]), n * (1 + (kind == "bipartite"))
    a, b, c = rng.normal(size=size), rng.normal(size=size), rng.integers(3, size=size)
    v, f = 0.7 * rng.normal(size=(2, n, 3))
    f = v if kind == "undirected" else f
    logits = v[:, :1] + f[:, 0] - np.square(v[:, None, 1:] - f[:, 1:]).sum(axis=2)
    logits += PLANTED["gap"] * np.abs(a[:n, None] - a[-n:]) + PLANTED["same"] * (
        c[:n, None] == c[-n:]
    )
    logits += PLANTED["effort"] * (b[:n, None] + b[-n:] * (kind == "undirected"))
    shifts = np.linspace(-6, 4, 101)
    logits += shifts[np.argmin([abs(special.expit(logits + s).sum() - 12 * n) for s in shifts])]
    drawn = (
        rng.negative_binomial(1, special.expit(-logits))
        if counts
        else rng.random((n, n)) < special.expit(logits)
    )
    G = nx.DiGraph() if kind == "directed" else nx.Graph()
    for k in range(size):
        G.add_node(k, a=a[k], b=b[k], c=int(c[k]), **({"bipartite": k // n} if size > n else {}))
    for i, j in np.argwhere(np.triu(drawn, 1) if kind == "undirected" else drawn).tolist():
        if i != j + size - n:
            G.add_edge(i, j + size - n, weight=int(drawn[i, j]))
    return G


def errors(kind: str, counts: bool, seed: int) -> list[float]:
    """Of each coefficient, in standard errors."""
    model = nx_mc.fit(planted(kind, counts, seed), terms=TERMS, weight="weight" if counts else None)
    return [(model.coefficients[k] - value) / model.std_errors[k] for k, value in PLANTED.items()]


def conflicts(data: Path, seed: int) -> list[list[float]]:
    split = at_random(load(data, "ir90s_conflicts"), 0.15, seed)
    each = (None, pair_terms(data, "distance"))
    return [split.measures(split.scores(nx_mc.matching_centrality, terms=terms)) for terms in each]


if __name__ == "__main__":
    options = arguments(__doc__, ["reference", "coverage", "conflicts"], repeats=100)
    parallel = Parallel(options.jobs)
    if "reference" in options.only:
        header(
            "Network", "Term", "R", "nx_mc", "Gap, in R's standard errors", "Standard error / R's"
        )
        for r in rows(options.data / "terms_reference.csv"):
            model, theirs, error = (
                reference_fit(options.data, r["dataset"]),
                float(r["estimate"]),
                float(r["std_error"]),
            )
            ours = model.coefficients[r["term"]]
            ratios = (ours - theirs) / error, model.std_errors[r["term"]] / error
            row(r["dataset"], r["term"], *figures([theirs, ours], 4), *figures(ratios, 2))
    if "coverage" in options.only:
        header("Kind", "Links", "Difference", "Source", "Same", "Mean errors, in standard errors")
        for kind, counts in product(["undirected", "directed", "bipartite"], [False, True]):
            z = np.array(parallel(delayed(errors)(kind, counts, s) for s in range(options.repeats)))
            covered = figures(np.mean(np.abs(z) < 1.645, axis=0), 2)
            row(
                kind,
                "counts" if counts else "0 or 1",
                *covered,
                ", ".join(figures(z.mean(axis=0), 1)),
            )
    if "conflicts" in options.only:
        found = np.array(parallel(delayed(conflicts)(options.data, seed) for seed in range(20)))
        header("Measure", "Without", "With distance", "Gain")
        for name, (without, given) in zip(["AUC", "Average precision"], found.T, strict=True):
            row(name, *figures([without.mean(), given.mean()]), gain(given - without))
