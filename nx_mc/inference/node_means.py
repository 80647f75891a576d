"""Keeping a pair term from picking up which nodes are more active (Mundlak 1978).

The members of a small group have few partners of their own sort. If they are also more active, a
term for "same group" would take the blame, since the prior holds their centralities together. So
each node's mean of a term is fitted as a further term, and then folded into its centrality.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nx_mc.attributes.terms import Reciprocity
from nx_mc.density.likelihood import point_count, roles
from nx_mc.inference.found import Found
from nx_mc.model.state import Effects
from nx_mc.network.pairs import SOURCES, Pairs, oriented
from nx_mc.network.terms import EndValues, Term
from nx_mc.support.arguments import Array
from nx_mc.support.batches import cuts, thinned

_PARTNERS = 300  # over which a node's mean is taken
_ROWS = 2048
_NODES_PER_MEAN = 8  # with fewer, a mean would just stand for single nodes
_NEGLIGIBLE = 0.02  # the standard deviation of the means, over that of the term


def is_of_nodes(term: Term) -> bool:
    """Tell whether a term is a sum of a value at each end, as `Source` and `Target` are."""
    return isinstance(term.values, EndValues) and term.values.how == "sum"


def node_means(pairs: Pairs, term: Term, role: int) -> tuple[Array, float]:
    """Give each node's mean of a term over its partners, and the term's standard deviation."""
    partners = thinned(np.arange(pairs.shape[1 - role]), _PARTNERS, np.random.default_rng(0))[None]
    means = np.empty(pairs.shape[role])
    squares = 0.0
    for part in cuts(len(means), _ROWS):
        values = term(*oriented(role, np.arange(part.start, part.stop)[:, None], partners))
        means[part] = values.mean(axis=1)
        squares += values.var(axis=1).sum()
    return means, float(np.sqrt(squares / len(means) + means.var()))


def is_confounded(term: Term) -> bool:
    return not (term.is_offset or is_of_nodes(term) or isinstance(term.recipe, Reciprocity))


def _candidates(pairs: Pairs, role: int) -> Iterator[tuple[Term, Array, float]]:
    """Yield each term's means and, for a difference, the attribute too, with a scale for each."""
    for term in filter(is_confounded, pairs.terms):
        yield term, *node_means(pairs, term, role)
        if isinstance(term.values, EndValues) and term.values.how in ("difference", "exceeds"):
            own = (term.values.source[term.rows], term.values.target[term.cols])[role]
            own = np.where(np.isnan(own), np.nanmean(own), own)
            yield term, own, 10 * float(own.std())  # which drops it if the means nearly say it


def with_node_means(pairs: Pairs) -> Pairs:
    """Add the further terms. What the user's own terms of nodes can say is left to those."""
    further = []
    for role in range(len(roles(pairs))) if any(map(is_confounded, pairs.terms)) else ():
        size = pairs.shape[role]
        of_nodes = [t for t in pairs.terms if is_of_nodes(t) and not t.is_offset]
        taken = [np.ones(size), *(node_means(pairs, term, role)[0] for term in of_nodes)]
        for term, means, sd in _candidates(pairs, role):
            X = np.column_stack(taken)
            means -= X @ np.linalg.lstsq(X, means, rcond=1e-9)[0]
            if means.std() > _NEGLIGIBLE * sd and size >= _NODES_PER_MEAN * len(taken):
                taken.append(means)
                other = means if pairs.symmetric else np.zeros(pairs.shape[1 - role])
                values = EndValues("sum", *oriented(role, means, other))
                name = f"the nodes' means of {term.name}"
                rows, cols = map(np.arange, pairs.shape)
                further.append(Term(name, None, values, rows, cols))
    return replace(pairs, terms=(*pairs.terms, *further)) if further else pairs


def by_point(pairs: Pairs, term: Term, centre: float) -> Array:
    """Share a centred term of nodes out among the points."""
    assert isinstance(term.values, EndValues)
    values = np.empty(point_count(pairs))
    for role, points in enumerate(roles(pairs)):
        ends = term.values.source[term.rows] if role == SOURCES else term.values.target[term.cols]
        values[points] = ends - centre / 2
    return values


def without_node_means(found: Found, pairs: Pairs, count: int) -> Found:
    """Fold all but the first `count` terms of `pairs` into the centralities."""
    effects = found.effects
    if effects is None or count == len(pairs.terms):
        return found
    further = zip(pairs.terms[count:], effects.centres[count:], strict=True)
    values = np.column_stack([by_point(pairs, term, centre) for term, centre in further])
    of_draws = None if found.draws is None else found.draws.coefficients[count:]
    found = found.moved(values, effects.coefficients[count:], of_draws)
    return replace(
        found,
        effects=Effects(*(column[:count] for column in vars(effects).values())),
        draws=found.draws and replace(found.draws, coefficients=found.draws.coefficients[:count]),
    )
