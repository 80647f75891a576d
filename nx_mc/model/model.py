"""`Model`: what `fit` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_mc.attributes.terms import Terms
from nx_mc.model import storage
from nx_mc.model.arviz import to_arviz
from nx_mc.model.decomposition import shares
from nx_mc.model.fitted import Fitted
from nx_mc.model.intervals import chance_quantiles
from nx_mc.model.replicates import draw_links
from nx_mc.model.residuals import Residuals
from nx_mc.model.search import ModelRanker
from nx_mc.model.state import State
from nx_mc.model.statistics import Statistics
from nx_mc.model.summary import summary_of
from nx_mc.model.what_if import with_terms_set
from nx_mc.network.arcs import GraphReader
from nx_mc.network.pair_lists import look_up
from nx_mc.support.arguments import Array, Node, Seed, generator, proportion, require_graph
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.tables import HEAD_ROWS, HasRecords, Listing, Table, Tabular

MATRIX_CELLS = 100_000_000  # 800 MB
SAMPLE_PAIRS = 200_000_000  # about half a minute


def read_only(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view


@dataclass(frozen=True, eq=False, repr=False)
class Traits(HasRecords, Tabular):
    """The traits of a set of nodes.

    Attributes
    ----------
    nodes : tuple
    matching : array (nodes, dim)
    centrality : array (nodes,)
    """

    nodes: tuple[Node, ...]
    matching: Array
    centrality: Array

    @property
    def records(self) -> list[dict[str, object]]:
        """One dict a node, ready for `pandas.DataFrame`."""
        names = ["node", *storage.trait_names(self.matching.shape[1])]
        rows = zip(self.nodes, self.centrality.tolist(), self.matching.tolist(), strict=True)
        return [dict(zip(names, [node, c, *m], strict=True)) for node, c, m in rows]

    def _table(self) -> Table:
        head = Traits(
            self.nodes[:HEAD_ROWS], self.matching[:HEAD_ROWS], self.centrality[:HEAD_ROWS]
        )
        notes = ["All of them are in .records."] if len(self.nodes) > HEAD_ROWS else []
        return Table(f"Traits of {len(self.nodes):,} nodes", head.records, notes)


def traits_of(nodes: list[Node], traits: Array) -> Traits:
    """Wrap an array (nodes, 1 + dim) whose first column is the centrality."""
    return Traits(tuple(nodes), read_only(traits[:, 1:]), read_only(traits[:, 0]))


@dataclass(frozen=True, eq=False, repr=False)
class Model(HasRecords, Fitted):
    """A fitted matching-centrality model, in the constrained form of Rohr et al.

    ::

        logit P(i -> j) = - sum_k lambdas[k] (v[i, k] - f[j, k])^2
                          + deltas[0] v*[i] + deltas[1] f*[j] + intercept
                          + sum_t coefficients[t] x_t(i, j)

    Here v and v* are `sources.matching` and `sources.centrality`, and f and f* those of `targets`.
    Every trait has mean 0 and variance 1, and matching traits are uncorrelated. Models come from
    `fit` and `Model.from_graph`. They cannot be changed. For counts, the formula gives the log of
    the mean count.
    """

    _state: State

    @cached_property
    def _ranker(self) -> ModelRanker:
        return ModelRanker(self._state, self._state.network)

    @property
    def kind(self) -> str:
        """One of "undirected", "directed" and "bipartite"."""
        return self._state.network.kind

    @property
    def dim(self) -> int:
        """The number of matching dimensions."""
        return len(self.lambdas)

    @property
    def lambdas(self) -> Array:
        """Each matching dimension's weight, largest first; negative where opposites attract."""
        return read_only(self._state.form.lambdas)

    @property
    def deltas(self) -> tuple[float, float]:
        """The weights of the sources' and the targets' centrality."""
        return self._state.form.deltas

    @property
    def intercept(self) -> float:
        """The logit of two nodes of average centrality that match perfectly."""
        return self._state.form.intercept

    @property
    def method(self) -> str:
        """The estimator: "bayes", "mcmc" or "ml"."""
        return self._state.estimation.method

    @property
    def converged(self) -> bool:
        """Whether the fit has converged, and expects about as many links as there are.

        A search must have stopped improving. The default's sampler must have an R-hat of at most
        1.1, and "mcmc" one under 1.02 with 400 effective draws; both, under ten divergences.
        """
        draws = self._state.draws
        return self._state.estimation.converged and (draws is None or draws.have_settled)

    @property
    def diagnostics(self) -> dict[str, float] | None:
        """If the sampler ran, its largest "r_hat", its least "ess", and its "divergences".

        They are judged on what no rotation changes: the coefficients, any dispersion, and the
        linear predictors of 50 links and 50 other pairs.
        """
        return None if self._state.draws is None else dict(self._state.draws.diagnostics)

    @property
    def dim_probabilities(self) -> dict[int, float] | None:
        """If the sampler ran, the chance of each number of dimensions that links can tell apart."""
        return None if self._state.draws is None else dict(self._state.draws.dim_probabilities)

    def to_arviz(self) -> Any:
        """The posterior draws, for ArviZ.

        Returns
        -------
        InferenceData, or DataTree from ArviZ 1 on
            The posterior has the "log_odds" or "log_mean_count" of some pairs, each "centrality"
            and "position", and any "coefficient" and "dispersion". Positions are turned to agree
            between draws. `sample_stats` has "diverging", and `log_likelihood` has every pair's.

        Raises
        ------
        InputError
            If the sampler did not run.
        MissingExtraError
            Without the `arviz` extra.
        """
        if self._state.draws is None:
            raise InputError("This fit has no posterior draws. Fit with method='mcmc'.")
        return to_arviz(self._state)

    def residuals(self, seed: Seed = 0) -> Listing:
        """Randomised quantile residuals, which are standard normal if the model is right.

        Parameters
        ----------
        seed : int, None, Generator or RandomState

        Returns
        -------
        list of dicts
            One for each pair in the likelihood, with its `source` and `target`, the `observed` and
            `expected` weight (or 1 and 0), and the `residual`.

        Raises
        ------
        TooLargeError
            Above 2 million pairs.
        """
        found = Residuals.of(self._state, generator(seed))
        numbers = (x.tolist() for x in (found.observed, found.expected, found.residual))
        rows = zip(*self._state.network.ends(found.i, found.j), *numbers, strict=True)
        keys = "source", "target", "observed", "expected", "residual"
        return Listing((dict(zip(keys, row, strict=True)) for row in rows), "Quantile residuals")

    def _by_term(self, field: str) -> dict[Any, float]:
        values = [] if self._state.effects is None else getattr(self._state.effects, field).tolist()
        both = zip(self._state.network.terms, values, strict=True)
        return {term.name: value for term, value in both if not term.is_offset}

    @property
    def coefficients(self) -> dict[Any, float]:
        """By the name of each term, how much one unit of it adds to the logit (or log count)."""
        return self._by_term("coefficients")

    @property
    def std_errors(self) -> dict[Any, float]:
        """The standard errors of `coefficients`.

        They allow for all that the traits could explain instead.
        """
        return self._by_term("std_errors")

    @property
    def dispersion(self) -> float | None:
        """The r of negative binomial counts, whose variance is mean + mean^2 / r; else None."""
        return getattr(self._state.family, "dispersion", None)

    @property
    def family(self) -> str:
        """One of "bernoulli", "poisson", "negative_binomial" and "lognormal"."""
        return self._state.family.name

    @cached_property
    def _shares(self) -> list[float]:
        return list(shares(self._state).tolist())

    @property
    def decomposition(self) -> dict[Any, float]:
        """The shares of "centrality", "matching" and each term in the explained deviance.

        The links are regressed on every subset of the fitted components, and a share is the
        component's mean gain in deviance over all orders of entry (its Shapley value).
        """
        names = ["centrality", "matching", *(term.name for term in self._state.network.terms)]
        return dict(zip(names, self._shares, strict=True))

    def _traits(self, role: int) -> Traits:
        network = self._state.network
        return traits_of(network.labels(network.members[role]), self._state.traits[role])

    @cached_property
    def sources(self) -> Traits:
        """The traits of all nodes, of their outgoing role, or of the top nodes."""
        return self._traits(0)

    @cached_property
    def targets(self) -> Traits:
        """The traits of all nodes, of their incoming role, or of the bottom nodes."""
        return self._traits(1)

    @property
    def records(self) -> list[dict[str, Any]]:
        """The traits, ready for `pandas.DataFrame`: a dict for each node and each of its roles."""
        if self.kind == "undirected":
            return self.sources.records
        roles = {"source": self.sources, "target": self.targets}
        return [
            {"node": record["node"], "role": role} | record
            for role, traits in roles.items()
            for record in traits.records
        ]

    def _cell(self, u: Node, v: Node) -> tuple[Array, Array]:
        """The pair's row and column, or empty arrays if it cannot link."""
        network = self._state.network
        _, i, j = network.cells(*look_up([(u, v)], network.index, "the pair"))
        possible = network.pairs.possible(i, j)
        return i[possible], j[possible]

    def probability(self, u: Node, v: Node) -> float:
        """The probability that a link from `u` to `v` is recorded in a survey like the one fitted.

        It is averaged over the posterior. For the chance that an unlinked pair is a missing link,
        use `missing_links`.

        Parameters
        ----------
        u, v : nodes

        Returns
        -------
        float

        Raises
        ------
        NodeNotFound
            If a node is not in the graph.
        """
        return float(self._state.probabilities(*self._cell(u, v)).sum())

    def what_if(self, terms: Mapping[Any, Any]) -> "Model":
        """Give the model's predictions with some terms set to one value for every pair.

        It answers such questions as "what if every host had been studied as much?".

        Parameters
        ----------
        terms : dict from the names of terms to values
            For a `Source` or a `Target`, the value is that of every node, in the attribute's own
            units: before any logarithm, or the name of a category. For any other term, it is the
            term's value. An offset is called "offset".

        Returns
        -------
        Model
            With the same traits and coefficients.

        Raises
        ------
        InputError
            If the model has no such term.

        Examples
        --------
        >>> import networkx as nx, nx_mc
        >>> model = nx_mc.fit(nx.karate_club_graph(), 0, terms={"same": nx_mc.Same("club")})
        >>> model.what_if({"same": 1}).probability(0, 33) > model.probability(0, 33)
        True
        """
        return Model(with_terms_set(self._state, terms))

    def expected_weight(self, u: Node, v: Node) -> float:
        """The mean weight of a link from `u` to `v`, if there is one; NaN if there cannot be.

        Parameters
        ----------
        u, v : nodes

        Returns
        -------
        float

        Raises
        ------
        InputError
            If the model was fitted without `weight`.
        """
        if self._state.network.weights is None:
            raise InputError("This model has no weights. Fit it with weight='weight'.")
        i, j = self._cell(u, v)
        return float(self._state.family.mean_weight(self._state, i, j)[0]) if len(i) else np.nan

    def probability_matrix(self, plug_in: bool = False) -> Array:
        """Give all probabilities. The rows are `sources.nodes`, and the columns `targets.nodes`.

        Parameters
        ----------
        plug_in : bool
            Whether to apply the formula to the traits, ignoring their uncertainty.

        Returns
        -------
        array
            With 0 for pairs that cannot link.

        Raises
        ------
        TooLargeError
            Above 100 million cells.
        """
        pairs = self._state.network.pairs
        rows, cols = pairs.shape
        instead = "Use top_links(G), or matching_centrality(G, ebunch) for the pairs you need."
        refuse_above(MATRIX_CELLS, rows * cols, "cells", "probability_matrix", instead)
        matrix = np.zeros(pairs.shape)
        for i, j in pairs.blocks():
            if plug_in:
                predictor = self.intercept + self._state.components(i, j).sum(axis=0)
                matrix[i, j] = self._state.family.link_chance(predictor) * pairs.possible(i, j)
            else:
                matrix[i, j] = self._state.probabilities(i, j)
            if pairs.symmetric:
                matrix[j, i] = matrix[i, j]
        return matrix

    def interval(self, u: Node, v: Node, level: float = 0.9) -> tuple[float, float]:
        """A central credible interval of the probability of a link from `u` to `v`.

        It is stretched, where needed, to hold `probability(u, v)`.

        Parameters
        ----------
        u, v : nodes
        level : float

        Returns
        -------
        (low, high)

        Raises
        ------
        InputError
            For a maximum-likelihood fit, which has no posterior.
        """
        tail = (1 - proportion(level, "level")) / 2
        if self.method == "ml":
            raise InputError("Only a Bayesian fit has credible intervals: use method='bayes'.")
        i, j = self._cell(u, v)
        if not len(i):
            return 0.0, 0.0
        low, high = chance_quantiles(self._state, i, j, [tail, 1 - tail])
        mean = self.probability(u, v)
        return min(float(low), mean), max(float(high), mean)

    @cached_property
    def _statistics(self) -> Statistics:
        return Statistics.of(self._state)

    @property
    def auc(self) -> float:
        """In-sample area under the ROC curve; NaN if there is no non-link."""
        return self._statistics.ranking.auc

    @property
    def cutoff(self) -> float:
        """The probability at which false positives equal false negatives."""
        return self._statistics.ranking.cutoff

    @property
    def true_positive_rate(self) -> float:
        """The share of the links at or above `cutoff`."""
        return self._statistics.ranking.true_positive_rate

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood of the links and non-links, and of any links' weights.

        A pair has its `probability`.
        """
        return self._statistics.log_likelihood

    @property
    def expected_links(self) -> float:
        """The sum of the probabilities of the pairs in the likelihood."""
        return self._statistics.expected_links

    def sample(self, seed: Seed = 0) -> nx.Graph:
        """Draw a graph of the same kind and nodes, each link by its `probability`.

        If the fit has weights, so does the graph, under the same name.

        Parameters
        ----------
        seed : int, None, Generator or RandomState

        Returns
        -------
        graph

        Raises
        ------
        TooLargeError
            Above 200 million pairs.
        """
        rng = generator(seed)
        network = self._state.network
        instead = "Fit and sample a subgraph."
        refuse_above(SAMPLE_PAIRS, network.pairs.size, "pairs", "Sampling a graph", instead)
        i, j = draw_links(self._state, rng)
        return network.graph(i, j, self._state.draw_weights(i, j, rng))

    def annotate(self, G: nx.Graph, prefix: str = storage.PREFIX) -> None:
        """Store the traits on `G`, which must hold the model's nodes, in place of an older fit.

        Parameters
        ----------
        G : any NetworkX graph
        prefix : str
            Of the attribute names.

        Raises
        ------
        NodeNotFound
            If `G` lacks a node of the model.
        """
        require_graph(G)
        for node in self._state.network.nodes:
            if node not in G:
                raise nx.NodeNotFound(f"The model's node {node!r} is not in the graph.")
        storage.check_prefix(G, prefix, self.kind)
        storage.write(G, self._state, prefix)

    @classmethod
    def from_graph(
        cls, G: nx.Graph, prefix: str = storage.PREFIX, *, terms: Terms | None = None
    ) -> "Model":
        """Rebuild the model stored on `G`. Nodes added since the fit are not part of it.

        Parameters
        ----------
        G : any NetworkX graph
        prefix : str
            Of the attribute names.
        terms : dict, optional
            The tables and trees that were too large to store.

        Returns
        -------
        Model

        Raises
        ------
        StoredFitError
            If there is no fit, its links have changed, it was edited, or its format is newer.
        """
        return cls(storage.find(GraphReader(G), prefix).state(G, terms))

    def _table(self) -> Table:
        return summary_of(self, self._state, self._statistics.sampled)


def require_model(model: object) -> State:
    """The state behind an argument that must be a `Model`."""
    if not isinstance(model, Model):
        raise InputError(
            f"Expected a Model, not {type(model).__name__}. Get one from nx_mc.fit(G) or "
            "nx_mc.Model.from_graph(G)."
        )
    return model._state
