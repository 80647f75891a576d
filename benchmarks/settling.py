"""How often the sampler settles, on one network of each family that has up to 300 nodes."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from harness import arguments, header, row, save, timed
from joblib import Parallel, delayed
from networks import has_counts, index, load, select

import nx_mc

MOST_NODES = 300
MCMC_WEBS = 20


def networks(corpus: Path, counts: bool) -> list[str]:
    def is_wanted(about: dict[str, str]) -> bool:
        if int(about["nodes"]) > MOST_NODES or not counts:
            return int(about["nodes"]) <= MOST_NODES
        return about["weighted"] == "True" and has_counts(load(corpus, about["name"], True))

    return select(corpus, is_wanted, per_family=1)


def one_fit(corpus: Path, name: str, counts: bool, method: Any) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    G = load(corpus, name, counts)
    nx_mc.fit(G.copy(), weight="weight" if counts else None, draws=8)  # loads the compiled code
    model, seconds = timed(nx_mc.fit, G, weight="weight" if counts else None, method=method)
    about = {"name": name, "seconds": seconds, "converged": model.converged, "family": model.family}
    return about | (model.diagnostics or {})


if __name__ == "__main__":
    options = arguments(__doc__, ["links", "counts", "mcmc", "mcmc on webs"], repeats=1)
    shares_of = "R-hat at most 1.1", "Converged", "Under ten divergences"
    header("Fits", "Networks", *shares_of, "Median seconds", "Most")
    raw = {}
    for task in options.only:
        names = networks(options.data, task != "links")
        if task == "mcmc on webs":
            names = [name for name in names if index(options.data)[name]["kind"] == "bipartite"]
        if task == "mcmc":
            names = names[:: max(len(names) // MCMC_WEBS, 1)][:MCMC_WEBS]
        method = "mcmc" if "mcmc" in task else "bayes"
        jobs = (delayed(one_fit)(options.data, name, task != "links", method) for name in names)
        raw[task] = fits = Parallel(options.jobs)(jobs)
        converged = np.array([fit["converged"] for fit in fits])
        agree = np.array([fit.get("r_hat", np.inf) <= 1.1 for fit in fits])
        are_smooth = np.array([fit.get("divergences", np.inf) < 10 for fit in fits])
        seconds = np.quantile([fit["seconds"] for fit in fits], [0.5, 1])
        shares = (f"{each.mean():.0%}" for each in (agree, converged, are_smooth))
        row(task, len(fits), *shares, *(f"{value:.2f}" for value in seconds))
    save(options.save, raw)
