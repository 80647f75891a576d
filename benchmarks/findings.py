"""False findings and power, on simulated graphs that the model does not describe.

Each design has a lure: something that could pass for the effect that is tested. Nodes without
links are dropped, as in every real file. A finding is a p-value under .05.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from harness import arguments, header, row
from joblib import Parallel, delayed
from scipy import optimize, special

import nx_mc

Design = Callable[[float, np.random.Generator], float]  # from an effect to a p-value


def graph(
    logits: np.ndarray, degree: float, rng: np.random.Generator, **attributes: Any
) -> nx.Graph:
    np.fill_diagonal(logits, -np.inf)
    shift = optimize.brentq(
        lambda m: special.expit(logits + m).sum() / len(logits) - degree, -30, 30
    )
    G = nx.Graph(np.argwhere(np.triu(rng.logistic(size=logits.shape) < logits + shift)).tolist())
    G.graph["model_kind"] = "undirected"
    for name, values in attributes.items():
        nx.set_node_attributes(G, dict(enumerate(values.tolist())), name)
    return G


def sums(values: np.ndarray) -> np.ndarray:
    return values[:, None] + values


def gaps(values: np.ndarray) -> np.ndarray:
    return np.abs(values[:, None] - values)


def p_of(model: nx_mc.Model, truth: float = 0) -> float:
    return 2 * special.ndtr(-abs(model.coefficients["x"] - truth) / model.std_errors["x"])


def reciprocated(logits: np.ndarray, effect: float, rng: np.random.Generator) -> float:
    logits = logits - effect / 4
    weights = np.stack([0 * logits, logits, logits.T, logits + logits.T + effect])
    outcome = np.triu((weights + rng.gumbel(size=weights.shape)).argmax(axis=0), 1)
    G = nx.DiGraph(np.argwhere((outcome % 2 == 1) | (outcome >= 2).T).tolist())
    return p_of(nx_mc.fit(G, terms={"x": nx_mc.Reciprocity()}))


def cliques(size: int, clique: int, effect: float, rng: np.random.Generator) -> float:
    group = rng.integers(size // clique, size=size)
    logits = np.where(gaps(group) == 0, 0.3, -3.0) + sums(rng.normal(0, 0.3, size))
    return reciprocated(logits, effect, rng)


def cliques_and_traits(bonus: float, effect: float, rng: np.random.Generator) -> float:
    together = gaps(rng.integers(10, size=50)) == 0
    logits = bonus * together - 0.6 * gaps(rng.normal(size=50)) ** 2 + sums(rng.normal(0, 0.4, 50))
    return reciprocated(logits - 1 - 0.4 * bonus, effect, rng)


def two_roles(effect: float, rng: np.random.Generator) -> float:
    a, b, c, d = rng.normal(size=(4, 40))
    return reciprocated(0.5 * (a[:, None] + b - np.square(c[:, None] - d)) - 1, effect, rng)


def active_group(share: float, effect: float, rng: np.random.Generator) -> float:
    member = np.arange(60) < share * 60
    logits = sums(1.2 * member + rng.normal(0, 0.4, 60)) + effect * (gaps(1 * member) == 0)
    return p_of(nx_mc.fit(graph(logits, 5, rng, group=member), terms={"x": nx_mc.Same("group")}))


def size_with_abundance(effect: float, rng: np.random.Generator) -> float:
    size = rng.lognormal(0, 0.6, 60)
    logits = sums(0.9 * size + rng.normal(0, 0.4, 60)) - effect * gaps(size)
    return p_of(nx_mc.fit(graph(logits, 5, rng, size=size), terms={"x": nx_mc.Difference("size")}))


def related(on_map: bool, size: int, rng: np.random.Generator) -> tuple[Any, dict[str, Any], Any]:
    """Give a correlation, the attributes that it reads, and a function that draws a field."""
    if on_map:
        x, y = rng.random((2, size))
        root = np.linalg.cholesky(np.exp(-np.hypot(gaps(x), gaps(y)) / 0.4))
        return (
            nx_mc.Spatial("east", "north"),
            {"east": x, "north": y},
            lambda: root @ rng.normal(size=size),
        )
    tree = nx.DiGraph()
    heights = dict.fromkeys(range(size), 0.0)
    lines = {tip: [tip] for tip in heights}
    parting = np.zeros((size, size))
    now = 0.0
    while len(lines) > 1:  # a pure birth process, backwards
        now += rng.exponential(1 / len(lines))
        a, b = (list(lines)[k] for k in rng.choice(len(lines), 2, replace=False))
        fork = -len(heights)
        heights[fork] = now
        tree.add_edges_from((fork, child, {"length": now - heights[child]}) for child in (a, b))
        parting[np.ix_(lines[a], lines[b])] = parting[np.ix_(lines[b], lines[a])] = now
        lines[fork] = lines.pop(a) + lines.pop(b)
    root = np.linalg.cholesky(1 - parting / now + 1e-9 * np.eye(size))
    return nx_mc.Phylogenetic(tree), {}, lambda: root @ rng.normal(size=size)


def inherited(test: str, on_map: bool, effect: float, rng: np.random.Generator) -> float:
    correlation, placing, field = related(on_map, 50, rng)
    x = field()
    trait = field() + (0 if "term" in test else effect * x)
    logits = sums(0.5 * field()) - gaps(trait) ** 2 - 0.5 * gaps(field()) ** 2
    G = graph(logits - ("term" in test) * effect * gaps(x), 7, rng, x=x, **placing)
    terms = {"x": nx_mc.Difference("x")}
    if test == "term beside a term":
        return p_of(nx_mc.fit(G, terms=terms | {"apart": correlation}))
    if "term" in test:
        return p_of(nx_mc.fit(G, terms=terms, correlation=correlation if "prior" in test else None))
    if test == "mantel":
        records = nx_mc.mantel_test(G, "x", correlation=correlation, permutations=399).records
        return next(record["p_value"] for record in records if record["against"] == "x")
    return nx_mc.explain_traits(G, "x", correlation=correlation).overall[0]["p_value"]


def unrelated(effect: float, rng: np.random.Generator) -> float:
    x, a, b, c = rng.normal(size=(4, 40))
    G = graph(sums(0.5 * c) - 0.6 * gaps(a + effect * x) ** 2 - 0.4 * gaps(b) ** 2, 6, rng, x=x)
    return nx_mc.explain_traits(G, "x").overall[0]["p_value"]


def unseen_species(counts: bool, effect: float, rng: np.random.Generator) -> float:
    """Test the true slope, so that a finding is an interval that misses. With an effect, test 0."""
    abundance = rng.normal(0, 1.2, 60)
    slope = effect or 1
    logits = (slope * abundance + rng.normal(0, 0.5, 60))[:, None] + rng.normal(0, 0.7, 30) - 2.9
    cells = rng.negative_binomial(1, special.expit(-logits))
    G = nx.Graph()
    G.add_weighted_edges_from((i, ~j, int(cells[i, j])) for i, j in np.argwhere(cells).tolist())
    for node, data in G.nodes.items():
        data.update({"bipartite": 0, "x": abundance[node]} if node >= 0 else {"bipartite": 1})
    model = nx_mc.fit(G, terms={"x": nx_mc.Source("x")}, weight="weight" if counts else None)
    return p_of(model, 0 if effect else slope)


# Each design, with the effect at which its power is measured.
DESIGNS: dict[str, tuple[Design, float]] = {
    "`Reciprocity`, 30 nodes in unrecorded cliques of 5": (partial(cliques, 30, 5), 1.2),
    "`Reciprocity`, 48 nodes in cliques of 4": (partial(cliques, 48, 4), 1.2),
    "`Reciprocity`, with both cliques and a trait": (partial(cliques_and_traits, 2.5), 1.0),
    "`Reciprocity`, with one trait for both roles": (partial(cliques_and_traits, 0), 0.8),
    "`Reciprocity`, with a trait for each role": (two_roles, 0.8),
    "`Same`, for a quarter that is more active": (partial(active_group, 0.25), 0.6),
    "`Difference` in a size that goes with abundance": (size_with_abundance, 0.7),
    "`Difference` in an inherited attribute, without the tree": (
        partial(inherited, "term", False),
        0.6,
    ),
    "The same, beside a `Phylogenetic` term": (
        partial(inherited, "term beside a term", False),
        0.6,
    ),
    "The same, with `correlation=`": (partial(inherited, "term with a prior", False), 0.6),
    "`Difference` on a map, beside a `Spatial` term": (
        partial(inherited, "term beside a term", True),
        0.6,
    ),
    "`mantel_test` on a tree": (partial(inherited, "mantel", False), 0.7),
    "`mantel_test` on a map": (partial(inherited, "mantel", True), 0.7),
    "`explain_traits` on a tree": (partial(inherited, "explain", False), 0.7),
    "`explain_traits` on a map": (partial(inherited, "explain", True), 0.7),
    "`explain_traits`, unrelated nodes": (unrelated, 0.5),
    "The interval of a slope on abundance, with species unseen": (
        partial(unseen_species, False),
        0.4,
    ),
    "The same, with counts": (partial(unseen_species, True), 0.4),
}


def is_found(design: Design, effect: float, seed: int) -> bool:
    warnings.simplefilter("ignore")
    return design(effect, np.random.default_rng([5, seed])) < 0.05


if __name__ == "__main__":
    options = arguments(__doc__, [""], repeats=200)
    header("Design", "False findings", "Power")
    for name, (design, effect) in DESIGNS.items():
        if any(part in name for part in options.only):
            shares = (
                np.mean(
                    Parallel(options.jobs)(delayed(is_found)(design, e, s) for s in range(count))
                )
                for e, count in ((0, options.repeats), (effect, options.repeats // 2))
            )
            row(name, *(f"{share:.0%}" for share in shares))
