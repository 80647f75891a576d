"""The pairs that a learner is taught with: hidden links, and non-links that favour hard ones."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from nx_mc.model.metrics import rank
from nx_mc.network.hiding import Split
from nx_mc.prediction.paths import row_products
from nx_mc.prediction.stacking.features import Features
from nx_mc.prediction.stacking.sample import unlinked_pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned

NON_LINK_WEIGHT = 10.0  # of all non-links together, over that of the links
_NON_LINKS_PER_LINK = 9
_HARDNESS = (0, 0.5, 2)  # they are drawn by these powers of their probability, and by short paths
_POOL = (250, 200_000)  # non-links a link that are looked at, and the most in all


@dataclass(frozen=True, eq=False)
class Examples:
    """A link weighs 1, and a split's non-links `NON_LINK_WEIGHT` times as much as its links.

    In the graph, non-links are more common than that by the factor `rarity`.
    """

    X: Array
    linked: Array
    weight: Array
    rarity: Array

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def where(self, kept: Array) -> "Examples":
        return Examples(*(getattr(self, field.name)[kept] for field in fields(self)))

    @property
    def true_weight(self) -> Array:
        return np.where(self.linked, self.weight, self.weight * self.rarity)

    def precision_of(self, scores: Array) -> float:
        """The average precision that they would have in the graph."""
        non_links = scores[~self.linked], self.true_weight[~self.linked]
        return rank(scores[self.linked], *non_links).average_precision


def choose(split: Split, features: Features, most: int, rng: np.random.Generator) -> Examples:
    """Up to `most` hidden links, and non-links. `X` has their rows and columns."""
    truth, links = split.truth.pairs, np.stack(split.hidden)
    links = links[:, thinned(np.arange(links.shape[1]), most, rng)]
    count = links.shape[1]
    pool = unlinked_pairs(features, min(_POOL[0] * count, _POOL[1]), rng)
    pool = pool.where(truth.candidate(pool.i, pool.j) & truth.counted(pool.i, pool.j))
    likely = features.state.probabilities(pool.i, pool.j) + 1e-9
    if truth.square:
        near = row_products(features.shared, features.plain, pool.i, pool.j) ** 2
    else:
        near = features.lookalikes[0].votes(pool.i, pool.j)[0]
    merits = [*(likely**power for power in _HARDNESS), near]
    others = pool.thinned(_NON_LINKS_PER_LINK * count, merits, rng)

    weight = others.weight * NON_LINK_WEIGHT * count / max(others.weight.sum(), 1)
    rarity = max(pool.weight.sum(), 1) / len(split.hidden[0]) / NON_LINK_WEIGHT
    cells = np.hstack([links, [others.i, others.j]]).T
    linked = np.arange(len(cells)) < count
    return Examples(cells, linked, np.append(np.ones(count), weight), np.full(len(cells), rarity))
