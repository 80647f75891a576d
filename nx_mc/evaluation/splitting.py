"""Hiding links at random."""

from collections.abc import Iterable

import networkx as nx

from nx_mc.fitting.doorway import enter
from nx_mc.model.storage import erase_all
from nx_mc.network.hiding import choose_hidden, hidden_count, hideable
from nx_mc.network.network import Network
from nx_mc.network.variant import Kind, pin
from nx_mc.support.arguments import (
    Array,
    Node,
    Nodes,
    Seed,
    generator,
)
from nx_mc.support.errors import warn

_MUTUAL = 0.95  # with this share of arcs returned, directions say next to nothing


def check_reverse_arcs(network: Network, kind: Kind | None) -> None:
    """Warn if hidden arcs are given away by their reverses, unless that kind was asked for."""
    if network.kind == "directed" and kind is None:
        i, j = hideable(network.pairs)
        if len(i) and (share := network.pairs.linked(j, i).mean()) >= _MUTUAL:
            warn(
                f"{share:.0%} of the arcs run both ways, so the reverse of a hidden arc stays in "
                'training and gives it away. Pass kind="undirected" to hide both together.'
            )


def training_graph(G: nx.Graph, network: Network, i: Array, j: Array) -> nx.Graph:
    """A copy of `G` without the links at these cells or any stored fit, of the same kind."""
    train = G.copy()
    erase_all(train)
    u, v = network.ends(i, j)
    arcs: Iterable[tuple[Node, Node]] = zip(u, v, strict=True)
    if G.is_directed() and network.kind != "directed":
        arcs = zip(u + v, v + u, strict=True)
    for arc in arcs:
        while train.has_edge(*arc):
            train.remove_edge(*arc)
    pin(train, network.kind, network.sides, *network.without_links(i, j).links)
    return train


def split_edges(
    G: nx.Graph,
    fraction: float = 0.1,
    *,
    seed: Seed = 0,
    kind: Kind | None = None,
    top_nodes: Nodes | None = None,
) -> tuple[nx.Graph, list[tuple[Node, Node]]]:
    """Hide a random `fraction` of the links; return the training graph and the hidden links.

    The training graph is a copy with every node and attribute but no stored fit. It is labelled,
    where needed, so that it keeps the kind and sides of `G`. Parallel edges are hidden together,
    and self-loops never.

    Raises
    ------
    InputError
        If that would hide no link, or all of them.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> train, hidden = nx_mc.split_edges(nx.karate_club_graph())
    >>> len(train), train.number_of_edges(), len(hidden)
    (34, 70, 8)
    """
    network = enter(G, {"kind": kind, "top_nodes": top_nodes}, use="structure").network
    check_reverse_arcs(network, kind)
    i, j = choose_hidden(network.pairs, hidden_count(network.pairs, fraction), generator(seed))
    if G.is_directed() and network.kind != "directed":  # report each as the graph has it
        ends = zip(*network.ends(i, j), strict=True)
        hidden = [(u, v) if G.has_edge(u, v) else (v, u) for u, v in ends]
    else:
        hidden = list(zip(*network.ends(i, j), strict=True))
    return training_graph(G, network, i, j), hidden
