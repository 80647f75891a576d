"""What the stack and the fit of surveys share: chances of missing links that add up to a count."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.model.fitted import Fitted
from nx_mc.model.ranker import Ranker
from nx_mc.network.network import Network
from nx_mc.prediction import wording
from nx_mc.prediction.completing import MOST_PAIRS, Completer
from nx_mc.prediction.unseen import Unseen
from nx_mc.study.question import Question
from nx_mc.support.arguments import Array, Node, Seed, generator
from nx_mc.support.errors import refuse_above
from nx_mc.support.runtime import serial_libraries

Reason = dict[str, Any]


class Finder(Ranker):
    """A ranker whose chances are those of being a missing link.

    Attributes
    ----------
    question : Question
    unseen : Unseen
        The estimate of how many links are missing.
    """

    question: Question
    unseen: Unseen

    @property
    @abstractmethod
    def count(self) -> float:
        """The sum of the chances of all unlinked pairs."""

    @property
    @abstractmethod
    def unlinked(self) -> int:
        """The number of unlinked pairs."""

    @abstractmethod
    def reasons(self, pairs: list[tuple[Node, Node]]) -> list[list[Reason]]:
        """List, for each pair, the reasons that add up to the log odds of its chance."""

    @property
    def interval(self) -> tuple[int, int]:
        low, high = self.unseen.interval()
        return min(low, int(self.count)), min(high, self.unlinked)

    @property
    def completeness(self) -> float:
        seen = len(self.network.pairs.links[0])
        return seen / (seen + self.count)

    @property
    def count_in_words(self) -> str:
        about = self.completeness, self.unseen, self.question
        return wording.how_many(self.count, self.interval, *about)

    @property
    def weighted(self) -> Network:
        """The network with the counts behind the question, even if the fit ignores those."""
        return self.network

    @abstractmethod
    def expected_by_cell(self) -> tuple[Array, Array]:
        """Give cells (2, n), and the number of missing links that each stands for."""

    def by_node(self) -> dict[Node, float]:
        network = self.network
        cells, expected = self.expected_by_cell()
        sums = np.bincount(
            network.numbers(*cells).ravel(), np.tile(expected, 2), len(network.nodes)
        )
        order = np.argsort(-sums, kind="stable")
        return dict(zip(network.labels(order), sums[order].tolist(), strict=True))

    @cached_property
    def completer(self) -> Completer:
        pairs = self.network.pairs
        instead = "Complete a part of the graph."
        refuse_above(MOST_PAIRS, pairs.size, "pairs", "Drawing the missing links", instead)
        i, j = pairs.all_where(pairs.candidate)
        fraction = self.question.fraction
        return Completer(
            network=self.weighted,
            cells=np.stack([i, j]),
            chances=self.chances(i, j),
            unseen=self.unseen,
            effort=fraction / (1 - fraction) if self.question.missing == "rare" else 0.0,
        )


class FittedFinder(Fitted):
    """A fitted predictor of missing links, which also counts them."""

    @property
    @abstractmethod
    def _ranker(self) -> Finder: ...

    @property
    def missing(self) -> str:
        """The links sought: "random", "rare" or "future"."""
        return self._ranker.question.missing

    @property
    def fraction(self) -> float:
        """The share of the links, the fieldwork or the surveys that is missing."""
        return self._ranker.question.fraction

    @property
    def expected_missing(self) -> float:
        """The sum of `probabilities` over all unlinked pairs of the graph's nodes."""
        return self._ranker.count

    @property
    def expected_interval(self) -> tuple[int, int]:
        """A 90% interval for the number of links that are missing among the graph's nodes."""
        return self._ranker.interval

    @property
    def expected_with_new_nodes(self) -> float:
        """How many more missing links involve a node that is not in the graph."""
        return self._ranker.unseen.outside

    @property
    def completeness(self) -> float:
        """The links seen, over those seen and `expected_missing`.

        For rare links, that is the share of what twice the effort would show, and not of all.
        """
        return self._ranker.completeness

    @property
    def chao_completeness(self) -> float | None:
        """The links seen, over Chao's estimate of all that exist; None without sightings."""
        return self._ranker.unseen.chao_completeness

    @property
    def coverage(self) -> float | None:
        """The chance that one more sighting is of a link already seen; None without sightings."""
        return self._ranker.unseen.coverage

    @property
    def by_node(self) -> dict[Node, float]:
        """Each node's expected number of missing links, the largest first: where to look next."""
        return self._ranker.by_node()

    def complete(self, seed: Seed = 0) -> nx.Graph:
        """Draw a graph with the links that were seen, and the missing ones.

        Each draw has its own number of missing links, and its own undersampled nodes.

        Parameters
        ----------
        seed : int, None, Generator or RandomState

        Returns
        -------
        graph
            Of the same kind and nodes. A drawn link has the edge attribute `missing`, and a weight
            if the others have one.

        Raises
        ------
        TooLargeError
            Above 5 million pairs.
        """
        with serial_libraries():
            return self._ranker.completer.graph(generator(seed))


def finder_of(fitted: FittedFinder) -> Finder:
    """Give the rest of the package the machinery behind a result."""
    return fitted._ranker
