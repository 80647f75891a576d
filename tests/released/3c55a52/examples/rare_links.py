"""Which links would more fieldwork find? A simulated web, surveyed once and then again."""

import networkx as nx
import numpy as np

import nx_mc

rng = np.random.default_rng(0)
plants, insects = ([f"{kind} {k}" for k in range(n)] for kind, n in (("plant", 18), ("insect", 30)))
rates = 0.3 * np.outer(rng.lognormal(0, 1, 18), rng.lognormal(0, 1, 30))
rates *= np.exp(-(np.subtract.outer(rng.random(18), rng.random(30)) ** 2) / 0.2)
first, second = rng.poisson(rates, (2, 18, 30))

G = nx.Graph()
G.add_weighted_edges_from((plants[i], insects[j], int(first[i, j])) for i, j in np.argwhere(first))
nx.set_node_attributes(G, {node: int(node in insects) for node in G}, "bipartite")

comparison = nx_mc.compare_predictors(
    G,
    [nx_mc.stacked_matching_centrality, nx_mc.matching_centrality, nx_mc.degree_product],
    missing="rare",
    weight="weight",
    fractions=0.5,
    repeats=4,
)
print(comparison)

found = nx_mc.missing_links(G, 10)
print(f"\n{found}\n\nTheir visits in the second survey:")
print(*(second[plants.index(r["source"]), insects.index(r["target"])] for r in found.records))
