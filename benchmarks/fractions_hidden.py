"""The paper's Figure 3: mean AUC on `terrorists_911` against the fraction of links hidden."""

from functools import partial
from typing import Any

import numpy as np
from harness import arguments, figures, header, row
from networks import load

import nx_mc

FRACTIONS = (0.02, 0.05, 0.15, 0.3, 0.5, 0.75, 0.9, 0.98)
QUICK: dict[str, Any] = {
    "Default model": nx_mc.matching_centrality,
    "Hierarchical random graph": nx_mc.hierarchical_random_graph,
    "Jaccard": nx_mc.jaccard_coefficient,
    "Common neighbours": nx_mc.common_neighbor_count,
    "Degree product": nx_mc.degree_product,
}
SLOW: dict[str, Any] = {
    "Default model": nx_mc.matching_centrality,
    "Stochastic block model": nx_mc.stochastic_block_model,
    "Maximum likelihood, dim 1": partial(nx_mc.matching_centrality, dim=1, method="ml"),
}
SLOW_SHARE = 10

if __name__ == "__main__":
    options = arguments(__doc__, ["terrorists_911"], repeats=100)
    G = load(options.data, options.only[0])
    header("Predictor", "Splits", *(f"{fraction:.0%}" for fraction in FRACTIONS))
    for predictors, repeats in ((QUICK, options.repeats), (SLOW, options.repeats // SLOW_SHARE)):
        records = nx_mc.compare_predictors(
            G,
            predictors,
            fractions=FRACTIONS,
            repeats=repeats,
            kind="undirected",
            n_jobs=options.jobs,
        ).records
        aucs = np.array([r["auc"] for r in records]).reshape(len(FRACTIONS), repeats, -1)
        for name, means in zip(predictors, aucs.mean(axis=1).T, strict=True):
            row(name, repeats, *figures(means))
        error = (aucs[..., 0] - aucs[..., 1]).std(axis=1, ddof=1) / repeats**0.5
        row("s.e. of the gap between the first two", repeats, *figures(error))
