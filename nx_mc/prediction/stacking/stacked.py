"""`Stacked`: what `fit_stacked` returns."""

from dataclasses import dataclass
from typing import Any

import networkx as nx

from nx_mc.attributes.correlation import Correlations
from nx_mc.attributes.terms import Terms
from nx_mc.model.model import Model
from nx_mc.prediction.finder import FittedFinder, Reason
from nx_mc.prediction.stacking import saving
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.prediction.stacking.updating import updated
from nx_mc.support.arguments import Node
from nx_mc.support.tables import Table


@dataclass(frozen=True, eq=False, repr=False)
class Stacked(FittedFinder):
    """A fitted stack, from `fit_stacked`. It holds all it needs of the graph.

    `probabilities` gives chances. `scores`, `top_links` and `recommend` give scores between 0 and
    1, which rank pairs in the same order but are no chances. Where more than 500,000 pairs are in
    question, the lists rescore just the model's best and those with the most short paths.
    """

    _stack: Stack

    def __getstate__(self) -> dict[str, Any]:
        return saving.to_plain(self._stack)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_stack=saving.from_plain(state))

    @property
    def _ranker(self) -> Stack:
        return self._stack

    @property
    def model(self) -> Model:
        """The fit of the whole graph that the stack builds on."""
        return Model(self._stack.view.state)

    def reasons(self, u: Node, v: Node) -> list[Reason]:
        """Explain why a pair has its chance.

        Parameters
        ----------
        u, v : nodes

        Returns
        -------
        list of dicts
            Each has a `reason`, its `log_odds` and the `evidence` in words. The first is the base
            rate, each later one is what a fact adds to those before it, and together they add up
            to the log odds of the pair's chance.

        Raises
        ------
        InputError
            If the pair is linked already, or cannot link.
        """
        return self._stack.reasons([(u, v)])[0]

    def update(
        self, G: nx.Graph, *, terms: Terms | None = None, correlation: Correlations = None
    ) -> "Stacked":
        """Give the stack of the graph as it now is, without training its learner again.

        The model is carried on as by `nx_mc.update`. Neither `G` nor this stack is changed.

        Parameters
        ----------
        G : any NetworkX graph
            The fitted graph, after links, weights or nodes were added or removed.
        terms, correlation
            As for `nx_mc.update`.

        Returns
        -------
        Stacked

        Examples
        --------
        >>> import networkx as nx, nx_mc
        >>> G = nx.karate_club_graph()
        >>> stacked = nx_mc.fit_stacked(G)
        >>> G.add_edges_from([("Ann", 32), ("Ann", 23)])
        >>> stacked.update(G).recommend(1, "Ann")["Ann"][0][0]
        33
        """
        return Stacked(updated(self._stack, G, terms, correlation))

    def _table(self) -> Table:
        stack = self._stack
        learnt_from = "other networks"
        if stack.learners:
            learnt_from += f", and {stack.hidden_links:,} links hidden from this graph"
        facts = {
            "nodes": f"{len(stack.network.nodes):,}",
            "links": f"{len(stack.network.pairs.links[0]):,}",
            "matching dimensions": str(self.model.dim),
            "learnt from": learnt_from,
        }
        about_scores = "Scores only rank pairs. For chances, use .probabilities(pairs)."
        return Table(
            f"Stacked predictor of {self.missing} links: {stack.network.kind}",
            [{"quantity": name, "value": value} for name, value in facts.items()],
            [stack.count_in_words, self.question, about_scores],
        )


def stack_of(stacked: Stacked) -> Stack:
    """Give the rest of the package the machinery behind a `Stacked`."""
    return stacked._stack
