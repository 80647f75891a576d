"""`Forecast`: what `forecast` returns."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.model import RECORDED, Model, Traits
from nx_mc.model.storage import erase_all
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.variant import pin
from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError
from nx_mc.support.tables import HEAD_ROWS, Table, Tabular, counted
from nx_mc.traits.regression import role_trait_names


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Tabular):
    """The predicted traits and links of new nodes.

    Iterating gives `(u, v, probability)` for every possible pair that has a new node and is not yet
    linked: the top node first if bipartite, a new node if undirected.

    Attributes
    ----------
    model : Model
        The fit without the new nodes.
    sources, targets : Traits
        Of the new nodes, on the scale of that model's.
    """

    model: Model
    sources: Traits
    targets: Traits
    _graph: nx.Graph  # a copy of the user's, with the new nodes
    _network: Network  # in which the new nodes come last
    _blocks: tuple[Array, Array]  # new sources by all targets, and new targets by all sources

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The new nodes."""
        return self._network.nodes[len(self.model._state.network.nodes) :]

    @property
    def cutoff(self) -> float:
        """The model's cut-off, at which `links` calls a pair linked."""
        return self.model.cutoff

    @property
    def traits(self) -> dict[Node, dict[str, float]]:
        """Each new node's traits, under the names that `fit` stores."""
        found: dict[Node, dict[str, float]] = {node: {} for node in self.nodes}
        for role, traits in enumerate((self.sources, self.targets)):
            names = role_trait_names(self.model._state, role)
            rows = np.column_stack([traits.centrality, traits.matching]).tolist()
            for node, row in zip(traits.nodes, rows, strict=True):
                found[node].update(zip(names, row, strict=True))
        return found

    def probability(self, u: Node, v: Node) -> float:
        """The probability of a link from `u` to `v`, of which at least one is new.

        Parameters
        ----------
        u, v : nodes

        Returns
        -------
        float
        """
        network = self._network
        _, i, j = network.cells(*look_up([(u, v)], network.index, "the pair"))
        if not network.pairs.possible(i, j).any():
            return 0.0
        row, col = (max(i[0], j[0]), min(i[0], j[0])) if network.pairs.symmetric else (i[0], j[0])
        rows, cols = self.model._state.network.pairs.shape
        if 0 <= row - rows < len(self._blocks[0]):
            return float(self._blocks[0][row - rows, col])
        if 0 <= col - cols < len(self._blocks[1]):
            return float(self._blocks[1][col - cols, row])
        raise InputError(
            f"The pair {(u, v)!r} was not forecast: it has no new node in a role that side= "
            "allows. For fitted nodes, use .model.probability(u, v)."
        )

    def __iter__(self) -> Iterator[tuple[Node, Node, float]]:
        network, fitted = self._network, self.model._state.network.pairs.shape
        for role, block in enumerate(self._blocks):
            for place, values in enumerate(block, fitted[role]):
                count = place if network.pairs.symmetric else len(values)
                others = np.arange(fitted[0] if role and len(self._blocks[0]) else count)
                own = np.full(len(others), place)
                i, j = (others, own) if role else (own, others)
                wanted = network.pairs.candidate(i, j)
                scores = values[others[wanted]].tolist()
                yield from zip(*network.ends(i[wanted], j[wanted]), scores, strict=True)

    @property
    def records(self) -> list[dict[str, Any]]:
        """One dict a pair."""
        return [{"source": u, "target": v, "probability": p} for u, v, p in self]

    def links(self, cutoff: float | None = None) -> list[tuple[Node, Node]]:
        """The new pairs whose probability reaches a cut-off.

        Parameters
        ----------
        cutoff : float, optional
            By default the model's.

        Returns
        -------
        list of pairs
        """
        cutoff = self.cutoff if cutoff is None else cutoff
        return [(u, v) for u, v, p in self if p >= cutoff]

    def to_graph(self, cutoff: float | None = None) -> nx.Graph:
        """A copy of the graph, without stored fits, plus the new nodes and their `links`.

        Forecast links have the edge attribute `probability`.

        Parameters
        ----------
        cutoff : float, optional
            By default the model's.

        Returns
        -------
        graph
        """
        G, network = self._graph.copy(), self._network
        erase_all(G)
        flip = (
            G.is_directed()
            and network.kind == "bipartite"
            and network.sides is not None
            and bool(network.sides[network.links[0]].all())
        )
        for u, v in self.links(cutoff):
            G.add_edge(*((v, u) if flip else (u, v)), probability=self.probability(u, v))
        if network.sides is not None:
            sides = np.array(
                [network.sides[network.index[n]] if n in network.index else 0 for n in G]
            )
            pin(G, network.kind, sides, *network.links)
        return G

    def _table(self) -> Table:
        best = heapq.nlargest(HEAD_ROWS, self, key=lambda triple: triple[2])
        return Table(
            f"Forecast for {counted(len(self.nodes), 'new node')}: the likeliest links",
            [{"source": u, "target": v, "probability": p} for u, v, p in best],
            [
                f"The probability is {RECORDED}.",
                f"Pairs that reach the cut-off of {self.cutoff:.3g}: {len(self.links()):,}",
            ],
        )
