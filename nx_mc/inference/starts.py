"""Starting traits: smoothed noise for positions, degrees for centralities."""

import numpy as np
from scipy import sparse

from nx_mc.density.likelihood import Likelihood
from nx_mc.model.posterior import linear_predictor
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

_ROUNDS = (16, 200)  # long chains need the most, and more blur the groups of a dense graph
_ROUNDS_BY_DEGREE = 2000  # over the square of the mean degree
_SPECTRAL_POINTS = 800  # up to this many, eigenvectors are quick, and no seed enters the start
_LINK_VISITS = 300_000_000  # caps the rounds on very large graphs
_JUMP = 1.0
_ROUNDS_PER_WHITENING = 4
_FLAT = 1e-6  # variance, relative to the largest, below which a direction is rounding error
_SPREAD = 0.5  # of each coordinate; from half of this, true dimensions were pruned early
_PAIR_SAMPLE = 5000  # enough to place the intercept within a step or two of the optimiser


def point_adjacency(pairs: Pairs) -> sparse.csr_array:
    """The links as a symmetric matrix over all points."""
    A = pairs.adjacency
    return A if pairs.symmetric else sparse.csr_array(sparse.bmat([[None, A], [A.T, None]]))


def smoothed_noise(
    A: sparse.csr_array, dim: int, rng: np.random.Generator, most_rounds: int = _ROUNDS[1]
) -> Array:
    """Subspace iteration on the random walk, which nears its leading eigenvectors.

    Unlike an eigensolver it cannot fail, and it leaves components at separate random places.
    """
    n = A.shape[0]
    walk = sparse.csr_array(A + sparse.identity(n, format="csr"), dtype=np.float32)
    walk.data /= np.repeat(walk.sum(axis=1), np.diff(walk.indptr))
    X = rng.standard_normal((n, dim), dtype=np.float32)
    rounds = int(
        np.clip(
            min(3 * n**0.5, _LINK_VISITS / walk.nnz, _ROUNDS_BY_DEGREE * (n / A.nnz) ** 2),
            _ROUNDS[0],
            most_rounds,
        )
    )
    for _ in range(rounds // _ROUNDS_PER_WHITENING):
        for _ in range(_ROUNDS_PER_WHITENING):
            X = walk @ X
        X -= X.mean(axis=0)
        variances, axes = np.linalg.eigh((X.T @ X).astype(float) / n)
        if variances[-1] < _FLAT**2:  # a complete graph smooths everything away
            X = rng.standard_normal((n, dim), dtype=np.float32)
            break
        scales = np.sqrt(np.maximum(variances, _FLAT * variances[-1]))
        X = X @ (axes / scales)[:, ::-1].astype(np.float32)
    return _on_sphere(X)


def _on_sphere(X: Array) -> Array:
    return X * (_SPREAD * X.shape[1] ** 0.5) / (np.linalg.norm(X, axis=1, keepdims=True) + _FLAT)


def spectral(A: sparse.csr_array, dim: int) -> Array:
    """The leading eigenvectors of the random walk, which jumps now and then between components."""
    dense = A.toarray() + np.eye(A.shape[0]) + _JUMP / A.shape[0]
    root = np.sqrt(dense.sum(axis=1))[:, None]
    vectors = np.linalg.eigh(dense / root / root.T)[1][:, -2 : -dim - 2 : -1] / root
    return _on_sphere(vectors / (vectors.std(axis=0) + _FLAT))


def start(
    likelihood: Likelihood,
    dim: int,
    rng: np.random.Generator,
    at_random: bool = True,
    stretch: float = 1,
) -> Array:
    """Traits (points, 1 + dim) that expect about the observed number of links."""
    pairs = likelihood.pairs
    rows, cols = pairs.shape
    A = point_adjacency(pairs)
    traits = np.empty((A.shape[0], 1 + dim), dtype=np.float32)
    counts = likelihood.outcomes
    ends = np.concatenate([pairs.links[0], pairs.links[1] + len(traits) - cols])
    traits[:, 0] = np.log1p(np.bincount(ends, np.tile(counts, 2), len(traits)))
    if pairs.kind == "directed":  # a node's two roles start near each other
        A = A + sparse.diags([1.0, 1.0], [rows, -rows], shape=A.shape)
    if dim:
        exact = not at_random and len(traits) <= _SPECTRAL_POINTS
        traits[:, 1:] = stretch * (spectral(A, dim) if exact else smoothed_noise(A, dim, rng))
    a = traits[rng.integers(rows, size=_PAIR_SAMPLE)].astype(float)
    b = traits[-cols:][rng.integers(cols, size=_PAIR_SAMPLE)]
    rate = np.exp(linear_predictor(a, b)).mean()
    traits[:, 0] += np.log(counts.sum() * (1 + pairs.symmetric) / (rows * cols * rate)) / 2
    return traits
