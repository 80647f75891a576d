"""From a `Network` to a fitted `State`, by either method."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType

import numpy as np

from nx_mc.attributes.bases import Bases
from nx_mc.density.design import Design
from nx_mc.density.likelihood import ExactLikelihood, Likelihood, roles
from nx_mc.density.sampling import SampledLikelihood, should_sample
from nx_mc.families import Family, check_family_name, family_for
from nx_mc.inference import annealing
from nx_mc.inference.ascent import Ascent
from nx_mc.inference.numbering import Renumbered
from nx_mc.inference.schedule import EFFORTS, Effort, schedule_for
from nx_mc.inference.standard_errors import coefficient_covariance
from nx_mc.inference.variational import continue_variational, fit_variational
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import Effects, Estimation, State
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Array, Seed, generator, whole_number
from nx_mc.support.errors import ConvergenceWarning, InputError, refuse_above, warn
from nx_mc.support.runtime import progress_bar, threads

_WIDENING = 0.42  # set by the coverage of planted probabilities
_RUNAWAY = 10.0  # a trait this far from the mean, in logits, is held only by the least penalty


NO_BASES: Bases = MappingProxyType({})


def _starting_values(state: State, design: Design, back: Array | slice) -> tuple[Array, Array]:
    """A fit's means and shared parameters, as the likelihood has them."""
    found = np.vstack([state.gaussians[role].mean for role in range(len(roles(design.pairs)))])
    means = np.empty_like(found)
    means[back] = found
    coefficients = design.scales * (1 if state.effects is None else state.effects.coefficients)
    return means, np.array([*coefficients, *state.family.shape])


def _widening(points: Gaussians) -> float:
    """Independent posteriors are too narrow, the more so the less the links fix the traits."""
    within = points.variance.mean(axis=0).sum()
    return _WIDENING * float(within / (within + points.mean.var(axis=0).sum()))


def _effects(ascent: Ascent, points: Gaussians, family: Family, widening: float) -> Effects | None:
    """Of the terms, in the user's units."""
    if not ascent.pairs.terms:
        return None
    design = ascent.likelihood.design
    coefficients = ascent.shared[: len(ascent.pairs.terms)]
    prior = ascent.prior.curvature(points.mean, np.sqrt(points.variance))
    covariance = coefficient_covariance(design, points, coefficients, family, prior)
    errors = np.sqrt(np.diag(covariance) * (1 + widening))
    return Effects(coefficients / design.scales, errors / design.scales, design.centres)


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

    def __post_init__(self) -> None:
        check_family_name(self.family)
        if self.method not in ("bayes", "ml"):
            raise InputError(f"method must be 'bayes' or 'ml', not {self.method!r}.")
        if not (isinstance(self.dim, str) and self.dim == "auto"):
            whole_number(self.dim, "dim (unless it is 'auto')", 0)
        if self.penalty is not None:
            if self.method != "ml":
                raise InputError("penalty needs method='ml': the Bayesian fit learns its prior.")
            if not isinstance(self.penalty, Real) or not 0 <= self.penalty < np.inf:
                raise InputError(f"penalty must be a number of at least 0, not {self.penalty!r}.")
        if self.effort not in EFFORTS:
            raise InputError(f"effort must be one of {EFFORTS}, not {self.effort!r}.")
        if self.sampled and self.method == "ml":
            raise InputError("sampled=True needs method='bayes': annealing visits every pair.")

    def _checked_dim(self, pairs: Pairs) -> int | None:
        if not len(pairs.observed):
            raise InputError("The graph has no links to learn from. Add links between its nodes.")
        if self.method == "ml":
            instead = "Use the default, method='bayes', which scales to millions of nodes."
            refuse_above(annealing.MOST_PAIRS, pairs.size, "pairs", "method='ml'", instead)
        if isinstance(self.dim, str):
            return None
        if self.dim >= min(pairs.shape):
            raise InputError(
                f"dim={self.dim} is more than this graph can carry: a set of {min(pairs.shape)} "
                f"nodes has at most {min(pairs.shape) - 1} dimensions. Lower dim, or use 'auto'."
            )
        return int(self.dim)

    def _annealed(
        self, likelihood: Likelihood, dim: int, rng: np.random.Generator, tick: Callable[[], object]
    ) -> tuple[Gaussians, Estimation]:
        penalty = float(self.penalty or 0)
        traits, converged = annealing.fit_annealing(likelihood, dim, penalty, rng, tick)
        reach = max(
            np.abs(traits[r] - traits[r].mean(axis=0)).max() for r in roles(likelihood.pairs)
        )
        estimation = Estimation("ml", converged, penalty, bool(not penalty and reach > _RUNAWAY))
        return Gaussians(traits, np.zeros_like(traits)), estimation

    def fit(self, network: Network, bases: Bases = NO_BASES) -> State:
        """With `bases`, the nodes' attributes inform the prior."""
        return self._estimate(network, bases, None)

    def refit(self, state: State, bases: Bases) -> State:
        """As `fit`, but starting from a Bayesian fit without them, whose dimensions all stay."""
        return Estimator(
            sampled=state.estimation.sampled,
            seed=self.seed,
            n_jobs=self.n_jobs,
            progress=self.progress,
            effort=self.effort,
            family=state.family.name,
        )._estimate(state.network, bases, state)

    def _estimate(self, network: Network, bases: Bases, earlier: State | None) -> State:
        pairs, rng = network.pairs, generator(self.seed)
        dim = self._checked_dim(pairs)
        family = family_for(network, self.family)
        sampled = should_sample(pairs) if self.sampled is None else bool(self.sampled)
        schedule = schedule_for(pairs, self.effort, sampled)
        with threads(self.n_jobs) as spread, progress_bar("Fitting", None, self.progress) as bar:
            order = Renumbered.of(pairs, bases, schedule.repeatable and self.method == "bayes", rng)
            pairs, bases = order.pairs, order.bases
            likelihood = (
                SampledLikelihood(pairs, family, spread, rng)
                if sampled
                else ExactLikelihood(pairs, family, spread)
            )
            if self.method == "bayes" or dim is None:
                if earlier is None:
                    outcome = fit_variational(likelihood, dim, bases, schedule, rng, bar.update)
                else:
                    means, shared = _starting_values(earlier, likelihood.design, order.back)
                    outcome = continue_variational(
                        likelihood, means, shared, bases, schedule, rng, bar.update
                    )
                points, dim = outcome.ascent.gaussians(), outcome.ascent.dim
                estimation = Estimation(
                    "bayes",
                    outcome.converged,
                    sampled=sampled,
                    other_dims=outcome.other_dims,
                    widening=_widening(points),
                )
                family = likelihood.family_at(outcome.ascent.shared)
                effects = _effects(outcome.ascent, points, family, estimation.widening)
                del outcome  # the optimiser's arrays, which are large
            if self.method == "ml":
                points, estimation = self._annealed(likelihood, dim, rng, bar.update)
                effects = None
            points = order.restored(points)
            del likelihood, order, pairs
            state = State.from_points(network, points, estimation, effects, family)
        if not estimation.converged:
            warn(
                "The fit did not converge: it was still improving at the step limit. Try another "
                "seed or a lower dim" + ", or a penalty" * (self.method == "ml") + ".",
                ConvergenceWarning,
            )
        return state
