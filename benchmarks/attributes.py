"""Traits against attributes: Tuesday Lake, the karate club's split, and pure noise."""

from pathlib import Path

import networkx as nx
import numpy as np
from forecasts import RANKS
from harness import arguments, figures, header, row
from joblib import Parallel, delayed
from networks import load
from stability import shuffled

import nx_mc
from nx_mc import Phylogenetic, Spatial

SEEDS = 4
VALIDATIONS = 4


def tuesday_lake(data: Path) -> None:
    G, taxonomy = load(data, "tuesday_lake"), Phylogenetic.from_taxonomy(RANKS)
    header("Trait", "Slope on log10 mass", "p", "Pagel's lambda", "p")
    for trait, fit in nx_mc.explain_traits(
        G, "log10_body_mass", correlation=taxonomy, dim=2
    ).items():
        slope, signal = fit.records[1:]
        row(trait, *(f"{r[key]:.2g}" for r in (slope, signal) for key in ("estimate", "p_value")))


def karate_club() -> None:
    G = nx.karate_club_graph()
    officers = {node for node, club in G.nodes(data="club") if club == "Officer"}

    def matched(model: nx_mc.Model, weighted: bool) -> int:
        return len(G) - min(len(c ^ officers) for c in nx_mc.clusters(model, 2, weighted=weighted))

    header("Fit", "Members matched")
    found = sorted({matched(nx_mc.fit(G, 2, seed=seed), False) for seed in range(SEEDS)})
    row(f"default, unweighted, {SEEDS} seeds", *found)
    for penalty in (0.1, 0.25, 0.5, 1):
        row(f"penalty {penalty}", matched(nx_mc.fit(G, 2, method="ml", penalty=penalty), True))


def with_noise(data: Path, seed: int) -> nx.Graph:
    G, rng = load(data, "doubs_fish"), np.random.default_rng(seed)
    for values in G.nodes.values():
        values.update(zip(["a", "b", "x", "y"], rng.normal(size=4), strict=True))
        values["family"] = f"f{rng.integers(10)}"
    return G


def lazega(data: Path) -> None:
    G, names = load(data, "lazega_friendship"), ["office", "status", "practice", "age"]
    nx.set_node_attributes(G, {n: f"office {x}" for n, x in G.nodes(data="office")}, "office")
    runs = [nx_mc.explain_traits(shuffled(G, s), names, seed=s).overall for s in range(SEEDS)]
    shares = np.array([[record["share"] for record in run] for run in runs])
    header("Largest share", "Widest range of a share over seeds and orders")
    row(*figures([shares.mean(axis=0).max(), np.ptp(shares, axis=0).max()]))


def p_values(data: Path, model: nx_mc.Model, seed: int) -> dict[str, float | None]:
    G = with_noise(data, seed)
    model.annotate(G)
    found: dict[str, float | None] = {}
    structures = {
        "none": None,
        "spatial": Spatial("x", "y"),
        "tree": Phylogenetic.from_taxonomy("family"),
    }
    for name, correlation in structures.items():
        explained = nx_mc.explain_traits(G, ["a", "b"], correlation=correlation, side=0)
        found[f"Overall, {name}"] = explained.overall[0]["p_value"]
        found[f"Slope, {name}"] = explained["mc_matching_1"].p_values["a"]
        if correlation is not None:
            found[f"Correlation, {name}"] = explained["mc_matching_1"].correlation_p_value
    return found | {
        "Mantel": nx_mc.mantel_test(G, "a", side=0, permutations=199, seed=seed).p_value
    }


def validation(data: Path, seed: int) -> list[float]:
    G = with_noise(data, seed)
    result = nx_mc.validate_forecast(G, ["a", "b", "family"], side=0, group_size=3, seed=seed)
    return [result.auc, result.baseline_auc, result.informative]


if __name__ == "__main__":
    options = arguments(__doc__, [], repeats=200)
    tuesday_lake(options.data)
    karate_club()
    lazega(options.data)
    model, parallel = nx_mc.fit(load(options.data, "doubs_fish")), Parallel(options.jobs)
    found = parallel(delayed(p_values)(options.data, model, s) for s in range(options.repeats))
    header("Test, and correlation allowed for", "Rejects noise at the 5% level")
    for name in found[0]:
        row(name, f"{np.mean([run[name] <= 0.05 for run in found]):.1%}")
    found = parallel(delayed(validation)(options.data, seed) for seed in range(VALIDATIONS))
    header("AUC with noise", "AUC without", "Called informative")
    row(*figures(np.mean(found, axis=0)))
