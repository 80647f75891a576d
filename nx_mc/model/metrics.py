"""How well scores separate links from non-links."""

from dataclasses import dataclass

import numpy as np

from nx_mc.support.arguments import Array


@dataclass(frozen=True)
class Ranking:
    """Ties count half in `auc`, and are shared out evenly at the cut-off.

    The cut-off passes as many pairs as there are links, so false positives equal false
    negatives there, and `true_positive_rate` is also the precision at that k.
    """

    auc: float
    average_precision: float
    cutoff: float
    true_positive_rate: float


def rank(links: Array, non_links: Array, weight: float | Array = 1.0) -> Ranking:
    """Compare two sets of scores. Each sampled non-link stands for `weight` of them."""
    if not len(links):
        return Ranking(np.nan, np.nan, np.nan, np.nan)
    distinct, counts = np.unique(links, return_counts=True)
    levels, level = np.unique(np.concatenate([distinct, non_links]), return_inverse=True)
    levels = levels[::-1]
    weights = np.broadcast_to(weight, len(non_links))
    hits = np.bincount(level[: len(distinct)], counts, len(levels))[::-1]
    misses = np.bincount(level[len(distinct) :], weights, len(levels))[::-1]
    found = np.cumsum(hits)
    passed = np.cumsum(hits + misses)
    pairs = len(links) * misses.sum()
    last = int(np.searchsorted(passed, len(links)))
    surplus = (passed[last] - len(links)) / (hits[last] + misses[last])
    return Ranking(
        auc=float(misses @ (found - hits / 2) / pairs) if pairs else np.nan,
        average_precision=float(hits @ (found / passed) / len(links)),
        cutoff=float(levels[last : last + 2].mean()),
        true_positive_rate=float((found[last] - surplus * hits[last]) / len(links)),
    )


def mean_ndcg(lists: Array, scores: Array, relevant: Array, k: int) -> float:
    """Normalised discounted gain at `k`, over the numbered `lists` that hold something relevant.

    Tied items share their gains evenly.
    """
    if not relevant.any():
        return np.nan
    order = np.lexsort((-scores, lists))
    lists = np.unique(lists[order], return_inverse=True)[1]
    scores = scores[order]
    relevant = relevant[order]
    discounts = np.append(1 / np.log2(np.arange(k) + 2), 0)
    place = np.minimum(np.arange(len(lists)) - np.searchsorted(lists, lists), k)
    tie = np.cumsum(np.append(True, (lists[1:] != lists[:-1]) | (scores[1:] != scores[:-1]))) - 1
    gains = np.bincount(
        lists, (np.bincount(tie, relevant) / np.bincount(tie))[tie] * discounts[place]
    )
    counts = np.minimum(np.bincount(lists, relevant).astype(np.int64), k)
    return float(np.mean(gains[counts > 0] / np.cumsum(discounts)[counts[counts > 0] - 1]))


def ranks_among_shared(links: Array, non_links: Array) -> Array:
    """Rank each link among all the non-links. A tie takes the mean of the best and worst rank."""
    ordered = np.sort(non_links)
    best = len(ordered) - np.searchsorted(ordered, links, "right")
    worst = len(ordered) - np.searchsorted(ordered, links, "left")
    return 1 + (best + worst) / 2


def ranks_among_own(links: Array, non_links: Array, link_of: Array) -> Array:
    """Rank each link among its own non-links. `link_of` has the link of each non-link."""
    theirs = links[link_of]
    return 1 + np.bincount(link_of, (non_links > theirs) + (non_links == theirs) / 2, len(links))


def mean_and_error(values: Array) -> tuple[float, float]:
    """The mean and its standard error, which is NaN for a single value."""
    error = values.std(ddof=1) / len(values) ** 0.5 if len(values) > 1 else np.nan
    return float(values.mean()), float(error)
