"""Applying a rule of shared neighbours to a graph of any kind."""

from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, listed_pairs, read_pairs
from nx_mc.network.paths import Paths
from nx_mc.network.variant import Kind, names_its_sides
from nx_mc.prediction.driver import Scored, read_ebunch, requested
from nx_mc.prediction.neighbourhoods import Neighbourhood
from nx_mc.rules import by_paths
from nx_mc.rules.formulas import Neighbours
from nx_mc.study.neighbourhood import local_kind
from nx_mc.study.resolving import has_current_fit, read_study
from nx_mc.support.arguments import Array, Node, Nodes, require_graph
from nx_mc.support.errors import warn
from nx_mc.support.values import side_label

_SMALL_GRAPH = 200  # nodes; it is read whole, with every check, in a millisecond or two
_NODES_PER_PAIR = 20  # with more pairs, reading the whole graph pays


@dataclass(frozen=True)
class Rule:
    """The three forms of a rule: NetworkX's, that for directions or sides, and that for a pair."""

    undirected: Callable[[Neighbours, Array, Array], Array]
    by_paths: Callable[[Paths, bool, Array, Array], Array]
    nearby: Callable[[Neighbourhood], float]


class _Scorer:
    """Scores pairs of node numbers by the form of a rule that suits each."""

    def __init__(self, rule: Rule, G: nx.Graph, network: Network) -> None:
        self.rule = rule
        self.network = network
        self.has_loop = np.zeros(len(network.nodes), dtype=bool)
        self.has_loop[[network.index[node] for node in nx.nodes_with_selfloops(G)]] = True
        # Sides rule out no pair that is asked for by name. Groups and forbidden pairs do.
        has_partition = network.kind == "directed" and network.sides is not None
        self.pairs = (replace(network, sides=None) if has_partition else network).pairs

    @cached_property
    def paths(self) -> Paths:
        return Paths.of(self.pairs)

    @cached_property
    def neighbours(self) -> Neighbours:
        one_sided = self.network if self.pairs.symmetric else self.network.without_sides()
        return Neighbours(one_sided.pairs.adjacency, self.has_loop)

    def as_networkx(self, u: Array, v: Array) -> Array:
        return self.rule.undirected(self.neighbours, u, v)

    def __call__(self, u: Array, v: Array) -> Array:
        has_cell, i, j = self.network.cells(u, v)
        is_product = self.rule.by_paths is by_paths.degree_product  # which needs no paths
        if self.pairs.symmetric or (is_product and not self.pairs.square):
            values = self.as_networkx(u[has_cell], v[has_cell])
        else:
            values = self.rule.by_paths(self.paths, not self.pairs.square, i, j)
        scores = np.zeros(len(u), values.dtype)
        scores[has_cell] = np.where(self.pairs.allowed(i, j), values, 0)
        if not has_cell.all():
            scores[~has_cell] = self.as_networkx(u[~has_cell], v[~has_cell])
        return scores

    def triples(self, ends: Array) -> Iterator[Scored]:
        labels = map(self.network.labels, ends)
        return zip(*labels, self(*ends).tolist(), strict=True)


def _warn_if_inference_matters(scorer: _Scorer, G: nx.Graph, ends: Array | None) -> None:
    if names_its_sides(G) or has_current_fit(G):
        return
    if ends is None or not np.allclose(scorer(*ends), scorer.as_networkx(*ends)):
        changed = "only pairs across them are scored" if ends is None else "scores differ"
        warn(
            f"The graph's links suggest two sides, so {changed}, unlike in NetworkX. Pass "
            "kind='undirected' for NetworkX's values, or kind='bipartite' to confirm the sides."
        )


def _are_across(G: nx.Graph, u: Node, v: Node) -> bool:
    return side_label(G.nodes[u]["bipartite"]) != side_label(G.nodes[v]["bipartite"])


def _few_pairs(G: nx.Graph, ebunch: PairList) -> tuple[PairList, list[Any]]:
    """Give back the `ebunch`, still unread, and its pairs if they are few and all in the graph."""
    most = len(G) // _NODES_PER_PAIR
    if isinstance(ebunch, Iterator):
        head = list(islice(ebunch, most + 1))
        ebunch = head if len(head) <= most else chain(head, ebunch)
    if not isinstance(ebunch, Sized) or len(ebunch) > most:
        return ebunch, []
    pairs = listed_pairs(ebunch, G, "ebunch")
    return ebunch, pairs if len(pairs) <= most and all(u in G and v in G for u, v in pairs) else []


def apply_rule(
    rule: Rule, G: nx.Graph, ebunch: PairList | None, kind: Kind | None, top_nodes: Nodes | None
) -> Iterator[Scored]:
    if isinstance(G, nx.Graph) and not len(G):
        read_pairs(() if ebunch is None else ebunch, {}, "ebunch")  # which names an absent node
        return iter(())
    require_graph(G)
    if ebunch is not None and len(G) > _SMALL_GRAPH and top_nodes is None:
        ebunch, pairs = _few_pairs(G, ebunch)
        if pairs and (found := local_kind(G, pairs, kind)):
            near = (
                Neighbourhood(G, u, v, found == "bipartite" and _are_across(G, u, v))
                for u, v in pairs
            )
            return iter([(pair.u, pair.v, rule.nearby(pair)) for pair in near])
    ends = read_ebunch(G, ebunch)
    network = read_study(G, {"kind": kind, "top_nodes": top_nodes}, use="structure").network
    scorer = _Scorer(rule, G, network)
    if network.kind == "bipartite" and kind is None and top_nodes is None:
        _warn_if_inference_matters(scorer, G, ends)
    return chain.from_iterable(map(scorer.triples, requested(network, ends)))
