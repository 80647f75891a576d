"""What node attributes add to the model alone: missing links, new nodes, and pure noise."""

import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from harness import arguments, figures, gain, header, row
from joblib import Parallel, delayed
from networks import add_words, load
from sklearn.ensemble import RandomForestRegressor
from sklearn.metrics import roc_auc_score
from splits import at_random, sides

import nx_mc

NOISY = ["lazega_friendship", "usair", "dti_gpcr", "terrorists_911", "nava_correhuelas", "celegans"]
FOLDS = 5


def similarity_tables(data: Path) -> list[pd.DataFrame]:
    return [pd.read_csv(data / "dti_gpcr" / f"similarity_{k}.csv", index_col=0) for k in (0, 1)]


def prepare(data: Path, name: str, seed: int) -> tuple[nx.Graph, dict[str, Any]]:
    """The graph and the options that bring in its attributes."""
    G = load(data, name.removeprefix("noise:"))
    if name.startswith("noise:"):
        rng = np.random.default_rng(seed)
        for values in G.nodes.values():
            values.update(a=rng.normal(), b=rng.lognormal(), c=f"c{rng.integers(5)}")
            values["words"] = set(rng.integers(200, size=10).tolist())
        return G, {"covariates": ["a", "b", "c", "words"]}
    if name.startswith("citeseer"):
        add_words(G, data / name)
        return G, {"covariates": "words"}
    if name == "dti_gpcr":
        return G, {"correlation": [nx_mc.Similarity(table) for table in similarity_tables(data)]}
    return G, {"covariates": [key for key in G.nodes[next(iter(G))] if key != "bipartite"]}


def missing_links(data: Path, name: str, seed: int) -> list[list[float]]:
    warnings.simplefilter("ignore", nx_mc.InputWarning)  # of gaps in the traits
    G, options = prepare(data, name, seed)
    split = at_random(G, 0.3 if name == "citeseer" else 0.15, seed)
    return [split.measures(split.scores(nx_mc.matching_centrality, **o)) for o in ({}, options)]


def new_nodes(data: Path, side: int, fold: int) -> np.ndarray:
    """Columns: the link, no attributes, similar nodes' links, a forest, and the forecast."""
    G, options = prepare(data, "dti_gpcr", 0)
    nodes, partners = sides(G)[side], sides(G)[1 - side]
    held = np.random.default_rng(1).permutation(len(nodes))[fold::FOLDS]
    kept, new = (
        np.setdiff1d(np.arange(len(nodes)), held),
        {nodes[k]: G.nodes[nodes[k]] for k in held},
    )
    Y = np.array([[G.has_edge(u, v) for v in partners] for u in nodes], dtype=float)
    X = similarity_tables(data)[side].loc[nodes, nodes].to_numpy()[:, kept]
    G.remove_nodes_from(new)
    result = nx_mc.forecast(G, new, **options)
    columns = [Y[held], np.tile(Y[kept].mean(axis=0), (len(held), 1))]
    columns.append(X[held] ** 3 @ Y[kept] / (X[held] ** 3).sum(axis=1, keepdims=True))
    forest = RandomForestRegressor(100, min_samples_leaf=2, max_features=0.4, random_state=0)
    columns.append(forest.fit(X[kept], Y[kept]).predict(X[held]))
    columns.append(np.array([[result.probability(u, v) for v in partners] for u in new]))
    return np.reshape(columns, (len(columns), -1)).T


if __name__ == "__main__":
    cases = ["citeseer", "dti_gpcr", "atlantic_frugivory", "lazega_friendship", "noise", "new"]
    options = arguments(__doc__, cases, repeats=5)
    parallel = Parallel(options.jobs)
    header("Network", "AUC without", "With", "Gain", "Average precision without", "With")
    names = [case for case in options.only if case not in ("new", "noise")]
    for case in names + [f"noise:{name}" for name in NOISY if "noise" in options.only]:
        jobs = (delayed(missing_links)(options.data, case, s) for s in range(options.repeats))
        auc, precision = np.array(parallel(jobs)).T
        row(
            case,
            *figures(auc.mean(axis=1)),
            gain(auc[1] - auc[0]),
            *figures(precision.mean(axis=1)),
        )
    if "new" in options.only:
        header(
            "New nodes of dti_gpcr", "No attributes", "Similar nodes", "Random forest", "Forecast"
        )
        for side, name in enumerate(["drugs", "targets"]):
            linked, *scores = np.vstack(
                parallel(delayed(new_nodes)(options.data, side, k) for k in range(FOLDS))
            ).T
            row(name, *figures(roc_auc_score(linked, s) for s in scores))
