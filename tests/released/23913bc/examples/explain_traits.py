"""Relate the traits of a simulated food web to body mass and taxonomy."""

import networkx as nx
import numpy as np

import nx_mc

# Simulated: relatives have similar masses, and consumers eat what is about 100 times lighter.
rng = np.random.default_rng(0)
G = nx.DiGraph()
for family in range(12):
    typical = rng.uniform(0, 6)
    for species in range(5):
        mass = typical + rng.normal(0, 0.5)
        G.add_node(f"species {family}.{species}", family=f"family {family}", log_mass=mass)
for prey, light in G.nodes(data="log_mass"):
    for consumer, heavy in G.nodes(data="log_mass"):
        if prey != consumer and rng.random() < 0.7 * np.exp(-2 * (heavy - light - 2) ** 2):
            G.add_edge(prey, consumer)

nx_mc.fit(G, dim=1)
taxonomy = nx_mc.Phylogenetic.from_taxonomy(["family"])
print(nx_mc.explain_traits(G, "log_mass", correlation=taxonomy), end="\n\n")
print(nx_mc.mantel_test(G, "log_mass", correlation=taxonomy))
