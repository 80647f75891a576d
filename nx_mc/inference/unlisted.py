"""Slopes on a node's own attributes, allowing for the nodes without links, which no file lists.

The rare species in a file are the lucky ones, so a slope on abundance comes out too flat. Each
node's links are therefore judged *given that it has one*. The slope is estimated with and without
that condition, with all else held as fitted, and the fit's slope is moved by the difference. The
centralities take the change back, so no probability moves.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from nx_mc.density.likelihood import roles
from nx_mc.families.counts import Counts
from nx_mc.inference.found import Found
from nx_mc.inference.node_means import by_point, is_of_nodes
from nx_mc.model.posterior import log_mean_rate
from nx_mc.network.pairs import Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.imports import filters_kept

_CELLS = 300_000  # more nodes are sampled
_LEAST_NODES = 12
_GRID = np.linspace(-9, 9, 49)  # of a node's activity, about the mean of the role
_LEAST_SD = 0.3  # of the activity beyond the terms; the grid could not hold less
_SLOPE_SD = 3.0  # of the prior on a standardised slope
_LEAST_UNLISTED = 0.01  # a smaller share of nodes without links changes nothing


def _curves(found: Found, pairs: Pairs, role: int, nodes: Array, own: Array) -> tuple[Array, Array]:
    """Give (nodes, grid) the log-likelihood of each node's pairs, and the log chance of any link.

    `own` is what the nodes' centralities and terms add now, for which the grid stands in.
    """
    assert found.effects is not None
    partners = np.arange(pairs.shape[1 - role])
    i, j = (x.ravel() for x in np.broadcast_arrays(*oriented(role, nodes[:, None], partners)))
    offsets = found.effects.coefficients @ (
        pairs.term_values(i, j) - found.effects.centres[:, None]
    )
    points = found.points
    targets = points[-pairs.shape[1] :].mirrored(found.signs)
    rest = log_mean_rate(points[: pairs.shape[0]], targets, i, j, offsets).reshape(len(nodes), -1)
    rest -= (own - own.mean())[:, None]
    trials = pairs.trials(i, j).reshape(rest.shape)
    linked = (pairs.linked(i, j).reshape(rest.shape)) & (trials > 0)
    rows = np.nonzero(linked)[0]
    counts = pairs.weight_of(pairs.code(i, j)[linked.ravel()])
    family = found.family
    likelihoods, any_link = np.empty((2, len(nodes), len(_GRID)))
    for place, shift in enumerate(_GRID):
        chances = np.clip(family.link_chance(rest + shift), 1e-300, 1 - 1e-12)
        none = trials * np.log1p(-chances)
        of_links = np.log(-np.expm1(none[linked]))
        if isinstance(family, Counts) and pairs.meetings is None:
            of_links = family.log_chance(counts, rest[linked] + shift)
        gain = np.bincount(rows, of_links - none[linked], len(nodes))
        likelihoods[:, place] = none.sum(axis=1) + gain
        any_link[:, place] = np.log(-np.expm1(none.sum(axis=1)) + 1e-300)
    return likelihoods, any_link


def _slopes(X: Array, likelihoods: Array, any_link: Array | None) -> tuple[Array, Array, float]:
    """Regress the nodes' activity on `X`. Give slopes, their variances, and the share unlisted."""
    with filters_kept():
        from scipy.optimize import minimize

    def by_node(values: Array) -> tuple[Array, Array]:
        means = values[0] + X @ values[2:]
        sd = np.hypot(_LEAST_SD, values[1])
        prior = -np.square((_GRID - means[:, None]) / sd) / 2
        prior -= logsumexp(prior, axis=1, keepdims=True)
        listed = np.zeros(len(X)) if any_link is None else logsumexp(prior + any_link, axis=1)
        return logsumexp(prior + likelihoods, axis=1) - listed, listed

    def loss(values: Array) -> float:
        # Few nodes cannot rule out a vast unseen crowd, so the mean and the spread are held too.
        penalty = np.square(values[2:] / _SLOPE_SD).sum() + np.square(values[:2] / 1.5).sum()
        return float(penalty / 2 - by_node(values)[0].sum())

    best = minimize(loss, np.append([0, 0.7], np.zeros(X.shape[1])), method="BFGS", tol=1e-3).x
    steps = 0.02 * np.eye(len(best))
    curvature = [
        [
            loss(best + a + b) - loss(best + a - b) - loss(best - a + b) + loss(best - a - b)
            for a in steps
        ]
        for b in steps
    ]
    variances = np.abs(np.diag(np.linalg.pinv(np.divide(curvature, 4 * 0.02**2))))
    return best[2:], variances[2:], float(1 - np.exp(by_node(best)[1]).mean())


def allowing_for_unlisted(found: Found, pairs: Pairs) -> Found:
    """Correct the slopes of each role that lists no node without links."""
    for role, points in enumerate(roles(pairs)):
        effects = found.effects
        places = [k for k, t in enumerate(pairs.terms) if is_of_nodes(t) and not t.is_offset]
        if effects is None or not places:
            return found
        values = np.column_stack(
            [by_point(pairs, pairs.terms[k], effects.centres[k]) for k in places]
        )
        # A term with gaps is no sum of its ends, so the centralities could not take a change back.
        varies = (np.ptp(values[points], axis=0) > 0) & ~np.isnan(values).any(axis=0)
        degree = np.diff(pairs.adjacency_of(role).indptr)
        if not varies.any() or not degree.all():
            continue
        most = max(_CELLS // pairs.shape[1 - role], 4 * _LEAST_NODES)
        nodes = thinned(np.arange(pairs.shape[role]), most, np.random.default_rng(0))
        places = np.compress(varies, places).tolist()
        X = values[points][nodes][:, varies]
        if len(nodes) < _LEAST_NODES + 2 * len(places) or not X.std(axis=0).all():
            continue
        own = found.points.mean[points][nodes, 0] + X @ effects.coefficients[places]
        likelihoods, any_link = _curves(found, pairs, role, nodes, own)
        scales = X.std(axis=0)
        X = (X - X.mean(axis=0)) / scales
        slopes, variances, unlisted = _slopes(X, likelihoods, any_link)
        if unlisted < _LEAST_UNLISTED:
            continue
        naive, naive_variances, _ = _slopes(X, likelihoods, None)
        change = np.zeros(len(pairs.terms))
        change[places] = (slopes - naive) / scales
        errors = effects.std_errors.copy()
        errors[places] *= np.sqrt(np.maximum(variances / naive_variances, 1))
        found = found.moved(values[:, varies], -change[places])
        draws = found.draws
        found = replace(
            found,
            effects=replace(effects, coefficients=effects.coefficients + change, std_errors=errors),
            draws=draws and replace(draws, coefficients=draws.coefficients + change[:, None]),
        )
    return found
