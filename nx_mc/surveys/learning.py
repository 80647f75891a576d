"""Learning the chances of surveys, by leaving some out and predicting them from the others."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nx_mc.model.state import State
from nx_mc.network.sightings import Sightings
from nx_mc.prediction.stacking.predictor import build_stack
from nx_mc.prediction.stacking.stack import Stack
from nx_mc.study.question import FRACTIONS
from nx_mc.study.study import Study
from nx_mc.support.arguments import Array
from nx_mc.support.batches import thinned
from nx_mc.support.logistic import Logistic
from nx_mc.support.pickling import Plain
from nx_mc.surveys.features import from_elsewhere, from_within
from nx_mc.surveys.regression import SiteExamples, fit_regression, predicted
from nx_mc.surveys.settings import Settings
from nx_mc.surveys.site import Site, everywhere, site_of, with_sightings


def pooled_log_odds(stack: Stack, site: Site) -> Array:
    """Give the table of a stack that knows just the site's nodes, with 0 for the linked pairs."""
    pairs = stack.network.pairs
    i, j = pairs.all_where(pairs.candidate)
    table = np.zeros(site.possible.shape)
    table[i, j] = stack.log_odds(i, j)
    return table + table.T if pairs.symmetric else table


@dataclass(frozen=True, eq=False)
class SiteModels(Plain):
    """What is learnt from several surveys, beside the traits.

    Attributes
    ----------
    whole : State
        A quick fit to all surveys.
    folds : tuple of State
        Quick fits that each leave out some surveys.
    new, missed : Logistic
        The regressions for the links of a new survey, and for those missed in one.
    slopes : dict
        By reason, for the links that more surveys would find.
    """

    whole: State
    folds: tuple[State, ...]
    new: Logistic
    missed: Logistic
    slopes: Mapping[str, float]


def fit_without(folds: tuple[State, ...], survey: int) -> State:
    """Pick the fit that has not seen a survey."""
    return folds[survey % len(folds)]


@dataclass(frozen=True, eq=False)
class Trainer:
    study: Study
    sightings: Sightings
    rng: np.random.Generator
    settings: Settings
    # What each survey's own attributes add to its site's log odds, if any terms vary.
    shift_at: Callable[[Site, int], Array] | None = None

    def _site(self, number: int, known_only: bool = False) -> tuple[Site, Array]:
        site, weights = site_of(self.study.network, self.sightings, number)
        if known_only:
            is_known = site.history.present[site.present].any(axis=1)
            site = replace(site, present=site.present[is_known])
        if self.shift_at is not None and site.possible.size:
            site = replace(site, shift=self.shift_at(site, number))
        return site, weights

    @cached_property
    def _quick(self) -> Study:
        return self.study.with_estimator(
            method="bayes",
            penalty=None,
            draws=0,
            effort="quick",
            progress=False,
            for_findings=False,
        )

    def quick_fit(self, sightings: Sightings) -> State:
        network = self.study.network
        weights = None if network.weights is None else sightings.weights
        network = replace(with_sightings(network, sightings, weights), sightings=sightings)
        return self._quick.estimator.fit(network, self.study.bases)

    def clumping(self) -> float:
        """Estimate the correlation of a pair's outcomes, by the moments of the pairs' residuals."""
        site = everywhere(self.study.network, self.sightings)
        met_twice = site.asked & (site.met() > 1)
        chance = site.chances(self.quick_fit(self.sightings))[met_twice]
        seen = site.sums(1.0)[met_twice]
        met = site.met(effort=True)[met_twice]
        # The products of residuals over all couples of a pair's meetings; and their sum if each
        # pair always had the same outcome.
        products = np.square(seen - met * chance) - seen * (1 - 2 * chance) - met * chance**2
        most = met * np.maximum(met - 1, 0) * chance * (1 - chance)
        return float(np.clip(products.sum() / (most.sum() + 1), 0, self.settings.most_clumping))

    def pooled_stack(self) -> Stack:
        """Fit a quick stack to the links of all surveys, counted by the surveys that saw them."""
        ones = np.ones(len(self.sightings.survey))
        network = with_sightings(self.study.network, self.sightings, ones)
        study = replace(
            self._quick,
            network=replace(network, weight_type="sightings"),
            question=replace(self.study.question, fraction=FRACTIONS["rare"]),
        )
        return build_stack(study.with_estimator(family="auto"))

    def folds(self) -> tuple[State, ...]:
        count = min(self.settings.folds, self.sightings.count)
        fold = np.arange(self.sightings.count) % count
        return tuple(self.quick_fit(self.sightings.of_surveys(fold != k)) for k in range(count))

    def _examined(self, site: Site, number: int) -> Array:
        """Mark the pairs of a site that the survey with this number looked for."""
        unexamined = self.sightings.unexamined
        return site.asked & (site.table(unexamined[:2], unexamined[2] == number) == 0)

    def _as_new(self, number: int, state: State) -> Iterator[SiteExamples]:
        """Predict a survey from the others, among the nodes that those have."""
        site, _ = self._site(number, known_only=True)
        if site.possible.size:
            linked = site.table(self.sightings.ends, self.sightings.survey == number) > 0
            features = from_elsewhere(site, state)
            yield SiteExamples.of(features, self._examined(site, number), linked, self.rng)

    def _with_links_hidden(
        self, number: int, state: State, new: Logistic
    ) -> Iterator[SiteExamples]:
        """Hide each link of a survey once, and describe it by the rest."""
        site, weights = self._site(number)
        elsewhere = predicted(new, from_elsewhere(site, state))
        examined = self._examined(site, number)
        rounds = self.rng.integers(self.settings.hiding_rounds, size=weights.shape)
        if site.network.pairs.symmetric:
            rounds = np.triu(rounds) + np.triu(rounds, 1).T
        for hidden in range(self.settings.hiding_rounds):
            left = weights * (rounds != hidden)
            features = from_within(site, elsewhere, left)
            yield SiteExamples.of(features, examined & (left == 0), weights > 0, self.rng)

    def site_models(self) -> SiteModels:
        """A site holds a copy of all other surveys, so each is made when needed and then let go."""
        settings = self.settings
        folds = self.folds()
        numbers = thinned(np.arange(self.sightings.count), settings.most_surveys, self.rng)
        examples = [part for k in numbers for part in self._as_new(k, fit_without(folds, k))]
        new = fit_regression(examples, settings.new_ridge)
        examples = [
            part for k in numbers for part in self._with_links_hidden(k, fit_without(folds, k), new)
        ]
        return SiteModels(
            whole=self.quick_fit(self.sightings),
            folds=folds,
            new=new,
            missed=fit_regression(examples, settings.missed_ridge),
            slopes=dict(settings.slopes),
        )
