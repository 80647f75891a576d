"""The pairs that a learner is taught with: hidden links, and non-links that favour the hard
ones."""

from dataclasses import dataclass

import numpy as np

from nx_mc.model.state import State
from nx_mc.network.hiding import Split
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned

NON_LINK_WEIGHT = 10.0  # of all non-links together, over that of the links
_NON_LINKS_PER_LINK = 9
_HARDNESS = (0, 0.5, 2)  # equal parts of them are drawn by these powers of their probability
_POOL = (250, 600_000)  # non-links a link that are looked at, and the most in all
_NEAR_SHARE = 0.02  # of the non-links' weight that goes to near pairs, where the pool misses them


@dataclass(frozen=True, eq=False)
class Examples:
    i: Array
    j: Array
    linked: Array
    weight: Array


def _near_non_links(train: Pairs, truth: Pairs, count: int, rng: np.random.Generator) -> Array:
    """The ends of random walks of two steps, or of three between two sides."""
    i, j = np.divmod(rng.choice(train.observed, count), train.shape[1])
    for role in (0,) if train.square else (1, 0):
        A = train.adjacency_of(role)
        degree = np.diff(A.indptr)[j]
        steps = A.indptr[j] + (rng.random(len(j)) * degree).astype(np.int64)
        i, j = i[degree > 0], A.indices[steps[degree > 0]].astype(np.int64)
    ends = np.sort([i, j], axis=0) if train.symmetric else np.stack([i, j])
    return ends[:, truth.candidate(*ends) & truth.counted(*ends)]


def choose(split: Split, state: State, most: int, rng: np.random.Generator) -> Examples:
    """Up to `most` hidden links, of weight 1 each. Weights undo the favour shown to hard
    non-links."""
    truth, links = split.truth.pairs, np.stack(split.hidden)
    links = links[:, thinned(np.arange(links.shape[1]), most, rng)]
    count = links.shape[1]
    i, j, stands_for = truth.non_links(min(_POOL[0] * count, _POOL[1]), rng, loops=False)
    likely = state.probabilities(i, j) + 1e-9
    share = sum(likely**power / np.sum(likely**power) for power in _HARDNESS) / len(_HARDNESS)
    chance = np.minimum(_NON_LINKS_PER_LINK * count * share, 1)
    kept = rng.random(len(i)) < chance
    ends, weights = [links, np.stack([i[kept], j[kept]])], [np.ones(count), 1 / chance[kept]]
    weights[1] *= NON_LINK_WEIGHT * count / max(weights[1].sum(), 1)
    if stands_for > 10:
        ends.append(_near_non_links(split.train.pairs, truth, count, rng))
        weights.append(np.full(ends[2].shape[1], _NEAR_SHARE * NON_LINK_WEIGHT))
    i, j = np.hstack(ends)
    return Examples(i, j, np.arange(len(i)) < count, np.concatenate(weights))
