"""What some surveys say of the pairs of another, and what a survey's own links say of the rest."""

from typing import TypeAlias

import numpy as np
from scipy.special import expit

from nx_mc.model.posterior import log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import ROLES
from nx_mc.network.sightings import Sightings
from nx_mc.support.arguments import Array
from nx_mc.surveys.site import Site

# For each reason, its features by name. Each is an array that broadcasts to a site's tables.
Features: TypeAlias = dict[str, dict[str, Array]]

# The reasons, as users read them.
FREQUENCY = "other surveys"
TRAITS = "model"
PARTNERS = "number of partners"
CHOICE = "choice"
SHARED = "shared partners"
MEETINGS = "meetings"
POOLED = "pooled links"

START = "starting_log_odds"  # the feature that a regression corrects
_PRIOR_MEETINGS = 2.0  # that the model's chance is worth


def _of_both_ends(site: Site, by_role: list[dict[str, Array]]) -> dict[str, Array]:
    """Give sums, and differences that are halved as the sides are expected to act alike."""
    sources, targets = by_role
    tables = {}
    for name in sources:
        gap = (sources[name][:, None] - targets[name]) / 2
        tables[f"sum_{name}"] = sources[name][:, None] + targets[name]
        tables[f"gap_{name}"] = np.abs(gap) if site.network.pairs.symmetric else gap
    return tables


def _by_node(history: Sightings, role: int, values: Array | float) -> Array:
    """Add up a value for each record, into an array (nodes, surveys)."""
    places = history.ends[role] * history.count + history.survey
    values = np.broadcast_to(values, len(places))
    return np.bincount(places, values, history.present.size).reshape(history.present.shape)


def _frequency(site: Site, survey_weights: Array, prior: Array) -> Array:
    """Give the share of its meetings in which each pair was seen, shrunk towards the `prior`."""
    seen = site.sums(survey_weights[site.history.survey])
    met = np.maximum(site.met(survey_weights, effort=True), seen)
    return (seen + _PRIOR_MEETINGS * prior) / (met + _PRIOR_MEETINGS) * site.possible + 1e-6


def _likeness(site: Site) -> Array:
    """Weigh each survey by the nodes that it shares. They add up to their effective number."""
    shared = site.history.present[site.present].sum(axis=0)
    jaccard = shared / np.maximum(site.history.present.sum(axis=0) + len(site.present) - shared, 1)
    weights = jaccard**4 + 1e-12
    return weights * weights.sum() / (weights @ weights)


def _usual_degrees(site: Site, role: int) -> dict[str, Array]:
    history = site.history
    nodes = site.nodes[role]
    degree = _by_node(history, role, 1.0)
    mean_degree = degree.sum(axis=0) / np.maximum((degree > 0).sum(axis=0), 1)
    relative_degree = degree[nodes] / np.maximum(mean_degree, 1)
    occurrences = history.present[nodes].sum(axis=1)
    return {
        "usual_degree": np.log((relative_degree.sum(axis=1) + 0.5) / (occurrences + 1)),
        "occurrence": np.log((occurrences + 0.5) / (history.count + 1)),
        "is_unseen": 1.0 * (occurrences == 0),
    }


def _choices(frequency: Array, role: int) -> dict[str, Array]:
    """Describe the partners that each node could choose from. Whoever occurs has some partner."""
    expected = frequency.sum(axis=1 - role)
    return {
        "expected_partners": np.log(expected),
        "any_partner": np.log(-np.expm1(-expected)),
        "best_partner": np.log(frequency.max(axis=1 - role)),
    }


def _dependence(site: Site, role: int, met: Array) -> Array:
    """Give the root of the usual share of a node's visits that go to the partner."""
    history = site.history
    visits = _by_node(history, role, history.weights)[history.ends[role], history.survey]
    return np.sqrt(site.sums(history.weights / visits) / (met + 0.5))


def from_elsewhere(site: Site, state: State) -> Features:
    """Describe a site's pairs by the other surveys. `state` is a fit to those, or to some."""
    history = site.history
    model = site.chances(state).clip(1e-6, 1 - 1e-6)
    seen, met = site.sums(1.0), site.met()
    frequency = _frequency(site, np.ones(history.count), model)
    in_like_surveys = _frequency(site, _likeness(site), frequency)
    log_weights = site.sums(np.log(1 + history.weights / np.median(history.weights)))
    of_source, of_target = (_dependence(site, role, met) for role in ROLES)
    gap = (of_source - of_target) / 2
    sources, targets = site.possible.shape
    return {
        FREQUENCY: {
            START: log_odds(frequency.clip(0, 0.999)) + site.shift,
            "in_like_surveys": log_odds(in_like_surveys.clip(0, 0.999)),
            "was_seen": seen > 0,
            "times_seen": np.log1p(seen),
            "times_unseen": np.log1p(met - seen),
            "never_met": met == 0,
            "usual_weight": np.log1p(log_weights / (met + 1)),
            "sum_dependence": of_source + of_target,
            "gap_dependence": np.abs(gap) if site.network.pairs.symmetric else gap,
        },
        TRAITS: {
            "model": log_odds(model),
            "model_if_unseen": log_odds(model) * (seen == 0),
            **({"own_attributes": np.asarray(site.shift)} if np.ndim(site.shift) else {}),
        },
        PARTNERS: _of_both_ends(site, [_usual_degrees(site, role) for role in ROLES]),
        CHOICE: {
            **_of_both_ends(site, [_choices(in_like_surveys, role) for role in ROLES]),
            "sources": np.full((1, 1), np.log(sources)),
            "targets": np.full((1, 1), np.log(targets)),
        },
    }


def _lookalike_votes(A: Array) -> Array:
    """Give the share of each row's look-alikes that link to each column."""
    degree = A.sum(axis=1)
    common = A @ A.T
    weights = np.square(common / np.maximum(degree[:, None] + degree - common, 1))
    np.fill_diagonal(weights, 0)
    return weights @ A / (weights.sum(axis=1, keepdims=True) + 0.05)


def _shared_partners(site: Site, A: Array) -> dict[str, Array]:
    damped = A / np.sqrt(np.outer(A.sum(axis=1), A.sum(axis=0)) + 1)
    by_sources = _lookalike_votes(A)
    by_targets = _lookalike_votes(A.T).T
    tables = {
        "three_step_paths": np.log(np.linalg.multi_dot([A, damped.T, A]) + 0.05),
        "sum_votes": by_sources + by_targets,
        "product_votes": np.log(by_sources * by_targets + 0.01),
    }
    if site.network.pairs.square:
        plain = np.maximum(A, A.T)
        tables |= {"common_neighbours": np.log1p(plain @ plain), "reverse_link": A.T}
    return tables


def from_within(site: Site, elsewhere: Array, weights: Array) -> Features:
    """Describe a site's pairs by its own links' `weights`, and the log odds from elsewhere."""
    A = 1.0 * (weights > 0)
    chances = site.possible * expit(elsewhere)
    seen, met = site.sums(1.0), site.met()
    degrees = []
    for role in ROLES:
        degree = A.sum(axis=1 - role)
        degrees.append(
            {
                "degree": np.log1p(degree),
                "is_isolated": 1.0 * (degree == 0),
                "is_leaf": 1.0 * (degree == 1),
                "surplus": np.log((degree + 1) / (chances.sum(axis=1 - role) + 1)),
                "strength": np.log1p(weights.sum(axis=1 - role) / np.median(site.history.weights)),
            }
        )
    density = np.log((A.sum() + 1) / (site.possible.sum() + 2))
    return {
        FREQUENCY: {
            START: elsewhere,
            "was_seen": seen > 0,
            "times_seen": np.log1p(seen),
            "times_unseen": np.log1p(met - seen),
            "start_if_seen": elsewhere * (seen > 0),
        },
        PARTNERS: {**_of_both_ends(site, degrees), "density": np.full((1, 1), density)},
        SHARED: _shared_partners(site, A),
    }


def in_more_surveys(site: Site, state: State, pooled_log_odds: Array) -> dict[str, Array]:
    """Describe the pairs never seen, by one table for each reason.

    `pooled_log_odds` are those of a stack on the links of all surveys together.
    """
    history = site.history
    met = site.met()
    occurrences = [history.present[nodes].sum(axis=1) for nodes in site.nodes]
    met_by_chance = np.outer(*occurrences) / history.count
    return {
        POOLED: pooled_log_odds,
        MEETINGS: np.log((met + met_by_chance) / 2 + 0.05),
        TRAITS: np.log1p(met * site.chances(state)),
    }
