"""From a fit and attributes to the traits and link probabilities of new nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import expit

from nx_mc.attributes.bases import bases_of
from nx_mc.attributes.kernels import Attributes
from nx_mc.forecasting.chances import with_offsets
from nx_mc.forecasting.folding_in import folded_in
from nx_mc.forecasting.known_links import Evidence, Known
from nx_mc.forecasting.learners import Belief
from nx_mc.forecasting.mixture import Mixture
from nx_mc.forecasting.partners import Partners
from nx_mc.forecasting.role import (
    LEAST_NODES,
    Learning,
    RoleForecaster,
    can_blend,
    corrected,
    pair_features,
)
from nx_mc.forecasting.settings import ForecastSettings
from nx_mc.forecasting.trials import trials_of
from nx_mc.inference.estimator import Estimator
from nx_mc.model.posterior import Gaussians, log_odds
from nx_mc.model.state import State
from nx_mc.network.pairs import SOURCES, Pairs, oriented
from nx_mc.support.arguments import Array, child_seed, generator
from nx_mc.support.batches import cuts
from nx_mc.support.pickling import Plain

_CELLS = 2**20  # of a block, that are worked on at a time


@dataclass(frozen=True, eq=False)
class NewTraits(Plain):
    """What is believed of one role's new nodes, on the scale of the fitted `peers`.

    The nodes in `rows` have known links, and the distributions in `given_links` instead.
    """

    belief: Belief
    peers: Gaussians
    rows: Array
    given_links: list[Mixture]

    @cached_property
    def mixture(self) -> Mixture:
        by_attributes = self.belief.mixture(self.peers)
        order = np.arange(self.belief.size)
        order[self.rows] = self.belief.size + np.arange(len(self.rows))
        return Mixture.stack([by_attributes, *self.given_links])[order]


@dataclass(frozen=True, eq=False)
class Predicted:
    """One role's new nodes: their constrained `traits`, and `chances` with the fitted partners."""

    traits: Array
    chances: Array
    posterior: NewTraits


def _known_links(joined: Pairs, role: int, new: Array, partners: int) -> dict[int, Known]:
    """List, by their row among the new nodes, those that are known to link to fitted ones."""

    def ends(own_role: int) -> dict[int, Array]:
        nodes, others = oriented(own_role, *np.divmod(joined.observed, joined.shape[1]))
        kept = (nodes >= new[0]) & (others < partners)
        order = np.argsort(nodes[kept], kind="stable")
        rows, starts = np.unique(nodes[kept][order] - new[0], return_index=True)
        return dict(zip(rows.tolist(), np.split(others[kept][order], starts[1:]), strict=False))

    forward = ends(role)
    reverse = ends(1 - role) if joined.kind == "directed" else {}
    none = np.empty(0, np.int64)
    return {
        row: Known(forward.get(row, none), reverse.get(row, none))
        for row in sorted(forward.keys() | reverse.keys())
    }


@dataclass(frozen=True, eq=False)
class Engine(Plain):
    """The forecasters of some roles, and the `plain` fit that the user sees.

    Use it under `serial_libraries`.
    """

    plain: State
    roles: dict[int, RoleForecaster]

    @classmethod
    def learn(
        cls,
        state: State,
        inputs: Mapping[int, Attributes],
        roles: list[int],
        regressor: Any,
        estimator: Estimator,
        settings: ForecastSettings,
        *,
        expects_links: bool,
    ) -> "Engine":
        """Each role has its own generator, so it comes out the same whatever else is learnt."""
        seed = child_seed(generator(estimator.seed))
        estimation = state.estimation
        blends = regressor is None and any(map(can_blend, inputs.values()))
        may_inform = estimation.method != "ml" and settings.refits
        bases = bases_of(inputs) if blends and may_inform else {}
        refitter = replace(estimator, seed=seed, progress=False)
        informed = state
        if bases and not estimation.informed_by:
            informed = refitter.refit(state, bases, "inform")
        elif regressor is None and state.draws is not None and not state.network.sightings:
            informed = refitter.refit(state, bases, "forget")  # of the sort that trials can have
        forecasters = {}
        for role in roles:
            rng = np.random.default_rng([seed, role])
            learning = Learning(inputs[role], regressor, settings, rng)
            forecaster = learning.untried(state, informed, role)
            learns_links = expects_links and settings.learns_from_links
            if len(inputs[role].known) >= LEAST_NODES and (learning.blends or learns_links):
                trials = trials_of(forecaster.partners, estimator, bases, rng)
                if any((trial.linked & trial.counted).any() for trial in trials):
                    beliefs = learning.beliefs(forecaster, trials)
                    forecaster, before = learning.blended(forecaster, trials, beliefs)
                    if learns_links:
                        beliefs = [replace(each, shares=forecaster.shares) for each in beliefs]
                        given_links = learning.given_links(trials, beliefs, before)
                        forecaster = replace(forecaster, given_links=given_links)
            forecasters[role] = forecaster
        return cls(state, forecasters)

    @property
    def informed(self) -> State:
        return next(iter(self.roles.values())).state

    def plain_belief(self, role: int, belief: Belief, inputs: Attributes, new: Array) -> Belief:
        forecaster = self.roles[role]
        if forecaster.plain_regression is None or forecaster.state is self.plain:
            return belief
        return replace(belief, own=forecaster.plain_regression.predict(inputs, new))

    def _folded(
        self, partners: Partners, belief: Belief, known: list[Known], joined: Pairs, new: Array
    ) -> Gaussians:
        """Give the posterior of nodes whose links are all known."""
        priors = belief.moments(partners.peers)
        others = np.arange(partners.count)
        stand_ins = Evidence(partners).stand_ins(known, belief).after
        found = []
        for row, node in enumerate(known):
            cells = oriented(partners.role, np.full(len(others), new[row]), others)
            linked = np.bincount(node.partners, minlength=len(others))
            start = (stand_ins[[row]] @ partners.peers.mean)[0]
            about = joined.counted(*cells), partners.state.offsets(*cells, joined)
            prior = priors[row : row + 1]
            found.append(
                folded_in(prior, start, partners.traits, linked, *about, partners.state.family)
            )
        return Gaussians(np.vstack([x.mean for x in found]), np.vstack([x.variance for x in found]))

    @cached_property
    def _plain_partners(self) -> dict[int, Partners]:
        return {role: Partners(self.plain, role) for role in self.roles}

    def _complete(self, role: int, inputs: Attributes, joined: Pairs) -> Predicted:
        """The links outweigh what attributes add to a fit, so the plain fit serves."""
        partners = self._plain_partners[role]
        new = inputs.new
        belief = self.roles[role].belief(inputs, new, inputs.known)
        by_row = _known_links(joined, role, new, partners.count)
        unlinked = Known(new[:0], new[:0])
        known = [by_row.get(row, unlinked) for row in range(len(new))]
        prior = self.plain_belief(role, belief, inputs, new)
        own = self._folded(partners, prior, known, joined, new)
        posterior = Belief(len(new), {"process": 1.0}, own=own)
        offsets = partners.offsets(joined, new, np.arange(partners.count))
        return Predicted(
            traits=self.plain.constrained(role, own.expected()),
            chances=partners.chances(posterior, offsets),
            posterior=NewTraits(posterior, partners.peers, new[:0], []),
        )

    def predict(self, role: int, inputs: Attributes, joined: Pairs, complete: bool) -> Predicted:
        """`inputs` and `joined` have the new nodes last. The links of `joined` are known."""
        if complete:
            return self._complete(role, inputs, joined)
        forecaster = self.roles[role]
        partners = forecaster.partners
        new = inputs.new
        others = np.arange(partners.count)
        belief = forecaster.belief(inputs, new, inputs.known)
        known = _known_links(joined, role, new, partners.count)
        chances = np.empty((len(new), partners.count))
        stand_ins = []
        for part in cuts(len(new), max(_CELLS // partners.count, 1)):
            offsets = partners.offsets(joined, new[part], others)
            likeness = forecaster.likeness(inputs, new[part], others)
            logits = forecaster.log_odds(
                belief[np.arange(part.start, part.stop)], offsets, likeness
            )
            rows = np.array([row for row in range(part.start, part.stop) if row in known], int)
            if len(rows):
                is_open = joined.candidate(*oriented(role, new[rows, None], others[None]))
                within = rows - part.start
                cases = [known[row] for row in rows]
                logits[within], weights = forecaster.with_links(
                    cases, belief[rows], logits[within], is_open
                )
                stand_ins.append(weights)
            chances[part] = expit(logits)

        fitted = self.plain.gaussians[role]
        traits = np.empty((len(new), fitted.mean.shape[1]))
        if len(known) < len(new):
            traits = self.plain_belief(role, belief, inputs, new).expected_traits(fitted)
        rows = np.array(list(known), int)
        if len(rows):
            weights = stand_ins[0] if len(stand_ins) == 1 else sparse.vstack(stand_ins, "csr")
            traits[rows] = weights @ fitted.expected()
        given_links = [Mixture.compact(partners.peers, weights) for weights in stand_ins]
        posterior = NewTraits(belief, partners.peers, rows, given_links)
        return Predicted(self.plain.constrained(role, traits), chances, posterior)

    def among_new(
        self,
        role: int,
        predicted: Mapping[int, Predicted],
        inputs: Attributes,
        joined: Pairs,
        complete: bool,
    ) -> Array:
        """Forecast a role's new nodes against the new nodes of the other role."""
        other = predicted.get(SOURCES if joined.symmetric else 1 - role)
        new = inputs.new
        if other is None or (joined.square and len(new) == 1 and not joined.self_loops):
            return np.zeros((len(new), 0 if other is None else 1))
        forecaster = self.roles[role]
        partners = self._plain_partners[role] if complete else forecaster.partners
        state = partners.state
        theirs = other.posterior.mixture
        theirs = replace(theirs, components=theirs.components.mirrored(state.signs))
        others = partners.count + np.arange(len(theirs))
        at_shift = partial(predicted[role].posterior.mixture.chances, theirs, family=state.family)
        chances = with_offsets(at_shift, partners.offsets(joined, new, others))
        if forecaster.correction is None or complete:
            return chances
        popularity = log_odds(other.chances.mean(axis=1))
        likeness = forecaster.likeness(inputs, new, others)
        features = pair_features(chances, popularity, chances, likeness, np.zeros(1))
        return expit(corrected(forecaster.correction, features))

    def baseline(self, role: int) -> Array:
        """Give the probabilities between a new node without attributes and the fitted nodes."""
        partners = self._plain_partners[role]
        if self.plain.effects is not None:  # terms are attributes too, so take shares of links
            return partners.degree[None] / len(partners.peers.mean)
        return partners.of_anyone()

    def left_out_traits(self, role: int, inputs: Attributes, rows: Array, regressor: Any) -> Array:
        """Predict the traits of some fitted nodes from those of the others."""
        forecaster = self.roles[role]
        others = np.setdiff1d(inputs.known, rows)
        fitted = self.plain.gaussians[role][others]
        regression = forecaster.plain_regression
        if regression is not None:
            how = regressor if regressor is not None else vars(regression.model)["weights"]
            regression = regression.fit(how, inputs, others, fitted, generator(0))
        belief = replace(forecaster, regression=regression).belief(inputs, rows, others)
        return self.plain.constrained(role, belief.expected_traits(fitted))
