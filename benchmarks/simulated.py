"""Simulated networks of many kinds, from which the shipped learners learn beside the real ones.

Each function draws its own parameters, and gives a matrix of counts or of ones. None is the
matching-centrality model: the learners should meet the ways in which real networks depart from it.
"""

from collections.abc import Callable

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

Random = np.random.Generator


def _log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _size(rng: Random, low: int, high: int) -> int:
    return round(_log_uniform(rng, low, high))


def _abundances(rng: Random, count: int, spread: tuple[float, float]) -> np.ndarray:
    return rng.lognormal(0, rng.uniform(*spread), count)


def _sampled(rng: Random, rates: np.ndarray, mean_degree: float, clumping: float) -> np.ndarray:
    """Count clumped events at these relative rates, with the effort that gives this mean degree."""
    rates = rates * rng.gamma(1 / clumping, clumping, rates.shape)
    wanted = min(mean_degree * max(rates.shape), 0.6 * np.count_nonzero(rates))
    efforts = np.geomspace(0.01, 100, 60) * wanted / (rates.sum() + 1e-300)
    links = [-np.expm1(-effort * rates).sum() for effort in efforts]
    return rng.poisson(rates * efforts[min(int(np.searchsorted(links, wanted)), len(efforts) - 1)])


def _gaps(rng: Random, rows: int, cols: int, dim: int) -> np.ndarray:
    """Give the squared distances between two sets of random points."""
    return np.square(rng.normal(size=(rows, 1, dim)) - rng.normal(size=(cols, dim))).sum(axis=2)


def _likings(rng: Random, rows: int, groups: int, concentration: float) -> np.ndarray:
    """Give each row its own liking for each group, with a mean of 1."""
    return rng.gamma(concentration, 1 / concentration, (rows, groups))


def flower_visits(rng: Random) -> np.ndarray:
    """Abundance, shared seasons, matching sizes, and the tastes of guilds of visitors."""
    plants = _size(rng, 7, 70)
    visitors = round(plants * _log_uniform(rng, 0.8, 6))
    rates = np.outer(_abundances(rng, plants, (0.5, 1.6)), _abundances(rng, visitors, (0.9, 2.2)))
    seasons = rng.uniform(0, 1.5) * rng.lognormal(0, 0.7, visitors)
    rates *= np.exp(-seasons * _gaps(rng, plants, visitors, 1))
    rates *= np.exp(-rng.uniform(0, 0.4) * _gaps(rng, plants, visitors, 1))
    guilds = _size(rng, 2, 12)
    tastes = _likings(rng, plants, guilds, _log_uniform(rng, 0.4, 5))
    rates *= tastes[:, rng.choice(guilds, visitors, p=rng.dirichlet(np.ones(guilds)))]
    return _sampled(rng, rates, _log_uniform(rng, 1.2, 4), _log_uniform(rng, 0.3, 4))


def fruit_eating(rng: Random) -> np.ndarray:
    """A bird takes the fruits that are not too large for it, by their abundance."""
    plants, birds = _size(rng, 8, 70), _size(rng, 8, 70)
    rates = np.outer(_abundances(rng, plants, (0.6, 1.7)), _abundances(rng, birds, (0.8, 1.9)))
    excess = rng.normal(-0.7, 1, (plants, 1)) - rng.normal(size=birds)
    rates /= 1 + np.exp(rng.uniform(0, 4) * excess)
    rates *= np.exp(-rng.uniform(0, 0.5) * _gaps(rng, plants, birds, 2))
    return _sampled(rng, rates, _log_uniform(rng, 1.8, 7), _log_uniform(rng, 0.2, 2))


def parasites(rng: Random) -> np.ndarray:
    """Each parasite has a main host, and spills over to that host's relatives."""
    hosts = _size(rng, 8, 80)
    count = round(hosts * _log_uniform(rng, 0.6, 4))
    clades = rng.integers(_size(rng, 2, 12), size=hosts)
    places = rng.normal(size=(hosts, 2)) + rng.normal(0, 2, (clades.max() + 1, 2))[clades]
    studied = _abundances(rng, hosts, (0.5, 1.6))
    main = rng.choice(hosts, count, p=studied**0.5 / np.sum(studied**0.5))
    distance = np.linalg.norm(places[:, None] - places[main], axis=2)
    rates = np.exp(-distance * _log_uniform(rng, 0.6, 4) * rng.lognormal(0, 0.8, count))
    rates = (rates + _log_uniform(rng, 0.001, 0.05)) * studied[:, None]
    rates *= _abundances(rng, count, (0.6, 1.6))
    return _sampled(rng, rates, _log_uniform(rng, 1.3, 5), _log_uniform(rng, 0.2, 2))


def occurrences(rng: Random) -> np.ndarray:
    """Species have niches of different widths along the gradients of some sites."""
    sites, species = _size(rng, 12, 80), _size(rng, 12, 80)
    narrowness = _log_uniform(rng, 0.1, 1.5) * rng.lognormal(0, 0.7, species)
    rates = np.exp(-narrowness * _gaps(rng, sites, species, int(rng.integers(1, 4))))
    rates *= np.outer(_abundances(rng, sites, (0.2, 1.2)), _abundances(rng, species, (0.8, 2)))
    return _sampled(rng, rates, _log_uniform(rng, 3, 14), _log_uniform(rng, 0.1, 1.5))


def memberships(rng: Random) -> np.ndarray:
    """Teams take some members of an earlier team, and some newcomers."""
    teams, people = _size(rng, 12, 150), _size(rng, 20, 250)
    loyalty, usual_size = rng.uniform(0.1, 0.7), _log_uniform(rng, 1.5, 10)
    activity, unevenness = _abundances(rng, people, (0.3, 1.3)), rng.uniform(0, 0.8)
    matrix = np.zeros((teams, people), int)
    for team in range(teams):
        size = min(2 + rng.poisson(usual_size * rng.lognormal(0, unevenness)), people // 2)
        earlier = matrix[rng.integers(team + 1)] * activity
        odds = (1 - loyalty) * activity / activity.sum() + loyalty * earlier / (
            earlier.sum() + 1e-9
        )
        matrix[team, rng.choice(people, size, replace=False, p=odds / odds.sum())] = 1
    return matrix


def collaborations(rng: Random) -> np.ndarray:
    """Those who share a team are linked, as often as they share one."""
    teams = memberships(rng)
    teams = teams[teams.sum(axis=1) <= 15]
    return teams.T @ teams


def communities(rng: Random) -> np.ndarray:
    """Overlapping groups of unequal sizes, whose members are unequally active."""
    nodes, groups = _size(rng, 25, 300), _size(rng, 2, 14)
    shares = rng.dirichlet(_log_uniform(rng, 0.02, 0.3) * rng.lognormal(0, 0.5, groups), nodes)
    rates = shares * rng.lognormal(0, 0.7, groups) @ shares.T + _log_uniform(rng, 0.002, 0.1)
    activity = _abundances(rng, nodes, (0.2, 1.2))
    rates = np.triu(rates * np.outer(activity, activity), 1)
    return _sampled(rng, rates, _log_uniform(rng, 1.5, 10), _log_uniform(rng, 0.1, 2))


def flows(rng: Random) -> np.ndarray:
    """Traffic grows with the sizes of two places and falls with their distance, both ways alike."""
    nodes = _size(rng, 25, 250)
    places, sizes = rng.random((nodes, 2)), _abundances(rng, nodes, (0.3, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=2) + _log_uniform(rng, 0.02, 0.2)
    rates = np.outer(sizes, sizes) * distance ** -rng.uniform(1, 5) * (1 - np.eye(nodes))
    counts = _sampled(rng, rates, _log_uniform(rng, 2, 10), _log_uniform(rng, 0.2, 2))
    return counts + rng.binomial(counts.T, rng.random() ** 2)


def roads(rng: Random) -> np.ndarray:
    """A triangulation of points in the plane, without many of its longer sides."""
    places = rng.random((_size(rng, 50, 600), 2)) ** rng.uniform(1, 2)
    corners = Delaunay(places).simplices
    following = np.roll(corners, 1, axis=1)
    matrix = np.zeros((len(places),) * 2, int)
    matrix[corners, following] = matrix[following, corners] = 1
    longest = np.linalg.norm(places[corners] - places[following], axis=2).argmax(axis=1)
    opened = np.flatnonzero(rng.random(len(corners)) < rng.uniform(0.6, 1))
    u, v = corners[opened, longest[opened]], following[opened, longest[opened]]
    matrix[u, v] = matrix[v, u] = 0
    return np.triu(matrix) * (rng.random(matrix.shape) < rng.uniform(0.7, 1))


def citations(rng: Random) -> np.ndarray:
    """A new paper cites some earlier ones on its topic, and copies part of their references."""
    papers, copied, read = _size(rng, 50, 400), rng.uniform(0.05, 0.5), rng.uniform(0.3, 3)
    topics, appeal = rng.normal(size=(papers, 3)), _abundances(rng, papers, (0.3, 1.3))
    focus = rng.uniform(0.3, 3)
    matrix = np.zeros((papers, papers), int)
    for paper in range(1, papers):
        odds = appeal[:paper] * np.exp(-focus * np.square(topics[:paper] - topics[paper]).sum(1))
        cited = rng.choice(paper, 1 + rng.poisson(read), p=(odds + 1e-12) / (odds + 1e-12).sum())
        matrix[paper] = rng.random(papers) < copied * matrix[cited].mean(axis=0)
        matrix[paper, cited] = 1
    return matrix


def duplications(rng: Random) -> np.ndarray:
    """Each new protein keeps some of the partners of the one that it was copied from."""
    size, seed = _size(rng, 60, 500), int(rng.integers(2**31))
    G = nx.duplication_divergence_graph(size, rng.uniform(0.25, 0.55), seed=seed)
    noise = rng.random((size, size)) < rng.uniform(0, 1) / size
    return np.triu(nx.to_numpy_array(G, dtype=int) | noise, 1)


def food_web(rng: Random) -> np.ndarray:
    """A consumer eats most of the species in a range of sizes, and in its own habitats."""
    species = _size(rng, 20, 130)
    size = rng.random(species)
    width = size * rng.beta(1, _log_uniform(rng, 1, 6), species)
    width *= rng.random(species) > rng.uniform(0, 0.5)
    centre = rng.uniform(width / 2, size)
    eats = np.abs(size[:, None] - centre) < width / 2
    chance = eats * np.exp(-rng.uniform(0, 0.4) * _gaps(rng, species, species, 1))
    chance *= rng.beta(rng.uniform(1, 5), 1, (species, 1))
    return 1 * (rng.random(eats.shape) < chance + _log_uniform(rng, 0.0005, 0.01) * (width > 0))


def nominations(rng: Random) -> np.ndarray:
    """Everyone names a few friends: like people, popular ones, and those who named them."""
    people, named = _size(rng, 25, 250), _size(rng, 2, 10)
    places = rng.normal(size=(people, int(rng.integers(2, 5))))
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    liking = np.log(_abundances(rng, people, (0.2, 1))) - rng.uniform(1, 5) * distance
    np.fill_diagonal(liking, -np.inf)
    quota = np.clip(named + rng.normal(0, rng.uniform(0, named / 2), (people, 1)), 1, people - 1)
    returned, closed = rng.uniform(0, 3), rng.uniform(0, 1.5)
    matrix: np.ndarray = np.zeros((people, people))
    for _ in range(3):
        wish = liking + returned * matrix.T + closed * np.log1p(matrix @ matrix)
        ranks = np.argsort(np.argsort(-wish - rng.gumbel(size=wish.shape)))
        matrix = 1.0 * (ranks < quota)
    return matrix.astype(int)


def hierarchy(rng: Random) -> np.ndarray:
    """Contests, or hires, run mostly down a ranking and between near ranks."""
    nodes = _size(rng, 20, 150)
    rank = rng.normal(size=nodes)
    gap = rank[:, None] - rank
    rates = np.exp(-rng.uniform(0, 0.6) * gap**2) / (1 + np.exp(-_log_uniform(rng, 0.5, 8) * gap))
    rates *= np.outer(_abundances(rng, nodes, (0.3, 1.2)), _abundances(rng, nodes, (0.2, 0.8)))
    return _sampled(rng, rates, _log_uniform(rng, 3, 18), _log_uniform(rng, 0.1, 1.5))


# Each kind of network, and the variants of the model as which it may be read.
KINDS: dict[Callable[[Random], np.ndarray], tuple[str, ...]] = {
    flower_visits: ("bipartite",),
    fruit_eating: ("bipartite",),
    parasites: ("bipartite",),
    occurrences: ("bipartite",),
    memberships: ("bipartite",),
    collaborations: ("undirected",),
    communities: ("undirected",),
    roads: ("undirected",),
    duplications: ("undirected",),
    flows: ("directed", "undirected"),
    citations: ("directed", "undirected"),
    nominations: ("directed", "undirected"),
    food_web: ("directed",),
    hierarchy: ("directed",),
}


def simulate(draw: Callable[[Random], np.ndarray], rng: Random) -> nx.Graph:
    """Draw a network of one of the `KINDS`. Like a published one, it lists only linked nodes."""
    matrix, kind = draw(rng), str(rng.choice(KINDS[draw]))
    G = nx.DiGraph(model_kind=kind) if kind == "directed" else nx.Graph(model_kind=kind)
    first_target = len(matrix) if kind == "bipartite" else 0
    for i, j in rng.permutation(np.argwhere(matrix)).tolist():
        if i != j + first_target:
            G.add_edge(i, j + first_target, weight=int(matrix[i, j]))
    if kind == "bipartite":
        nx.set_node_attributes(G, {node: int(node >= first_target) for node in G}, "bipartite")
    return G
