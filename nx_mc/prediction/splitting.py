"""Hiding links at random."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.storage import erase_all
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.network.variant import pin
from nx_mc.prediction.driver import network_of
from nx_mc.support.arguments import Array, Node, Seed, generator, proportion
from nx_mc.support.errors import InputError


def hideable(pairs: Pairs) -> tuple[Array, Array]:
    """The cells of the links between two different nodes."""
    i, j = pairs.links
    return (i[i != j], j[i != j]) if pairs.self_loops else (i, j)


def hidden_count(pairs: Pairs, fraction: float) -> int:
    links = len(hideable(pairs)[0])
    count = round(proportion(fraction, "fraction") * links)
    if links < 2:
        raise InputError(f"Hiding some links and keeping some takes 2, and the graph has {links}.")
    if not 0 < count < links:
        raise InputError(
            f"A fraction of {fraction:g} would hide {'all' if count else 'none'} of the {links} "
            f"links. Choose one from {1 / links:.3g} to {1 - 1 / links:.6g}."
        )
    return count


def choose_hidden(pairs: Pairs, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    i, j = hideable(pairs)
    chosen = np.sort(rng.choice(len(i), count, replace=False))
    return i[chosen], j[chosen]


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
    kind: str | None = None,
    top_nodes: Any = None,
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
    network = network_of(G, kind=kind, top_nodes=top_nodes)
    i, j = choose_hidden(network.pairs, hidden_count(network.pairs, fraction), generator(seed))
    if G.is_directed() and network.kind != "directed":  # report each as the graph has it
        ends = zip(*network.ends(i, j), strict=True)
        hidden = [(u, v) if G.has_edge(u, v) else (v, u) for u, v in ends]
    else:
        hidden = list(zip(*network.ends(i, j), strict=True))
    return training_graph(G, network, i, j), hidden
