"""`fit`: from a graph to a `Model`."""

import inspect
from typing import Literal, Unpack

import networkx as nx

from nx_mc.model import storage
from nx_mc.model.model import Model
from nx_mc.study.options import DEFAULTS, FitOptions, KeywordOptions
from nx_mc.study.resolving import read_study


def fit(
    G: nx.Graph, dim: int | Literal["auto"] = "auto", **options: Unpack[KeywordOptions]
) -> Model:
    """Fit the matching-centrality model, and store the traits as node attributes.

    Without `weight`, every edge is a link and parallel edges count once. A fit already stored on
    `G` plays no part.

    Parameters
    ----------
    G : any NetworkX graph
    dim : int or "auto"
        Matching dimensions; 0 is centrality alone. "auto" keeps those that the links support; the
        sampler averages over their number.
    method : "bayes", "mcmc" or "ml"
        "bayes" is variational Bayes and then, up to 150,000 pairs, a short run of the sampler.
        "mcmc" samples until the chains have converged (up to 2 million pairs). "ml" is the paper's
        maximum likelihood by simulated annealing (up to a million pairs), which fits the observed
        links more tightly and predicts worse.
    penalty : float, optional
        For "ml": the weight of a penalty on the squares of the scaled traits. About 0.25 keeps
        them interpretable where the likelihood has no maximum.
    kind : "undirected", "directed" or "bipartite", optional
        Overrides the variant, which is otherwise read from the graph.
    top_nodes : iterable of nodes, optional
        One side of a bipartite graph.
    groups : node attribute name, or a dict from nodes to groups, optional
        Links inside a group are impossible.
    forbidden : iterable of pairs, optional
        Pairs of nodes that cannot link; with `groups`, two group labels mean the two groups.
    unknown : iterable of pairs, optional
        Pairs never examined: left out of the likelihood, but still predicted.
    self_loops : bool, optional
        Whether a node of a directed graph may link to itself. By default, if any does.
    store : bool
        Whether to write the fit to `G`.
    prefix : str
        Of the attribute names under which it is written.
    seed : int, None, Generator or RandomState
    sampled : bool, optional
        Whether to estimate the non-links' term from samples. By default, above a million pairs.
    n_jobs : int, optional
        Threads; by default all cores. The result does not depend on it.
    progress : bool, optional
        By default a bar appears on a terminal or in a notebook once the fit is slow.
    covariates : node attribute name, or several
        Nodes with like attributes get like traits a priori, as far as the links bear that out.
    correlation : Spatial, Phylogenetic or Similarity, or a list of them, optional
        Likewise. On a bipartite graph, each side uses the covariates and structures it has.
    terms : dict from names to pair covariates, optional
        `Same`, `Difference`, `Exceeds`, `Product`, `Overlap`, `Source`, `Target`, `Reciprocity`,
        `Spatial`, `Phylogenetic`, a graph, a labelled DataFrame, a mapping from pairs, or a
        function of the two ends' attribute dicts. Each gets a coefficient, and the traits describe
        the rest.
    weight : edge attribute name, optional
        Parallel edges add up, an edge without the attribute counts 1, 0 is no link, and NaN is a
        pair that was not examined. False or None turns weights off, also in the functions that
        would otherwise use the graph's counts.
    weight_type : "auto", "sightings", "amount", "rating" or "presence"
        What the weights mean: counts of independent sightings, measured amounts, ratings on a
        scale, or mere presence with a few duplicates. "auto" takes `G.graph["weight_type"]`, which
        `read_graph` records, or else judges by the values.
    effort : "quick", "normal" or "thorough"
        How long the default method goes on. "quick" does without the sampler.
    family : "auto", "bernoulli", "poisson", "negative_binomial" or "lognormal"
        The distribution of a pair's outcome. "auto" is "bernoulli" without `weight`,
        "negative_binomial" for sightings, and "lognormal" for amounts and ratings: links as for
        "bernoulli", and a log-normal weight given a link.
    offset : a term, optional
        One whose coefficient is 1, such as `Source("hours", log=True)` for the effort of a survey.
    opposites : bool
        Whether dimensions of an undirected graph may have a negative lambda, so that unlike nodes
        link. There may then be up to 63 dimensions instead of 15.
    chains : int
        Of the sampler.
    draws : int, optional
        Of each chain. By default "bayes" takes as many as are cheap, and "mcmc" as many as it
        needs. 0 does without the sampler.

    Returns
    -------
    Model

    Raises
    ------
    InputError
        If the graph has no links, or it and the options contradict each other. `G` is then
        unchanged, as it is after an interrupt.
    TooLargeError
        Past the size limit of the method.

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
    _SIGNATURE.bind(G, dim, **options)  # an unknown keyword is a TypeError, as for any function
    store = options.pop("store", True)
    study = read_study(G, {"dim": dim, **options}, use="nothing")
    if store:
        storage.check_prefix(G, study.options.prefix, study.network.kind)
    state = study.fitted()
    if store:
        storage.write(G, state, study.options.prefix)
    return Model(state)


def _signature() -> inspect.Signature:
    """Spell out each option with its default, for `help` and for editors."""
    signature = inspect.signature(fit)
    G, dim, _ = signature.parameters.values()
    keywords = [
        inspect.Parameter(name, dim.KEYWORD_ONLY, default=DEFAULTS[name], annotation=annotation)
        for name, annotation in FitOptions.__annotations__.items()
        if name != "dim"
    ]
    return signature.replace(parameters=[G, dim, *keywords])


_SIGNATURE = fit.__signature__ = _signature()  # type: ignore[attr-defined]
