"""From a fit and attributes to the traits and link probabilities of new nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from nx_mc.attributes.bases import bases_of
from nx_mc.attributes.covariates import design
from nx_mc.attributes.kernels import Attributes, impute
from nx_mc.forecasting.blending import Blend, can_blend
from nx_mc.forecasting.forests import forest_means
from nx_mc.forecasting.learners import Learners
from nx_mc.forecasting.mixture import Mixture
from nx_mc.forecasting.settings import Settings
from nx_mc.inference.estimator import Estimator
from nx_mc.model.state import State
from nx_mc.network.pairs import SOURCES, Pairs, oriented
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.traits import gls


def check_regressor(regressor: Any) -> None:
    named = regressor is None or (isinstance(regressor, str) and regressor == "gls")
    usable = all(hasattr(regressor, method) for method in ("fit", "predict", "get_params"))
    if not named and (isinstance(regressor, type) or not usable):
        raise InputError(
            "regressor must be None, 'gls' or a scikit-learn regressor such as Ridge(), not "
            f"{regressor!r}."
        )


def check_inputs(inputs: Attributes, regressor: Any) -> None:
    """Refuse, before any slow work, what this regressor cannot use, and warn of the doubtful."""
    if isinstance(regressor, str):
        gls.check_size(len(inputs.known), inputs.layout)
        terms, X = design(inputs.covariates, len(inputs.nodes), inputs.known)
        gls.check_design(terms, impute(X, inputs.known)[inputs.known])
    elif regressor is not None and not inputs.covariates and not inputs.layouts:
        raise InputError("A regressor needs something to learn from. Give covariates.")
    inputs.warn_of_oddities()


def _predicted(
    learners: Learners, regressor: Any, blend: Blend | None, known: Array, new: Array
) -> Mixture:
    if blend is not None:
        return blend.predict(learners, known, new)
    if regressor is None:
        return learners.population(known, new)
    return (
        learners.gls(known, new)
        if isinstance(regressor, str)
        else learners.custom(regressor, known, new)
    )


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Use it under `serial_libraries`.

    `joined` has the new nodes after the fitted ones, with any links they already have. `inputs`
    has the attributes of every role, and `roles` says which of those are forecast.
    """

    state: State
    joined: Pairs
    inputs: Mapping[int, Attributes]
    roles: list[int]
    regressor: Any
    estimator: Estimator
    rng: np.random.Generator
    settings: Settings = field(default_factory=Settings)

    def _learners_of(self, state: State) -> dict[int, Learners]:
        return {r: Learners(self.inputs[r], state.gaussians[r], self.rng) for r in self.roles}

    @cached_property
    def _learners(self) -> dict[int, Learners]:
        return self._learners_of(self.state)

    @cached_property
    def _blends(self) -> dict[int, Blend]:
        return {
            role: Blend.learn(learners, self.state, role, self.settings)
            for role, learners in self._learners.items()
            if self.regressor is None and can_blend(learners.inputs)
        }

    def _offsets(self, state: State, role: int, nodes: Array, other: Array) -> Array | None:
        return state.offsets(*oriented(role, nodes[:, None], other[None]), self.joined)

    def _likely_offsets(self, state: State, role: int, other: Array) -> list[Array | None]:
        """Give the new nodes' offsets at two points of a quadrature over the coefficients."""
        new = self.inputs[role].new
        if (offsets := self._offsets(state, role, new, other)) is None:
            return [None]
        sds = state.offset_sds(*oriented(role, new[:, None], other[None]), self.joined)
        return [offsets - sds, offsets + sds]

    def _given_links(self, state: State, role: int, learners: Learners) -> Mixture:
        """Taking in the links that the new nodes already have to fitted ones."""
        inputs = learners.inputs
        partners = state.gaussians[1 - role]
        posterior = _predicted(
            learners, self.regressor, self._blends.get(role), inputs.known, inputs.new
        )
        links = self.joined.adjacency_of(role)[inputs.new][:, : len(partners.mean)]
        linked = np.flatnonzero(np.diff(links.indptr))
        refined = []
        for row in linked:
            ends = links[[row]].indices
            ends_traits = partners[ends]
            offsets = self._offsets(state, role, inputs.new[[row]], ends)
            ends_traits.mean[:, 0] += 0 if offsets is None else offsets[0]
            refined.append(posterior[row : row + 1].given_links(ends_traits))
        rows = np.arange(len(posterior))
        rows[linked] = len(posterior) + np.arange(len(linked))
        return Mixture.stack([posterior, *refined])[rows] if refined else posterior

    @cached_property
    def _posteriors(self) -> dict[int, Mixture]:
        return {
            r: self._given_links(self.state, r, learners) for r, learners in self._learners.items()
        }

    @cached_property
    def _informed(self) -> tuple[State, dict[int, Mixture]]:
        """The fit and the new nodes' traits, after the attributes have informed the prior."""
        estimation = self.state.estimation
        can_be_informed = estimation.method != "ml" and not estimation.informed_by
        if not (self._blends and can_be_informed and self.settings.refits):
            return self.state, self._posteriors
        estimator = replace(self.estimator, seed=self.rng, progress=False)
        state = estimator.refit(self.state, bases_of(self.inputs))
        return state, {
            r: self._given_links(state, r, learners)
            for r, learners in self._learners_of(state).items()
        }

    def traits(self, role: int) -> Array:
        """The new nodes' mean traits, in the constrained form of the fit."""
        return self.state.constrained(role, self._posteriors[role].traits())

    def left_out_traits(self, role: int, rows: Array) -> Array:
        """Predict the traits of some fitted nodes from those of the others."""
        learners = self._learners[role]
        others = np.setdiff1d(learners.inputs.known, rows)
        posterior = _predicted(learners, self.regressor, self._blends.get(role), others, rows)
        return self.state.constrained(role, posterior.traits())

    def baseline(self, role: int) -> Array:
        """The probabilities between a new node without attributes and the fitted nodes."""
        inputs = self.inputs[role]
        state = self.state
        if state.effects is not None:  # terms are attributes too, so each partner's share of links
            return np.asarray(state.network.pairs.adjacency_of(role).mean(axis=0)).reshape(1, -1)
        anyone = self._learners[role].population(inputs.known, inputs.new[:1])
        return anyone.probabilities(Mixture.single(state.gaussians[1 - role]), None, state.family)

    def _add_forest(self, block: Array, role: int) -> None:
        """Mix in a forest's vote on the links themselves, which holds what few traits cannot."""
        inputs = self.inputs[role]
        pairs = self.state.network.pairs
        known = inputs.known
        partners = np.arange(pairs.shape[1 - role])
        is_small = len(known) * len(partners) <= self.settings.forest_cells
        if not inputs.table.size or pairs.terms or not is_small:
            return
        seen = pairs.counted(*oriented(role, known[:, None], partners))
        linked = pairs.adjacency_of(role).toarray()
        linked = np.where(seen, linked, linked.sum(axis=0) / np.maximum(seen.sum(axis=0), 1))
        votes = forest_means(inputs.table, known, linked, inputs.new, self.rng)
        unlinked = np.diff(self.joined.adjacency_of(role).indptr)[inputs.new] == 0
        share = self._blends[role].forest_share * unlinked[:, None]
        block[:, : len(partners)] += share * (votes - block[:, : len(partners)])

    def probabilities(self, role: int) -> Array:
        """Forecast a role's new nodes against the other role's nodes, the fitted ones first."""
        (state, posteriors) = self._informed
        inputs = self.inputs[role]
        other = SOURCES if self.joined.symmetric else 1 - role
        partners = [Mixture.single(state.gaussians[1 - role])]
        if other in posteriors:
            new = posteriors[other]
            partners.append(replace(new, components=new.components.mirrored(state.signs)))
        first = 0
        blocks = []
        for part in partners:
            offsets = self._likely_offsets(state, role, np.arange(first, first + len(part)))
            chances = [
                posteriors[role].probabilities(part, offset, state.family) for offset in offsets
            ]
            blocks.append(sum(chances) / len(chances))
            first += len(part)
        block = np.hstack(blocks)
        if role in self._blends:
            self._blends[role].adjust(block, inputs)
            self._add_forest(block, role)
        return block
