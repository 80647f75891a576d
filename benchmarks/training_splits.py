"""The splits that the stack's shipped learners are trained on.

A hundred families are few, and a learner soon knows them by heart. So each also gives *variants*:
parts of its networks, with fewer visits, without directions, or cut into two sides.
"""

import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import networkx as nx
import numpy as np
import simulated
from networks import index, load
from scipy import sparse

from nx_mc import InputError
from nx_mc.inference.estimator import Estimator
from nx_mc.model.state import State
from nx_mc.network.hiding import Missing, Split, among_seen, hide
from nx_mc.network.network import Network
from nx_mc.study.resolving import read_study

FRACTIONS = {"random": (0.06, 0.3), "rare": (0.25, 0.7)}
NETWORKS = 4  # of a family, that are split as they are
LINKS = 700  # hidden links wanted of such a network
SPLITS = (3, 18)  # the least and the most splits to get them
SPLIT_LINKS = 200  # the most that one split gives
VARIANTS = (6, 40)  # of a family
VARIANT_LINKS = (60, 900)
# Networks of each simulated kind. Most are two-sided webs, on which the stack's lead is thinnest.
SIMULATIONS = {"flower_visits": 450, "fruit_eating": 200, "parasites": 200}
OTHER_SIMULATIONS = 70
RARE_SHARE = 0.35  # of the simulated networks with counts, whose rare links are hidden
ALL_NODES = 0.25  # the share of the splits that keep the nodes left without a link
LONERS = 0.1  # and of those of whole networks that have unlinked nodes added


@dataclass(frozen=True, eq=False)
class FittedSplit:
    missing: Missing
    is_variant: bool
    split: Split
    state: State


def _network(G: nx.Graph, is_weighted: bool) -> Network:
    return read_study(G, {"weight": "weight" if is_weighted else None}).network


def _with_loners(G: nx.Graph, rng: np.random.Generator) -> nx.Graph:
    """Published networks list linked nodes only, but some users' nodes truly have no link."""
    G = G.copy()
    nodes = list(G.nodes(data=True))
    count = 1 + int(rng.uniform(0, 0.3) * len(G))
    G.add_nodes_from((("alone", n), nodes[k][1]) for n, k in enumerate(rng.choice(len(G), count)))
    return G


def _with_arcs(network: Network, kept: np.ndarray) -> Network:
    weights = None if network.weights is None else network.weights[kept]
    return replace(network, links=network.links[:, kept], weights=weights)


def _linked(network: Network) -> Network:
    return network.subset(np.unique(network.links))


def _of_another_kind(network: Network, rng: np.random.Generator) -> Network:
    draw = rng.random()
    if network.kind != "bipartite" and draw < 0.35:
        sides = (rng.random(len(network.nodes)) < rng.uniform(0.5, 0.8)).astype(np.int64)
        first, second = sides[network.links]
        network = _with_arcs(network, first < second if network.digraph else first != second)
        return replace(network, kind="bipartite", sides=sides, self_loops=False)
    if network.kind == "directed" and draw < 0.5:
        return replace(network, kind="undirected", self_loops=False)
    return network


def _part(network: Network, rng: np.random.Generator) -> Network:
    """Keep the nodes near a few others, or any, until there are enough links."""
    size, links = len(network.nodes), network.links.shape[1]
    if rng.random() < 0.5 or 300 < links < 2 * size:
        A = sparse.csr_array((np.ones(links), tuple(network.links)), (size, size))
        A = A + A.T
        degree, start = A.sum(axis=1), np.zeros(size)
        start[rng.choice(size, rng.integers(1, 4))] = 1
        visits = start
        for _ in range(25):
            visits = 0.1 * start + 0.9 * A @ (visits / degree)
        key = -visits / degree ** rng.uniform(0.5, 1) * rng.lognormal(0, 0.3, size)
    else:
        sides = 0 if network.sides is None else 2 * network.sides - 1
        key = rng.random(size) ** np.exp(rng.normal(0, 0.6) * sides)
    wanted = min(np.exp(rng.uniform(*np.log(VARIANT_LINKS))), links * rng.uniform(0.5, 1))
    rank = np.argsort(np.argsort(key))
    last = np.sort(rank[network.links].max(axis=0))[int(wanted) - 1]
    return _linked(network.subset(np.flatnonzero(rank <= last)))


def _variant(network: Network, rng: np.random.Generator) -> Network | None:
    network = _of_another_kind(network, rng)
    if network.weights is not None and network.pairs.has_counts and rng.random() < 0.5:
        left = rng.binomial(network.weights.astype(np.int64), np.exp(rng.uniform(-2.5, -0.3)))
        network = _with_arcs(replace(network, weights=left.astype(float)), left > 0)
    if network.links.shape[1] < VARIANT_LINKS[0] / 2:
        return None
    network = _part(_linked(network), rng)
    pairs = network.pairs
    fit = VARIANT_LINKS[0] / 2 < len(pairs.links[0]) < 0.85 * pairs.size and min(pairs.shape) > 3
    return network if fit else None


def _fitted_split(
    network: Network, missing: Missing, variant: bool, rng: np.random.Generator
) -> Iterator[FittedSplit]:
    try:
        split = hide(network, None, missing, rng.uniform(*FRACTIONS[missing]), rng)
    except InputError:
        return
    if rng.random() > ALL_NODES:
        split = among_seen(split)
    if len(split.hidden[0]) and min(split.train.pairs.shape) > 1:
        weighted = rng.random() < (0.75 if missing == "rare" else 0.4)
        estimator = Estimator(seed=rng, draws=0, effort="normal" if rng.random() < 0.3 else "quick")
        state = estimator.fit(split.train if weighted else split.train.bare())
        yield FittedSplit(missing, variant, split, state)


def _questions(network: Network) -> list[Missing]:
    has_rare_links = network.pairs.has_counts and np.sum(network.weights == 1) >= 5
    return ["random", "rare"] if has_rare_links else ["random"]


def of_family(corpus: Path, names: list[str]) -> list[FittedSplit]:
    """Split the networks of one family, and their variants."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(zlib.crc32(names[0].encode()))
    found: list[FittedSplit] = []
    networks = []
    for number, name in enumerate(names):
        G = load(corpus, name, weighted=True)
        is_weighted = index(corpus)[name]["weighted"] == "True"
        network = _network(G, is_weighted)
        padded = _network(_with_loners(G, rng), is_weighted)
        networks.append(network)
        per_split = min(0.18 * G.number_of_edges(), SPLIT_LINKS)
        for missing in _questions(network) if number < NETWORKS else ():
            for _ in range(int(np.clip(LINKS / per_split, *SPLITS))):
                found += _fitted_split(
                    padded if rng.random() < LONERS else network, missing, False, rng
                )
    links = sum(network.links.shape[1] for network in networks)
    for _ in range(int(np.clip(1.2 * links**0.5, *VARIANTS))):
        if variant := _variant(networks[rng.integers(len(networks))], rng):
            questions = _questions(variant)
            found += _fitted_split(variant, questions[rng.integers(len(questions))], True, rng)
    return found


def of_simulations(kind: str) -> list[FittedSplit]:
    """Split many networks of one of the simulated kinds, once each."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(zlib.crc32(kind.encode()))
    found: list[FittedSplit] = []
    for _ in range(SIMULATIONS.get(kind, OTHER_SIMULATIONS)):
        G = simulated.simulate(getattr(simulated, kind), rng)
        if G.number_of_edges() >= VARIANT_LINKS[0] / 2:
            network = _network(G, any(weight > 1 for *_, weight in G.edges(data="weight")))
            missing = _questions(network)[-1] if rng.random() < RARE_SHARE else "random"
            found += _fitted_split(network, missing, False, rng)
    return found
