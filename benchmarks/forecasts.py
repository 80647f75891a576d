"""Forecasts of nodes never seen: AUC pooled over ten folds, beside two tabular peers."""

import warnings
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, figures, header, row
from joblib import Parallel, delayed
from networks import load
from sklearn.ensemble import RandomForestRegressor
from sklearn.feature_extraction import DictVectorizer
from sklearn.metrics import roc_auc_score

import nx_mc
from nx_mc import Phylogenetic, Spatial

RANKS = ["kingdom", "phylum", "class", "order", "family", "genus"]
WATER = ["dfs", "alt", "slo", "flo", "pH", "har", "pho", "nit", "amm", "oxy", "bdo"]
CASES: dict[str, tuple[str | None, list[str], Any]] = {  # side, covariates, correlation
    "sipoo_birds": ("0", ["log_area_ha"], Spatial("easting", "northing")),
    "oribatid_mites": (
        "0",
        ["SubsDens", "WatrCont", "Substrate", "Shrub", "Topo"],
        Spatial("x", "y"),
    ),
    "doubs_fish": ("0", WATER, Spatial("x", "y")),
    "doubs_fish:small": ("0", WATER[1::2], None),
    "tuesday_lake": (None, ["log10_body_mass"], Phylogenetic.from_taxonomy(RANKS)),
    "lazega_friendship": (
        None,
        ["status", "female", "office", "seniority", "age", "practice", "school"],
        None,
    ),
    "nava_correhuelas:birds": (
        "1",
        ["log_body_mass_g", "gape_width_mm", "fruit_in_diet"],
        "tree_birds.nwk",
    ),
    "nava_correhuelas:plants": ("0", ["fruit_diameter_mm", "plant_height_m"], "tree_plants.nwk"),
}
FOLDS = 10


def prepare(data: Path, case: str) -> tuple[nx.Graph, list[str], list[str], Any]:
    """The graph, the nodes that have the attributes, the covariates and the correlation."""
    name, (side, covariates, correlation) = case.partition(":")[0], CASES[case]
    G = load(data, name)
    if case.endswith(":small"):  # few species: the first twelve
        G.remove_nodes_from([n for n, side in G.nodes(data="bipartite") if side == "1"][12:])
    for values in G.nodes.values():
        for key in ("area_ha", "body_mass_g"):
            if values.get(key):
                values[f"log_{key}"] = np.log(float(values[key]))
    if isinstance(correlation, str):
        correlation = Phylogenetic(data / name / correlation)
    return G, [n for n in G if G.nodes[n].get("bipartite") == side], covariates, correlation


def table(G: nx.Graph, nodes: list[str], covariates: list[str], correlation: Any) -> np.ndarray:
    def parsed(value: Any) -> Any:
        try:
            return float(value)
        except ValueError:
            return value

    keys = covariates + ([correlation.x, correlation.y] if isinstance(correlation, Spatial) else [])
    rows = [{key: parsed(G.nodes[node][key]) for key in keys} for node in nodes]
    columns = [DictVectorizer(sparse=False).fit_transform(rows)]
    if isinstance(correlation, Phylogenetic):  # kinship to every node
        everyone = np.arange(len(nodes))
        records: Any = {node: G.nodes[node] for node in nodes}
        columns.append(correlation._layout(records).similarity(everyone, everyone, 1))
    return np.hstack(columns)


def one_fold(data: Path, case: str, repeat: int, fold: int) -> np.ndarray:
    """Forecast one fold, with a row for each pair.

    The columns are the link; no attributes, four forests, GLS and the default; and the default's
    call.
    """
    warnings.simplefilter("ignore", nx_mc.InputWarning)  # unseen categories and the like
    G, nodes, covariates, correlation = prepare(data, case)
    held = np.random.default_rng([1, repeat]).permutation(len(nodes))[fold::FOLDS]
    kept = np.setdiff1d(np.arange(len(nodes)), held)
    new = {nodes[k]: G.nodes[nodes[k]] for k in held}
    train = G.copy()
    train.remove_nodes_from(new)
    nx_mc.fit(train)
    default, gls = (
        nx_mc.forecast(train, new, covariates, correlation=correlation, regressor=regressor)
        for regressor in (None, "gls")
    )
    X = table(G, nodes, covariates, correlation)
    ranks = RANKS if "phylum" in G.nodes[nodes[0]] else []  # the tree as its ranks, or not at all
    ranked = table(
        G, nodes, covariates + ranks, correlation if isinstance(correlation, Spatial) else None
    )
    partners = [n for n in train if G.is_directed() or n not in nodes]
    blocks = []
    for step in (1, -1) if G.is_directed() else (1,):
        Y = np.array([[G.has_edge(*(u, v)[::step]) for v in partners] for u in nodes], dtype=float)
        columns: list[Any] = [Y[held], np.tile(Y[kept].mean(axis=0), (len(held), 1))]
        for inputs, leaf in product((X, ranked), (1, 2)):
            forest = RandomForestRegressor(
                100, min_samples_leaf=leaf, max_features=0.4, random_state=0
            )
            columns.append(forest.fit(inputs[kept], Y[kept]).predict(inputs[held]))
        for result in (gls, default):
            columns.append([[result.probability(*(u, v)[::step]) for v in partners] for u in new])
        columns.append(np.array(columns[-1]) >= default.cutoff)
        blocks.append(np.reshape(columns, (len(columns), -1)).T)
    return np.vstack(blocks)


if __name__ == "__main__":
    options = arguments(__doc__, list(CASES), repeats=3)
    header("Network", "No attributes", "Best random forest", "GLS", "Default", "Its accuracy")
    for case in options.only:
        results = []
        for repeat in range(options.repeats):
            jobs = (delayed(one_fold)(options.data, case, repeat, fold) for fold in range(FOLDS))
            linked, *scores, called = np.vstack(Parallel(options.jobs)(jobs)).T
            results.append([*(roc_auc_score(linked, s) for s in scores), np.mean(called == linked)])
        none, *forests, gls, default, accuracy = np.mean(results, axis=0)
        row(case, *figures([none, max(forests), gls, default, accuracy]))
