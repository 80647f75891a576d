"""The fit of the traits that all surveys share, with any terms that vary between them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nx_mc.model.state import State
from nx_mc.network.sightings import Sightings
from nx_mc.network.terms import Term
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.surveys import varying
from nx_mc.surveys.varying import Meetings


@dataclass(frozen=True, eq=False)
class Slopes:
    """The terms that vary, at the values that stand for each pair's meetings, and their slopes."""

    terms: list[Term]
    slopes: Array
    errors: Array

    def in_study(self, study: Study) -> Study:
        offsets = map(varying.as_offset, self.terms, self.slopes)
        return replace(
            study, network=replace(study.network, terms=(*study.network.terms, *offsets))
        )

    def restored(self, state: State) -> State:
        return (
            varying.with_slopes(state, self.terms, self.slopes, self.errors)
            if self.terms
            else state
        )


NO_SLOPES = Slopes([], np.empty(0), np.empty(0))


def estimated_slopes(
    study: Study, sightings: Sightings, names: list[Any], meetings: Meetings
) -> Slopes:
    """`study` lacks the terms with these `names`, whose values the `meetings` have."""
    network = replace(study.network, sightings=sightings)
    quick = replace(study.estimator, method="bayes", draws=0, progress=False, for_findings=False)
    means = meetings.mean_values()
    terms = [
        varying.table_term(network, name, meetings, x) for name, x in zip(names, means, strict=True)
    ]
    # A survey's own attribute says nothing of pairs, except by which surveys they happened to meet.
    by_survey = [
        np.bincount(meetings.survey, x) / np.maximum(np.bincount(meetings.survey), 1)
        for x in meetings.values
    ]
    tells_pairs = np.array(
        [
            not np.allclose(x, each[meetings.survey])
            for x, each in zip(meetings.values, by_survey, strict=True)
        ]
    )
    tells_pairs &= np.ptp(means, axis=1) > 1e-9
    between = np.zeros(len(names))
    precision = np.zeros(len(names))
    try:
        free = [term for term, tells in zip(terms, tells_pairs, strict=True) if tells]
        state = quick.fit(replace(network, terms=(*network.terms, *free)), study.bases)
        if free and state.effects is not None:
            between[tells_pairs] = state.effects.coefficients[-len(free) :]
            precision[tells_pairs] = state.effects.std_errors[-len(free) :] ** -2.0
    except InputError:  # their means are collinear with other terms
        state = quick.fit(network, study.bases)
    within, variances = varying.slopes_within(meetings, state)
    total = precision + 1 / variances
    slopes = (precision * between + within / variances) / total
    values = varying.standing_values(meetings, slopes, state.family.counts)
    terms = [
        varying.table_term(network, name, meetings, x)
        for name, x in zip(names, values, strict=True)
    ]
    return Slopes(terms, slopes, total**-0.5)
