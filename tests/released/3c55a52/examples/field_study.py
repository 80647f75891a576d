"""Does a bill that fits the flower bring more visits, once effort is allowed for?

The study is simulated, so the answers are known: visits are proportional to the hours watched, and
fall by 8% for each millimetre between bill and corolla. Each species also has an unmeasured
altitude, which the matching trait has to find.
"""

import networkx as nx
import numpy as np

import nx_mc

rng = np.random.default_rng(1)
G = nx.Graph()
for k in range(40):
    G.add_node(
        f"plant {k}", bipartite="plant", corolla=rng.uniform(8, 40), hours=rng.uniform(2, 30)
    )
for k in range(20):
    G.add_node(f"bird {k}", bipartite="bird", bill=rng.uniform(10, 38))
for data in G.nodes.values():
    data.update(altitude=rng.normal(0, 0.8), abundance=rng.lognormal(0, 0.5))
for plant, p in list(G.nodes.items())[:40]:
    for bird, b in list(G.nodes.items())[40:]:
        suited = np.exp(
            -0.08 * abs(p["corolla"] - b["bill"]) - (p["altitude"] - b["altitude"]) ** 2
        )
        mean = 0.3 * p["hours"] * p["abundance"] * b["abundance"] * suited
        if visits := int(rng.negative_binomial(2, 2 / (2 + mean))):
            G.add_edge(plant, bird, visits=visits)

terms = {"mismatch": nx_mc.Difference("corolla", "bill"), "effort": nx_mc.Source("hours", log=True)}
model = nx_mc.fit(G, weight="visits", terms=terms)
print(model, nx_mc.explain_traits(G, "altitude"), nx_mc.goodness_of_fit(G), sep="\n\n")

print("\nUnseen pairs, by their chance of being recorded in such a survey:")
for plant, bird, chance in model.top_links(3):
    print(
        f"  {bird} at {plant}: {chance:.2f}, with {model.expected_weight(plant, bird):.1f} visits"
    )
