"""A graph's own learner, and its blend with what was learnt elsewhere."""

from dataclasses import dataclass

import numpy as np

from nx_mc.prediction.stacking.boosting import boosted
from nx_mc.prediction.stacking.examples import Examples
from nx_mc.prediction.stacking.settings import Settings
from nx_mc.prediction.stacking.trees import Trees
from nx_mc.prediction.stacking.view import SHARED_PARTNERS, START
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import Logistic
from nx_mc.support.pickling import moved_classes

_INFORMED_WORTH = 4  # an example counts for so many if it has features that are new to the nets

__getattr__ = moved_classes(__name__, "_Head")


@dataclass(frozen=True, eq=False)
class Learner:
    """A learner that takes the features of a `View`, and gives log odds.

    Attributes
    ----------
    regression : Logistic
        Corrects the starting log odds.
    trees : Trees
        Give log odds of their own, from the same features.
    tree_share : float
        The trees' part in the blend of the two.
    share : float
        That blend's part beside the starting log odds. It grows with the number of examples.
    shared_partners : float
        The slope of the score of shared partners, which is added last.
    """

    regression: Logistic
    trees: Trees
    tree_share: float
    share: float
    shared_partners: float

    @classmethod
    def fit(
        cls, examples: Examples, settings: Settings, *, informed: bool, future: bool, seed: int
    ) -> "Learner":
        """Learn from examples. `informed` says that they have attributes, terms or times."""
        linked, weight = examples.linked, examples.weight
        features = examples.features.select(
            name
            for name in examples.features.names
            if not any(unused in name for unused in settings.unused_features)
        )
        emphasis = settings.non_link_emphasis
        regression = Logistic.fit(
            features,
            linked,
            np.where(linked, weight, emphasis * weight),
            settings.ridge,
            offset=features.column(START) - np.log(emphasis),
        )
        links = int(weight[linked].sum()) * (_INFORMED_WORTH if informed else 1)
        adds_shared_partners = future and SHARED_PARTNERS in features.names
        return cls(
            regression=regression,
            trees=boosted(features.values, linked, weight, settings.leaves, seed),
            tree_share=settings.tree_share,
            share=links / (links + settings.even_share_links),
            shared_partners=settings.future_shared_partners if adds_shared_partners else 0.0,
        )

    def __call__(self, features: Columns) -> Array:
        features = features.select(self.regression.names)
        start = features.column(START)
        by_regression = start + self.regression(features)
        blend = by_regression + self.tree_share * (self.trees(features.values) - by_regression)
        log_odds = start + self.share * (blend - start)
        if self.shared_partners:
            log_odds += self.shared_partners * features.column(SHARED_PARTNERS)
        return log_odds
