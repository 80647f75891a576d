"""Checks of a fit's coefficients against what the model leaves out.

Real graphs have cliques that no trait holds, and relatives that are alike in everything. Either
can lend a term an effect that it does not have, so its standard error is widened to match.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from nx_mc.attributes.bases import Bases, bases_of
from nx_mc.attributes.correlation import Layout
from nx_mc.attributes.kernels import Attributes
from nx_mc.attributes.shuffles import Spectrum, related_shuffles, spectra
from nx_mc.attributes.terms import Level, layout_of
from nx_mc.inference.estimator import Estimator
from nx_mc.inference.node_means import is_confounded
from nx_mc.model.state import State
from nx_mc.network.pairs import ROLES
from nx_mc.network.terms import EndValues, ReverseArcs, Term
from nx_mc.study import mutual_pairs
from nx_mc.support.arguments import Array
from nx_mc.support.errors import warn
from nx_mc.support.runtime import serial_libraries

_MOST_PAIRS = 250_000  # for a check that looks at every pair many times
_MOST_LISTED = 2_000_000
_SHUFFLES = 300
_LEAST_SCORE = 0.5  # keeps a standard error finite
_UNCHECKED_RECIPROCITY = (
    "Cliques that the traits miss can pass for reciprocity. The graph is too large or too full to "
    "check that, so the coefficient's p-value may be too small."
)
_CLUSTERED = (
    "The graph has many triangles. Unrecorded groups can then pass for reciprocity, and the "
    "check for them is not sure. If you know the groups, add a Same term for those."
)
_UNCHECKED_RELATIVES = (
    "The graph is too large to check the terms against relatives' or neighbours' likeness, so "
    "the p-values of inherited or spatial attributes may be too small."
)


def _separating(state: State) -> list[str]:
    """Name the terms with a value at which no pair is linked, or every pair."""
    pairs = state.network.pairs
    links = pairs.term_values(*pairs.links)
    *cells, stands_for = pairs.non_links(_MOST_LISTED // 2, np.random.default_rng(0))
    others = pairs.term_values(*cells)
    # A sample may miss the non-links at a value, and large counts fix a coefficient anyway.
    all_linked_counts = stands_for <= 1 and not state.family.counts
    judged = {
        str(term.name): (a, b)
        for term, a, b in zip(pairs.terms, links, others, strict=True)
        if not term.is_offset and len(b)
    }
    for attribute in {t.recipe.attribute for t in pairs.terms if isinstance(t.recipe, Level)}:
        rows = [
            isinstance(t.recipe, Level) and t.recipe.attribute == attribute for t in pairs.terms
        ]
        if sum(rows) > 1 and others.size:  # the first category has no term of its own
            judged[f"{attribute}"] = links[rows].sum(axis=0), others[rows].sum(axis=0)
    found = []
    for name, (a, b) in judged.items():
        do_not_overlap = a.min() >= b.max() or a.max() <= b.min()
        has_unlinked_value = b.min() < a.min() or b.max() > a.max()
        if do_not_overlap and (has_unlinked_value or all_linked_counts):
            found.append(name)
    return found


def _layouts(
    state: State, attributes: Mapping[int, Attributes]
) -> dict[int, list[tuple[Layout, Array]]]:
    """List, by role, the trees and maps that the fit was given, with their nodes' rows."""
    pairs = state.network.pairs
    found: dict[int, list[tuple[Layout, Array]]] = {role: [] for role in ROLES}
    for role in ROLES[: 1 if pairs.square else 2]:
        if role in attributes:
            found[role] += [(layout, attributes[role].known) for layout in attributes[role].layouts]
        for term in pairs.terms:
            if (layout := layout_of(term)) is not None:
                found[role].append((layout, (term.rows, term.cols)[role]))
    return {role: layouts for role, layouts in found.items() if layouts}


def _residuals_without(state: State, place: int, estimator: Estimator, bases: Bases) -> Array:
    network = state.network
    others = replace(network, terms=network.terms[:place] + network.terms[place + 1 :])
    quick = replace(estimator, method="bayes", draws=0, for_findings=False, progress=False)
    pairs = others.pairs
    i, j = pairs.all_where(pairs.counted)
    residuals = np.zeros(pairs.shape)
    residuals[i, j] = pairs.linked(i, j) - quick.fit(others, bases).recorded(i, j)
    return residuals


def _inflation(
    term: Term, residuals: Array, grids: Mapping[int, list[Spectrum]], is_square: bool
) -> float:
    """Give how much more a term's score varies if its attribute stays inherited than if not."""
    values = term.values
    assert isinstance(values, EndValues)
    rng = np.random.default_rng(0)
    ends = values.source[term.rows], values.target[term.cols]
    rows, cols = np.ogrid[: len(ends[0]), : len(ends[1])]
    related = {}
    for role, grid in grids.items():
        attribute = ends[1] if is_square and not np.ptp(np.nan_to_num(ends[0])) else ends[role]
        filled = np.where(np.isnan(attribute), np.nanmedian(attribute), attribute)
        related[role] = list(related_shuffles(filled, grid, _SHUFFLES, rng))
    free = {role: [rng.permutation(order) for order in orders] for role, orders in related.items()}

    def mean_square(orders: Mapping[int, list[Array]]) -> float:
        scores = []
        for number in range(_SHUFFLES):
            source = orders[0][number] if 0 in orders else slice(None)
            target = source if is_square else orders[1][number] if 1 in orders else slice(None)
            x = replace(values, source=ends[0][source], target=ends[1][target])(rows, cols)
            if values.how != "sum":  # the nodes' means are fitted apart
                x = x - x.mean(axis=0) - x.mean(axis=1, keepdims=True)
            scores.append(np.sum(residuals * (x - x.mean())) / (x.std() + 1e-12))
        return float(np.mean(np.square(scores))) + 1e-12

    return float(max(mean_square(related) / mean_square(free), 1) ** 0.5)


def _allowing_for_relatives(
    state: State, attributes: Mapping[int, Attributes], estimator: Estimator, bases: Bases
) -> Array | None:
    """Give each term's factor on its standard error, or None if the graph is too large to tell."""
    pairs = state.network.pairs
    factors = np.ones(len(pairs.terms))
    are_judged = [isinstance(t.values, EndValues) and not t.is_offset for t in pairs.terms]
    layouts = _layouts(state, attributes) if any(are_judged) else {}
    if not layouts:
        return factors
    if pairs.size > _MOST_PAIRS:
        return None
    grids = {role: [s for each in found for s in spectra(*each)] for role, found in layouts.items()}
    for place in np.flatnonzero(are_judged).tolist():
        residuals = _residuals_without(state, place, estimator, bases)
        factors[place] = _inflation(pairs.terms[place], residuals, grids, pairs.square)
    return factors


def _bases_of_terms(state: State, attributes: Mapping[int, Attributes]) -> Bases:
    """Give the prior of `correlation=` for the roles whose trees and maps are only terms."""
    network = state.network
    terms = [(term, layout) for term in network.pairs.terms if (layout := layout_of(term))]
    if not terms or network.pairs.size > _MOST_PAIRS:
        return {}
    first = terms[0][0]
    layouts = [layout for _, layout in terms]
    related = {
        role: Attributes(list(network.nodes), (first.rows, first.cols)[role], [], layouts)
        for role in ROLES[: 1 if network.pairs.symmetric else 2]
        if role not in attributes or not attributes[role].layouts
    }
    with serial_libraries():
        return bases_of(related)


def _errors_of_guarded_fit(
    state: State, attributes: Mapping[int, Attributes], estimator: Estimator, bases: Bases
) -> Array:
    """Give the least standard errors at which no term is clearer than in a more guarded fit.

    That fit has each node's means of the terms, even at `dim=0`. A tree or a map that is a term
    also shapes its prior, since a distance holds little of how alike relatives' traits are.
    """
    assert state.effects is not None
    terms = state.network.terms
    are_of_attributes = np.array([isinstance(term.values, EndValues) for term in terms])
    of_terms = _bases_of_terms(state, attributes) if are_of_attributes.any() else {}
    are_judged = are_of_attributes & bool(of_terms)
    if estimator.dim == 0:
        are_judged |= np.array(list(map(is_confounded, terms)))
    if not are_judged.any():
        return np.zeros(len(terms))
    guarded = replace(estimator, always_node_means=True, method="bayes", draws=0, progress=False)
    found = replace(guarded, for_findings=False).fit(state.network, {**bases, **of_terms}).effects
    assert found is not None
    coefficients = state.effects.coefficients
    scores = found.coefficients / found.std_errors * np.sign(coefficients)
    return np.where(are_judged, np.abs(coefficients) / np.maximum(scores, _LEAST_SCORE), 0)


def checked(
    state: State, estimator: Estimator, attributes: Mapping[int, Attributes], bases: Bases
) -> State:
    """Widen the standard errors where needed, and note what could not be checked."""
    if state.effects is None or not estimator.for_findings:
        return state
    cautions = []
    if names := _separating(state):
        cautions.append(
            f"The term {names[0]!r} separates links from non-links: at some of its values every "
            "pair is linked, or none. Only the prior keeps its coefficient finite, so read just "
            "the sign. Merge such categories, or rule those pairs out with forbidden=."
        )
        warn(cautions[-1])
    least_errors = _errors_of_guarded_fit(state, attributes, estimator, bases)
    errors = np.fmax(state.effects.std_errors, least_errors)
    with serial_libraries():
        factors = _allowing_for_relatives(state, attributes, estimator, bases)
    if factors is None:
        cautions.append(_UNCHECKED_RELATIVES)
    else:
        errors *= factors
    pairs = state.network.pairs
    # Where most pairs are linked, reciprocity lies in the counts, which the rival does not see.
    is_full = state.network.weights is not None and len(pairs.links[0]) > pairs.size / 2
    for place, term in enumerate(state.network.terms):
        if not isinstance(term.values, ReverseArcs):
            continue
        if is_full or pairs.shape[0] > mutual_pairs.MOST_NODES:
            cautions.append(_UNCHECKED_RECIPROCITY)
            continue
        if not mutual_pairs.is_clustered(pairs):  # the rival would then only cost power
            continue
        coefficient = state.effects.coefficients[place]
        with serial_libraries():
            score = mutual_pairs.mutual_score(pairs) * np.sign(coefficient)
        errors[place] = max(errors[place], abs(coefficient) / max(score, _LEAST_SCORE))
        if coefficient > 2 * errors[place]:
            cautions.append(_CLUSTERED)
    estimation = replace(state.estimation, cautions=tuple(cautions))
    return replace(state, effects=replace(state.effects, std_errors=errors), estimation=estimation)
