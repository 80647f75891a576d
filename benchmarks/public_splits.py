"""Held-out AUC (%) on the ten public splits of eight undirected networks, beside SEAL."""

from pathlib import Path
from typing import Any

import numpy as np
from harness import arguments, figures, header, row
from joblib import Parallel, delayed
from networks import public_split
from splits import Split

import nx_mc

SEAL = {  # Zhang and Chen (2018), on their own splits
    "usair": 96.6, "ns": 98.9, "pb": 94.7, "yeast": 97.9,
    "celegans": 90.3, "power": 87.6, "router": 96.4, "ecoli": 97.6,
}  # fmt: skip
PREDICTORS: dict[str, Any] = {
    "Degree product": nx_mc.degree_product,
    "Jaccard": nx_mc.jaccard_coefficient,
    "Common neighbours": nx_mc.common_neighbor_count,
    "Resource allocation": nx_mc.resource_allocation_index,
    "Model": nx_mc.matching_centrality,
    "Stacked": nx_mc.stacked_matching_centrality,
}


def one_split(data: Path, name: str, number: int) -> list[float]:
    """The AUC of each predictor, then the seconds of the last two."""
    train, pairs, labels = public_split(data, name, number)
    records = Split(train, pairs, np.array(labels)).compared(PREDICTORS)
    return [100 * record["auc"] for record in records] + [r["seconds"] for r in records[-2:]]


if __name__ == "__main__":
    options = arguments(__doc__, list(SEAL), repeats=10)
    header("Network", *PREDICTORS, "Its s.e.", "SEAL", "Seconds: model, stacked")
    means = []
    for name in options.only:
        jobs = (delayed(one_split)(options.data, name, k) for k in range(options.repeats))
        results = np.array(Parallel(options.jobs)(jobs))
        *aucs, alone, stacked = results.mean(axis=0)
        error = results[:, -3].std(ddof=1) / len(results) ** 0.5
        means.append([*aucs, SEAL[name]])
        row(name, *figures([*aucs, error, SEAL[name]], 1), f"{alone:.1f}, {stacked:.0f}")
    *aucs, seal = np.mean(means, axis=0)
    row("mean", *figures(aucs, 2), "", f"{seal:.2f}", "")
