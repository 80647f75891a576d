"""How many links are missing.

Only a link whose two ends both have another link could have been missed between nodes that are
still seen. So the count among the graph's nodes is extrapolated from those links alone, and the
other links tell how many would involve nodes not yet seen.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import betainc, pdtr

from nx_mc.network import hiding
from nx_mc.network.hiding import Missing
from nx_mc.network.network import Network
from nx_mc.network.times import Events
from nx_mc.support.arguments import Array
from nx_mc.support.pickling import Plain

_TAIL = 0.05  # of the interval, on each side
_PRIOR_LINKS = 0.5  # Jeffreys's: to have seen none is no proof that there is none
# The shares of the links seen once and twice in published webs, and how far the first varies.
_USUAL_ONCE = 0.5
_USUAL_TWICE = 0.16
_USUAL_LOG_SD = 0.35
# Later fieldwork meets other days and places. This is what that adds to a relative variance.
TURNOVER_VARIANCE = 0.03
_CLUMPED_SHARE = 0.1  # of draws of the count, which allow for clumps that the counts do not show
_EARLIER = (1.0, 0.9, 0.8, 0.7)  # shares of the links, at which the past is cut to see its drift


@dataclass(frozen=True)
class Unseen(Plain):
    """An estimate of how many links are missing.

    Attributes
    ----------
    count : float
        Those among the graph's nodes.
    relative_variance : float
        The variance of that estimate, over its square.
    outside : float
        Those with a node not yet seen.
    basis : str
        What the estimate rests on: "share", "counts", "records", "usual" shares of singletons, or
        "surveys".
    if_clumped : float
        The count if summed visits came in clumps, so that too few links seem to be seen just once.
        It is 0 where that cannot be.
    chao_completeness, coverage : float, optional
    """

    count: float
    relative_variance: float
    outside: float
    basis: str
    if_clumped: float = 0.0
    chao_completeness: float | None = None
    coverage: float | None = None

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> "Unseen":
        """Rebuild a pickled one. Release 0.3 has another name for the relative variance."""
        return cls(**{"relative_variance" if k == "doubt" else k: v for k, v in fields.items()})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(self.from_fields(state)))

    def draw(self, rng: np.random.Generator) -> float:
        """Draw the expected number of missing links, as far as the data leave that open."""
        is_clumped = rng.random() < _CLUMPED_SHARE
        count = max(self.count, self.if_clumped) if is_clumped else self.count
        return count * rng.gamma(1 / self.relative_variance, self.relative_variance)

    def interval(self) -> tuple[int, int]:
        """Give a 90% interval that holds whether or not summed visits came in clumps."""
        low, high = self._quantiles()
        if self.if_clumped:
            variance = _USUAL_LOG_SD**2 + TURNOVER_VARIANCE
            other = Unseen(self.if_clumped, variance, 0, "usual")._quantiles()
            low, high = min(low, other[0]), max(high, other[1])
        return low, high

    def _quantiles(self) -> tuple[int, int]:
        """Give quantiles of a negative binomial: a Poisson around a count that is uncertain."""
        if not self.count:
            return 0, 0
        shape = 1 / self.relative_variance
        chance = 1 / (1 + self.relative_variance * self.count)
        ends = []
        for level in (_TAIL, 1 - _TAIL):
            low, high = -1, int(50 * (self.count + 1) * (1 + self.relative_variance))
            while high - low > 1:
                middle = (low + high) // 2
                if betainc(shape, middle + 1, chance) < level:
                    low = middle
                else:
                    high = middle
            ends.append(high)
        return min(ends[0], int(self.count)), max(ends[1], int(np.ceil(self.count)))


def extrapolated(once: float, twice: float, effort: float) -> tuple[float, float]:
    """Estimate how many more `effort` times the effort again sees, and the relative variance.

    This is Fisher's log series, with the slope and bend that singletons and doubletons give. It
    starts as Chao's extrapolation does, which is a lower bound and later falls short.
    """
    once, twice = once + _PRIOR_LINKS, twice + 1
    x = 2 * effort * twice / once
    bend = 1 - x / (1 + x) / np.log1p(x)
    bound = -np.expm1(-x) / np.log1p(x)  # Chao's count over this one
    variance = (1 + bend) ** 2 / once + bend**2 / twice + (np.log(bound) / 2) ** 2
    return float(once * effort * np.log1p(x) / x), float(variance)


def chao_and_coverage(times_seen: Array, surveys: int | None = None) -> tuple[float, float]:
    """Give the links seen over Chao's estimate of all, and the sample coverage, as iNEXT does.

    `times_seen` counts each link's sightings or, if their number is given, its `surveys`. The
    coverage is the chance that one more sighting is of a link already seen (Chao and Jost 2012).
    """
    once, twice, total = np.sum(times_seen == 1), np.sum(times_seen == 2), times_seen.sum()
    units = total if surveys is None else surveys
    unseen = (units - 1) / units * (once**2 / (2 * twice) if twice else once * (once - 1) / 2)
    next_is_new = once / total * units * unseen / (units * unseen + once) if once else 0
    return float(len(times_seen) / (len(times_seen) + unseen)), float(1 - next_is_new)


def _expected(counts: Array, effort: float, basis: str) -> tuple[float, float]:
    """Estimate a count and its relative variance, from the sightings of some links or nodes."""
    if basis == "counts":
        return extrapolated(np.sum(counts == 1), np.sum(counts == 2), effort)
    if basis == "usual":
        count, variance = extrapolated(
            _USUAL_ONCE * len(counts), _USUAL_TWICE * len(counts), effort
        )
        return count, variance + _USUAL_LOG_SD**2
    seen = len(counts) + _PRIOR_LINKS
    return effort * seen, 1 / seen


def _known_shares(network: Network, events: Events, fraction: float) -> list[tuple[int, int]]:
    """Count, for cuts of the past from the latest on, the next links among known nodes and all."""
    found = []
    for split, total in hiding.earlier_cuts(network, events, fraction, _EARLIER):
        found.append((len(split.hidden[0]), total - len(hiding.hideable(split.train.pairs)[0])))
    return found


def _by_history(shares: list[tuple[int, int]], total: float) -> tuple[float, float]:
    known, asked = np.array(shares, dtype=float).T
    share = (known + _PRIOR_LINKS) / (asked + 2 * _PRIOR_LINKS)
    drift = np.mean(np.square(np.diff(np.log(share)))) if len(share) > 1 else 0
    return total * share[0], (1 - share[0]) / (known[0] + _PRIOR_LINKS) + drift + 1 / total


def _listed_share(alone: int, lost: float) -> float:
    """Give the share of the `lost` nodes that the graph lists: all, unless too few are `alone`."""
    if not alone:
        return 0.0
    return 1.0 if pdtr(alone, lost) > _TAIL / 5 else alone / lost


def count_unseen(
    network: Network,
    events: Events | None,
    missing: Missing,
    fraction: float,
    are_records: bool = False,
) -> Unseen:
    """With `are_records`, the weights count independent records and not summed visits."""
    pairs = network.pairs
    effort = fraction / (1 - fraction)
    cells = hiding.hideable(pairs)
    ends = network.numbers(*cells)
    counts = pairs.weight_of(pairs.code(*cells))
    degree = np.bincount(network.numbers(*pairs.links).ravel(), minlength=len(network.nodes))
    basis = "share"
    if missing == "rare":
        basis = "counts" if pairs.has_counts else "usual"
    inner = counts[degree[ends].min(axis=0) > 1]
    count, variance = _expected(inner, effort, basis)
    total = _expected(counts, effort, basis)[0]
    if missing == "future" and events and (shares := _known_shares(network, events, fraction)):
        count, variance = _by_history(shares, total)

    # A graph that lists nodes without links may list those that lost all theirs.
    visits = np.bincount(ends.ravel(), np.tile(counts, 2)) if basis == "counts" else degree
    lost_nodes = _expected(visits, effort, "counts")[0] * (_USUAL_ONCE if basis == "usual" else 1)
    outside = max(total - count, 0)
    listed = outside * _listed_share(int(np.sum(degree == 0)), lost_nodes)
    unseen = Unseen(float(count + listed), float(variance), float(outside - listed), basis)
    if not pairs.has_counts:
        return unseen
    chao, coverage = chao_and_coverage(counts)
    unseen = replace(unseen, chao_completeness=chao, coverage=coverage)
    if basis != "counts":
        return unseen
    if are_records:
        return replace(unseen, relative_variance=variance + TURNOVER_VARIANCE, basis="records")
    return replace(unseen, if_clumped=float(_expected(inner, effort, "usual")[0] + listed))
