"""Forests, whose trees are grown one by one: scikit-learn's spend most of their time on checks."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.support.arguments import Array, child_seed
from nx_mc.support.imports import filters_kept

_TREES_PER_ROW = 2  # times the square of the distinct rows


def _standardised(table: Array, known: Array) -> Array:
    """The trees' tolerance is absolute."""
    X = (table - table[known].mean(axis=0)) / (table[known].std(axis=0) + np.finfo(float).tiny)
    return np.clip(X, -1e6, 1e6).astype(np.float32)


def _enough(count: int, X: Array) -> int:
    """Few distinct rows allow few distinct trees."""
    return min(count, _TREES_PER_ROW * len(np.unique(X[:1000], axis=0)) ** 2)


def _grown(
    X: Array, Y: Array, weights: Iterable[Any], rng: np.random.Generator, **options: Any
) -> list[Any]:
    """A tree for each of the `weights` of the rows."""
    state = np.random.RandomState(child_seed(rng))
    with filters_kept():
        from sklearn import config_context
        from sklearn.tree import DecisionTreeRegressor

        with config_context(skip_parameter_validation=True):
            tree = partial(DecisionTreeRegressor, random_state=state, **options)
            return [tree().fit(X, Y, own, check_input=False).tree_ for own in weights]


def forest_means(
    table: Array, known: Array, Y: Array, new: Array, count: int, rng: np.random.Generator
) -> Array:
    """A random forest's prediction of `Y` for the `new` rows of `table`."""
    X, n, count = _standardised(table, known), len(known), _enough(count, table[known])
    trees = _grown(
        X[known], Y, 1.0 * rng.multinomial(n, np.full(n, 1 / n), count), rng, max_features=0.4
    )
    return np.asarray(sum(tree.predict(X[new]).reshape(len(new), -1) for tree in trees)) / count


def leaf_shares(
    table: Array, known: Array, Y: Array, count: int, rng: np.random.Generator
) -> Callable[[Array], Array]:
    """Grow `count` extremely randomised trees from the `known` rows of `table` to `Y`.

    The result gives, for any rows, a (rows, known) matrix of weights that sum to 1: how often they
    share a leaf.
    """
    X, leaf = _standardised(table, known), max(2, len(known) // 1000)
    count = _enough(count, table[known])
    trees = _grown(
        X[known], Y, [None] * count, rng, splitter="random", min_samples_leaf=leaf, max_features=0.5
    )

    def leaves(X: Array) -> Array:
        return np.column_stack([tree.apply(X) for tree in trees]) * count + np.arange(count)

    def matrix(columns: Array, values: Array) -> sparse.csr_array:
        starts, shape = np.arange(len(columns) + 1) * count, (len(columns), 2 * len(known) * count)
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape)

    columns = leaves(X[known])
    shares = matrix(columns, 1 / np.bincount(columns.ravel())[columns]).T

    def weights(rows: Array) -> Array:
        return (matrix(leaves(X[rows]), np.full((len(rows), count), 1 / count)) @ shares).toarray()

    return weights
