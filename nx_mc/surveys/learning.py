"""Learning the chances of surveys, by leaving some out and foretelling them from the others."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nx_mc.model.state import State
from nx_mc.network.network import Network
from nx_mc.network.sightings import Sightings
from nx_mc.prediction.stacking.predictor import stack
from nx_mc.prediction.stacking.stacked import Stacked
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.pickling import Plain
from nx_mc.surveys import clues
from nx_mc.surveys.clues import Site
from nx_mc.surveys.regression import Chances, examples

FOLDS = 4
_TAUGHT_SURVEYS = 150
_HIDDEN = 5  # each link of a survey is hidden once, in so many rounds
_RIDGE = 10.0
_MOST_CLUMPING = 0.5


def of_surveys(network: Network, sightings: Sightings, weights: Array | None) -> Network:
    """With just these sightings' links, which have the sums of a weight for each record."""
    has_cell, i, j = network.cells(*sightings.ends)
    once = (i <= j) | (network.kind != "undirected")
    return network.with_links(
        i[once], j[once], None if weights is None else weights[has_cell][once]
    )


def _surveyed(network: Network, sightings: Sightings) -> Network:
    weights = None if network.weights is None else sightings.weights
    return replace(of_surveys(network, sightings, weights), sightings=sightings)


def site_of(network: Network, sightings: Sightings, number: int) -> tuple[Site, Array]:
    """One survey beside the others, and the weights of its links."""
    own = np.arange(sightings.count) == number
    site = Site(network, sightings.of_surveys(~own), np.flatnonzero(sightings.present[:, number]))
    return site, site.table(sightings.ends, sightings.weights * (sightings.survey == number))


def everywhere(network: Network, sightings: Sightings) -> Site:
    return Site(network, sightings, np.arange(len(network.nodes)))


def stacked_log_odds(stacked: Stacked, site: Site) -> Array:
    """Of a stack that knows just the site's nodes; 0 for the pairs that are linked."""
    pairs = stacked._network.pairs
    i, j = pairs.all_where(pairs.candidate)
    found = np.zeros(site.possible.shape)
    found[i, j] = stacked._log_odds(i, j)
    return found + found.T if pairs.symmetric else found


@dataclass(frozen=True, eq=False)
class Learnt(Plain):
    """Quick fits to all surveys and to their `folds`, and regressions for two of the questions."""

    whole: State
    folds: tuple[State, ...]
    new: Chances
    missed: Chances


@dataclass(frozen=True, eq=False)
class Teacher:
    study: Study
    sightings: Sightings
    rng: np.random.Generator

    @cached_property
    def _quick(self) -> Study:
        return self.study.with_estimator(
            method="bayes", penalty=None, draws=0, effort="quick", progress=False
        )

    def fitted(self, sightings: Sightings) -> State:
        network = _surveyed(self.study.network, sightings)
        return self._quick.estimator.fit(network, self.study.bases)

    def clumping(self) -> float:
        """By the method of moments, from the squares of the pairs' residuals."""
        site = everywhere(self.study.network, self.sightings)
        tables = site.chances(self.fitted(self.sightings)), site.sums(1.0), site.met(effort=True)
        p, seen, met = (table[site.asked & (site.met() > 1)] for table in tables)
        surplus = np.square(seen - met * p) - seen * (1 - 2 * p) - met * p * p
        share = surplus.sum() / (np.sum(met * np.maximum(met - 1, 0) * p * (1 - p)) + 1)
        return float(np.clip(share, 0, _MOST_CLUMPING))

    def pooled_stack(self) -> Stacked:
        """Its counts are the surveys that saw a link."""
        sightings, network = self.sightings, self.study.network
        network = of_surveys(network, sightings, np.ones(len(sightings.survey)))
        study = replace(self._quick, network=network, missing="rare")
        return stack(study.with_estimator(family="auto"), None)

    def folds(self) -> tuple[State, ...]:
        """Fit k has not seen the surveys whose number leaves k, divided by the number of fits."""
        count = min(FOLDS, self.sightings.count)
        fold = np.arange(self.sightings.count) % count
        return tuple(self.fitted(self.sightings.of_surveys(fold != k)) for k in range(count))

    def _examined(self, site: Site, number: int) -> Array:
        """Mark the pairs of a site that the survey with this number looked for."""
        unexamined = self.sightings.unexamined
        return site.asked & (site.table(unexamined[:2], unexamined[2] == number) == 0)

    def of_sites(self, folds: tuple[State, ...]) -> tuple[Chances, Chances]:
        """For the links of a new survey, and for those missed in one.

        A site holds a copy of all other surveys, so each is made when needed and then let go.
        """
        network, sightings, rng = self.study.network, self.sightings, self.rng
        numbers = thinned(np.arange(sightings.count), _TAUGHT_SURVEYS, rng)
        rows = []
        for number in numbers:
            site = site_of(network, sightings, number)[0]
            known = replace(
                site, present=site.present[site.history.present[site.present].any(axis=1)]
            )
            if known.possible.size:
                linked = known.table(sightings.ends, sightings.survey == number) > 0
                elsewhere = clues.from_elsewhere(known, folds[number % len(folds)])
                rows.append(examples(elsewhere, self._examined(known, number), linked, rng))
        site, weights = site_of(network, sightings, numbers[0])
        elsewhere = clues.from_elsewhere(site, folds[numbers[0] % len(folds)])
        empty = examples(elsewhere, site.asked, weights > 0, rng)[:0]
        new, rows = Chances.fit(np.vstack([empty, *rows]), _RIDGE), []
        for number in numbers:
            site, weights = site_of(network, sightings, number)
            guess = new(clues.from_elsewhere(site, folds[number % len(folds)]))
            examined = self._examined(site, number)
            rounds = rng.integers(_HIDDEN, size=weights.shape)
            rounds = np.triu(rounds) + np.triu(rounds, 1).T if network.pairs.symmetric else rounds
            for hidden in range(_HIDDEN):
                left = weights * (rounds != hidden)
                within = clues.from_within(site, guess, left)
                rows.append(examples(within, examined & (left == 0), weights > 0, rng))
        return new, Chances.fit(np.vstack(rows), _RIDGE)
