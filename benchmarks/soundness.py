"""Which estimate to trust where the default fit of counts has not settled: `soundness.py CORPUS`.

An eighth of the pairs is left out of each fit. The measure is their log loss for each link among
them, so lower is better. The folder `surveys` beside the corpus gives pooled webs too.
"""

import warnings
from pathlib import Path

import networkx as nx
import numpy as np
from harness import arguments, figures, header, row
from joblib import Parallel, delayed
from networks import has_counts, index, load_pooled, select

import nx_mc
from nx_mc.inference.soundness import FAR_OFF_R_HAT

HELD_OUT = 1 / 8
MOST_NODES = 420
FITS: dict[str, dict[str, object]] = {
    "The sampler's draws": {"family": "negative_binomial"},
    "Variational fit": {"family": "negative_binomial", "draws": 0},
    "Log-normal": {"family": "lognormal"},
}


def measure(data: Path, name: str) -> list[float] | None:
    """Give R-hat, the links expected over those seen, and the loss of each of the `FITS`."""
    warnings.simplefilter("ignore")
    G = load_pooled(data, name)
    if not has_counts(G):
        return None
    possible = [*G.edges, *(link[:2] for link in nx_mc.degree_product(G))]
    chosen = np.flatnonzero(np.random.default_rng(0).random(len(possible)) < HELD_OUT)
    pairs = [possible[k] for k in chosen]
    linked = np.array([G.has_edge(*pair) for pair in pairs])
    train: nx.Graph = G.copy()
    train.remove_edges_from(pairs)
    common = {"weight": "weight", "unknown": pairs, "store": False}
    models = [nx_mc.fit(train, **common | options) for options in FITS.values()]  # type: ignore[arg-type]
    losses = []
    for model in models:
        chances = model.scores(pairs).clip(1e-6, 1 - 1e-6)
        losses.append(-np.log(np.where(linked, chances, 1 - chances)).sum() / linked.sum())
    assert models[0].diagnostics is not None
    ratio = models[0].expected_links / train.number_of_edges()
    return [models[0].diagnostics["r_hat"], ratio, *losses]


if __name__ == "__main__":
    options = arguments(__doc__, [], repeats=1)
    corpus, surveys = options.data, options.data.parent / "surveys"
    names = select(corpus, lambda r: r["weighted"] == "True" and int(r["nodes"]) < MOST_NODES, 1)
    cases = [(corpus, name) for name in names] + [(surveys, name) for name in index(surveys)]
    results = Parallel(options.jobs)(delayed(measure)(*case) for case in cases)
    table = np.array([result for result in results if result])
    miscounts = np.abs(np.log(table[:, 1])) > np.log(1.25)
    far_off = table[:, 0] > FAR_OFF_R_HAT
    header("The fit", "Networks", *FITS)
    for group, rows in {
        f"R-hat up to {FAR_OFF_R_HAT}": ~far_off & ~miscounts,
        f"R-hat above {FAR_OFF_R_HAT}": far_off & ~miscounts,
        "Miscounts the links by a quarter": miscounts,
    }.items():
        if rows.any():
            row(group, rows.sum(), *figures(table[rows, 2:].mean(axis=0), 2))
