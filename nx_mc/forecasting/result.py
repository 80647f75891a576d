"""`Forecast`: what `forecast` returns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.families import LogNormal
from nx_mc.families.counts import Counts
from nx_mc.forecasting.ranker import ForecastRanker
from nx_mc.forecasting.uncertainty import Uncertainty
from nx_mc.model.fitted import Fitted
from nx_mc.model.model import Model, Traits, require_model
from nx_mc.model.ranker import Scored, chosen_numbers
from nx_mc.model.storage import erase_all
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import look_up
from nx_mc.network.variant import pin
from nx_mc.support.arguments import Array, Node, proportion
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
    _graph: nx.Graph  # a copy of the user's
    _network: Network  # in which the new nodes come last, with their known links
    _blocks: tuple[Array, Array]  # new sources by all targets, and new targets by all sources
    # Pickles of releases up to 0.3 lack these, and have the new nodes in `_graph`.
    _arrivals: tuple[dict[Node, Any], list[Any]] | None = None  # their attributes, and known links
    _uncertainty: Uncertainty | None = None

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

    def _drawn(self, u: Node, v: Node) -> tuple[Array, Array, Array]:
        """Give a pair's row and column, and draws of its linear predictor."""
        if self._uncertainty is None:
            raise InputError("This forecast was pickled by an earlier nx_mc. Forecast again.")
        pairs = self._network.pairs
        _, i, j = self._network.cells(*look_up([(u, v)], self._network.index, "the pair"))
        chance = self.probability(u, v)
        return i, j, self._uncertainty.predictors(pairs, i, j, chance if chance < 1 else None)

    def _is_fitted(self, u: Node, v: Node) -> bool:
        index = require_model(self.model).network.index
        return u in index and v in index

    def interval(self, u: Node, v: Node, level: float = 0.9) -> tuple[float, float]:
        """Give a central interval for the probability that the pair would have in a fit.

        It spans what the attributes and known links leave open about the new nodes' traits, and is
        stretched, where needed, to hold `probability(u, v)`.

        Parameters
        ----------
        u, v : nodes
        level : float

        Returns
        -------
        (low, high)
        """
        tail = (1 - proportion(level, "level")) / 2
        if self._is_fitted(u, v):
            return self.model.interval(u, v, level)
        if (chance := self.probability(u, v)) in (0, 1):
            return chance, chance
        ends = np.quantile(self._drawn(u, v)[2], [tail, 1 - tail])
        low, high = require_model(self.model).family.link_chance(ends).tolist()
        return min(low, chance), max(high, chance)

    def expected_links(self, node: Node) -> float:
        """Give the number of links that a node is expected to have in the forecast pairs.

        That is the sum of their probabilities, in which a known link counts 1. If the graph is
        directed, it counts arcs both out and in. For a fitted node, it is its links to new ones.

        Parameters
        ----------
        node : node

        Returns
        -------
        float
        """
        network = self._network
        (number,) = chosen_numbers(network, [node], "node")
        everyone = np.arange(len(network.nodes))
        ends = np.stack([np.full(len(everyone), number), everyone])
        if network.kind == "directed":
            ends = np.hstack([ends, np.delete(ends[::-1], number, axis=1)])
        _, i, j = network.cells(*ends)
        return float(np.nansum(self._ranker.forecast(i, j) * network.pairs.possible(i, j)))

    def expected_weight(self, u: Node, v: Node) -> float:
        """Give the mean weight of a link from `u` to `v`, if there is one; NaN if there cannot be.

        Times `probability(u, v)`, it is the pair's expected count.

        Parameters
        ----------
        u, v : nodes

        Returns
        -------
        float

        Raises
        ------
        InputError
            If the graph was fitted without `weight`.
        """
        state = require_model(self.model)
        if state.network.weights is None or self._is_fitted(u, v):
            return self.model.expected_weight(u, v)
        if not self.probability(u, v):
            return np.nan
        i, j, predictors = self._drawn(u, v)
        weights = state.network.pairs.link_weights
        if isinstance(state.family, Counts):
            # A normal predictor has a long tail of rates, which no count ever seen bears out.
            rates = np.exp(np.minimum(predictors, np.log(weights.max())))
            mean_weight = rates.mean() / state.family.link_chance(predictors).mean()
            return float(state.family.corrected(mean_weight))
        if not isinstance(state.family, LogNormal):
            return float(weights.mean())
        new = (np.column_stack([x.centrality, x.matching]) for x in (self.sources, self.targets))
        sources, targets = map(np.vstack, zip(state.traits, new, strict=True))
        larger = replace(state, network=self._network, traits=(sources, targets))
        return float(state.family.sizes.mean_of_new(larger.components(i, j), i, j)[0])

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

    def _add_arrivals(self, G: nx.Graph) -> None:
        """Add the new nodes, labelled by side as the others are, and their known links."""
        new, links = self._arrivals or ({}, [])
        network = self._network
        G.add_nodes_from(new.items())
        G.add_edges_from([link for link in links if not G.has_edge(*link)])
        if network.sides is not None and network.side_labels:
            firsts = (network.nodes[(network.sides == side).argmax()] for side in (0, 1))
            labels = [G.nodes[node]["bipartite"] for node in firsts]
            for node in new:
                G.nodes[node]["bipartite"] = labels[network.sides[network.index[node]]]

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
        self._add_arrivals(G)
        fitted_links = require_model(self.model).network.links
        flip = (
            G.is_directed()
            and network.kind == "bipartite"
            and network.sides is not None
            and bool(network.sides[fitted_links[0]].all())
        )
        for u, v in self.links(cutoff):
            G.add_edge(*((v, u) if flip else (u, v)), probability=self.probability(u, v))
        if network.sides is not None:
            sides = np.array(
                [network.sides[network.index[n]] if n in network.index else 0 for n in G]
            )
            pin(G, network.kind, sides, *fitted_links)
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
