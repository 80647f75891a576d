"""Starting traits: smoothed noise or eigenvectors for positions, degrees for centralities."""

import numpy as np
from scipy import sparse

from nx_mc.density.likelihood import Likelihood
from nx_mc.model.posterior import linear_predictor
from nx_mc.network.pairs import Pairs
from nx_mc.network.spectrum import Operator, beyond_noise, whitening
from nx_mc.support.arguments import Array
from nx_mc.support.lanes import aligned, padded
from nx_mc.support.runtime import Map

_ROUNDS = (16, 200)  # long chains need the most, and more blur the groups of a dense graph
_ROUNDS_BY_DEGREE = 2000  # over the square of the mean degree
_LINK_VISITS = 300_000_000  # caps the rounds on very large graphs
_ROUNDS_PER_WHITENING = 4
_START_SD = 0.5  # of each coordinate; from half of this, true dimensions were pruned early
_PAIR_SAMPLE = 5000  # enough to place the intercept within a step or two of the optimiser
_MOST_SIGNED = 63  # dimensions, where opposites may attract


def _on_sphere(X: Array) -> Array:
    norms = np.sqrt(np.einsum("pk,pk->p", X, X))[:, None]
    return X * (_START_SD * min(X.shape[1], 16) ** 0.5 / (norms + 1e-12))


def smoothed_noise(
    A: sparse.csr_array,
    dim: int,
    rng: np.random.Generator,
    parallel_map: Map,
    most: int = _ROUNDS[1],
) -> Array:
    """Subspace iteration on the random walk, which nears its leading eigenvectors.

    Unlike an eigensolver it cannot fail, and it leaves components at separate random places.
    """
    n = A.shape[0]
    walk = sparse.csr_array(A + sparse.identity(n, format="csr"), dtype=np.float32)
    walk.data /= np.repeat(walk.sum(axis=1), np.diff(walk.indptr))
    step = Operator(walk, parallel_map)
    X, Y = aligned(2, n, padded(dim))
    X[:, :dim] = noise = rng.random((n, dim), np.float32) - np.float32(0.5)
    rounds = min(3 * n**0.5, _LINK_VISITS / walk.nnz, _ROUNDS_BY_DEGREE * (n / A.nnz) ** 2)
    mean = np.full(n, 1 / n, np.float32)
    for _ in range(int(np.clip(rounds, _ROUNDS[0], most)) // _ROUNDS_PER_WHITENING):
        for _ in range(_ROUNDS_PER_WHITENING // 2):
            step(step(X, Y), X)
        np.subtract(X, mean @ X, out=Y)
        if (turn := whitening(Y[:, :dim])) is None:  # a complete graph smooths everything away
            return _on_sphere(noise)
        np.matmul(Y[:, :dim], np.pad(turn * n**0.5, [(0, 0), (0, X.shape[1] - dim)]), out=X)
    return _on_sphere(X[:, :dim])


def like_positions(pairs: Pairs, dim: int, rng: np.random.Generator, parallel_map: Map) -> Array:
    A = pairs.point_adjacency()
    if pairs.kind == "directed":  # a node's two roles start near each other
        A = A + sparse.diags([1.0, 1.0], [pairs.shape[0], -pairs.shape[0]], shape=A.shape)
    return smoothed_noise(A, dim, rng, parallel_map) if dim else np.empty((A.shape[0], 0))


def signed_positions(pairs: Pairs, least: int, parallel_map: Map) -> tuple[Array, Array]:
    """Positions and signs, for `least` dimensions or more if the links have more patterns."""
    values, vectors = beyond_noise(pairs.adjacency, max(least, _MOST_SIGNED) + 1, parallel_map)
    wanted = max(least, min(padded(4 * np.sum(np.abs(values) > 1)) - 1, _MOST_SIGNED))
    kept = np.delete(np.arange(len(values)), values.argmax())[:wanted]
    positions = vectors[:, kept] / (vectors[:, kept].std(axis=0) + 1e-12)
    return _on_sphere(positions * np.abs(values[kept]) ** 0.5), np.where(values[kept] < 0, -1, 1)


def start(
    likelihood: Likelihood, positions: Array, signs: Array, rng: np.random.Generator
) -> Array:
    """Traits (points, 1 + dim) that expect about the observed number of links."""
    pairs = likelihood.pairs
    outcomes = likelihood.outcomes
    rows, cols = pairs.shape
    traits = np.empty((len(positions), 1 + len(signs)), dtype=np.float32)
    ends = np.concatenate([pairs.links[0], pairs.links[1] + len(traits) - cols])
    traits[:, 0] = np.log1p(np.bincount(ends, np.tile(outcomes, 2), len(traits)))
    traits[:, 1:] = positions
    i, j = (rng.integers(size, size=_PAIR_SAMPLE) for size in pairs.shape)
    predictor = linear_predictor(traits[i].astype(float), traits[-cols:][j] * np.append(1, signs))
    predictor += likelihood.design.fixed @ likelihood.design(i, j)
    rate = np.mean(np.exp(predictor) * (1 if pairs.meetings is None else pairs.meetings(i, j)))
    traits[:, 0] += np.log(outcomes.sum() * (1 + pairs.symmetric) / (rows * cols * rate)) / 2
    return traits
