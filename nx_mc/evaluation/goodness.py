"""Whether graphs drawn from the model look like the observed one."""

from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from nx_mc.model.model import Model
from nx_mc.model.replicates import draw_links, has_reciprocity, with_every_node
from nx_mc.model.state import State
from nx_mc.network.pairs import Pairs, encode
from nx_mc.study.resolving import read_study
from nx_mc.support.arguments import Array, Seed, child_seed, generator, require_graph, whole_number
from nx_mc.support.batches import cuts
from nx_mc.support.errors import refuse_above
from nx_mc.support.runtime import run_jobs
from nx_mc.support.tables import HasRecords, Table, Tabular

MOST_NODES = 5000  # a minute or two
_PATH_SOURCES = 200  # path lengths are measured from at most this many nodes
_ROWS = 512
_BAND = (0.025, 0.975)
_BINS = np.array([0, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 1])


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(HasRecords, Tabular):
    """The result of `goodness_of_fit`.

    Attributes
    ----------
    records : list of dicts
        For each statistic: its observed value, its mean and 95% band over the drawn graphs, and a
        two-sided `p_value`.
    calibration : list of dicts
        For each bin of probability, the share of links predicted and observed.
    samples : int
    """

    records: list[dict[str, Any]]
    calibration: list[dict[str, Any]]
    samples: int

    @property
    def missed(self) -> list[str]:
        """The statistics whose observed value lies outside the band."""
        return [r["statistic"] for r in self.records if not r["low"] <= r["observed"] <= r["high"]]

    def _table(self) -> Table:
        verdict = f"Outside the 95% band: {', '.join(self.missed) or 'nothing'}."
        return Table(
            f"The graph beside {self.samples} drawn from the model", self.records, [verdict]
        )

    def _tables(self) -> list[Table]:
        return [self._table(), Table("Calibration, in sample", self.calibration)]


def _clustering(A: sparse.csr_array, two_sided: bool) -> float:
    """The share of two-step paths that close into triangles, or of three-step ones into squares."""
    degree = np.diff(A.indptr).astype(float)
    closed = 0.0
    for rows in cuts(A.shape[0], _ROWS):
        shared = A[rows] @ A
        closed += shared.data @ (shared.data - 1) if two_sided else shared.multiply(A[rows]).sum()
    paths = degree @ (degree - 1)
    if two_sided:  # a node shares all its neighbours with itself
        closed = closed - paths
        paths = (degree - 1) @ (A @ (degree - 1))
    return float(closed / paths) if paths else 0.0


def _statistics(pairs: Pairs, two_sided: bool, sources: Array) -> dict[str, float]:
    A = pairs.adjacency
    found = {"links": float(len(pairs.links[0]))}
    sets = {"undirected": [""], "directed": ["out-", "in-"], "bipartite": ["top ", "bottom "]}
    for name, degree in zip(sets[pairs.kind], (A.sum(axis=1), A.sum(axis=0)), strict=False):
        found[f"{name}degree sd"] = degree.std()
        found[f"largest {name}degree"] = degree.max()
    if pairs.kind == "directed":
        routes = sparse.csr_array(A - sparse.diags(A.diagonal()))
        routes.eliminate_zeros()
        found["reciprocity"] = routes.multiply(routes.T).sum() / max(A.nnz, 1)
        plain = sparse.csr_array(routes.maximum(routes.T))
    else:
        routes = plain = pairs.point_adjacency()
    hops = dijkstra(routes, indices=sources, unweighted=True)
    hops = hops[np.isfinite(hops) & (hops > 0)]
    return found | {
        "isolated nodes": np.sum(np.diff(plain.indptr) == 0),
        "largest component": np.bincount(connected_components(plain)[1]).max(),
        "clustering": _clustering(plain, two_sided),
        "mean path length": hops.mean() if len(hops) else 0.0,
    }


def _weight_statistics(weights: Array, counts: bool) -> dict[str, float]:
    logs = np.log(weights if len(weights) else np.ones(1))
    found = {
        "mean log weight": logs.mean(),
        "log weight sd": logs.std(),
        "largest log weight": logs.max(),
        "total weight": weights.sum(),
    }
    return found | ({"share of links seen once": np.mean(logs == 0)} if counts else {})


@dataclass(frozen=True, eq=False)
class _Replicates:
    """`cells` are the pairs that count, with their mean `chances`. Paths start at `sources`."""

    state: State
    cells: Array
    chances: Array
    sources: Array

    def statistics(self, seed: int) -> list[float]:
        """Give the statistics of a graph from one posterior draw, seen as the observed one was."""
        rng = generator(seed)
        network = self.state.network
        state = self.state.one_draw(rng)
        pairs = network.pairs
        chances = self.chances if state.draws is None else state.recorded(*self.cells)
        linked = rng.random(len(chances)) < chances
        if has_reciprocity(state):
            linked = np.isin(pairs.code(*self.cells), pairs.code(*draw_links(state, rng)))
        if len(np.unique(network.numbers(*pairs.links))) == len(network.nodes):
            linked = with_every_node(network.numbers(*self.cells), chances, linked, rng)
        i, j = self.cells[:, linked]
        drawn = replace(pairs, present=encode(i, j, pairs.shape[1], pairs.symmetric), weights=None)
        found = _statistics(drawn, network.sides is not None, self.sources)
        if weights := state.recorded_weights(i, j):
            found |= _weight_statistics(weights.draw(rng), state.family.counts)
        return list(found.values())


def _calibration(probabilities: Array, linked: Array) -> list[dict[str, Any]]:
    bins = np.digitize(probabilities, _BINS[1:-1])
    return [
        {
            "probability": f"{_BINS[k]:g} to {_BINS[k + 1]:g}",
            "pairs": int(np.sum(bins == k)),
            "predicted": float(probabilities[bins == k].mean()),
            "observed": float(linked[bins == k].mean()),
        }
        for k in np.unique(bins)
    ]


def goodness_of_fit(
    G: nx.Graph,
    model: Model | None = None,
    *,
    samples: int = 200,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> GoodnessOfFit:
    """Compare degrees, clustering, path lengths and weights with those of graphs from the model.

    Each graph comes from one posterior draw. If every node of `G` has a link, as in most files,
    so does every node of the drawn graphs. Clustering is transitivity, ignoring directions; between
    two sides it is Robins and Alexander's. Path length is the mean over connected pairs, from at
    most 200 starting nodes.

    Parameters
    ----------
    G : any NetworkX graph
    model : Model, optional
        By default the current stored fit, or else a new one.
    samples : int
        Graphs to draw.
    seed : int, None, Generator or RandomState
    n_jobs : int, optional
        joblib workers.
    progress : bool, optional

    Returns
    -------
    GoodnessOfFit

    Raises
    ------
    TooLargeError
        Above 5,000 nodes.

    Examples
    --------
    >>> import networkx as nx, nx_mc
    >>> links = nx_mc.goodness_of_fit(nx.karate_club_graph()).records[0]
    >>> links["low"] < links["observed"] < links["high"]
    True
    """
    require_graph(G)
    instead = "Compare model.expected_links with the links, and use compare_predictors."
    refuse_above(MOST_NODES, len(G), "nodes", "goodness_of_fit", instead)
    samples = whole_number(samples, "samples", 1)
    rng = generator(seed)
    study = read_study(G, {}, model=model)
    state = study.fitted()
    network = study.network
    pairs = network.pairs
    two_sided = network.sides is not None
    cells = np.stack(pairs.all_where(pairs.counted))
    probabilities = state.recorded(*cells)
    sources = rng.permutation(len(G))[:_PATH_SOURCES]
    replicates = _Replicates(state, cells, probabilities, sources)
    jobs = [(child_seed(rng),) for _ in range(samples)]
    simulated = np.array(run_jobs(replicates.statistics, jobs, "Sampling graphs", n_jobs, progress))
    fitted = state.network.pairs
    records = []
    observed = _statistics(pairs, two_sided, sources)
    if state.recorded_weights(*fitted.links):
        observed |= _weight_statistics(fitted.link_weights, state.family.counts)
    for (name, seen), values in zip(observed.items(), simulated.T, strict=True):
        low, high = np.quantile(values, _BAND).tolist()
        tail = (1 + min(np.sum(values <= seen), np.sum(values >= seen))) / (1 + samples)
        summary = {"observed": float(seen), "mean": float(values.mean()), "low": low, "high": high}
        records.append({"statistic": name, **summary, "p_value": min(1.0, 2 * float(tail))})
    return GoodnessOfFit(records, _calibration(probabilities, pairs.linked(*cells)), samples)
