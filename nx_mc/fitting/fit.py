"""`fit`: from a graph to a `Model`."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import networkx as nx
import numpy as np

from nx_mc.fitting import annealing
from nx_mc.fitting.likelihood import ExactLikelihood, SampledLikelihood, roles, should_sample
from nx_mc.fitting.locality import localised
from nx_mc.fitting.variational import fit_variational
from nx_mc.model import storage
from nx_mc.model.model import Model
from nx_mc.model.posterior import Gaussians
from nx_mc.model.state import Estimation, State
from nx_mc.network.network import Network
from nx_mc.network.pairs import Pairs
from nx_mc.network.reading import STRUCTURE_OPTIONS, read_network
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


def split_options(options: dict[str, Any]) -> tuple[dict[str, Any], Estimator]:
    """Sort `**fit_options` into those of `read_network`, and an estimator."""
    if options.get("store"):
        raise InputError("This function never changes the graph. Call fit(G) to store traits.")
    estimation = Estimator.__dataclass_fields__
    known = [*estimation, *STRUCTURE_OPTIONS, "store", "prefix"]
    for name in options:
        if name not in known:
            raise InputError(f"{name!r} is not an option of fit. Those are {', '.join(known)}.")
    structure = {name: value for name, value in options.items() if name in STRUCTURE_OPTIONS}
    return structure, Estimator(**{k: value for k, value in options.items() if k in estimation})


def may_reuse(options: dict[str, Any]) -> bool:
    """Whether `**fit_options` leave a stored fit usable: none of them shapes the result."""
    return options.keys() <= {"prefix", "store", "n_jobs", "progress"}


def current_or_new(G: nx.Graph, options: dict[str, Any]) -> State:
    """The current stored fit unless the options ask for another; `G` is never changed."""
    structure, estimator = split_options(options)
    prefix = options.get("prefix", storage.PREFIX)
    stored = storage.read_current(G, prefix) if may_reuse(options) else None
    return stored or estimator.fit(read_network(G, **structure))


def network_to_refit(G: nx.Graph, options: dict[str, Any]) -> Network:
    """`G` as the options describe it or, if they do not, as its current stored fit does."""
    structure = split_options(options)[0]
    stored = None if structure else storage.read_current(G, options.get("prefix", storage.PREFIX))
    return stored.in_order_of(G).network if stored else read_network(G, **structure)


def fit(
    G: nx.Graph,
    dim: int | Literal["auto"] = "auto",
    *,
    method: Literal["bayes", "ml"] = "bayes",
    penalty: float | None = None,
    kind: Literal["undirected", "directed", "bipartite"] | None = None,
    top_nodes: Any = None,
    groups: Any = None,
    forbidden: Any = None,
    unknown: Any = None,
    self_loops: bool | None = None,
    store: bool = True,
    prefix: str = storage.PREFIX,
    seed: Seed = 0,
    sampled: bool | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Model:
    """Fit the matching-centrality model, and store the traits as node attributes.

    Weights are ignored, and parallel edges count once.

    Parameters
    ----------
    G : any NetworkX graph
    dim : int or "auto"
        Matching dimensions; 0 is centrality alone. "auto" keeps those of 16 that the Bayesian fit
        finds a use for, under either method.
    method : "bayes" or "ml"
        Variational Bayes, or the paper's maximum likelihood by simulated annealing (up to a
        million pairs), which fits the observed links more tightly and predicts worse.
    penalty : float, optional
        For "ml": the weight of a penalty on the squares of the scaled traits. About 0.25 keeps
        them interpretable where the likelihood has no maximum.
    kind : "undirected", "directed" or "bipartite", optional
        Overrides the variant, which is otherwise read from the graph.
    top_nodes : iterable of nodes, optional
        One side of a bipartite graph.
    groups : node attribute name, optional
        Links inside a group are impossible.
    forbidden : iterable of pairs, optional
        Pairs of nodes that cannot link; with `groups`, two group labels mean the two groups.
    unknown : iterable of pairs, optional
        Pairs never examined: left out of the likelihood, but still predicted.
    self_loops : bool, optional
        Whether a node of a directed graph may link to itself. By default, if any does.
    store : bool
        Whether to write the fit to `G`, under attribute names that start with `prefix`.
    seed : int, None, Generator or RandomState
    sampled : bool, optional
        Whether to estimate the non-links' term from samples. By default, above a million pairs.
    n_jobs : int, optional
        Threads; by default all cores. The result does not depend on it.
    progress : bool, optional
        By default a bar appears on a terminal or in a notebook once the fit is slow.

    Raises
    ------
    InputError
        If the graph has no links, or it and the options contradict each other. `G` is then
        unchanged, as it is after an interrupt.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.karate_club_graph()
    >>> model = nx_mc.fit(G, dim=2)
    >>> model.kind, model.sources.matching.shape
    ('undirected', (34, 2))
    >>> G.nodes[0]["mc_centrality"] > G.nodes[11]["mc_centrality"]
    True
    """
    estimator = Estimator(dim, method, penalty, sampled, seed, n_jobs, progress)
    network = read_network(
        G,
        kind=kind,
        top_nodes=top_nodes,
        groups=groups,
        forbidden=forbidden,
        unknown=unknown,
        self_loops=self_loops,
    )
    if store:
        storage.check_prefix(G, prefix)
    state = estimator.fit(network)
    if store:
        storage.write(G, state, prefix)
    return Model(state)
