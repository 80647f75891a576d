"""What the stack and the fit of surveys share: chances of missing links that add up to a count."""

from abc import abstractmethod
from typing import Any

from nx_mc.model.fitted import Fitted
from nx_mc.model.ranker import Ranker
from nx_mc.prediction import wording
from nx_mc.prediction.unseen import Unseen
from nx_mc.study.question import Question
from nx_mc.support.arguments import Node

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
        return wording.how_many(self.count, self.interval, self.completeness, self.unseen.outside)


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
        """The links seen, over those seen and `expected_missing`."""
        return self._ranker.completeness


def finder_of(fitted: FittedFinder) -> Finder:
    """Give the rest of the package the machinery behind a result."""
    return fitted._ranker
