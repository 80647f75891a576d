"""The logistic learner on a site's tables. What each group of features adds is a reason."""

from dataclasses import dataclass

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.columns import Columns
from nx_mc.support.logistic import Logistic
from nx_mc.surveys.features import START, Features

_MOST_NON_LINKS = 4000  # examples taken from one table
_LEAST_SCALE = 0.05


@dataclass(frozen=True, eq=False)
class SiteExamples:
    features: Columns
    linked: Array
    weight: Array

    @classmethod
    def of(
        cls, features: Features, asked: Array, linked: Array, rng: np.random.Generator
    ) -> "SiteExamples":
        """Take all links among the pairs `asked` about, and a sample of the non-links."""
        non_links = np.argwhere(asked & ~linked)
        sampled = non_links[thinned(np.arange(len(non_links)), _MOST_NON_LINKS, rng)]
        i, j = np.vstack([np.argwhere(asked & linked), sampled]).T
        columns = {
            name: np.broadcast_to(table, asked.shape)[i, j]
            for tables in features.values()
            for name, table in tables.items()
        }
        weight = np.where(linked[i, j], 1, len(non_links) / max(len(sampled), 1))
        return cls(Columns.of(columns), linked[i, j], weight)


def fit_regression(parts: list[SiteExamples], ridge: float) -> Logistic:
    """Learn a correction of the starting log odds. With few examples, it stays small."""
    linked = np.concatenate([np.empty(0, bool), *(part.linked for part in parts)])
    if linked.all() or not linked.any():
        return Logistic.idle(())
    features = Columns.stacked([part.features for part in parts])
    return Logistic.fit(
        features,
        linked,
        np.concatenate([part.weight for part in parts]),
        ridge,
        offset=features.column(START),
        least_scale=_LEAST_SCALE,
        margin=1.0,
    )


def parts_of(regression: Logistic, features: Features) -> dict[str, Array]:
    """Give what each reason adds to the regression's intercept."""
    parts = {}
    for reason, tables in features.items():
        parts[reason] = tables.get(START, np.zeros(()))
        for name, table in tables.items():
            if name in regression.names:
                parts[reason] = parts[reason] + regression.contribution(name, table)
    return parts


def predicted(regression: Logistic, features: Features) -> Array:
    """Give the table of log odds."""
    return np.asarray(regression.intercept + sum(parts_of(regression, features).values()))
