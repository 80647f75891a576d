"""A short cut for a few pairs: the kind, told from their neighbourhoods alone.

Nothing is remembered between calls. A stored fit is not checked against the graph; instead the
short cut is taken only where the answer is the same whether that fit is current or stale.
"""

import json
from collections import deque
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import Any

import networkx as nx

from nx_mc.model.storage import PREFIX
from nx_mc.network.variant import pinned_kind
from nx_mc.support.arguments import Node
from nx_mc.support.values import side_label

_MOST_VISITS = 3000  # arcs followed in search of an odd cycle


@lru_cache(maxsize=2)
def _exclusions(details: str) -> tuple[bool, bool, frozenset[Any], frozenset[Any]]:
    """Read a fit's details: whether it has sides or edges that are no links; what it forbids."""
    parsed = json.loads(details)
    forbidden, barred = (
        frozenset(map(frozenset, zip(*parsed[name], strict=True)))
        for name in ("forbidden", "barred_groups")
    )
    return "side" in parsed["labels"], parsed.get("blank_edges", False), forbidden, barred


def _stored_fit_agrees(G: nx.Graph, kind: str, pairs: Sequence[Any]) -> bool:
    if (details := G.graph.get(f"{PREFIX}_details")) is None:
        return True
    try:
        sided, blanks, forbidden, barred = _exclusions(details)
    except (KeyError, TypeError, ValueError):
        return False
    if G.graph.get(f"{PREFIX}_kind") != kind or sided != (kind == "bipartite") or blanks:
        return False
    for u, v in pairs:
        a, b = G.nodes[u], G.nodes[v]
        index, group, side = (
            (a.get(key), b.get(key))
            for key in (f"{PREFIX}_fit_{name}" for name in ("index", "group", "side"))
        )
        if (
            frozenset(index) in forbidden
            or frozenset(group) in barred
            or (group[0] is not None and group[0] == group[1])
        ):
            return False
        if sided and (side[0] == side[1]) != (
            side_label(a["bipartite"]) == side_label(b["bipartite"])
        ):
            return False
    return True


def _has_odd_cycle(adjacency: Mapping[Node, Mapping[Node, Any]], starts: Sequence[Node]) -> bool:
    odd: dict[Node, bool] = {}
    visits = 0
    for start in chain(starts, islice(adjacency, _MOST_VISITS)):
        queue = deque(() if start in odd else [start])
        odd.setdefault(start, False)
        while queue:
            node = queue.popleft()
            for other in adjacency[node]:
                if other not in odd:
                    odd[other] = not odd[node]
                    queue.append(other)
                elif odd[other] == odd[node] and other != node:
                    return True
                if (visits := visits + 1) > _MOST_VISITS:
                    return False
    return False


def _labels_alternate(G: nx.Graph, ends: Sequence[Node]) -> bool:
    """Whether these nodes and their neighbours carry two labels, with every link across."""
    seen = set()
    for node in ends:
        side = side_label(G.nodes[node].get("bipartite"))
        others = {side_label(G.nodes[other].get("bipartite")) for other in G.adj[node]}
        if side in others:
            return False
        seen |= {side, *others}
    return len(seen) == 2 and None not in seen


def local_kind(G: nx.Graph, pairs: Sequence[Any], kind: str | None) -> str | None:
    """Give the kind that `read_study` would find, if no pair is excluded.

    None says that it takes the whole graph to tell.
    """
    plain = "directed" if G.is_directed() else "undirected"
    ends = list(chain.from_iterable(pairs))
    asked = kind or pinned_kind(G)
    found = None
    if asked == plain:
        found = plain
    elif any("bipartite" in G.nodes[node] for node in ends):
        if asked in (None, "bipartite") and plain == "undirected" and _labels_alternate(G, ends):
            found = "bipartite"
    elif asked is None and (plain == "directed" or _has_odd_cycle(G._adj, ends)):
        found = plain
    return found if found and _stored_fit_agrees(G, found, pairs) else None
