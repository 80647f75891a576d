"""`NodeEmbedding`: the traits as a step of a scikit-learn pipeline."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import networkx as nx
import numpy as np

from nx_mc.attributes.correlation import Correlations
from nx_mc.attributes.terms import Terms
from nx_mc.forecasting.forecast import build_forecaster
from nx_mc.forecasting.forecaster import Forecaster
from nx_mc.model.model import Model, Traits
from nx_mc.model.storage import erase_all, trait_names
from nx_mc.network.variant import Kind
from nx_mc.study.fit import fit
from nx_mc.support.arguments import Array, Names, Node, Seed
from nx_mc.support.errors import InputError, warn
from nx_mc.support.imports import filters_kept

with filters_kept():
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted


def _nodes_in(X: Any) -> list[Node]:
    """Read a list of nodes, or a table with one column of them."""
    if hasattr(X, "shape"):
        X = np.asarray(X, dtype=object)
        if X.ndim > 2 or (X.ndim == 2 and X.shape[1] != 1):
            raise InputError(
                f"X must be nodes, or one column of them, but has the shape {X.shape}."
            )
        return list(X.ravel())
    if isinstance(X, str) or not isinstance(X, Iterable):
        raise InputError(f"X must be a list of nodes, such as list(G), not {X!r}.")
    return [item[0] if isinstance(item, list) and len(item) == 1 else item for item in X]


class NodeEmbedding(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """A scikit-learn transformer from nodes to rows of their traits.

    A row has the node's centrality and then its matching traits; in a directed graph, those of its
    outgoing role and then of its incoming one. Each centrality is scaled by its delta, and each
    matching axis by the root of its lambda, so that idle dimensions weigh nothing.

    `fit` fits the whole graph, whichever nodes it is given, and never looks at `y`. A node that the
    fit did not have is forecast from the attributes and links that it has in `graph` by then.

    Parameters
    ----------
    graph : any NetworkX graph
        It is not changed.
    dim, covariates, correlation, terms, weight, kind, effort, seed, n_jobs
        As for `fit`.

    Attributes
    ----------
    model_ : Model

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn.pipeline import make_pipeline
    >>> G = nx.karate_club_graph()
    >>> pipeline = make_pipeline(nx_mc.NodeEmbedding(G, dim=2), LogisticRegression())
    >>> pipeline.fit([0, 1, 32, 33], ["A", "A", "B", "B"]).predict([4, 29]).tolist()
    ['A', 'B']
    """

    def __init__(
        self,
        graph: nx.Graph,
        dim: int | Literal["auto"] = "auto",
        *,
        covariates: Names = (),
        correlation: Correlations = None,
        terms: Terms | None = None,
        weight: Hashable = None,
        kind: Kind | None = None,
        effort: Literal["quick", "normal", "thorough"] = "normal",
        seed: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.graph = graph
        self.dim = dim
        self.covariates = covariates
        self.correlation = correlation
        self.terms = terms
        self.weight = weight
        self.kind = kind
        self.effort = effort
        self.seed = seed
        self.n_jobs = n_jobs

    def __sklearn_clone__(self) -> "NodeEmbedding":
        """A clone shares the graph, which would be slow to copy and may yet gain nodes."""
        return type(self)(**self.get_params(deep=False))

    def fit(self, X: Any = None, y: Any = None) -> "NodeEmbedding":
        """Fit the graph.

        Parameters
        ----------
        X, y
            Ignored.

        Returns
        -------
        NodeEmbedding
        """
        options = self.get_params(deep=False)
        self.model_: Model = fit(options.pop("graph"), store=False, **options)
        self._fitted_graph = self.graph.copy()
        self._forecaster: Forecaster | None = None
        self._rows = self._rows_of(self.model_.sources, self.model_.targets)
        return self

    def _rows_of(self, sources: Traits, targets: Traits) -> dict[Node, Array]:
        model = self.model_
        scales = np.sqrt(np.abs(model.lambdas))
        blocks = [
            np.column_stack([delta * traits.centrality, traits.matching * scales])
            for delta, traits in zip(model.deltas, (sources, targets), strict=True)
        ]
        if model.kind == "directed":
            return dict(zip(sources.nodes, np.hstack(blocks), strict=True))
        return dict(zip((*sources.nodes, *targets.nodes), np.vstack(blocks), strict=True))

    def _forecast(self, nodes: list[Node]) -> dict[Node, Array]:
        G = self.graph
        if absent := [node for node in nodes if node not in G]:
            warn(
                f"{len(absent):,} of the nodes, such as {absent[0]!r}, are not in the graph, "
                "and get the traits of an average node. Add them with their attributes or links."
            )
        if self._forecaster is None:
            erase_all(self._fitted_graph)
            self.model_.annotate(self._fitted_graph)
            self._forecaster = build_forecaster(
                self._fitted_graph, self.covariates, correlation=self.correlation, fit_options={}
            )
        rows: dict[Node, Any] = dict.fromkeys(absent, np.mean(list(self._rows.values()), axis=0))
        new = {node: G.nodes[node] for node in nodes if node in G}
        arcs = [*G.edges(list(new)), *(G.in_edges(list(new)) if G.is_directed() else ())]
        links = [(u, v) for u, v in arcs if u in self._rows or v in self._rows]
        linked = {end for link in links for end in link}
        # A node that has links in the graph has them all there. Of the others nothing is known yet.
        for has_links in (True, False):
            if group := {node: new[node] for node in new if (node in linked) == has_links}:
                known = links if has_links else ()
                found = self._forecaster.forecast(group, links=known, complete=has_links)
                rows |= self._rows_of(found.sources, found.targets)
        return rows

    def transform(self, X: Any) -> Array:
        """Give a row of numbers for each node.

        Parameters
        ----------
        X : list of nodes, or an array or table with one column of them

        Returns
        -------
        array (nodes, features)
        """
        check_is_fitted(self, "model_")
        nodes = _nodes_in(X)
        new = [node for node in dict.fromkeys(nodes) if node not in self._rows]
        forecast = self._forecast(new) if new else {}
        rows = [forecast[node] if node in forecast else self._rows[node] for node in nodes]
        return np.reshape(rows, (len(nodes), len(self.get_feature_names_out())))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the columns of `transform`.

        Parameters
        ----------
        input_features
            Ignored.

        Returns
        -------
        array of str
        """
        check_is_fitted(self, "model_")
        names = trait_names(self.model_.dim)
        if self.model_.kind == "directed":
            names = [f"{role}_{name}" for role in ("out", "in") for name in names]
        return np.array(names, dtype=object)
