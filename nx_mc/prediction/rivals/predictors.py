"""The two methods that the paper compares itself with, as link predictors."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from nx_mc.network.pair_lists import PairList
from nx_mc.prediction.driver import Scored, read_ebunch, requested, scored
from nx_mc.prediction.rivals.dendrograms import Dendrogram
from nx_mc.prediction.rivals.partitions import Blocks
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Array, Seed, child_seed, generator, require_graph, whole_number
from nx_mc.support.errors import refuse_above
from nx_mc.support.runtime import run_jobs

MOST_NODES = 500  # a few minutes
_CHAINS = 4  # both samplers can stick in one mode


def _chain(
    sampler: type[Dendrogram] | type[Blocks], adjacency: Array, samples: int, seed: int
) -> Array:
    """The mean probabilities of a chain that burns in for as long as it then samples."""
    chain = sampler(adjacency, generator(seed))
    total = np.zeros(adjacency.shape)
    for number in range(2 * samples):
        chain.advance(chain.sweep)
        if number >= samples:
            total += chain.probabilities()
    return total / samples


def _average(
    sampler: type[Dendrogram] | type[Blocks],
    G: nx.Graph,
    ebunch: PairList | None,
    samples: int,
    seed: Seed,
    n_jobs: int | None,
    progress: bool | None,
) -> Iterator[Scored]:
    require_graph(G)
    if G.is_directed():
        raise nx.NetworkXNotImplemented(
            "This predictor is for undirected graphs. Use matching_centrality or G.to_undirected()."
        )
    instead = "Use matching_centrality or stacked_matching_centrality."
    refuse_above(MOST_NODES, len(G), "nodes", "This MCMC sampler", instead)
    ends = read_ebunch(G, ebunch)
    rng = generator(seed)
    network = read_study(G, {}, use="structure").network
    each = -(-whole_number(samples, "samples", 1) // _CHAINS)
    adjacency = np.zeros((len(G), len(G)), dtype=bool)
    adjacency[tuple(network.links)] = True
    adjacency |= adjacency.T
    jobs = [(sampler, adjacency, each, child_seed(rng)) for _ in range(_CHAINS)]
    total = np.mean(run_jobs(_chain, jobs, "Sampling", n_jobs, progress), axis=0)
    np.fill_diagonal(total, 0)

    def scorer(i: Array, j: Array) -> Array:
        return total[tuple(network.numbers(i, j))] * network.pairs.allowed(i, j)

    return scored(network, requested(network, ends), scorer)


def hierarchical_random_graph(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    samples: int = 400,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Iterator[Scored]:
    r"""Yield link probabilities averaged over `samples` dendrograms, drawn by their likelihood.

    The method is that of Clauset, Moore and Newman (2008).

    Parameters
    ----------
    G : undirected graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    samples : int
    seed : int, None, Generator or RandomState
    n_jobs : int, optional
    progress : bool, optional

    Returns
    -------
    iterator of (u, v, score)

    Raises
    ------
    NetworkXNotImplemented
        If `G` is directed.
    TooLargeError
        Above 500 nodes.

    Notes
    -----
    .. math:: \operatorname{mean}_D \frac{E_r}{L_r R_r}

    In a dendrogram D, r is the lowest fork above both nodes. Its two branches have :math:`L_r` and
    :math:`R_r` nodes, with :math:`E_r` links between them.

    References
    ----------
    Clauset, A., Moore, C. and Newman, M. E. J. (2008). Hierarchical structure and the prediction of
    missing links in networks. Nature 453, 98-101.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.barbell_graph(4, 0)
    >>> G.remove_edge(0, 1)
    >>> nx_mc.top_links(G, 1, predictor=nx_mc.hierarchical_random_graph)[0][:2]
    (0, 1)
    """
    return _average(Dendrogram, G, ebunch, samples, seed, n_jobs, progress)


def stochastic_block_model(
    G: nx.Graph,
    ebunch: PairList | None = None,
    *,
    samples: int = 400,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Iterator[Scored]:
    r"""Yield link reliabilities averaged over `samples` partitions, drawn from their posterior.

    The method is that of Guimerà and Sales-Pardo (2009). Limits are those of
    `hierarchical_random_graph`.

    Parameters
    ----------
    G : undirected graph
    ebunch : iterable of pairs, optional
        By default, every possible non-link between two different nodes.
    samples : int
    seed : int, None, Generator or RandomState
    n_jobs : int, optional
    progress : bool, optional

    Returns
    -------
    iterator of (u, v, score)

    Notes
    -----
    .. math:: \operatorname{mean}_P \frac{l_{ab} + 1}{r_{ab} + 2}

    In a partition P, the two nodes lie in the groups a and b. Those have :math:`l_{ab}` links among
    their :math:`r_{ab}` pairs.

    References
    ----------
    Guimerà, R. and Sales-Pardo, M. (2009). Missing and spurious interactions and the reconstruction
    of complex networks. PNAS 106, 22073-22078.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> G = nx.barbell_graph(5, 0)
    >>> G.remove_edge(0, 1)
    >>> nx_mc.top_links(G, 1, predictor=nx_mc.stochastic_block_model)[0][:2]
    (0, 1)
    """
    return _average(Blocks, G, ebunch, samples, seed, n_jobs, progress)
