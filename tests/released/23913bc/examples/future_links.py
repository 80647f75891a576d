"""Who will write to whom next? Simulated messages among people who come and go."""

import datetime

import networkx as nx
import numpy as np

import nx_mc

rng = np.random.default_rng(0)
arrival, interest = rng.uniform(-150, 300, 70), rng.random(70)
G = nx.MultiGraph()
for day in rng.integers(365, size=600).tolist():
    present = np.flatnonzero((arrival < day) & (day < arrival + 200))
    u = rng.choice(present)
    pull = np.exp(-((interest[present] - interest[u]) ** 2) / 0.05) * (present != u)
    v = rng.choice(present, p=pull / pull.sum())
    date = datetime.date(2024, 1, 1) + datetime.timedelta(day)
    G.add_edge(f"person {u}", f"person {v}", date=date)

comparison = nx_mc.compare_predictors(
    G,
    [nx_mc.stacked_matching_centrality, nx_mc.matching_centrality, nx.adamic_adar_index],
    missing="future",
    time="date",
    fractions=0.2,
)
print(comparison)

stacked = nx_mc.fit_stacked(G, missing="future", time="date")
print("\nLikeliest next links:", [link[:2] for link in stacked.top_links(3)])
print(stacked.recommend(2, nodes=list(G)[:2]))
