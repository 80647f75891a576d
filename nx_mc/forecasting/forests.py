"""A random forest, grown tree by tree: scikit-learn's own spends most of its time on checks."""

import numpy as np

from nx_mc.support.arguments import Array, child_seed
from nx_mc.support.imports import filters_kept

_TREES = 60
_TREES_PER_ROW = 2  # times the square of the distinct rows, as few of those allow few trees
_COLUMN_SHARE = 0.4  # tried at each split


def _standardised(table: Array, known: Array) -> Array:
    """Standardise the columns, since the trees' tolerance is absolute."""
    X = (table - table[known].mean(axis=0)) / (table[known].std(axis=0) + np.finfo(float).tiny)
    return np.clip(X, -1e6, 1e6).astype(np.float32)


def forest_means(
    table: Array, known: Array, Y: Array, new: Array, rng: np.random.Generator
) -> Array:
    """Learn `Y` from the `known` rows of `table`, and predict it for the `new` rows."""
    X = _standardised(table, known)
    count = min(_TREES, _TREES_PER_ROW * len(np.unique(table[known][:1000], axis=0)) ** 2)
    bootstraps = 1.0 * rng.multinomial(len(known), np.full(len(known), 1 / len(known)), count)
    state = np.random.RandomState(child_seed(rng))
    total = np.zeros((len(new), Y.shape[1]))
    with filters_kept():
        from sklearn import config_context
        from sklearn.tree import DecisionTreeRegressor

        with config_context(skip_parameter_validation=True):
            for weights in bootstraps:
                tree = DecisionTreeRegressor(random_state=state, max_features=_COLUMN_SHARE)
                tree.fit(X[known], Y, weights, check_input=False)
                total += tree.tree_.predict(X[new]).reshape(len(new), -1)
    return total / count
