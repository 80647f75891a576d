"""How often the fit check raises an alarm: on graphs drawn from the model, and on real ones."""

import warnings
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, header, row
from joblib import Parallel, delayed
from missing_links import OUTSIDE
from networks import load

import nx_mc


def alarms(G: nx.Graph) -> list[float]:
    """The share of the statistics that are missed, and whether any is."""
    warnings.simplefilter("ignore")
    G.remove_nodes_from(list(nx.isolates(G)))
    found = nx_mc.goodness_of_fit(G)
    return [len(found.missed) / len(found.records), bool(found.missed)]


def simulated(kind: Any, degree: int, seed: int) -> list[float]:
    return alarms(
        nx_mc.matching_centrality_graph(70, 1 + seed % 2, kind=kind, mean_degree=degree, seed=seed)
    )


def real(data: Path, name: str) -> list[float]:
    return alarms(load(data, name))


if __name__ == "__main__":
    options = arguments(__doc__, OUTSIDE, repeats=12)
    run = Parallel(options.jobs)
    header("Graphs", "Statistics missed", "Graphs with an alarm")
    for degree in (2, 4, 10):
        cases = product(["undirected", "directed", "bipartite"], range(options.repeats))
        found = run(delayed(simulated)(kind, degree, seed) for kind, seed in cases)
        row(f"simulated, mean degree {degree}", *(f"{x:.0%}" for x in np.mean(found, axis=0)))
    found = run(delayed(real)(options.data, name) for name in options.only)
    row("real", *(f"{x:.0%}" for x in np.mean(found, axis=0)))
