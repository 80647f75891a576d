"""The fit's 90% intervals beside those of a Hamiltonian sampler, on small simulated graphs."""

from itertools import product
from typing import Any

import networkx as nx
import numpy as np
from harness import figures, header, row
from joblib import Parallel, delayed
from scipy import special

import nx_mc

CHAINS, LEAPS, GRAPHS, PAIRS = 4, 16, 4, 150


def energy(q: np.ndarray, A: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Minus the log posterior of each chain, its gradient, and the logits.

    A chain's rows are the standardised traits, their log variances, and a third of the intercept.
    All of those are standard normal a priori.
    """
    n, scale = len(A), np.exp(q[:, -2:-1] / 2)
    traits, counted = q[:, :-2] * scale, np.ones(A.shape) - np.eye(*A.shape) * (kind != "bipartite")
    v, f = traits[:, :n], traits[:, -n:]
    a, b = (x[..., 0] - np.square(x[..., 1:]).sum(axis=2) for x in (v, f))
    logits = (
        a[:, :, None] + b[:, None] + 2 * v[..., 1:] @ f[..., 1:].swapaxes(1, 2) + 3 * q[:, -1:, :1]
    )
    counted /= 1 + (kind == "undirected")
    loss = (counted * (np.logaddexp(0, logits) - A * logits)).sum(axis=(1, 2))
    residual, slope = counted * (special.expit(logits) - A), np.zeros_like(traits)
    for part, own, other, R in (
        (slice(n), v, f, residual),
        (slice(-n, None), f, v, residual.swapaxes(1, 2)),
    ):
        slope[:, part, 0] += (total := R.sum(axis=2))
        slope[:, part, 1:] += 2 * (R @ other[..., 1:] - total[..., None] * own[..., 1:])
    gradient = q.copy()
    gradient[:, :-2] += slope * scale
    gradient[:, -2] += (slope * traits).sum(axis=1) / 2
    gradient[:, -1, 0] += 3 * residual.sum(axis=(1, 2))
    return loss + np.square(q).sum(axis=(1, 2)) / 2, gradient, logits


def draws(
    A: np.ndarray, kind: str, start: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Link probabilities (draws, rows, columns). The first half of the run tunes the step."""
    q = np.tile(np.vstack([start, np.zeros((2, start.shape[1]))]), (CHAINS, 1, 1))
    steps, found = np.full((CHAINS, 1, 1), 0.05), []
    units = np.append(np.ones(len(start)), [0.2, 0.05])[
        :, None
    ]  # the last rows are far better known
    state = energy(q, A, kind)
    for number in range(2 * count):
        p = rng.normal(size=q.shape)
        moved, new, before, step = (
            q,
            state,
            state[0] + np.square(p).sum(axis=(1, 2)) / 2,
            steps * units,
        )
        for _ in range(LEAPS):
            p = p - step * new[1] / 2
            moved = np.clip(moved + step * p, -20, 20)
            new = energy(moved, A, kind)
            p = p - step * new[1] / 2
        taken = np.log(rng.random(CHAINS)) < before - new[0] - np.square(p).sum(axis=(1, 2)) / 2
        q = np.where(taken[:, None, None], moved, q)
        state = energy(q, A, kind)
        if number < count:
            steps *= np.where(taken, 1.05, 0.85)[:, None, None]
        else:
            found.append(special.expit(state[2]))
    return np.concatenate(found)


def measure(kind: Any, degree: int, seed: int, n: int = 60, count: int = 200) -> list[float]:
    """The sampler's mass in the fit's intervals, their widths, and the correlation of the means."""
    G = nx_mc.matching_centrality_graph(
        n * (1 + (kind == "bipartite")), 2, kind=kind, mean_degree=degree, seed=seed
    )
    model, rng = nx_mc.fit(G, 2), np.random.default_rng(seed)
    sets = [model.sources, model.targets][: 1 + (kind != "undirected")]
    start = np.vstack([np.column_stack([traits.centrality, traits.matching]) for traits in sets])
    sampled = draws(nx.to_numpy_array(G)[:n, -n:], kind, start, count, rng)
    i, j = np.array([rng.choice(n, 2, replace=False) for _ in range(PAIRS)]).T
    pairs = [(model.sources.nodes[a], model.targets.nodes[b]) for a, b in zip(i, j, strict=True)]
    (low, high), own = np.transpose([model.interval(*pair) for pair in pairs]), sampled[:, i, j]
    theirs = np.diff(np.quantile(own, [0.05, 0.95], axis=0), axis=0).mean()
    return [
        np.mean((low <= own) & (own <= high)),
        np.mean(high - low),
        theirs,
        np.corrcoef(own.mean(axis=0), model.scores(pairs))[0, 1],
    ]


if __name__ == "__main__":
    header(
        "Kind",
        "Degree",
        "Sampler's mass in the interval",
        "Width",
        "Sampler's width",
        "r of the means",
    )
    for case in product(["undirected", "directed", "bipartite"], [8, 20]):
        found = Parallel(-1)(delayed(measure)(*case, seed) for seed in range(GRAPHS))
        row(*case, *figures(np.mean(found, axis=0)))
