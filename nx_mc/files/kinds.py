"""Whether the links of a list have sides, and whether they have directions."""

from dataclasses import replace

import numpy as np

from nx_mc.files.cells import is_number
from nx_mc.files.links import Links, two_sides
from nx_mc.files.request import Request, some
from nx_mc.files.roles import Roles
from nx_mc.files.verdicts import CLEAR, Reading, verdict

_MOST_RATINGS = 10  # distinct values, and the highest


def _shared_numbers(links: Links, roles: Roles, first: np.ndarray, second: np.ndarray) -> float:
    """Points for two sets that are both numbered from the start.

    One set has no loops or many. Between two, a row has the same id twice by chance alone.
    """
    loops = np.sum(links.u == links.v)
    by_chance = first @ second / len(links.u)
    accidental = loops > 0 and by_chance / 4 <= loops <= 4 * by_chance + 2
    accidental |= by_chance < 2 and loops == 0 and len(links.u) > 50 and links.mirrored()[0] < 0.02
    weight = roles.weight
    ratings = set(weight.numbers if weight else ())
    rated = 1 < len(ratings) <= _MOST_RATINGS and 0 < min(ratings) <= max(ratings) <= _MOST_RATINGS
    if accidental and rated and roles.time:
        return 0.5
    if roles.ends.sort == "unknown" or (accidental and loops >= (1 if rated else 3)):
        return -0.5
    return -CLEAR


def has_sides(links: Links, roles: Roles, stated: str | None, request: Request) -> bool:
    if request.bipartite is not None or stated == "bipartite":
        return request.bipartite is not False
    first, second = (np.bincount(end, minlength=len(links.nodes)) for end in (links.u, links.v))
    shared = np.flatnonzero((first > 0) & (second > 0))
    sort = roles.ends.sort
    if stated is not None:
        return False
    if not len(shared):
        convincing = min(first.max(), second.max()) > 1 and len(links.u) >= len(links.nodes)
        return sort in ("sides", "unknown") or bool(convincing)
    numbers = all(is_number(links.nodes[k]) for k in shared[:100])
    if sort == "sides" or not numbers or request.directed is not None:
        return sort == "sides"
    if roles.named and sort != "unknown":
        return False
    names = some([roles.ends.source.name, roles.ends.target.name])
    points = _shared_numbers(links, roles, first, second)
    readings = [
        Reading(
            True,
            points,
            f"with {names} as two sets that share numbers",
            request.options(bipartite=True),
        ),
        Reading(
            False,
            0,
            f"with the numbers in {names} as the same nodes",
            request.options(bipartite=False),
        ),
    ]
    return verdict(readings, request)


def with_sides(links: Links, expected: bool, request: Request) -> Links:
    (top, u), (bottom, v) = (np.unique(end, return_inverse=True) for end in (links.u, links.v))
    names = [[links.nodes[k] for k in side.tolist()] for side in (top, bottom)]
    expected = expected or all(map(is_number, names[1][:100]))
    nodes = two_sides(names[0], names[1], request, expected)
    return replace(links, nodes=nodes, u=u, v=v + len(top), top=len(top))


def is_directed(links: Links, sort: str, stated: str | None, request: Request) -> bool:
    if request.directed is not None:
        return request.directed
    if links.top is not None or stated:
        return stated == "directed"
    share, equal = links.mirrored()
    if equal and not links.times:
        request.notes.append("Every link is listed both ways, so directions were dropped.")
        return False
    if share:
        request.notes.append(
            f"{share:.0%} of the rows are also listed the other way round, so links were read as "
            f"directed; pass {request.options(directed=False)} if they are not."
        )
    elif sort != "arcs":
        option = request.options(directed=True)
        request.notes.append(f"If links run from the first column to the second, pass {option}.")
    return bool(share) or sort == "arcs"
