"""From a fit and attributes to the traits and link probabilities of new nodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.covariates import design
from nx_mc.attributes.kernels import Attributes, impute
from nx_mc.fitting.likelihood import ExactLikelihood, roles
from nx_mc.fitting.variational import continue_variational
from nx_mc.forecasting.blending import Blend, can_blend
from nx_mc.forecasting.learners import Learners
from nx_mc.forecasting.mixture import Mixture
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import State
from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError
from nx_mc.traits import gls

_INFORMED_NODES = 500  # the prior that attributes inform is a dense matrix over the nodes
_SPARE_DIMENSIONS = 2  # with attributes, patterns too faint for the links alone become usable
_INDEPENDENT_SHARE = 0.1  # of that prior, so that links can always overrule attributes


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
    elif regressor is not None and not inputs.covariates and inputs.layout is None:
        raise InputError("A regressor needs something to learn from. Give covariates.")
    inputs.warn_of_oddities()


def _refined(belief: Mixture, links: sparse.csr_array, partners: Gaussians) -> Mixture:
    """Take in the links that new nodes (rows) already have to fitted ones."""
    linked = np.flatnonzero(np.diff(links.indptr))
    refined = [belief[row : row + 1].given_links(partners[links[[row]].indices]) for row in linked]
    rows = np.arange(len(belief))
    rows[linked] = len(belief) + np.arange(len(linked))
    return Mixture.stack([belief, *refined])[rows]


@dataclass(frozen=True, eq=False)
class Forecaster:
    """For the roles in `inputs`, whose rows that are not `known` are the new nodes.

    `links` holds, by role, any links that those already have. Use it under `serial_libraries`.
    """

    state: State
    inputs: Mapping[int, Attributes]
    regressor: Any
    rng: np.random.Generator
    links: Mapping[int, sparse.csr_array]

    @cached_property
    def _learners(self) -> dict[int, Learners]:
        return {r: Learners(x, self.state.gaussians[r], self.rng) for r, x in self.inputs.items()}

    @cached_property
    def _blends(self) -> dict[int, Blend]:
        return {
            role: Blend.learn(learners, self.state, role)
            for role, learners in self._learners.items()
            if self.regressor is None and can_blend(learners.inputs)
        }

    def _believe(self, role: int, learners: Learners, partners: Gaussians) -> Mixture:
        rows = learners.inputs.known, learners.inputs.new
        if role in self._blends:
            belief = self._blends[role].predict(learners)
        elif self.regressor is None:
            belief = learners.population(*rows)
        elif isinstance(self.regressor, str):
            belief = learners.gls(*rows)
        else:
            belief = learners.custom(self.regressor, *rows)
        return _refined(belief, self.links[role], partners) if role in self.links else belief

    @cached_property
    def _beliefs(self) -> dict[int, Mixture]:
        fitted = self.state.gaussians
        return {
            r: self._believe(r, learners, fitted[1 - r]) for r, learners in self._learners.items()
        }

    def _precisions(self) -> dict[int, Array]:
        """Of the correlation between nodes that the attributes explain in the fitted traits."""
        learnt = {
            r: self._learners[r].tuned.correlation(self.inputs[r].known) for r in self._blends
        }
        if self.state.network.kind == "directed":
            learnt[0] = learnt[1] = np.mean(list(learnt.values()), axis=0)
        precisions = {}
        for role, correlation in learnt.items():
            floor = _INDEPENDENT_SHARE * np.eye(len(correlation))
            inverse = np.linalg.inv((1 - _INDEPENDENT_SHARE) * correlation + floor)
            total = inverse.sum(axis=0)  # taking this out leaves the mean free
            precisions[role] = (inverse - np.outer(total, total) / total.sum()).astype(np.float32)
        return precisions

    @cached_property
    def _informed(self) -> tuple[tuple[Gaussians, Gaussians], dict[int, Mixture]]:
        """The fitted and the new nodes' traits, after the attributes have informed the prior."""
        state, pairs = self.state, self.state.network.pairs
        small = all(len(self.inputs[role].known) <= _INFORMED_NODES for role in self._blends)
        if (
            not self._blends
            or not small
            or state.estimation.sampled
            or state.estimation.method == "ml"
        ):
            return state.gaussians, self._beliefs
        means = np.vstack([state.gaussians[role].mean for role in range(len(roles(pairs)))])
        likelihood = ExactLikelihood(pairs, map)
        slots = continue_variational(
            likelihood, means, _SPARE_DIMENSIONS, self._precisions(), self.rng
        )
        fitted = slots[roles(pairs)[0]], slots[roles(pairs)[-1]]
        return fitted, {
            role: self._believe(role, Learners(inputs, fitted[role], self.rng), fitted[1 - role])
            for role, inputs in self.inputs.items()
        }

    def traits(self, role: int) -> Array:
        """The new nodes' mean traits, in the constrained form of the fit."""
        return self.state.form.constrained(role, self._beliefs[role].traits())

    def baseline(self, role: int) -> Array:
        """The probabilities between a new node without attributes and the fitted nodes."""
        inputs = self.inputs[role]
        anyone = self._learners[role].population(inputs.known, inputs.new[:1])
        return anyone.probabilities(Mixture.single(self.state.gaussians[1 - role]))

    def probabilities(self, role: int) -> Array:
        """Between the new nodes of a role and the nodes of the other: fitted ones, then new."""
        fitted, beliefs = self._informed
        other = role if self.state.network.kind == "undirected" else 1 - role
        partners = [Mixture.single(fitted[other])] + [beliefs[r] for r in beliefs if r == other]
        block = np.hstack([beliefs[role].probabilities(part) for part in partners])
        return (
            self._blends[role].adjust(block, self.inputs[role]) if role in self._blends else block
        )
