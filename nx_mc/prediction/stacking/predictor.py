"""A learner on top of the model, trained on links hidden from the training graph itself."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Unpack

import networkx as nx
import numpy as np
from scipy.special import expit
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from nx_mc.fitting.doorway import enter
from nx_mc.fitting.estimator import Estimator
from nx_mc.fitting.options import FitOptions
from nx_mc.network.hiding import hideable
from nx_mc.network.network import Network
from nx_mc.network.pair_lists import PairList
from nx_mc.prediction.driver import Scored, Scorer, read_ebunch, requested, scored
from nx_mc.prediction.stacking.features import Features
from nx_mc.support.arguments import (
    Array,
    child_seed,
    generator,
)
from nx_mc.support.runtime import run_jobs, scikit_learn_lock, serial_libraries

LEAST_LINKS = 100  # and as many non-links; with fewer the learner only adds noise
_FOLDS = 10  # each hides a tenth of the links
_ENOUGH_LINKS = 5000  # no further fold is fitted once this many links have been hidden
_MOST_LINKS = 20_000  # examples taken from one fold
_NON_LINKS_PER_LINK = 5
_EVEN_BLEND_LINKS = 400  # with fewer examples the linear learner is the more accurate
_SELF_RELIANT_LINKS = 1000  # with fewer, the score also leans on the model alone
_LINKS_PER_LEAF = 200
_LEAVES = (8, 24)


def _examples(
    network: Network, estimator: Estimator, i: Array, j: Array, seed: int
) -> tuple[Array, Array]:
    """Features and labels of the links at these cells and of non-links, with the links hidden."""
    rng = generator(seed)
    state = replace(estimator, seed=rng, progress=False).fit(network.without_links(i, j))
    i, j = i[:_MOST_LINKS], j[:_MOST_LINKS]
    a, b, _ = network.pairs.non_links(_NON_LINKS_PER_LINK * len(i), rng, loops=False)
    features = Features(state, rng)(np.concatenate([i, a]), np.concatenate([j, b]))
    return features, np.arange(len(features)) < len(i)


def _training_set(
    network: Network, estimator: Estimator, rng: np.random.Generator
) -> tuple[Array, Array]:
    i, j = hideable(network.pairs)
    folds = np.array_split(rng.permutation(len(i)), _FOLDS)
    folds = folds[: -(-_ENOUGH_LINKS // len(folds[0]))]
    inner = replace(estimator, n_jobs=None)
    jobs = [(network, inner, i[fold], j[fold], child_seed(rng)) for fold in folds]
    features, labels = zip(
        *run_jobs(_examples, jobs, "Stacking", estimator.n_jobs, estimator.progress), strict=True
    )
    return np.concatenate(features), np.concatenate(labels)


def _learn(features: Array, labels: Array, rng: np.random.Generator) -> Callable[[Array], Array]:
    """Blend the log odds of the model, a linear learner and boosted trees, by how much data."""
    # Both are regularised firmly, and not tuned: a small graph has too few links to tune on.
    # Weights of 0.3 do what C=0.3 does, and scikit-learn 1.10 deprecates that name.
    logistic = LogisticRegression(class_weight={0: 0.3, 1: 0.3}, max_iter=1000)
    linear = make_pipeline(StandardScaler(), logistic)
    trees = HistGradientBoostingClassifier(
        max_iter=300,
        learning_rate=0.04,
        max_leaf_nodes=int(np.clip(labels.sum() // _LINKS_PER_LEAF, *_LEAVES)),
        min_samples_leaf=30,
        l2_regularization=5,
        max_features=0.3,
        early_stopping=False,
        random_state=child_seed(rng),
    )
    linear.fit(features, labels)
    trees.fit(features, labels)
    alone = LogisticRegression().fit(features[:, :1], labels)
    tree_share = labels.sum() / (labels.sum() + _EVEN_BLEND_LINKS)
    model_share = max(0, 1 - labels.sum() / _SELF_RELIANT_LINKS) / 2

    def score(X: Array) -> Array:
        learnt = tree_share * trees.decision_function(X) + (
            1 - tree_share
        ) * linear.decision_function(X)
        return expit(model_share * alone.decision_function(X[:, :1]) + (1 - model_share) * learnt)

    return score


def _scorer(network: Network, estimator: Estimator) -> Scorer:
    pairs, state = network.pairs, estimator.fit(network)
    rng = generator(estimator.seed)
    non_links = pairs.non_links(10 * LEAST_LINKS, rng, loops=False)[0]
    if min(len(hideable(pairs)[0]), len(non_links)) < LEAST_LINKS:
        return state.probabilities
    examples = _training_set(network, estimator, rng)
    with serial_libraries(), scikit_learn_lock:
        learner, features = _learn(*examples, rng), Features(state, rng)

    def score(i: Array, j: Array) -> Array:
        if pairs.symmetric:
            i, j = np.minimum(i, j), np.maximum(i, j)
        with serial_libraries(), scikit_learn_lock:
            return learner(features(i, j)) * pairs.possible(i, j) if len(i) else np.empty(0)

    return score


def stacked_matching_centrality(
    G: nx.Graph, ebunch: PairList | None = None, **fit_options: Unpack[FitOptions]
) -> Iterator[Scored]:
    """Yield `(u, v, score)` from a learner over the model's outputs and the local structure.

    A tenth of the links of `G` is hidden and the model refitted, up to ten times, and the learner
    is taught to tell those links from non-links. With fewer than 100 links or non-links, the
    model's probabilities are returned instead.

    The score lies between 0 and 1 and *ranks* non-links by how much they look like a link removed
    at random. It is not the probability of a link, cannot be compared between graphs, and means
    nothing for a pair that is already linked.

    `fit_options` are those of `fit`, and apply to every fit. `n_jobs` is the number of joblib
    workers for the refits. A current stored fit lends its kind and exclusions, not its traits.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.les_miserables_graph()
    >>> G.remove_edge("Valjean", "Javert")
    >>> pairs = [("Valjean", "Javert"), ("Napoleon", "Gavroche")]
    >>> hidden, absent = nx_mc.stacked_matching_centrality(G, pairs)
    >>> hidden[2] > absent[2]
    True
    """
    ends = read_ebunch(G, ebunch)
    study = enter(G, fit_options, use="structure")
    network, estimator = study.network, study.estimator
    return scored(network, requested(network, ends), _scorer(network, estimator))


fit_stacked = None
