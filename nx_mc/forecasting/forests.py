"""How often two nodes share a leaf in a forest of extremely randomised trees."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from nx_mc.support.arguments import Array, child_seed
from nx_mc.support.imports import filters_kept


def leaf_shares(
    table: Array, known: Array, Y: Array, count: int, rng: np.random.Generator
) -> Callable[[Array], Array]:
    """Grow `count` trees from the `known` rows of `table` to `Y`.

    The result gives, for any rows, a (rows, known) matrix of weights that sum to 1. Trees are
    grown one by one, as scikit-learn's forest spends ten times as long on checks.
    """
    X = (table - table[known].mean(axis=0)) / (table[known].std(axis=0) + np.finfo(float).tiny)
    X = np.clip(X, -1e6, 1e6).astype(np.float32)  # the trees' tolerance is absolute
    own, state = X[known], np.random.RandomState(child_seed(rng))
    with filters_kept():
        from sklearn import config_context
        from sklearn.tree import ExtraTreeRegressor

        options = {"min_samples_leaf": max(2, len(known) // 1000), "max_features": 0.5}
        with config_context(skip_parameter_validation=True):
            trees = [
                ExtraTreeRegressor(random_state=state, **options)
                .fit(own, Y, check_input=False)
                .tree_
                for _ in range(count)
            ]

    def leaves(X: Array) -> Array:
        return np.column_stack([tree.apply(X) for tree in trees]) * count + np.arange(count)

    def matrix(columns: Array, values: Array) -> sparse.csr_array:
        starts, shape = np.arange(len(columns) + 1) * count, (len(columns), 2 * len(known) * count)
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape)

    columns = leaves(own)
    shares = matrix(columns, 1 / np.bincount(columns.ravel())[columns]).T

    def weights(rows: Array) -> Array:
        return (matrix(leaves(X[rows]), np.full((len(rows), count), 1 / count)) @ shares).toarray()

    return weights
