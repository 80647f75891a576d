"""A split that the user made: a training graph, and a list of test links."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.evaluation.negatives import unlinked_codes, with_cells
from nx_mc.evaluation.splitting import training_graph
from nx_mc.network.hiding import Missing, Split
from nx_mc.network.pair_lists import look_up
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Node, generator
from nx_mc.support.errors import InputError, warn
from nx_mc.support.tables import counted


def with_all_ends(G: nx.Graph, pairs: list[Any]) -> nx.Graph:
    """Copy the graph, and add the ends that it lacks. A list of links omits nodes without any."""
    graph = G.copy()
    absent = list(dict.fromkeys(end for pair in pairs for end in pair if end not in G))
    if not absent:
        return graph
    if not any(end in G for pair in pairs for end in pair):
        raise nx.NodeNotFound(
            f"No node of the test is in the graph: it has {absent[0]!r}, and the graph has such "
            f"as {next(iter(G))!r}. Name the nodes alike."
        )
    warn(
        f"The graph lacks {counted(len(absent), 'node')} of the test, such as {absent[0]!r}. They "
        "are ranked as nodes without links. To confirm, add them to the graph."
    )
    graph.add_nodes_from(absent)
    sides = list(dict.fromkeys(side for _, side in G.nodes(data="bipartite")))
    if len(sides) == 2:
        for u, v in sorted(pairs, key=lambda pair: not any(end in G for end in pair)):
            _face(graph, u, v, sides)
            _face(graph, v, u, sides)
    return graph


def _face(graph: nx.Graph, node: Node, partner: Node, sides: list[Any]) -> None:
    """Put a node without a side opposite its partner."""
    is_first = graph.nodes[partner].get("bipartite") != sides[0]
    graph.nodes[node].setdefault("bipartite", sides[0] if is_first else sides[1])


def given_split(
    graph: nx.Graph, test: list[Any], options: Mapping[str, Any], missing: Missing, time: Hashable
) -> tuple[Split, nx.Graph]:
    """Give the split, and its training graph without stored fits. A repeated link counts once."""
    if not test:
        raise InputError("test has no links. Give at least one, or leave it out to hide some.")
    study = read_study(graph, options, use="structure", missing=missing, time=time)
    train = study.network
    advice = "is a link of the graph. With test=, pass the training graph, without those links."
    codes = unlinked_codes(train, look_up(test, train.index, "test"), "test", advice)
    hidden = np.divmod(np.unique(codes), train.pairs.shape[1])
    split = Split(with_cells(train, *hidden), train, hidden, study.events)
    return split, training_graph(graph, split, "random", time, generator(0))
