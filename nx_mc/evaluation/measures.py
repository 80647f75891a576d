"""The pairs that one split ranks, and the measures of a predictor's scores on them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from nx_mc.evaluation.negatives import NonLinks
from nx_mc.model.metrics import mean_ndcg, rank, ranks_among_own, ranks_among_shared
from nx_mc.network.hiding import Split
from nx_mc.network.pairs import SOURCES, TARGETS, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.support.selection import best_of

RANKING = ("auc", "average_precision", "precision_at_k", "ndcg_at_10")
CHANCES = ("log_score", "skill", "expected", "hidden", "promised", "found")
TOP = 20  # pairs, whose links promised are set against those found
BINS = (0, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 1)  # of chances
_LIST_LENGTH = 10
_LEAST_CHANCE = 1e-9  # so that one impossible link does not make the log score infinite


def _node_lists(split: Split, most: int | None, rng: np.random.Generator) -> tuple[Array, Array]:
    """The candidates of the nodes that lost a link: a number for the node, and the pair's code.

    With `most`, of as many of those nodes as have about that many candidates in all.
    """
    pairs = split.train.pairs
    (i, j) = split.hidden
    owners = [(SOURCES, np.union1d(i, j) if pairs.symmetric else np.unique(i))]
    if not pairs.square:
        owners.append((TARGETS, np.unique(j)))
    total = sum(len(nodes) * pairs.shape[1 - role] for role, nodes in owners)
    numbers = []
    codes = []
    for role, nodes in owners:
        if most is not None and total > most:
            nodes = rng.choice(nodes, int(len(nodes) * most / total), replace=False)
        a, b = np.broadcast_arrays(
            *oriented(role, nodes[:, None], np.arange(pairs.shape[1 - role]))
        )
        ranked = pairs.candidate(a, b) & pairs.counted(a, b)
        numbers.append(2 * (a, b)[role][ranked] + role)
        ends = a[ranked], b[ranked]
        codes.append(pairs.code(*(np.sort(ends, axis=0) if pairs.symmetric else ends)))
    return np.concatenate(numbers), np.concatenate(codes)


@dataclass(frozen=True, eq=False)
class Trial:
    """`hidden`, `others` and `listed` are places in the sorted `codes`, whose order tells nothing.

    Each of the `others` stands for `weight` non-links. `owner` numbers the node in whose list each
    `listed` pair is. `linked` says which pairs join two nodes that still have a link. If each
    hidden link has its own non-links, `link_of` numbers the link of each of the `others`.
    """

    codes: Array
    hidden: Array
    others: Array
    weight: float
    owner: Array
    listed: Array
    linked: Array
    link_of: Array | None = None

    @classmethod
    def of(
        cls, split: Split, limit: int, rng: np.random.Generator, chosen: NonLinks | None = None
    ) -> "Trial":
        """Rank the hidden links against the `chosen` non-links, or else against up to `limit`."""
        pairs = split.truth.pairs
        weight = 1.0
        owner = listed = np.empty(0, np.int64)
        if chosen is None:
            *absent, weight = pairs.non_links(limit, rng, loops=False)
            chosen = NonLinks(pairs.code(*absent))
            if len(chosen.codes):
                owner, listed = _node_lists(split, limit if weight > 1 else None, rng)
        if not len(chosen.codes):
            raise InputError("Every possible pair is linked, so hidden links cannot be ranked.")
        parts = pairs.code(*split.hidden), chosen.codes, listed
        codes = np.unique(np.concatenate(parts))
        hidden, others, listed = (np.searchsorted(codes, part) for part in parts)
        ends = split.train.numbers(*np.divmod(codes, pairs.shape[1]))
        linked = np.asarray(np.isin(ends, split.train.links).all(axis=0))
        return cls(codes, hidden, others, weight, owner, listed, linked, chosen.link_of)

    def among_linked(self) -> "Trial":
        keeps_link = self.linked[self.hidden]
        keeps_other = self.linked[self.others]
        keeps_listed = self.linked[self.listed]
        link_of = None
        if self.link_of is not None:
            keeps_other &= keeps_link[self.link_of]
            link_of = (np.cumsum(keeps_link) - 1)[self.link_of[keeps_other]]
        return replace(
            self,
            hidden=self.hidden[keeps_link],
            others=self.others[keeps_other],
            owner=self.owner[keeps_listed],
            listed=self.listed[keeps_listed],
            link_of=link_of,
        )

    def by_rank(self, scores: Array, hits: Iterable[int]) -> dict[str, float]:
        """Give the mean reciprocal rank, and the share of the links within each of the `hits`."""
        links = scores[self.hidden]
        if self.link_of is None:
            ranks = ranks_among_shared(links, scores[self.others])
        else:
            ranks = ranks_among_own(links, scores[self.others], self.link_of)
        values = {"mrr": 1 / ranks} | {f"hits@{k}": ranks <= k for k in hits}
        return {name: float(each.mean()) if len(ranks) else np.nan for name, each in values.items()}

    def ranking(self, scores: Array) -> dict[str, float]:
        found = rank(scores[self.hidden], scores[self.others], self.weight)
        relevant = np.isin(self.listed, self.hidden)
        ndcg = mean_ndcg(self.owner, scores[self.listed], relevant, _LIST_LENGTH)
        values = found.auc, found.average_precision, found.true_positive_rate, ndcg
        return dict(zip(RANKING, values, strict=True))

    def binned(self, chances: Array) -> Array:
        """Count the pairs in each of the `BINS`, and their links promised and found."""
        places = np.append(self.hidden, self.others)
        linked = np.arange(len(places)) < len(self.hidden)
        weight = np.where(linked, 1, self.weight)
        bins = np.digitize(chances[places], BINS[1:-1])
        sums = weight, weight * chances[places], linked
        return np.column_stack([np.bincount(bins, values, len(BINS) - 1) for values in sums])

    def judged(self, chances: Array | None, top: tuple[Array, Array] | None) -> dict[str, float]:
        """`top` has the codes and chances of the best pairs, which a sample would miss."""
        count = len(self.hidden)
        total = len(self.hidden) + self.weight * len(self.others)
        if chances is None or not 0 < count < total:
            return dict.fromkeys(CHANCES, np.nan)
        chances = np.clip(chances, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
        links = chances[self.hidden]
        others = chances[self.others]
        rate = count / total
        score = (np.log(links).sum() + self.weight * np.log1p(-others).sum()) / total
        constant = rate * np.log(rate) + (1 - rate) * np.log1p(-rate)
        expected = links.sum() + self.weight * others.sum()
        if self.weight == 1:
            places = np.union1d(self.hidden, self.others)
            best = places[best_of(chances[places], TOP)]
            top = self.codes[best], chances[best]
        promised = np.nan
        found = np.nan
        if top is not None:
            promised = top[1].sum()
            found = np.isin(top[0], self.codes[self.hidden]).sum()
        values = score, 1 - score / constant, expected, count, promised, found
        return dict(zip(CHANCES, map(float, values), strict=True))
