"""The methods that `Model`, `Stacked`, `Surveys` and `Forecast` share."""

from abc import abstractmethod
from collections.abc import Iterator

import networkx as nx

from nx_mc.model.ranker import Ranker, Recommendations, Scored
from nx_mc.network.pair_lists import PairList, listed_pairs
from nx_mc.support.arguments import Array, Nodes, require_graph
from nx_mc.support.tables import Tabular


class Fitted(Tabular):
    """A fitted predictor, which answers without reading the graph again."""

    @property
    @abstractmethod
    def _ranker(self) -> Ranker: ...

    @property
    def question(self) -> str:
        """The sentence that says what `probabilities` is the chance of."""
        return self._ranker.sentence

    def scores(self, pairs: PairList) -> Array:
        """Score each pair, so that likelier links score higher.

        The scores of `Stacked` only rank. Those of the other classes are their `probabilities`.

        Parameters
        ----------
        pairs : iterable of pairs of nodes

        Returns
        -------
        array
            With 0 for a pair that cannot link.

        Raises
        ------
        NodeNotFound
            If a node is not in the graph.
        """
        return self._ranker.scores(pairs)

    def probabilities(self, pairs: PairList) -> Array:
        """Give each pair's chance of what `question` says.

        Parameters
        ----------
        pairs : iterable of pairs of nodes

        Returns
        -------
        array
            With 0 for a pair that cannot link. Where the question is about missing links, a pair
            that is linked already gets 0 too.

        Raises
        ------
        NodeNotFound
            If a node is not in the graph.
        """
        return self._ranker.probabilities(pairs)

    def top_links(
        self, k: int = 10, nodes: Nodes | None = None, *, among: Nodes | None = None
    ) -> list[Scored]:
        """List the unlinked pairs with the best `scores`.

        Parameters
        ----------
        k : int
        nodes, among : node or iterable of nodes, optional
            Only pairs that join one of `nodes` to one of `among`. Each is by default all nodes.

        Returns
        -------
        list of (u, v, score)
            The best first.
        """
        return self._ranker.top_links(k, nodes, among=among)

    def recommend(
        self, k: int = 10, nodes: Nodes | None = None, *, among: Nodes | None = None
    ) -> Recommendations:
        """List each node's best new partners. In a directed graph, those are targets.

        Parameters
        ----------
        k : int
        nodes : node or iterable of nodes, optional
            By default all or, for a `Forecast`, the new ones.
        among : node or iterable of nodes, optional
            The partners to choose from.

        Returns
        -------
        dict
            From each node to a list of (partner, score), the best first.
        """
        return self._ranker.recommend(k, nodes, among=among)

    def __call__(self, G: nx.Graph, ebunch: PairList | None = None) -> Iterator[Scored]:
        """Yield `(u, v, score)` as NetworkX's predictors do, without fitting again.

        Parameters
        ----------
        G : any NetworkX graph
        ebunch : iterable of pairs, optional
            By default, the pairs that neither the fit nor `G` has as links.

        Returns
        -------
        iterator of (u, v, score)
        """
        require_graph(G)
        if ebunch is None:
            return (link for link in self._ranker.every_link() if not G.has_edge(*link[:2]))
        pairs = listed_pairs(ebunch, self._ranker.network.index, "ebunch")
        scored = zip(pairs, self._ranker.scores(pairs).tolist(), strict=True)
        return ((u, v, score) for (u, v), score in scored)


def ranker_of(fitted: Fitted) -> Ranker:
    """Give the rest of the package the machinery behind a result."""
    return fitted._ranker
