"""What the weights of a graph mean, as far as their values and their heading tell.

The type decides the family of the fit, the links that are sought, and how they are counted. Only
independent sightings can say what more effort would find.
"""

from collections import Counter
from dataclasses import dataclass
from math import prod
from typing import Any, Literal, TypeAlias, get_args

import networkx as nx
import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.support.values import are_counts, side_label

WeightType: TypeAlias = Literal["sightings", "amount", "rating", "presence"]
WEIGHT_TYPES: tuple[WeightType, ...] = get_args(WeightType)
WEIGHT_TYPE = "weight_type"  # the graph attribute in which a reader records its guess
IN_WORDS = {
    "sightings": "counts of sightings",
    "amount": "amounts",
    "rating": "ratings",
    "presence": "mere presence, with a few duplicates",
}

# Evidence is in points, against 0 for sightings. A lead of `CLEAR` points needs no warning.
CLEAR = 1.5
_STRONG = 2.0
_WEAK = 0.5
_HEADING = 4.0

_DUPLICATE_SHARES = (0.03, 0.06, 0.1)  # of links above 1: surely, likely and maybe duplicates
_LEAST_LINKS = 8  # with fewer, even one repeat is a good part of the data
_MOST_DUPLICATES = 4  # of one link, unless the weights count rows
_LONGEST_SCALE = 10
_TOP_SHARES = (
    0.12,
    0.07,
    0.04,
)  # of links at the top of a scale: it is surely, likely, maybe closed
_MODE_ERRORS = 2.0  # standard errors, by which the mode of ratings is more common than 1
_SMALL, _FEW_SMALL, _LARGE = 5, 0.02, 20  # a small count; a share of those; a large median


@dataclass(frozen=True)
class Guess:
    weight_type: WeightType
    points: float


def check_weight_type(value: Any) -> None:
    if not isinstance(value, str) or value not in ("auto", *WEIGHT_TYPES):
        raise InputError(f"weight_type must be one of {['auto', *WEIGHT_TYPES]}, not {value!r}.")


def _as_duplicates(weights: Array, are_rows: bool) -> float | None:
    """Weigh the evidence that the few weights above 1 are rows that were entered twice."""
    repeated = np.count_nonzero(weights > 1)
    share = repeated / len(weights)
    if weights.max() > _MOST_DUPLICATES and not are_rows:
        return None
    surely, likely, maybe = _DUPLICATE_SHARES
    if share <= surely or (repeated == 1 and len(weights) >= _LEAST_LINKS):
        return _STRONG
    if share <= maybe:
        return _WEAK if share <= likely else -_WEAK
    return None


def _as_ratings(weights: Array) -> float | None:
    """Weigh the evidence for a short, closed scale whose mode is not 1.

    Counts thin out towards their largest value, whereas many links reach the top of a scale.
    """
    highest = weights.max()
    if highest > _LONGEST_SCALE or np.any(2 * weights % 1):
        return None
    at_mode = np.unique(weights, return_counts=True)[1].max()
    at_one = np.count_nonzero(weights == 1)
    if at_mode - at_one <= _MODE_ERRORS * np.sqrt(at_mode + at_one):
        return None
    at_top = np.mean(weights >= (highest - 1 if highest >= 5 else highest))
    surely, likely, maybe = _TOP_SHARES
    if at_top >= maybe:
        return _STRONG if at_top >= surely else _WEAK if at_top >= likely else -_WEAK
    return None


def _density(G: nx.Graph, links: int) -> float:
    sides = Counter(side_label(side) for _, side in G.nodes(data="bipartite"))
    if len(sides) == 2:
        return links / prod(sides.values())
    return links / max(len(G) * (len(G) - 1) / (1 if G.is_directed() else 2), 1)


def _as_amounts(G: nx.Graph, weights: Array) -> float | None:
    """Weigh the evidence that whole numbers are measurements in some unit.

    Where many pairs were never seen, counts have others that were seen just a few times.
    """
    whole = weights.astype(np.int64)
    larger = whole[whole > _SMALL]
    if len(weights) >= _LEAST_LINKS and np.gcd.reduce(whole) > 1:
        return _STRONG
    if len(larger) >= max(_LEAST_LINKS, len(whole) / 2) and np.mean(larger % 5 == 0) > 0.75:
        return _STRONG  # people choose round sums
    has_gap = 1 - len(larger) / len(whole) < _FEW_SMALL and np.median(weights) >= _LARGE
    if not has_gap or len(weights) < _LEAST_LINKS or _density(G, len(weights)) > 0.9:
        return None
    return _STRONG if np.median(weights) >= 10 * _LARGE else _WEAK


def guesses(
    G: nx.Graph, weights: Array, heading: WeightType | None = None, are_rows: bool = False
) -> list[Guess]:
    """List the types that weights could be of, the likeliest first.

    Parameters
    ----------
    G : any NetworkX graph
    weights : array (links,)
        The positive weights of its links.
    heading : optional
        The type that the name of their column suggests.
    are_rows : bool
        Whether they are just the number of rows that listed each link.
    """
    if (weights == 1).all():  # or there are none
        return [Guess("presence", 0)]
    points: dict[WeightType, float | None]
    if not are_counts(weights):
        is_scale = heading == "rating" or (_as_ratings(weights) or 0) >= _STRONG
        return [Guess("rating" if is_scale else "amount", 0)]
    points = {"sightings": 0, "presence": _as_duplicates(weights, are_rows)}
    if not are_rows:
        points["rating"] = _as_ratings(weights)
        # A scale is the better account of small numbers that share a factor.
        points["amount"] = None if points["rating"] else _as_amounts(G, weights)
    if heading is not None:
        points[heading] = max(points.get(heading) or 0, 0) + _HEADING
    found = [Guess(name, value) for name, value in points.items() if value is not None]
    return sorted(found, key=lambda guess: -guess.points)
