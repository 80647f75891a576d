"""The one route from a `Network` to a fitted `State`, by any method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from types import MappingProxyType

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.attributes.terms import Reciprocity
from nx_mc.density.exact import ExactLikelihood
from nx_mc.density.likelihood import Likelihood, roles
from nx_mc.density.sampled import SampledLikelihood, should_sample
from nx_mc.families import check_family_name, family_for
from nx_mc.inference import annealing, sampling
from nx_mc.inference.ascent import Ascent, require_finite
from nx_mc.inference.continuing import continue_variational
from nx_mc.inference.earlier import Earlier, Purpose
from nx_mc.inference.found import Found
from nx_mc.inference.node_means import with_node_means, without_node_means
from nx_mc.inference.numbering import Renumbered
from nx_mc.inference.schedule import EFFORTS, Effort, schedule_for
from nx_mc.inference.standard_errors import coefficient_covariance
from nx_mc.inference.summary import summarise
from nx_mc.inference.unlisted import allowing_for_unlisted
from nx_mc.inference.variational import Outcome, fit_variational
from nx_mc.model.draws import MOST_DIVERGENCES
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import Effects, Estimation, State
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array, Seed, generator, whole_number
from nx_mc.support.errors import ConvergenceWarning, InputError, refuse_above, warn
from nx_mc.support.runtime import Map, progress_bar, threads

METHODS = ("bayes", "mcmc", "ml")
NO_BASES: Bases = MappingProxyType({})
_EFFORT_DRAWS = {"quick": 0, "normal": 1, "thorough": 4}
_DOUBTFUL = 0.25  # the posterior probability from which another dimension is named
_RUNAWAY = 10.0  # a trait this far from the mean, in logits, is held only by the least penalty

Tick = Callable[[], object]


def _effects(likelihood: Likelihood, coefficients: Array, errors: Array) -> Effects:
    """The pseudo-likelihood of reciprocity sees each pair of nodes twice."""
    seen = [1 + isinstance(term.recipe, Reciprocity) for term in likelihood.pairs.terms]
    return Effects(coefficients, errors * np.sqrt(seen), likelihood.design.centres)


def _variational(outcome: Outcome, with_errors: bool) -> Found:
    ascent = outcome.ascent
    likelihood = ascent.likelihood
    points = ascent.gaussians()
    family = likelihood.family_at(ascent.shared)
    design = likelihood.design
    effects = None
    if terms := len(ascent.pairs.terms):
        betas = ascent.shared[:terms]
        errors = np.full(terms, np.nan)
        if with_errors:
            prior = ascent.prior.curvature(ascent.precisions)
            covariance = coefficient_covariance(design, points, ascent.signs, betas, family, prior)
            errors = np.sqrt(np.diag(covariance))
        effects = _effects(likelihood, betas / design.scales, errors / design.scales)
    sampled = isinstance(likelihood, SampledLikelihood)
    estimation = Estimation("bayes", outcome.converged, sampled=sampled)
    return Found(points, ascent.signs, estimation, family, effects)


@dataclass(frozen=True)
class Estimator:
    """The options of `fit` that are about estimation, not about the graph or storage."""

    dim: int | str = "auto"
    method: str = "bayes"
    penalty: float | None = None
    sampled: bool | None = None
    seed: Seed = 0
    n_jobs: int | None = None
    progress: bool | None = None
    effort: Effort = "normal"
    family: str = "auto"
    opposites: bool = False
    chains: int = 4
    draws: int | None = None
    # Off where a fit only ranks pairs, which needs no settled sampler and no corrected slopes.
    for_findings: bool = True
    # With dim=0 the model is a plain mixed model, as R fits it, unless this asks for node means.
    always_node_means: bool = False

    def __post_init__(self) -> None:
        check_family_name(self.family)
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(f"method must be one of {METHODS}, not {self.method!r}.")
        if not (isinstance(self.dim, str) and self.dim == "auto"):
            whole_number(self.dim, "dim (unless it is 'auto')", 0)
        if self.penalty is not None:
            if self.method != "ml":
                raise InputError("penalty needs method='ml': the Bayesian fit learns its prior.")
            if not isinstance(self.penalty, Real) or not 0 <= self.penalty < np.inf:
                raise InputError(f"penalty must be a number of at least 0, not {self.penalty!r}.")
        if self.effort not in EFFORTS:
            raise InputError(f"effort must be one of {EFFORTS}, not {self.effort!r}.")
        if self.opposites not in (True, False):
            raise InputError(f"opposites must be True or False, not {self.opposites!r}.")
        whole_number(self.chains, "chains", 1)
        if self.draws is not None and (self.draws != 0 or self.method == "mcmc"):
            whole_number(self.draws, "draws", 8)
        if self.sampled and self.method != "bayes":
            raise InputError("sampled=True needs method='bayes': the others visit every pair.")
        if self.method == "ml" and (self.opposites or self.draws):
            raise InputError(
                "opposites= and draws= need method='bayes' or 'mcmc'. 'ml' is the paper's model."
            )

    def _checked_dim(self, pairs: Pairs) -> int | None:
        if not len(pairs.observed):
            raise InputError("The graph has no links to learn from. Add links between its nodes.")
        instead = "Use the default, method='bayes', which scales to millions of nodes."
        if self.method == "ml":
            refuse_above(annealing.MOST_PAIRS, pairs.size, "pairs", "method='ml'", instead)
        if self.method == "mcmc" or self.draws:
            refuse_above(sampling.MOST_PAIRS, pairs.size, "pairs", "The sampler", instead)
        if self.opposites and not pairs.symmetric:
            raise InputError(
                f"opposites=True is for undirected graphs. In a {pairs.kind} one, sources and "
                "targets have their own traits, so unlike nodes can link already. Leave it out."
            )
        if isinstance(self.dim, str):
            return None
        if self.dim >= min(pairs.shape):
            raise InputError(
                f"dim={self.dim} is more than this graph can carry: a set of {min(pairs.shape)} "
                f"nodes has at most {min(pairs.shape) - 1} dimensions. Lower dim, or use 'auto'."
            )
        return int(self.dim)

    def draws_for(self, pairs: Pairs) -> int | None:
        """Give a chain's draws: 0 if the sampler is not run, and None if it runs until done."""
        if self.draws is not None or self.method == "mcmc":
            return self.draws
        if self.method == "ml" or self.sampled:
            return 0
        return sampling.short_draws(pairs) * _EFFORT_DRAWS[self.effort]

    def _annealed(
        self, likelihood: Likelihood, dim: int, rng: np.random.Generator, tick: Tick
    ) -> Found:
        penalty = float(self.penalty or 0)
        traits, converged = annealing.fit_annealing(likelihood, dim, penalty, rng, tick)
        sets = roles(likelihood.pairs)
        reach = max(np.abs(traits[r] - traits[r].mean(axis=0)).max() for r in sets)
        estimation = Estimation("ml", converged, penalty, bool(not penalty and reach > _RUNAWAY))
        points = Gaussians(traits, np.zeros_like(traits))
        return Found(points, np.ones(dim), estimation, likelihood.family)

    def _sampled(
        self,
        ascent: Ascent,
        dim: int | None,
        features: Mapping[int, Array],
        parallel_map: Map,
        tick: Tick,
    ) -> Found:
        likelihood = ascent.likelihood
        short = self.method == "bayes"
        settles = self.for_findings and self.draws is None and self.chains > 1
        plan = sampling.Plan(self.chains, self.draws_for(ascent.pairs), short, settles)
        features = sampling.features_of(ascent) | dict(features)
        run = sampling.sample(
            ascent, features, self.dim == "auto", self.opposites, plan, parallel_map, tick
        )
        draws, points = summarise(likelihood, run, dim, self.dim == "auto", short)
        dim = points.mean.shape[1] - 1
        others = [k for k, p in draws.dim_probabilities.items() if p >= _DOUBTFUL and k != dim]
        finished = short or (
            run.converged and draws.have_settled
        )  # whether a short run has settled is read off its draws
        estimation = Estimation(self.method, finished, other_dims=tuple(others))
        effects = None
        if likelihood.pairs.terms:
            betas = draws.coefficients
            effects = _effects(likelihood, betas.mean(axis=1), betas.std(axis=1))
        family = likelihood.family.with_shape(draws.shape.mean(axis=1))
        return Found(points, draws.signs[:dim], estimation, family, effects, draws)

    def like(self, state: State) -> "Estimator":
        """Make an estimator of the same model as that fit."""
        opposites = bool(np.any(state.signs < 0))
        found = replace(self, family=state.family.name, opposites=opposites)
        fixed = state.draws is not None and len(state.signs) == len(state.form.lambdas)
        return replace(found, dim=len(state.signs)) if fixed else found

    def refit(self, state: State, bases: Bases, purpose: Purpose) -> State:
        """Carry on a Bayesian fit on its own network, without the sampler."""
        sampled = state.estimation.sampled
        again = replace(self.like(state), dim="auto", method="bayes", sampled=sampled, draws=0)
        return again.fit(state.network, bases, earlier=Earlier.of(state, state.network, purpose))

    def fit(
        self,
        network: Network,
        bases: Bases = NO_BASES,
        *,
        earlier: Earlier | None = None,
        features: Mapping[int, Array] = MappingProxyType({}),
    ) -> State:
        """Fit a network.

        With `bases`, the attributes inform the prior, and `features` inform the sampler's.
        """
        rng = generator(self.seed)
        dim = self._checked_dim(network.pairs)
        family = family_for(network, self.family)
        follows = earlier is not None and earlier.purpose == "follow"
        kept_dim = len(earlier.signs) if earlier and follows else dim
        sampled = should_sample(network.pairs) if self.sampled is None else bool(self.sampled)
        sampled &= self.method != "ml"
        with (
            threads(self.n_jobs) as parallel_map,
            progress_bar("Fitting", None, self.progress) as bar,
        ):
            # An earlier fit has settled all that the order of the nodes could decide.
            is_warm = earlier is not None and self.draws_for(network.pairs) == 0
            canonical = not (sampled or is_warm or self.method == "ml")
            order = Renumbered.of(network.pairs, bases, canonical, rng)
            is_plain = self.dim == 0 and not self.always_node_means
            pairs = order.pairs if is_plain else with_node_means(order.pairs)
            likelihood: Likelihood
            if sampled:
                likelihood = SampledLikelihood(pairs, family, parallel_map, rng)
            else:
                likelihood = ExactLikelihood(pairs, family, parallel_map)
            schedule = schedule_for(pairs, self.effort, sampled)
            if self.draws_for(pairs) != 0:  # it is only a start
                schedule = replace(schedule, draws=1, length=min(schedule.length, 2))
            context = order.bases, schedule, rng, bar.update
            if earlier is not None and self.method != "ml":
                start = order.start_of(earlier, likelihood)
                outcome = continue_variational(likelihood, earlier, start, *context)
            elif self.method != "ml" or kept_dim is None:
                outcome = fit_variational(likelihood, dim, self.opposites, *context)
            if self.method == "ml":
                dim = outcome.ascent.dim if kept_dim is None else kept_dim
                found = self._annealed(likelihood, dim, rng, bar.update)
            elif self.draws_for(pairs) == 0:
                found = _variational(outcome, with_errors=earlier is None or follows)
            else:
                reordered = order.by_role(features)
                found = self._sampled(outcome.ascent, kept_dim, reordered, parallel_map, bar.update)
            found = without_node_means(found, pairs, len(network.terms))
            if self.for_findings and (earlier is None or follows):
                found = allowing_for_unlisted(found, order.pairs)
            likelihood = outcome = pairs = None  # type: ignore[assignment]  # they are large
            require_finite(found.points.mean, found.points.variance)
            points = order.restored(found.points)
            draws = found.draws and order.restored_draws(found.draws)
            state = State.from_points(
                network=network,
                points=points,
                estimation=replace(found.estimation, first_links=len(network.pairs.links[0])),
                effects=found.effects,
                family=found.family,
                signs=found.signs,
                draws=draws,
                previous=earlier.previous(network.pairs) if earlier and follows else None,
            )
        if not state.estimation.converged:
            warn(_advice(state, self.draws), ConvergenceWarning)
        return state


def _advice(state: State, draws: int | None) -> str:
    if state.draws is None:
        remedy = ", or a penalty" if state.estimation.method == "ml" else ""
        return (
            "The fit did not converge: it was still improving at the step limit. Try another "
            f"seed or a lower dim{remedy}."
        )
    if (divergences := state.draws.diagnostics["divergences"]) >= MOST_DIVERGENCES:
        return (
            f"{divergences} of the sampler's moves diverged, so it may have missed part of the "
            "posterior. Fix dim=, or for counts try family='lognormal'."
        )
    remedy = "Raise draws=, or leave it out to run until they do" if draws else "Fix dim="
    return (
        "The chains have not converged: R-hat is {r_hat:.3f} and there are {ess:.0f} effective "
        "draws, where under {} and {} are wanted. {}."
    ).format(sampling.R_HAT, sampling.ESS, remedy, **state.draws.diagnostics)
