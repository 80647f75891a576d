"""Whether the tests of `explain_traits` give the same answer under every seed.

A test *flips* if its p-value is under .01 with one seed, and over .1 with another.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from harness import arguments, header, row
from joblib import Parallel, delayed

import nx_mc

TINOCO = ["Corolla_length_mm", "Bill_length_mean_mm"]
COVARIATES = {
    "tinoco_shrubs": TINOCO,
    "tinoco_forest": TINOCO,
    "lazega_friendship": ["status", "female", "office", "seniority", "age", "practice"],
}


def p_values(data: Path, name: str, seed: int) -> dict[Any, float]:
    """Give each test's p-value, under a key that says which test it is."""
    warnings.simplefilter("ignore")
    G = nx_mc.read_graph(data / name / "edges.csv", nodes=data / name / "nodes.csv")
    weight = "weight" if name.startswith("tinoco") else None
    result = nx_mc.explain_traits(G, COVARIATES[name], weight=weight, seed=seed)
    return {
        tuple(value for value in record.values() if isinstance(value, str)): record["p_value"]
        for record in [*result.overall, *result.records]
        if "intercept" not in str(record.get("term")).lower()
    }


if __name__ == "__main__":
    options = arguments(__doc__, list(COVARIATES), repeats=5)
    header("Network", "Tests", "Under .01 with every seed", "Flip")
    for name in options.only:
        jobs = (delayed(p_values)(options.data, name, seed) for seed in range(options.repeats))
        runs = Parallel(options.jobs)(jobs)
        tests = list(dict.fromkeys(test for run in runs for test in run))
        table = np.array([[run.get(test, np.nan) for test in tests] for run in runs])
        least, most = np.nanmin(table, axis=0), np.nanmax(table, axis=0)
        flipped = [tests[k] for k in np.flatnonzero((least < 0.01) & (most > 0.1))]
        row(name, len(tests), np.sum(most < 0.01), flipped or "none")
