"""From a `Network` to a fitted `State`, by either method."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from nx_mc.fitting import annealing
from nx_mc.fitting.likelihood import ExactLikelihood, SampledLikelihood, roles, should_sample
from nx_mc.fitting.locality import localised
from nx_mc.fitting.variational import fit_variational
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import Estimation, State
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.support.arguments import Seed, generator, whole_number
from nx_mc.support.errors import ConvergenceWarning, InputError, refuse_above, warn
from nx_mc.support.runtime import progress_bar, threads

_RUNAWAY = 10.0  # a trait this far from the mean, in logits, is held only by the least penalty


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

    def __post_init__(self) -> None:
        if self.method not in ("bayes", "ml"):
            raise InputError(f"method must be 'bayes' or 'ml', not {self.method!r}.")
        if not (isinstance(self.dim, str) and self.dim == "auto"):
            whole_number(self.dim, "dim (unless it is 'auto')", 0)
        if self.penalty is not None:
            if self.method != "ml":
                raise InputError("penalty needs method='ml': the Bayesian fit learns its prior.")
            if not isinstance(self.penalty, Real) or not 0 <= self.penalty < np.inf:
                raise InputError(f"penalty must be a number of at least 0, not {self.penalty!r}.")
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

    def fit(self, network: Network) -> State:
        pairs, rng = network.pairs, generator(self.seed)
        dim = self._checked_dim(pairs)
        sampled = should_sample(pairs) if self.sampled is None else bool(self.sampled)
        with threads(self.n_jobs) as spread, progress_bar("Fitting", None, self.progress) as bar:
            pairs, back = localised(pairs, rng)
            likelihood = (
                SampledLikelihood(pairs, spread, rng) if sampled else ExactLikelihood(pairs, spread)
            )
            if self.method == "bayes" or dim is None:
                slots, converged = fit_variational(likelihood, dim, rng, bar.update)
                dim = slots.mean.shape[1] - 1
                estimation = Estimation("bayes", converged, sampled=sampled)
            if self.method == "ml":
                penalty = float(self.penalty or 0)
                traits, converged = annealing.fit_annealing(
                    likelihood, dim, penalty, rng, bar.update
                )
                slots = Gaussians(traits, np.zeros_like(traits))
                reach = max(np.abs(traits[r] - traits[r].mean(axis=0)).max() for r in roles(pairs))
                estimation = Estimation(
                    "ml", converged, penalty, bool(not penalty and reach > _RUNAWAY)
                )
            state = State.from_slots(network, slots[back], estimation)
        if not converged:
            warn(
                "The fit did not converge: it was still improving at the step limit. Try another "
                "seed or a lower dim" + ", or a penalty" * (self.method == "ml") + ".",
                ConvergenceWarning,
            )
        return state
