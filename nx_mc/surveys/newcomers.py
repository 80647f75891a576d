"""The nodes of a new survey. The links of those that no survey had are forecast."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.forecasting.forecast import forecast
from nx_mc.model.posterior import log_odds
from nx_mc.model.ranker import Scored
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList, listed_pairs
from nx_mc.support.arguments import Array, Node, Nodes, node_list, whole_number
from nx_mc.support.errors import InputError, UnknownNodeError
from nx_mc.surveys.answers import Answer
from nx_mc.surveys.pooling import SURVEY


def read_present(network: Network, present: Any) -> tuple[Array, dict[Node, Any]]:
    """The numbers of the known nodes, and the attributes of the others."""
    if isinstance(present, nx.Graph):
        present = present.nodes
    single = isinstance(present, Hashable) and present in network.index
    if single or isinstance(present, str) or not isinstance(present, Iterable):
        present = [present]
    given = dict(present) if isinstance(present, Mapping) else dict.fromkeys(present)
    new = {node: data for node, data in given.items() if node not in network.index}
    for node, data in new.items():
        if not isinstance(data, Mapping) or not data.keys() - {"bipartite", SURVEY}:
            raise UnknownNodeError(
                f"Node {node!r} is in no survey, and has no attributes to forecast its links from. "
                "Check its spelling, leave it out, or pass present={node: attributes, ...}."
            )
    return np.array(sorted(network.index[n] for n in given if n not in new), np.int64), new


@dataclass(frozen=True, eq=False)
class Newcomers:
    """An `answer` among known nodes, and the forecast `chances` of pairs with a `new` one."""

    answer: Answer
    new: dict[Node, Any]
    chances: dict[tuple[Node, Node], float]

    @classmethod
    def of(
        cls, answer: Answer, G: nx.Graph, new: dict[Node, Any], options: dict[str, Any]
    ) -> "Newcomers":
        """Forecast from the fit on `G`, by the attributes that informed it or else by all."""
        informing = {name: options[name] for name in options.keys() & {"covariates", "correlation"}}
        known = set().union(*G.nodes.values()) - {"bipartite", SURVEY}
        shared = [
            name for name in dict.fromkeys(x for d in new.values() for x in d) if name in known
        ]
        if not shared and not informing:
            raise InputError(
                f"Node {next(iter(new))!r} is in no survey, and no surveyed node has any of its "
                "attributes. Give them the same ones, or leave it out."
            )
        present = {*new, *answer.site.network.labels(answer.site.present)}
        found = forecast(G, new, **(informing or {"covariates": shared}))
        return cls(answer, new, {(u, v): p for u, v, p in found if {u, v} <= present})

    @property
    def total(self) -> float:
        return self.answer.total + sum(self.chances.values())

    @property
    def _index(self) -> dict[Node, Any]:
        return self.answer.site.network.index | self.new

    def _chance(self, u: Node, v: Node) -> float:
        back = 0.0 if self.answer.site.network.kind == "directed" else self.chances.get((v, u), 0.0)
        return self.chances.get((u, v), back)

    def scores(self, pairs: PairList) -> Array:
        listed = list(listed_pairs(pairs, self._index, "pairs"))
        known = np.array([self.new.keys().isdisjoint(pair) for pair in listed], dtype=bool)
        found = np.array([self._chance(*pair) for pair in listed])
        found[known] = self.answer.scores([listed[k] for k in np.flatnonzero(known)])
        return found

    def top_links(self, k: int, nodes: Nodes | None, *, among: Nodes | None) -> list[Scored]:
        a, b = (
            self._index if chosen is None else set(node_list(self._index, chosen, name))
            for chosen, name in ((nodes, "nodes"), (among, "among"))
        )
        found = self.answer.top_links(int(self.answer.once.sum()))
        found += [(*pair, chance) for pair, chance in self.chances.items()]
        found = [(u, v, p) for u, v, p in found if (u in a and v in b) or (v in a and u in b)]
        return sorted(found, key=lambda link: -link[2])[: whole_number(k, "k", 0)]

    def reasons(self, pairs: list[tuple[Node, Node]]) -> list[list[dict[str, Any]]]:
        def of(pair: tuple[Node, Node]) -> list[dict[str, Any]]:
            if self.new.keys().isdisjoint(pair):
                return self.answer.reasons([pair])[0]
            value = float(log_odds(self.scores([pair]))[0])
            evidence = "a forecast for a node that no survey had"
            return [{"reason": "attributes", "log_odds": value, "evidence": evidence}]

        return list(map(of, pairs))
