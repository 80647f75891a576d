"""The pairs that a learner is trained on: hidden links, and non-links that favour hard ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nx_mc.model.metrics import rank
from nx_mc.network.hiding import Split
from nx_mc.prediction.stacking.features import Features
from nx_mc.prediction.stacking.sample import Sample, unlinked_pairs
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.columns import Columns

NON_LINK_WEIGHT = 10.0  # of all non-links together, over that of the links
_NON_LINKS_PER_LINK = 9
_HARDNESS = (0, 0.5, 2)  # they are drawn by these powers of their probability, and by short paths
_POOL_PER_LINK = 250  # non-links that are looked at
_LARGEST_POOL = 200_000


@dataclass(frozen=True, eq=False)
class Examples:
    """Pairs with their features, and whether each is a hidden link.

    A link weighs 1, and a split's non-links `NON_LINK_WEIGHT` times as much as its links. In the
    graph, non-links are more common than that by the factor `rarity`.
    """

    features: Columns
    linked: Array
    weight: Array
    rarity: Array

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        return cls(
            features=Columns.stacked([part.features for part in parts]),
            linked=np.concatenate([part.linked for part in parts]),
            weight=np.concatenate([part.weight for part in parts]),
            rarity=np.concatenate([part.rarity for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.linked)

    def where(self, kept: Array) -> "Examples":
        return Examples(
            features=self.features.rows(kept),
            linked=self.linked[kept],
            weight=self.weight[kept],
            rarity=self.rarity[kept],
        )

    @property
    def true_weight(self) -> Array:
        """The number of the graph's pairs that each example stands for."""
        return np.where(self.linked, self.weight, self.weight * self.rarity)

    def precision_of(self, scores: Array) -> float:
        """Estimate the average precision that these scores would have in the graph."""
        non_link = ~self.linked
        ranking = rank(scores[self.linked], scores[non_link], self.true_weight[non_link])
        return ranking.average_precision


def _hard_ones(pool: Sample, features: Features, count: int, rng: np.random.Generator) -> Sample:
    """Draw about `count` non-links, of which most look like links."""
    chance = features.state.probabilities(pool.i, pool.j) + 1e-9
    if features.pairs.square:
        nearness = features.resource_allocation(pool.i, pool.j) ** 2
    else:
        nearness = features.lookalikes[0].votes(pool.i, pool.j)[0]
    return pool.thinned(count, [*(chance**power for power in _HARDNESS), nearness], rng)


def examples_of(
    split: Split,
    features: Features,
    describe: Callable[[Array, Array], Columns],
    most_links: int,
    rng: np.random.Generator,
) -> Examples:
    """Choose some of a split's hidden links and non-links, and `describe` their cells."""
    truth = split.truth.pairs
    hidden = np.stack(split.hidden)
    links = hidden[:, thinned(np.arange(hidden.shape[1]), most_links, rng)]
    count = links.shape[1]
    pool = unlinked_pairs(features, min(_POOL_PER_LINK * count, _LARGEST_POOL), rng)
    pool = pool.where(truth.candidate(pool.i, pool.j) & truth.counted(pool.i, pool.j))
    non_links = _hard_ones(pool, features, _NON_LINKS_PER_LINK * count, rng)

    i, j = np.hstack([links, [non_links.i, non_links.j]])
    non_link_weight = non_links.weight * NON_LINK_WEIGHT * count / max(non_links.weight.sum(), 1)
    rarity = max(pool.weight.sum(), 1) / hidden.shape[1] / NON_LINK_WEIGHT
    return Examples(
        features=describe(i, j),
        linked=np.arange(len(i)) < count,
        weight=np.append(np.ones(count), non_link_weight),
        rarity=np.full(len(i), rarity),
    )
