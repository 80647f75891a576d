"""A graph's own learner, as releases 0.2 and 0.3 pickled it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.prediction.stacking.trees import Trees
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import linear

_HEAD_MARGIN = 0.5  # in log odds


class _Head:
    """Receives release 0.2's second regression: its `threshold`, `centre` and `beta`."""


class Inputs:
    """Receives the `centre` and `spread` of the features of release 0.2's graph."""


def plain_trees(booster: Any, edges: list[Array]) -> dict[str, Any]:
    """Convert scikit-learn's booster, which saw each column's place among its `edges`."""
    trees = [tree.nodes for (tree,) in booster._predictors]
    sizes = list(map(len, trees))
    roots = np.cumsum([0, *sizes[:-1]])
    nodes = np.concatenate(trees)
    columns = np.where(nodes["is_leaf"], -1, nodes["feature_idx"].astype(np.int64))
    thresholds = [
        np.inf if column < 0 else edges[column][int(place)]
        for column, place in zip(columns, nodes["num_threshold"], strict=True)
    ]
    children = np.column_stack([nodes["left"], nodes["right"]]).astype(np.int64)
    converted = Trees(
        roots=roots,
        columns=columns,
        thresholds=np.array(thresholds),
        children=children + np.repeat(roots, sizes)[:, None],
        values=nodes["value"].copy(),
        baseline=float(np.ravel(booster._baseline_prediction)[0]),
    )
    return asdict(converted)


def learner_of_0_2(pickled: Any) -> dict[str, Any]:
    """Give a learner of release 0.2 as release 0.3 pickles one."""
    plain = dict(vars(pickled))
    plain["trees"] = plain_trees(plain["trees"], plain.pop("edges"))
    plain["head"] = plain["head"] and dict(vars(plain["head"]))
    return plain


@dataclass(frozen=True, eq=False)
class ReleasedLearner:
    """A learner that takes its features by position.

    `head` is a second regression, for the top of the list.
    """

    centre: Array
    spread: Array
    bounds: Array
    linear: Array
    trees: dict[str, Any]
    head: dict[str, Any] | None
    tree_share: float
    share: float

    def __call__(self, features: Columns) -> Array:
        X = features.values
        start = X[:, 0]
        Z = np.clip((X - self.centre) / self.spread, *self.bounds)
        by_regression = start + linear(Z, self.linear)
        blend = by_regression + self.tree_share * (Trees(**self.trees)(X) - by_regression)
        log_odds = start + self.share * (blend - start)
        if self.head is None:
            return log_odds
        by_head = by_regression + linear(Z - self.head["centre"], self.head["beta"])
        gate = self.share * expit((by_regression - self.head["threshold"]) / _HEAD_MARGIN)
        return log_odds + gate * (by_head - log_odds)
