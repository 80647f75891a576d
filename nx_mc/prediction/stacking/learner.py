"""A graph's own learner, and its blend with what was learnt elsewhere."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from nx_mc.prediction.stacking.boosting import boosted
from nx_mc.prediction.stacking.examples import Examples
from nx_mc.prediction.stacking.trees import Trees
from nx_mc.support.arguments import Array
from nx_mc.support.logistic import fit_logistic, linear

_LEAVES = 12
_EVEN_SHARE_LINKS = 450  # with fewer examples, what was learnt elsewhere is the more accurate
_RIDGE = 30.0  # of the linear learner, which is not tuned: a small graph has too few links
_TREE_SHARE = 0.5
_HEAD_MARGIN = 0.5  # in log odds
_HEAD_ODDS = 8.0  # there, non-links weigh this much more, as they do in the whole graph


@dataclass(frozen=True, eq=False)
class Head:
    """A second linear learner for the top of the list: the pairs above the median link.

    The first is ruled by the many middling pairs, and trees cannot order the few best.
    """

    threshold: float
    centre: Array
    beta: Array

    @classmethod
    def fit(cls, Z: Array, logits: Array, linked: Array, weight: Array) -> "Head":
        threshold = float(np.median(logits[linked]))
        top = logits > threshold - _HEAD_MARGIN
        centre = Z[top].mean(axis=0)
        if linked[top].all():
            return cls(threshold, centre, np.zeros(1 + len(centre)))
        weight = np.where(linked, weight, _HEAD_ODDS * weight)[top]
        offset = logits[top] - np.log(_HEAD_ODDS)
        found = fit_logistic(Z[top] - centre, linked[top], weight, _RIDGE, offset)
        return cls(threshold, centre, found.coefficients)

    def blended(self, Z: Array, logits: Array, scores: Array, share: float) -> Array:
        gate = share * expit((logits - self.threshold) / _HEAD_MARGIN)
        return scores + gate * (logits + linear(Z - self.centre, self.beta) - scores)


_Head = Head  # as pickles of release 0.2 name it


@dataclass(frozen=True, eq=False)
class Learner:
    """Takes the columns of a `View`, and gives log odds."""

    centre: Array
    spread: Array
    bounds: Array
    linear: Array
    trees: Trees
    head: Head | None
    tree_share: float
    share: float

    @classmethod
    def fit(cls, examples: Examples, informed: bool, drifts: bool, seed: int) -> "Learner":
        """`informed` says that there are features of which nothing was learnt elsewhere. `drifts`
        says that the examples are of an earlier time, whose few best pairs are a fickle guide."""
        X, linked, weight = examples.X, examples.linked, examples.weight
        links = int(weight[linked].sum())
        centre = X.mean(axis=0)
        spread = X.std(axis=0) + 1e-6
        Z = (X - centre) / spread
        slopes = fit_logistic(Z, linked, weight, _RIDGE, X[:, 0]).coefficients
        head = None if drifts else Head.fit(Z, X[:, 0] + linear(Z, slopes), linked, weight)
        share = links / (links + _EVEN_SHARE_LINKS / (1 + 3 * informed))
        trees = boosted(X, linked, weight, _LEAVES, seed)
        bounds = np.stack([Z.min(axis=0), Z.max(axis=0)])
        return cls(centre, spread, bounds, slopes, trees, head, _TREE_SHARE, share)

    def __call__(self, X: Array) -> Array:
        # The whole graph's fit may keep a dimension that no refit did. Features that hardly
        # varied among the examples then vary widely, and a slope learnt on them means nothing.
        Z = np.clip((X - self.centre) / self.spread, *self.bounds)
        logits = X[:, 0] + linear(Z, self.linear)
        own = logits + self.tree_share * (self.trees(X) - logits)
        scores = X[:, 0] + self.share * (own - X[:, 0])
        return scores if self.head is None else self.head.blended(Z, logits, scores, self.share)
