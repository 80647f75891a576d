"""On weighted networks with 15% of the links hidden: their weights, and the links themselves."""

from pathlib import Path

import numpy as np
from harness import arguments, figures, gain, header, row, save
from joblib import Parallel, delayed
from networks import has_counts, index, load, select
from scipy.stats import spearmanr
from splits import at_random
from stability import by_family

import nx_mc


def measure(corpus: Path, name: str, seed: int) -> list[float]:
    """Rank correlation of the ends' mean log weights and of the model; AUC without and with."""
    G = load(corpus, name, weighted=True)
    split = at_random(G, 0.15, seed)
    train, hidden = split.train, [pair for pair in split.pairs if G.has_edge(*pair)]
    model, plain = (nx_mc.fit(train, weight=weight, store=False) for weight in ("weight", None))
    overall = np.mean([np.log(w) for *_, w in train.edges(data="weight")])
    incoming = train.pred if G.is_directed() else train.adj

    def mean_log(links: dict[str, dict[str, float]]) -> float:
        return float(np.mean([np.log(d["weight"]) for d in links.values()] or [overall]))

    truth = [G.edges[pair]["weight"] for pair in hidden]
    guesses = [mean_log(train.adj[u]) + mean_log(incoming[v]) for u, v in hidden]
    ours = [model.expected_weight(*pair) for pair in hidden]
    ranks = [spearmanr(truth, x)[0] if np.ptp(truth) else 0.0 for x in (guesses, ours)]
    return [*ranks, *(split.measures(m.scores(split.pairs))[0] for m in (plain, model))]


if __name__ == "__main__":
    options = arguments(__doc__, [], repeats=2)
    corpus = options.data
    names = options.only or select(
        corpus, lambda r: r["weighted"] == "True" and 70 <= int(r["links"]) <= 11_000
    )
    jobs = (
        delayed(measure)(corpus, name, seed) for name in names for seed in range(options.repeats)
    )
    found = np.reshape(Parallel(options.jobs)(jobs), (len(names), options.repeats, -1)).mean(axis=1)
    results = dict(zip(names, found.tolist(), strict=True))
    save(options.save, results)
    sorts = {
        name: f"{'counts' if has_counts(load(corpus, name, True)) else 'other'}, "
        f"{'bipartite' if index(corpus)[name]['kind'] == 'bipartite' else 'one set'}"
        for name in names
    }
    header(
        "Weights", "Families", "Ends' means", "Model", "Gain", "AUC unweighted", "Weighted", "Gain"
    )
    for sort in [*sorted(set(sorts.values())), "all"]:
        a, b, c, d = by_family(
            corpus, {n: r for n, r in results.items() if sort in (sorts[n], "all")}
        ).T
        row(
            sort,
            len(a),
            *figures([a.mean(), b.mean()]),
            gain(b - a),
            *figures([c.mean(), d.mean()]),
            gain(d - c),
        )
