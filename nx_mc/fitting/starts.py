"""Starting traits: smoothed noise for positions, degrees for centralities."""

import numpy as np
from scipy import sparse

from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array

_ROUNDS = (16, 200)  # long chains need the most; more changed nothing
_LINK_VISITS = 300_000_000  # caps the rounds on very large graphs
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
    rounds = int(np.clip(min(3 * n**0.5, _LINK_VISITS / walk.nnz), _ROUNDS[0], most_rounds))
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
    return X * (_SPREAD * dim**0.5) / (np.linalg.norm(X, axis=1, keepdims=True) + _FLAT)


def start(pairs: Pairs, dim: int, rng: np.random.Generator) -> Array:
    """Traits (points, 1 + dim) that expect about the observed number of links."""
    rows, cols = pairs.shape
    A = point_adjacency(pairs)
    traits = np.empty((A.shape[0], 1 + dim), dtype=np.float32)
    counts = pairs.link_weights if pairs.has_counts else np.ones(len(pairs.links[0]))
    ends = np.concatenate([pairs.links[0], pairs.links[1] + len(traits) - cols])
    traits[:, 0] = np.log1p(np.bincount(ends, np.tile(counts, 2), len(traits)))
    if pairs.kind == "directed":  # a node's two roles start near each other
        A = A + sparse.diags([1.0, 1.0], [rows, -rows], shape=A.shape)
    if dim:
        traits[:, 1:] = smoothed_noise(A, dim, rng)
    a = traits[rng.integers(rows, size=_PAIR_SAMPLE)].astype(float)
    b = traits[-cols:][rng.integers(cols, size=_PAIR_SAMPLE)]
    rate = np.exp(a[:, 0] + b[:, 0] - np.square(a[:, 1:] - b[:, 1:]).sum(axis=1)).mean()
    traits[:, 0] += np.log(counts.sum() * (1 + pairs.symmetric) / (rows * cols * rate)) / 2
    return traits
