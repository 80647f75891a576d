"""A living graph: forecasts from known links, the time of a question, and updates.

Times are ratios within one run. The peer is the ALS of `implicit`, with its fold-in.
"""

import subprocess
import sys
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import forecasts
import networkx as nx
import numpy as np
from harness import arguments, figures, header, row, timed
from joblib import Parallel, cpu_count, delayed
from networks import load
from scipy import sparse
from sklearn.metrics import log_loss, roc_auc_score
from splits import at_random, sides
from threadpoolctl import threadpool_limits

import nx_mc

KNOWN = (0, 1, 3, 5)
WITHOUT_ATTRIBUTES = ["dti_enzyme", "atlantic_frugivory", "usair", "pb", "celegans_directed"]
NEW_NODES = 100  # at most, in one fold
SMALL = 0.02


def revealed(
    G: nx.Graph, train: nx.Graph, new: Iterable[Any], count: int, rng: np.random.Generator
) -> dict[Any, list[Any]]:
    """Choose so many links of each new node that has as many with the fitted nodes."""
    found = {}
    for node in new:
        arcs = chain(G.edges(node), G.in_edges(node) if G.is_directed() else ())
        links = [(u, v) for u, v in arcs if u in train or v in train]
        if len(links) >= count:
            found[node] = [links[k] for k in rng.permutation(len(links))[:count]]
    return found


def prepared(data: Path, case: str) -> tuple[nx.Graph, list[Any], list[str], Any]:
    if case in forecasts.CASES:
        return forecasts.prepare(data, case)
    G = load(data, case)
    return G, sides(G)[0], [], None


def one_fold(data: Path, case: str, repeat: int, fold: int) -> dict[int, np.ndarray]:
    """Give a row a pair: its node, the link, its chance, that without links, and popularity."""
    warnings.simplefilter("ignore")
    G, nodes, covariates, correlation = prepared(data, case)
    rng = np.random.default_rng([2, repeat])
    new = {nodes[k]: G.nodes[nodes[k]] for k in rng.permutation(len(nodes))[fold::5][:NEW_NODES]}
    train = G.copy()
    train.remove_nodes_from(new)
    forecaster = nx_mc.fit_forecaster(train, covariates, correlation=correlation)
    before = {(u, v): chance for u, v, chance in forecaster.forecast(new)}
    number = {node: NEW_NODES * fold + place for place, node in enumerate(new)}
    found = {}
    for count in KNOWN:
        known = revealed(G, train, new, count, rng)
        rows = []
        for u, v, chance in forecaster.forecast(new, links=list(chain(*known.values()))):
            node, partner = (u, v) if u in new else (v, u)
            if node in known and partner in train:
                degree = train.degree[partner]
                rows.append([number[node], G.has_edge(u, v), chance, before[u, v], degree])
        found[count] = np.reshape(rows, (-1, 5))
    return found


def precision_at_ten(node: np.ndarray, linked: np.ndarray, scores: np.ndarray) -> float:
    lists = (linked[node == n][np.argsort(-scores[node == n])[:10]] for n in np.unique(node))
    return float(np.mean([best.mean() for best in lists]))


def known_links(data: Path, repeats: int) -> None:
    cases = [*forecasts.CASES, *WITHOUT_ATTRIBUTES]
    results: dict[int, list[list[float]]] = {count: [] for count in KNOWN}
    small = []
    for case in cases:
        jobs = (delayed(one_fold)(data, case, r, f) for r in range(repeats) for f in range(5))
        folds = Parallel(-1)(jobs)
        is_two_sided = "bipartite" in next(iter(prepared(data, case)[0].nodes.values()))
        for count in KNOWN:
            node, linked, chance, before, degree = np.vstack([fold[count] for fold in folds]).T
            lead = precision_at_ten(node, linked, chance) - precision_at_ten(node, linked, degree)
            results[count].append(
                [
                    chance.sum() / linked.sum(),
                    roc_auc_score(linked, chance) - roc_auc_score(linked, before),
                    log_loss(linked, chance) / log_loss(linked, before),
                    lead if is_two_sided else np.nan,
                ]
            )
            if count == 0:
                small.append([chance[chance < SMALL].sum(), linked[chance < SMALL].sum()])
    titles = "Promised over found", "Gain in AUC", "Log loss over that with none"
    header("Known links", *titles, "Precision@10 less popularity's", "Its least")
    for count, each in results.items():
        row(count, *figures([*np.nanmean(each, axis=0), np.nanmin(each, axis=0)[-1]]))
    for name, part in (
        ("with", small[: len(forecasts.CASES)]),
        ("without", small[len(forecasts.CASES) :]),
    ):
        promised, found = np.sum(part, axis=0)
        print(
            f"Pairs under {SMALL}, {name} attributes: {promised:.0f} promised, {found:.0f} found."
        )


def median_seconds(work: Callable[[Any], Any], items: list[Any]) -> float:
    work(items[0])
    return float(np.median([timed(work, item)[1] for item in items]))


def simulated_ratings(rng: np.random.Generator) -> tuple[nx.Graph, sparse.csr_matrix]:
    """Simulate 1,000 users with an age and a job, and 1,700 films, with some 80,000 links."""
    users, films = rng.normal(size=(1000, 6)), rng.normal(size=(1700, 6))
    logits = users[:, 1:] @ films[:, 1:].T / 2 + users[:, :1] + 1.5 * films[:, 0] - 4.6
    A = sparse.csr_matrix(rng.logistic(size=logits.shape) < logits, dtype=np.float32)
    G = nx.bipartite.from_biadjacency_matrix(A)
    for user, traits in enumerate(users):
        G.nodes[user].update(age=40 + 8 * (traits[1] + rng.normal()), job=f"job {traits[2]:.0f}")
    return G, A


def fitted_als(A: sparse.csr_matrix) -> Any:
    from implicit.als import AlternatingLeastSquares

    with threadpool_limits(1, "blas"):
        als = AlternatingLeastSquares(64, 30, 100, iterations=6, random_state=0)
        als.fit(A, show_progress=False)
    return als


def questions(data: Path, repeats: int) -> None:
    warnings.simplefilter("ignore")
    G, A = simulated_ratings(np.random.default_rng(0))
    users = [user for user in range(100) if G.degree[user] >= 10]
    nx_mc.fit(G.copy(), effort="quick")  # which loads the compiled code
    model, fit_seconds = timed(nx_mc.fit, G)
    forecaster, learning_seconds = timed(nx_mc.fit_forecaster, G, ["age", "job"])
    als = fitted_als(A)
    ten = {user: list(G[user])[:: G.degree[user] // 10][:10] for user in users}
    rows = {
        u: sparse.csr_matrix((np.ones(10), np.subtract(ten[u], 1000), [0, 10]), A[u].shape)
        for u in users
    }
    known = {user: A[user] for user in users}

    def fold_in(user: int) -> Any:
        links = [("new", film) for film in ten[user]]
        return forecaster.forecast({"new": G.nodes[user]}, links=links).recommend(10)

    new_node = median_seconds(fold_in, users)
    by_als = median_seconds(lambda u: als.recommend(0, rows[u], recalculate_user=True), users)
    ten_best = median_seconds(lambda user: model.recommend(10, user), users)
    of_als = median_seconds(lambda user: als.recommend(user, known[user]), users)
    pair = median_seconds(lambda u: list(nx_mc.matching_centrality(G, [(u, 1000)])), users[:9])
    header("Question", "Milliseconds", "Over the peer's time", "Peer")
    for name, ours, theirs, peer in (
        ("`fit_forecaster`, with the fit stored", learning_seconds, fit_seconds, "a fit"),
        ("A new node with ten links", new_node, fit_seconds, "a fit"),
        ("The same", new_node, by_als, "ALS's fold-in"),
        ("One node's ten best", ten_best, of_als, "ALS's ten best"),
        ("One pair, from the fit stored on the graph", pair, fit_seconds, "a fit"),
    ):
        row(name, f"{1000 * ours:,.1f}", f"{ours / theirs:.3g}", peer)


def updates(data: Path, repeats: int) -> None:
    warnings.simplefilter("ignore")
    header(
        "Network", "Updates", "Time over a fit's", "AUC less a new fit's", "Least axis correlation"
    )
    for name in ("pb", "gowalla"):
        split = at_random(load(data, name), 0.1, 0)
        links = list(split.train.edges)
        order = np.random.default_rng(0).permutation(len(links))
        batches = [[links[k] for k in part] for part in np.array_split(order, 100)]
        nx_mc.fit(split.train.copy(), effort="quick")
        fresh, fit_seconds = timed(nx_mc.fit, split.train.copy())
        for count in (1, 20):
            G = split.train.copy()
            G.remove_edges_from(chain(*batches[:count]))
            first = nx_mc.fit(G)
            seconds = []
            for batch in batches[:count]:
                G.add_edges_from(batch)
                model, taken = timed(nx_mc.update, G)
                seconds.append(taken)
            aucs = [split.measures(each.probabilities(split.pairs))[0] for each in (model, fresh)]
            least = (first.sources.matching * model.sources.matching).mean(axis=0).min()
            ratio = np.median(seconds) / fit_seconds
            row(name, count, f"{ratio:.2f}", f"{aucs[0] - aucs[1]:+.4f}", f"{least:.3f}")


def fits(data: Path, repeats: int) -> None:
    """Both start from the NetworkX graph, as in `speed.py`."""
    G = load(data, "gowalla")

    def by_als() -> None:
        fitted_als(sparse.csr_matrix(nx.to_scipy_sparse_array(G, dtype=np.float32)))

    nx_mc.fit(G.copy(), effort="quick")
    ratios = [timed(nx_mc.fit, G.copy())[1] / timed(by_als)[1] for _ in range(5)]
    header("Network", "`fit` over ALS, in five runs")
    row("gowalla", ", ".join(figures(ratios, 2)))


def busy(data: Path, repeats: int) -> None:
    """Time the model and the stack alone, and beside as many busy processes as there are cores."""
    G = load(data, "usair")
    calls: dict[str, Callable[[Any], Any]] = {
        "`fit`": partial(nx_mc.fit, draws=0, store=False),
        "The stack": nx_mc.fit_stacked,
    }
    alone = {name: median_seconds(call, [G] * 3) for name, call in calls.items()}
    spinning = [sys.executable, "-c", "while True: pass"]
    others = [subprocess.Popen(spinning) for _ in range(cpu_count())]
    try:
        header("On usair", "Times as slow on a busy machine")
        for name, call in calls.items():
            row(name, f"{median_seconds(call, [G] * 3) / alone[name]:.1f}")
    finally:
        for process in others:
            process.kill()


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (known_links, questions, updates, fits, busy)}
    options = arguments(__doc__, list(tasks), repeats=1)
    for name in options.only:
        tasks[name](options.data, options.repeats)
