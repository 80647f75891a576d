"""Whether the links of a list have sides, and whether they have directions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nx_mc.files.cells import is_number
from nx_mc.files.ends import Pair
from nx_mc.files.links import Links, two_sides
from nx_mc.files.request import Request, some
from nx_mc.files.roles import Roles
from nx_mc.files.verdicts import CLEAR, Evidence, yes_or_no
from nx_mc.support.arguments import Array

_MOST_RATINGS = 10  # distinct values, and the highest
_FEW_SHARED = 0.1  # of the names of the smaller end
_LEAST_SIDE = 8  # names, before few shared ones mean anything
_FEW_RETURNED, _MOST_RETURNED = 0.05, 0.9  # shares of the rows that are also listed in reverse
_SURELY_SOME = 5  # rows that chance alone would also list in reverse


def _from_shared_numbers(links: Links, roles: Roles, first: Array, second: Array) -> Evidence:
    """Weigh whether the ends are two sets that are both numbered from the start.

    One set has no loops or many. Between two, a row has the same id twice by chance alone.
    """
    if roles.named and roles.ends.sort != "unknown":
        return Evidence(-CLEAR, "the headings name two nodes of one sort")
    loops = np.sum(links.u == links.v)
    by_chance = first @ second / len(links.u)
    accidental = loops > 0 and by_chance / 4 <= loops <= 4 * by_chance + 2
    accidental |= by_chance < 2 and loops == 0 and len(links.u) > 50 and links.mirrored[0] < 0.02
    ratings = set(roles.weight.numbers if roles.weight else ())
    rated = 1 < len(ratings) <= _MOST_RATINGS and 0 < min(ratings) <= max(ratings) <= _MOST_RATINGS
    if accidental and rated and roles.time:
        return Evidence(0.5, "the rows are like ratings with times")
    if roles.ends.sort == "unknown" or (accidental and loops >= (1 if rated else 3)):
        return Evidence(-0.5, "both columns use the same numbers")
    return Evidence(-CLEAR, "the same numbers link as in one set")


def _for_sides(links: Links, roles: Roles, request: Request) -> Iterator[Evidence]:
    first, second = (np.bincount(end, minlength=len(links.nodes)) for end in (links.u, links.v))
    shared = [links.nodes[k] for k in np.flatnonzero((first > 0) & (second > 0))[:1000].tolist()]
    smaller = min(np.count_nonzero(first), np.count_nonzero(second))
    sort = roles.ends.sort
    is_dense = min(first.max(), second.max()) > 1 and len(links.u) >= len(links.nodes)
    if sort == "sides":
        yield Evidence(3, "the headings name two sorts of nodes")
    if not shared:
        if sort in ("sides", "unknown") or is_dense:
            yield Evidence(3, "no name is in both columns")
        else:
            yield Evidence(-CLEAR, "so few links may miss each other by chance")
        return

    are_numbers = all(map(is_number, shared[:100]))
    in_both = np.count_nonzero((first > 0) & (second > 0))
    barely_overlap = (
        is_dense and smaller >= _LEAST_SIDE and in_both <= max(_FEW_SHARED * smaller, 1)
    )
    if sort == "sides":
        yield Evidence(0 if are_numbers else -2, f"both columns have {some(shared)}")
    elif request.directed is not None:
        yield Evidence(-CLEAR, "a direction was given")
    elif barely_overlap and not are_numbers:
        yield Evidence(1, f"the columns share only {some(shared)}")
        if roles.ends.is_food_web:
            yield Evidence(-2, "in a food web some predators are prey too")
    elif are_numbers:
        yield _from_shared_numbers(links, roles, first, second)
    else:
        yield Evidence(-3, "many names are in both columns")


def has_sides(links: Links, roles: Roles, stated: str | None, request: Request) -> bool:
    if request.bipartite is not None:
        return request.bipartite
    if stated is not None:
        return stated == "bipartite"
    names = f"{roles.ends.source.name!r} and {roles.ends.target.name!r}"
    yes, no = f"with {names} as two sets of nodes", f"with {names} as one set"
    return yes_or_no("bipartite", _for_sides(links, roles, request), request, yes=yes, no=no)


def with_sides(links: Links, request: Request) -> Links:
    (top, u), (bottom, v) = (np.unique(end, return_inverse=True) for end in (links.u, links.v))
    first, second = ([links.nodes[k] for k in side.tolist()] for side in (top, bottom))
    return replace(
        links, nodes=two_sides(first, second, request), u=u, v=v + len(top), top=len(top)
    )


def _returned_by_chance(links: Links) -> float:
    """Count the rows whose reverse would be listed too, if links went by the nodes' degrees."""
    out, into = (np.bincount(end, minlength=len(links.nodes)) for end in (links.u, links.v))
    return float(out @ into / max(len(links.u), 1)) ** 2


def _from_headings(ends: Pair, has_returns: bool) -> Iterator[Evidence]:
    both = f"{ends.source.name!r} and {ends.target.name!r}"
    is_numbered = ends.sort == "plain" and ends.source.heading.series not in (None, ("column",))
    if ends.sort == "arcs":
        yield Evidence(3, f"{both} name a direction")
    elif is_numbered and ends.source.heading.is_mutual:
        yield Evidence(-4, f"{both} name partners, whose order means nothing")
    elif is_numbered and has_returns:
        yield Evidence(-1, f"{both} name no direction")


def _from_returns(links: Links, share: float, is_named: bool) -> Iterator[Evidence]:
    returned = f"{share:.0%}" if share >= 0.01 else "a few"
    if not share:
        if not is_named or _returned_by_chance(links) > _SURELY_SOME:
            yield Evidence(-2, "no pair is listed both ways")
    elif share < _FEW_RETURNED or share > _MOST_RETURNED:
        is_log = bool(links.times) and share > _MOST_RETURNED
        yield Evidence(2 if is_log else 0.5, f"{returned} of the rows are also listed in reverse")
    else:
        yield Evidence(2, f"{returned} of the rows are also listed in reverse")
    if share and links.echoes().any():
        yield Evidence(-2.5, "a pair that is listed both ways has the same weight each way")


def is_directed(links: Links, ends: Pair | None, stated: str | None, request: Request) -> bool:
    """Tell whether links have directions. `ends` are their columns, if the file has such."""
    if request.directed is not None:
        return request.directed
    if links.top is not None or stated:
        return stated == "directed"
    share, is_mirrored = links.mirrored
    if is_mirrored and not links.times:
        request.notes.append("Every link is listed both ways, so directions were dropped.")
        return False
    evidence = list(_from_headings(ends, share > 0)) if ends else []
    is_named = ends is not None and ends.sort == "arcs"
    if not (ends and ends.is_food_web and not share):
        evidence += _from_returns(links, share, is_named)
    directed = yes_or_no("directed", evidence, request, yes="as directed", no="as undirected")
    if not is_named:
        other_way = "have no direction" if directed else "run from the first column to the second"
        request.notes.append(
            f"If links {other_way}, pass {request.options(directed=not directed)}."
        )
    return directed
