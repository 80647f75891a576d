"""Terms whose values differ from survey to survey, such as each site's own abundances.

The same pair in different surveys tells a slope, whatever the traits are. Different pairs tell it
too, through the mean of their values. The two estimates are weighed by their precision. The shared
fit then takes that slope as given, on the value that stands for all of a pair's meetings.
"""

import math
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from nx_mc.attributes.terms import Source, Target, attributes_of, reads_attributes, values_of
from nx_mc.model.posterior import log_odds
from nx_mc.model.state import Effects, State
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.network.terms import TableValues, Term
from nx_mc.support.arguments import Array, Records
from nx_mc.support.errors import InputError
from nx_mc.surveys.own_attributes import OwnAttributes
from nx_mc.surveys.site import Site, site_of

_NEWTON_STEPS = 40
_SLOPE_SD = 5.0  # of the prior on a standardised slope
_LEAST_CLUSTERS = 3


def is_of_survey(recipe: Any, own: OwnAttributes, records: Records) -> bool:
    """Tell whether a term reads an attribute of the survey itself, and not of its nodes."""
    return (
        isinstance(recipe, Source | Target)
        and recipe.attribute in own.of_survey
        and not any(recipe.attribute in data for data in records.values())
    )


def site_values(site: Site, recipe: Any, name: Any, own: OwnAttributes, records: Records) -> Array:
    """Give a term's table at a site. What the survey does not say is taken from the `records`."""
    if is_of_survey(recipe, own, records):
        value = own.of_survey[recipe.attribute]
        try:
            value = math.log(float(value)) if recipe.log else float(value)
        except (TypeError, ValueError):
            wanted = "a positive number" if recipe.log else "a number"
            raise InputError(
                f"A survey's {recipe.attribute!r} must be {wanted}, not {value!r}."
            ) from None
        return np.full(site.possible.shape, value)
    present = replace(site.network, terms=(), sightings=None).subset(site.present)
    at_site: Any = {
        node: ChainMap(
            {k: x for k, x in own.nodes.get(node, {}).items() if x is not None},
            records[node],  # type: ignore[arg-type]
            own.of_survey,  # type: ignore[arg-type]
        )
        for node in present.nodes
    }
    rows, cols = present.members
    return values_of(present, at_site, name, recipe)(rows[:, None], cols)


@dataclass(frozen=True, eq=False)
class Meetings:
    """Every pair in every survey that had both ends.

    `values` is (terms, meetings). `effort` is that of the survey, and `weights` are 0 if unseen.
    """

    i: Array
    j: Array
    survey: Array
    weights: Array
    effort: Array
    values: Array

    @classmethod
    def of(
        cls,
        network: Network,
        sightings: Sightings,
        recipes: Mapping[Any, Any],
        own: list[OwnAttributes],
        records: Records,
    ) -> "Meetings":
        parts = []
        for number in range(sightings.count):
            site, weights = site_of(network, sightings, number)
            skipped = site.table(sightings.unexamined[:2], sightings.unexamined[2] == number)
            rows, cols = np.nonzero(site.asked & (skipped == 0))
            if not len(rows):
                continue
            u, v = site.nodes[0][rows], site.nodes[1][cols]
            effort = sightings.effort[0, u, number] * sightings.effort[1, v, number]
            tables = (
                site_values(site, x, name, own[number], records) for name, x in recipes.items()
            )
            values = np.reshape([table[rows, cols] for table in tables], (len(recipes), len(rows)))
            cells = site.places[0][rows], site.places[1][cols]
            parts.append((*cells, np.full(len(rows), number), weights[rows, cols], effort, values))
        return cls(*(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)))

    def where(self, kept: Array) -> "Meetings":
        return Meetings(*(values[..., kept] for values in vars(self).values()))

    def pairs(self) -> Array:
        """Number the pair of each meeting."""
        return np.unique(self.i * (self.j.max() + 1) + self.j, return_inverse=True)[1]

    def mean_values(self) -> Array:
        """Give (terms, meetings) each pair's mean over its meetings."""
        pair = self.pairs()
        return np.array([(np.bincount(pair, x) / np.bincount(pair))[pair] for x in self.values])


def _given_listed(meetings: Meetings, means: Array, is_square: bool) -> Array:
    """Give the factor by which a meeting's mean rises, as a survey lists only nodes with links."""
    factors = np.ones(len(means))
    ends = [end * (meetings.survey.max() + 1) + meetings.survey for end in (meetings.i, meetings.j)]
    size = max(map(np.max, ends)) + 1
    for role, end in enumerate(ends):
        owners = ends if is_square else ends[role : role + 1]
        seen, expected = (
            sum(np.bincount(each, x, size) for each in owners) for x in (meetings.weights, means)
        )
        if np.all(np.asarray(seen)[end] > 0):
            factors /= -np.expm1(-np.maximum(np.asarray(expected)[end], 0.05))
    return factors


def _robust_variances(meetings: Meetings, scores: Array, inverse: Array) -> Array:
    """Take the widest sandwich estimate, as meetings may err together by node or by survey."""
    count = meetings.survey.max() + 1
    groupings = [np.arange(len(meetings.i)), meetings.survey]
    groupings += [end * count + meetings.survey for end in (meetings.i, meetings.j)]
    variances = np.diag(inverse)
    for groups in groupings:
        size = len(np.unique(groups))
        if size >= _LEAST_CLUSTERS:
            sums = inverse @ np.array([np.bincount(groups, score) for score in scores])
            variances = np.maximum(
                variances, np.square(sums).sum(axis=1) * (size / (size - 2)) ** 1.5
            )
    return variances


def slopes_within(meetings: Meetings, state: State) -> tuple[Array, Array]:
    """Estimate slopes and their variances from how each pair differs between its surveys.

    Counts are taken given each pair's total. Links are taken given the pair's chance in `state`.
    """
    pair = meetings.pairs()
    X = meetings.values - meetings.mean_values()
    scales = X.std(axis=1) + 1e-12
    X = X / scales[:, None]
    outcome = meetings.weights if state.family.counts else 1.0 * (meetings.weights > 0)
    logits = log_odds(state.probabilities(meetings.i, meetings.j)) + np.log(meetings.effort)
    slopes = np.zeros(len(X))
    listed = np.ones(len(pair))
    for _ in range(_NEWTON_STEPS):
        if state.family.counts:
            rates = meetings.effort * np.exp(slopes @ X)
            means = rates * (np.bincount(pair, outcome) / np.bincount(pair, rates * listed))[pair]
            weights = means
        else:
            means = expit(logits + slopes @ X)
            weights = means * (1 - means)
        listed = (listed + _given_listed(meetings, means, state.network.pairs.square)) / 2
        residuals = outcome - means * listed
        weights = weights * listed + 1e-300
        centred = X - np.array(
            [(np.bincount(pair, weights * x) / np.bincount(pair, weights))[pair] for x in X]
        )
        inverse = np.linalg.inv(centred * weights @ centred.T + np.eye(len(X)) / _SLOPE_SD**2)
        slopes += np.clip(inverse @ (centred @ residuals - slopes / _SLOPE_SD**2), -0.5, 0.5)
    return slopes / scales, _robust_variances(meetings, centred * residuals, inverse) / scales**2


def table_term(network: Network, name: Any, meetings: Meetings, values: Array) -> Term:
    """Make a term of a value for each meeting's pair. Other pairs get their ends' means."""
    shape = network.pairs.shape
    i, j = meetings.i, meetings.j
    if network.pairs.symmetric:
        i, j, values = np.append(i, j), np.append(j, i), np.tile(values, 2)
    usual = values.mean()
    rows, cols = (
        np.bincount(end, values - usual, size) / np.maximum(np.bincount(end, minlength=size), 1)
        for end, size in zip((i, j), shape, strict=True)
    )
    table = usual + rows[:, None] + cols
    table[i, j] = values
    everyone = np.arange(len(network.nodes))
    return Term(name, None, TableValues(table, network.place), everyone, everyone)


def standing_values(meetings: Meetings, slopes: Array, counts: bool) -> Array:
    """Give (terms, meetings) the values at which a pair would expect what all its meetings do."""
    means = meetings.mean_values()
    if not counts:
        return means
    pair = meetings.pairs()
    rates = meetings.effort * np.exp(slopes @ (meetings.values - means))
    surplus = np.log(np.bincount(pair, rates) / np.bincount(pair, meetings.effort))[pair]
    parts = np.square(slopes * (meetings.values - means).std(axis=1))  # of that surplus
    return means + np.outer(parts / (parts.sum() + 1e-300) / np.where(slopes, slopes, 1), surplus)


def as_offset(term: Term, slope: float) -> Term:
    assert isinstance(term.values, TableValues)
    table = slope * (term.values.matrix - term.values.matrix.mean())
    return replace(term, values=replace(term.values, matrix=table), is_offset=True)


def with_slopes(state: State, terms: list[Term], slopes: Array, errors: Array) -> State:
    """Turn the last terms of a fit, which were `as_offset`, back into terms with coefficients."""
    assert state.effects is not None
    first = len(state.network.terms) - len(terms)
    network = replace(state.network, terms=(*state.network.terms[:first], *terms))
    means = np.array([term.values.numbers().mean() for term in terms])
    centres = state.effects.centres[first:] / np.where(slopes, slopes, 1) + means
    columns = zip(vars(state.effects).values(), (slopes, errors, centres), strict=True)
    effects = Effects(*(np.append(old[:first], new) for old, new in columns))
    draws = state.draws
    if draws is not None:
        of_draws = np.vstack([draws.coefficients[:first], np.tile(slopes[:, None], draws.count)])
        draws = replace(draws, coefficients=of_draws)
    # The offsets were centred, so the intercept takes back what the terms' means now add.
    form = replace(state.form, intercept=state.form.intercept - float(slopes @ means))
    return replace(state, network=network, effects=effects, draws=draws, form=form)


def shift_at(
    site: Site,
    terms: Mapping[Any, tuple[Any, Term, float]],
    own: OwnAttributes,
    records: Records,
) -> Array:
    """Give what a survey's own attributes add to the fitted log odds of a site's pairs.

    `terms` has, by name, a recipe, the term as it was fitted, and its coefficient.
    """
    shift = np.zeros(site.possible.shape)
    told = set(own.of_survey).union(*own.nodes.values())
    for name, (recipe, term, slope) in terms.items():
        names = attributes_of(recipe)
        if shift.size and told and (names & told or not names):
            fitted = term(site.nodes[0][:, None], site.nodes[1])
            shift += slope * (site_values(site, recipe, name, own, records) - fitted)
    return shift


def terms_of(state: State, recipes: Mapping[Any, Any]) -> dict[Any, tuple[Any, Term, float]]:
    """List a fit's terms that read attributes, as `shift_at` takes them."""
    slopes = [] if state.effects is None else state.effects.coefficients.tolist()
    found = {}
    for term, slope in zip(state.network.terms, slopes, strict=True):
        if reads_attributes(recipe := recipes.get(term.name, term.recipe)):
            found[term.name] = recipe, term, slope
    return found
