"""`Forecast`: what `forecast` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.forecasting.ranker import ForecastRanker
from nx_mc.model.fitted import Fitted
from nx_mc.model.model import Model, Traits, require_model
from nx_mc.model.ranker import Scored
from nx_mc.model.storage import erase_all
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.variant import pin
from nx_mc.support.arguments import Array, Node
from nx_mc.support.errors import InputError
from nx_mc.support.tables import HEAD_ROWS, HasRecords, Table, counted
from nx_mc.traits.regression import role_trait_names


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(HasRecords, Fitted):
    """The predicted traits and links of new nodes.

    Iterating gives `(u, v, probability)` for every possible pair that has a new node and is not yet
    linked: the top node first if bipartite, a new node if undirected. `top_links` and `recommend`
    list such pairs too. `probabilities` also takes two fitted nodes, and then gives the model's.

    Attributes
    ----------
    model : Model
        The fit without the new nodes.
    sources, targets : Traits
        The traits of the new nodes, on the scale of that model's.
    """

    model: Model
    sources: Traits
    targets: Traits
    _graph: nx.Graph  # a copy of the user's, with the new nodes
    _network: Network  # in which the new nodes come last
    _blocks: tuple[Array, Array]  # new sources by all targets, and new targets by all sources

    @property
    def _ranker(self) -> ForecastRanker:
        return ForecastRanker(require_model(self.model), self._network, self._blocks)

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The new nodes."""
        return tuple(self._network.labels(self._ranker.usual_nodes))

    @property
    def cutoff(self) -> float:
        """The model's cut-off, at which `links` calls a pair linked."""
        return self.model.cutoff

    @property
    def traits(self) -> dict[Node, dict[str, float]]:
        """Each new node's traits, under the names that `fit` stores."""
        found: dict[Node, dict[str, float]] = {node: {} for node in self.nodes}
        for role, traits in enumerate((self.sources, self.targets)):
            names = role_trait_names(require_model(self.model), role)
            rows = np.column_stack([traits.centrality, traits.matching]).tolist()
            for node, row in zip(traits.nodes, rows, strict=True):
                found[node].update(zip(names, row, strict=True))
        return found

    def probability(self, u: Node, v: Node) -> float:
        """Give the probability of a link from `u` to `v`, of which at least one is new.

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
        if np.isnan(chance := float(self._ranker.forecast(i, j)[0])):
            raise InputError(
                f"The pair {(u, v)!r} was not forecast: it has no new node in a role that side= "
                "allows. For fitted nodes, use .model.probability(u, v)."
            )
        return chance

    def __iter__(self) -> Iterator[Scored]:
        return self._ranker.every_link()

    @property
    def records(self) -> list[dict[str, Any]]:
        """One dict a pair."""
        return [{"source": u, "target": v, "probability": p} for u, v, p in self]

    def links(self, cutoff: float | None = None) -> list[tuple[Node, Node]]:
        """List the new pairs whose probability reaches a cut-off.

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
        """Copy the graph, without stored fits, and add the new nodes and their `links`.

        Forecast links have the edge attribute `probability`.

        Parameters
        ----------
        cutoff : float, optional
            By default the model's.

        Returns
        -------
        graph
        """
        G = self._graph.copy()
        network = self._network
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
        best = self.top_links(HEAD_ROWS)
        return Table(
            f"Forecast for {counted(len(self.nodes), 'new node')}: the likeliest links",
            [{"source": u, "target": v, "probability": p} for u, v, p in best],
            [
                self.question,
                f"Pairs that reach the cut-off of {self.cutoff:.3g}: {len(self.links()):,}",
            ],
        )
