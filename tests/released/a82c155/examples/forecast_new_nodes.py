"""Forecast the species of an unsampled island, in a simulated archipelago."""

import networkx as nx
import numpy as np

import nx_mc

# Simulated: large islands hold more species, and each species has a home along the coast.
rng = np.random.default_rng(0)
G = nx.Graph()
homes = {f"species {k}": rng.uniform(0, 100) for k in range(40)}
for k in range(28):
    x, y, log_area = rng.uniform(0, 100), rng.uniform(0, 20), rng.normal()
    G.add_node(f"island {k}", bipartite="island", x=x, y=y, log_area=log_area)
    for species, home in homes.items():
        G.add_node(species, bipartite="species")
        if 1 + log_area - ((x - home) / 15) ** 2 > rng.logistic():
            G.add_edge(f"island {k}", species)

if __name__ == "__main__":
    place = nx_mc.Spatial("x", "y")
    print(nx_mc.validate_forecast(G, "log_area", correlation=place, group_size=4, n_jobs=2))

    unsampled = {"new island": {"log_area": 1.0, "x": 30.0, "y": 10.0}}
    forecast = nx_mc.forecast(G, unsampled, "log_area", correlation=place)
    print(f"\n{forecast}")
    print("Expected to hold:", ", ".join(forecast.to_graph()["new island"]))
